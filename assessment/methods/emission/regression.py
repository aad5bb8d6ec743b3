"""The one least-squares solver behind every fit, and its iteration for curves that are not linear."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats

WORST_CONDITION = 1e10
MOST_STEPS, MOST_HALVINGS = 200, 30
# The iteration ends when no coefficient moves by more than this, in its own unit.
TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    coefficients: Floats
    unit_covariance: Floats  # of the coefficients, for a residual variance of 1


def least_squares(design: Floats, y: Floats, weights: Floats | None = None) -> Solution | None:
    """Minimise Σ weight × (y - design @ coefficients)². None if the data cannot tell the coefficients apart."""
    table, terms = np.column_stack([design, y]), design.shape[1]
    if len(y) < terms or not np.isfinite(table).all():
        return None
    triangle = np.asarray(np.linalg.qr(table if weights is None else table * np.sqrt(weights)[:, None], mode="r"))
    factor = triangle[:terms, :terms]
    spread = np.linalg.svd(factor, compute_uv=False)
    if spread[-1] * WORST_CONDITION <= max(spread[0], 1.0):
        return None
    inverse = np.linalg.inv(factor)
    return Solution(inverse @ triangle[:terms, terms], inverse @ inverse.T)


def iterate(
    predict: Callable[[Floats], Floats], gradient: Callable[[Floats], Floats], start: Floats, y: Floats, weights: Floats
) -> Solution | None:
    """Gauss-Newton from `start`, halving any step that makes the fit worse. None if it does not settle."""
    coefficients, residual = start, y - predict(start)
    for _ in range(MOST_STEPS):
        linear = least_squares(gradient(coefficients), residual, weights)
        if linear is None:
            return None
        step, squares = linear.coefficients, weights @ residual**2
        if abs(step).max() < TOLERANCE:
            return Solution(coefficients + step, linear.unit_covariance)
        for _ in range(MOST_HALVINGS):
            residual = y - predict(coefficients + step)
            if weights @ residual**2 <= squares * (1 + 1e-13):
                break
            step = step / 2
        else:
            return None
        coefficients = coefficients + step
    return None
