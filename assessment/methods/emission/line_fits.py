"""L = A + B lg S, fitted to events (Calveno, Florida's WAYSON1) or to speed bands (WAYSON2)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from assessment.methods.emission.curves import TABLE_STEP_MPH, Curve
from assessment.methods.emission.equations import LogLinear, lg
from assessment.methods.emission.events import rows_by_code
from assessment.methods.emission.fits import (
    EVERY_TERM,
    Fit,
    FitDoubt,
    FitOutcome,
    Fitted,
    Points,
    Residuals,
    coefficients_of,
)
from assessment.methods.emission.summaries import NO_SPREAD, Summary
from assessment.methods.emission.vocabulary import GAUSSIAN_FACTOR, Form
from assessment.methods.quantiles import t_critical
from assessment.methods.regression import fit_line
from surveys.vocabulary.units import Units

BAND_MPH = 2.0  # the Florida paper's
FEWEST_IN_BAND = 2
INTERCEPT_ALONE = slice(0, 1)
# Lets 39.999999 mph, as a conversion from km/h may leave it, fall where 40 does.
SPEED_SLACK_MPH = 1e-6


@dataclass(frozen=True)
class SpeedBand:
    from_mph: float
    below_mph: float
    mean_speed_mph: float
    levels: Summary


@dataclass(frozen=True)
class Earlier:
    """An earlier data base's energy-mean levels at 50 ft, for one class."""

    speed_mph: tuple[float, ...]
    level_dba: tuple[float, ...]
    sampled: bool = False

    def __post_init__(self) -> None:
        paired = 0 < len(self.speed_mph) == len(self.level_dba)
        if not (paired and np.isfinite([self.speed_mph, self.level_dba]).all() and min(self.speed_mph) > 0):
            raise ValueError("An earlier data base needs one level for each speed, and speeds above 0 mph.")

    @classmethod
    def from_curve(cls, curve: Curve) -> "Earlier":
        """Where only the curve survives: a point every 5 mph over its range (the project's own)."""
        speeds = [float(speed) for speed in curve.round_speeds() if speed > 0 and speed % TABLE_STEP_MPH == 0]
        speeds = speeds or [curve.max_mph]
        return cls(tuple(speeds), tuple(map(curve.at, speeds)), sampled=True)


def _line(
    points: Points, events: Points, free: slice, *, adjust: bool, doubts: tuple[FitDoubt, ...]
) -> Fitted | FitOutcome:
    """Through `points`. The band rests on `events`, which set the coefficients in `free`."""
    line = fit_line(lg(points.speed_mph), points.level_dba)
    if line is None:
        return FitOutcome.ONE_SPEED
    mean, freedom, r_squared = LogLinear(line.intercept, line.slope), line.freedom, line.r2 or 0.0
    adjustment = GAUSSIAN_FACTOR * line.residual_variance if adjust else 0.0
    adjusted = replace(mean, intercept_dba=mean.intercept_dba + adjustment)
    return Fitted(
        curve=points.curve(adjusted),
        unadjusted=mean,
        adjustment_db=adjustment,
        standard_error_db=math.sqrt(line.residual_variance),
        points_fitted=len(points),
        coefficients=coefficients_of(mean.coefficients(Units.US), line.covariance, freedom),
        covariance=line.covariance,
        multiplier=t_critical(freedom),
        residuals=Residuals(events, adjusted, free),
        doubts=doubts,
        r_squared=r_squared,
        f_ratio=r_squared * freedom / (1 - r_squared) if 1 - r_squared > NO_SPREAD else None,
    )


def fit_log_linear(points: Points) -> Fit:
    """Least squares on events, with 0.115 e² added to the intercept; e is on n - 2 degrees of freedom."""
    result = points.shortfall(2) or _line(points, points, EVERY_TERM, adjust=True, doubts=points.doubts)
    return Fit.of(Form.LOG_LINEAR, points, result, points.weakness)


def speed_bands(points: Points, width_mph: float = BAND_MPH) -> tuple[SpeedBand, ...]:
    """Bands start at multiples of the width. Those with one event have no variance, and are left out."""
    index = ((points.speed_mph + SPEED_SLACK_MPH) // width_mph).astype(np.intp)
    return tuple(
        SpeedBand(
            band * width_mph,
            (band + 1) * width_mph,
            float(points.speed_mph[rows].mean()),
            Summary.of(points.level_dba[rows]),
        )
        for band, rows in rows_by_code(index)
        if len(rows) >= FEWEST_IN_BAND
    )


def fit_speed_bands(points: Points, width_mph: float = BAND_MPH) -> Fit:
    """Each band's mean + 0.115 s² at its mean speed, unweighted.

    Averaging hides scatter, so it is the events that must show a rise with speed.
    """
    if weakness := points.weakness:
        return Fit.of(Form.SPEED_BANDS, points, weakness)
    return _through_means(Form.SPEED_BANDS, points, speed_bands(points, width_mph), None)


def fit_combined(points: Points, earlier: Earlier, width_mph: float = BAND_MPH, from_mph: float = 0.0) -> Fit:
    """One line through the earlier means and the bands that start at `from_mph` or above, equally weighted."""
    bands = tuple(band for band in speed_bands(points, width_mph) if band.from_mph >= from_mph)
    if not bands:
        return Fit.of(Form.COMBINED, points, points.shortfall(2) or FitOutcome.TOO_FEW_SPEEDS)
    return _through_means(Form.COMBINED, points, bands, earlier)


def _through_means(form: Form, points: Points, bands: tuple[SpeedBand, ...], earlier: Earlier | None) -> Fit:
    means = replace(
        points,
        speed_mph=np.array([*(band.mean_speed_mph for band in bands), *(earlier.speed_mph if earlier else ())]),
        level_dba=np.array(
            [*(band.levels.gaussian_energy_mean_db for band in bands), *(earlier.level_dba if earlier else ())]
        ),
    )
    result: Fitted | FitOutcome = FitOutcome.TOO_FEW_SPEEDS
    if not means.shortfall(2):
        sampled = (FitDoubt.EARLIER_CURVE_SAMPLED,) if earlier and earlier.sampled else ()
        events, free = points, EVERY_TERM
        if earlier:  # the new events may span too few speeds to give a slope of their own
            events, free = points[points.speed_mph + SPEED_SLACK_MPH >= bands[0].from_mph], INTERCEPT_ALONE
        result = means.weakness or _line(means, events, free, adjust=False, doubts=means.doubts + sampled)
    return replace(Fit.of(form, points, result), n=sum(band.levels.n for band in bands), plotted=means)
