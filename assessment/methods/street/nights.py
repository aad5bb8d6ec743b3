"""How often a level is reached at night. Levels are in dB(A) at 25 ft, and the rules are the project's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Distribution
from assessment.methods.shares import loud_share
from assessment.methods.street.answer import Street
from assessment.methods.street.counting import FEWEST_HOURS
from assessment.methods.street.hours import Quarters, is_night

# Of a night's nine hours. With no night watched for this long, nothing is said of a whole one.
WHOLE_NIGHT_HOURS = 8.5


@dataclass(frozen=True)
class NightTraffic:
    # The events in each hour of the clock, with the hours for which it was watched. Without times, they are all one.
    parts: Sequence[tuple[Distribution, float]]
    hours_watched: float | None  # None for a noise camera whose periods are not known
    has_whole_night: bool
    complete_from_dba: float | None  # below it, the counts may be short
    may_be_more: bool = False  # whether a log may have missed events of any level

    @property
    def loudest_dba(self) -> float | None:
        return max((float(levels.level_dba.max()) for levels, _ in self.parts if len(levels.count)), default=None)

    def count(self, level_dba: float) -> float:
        """Those that reached it: in a night if `has_whole_night`, or else in the time watched.

        A night is the sum of its hours' averages. An hour is never scaled up, so time not watched adds nothing.
        """
        return sum(
            loud_share(levels, level_dba).count / (max(hours, 1.0) if self.has_whole_night else 1.0)
            for levels, hours in self.parts
        )

    def is_short(self, level_dba: float) -> bool:
        return self.may_be_more or self.is_below_trigger(level_dba)

    def is_below_trigger(self, level_dba: float) -> bool:
        return self.complete_from_dba is not None and level_dba < self.complete_from_dba


def night_traffic(street: Street) -> NightTraffic | None:
    """None if nothing is known of any night."""
    hours = street.hours.where(street.hours.at_night)
    if (watched := float(hours.watched.sum())) >= FEWEST_HOURS:
        by_clock = np.bincount(hours.of_week % 24, hours.watched)
        parts = [(levels, float(by_clock[hour])) for hour, levels in street.night_levels.items()]
        is_whole = bool(hours.by_day(hours.watched).max() >= WHOLE_NIGHT_HOURS)
        may_be_more = street.may_be_more or any(log.is_coarse for log in street.logs)
        return NightTraffic(parts, watched, is_whole, street.complete_from_dba, may_be_more)
    if _is_all_by_night(street):
        return NightTraffic([(street.levels, 0.0)], street.hours_watched, False, street.complete_from_dba)
    timed = street.loud.dropna(subset="at")
    if len(level_dba := timed["level_dba"].to_numpy()[is_night(timed["at"].to_numpy())]):
        levels = Distribution.of_readings(level_dba)
        return NightTraffic([(levels, 0.0)], None, False, max(street.loud_dba, street.complete_from_dba or 0))
    return None


def _is_all_by_night(street: Street) -> bool:
    """Whether vehicles with no times, such as a tally's, were all counted in periods that lie in the night."""
    if not (street.per_hour and street.watched) or len(street.hours) or round(street.per_hour.count) != street.n_loud:
        return False
    is_all_dated = np.isclose(street.per_hour.exposure, street.watched.hours)
    return bool(is_all_dated and is_night(Quarters(street.watched, street.zone).hour_start).all())
