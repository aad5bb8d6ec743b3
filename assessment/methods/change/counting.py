"""One street's loud vehicles before and after, and how much more than chance its nights differ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.street.hours import Hours, Indices, is_weekend_day
from assessment.methods.street.like_hours import BY_SORT_OF_DAY, equal_hours, rate_of_one
from assessment.methods.street.planning import USUAL_SCATTER

# The scatter is measured from three nights a side, or their equivalent in unequal ones.
FEWEST_EQUAL_NIGHTS = 2.5
# A night whose count the fit must reproduce says nothing of the scatter.
MOST_LEVERAGE = 0.999


@dataclass(frozen=True)
class Count:
    """One side. Its exposure is in hours, or in thousands of vehicles."""

    n: float
    exposure: float
    rate: float  # with the hours of the week weighed alike on both sides
    worth: float  # the exposure of equal hours that would say as much, which is less if the hours are unequal
    days: int
    nights: Sequence[tuple[date, float, float]] = ()  # each one's date, count and hours


@dataclass(frozen=True)
class Counts:
    before: Count
    after: Count
    dispersion: float  # the variance, as a multiple of that of independent vehicles
    freedom: float  # of that estimate; infinite where the usual scatter is assumed

    @property
    def n(self) -> float:
        return self.before.n + self.after.n

    @property
    def scatter_is_assumed(self) -> bool:
        return math.isinf(self.freedom)


def count_shares(loud: Sequence[float], vehicles: Sequence[int], days: Sequence[int]) -> Counts:
    """Before and after, per 1,000 vehicles. With no times there are no nights to measure the scatter from."""
    before, after = (
        Count(n, v / 1000, 1000 * n / v, v / 1000, d) for n, v, d in zip(loud, vehicles, days, strict=True)
    )
    dispersion = _assumed_dispersion(before, after, days, clumping=1.0)
    return Counts(before, after, dispersion, math.inf)


def count_matched(hours: Sequence[Hours], loud: Sequence[Floats], cell_of_week: Indices, weight: Floats) -> Counts:
    """From both sides' hours, and the count in each. Every hour lies in a cell that has some `weight`."""
    adds = [rate_of_one(each, cell_of_week, weight) for each in hours]
    rates = [float(add @ counts) for add, counts in zip(adds, loud, strict=True)]
    shapes = _expected_shapes(hours, loud, rates)
    sides, counted, shares = [], [], []
    for each, counts, add, rate, shape in zip(hours, loud, adds, rates, shapes, strict=True):
        worth = equal_hours(add, shape)
        columns = (np.unique(each.day), each.by_day(counts), each.by_day(each.watched))
        nights = list(zip(*(column.tolist() for column in columns), strict=True))
        sides.append(Count(float(counts.sum()), float(each.watched.sum()), rate, worth, len(nights), nights))
        counted.append(worth * each.by_day(add * counts))
        shares.append(each.by_day(add * shape) / (add @ shape))
    before, after = sides
    measured, freedom = _measure_dispersion(hours, counted, shares)
    equal_nights = [1 / float(share @ share) for share in shares]
    if min(equal_nights) >= FEWEST_EQUAL_NIGHTS and freedom >= 1:
        return Counts(before, after, max(measured, 1.0), freedom)
    assumed = _assumed_dispersion(before, after, equal_nights, float(max(each.clumping for each in hours)))
    return Counts(before, after, max(measured, assumed), math.inf)


def _expected_shapes(hours: Sequence[Hours], loud: Sequence[Floats], rates: Sequence[float]) -> list[Floats]:
    """In proportion to each hour's expected count, if both sides share a pattern over weeknights and weekends."""
    sorts, size = [BY_SORT_OF_DAY[each.of_week] for each in hours], BY_SORT_OF_DAY.max() + 1
    seen = np.sum([np.bincount(sort, counts, size) for sort, counts in zip(sorts, loud, strict=True)], axis=0)
    due = np.sum([r * np.bincount(s, h.watched, size) for s, h, r in zip(sorts, hours, rates, strict=True)], axis=0)
    pattern = np.divide(seen, due, out=np.zeros(size), where=due > 0) if seen.any() else np.ones(size)
    return [pattern[sort] * each.watched for sort, each in zip(sorts, hours, strict=True)]


def _measure_dispersion(
    hours: Sequence[Hours], counted: Sequence[Floats], shares: Sequence[Floats]
) -> tuple[float, float]:
    """Pearson's, of the nights about a fit for the side and for weekends, and its degrees of freedom.

    Busy nights weigh the most, as they do in the rate, so that quiet ones cannot dilute it.
    """
    expected = np.concatenate([each.sum() * share for each, share in zip(counted, shares, strict=True)])
    side = np.repeat([0, 1], [len(share) for share in shares])
    weekend = is_weekend_day(np.concatenate([np.unique(each.day) for each in hours]))
    design = np.column_stack([side, 1 - side, weekend]) * np.sqrt(expected)[:, None]
    leverage = (design * np.linalg.pinv(design, rcond=1e-9).T).sum(axis=1)
    free = np.where(leverage < MOST_LEVERAGE, 1 - leverage, 0)
    squares = np.divide((np.concatenate(counted) - expected) ** 2, free, out=np.zeros(len(free)), where=free > 0)
    total = freedom = 0.0
    for at, share in enumerate(shares):
        if due := expected[(side == at) & (free > 0)].sum():
            own_freedom = float(share @ free[side == at] / (share @ share))
            total, freedom = total + own_freedom * squares[side == at].sum() / due, freedom + own_freedom
    return (float(total / freedom) if freedom else 0.0), freedom


def _assumed_dispersion(before: Count, after: Count, nights: Sequence[float], clumping: float) -> float:
    """If nothing had changed, and each night's own rate varied by USUAL_SCATTER."""
    rate = (before.rate * before.worth + after.rate * after.worth) / (before.worth + after.worth)
    return clumping + USUAL_SCATTER**2 * rate * sum(1 / each for each in nights) / (1 / before.worth + 1 / after.worth)
