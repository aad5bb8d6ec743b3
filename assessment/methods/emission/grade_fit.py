"""Calgrade's curve for heavy trucks climbing at crawl speed: a quadratic in lg S, fitted to energy."""

import math
from dataclasses import replace

from assessment.methods.emission.equations import EnergyQuadratic, powers_of_lg
from assessment.methods.emission.fits import EVERY_TERM, Fit, FitOutcome, Fitted, Points, Residuals, coefficients_of
from assessment.methods.emission.vocabulary import Form
from assessment.methods.levels import DB_PER_LN, energy, energy_mean
from assessment.methods.quantiles import t_critical
from assessment.methods.regression import least_squares

# Louder events would steer a fit to energy. They return as an offset to the whole curve.
SET_ASIDE_ABOVE_DBA = 90.0


def fit_grade(points: Points, set_aside_above_dba: float = SET_ASIDE_ABOVE_DBA) -> Fit:
    return Fit.of(Form.GRADE, points, _fit(points, set_aside_above_dba))


def _fit(points: Points, set_aside_above_dba: float) -> Fitted | FitOutcome:
    is_kept = points.level_dba <= set_aside_above_dba
    kept = points[is_kept]
    if shortfall := kept.shortfall(3):
        return shortfall
    energies = energy(kept.level_dba)
    solution = least_squares(powers_of_lg(kept.speed_mph, 3), energies)
    if solution is None:
        return FitOutcome.TOO_FEW_SPEEDS
    quadratic = EnergyQuadratic(*solution.coefficients.tolist())
    if not quadratic.is_positive(points.speed_mph.min(), points.speed_mph.max()):
        return FitOutcome.ENERGY_NOT_POSITIVE
    freedom = len(kept) - 3
    residual = energies - quadratic.energy(kept.speed_mph)
    residual_db = kept.level_dba - quadratic.level_dba(kept.speed_mph)
    covariance = float(residual @ residual) / freedom * solution.unit_covariance
    offset = energy_mean(points.level_dba) - energy_mean(kept.level_dba)
    # Each event's influence on the offset, from which its variance follows. The report gives no band.
    every = energy(points.level_dba)
    influence = every / every.mean() - is_kept / is_kept.mean() * (every / energies.mean() - 1)
    adjusted = replace(quadratic, offset_db=offset)
    return Fitted(
        curve=kept.curve(adjusted),
        unadjusted=quadratic,
        adjustment_db=offset,
        standard_error_db=math.sqrt(residual_db @ residual_db / freedom),
        points_fitted=len(kept),
        coefficients=coefficients_of({"a": quadratic.a, "b": quadratic.b, "c": quadratic.c}, covariance, freedom),
        covariance=covariance,
        multiplier=t_critical(freedom),
        residuals=Residuals(points, adjusted, EVERY_TERM),
        adjustment_variance=DB_PER_LN**2 * float(influence.var()) / len(points),
        doubts=points.doubts,
    )
