"""The two quantiles that every assessment needs, to about five significant figures.

scipy has both, but loading it takes as long as parsing a million rows. The tests compare these with it.
"""

import math
from functools import lru_cache

import numpy as np

_STANDARD_SCORES = np.linspace(-16, 16, 8001)


def beta_quantile(a: float, b: float, probability: float) -> float:
    return math.exp(-np.logaddexp(0, -_log_odds(a, b, probability)))


def student_t(freedom: float, confidence: float) -> float:
    """The two-sided critical value. t² / freedom is the odds of a Beta(1/2, freedom/2) variable."""
    return math.sqrt(freedom * math.exp(_log_odds(0.5, freedom / 2, confidence)))


@lru_cache(maxsize=1024)
def _log_odds(a: float, b: float, probability: float) -> float:
    """A quantile of ln(x / (1 - x)) for x ~ Beta(a, b). Its density, x^a (1 - x)^b, is smooth enough to sum."""
    spread = math.sqrt(1 / a + 1 / a**2 + 1 / b + 1 / b**2)
    grid = math.log(a / b) + spread * _STANDARD_SCORES
    log_density = a * grid - (a + b) * np.logaddexp(0, grid)
    density = np.exp(log_density - log_density.max())
    below = np.cumsum(density) - density / 2
    return float(np.interp(probability * density.sum(), below, grid))
