"""One street's loud vehicles against another's, in like hours. The rules are the project's own."""

import math
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.quantiles import Z_95
from assessment.methods.resampling import Interval
from assessment.methods.shares import SAME_LEVEL_DB, clopper_pearson
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import EVENING_FROM_HOUR, WEEK, WEEKEND_DAYS, Hours, Indices
from assessment.methods.street.planning import USUAL_SCATTER
from assessment.methods.street.rates import Rate
from assessment.methods.street.triggers import TRIGGER_LEEWAY_DB

LEAST_SHARED_HOURS = 0.5

# The weekend runs from 7 p.m. on Friday to 7 p.m. on Sunday, so Sunday night is a weeknight.
IS_WEEKEND = np.isin((WEEK - EVENING_FROM_HOUR) // 24, WEEKEND_DAYS)
BY_SORT_OF_DAY: Indices = WEEK % 24 + 24 * IS_WEEKEND


@dataclass(frozen=True)
class HoursMatch:
    same_days: bool  # the same hours of the week, and not only the same hours on the same sort of day
    coverage: float  # the share of our time watched that they have hours to set against
    their_hours: float  # in those

    @property
    def cell(self) -> Indices:
        """For each hour of the week. Hours in one cell are alike."""
        return WEEK if self.same_days else BY_SORT_OF_DAY

    @property
    def rank(self) -> tuple[int, bool]:
        """The better match sorts first."""
        return -round(4 * self.coverage), not self.same_days


def match_hours(ours: Floats, theirs: Floats) -> HoursMatch | None:
    """From the time watched in each hour of the week. The same days are used, unless that loses most of ours."""

    def match(same_days: bool, cell: Indices) -> HoursMatch | None:
        own, other = np.bincount(cell, ours), np.bincount(cell, theirs)
        if np.minimum(own, other).sum() < LEAST_SHARED_HOURS:
            return None
        own, other = own[own > 0], other[own > 0]
        covered = np.minimum(other / np.minimum(own, 1), 1)
        return HoursMatch(same_days, float(own @ covered / own.sum()), float(other.sum()))

    exact, by_sort = match(True, WEEK), match(False, BY_SORT_OF_DAY)
    return exact if exact and by_sort and 2 * exact.coverage >= by_sort.coverage else by_sort


def cell_weights(cell_of_week: Indices, ours: Floats, theirs: Floats) -> Floats:
    """Mantel and Haenszel's, from the time watched in each hour of the week. A cell that either lacks weighs 0."""
    own, other = np.bincount(cell_of_week, ours), np.bincount(cell_of_week, theirs)
    return np.asarray(np.divide(own * other, own + other, out=np.zeros(len(own)), where=own * other > 0))


def rate_of_one(hours: Hours, cell_of_week: Indices, weight: Floats) -> Floats:
    """What one vehicle in each of these hours adds to the weighted rate. Each must lie in a cell with some weight."""
    cell = cell_of_week[hours.of_week]
    return np.asarray(weight[cell] / weight.sum() / np.bincount(cell, hours.watched)[cell])


def equal_hours(adds: Floats, expected: Floats) -> float:
    """How many hours of equal weight would say as much, from `rate_of_one` and each hour's share of the vehicles."""
    return float(adds @ expected / (adds**2 @ expected))


def level_to_count_from(loud_dba: float, recorded_from_dba: float) -> float:
    """The loud level, or a higher one if a noise camera's trigger may have been set above it."""
    return float(math.floor(recorded_from_dba)) if recorded_from_dba > loud_dba + TRIGGER_LEEWAY_DB else loud_dba


@dataclass(frozen=True)
class StreetRate:
    n: int
    hours: float
    rate: Rate  # an hour, with the hours weighed as they are on the other street
    assumed_variance: float  # of the rate's logarithm, from days differing. 0 if that was measured


@dataclass(frozen=True)
class LikeHours:
    match: HoursMatch
    level_dba: float  # the loud level, or a higher one from which a noise camera has every vehicle
    here: StreetRate
    there: StreetRate

    @property
    def ratio(self) -> float | None:
        """Here over there: the Mantel-Haenszel ratio of rates. None if they had none."""
        return self.here.rate.value / self.there.rate.value if self.there.n else None

    @property
    def interval(self) -> Interval:
        """Of the ratio, from the exact interval of our share of all the loud ones. It has no end if they had none."""
        rates = (self.here.rate, self.there.rate)
        (own, own_hours), (other, other_hours) = (np.array([r.count, r.exposure]) / (r.dispersion or 1) for r in rates)
        share = clopper_pearson(float(own), float(own + other))
        middle = (own or 0.5) / (other or 0.5)
        assumed = Z_95 * math.sqrt(self.here.assumed_variance + self.there.assumed_variance)

        def widened(end: float, direction: int) -> float:
            return float(middle * math.exp(direction * math.hypot(math.log(end / (1 - end) / middle), assumed)))

        odds = Interval(widened(share.low, -1) if own else 0.0, widened(share.high, 1) if other else math.inf)
        return odds.times(float(other_hours / own_hours))


def high_trigger_dba(street: Street) -> float | None:
    """A camera's trigger, if it may have been set above the loud level."""
    lowest_dba = street.complete_from_dba
    return lowest_dba if lowest_dba and lowest_dba > street.loud_dba + TRIGGER_LEEWAY_DB else None


def compare_like_hours(here: Street, there: Street) -> LikeHours | None:
    """None if they share too few hours, or either's counts are unsound. Both have one loud level and one clock."""
    if any(each.is_undercounted or not each.fit for each in (here, there)):
        return None
    watched = [each.hours.by_week_hour(each.hours.watched) for each in (here, there)]
    if (match := match_hours(*watched)) is None:
        return None
    level_dba = level_to_count_from(here.loud_dba, max(each.complete_from_dba or 0 for each in (here, there)))
    weight = cell_weights(match.cell, *watched)
    return LikeHours(match, level_dba, *(_side(each, match.cell, weight, level_dba) for each in (here, there)))


def _side(street: Street, cell_of_week: Indices, cell_weight: Floats, level_dba: float) -> StreetRate:
    kept = cell_weight[cell_of_week[street.hours.of_week]] > 0
    hours = street.hours.where(kept)
    loud = street.count_by_hour(street.loud[street.loud["level_dba"] >= level_dba - SAME_LEVEL_DB])[kept]
    adds = rate_of_one(hours, cell_of_week, cell_weight)
    exposure = equal_hours(adds, loud if loud.any() else hours.watched)
    plain = hours.rate(loud)
    assert plain is not None
    rate = Rate(float(adds @ loud) * exposure, exposure, plain.dispersion or hours.clumping)
    day_shares = hours.by_day(hours.watched) / plain.exposure
    # Without it, one pair of like streets in three would be said to differ after two nights.
    assumed = 0.0 if plain.allows_for_days else USUAL_SCATTER**2 * float(day_shares @ day_shares)
    return StreetRate(round(plain.count), plain.exposure, rate, assumed)
