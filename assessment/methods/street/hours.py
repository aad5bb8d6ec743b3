"""The time watched and its loud vehicles, in each hour of the local clock."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from assessment.methods.levels import Floats
from assessment.methods.street.rates import Rate
from surveys.vocabulary.periods import HOUR_S, Flags, Periods

Clock = NDArray[np.datetime64]
Indices = NDArray[np.intp]

NIGHT_FROM_HOUR, NIGHT_TO_HOUR = 22, 7
EVENING_FROM_HOUR = 19
HOURS_IN_WEEK = 7 * 24
WEEK: Indices = np.arange(HOURS_IN_WEEK)
# Friday and Saturday, where Monday is 0. Each takes in the night that follows it.
WEEKEND_DAYS = (4, 5)
# Every zone's hours begin on a quarter hour of UTC, and its clocks change on one.
QUARTER_S = 900.0


def local_clock(at_s: Floats, zone: tzinfo) -> Clock:
    """What the clock showed, to the second. NaN gives NaT."""
    moments = pd.DatetimeIndex(np.floor(at_s).astype("datetime64[s]"), tz="UTC", copy=False)
    return moments.tz_convert(zone).tz_localize(None).to_numpy("datetime64[s]")


def hour_of_week(clock: Clock) -> Indices:
    """From 0, for the hour after midnight on Monday morning. 1970 began on a Thursday."""
    return np.asarray((clock.astype("datetime64[h]").astype(np.intp) + 3 * 24) % HOURS_IN_WEEK)


def is_night(clock: Clock) -> Flags:
    return is_night_hour(hour_of_week(clock))


def is_night_hour(of_week: Indices) -> Flags:
    hour = of_week % 24
    return np.asarray((hour >= NIGHT_FROM_HOUR) | (hour < NIGHT_TO_HOUR))


def day_of(clock: Clock) -> Clock:
    """A day runs from 7 a.m. through the night that is named for it, so 1 a.m. on Saturday is Friday's."""
    return np.asarray((clock - np.timedelta64(NIGHT_TO_HOUR, "h")).astype("datetime64[D]"))


def is_weekend_day(day: Clock) -> Flags:
    return np.isin(hour_of_week(day) // 24, WEEKEND_DAYS)


@dataclass(frozen=True, eq=False)
class Hours:
    """Each hour of which any part was watched, in order. When the clocks go back, one of them is two hours long."""

    start: Clock
    watched: Floats  # in hours
    loud: Floats
    clumping: float = 1.0  # how much more than chance the loud ones bunch within an hour, as when one laps the block

    def __len__(self) -> int:
        return len(self.start)

    @property
    def of_week(self) -> Indices:
        return hour_of_week(self.start)

    @property
    def at_night(self) -> Flags:
        return is_night(self.start)

    @property
    def is_late(self) -> Flags:
        """In the evening or at night."""
        return self.at_night | (self.of_week % 24 >= EVENING_FROM_HOUR)

    @property
    def day(self) -> Clock:
        return day_of(self.start)

    def where(self, kept: Flags) -> "Hours":
        return Hours(self.start[kept], self.watched[kept], self.loud[kept], self.clumping)

    def share_of_time(self, chosen: Flags) -> float:
        return float(self.watched[chosen].sum() / self.watched.sum())

    def by_week_hour(self, values: ArrayLike) -> Floats:
        """One value for each of these hours, summed into the 168 of a week."""
        return np.bincount(self.of_week, np.asarray(values, dtype=float), HOURS_IN_WEEK).astype(float)

    def by_day(self, values: ArrayLike) -> Floats:
        """Likewise, into each day that was watched, in order."""
        return np.bincount(np.unique(self.day, return_inverse=True)[1], np.asarray(values, dtype=float)).astype(float)

    def rate(self, counts: ArrayLike | None = None) -> Rate | None:
        """An hour: of the loud vehicles, or of another count for each of these hours."""
        if not len(self):
            return None
        return Rate.of_days(self.by_day(self.loud if counts is None else counts), self.by_day(self.watched))


class Quarters:
    """The quarter hours that some periods touch, for counting into hours without converting each vehicle's time."""

    def __init__(self, watched: Periods, zone: tzinfo) -> None:
        self.periods = watched
        first, last = np.floor(watched.start_s / QUARTER_S), np.ceil(watched.end_s / QUARTER_S)
        self.start_s = QUARTER_S * np.unique(np.concatenate([[], *map(np.arange, first, last)]))
        edges_s = (self.start_s, self.start_s + QUARTER_S)
        before_s, after_s = map(watched.seconds_before, edges_s) if watched else edges_s
        self.watched = (after_s - before_s) / HOUR_S
        clock = local_clock(self.start_s, zone).astype("datetime64[h]")
        self.hour_start, self.hour = np.unique(clock, return_inverse=True)

    def index_of(self, at_s: Floats) -> Indices:
        """The quarter of each time, or -1 if it was not watched. A period's very end is in its last quarter."""
        index = np.searchsorted(self.start_s, at_s, side="right")
        index *= self.periods.contains(at_s)
        index -= 1
        return index

    def hour_of(self, quarters: Indices) -> Indices:
        return np.asarray(np.append(self.hour, -1)[quarters])

    def hours(self, loud_quarters: Indices) -> Hours:
        loud = np.bincount(loud_quarters[loud_quarters >= 0], minlength=len(self.start_s))
        watched_by_hour, loud_by_hour = (np.bincount(self.hour, each).astype(float) for each in (self.watched, loud))
        expected = (loud_by_hour / watched_by_hour)[self.hour] * self.watched
        telling = (expected > 0) & (self.watched > QUARTER_S / HOUR_S / 2)
        freedom = np.count_nonzero(telling) - len(np.unique(self.hour[telling]))
        pearson = float(((loud - expected)[telling] ** 2 / expected[telling]).sum())
        return Hours(self.hour_start, watched_by_hour, loud_by_hour, max(pearson / freedom, 1.0) if freedom else 1.0)
