"""What every fit is given and gives back, and the rules on when data cannot support a curve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.emission.curves import Curve, Source
from assessment.methods.emission.energy_limits import EnergyLimits
from assessment.methods.emission.equations import Equation, Fittable, Reshape, Reshaped, lg
from assessment.methods.emission.events import Bools, Ints
from assessment.methods.emission.significance import Verdict, t_test
from assessment.methods.emission.summaries import NO_SPREAD
from assessment.methods.emission.vocabulary import Form, VehicleClass
from assessment.methods.levels import Floats
from assessment.methods.quantiles import t_critical
from assessment.methods.resampling import Interval
from surveys.vocabulary.conditions import Flow
from surveys.vocabulary.units import Units

# The project's own limits.
FEWEST_EVENTS = 3
ONE_SPEED_MPH = 1.0  # speeds that span less than this are one speed
NARROW_MPH = 10.0
WEAKEST_CORRELATION = 0.2  # speed then explains 4% of the variance
EVERY_TERM = slice(None)


class FitOutcome(StrEnum):
    FITTED = "fitted"
    TOO_FEW_EVENTS = "too_few_events"
    ONE_SPEED = "one_speed"
    TOO_FEW_SPEEDS = "too_few_speeds"  # or speed bands
    WEAK_CORRELATION = "weak_correlation"
    FALLS_WITH_SPEED = "falls_with_speed"
    NO_CONVERGENCE = "no_convergence"
    ENGINE_HIDDEN = "engine_hidden"  # tire noise accounts for the levels, so C could be anything low
    TIRES_HIDDEN = "tyres_hidden"  # the levels do not rise enough to give A and B
    ENERGY_NOT_POSITIVE = "energy_not_positive"


class FitDoubt(StrEnum):
    """What a reader of a fitted curve should be told."""

    NARROW_SPEEDS = "narrow_speeds"
    WEAK_CORRELATION = "weak_correlation"  # on a form that may rightly be flat
    ENGINE_FAINT = "engine_faint"
    TIRES_BORROWED = "tyres_borrowed"  # at speed the curve is the national one, whatever was measured
    EARLIER_CURVE_SAMPLED = "earlier_curve_sampled"  # points read off a curve stand in for measured means


@dataclass(frozen=True, eq=False)
class Points:
    """One class's events: speeds above 0, and levels at 50 ft."""

    vehicle_class: VehicleClass
    speed_mph: Floats
    level_dba: Floats
    flows: tuple[Flow, ...] = ()

    def __len__(self) -> int:
        return len(self.speed_mph)

    def __getitem__(self, rows: Ints | Bools) -> "Points":
        return replace(self, speed_mph=self.speed_mph[rows], level_dba=self.level_dba[rows])

    def curve(self, equation: Equation) -> Curve:
        low, high = float(self.speed_mph.min()), float(self.speed_mph.max())
        return Curve(Source.LOCAL, self.vehicle_class, equation, low, high, self.flows)

    def shortfall(self, terms: int) -> FitOutcome | None:
        """Why these are too few to fit so many coefficients, if they are."""
        if len(self) < max(FEWEST_EVENTS, 2 * terms - 1):
            return FitOutcome.TOO_FEW_EVENTS
        low, high = self.speed_mph.min(), self.speed_mph.max()
        if high - low < ONE_SPEED_MPH:
            return FitOutcome.ONE_SPEED
        if terms > 2 and not ((low < self.speed_mph) & (self.speed_mph < high)).any():
            return FitOutcome.TOO_FEW_SPEEDS
        return None

    @cached_property
    def correlation(self) -> float | None:
        """r between the level and lg speed. Equal levels give 0."""
        if self.shortfall(2):
            return None
        if self.level_dba.std() < NO_SPREAD:
            return 0.0
        return float(np.corrcoef(lg(self.speed_mph), self.level_dba)[0, 1])

    @property
    def weakness(self) -> FitOutcome | None:
        """Why these do not show a level that rises with speed, if they do not."""
        r, freedom = self.correlation, len(self) - 2
        if r is None:
            return self.shortfall(2)
        test = t_test(r, max(math.sqrt((1 - r * r) / freedom), NO_SPREAD), freedom)
        if abs(r) < WEAKEST_CORRELATION or test.verdict is not Verdict.DIFFERENT:
            return FitOutcome.WEAK_CORRELATION
        return FitOutcome.FALLS_WITH_SPEED if r < 0 else None

    @property
    def doubts(self) -> tuple[FitDoubt, ...]:
        found = {FitDoubt.NARROW_SPEEDS: np.ptp(self.speed_mph) < NARROW_MPH, FitDoubt.WEAK_CORRELATION: self.weakness}
        return tuple(doubt for doubt, holds in found.items() if holds)


@dataclass(frozen=True)
class Coefficient:
    """As least squares gave it, before the energy adjustment."""

    value: float
    standard_error: float
    freedom: int

    @property
    def interval(self) -> Interval:
        half_width = t_critical(self.freedom) * self.standard_error
        return Interval(self.value - half_width, self.value + half_width)


