"""The engine-plus-tire curve of FHWA-PD-97-019: least squares in dB, then the adjustment to an energy mean."""

import math
from dataclasses import astuple, replace

import numpy as np

from assessment.methods.emission.equations import EngineAndTires
from assessment.methods.emission.fits import Fit, FitDoubt, FitOutcome, Fitted, Points, Residuals, coefficients_of
from assessment.methods.emission.vocabulary import GAUSSIAN_FACTOR, Form
from assessment.methods.levels import Floats, energy, energy_mean
from assessment.methods.regression import fit_curve
from surveys.vocabulary.units import Units

FHWA_Z = 1.96  # the report's band is normal, not t
C_ALONE, ALL_THREE = slice(2, 3), slice(0, 3)
# The project's own. The engine's share of the energy is taken at the lowest speed measured.
HIDDEN_SHARE, FAINT_SHARE = 0.01, 0.25
WIDEST_C_INTERVAL_DB = 40.0


def delta_e_db(residual_db: Floats) -> float:
    """How far the residuals' energy mean lies above their mean, which is not 0 for this curve."""
    return energy_mean(residual_db) - float(residual_db.mean())


def fit_engine_floor(points: Points, national: EngineAndTires) -> Fit:
    """C alone, with A and B borrowed. The borrowed B is an energy mean already, so only C gains dE."""
    if refusal := points.shortfall(1):
        return Fit.of(Form.ENGINE_FLOOR, points, refusal)
    return _fit(Form.ENGINE_FLOOR, points, national, C_ALONE)


def fit_engine_and_tires(points: Points, national: EngineAndTires) -> Fit:
    """A, B and C together, starting from the national A and B. Both B and C gain dE."""
    if refusal := points.shortfall(3) or points.weakness:
        return Fit.of(Form.ENGINE_AND_TIRES, points, refusal)
    return _fit(Form.ENGINE_AND_TIRES, points, national, ALL_THREE)


def _fit(form: Form, points: Points, national: EngineAndTires, free: slice) -> Fit:
    mean, unit_covariance = _solve(points, national, free)
    hidden = mean.engine_share(points.speed_mph).max() < HIDDEN_SHARE
    if unit_covariance is None:
        return Fit.of(form, points, FitOutcome.ENGINE_HIDDEN if hidden else FitOutcome.NO_CONVERGENCE)
    fitted, objection = _energy_mean_curve(points, mean, unit_covariance, free), None
    if hidden or fitted.coefficients["c_db"].interval.width > WIDEST_C_INTERVAL_DB:
        objection = FitOutcome.ENGINE_HIDDEN
    elif free == ALL_THREE and fitted.coefficients["a_db_per_decade"].interval.low <= 0:
        objection = FitOutcome.TIRES_HIDDEN
    return Fit.of(form, points, fitted, objection)


def _solve(points: Points, national: EngineAndTires, free: slice) -> tuple[EngineAndTires, Floats | None]:
    """The curve, and the unit covariance of its free coefficients if they settled.

    The mean level at each speed, weighted by its count, has the same solution as the events, and is far shorter.
    """
    speed, which, counts = np.unique(points.speed_mph, return_inverse=True, return_counts=True)
    level, weights = np.bincount(which, weights=points.level_dba) / counts, counts.astype(float)
    start = np.array(astuple(national))
    start[2] = np.quantile(points.level_dba, 0.25)
    if free == ALL_THREE:
        start[1] += min(0.0, np.average(level - national.level_dba(speed), weights=weights))

    def equation(values: Floats) -> EngineAndTires:
        full = start.copy()
        full[free] = values
        return EngineAndTires(*full.tolist())

    values, unit_covariance = fit_curve(
        lambda values: equation(values).level_dba(speed),
        lambda values: equation(values).gradient(speed)[:, free],
        start[free],
        level,
        weights,
    )
    return equation(values), unit_covariance


def _energy_mean_curve(points: Points, mean: EngineAndTires, unit_covariance: Floats, free: slice) -> Fitted:
    residual = points.level_dba - mean.level_dba(points.speed_mph)
    freedom = len(points) - len(unit_covariance)
    variance = float(residual @ residual) / freedom
    covariance = np.zeros((3, 3))
    covariance[free, free] = variance * unit_covariance
    coefficients = coefficients_of(dict([*mean.coefficients(Units.US).items()][free]), covariance[free, free], freedom)
    borrowed = free == C_ALONE
    adjustment, energies = delta_e_db(residual), energy(residual)
    doubts = {
        FitDoubt.ENGINE_FAINT: mean.engine_share(points.speed_mph.min()) < FAINT_SHARE,
        FitDoubt.TIRES_BORROWED: borrowed,
    }
    adjusted = replace(mean, b_db=mean.b_db + (0 if borrowed else adjustment), c_db=mean.c_db + adjustment)
    return Fitted(
        curve=points.curve(adjusted),
        unadjusted=mean,
        adjustment_db=adjustment,
        standard_error_db=math.sqrt(variance),
        points_fitted=len(points),
        coefficients=coefficients,
        covariance=covariance,
        multiplier=FHWA_Z,
        residuals=Residuals(points, adjusted, free),
        adjustment_variance=float(residual.var(ddof=1) * energies.var(ddof=1) / (len(points) * energies.mean() ** 2)),
        doubts=(*points.doubts, *(doubt for doubt, holds in doubts.items() if holds)),
        gaussian_adjustment_db=GAUSSIAN_FACTOR * variance,
    )
