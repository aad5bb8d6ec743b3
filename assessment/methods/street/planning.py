"""How many nights to watch. The rules are the project's own: see docs/methods/street.md, "The planner".

A night here is one watch of the complaint's hours, at whatever time of day. Each function gives None if more than
MOST_NIGHTS would be needed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.quantiles import POWER, TAILS, Z_95, Z_POWER, gamma_quantile, t_critical
from assessment.methods.street.rates import Rate, variance_of_total

FEWEST_NIGHTS, MOST_NIGHTS = 3, 365
# Scatter is the standard deviation of a night's true rate, over its mean. This is assumed if it cannot be measured.
USUAL_SCATTER = 0.4
# A site's own scatter needs this much data. A few nights can look alike by luck, so it has a floor.
NIGHTS_FOR_SCATTER, LOUD_FOR_SCATTER, LEAST_SCATTER = 6, 30, 0.2


@dataclass(frozen=True)
class Watch:
    """What one night is expected to be like."""

    hours: float
    loud_per_hour: float
    scatter: float = USUAL_SCATTER

    def __post_init__(self) -> None:
        if not (0 < self.hours <= 24 and 0 < self.loud_per_hour < math.inf and 0 <= self.scatter < math.inf):
            raise ValueError("A watch needs up to 24 hours, a rate above 0, and a scatter of 0 or more.")

    @property
    def loud(self) -> float:
        return self.hours * self.loud_per_hour

    def relative_variance(self, loud: float) -> float:
        """Of a night's count, if its mean is `loud`: the variance over the mean's square."""
        return 1 / loud + self.scatter**2


def nights_for_margin(watch: Watch, margin: float) -> int | None:
    """For half the width of the rate's interval to be within this share of the rate, four times in five."""

    def is_enough(nights: int) -> bool:
        freedom = nights - 1
        unlucky = 2 * gamma_quantile(freedom / 2, POWER) / freedom  # the chi-squared quantile, over its mean
        dispersion = watch.loud * watch.relative_variance(watch.loud) * unlucky * (t_critical(freedom) / Z_95) ** 2
        rate = Rate(nights * watch.loud, nights * watch.hours, dispersion)
        return rate.interval.width / 2 <= margin * rate.value

    return _fewest(is_enough)


def nights_to_rule_out(watch: Watch) -> int | None:
    """For a street with this rate to have under a 2.5% chance of showing no loud vehicle at all."""
    bunching = watch.loud * watch.scatter**2
    # Minus the logarithm of a night's chance of none, under the negative binomial distribution.
    each_night = watch.loud * (math.log1p(bunching) / bunching if bunching else 1.0)
    return _fewest(lambda nights: nights * each_night >= -math.log(TAILS[0]))


def nights_for_cut(
    watch: Watch, cut: float, control_per_hour: float | None, *, nights_before: int | None = None
) -> int | None:
    """At the street and any control, both before and after, to show a fall by this share four times in five.

    Given the `nights_before`, it is the nights after.
    """
    if not 0 < cut < 1 or (control_per_hour is not None and not control_per_hour > 0):
        raise ValueError("A cut must be between 0 and 1, and the control street needs some loud vehicles.")
    control = watch.relative_variance(watch.hours * control_per_hour) if control_per_hour else 0.0
    before, after = (watch.relative_variance(loud) + control for loud in (watch.loud, watch.loud * (1 - cut)))

    def is_enough(nights: int) -> bool:
        error = math.sqrt(before / (nights_before or nights) + after / nights)
        return (t_critical(nights - 1) + Z_POWER) * error <= -math.log1p(-cut)

    return _fewest(is_enough)


def measured_scatter(counts: ArrayLike, hours: ArrayLike) -> float | None:
    """From each night's loud vehicles and hours: their variation beyond chance. None with too little data."""
    count, exposure = np.asarray(counts, dtype=float), np.asarray(hours, dtype=float)
    if len(count) < NIGHTS_FOR_SCATTER or count.sum() < LOUD_FOR_SCATTER:
        return None
    total, weight = count.sum(), exposure / exposure.sum()
    beyond_chance = (variance_of_total(count, weight) - total) / (total**2 * float(weight @ weight))
    return math.sqrt(max(beyond_chance, LEAST_SCATTER**2))


def _fewest(is_enough: Callable[[int], bool]) -> int | None:
    return next(filter(is_enough, range(FEWEST_NIGHTS, MOST_NIGHTS + 1)), None)