def coefficients_of(values: Mapping[str, float], covariance: Floats, freedom: int) -> dict[str, Coefficient]:
    """`values` are in the order of the covariance."""
    return {
        name: Coefficient(value, math.sqrt(variance), freedom)
        for (name, value), variance in zip(values.items(), np.diag(covariance), strict=True)
    }


@dataclass(frozen=True, eq=False)
class Residuals:
    """Events about their energy-mean curve, of whose coefficients those in `free` were fitted."""

    events: Points
    equation: Fittable
    free: slice

    @cached_property
    def _limits(self) -> EnergyLimits:
        speed = self.events.speed_mph
        return EnergyLimits.of(self.events.level_dba - self.equation.level_dba(speed), self._gradient(speed))

    def _gradient(self, speed_mph: Floats) -> Floats:
        return self.equation.gradient(speed_mph)[:, self.free]

    def limits_db(self, speed_mph: Floats) -> tuple[Floats, Floats]:
        """The 95% limits of the events' energy mean, less the curve. Beyond their speeds, those at the nearest."""
        measured = self.events.speed_mph
        return self._limits.at(self._gradient(speed_mph.clip(measured.min(), measured.max())))


@dataclass(frozen=True, eq=False)
class Fitted:
    """A curve from least squares."""

    curve: Curve  # the energy mean, over the measured speeds
    unadjusted: Fittable  # as least squares gave it
    adjustment_db: float  # 0.115 e², dE or Calgrade's offset; 0 where the points fitted were energy means already
    standard_error_db: float  # of the points fitted, about the unadjusted curve
    points_fitted: int
    coefficients: Mapping[str, Coefficient]  # those that were fitted, for mph
    covariance: Floats
    multiplier: float  # standard errors in half of the formula's band
    residuals: Residuals
    adjustment_variance: float = 0.0
    doubts: tuple[FitDoubt, ...] = ()
    r_squared: float | None = None  # log-linear forms only
    f_ratio: float | None = None
    gaussian_adjustment_db: float | None = None  # 0.115 σ², beside the engine forms' dE

    def coefficients_in(self, units: Units) -> dict[str, Coefficient]:
        """For speeds in these units. Each is a linear function of those for mph, so its error follows from theirs."""
        values, form = self.unadjusted.coefficients(units), type(self.unadjusted)
        basis = [form(*row).coefficients(units) for row in np.eye(len(self.covariance))]
        converted = {}
        for name, own in self.coefficients.items():
            gradient = np.array([each[name] for each in basis])
            converted[name] = Coefficient(values[name], math.sqrt(gradient @ self.covariance @ gradient), own.freedom)
        return converted

    def band(self, speed_mph: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and upper 95% limits of the curve: the formula's, widened to hold those of the energy mean."""
        speed = np.atleast_1d(np.asarray(speed_mph, dtype=float))
        level, (low, high) = self.curve.level_dba(speed), self.formula_band(speed)
        below_db, above_db = self.residuals.limits_db(speed)
        return np.minimum(low, level + below_db), np.maximum(high, level + above_db)

    def formula_band(self, speed_mph: ArrayLike) -> tuple[Floats, Floats]:
        """The limits by the method's own formula, which hold the true curve less often than 95% of the time."""
        speed = np.atleast_1d(np.asarray(speed_mph, dtype=float))
        gradient = self.unadjusted.gradient(speed)
        variance = ((gradient @ self.covariance) * gradient).sum(axis=1).clip(min=0) + self.adjustment_variance
        level, half_width = self.curve.level_dba(speed), self.multiplier * np.sqrt(variance)
        return level - half_width, level + half_width


@dataclass(frozen=True, eq=False)
class Fit:
    """An attempt at a curve. `fitted` is None unless the outcome is FITTED."""

    form: Form
    outcome: FitOutcome
    n: int  # events
    correlation: float | None
    fitted: Fitted | None = None
    plotted: Points | None = field(default=None, repr=False)  # the points fitted, where they are not the events
    unsupported: Fitted | None = field(default=None, repr=False)  # what least squares gave, where no page may draw it

    @classmethod
    def of(cls, form: Form, points: Points, result: Fitted | FitOutcome, objection: FitOutcome | None = None) -> "Fit":
        """`objection` is why the data does not support the result, if it does not."""
        if isinstance(result, FitOutcome):
            return cls(form, objection or result, len(points), points.correlation)
        if objection:
            return cls(form, objection, len(points), points.correlation, unsupported=result)
        return cls(form, FitOutcome.FITTED, len(points), points.correlation, result)

    def reshaped(self, reshape: Reshape) -> "Fit":
        """The band moves with the curve, and keeps its width."""
        if not self.fitted:
            return replace(self, form=Form.RESHAPED)
        curve = replace(self.fitted.curve, equation=Reshaped(self.fitted.curve.equation, reshape))
        return replace(self, form=Form.RESHAPED, fitted=replace(self.fitted, curve=curve))

    def residual_db(self, points: Points) -> Floats:
        """About the curve, or about a flat line if there is none; shifted to a mean of 0."""
        residual = points.level_dba - (self.fitted.curve.level_dba(points.speed_mph) if self.fitted else 0)
        return residual - float(residual.mean())
