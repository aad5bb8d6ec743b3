"""Counts in a time or among vehicles, with intervals that allow for one day differing from the next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.levels import Floats
from assessment.methods.quantiles import TAILS, Z_95, gamma_quantile, t_critical
from assessment.methods.resampling import Interval
from assessment.methods.shares import clopper_pearson

# The project's own. Scatter is measured if the days other than the two longest have this share of the exposure.
LEAST_BEYOND_TWO_DAYS = 0.08
# Very unequal days count as fewer. This floor on the degrees of freedom was chosen by simulation.
LEAST_FREEDOM = 1.25


def variance_of_total(count: Floats, weight: Floats) -> float:
    """From each day's count, and its share of the exposure."""
    return float(((count - count.sum() * weight) ** 2 / (1 - weight)).sum())


@dataclass(frozen=True)
class Rate:
    """`count` loud vehicles in an `exposure`, which is hours or vehicles."""

    count: float
    exposure: float
    # The variance, as a multiple of that of independent vehicles. None if too few days were watched to measure it.
    dispersion: float | None = None

    @classmethod
    def of_days(cls, counts: ArrayLike, exposures: ArrayLike) -> "Rate":
        """From each day's count and exposure. Between them they must have some exposure.

        With equal days the dispersion is the quasi-Poisson one, enlarged by (t / z)² for being an estimate. With
        unequal days it is a ratio's variance, so that a few short days cannot dilute it.
        """
        count, exposure = np.asarray(counts, dtype=float), np.asarray(exposures, dtype=float)
        total, weight = float(count.sum()), exposure / exposure.sum()
        if np.sort(weight)[:-2].sum() < LEAST_BEYOND_TWO_DAYS:
            return cls(total, float(exposure.sum()))
        freedom = max(1 / float(weight @ weight) - 1, LEAST_FREEDOM)
        scatter = variance_of_total(count, weight) / total * (t_critical(freedom) / Z_95) ** 2 if total else 0.0
        return cls(total, float(exposure.sum()), max(scatter, 1.0))

    @property
    def value(self) -> float:
        return self.count / self.exposure

    @property
    def allows_for_days(self) -> bool:
        return self.dispersion is not None

    @property
    def interval(self) -> Interval:
        """For a count in a time: the exact Poisson interval, of a count made smaller by the dispersion."""
        scale = self.dispersion or 1.0
        count = self.count / scale
        low = gamma_quantile(count, TAILS[0]) if count else 0.0
        return Interval(low, gamma_quantile(count + 1, TAILS[1])).times(scale / self.exposure)

    @property
    def share_interval(self) -> Interval:
        """For a count among vehicles: likewise, the Clopper-Pearson interval."""
        scale = self.dispersion or 1.0
        return clopper_pearson(self.count / scale, self.exposure / scale)
