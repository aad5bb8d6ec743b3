"""The emission methods' outcomes, speeds and equations in words."""

from collections.abc import Iterable

from assessment.display.phrases import db, decimal, join_with_and, lowercase_first
from assessment.display.table import Number
from assessment.methods.emission.comparison import CurveComparison, CurveFinding, Likeness
from assessment.methods.emission.contrasts import Basis
from assessment.methods.emission.curves import Curve
from assessment.methods.emission.equations import EngineAndTires, Equation, LogLinear, Reshaped
from assessment.methods.emission.fits import WEAKEST_CORRELATION, Fit, FitDoubt, FitOutcome
from assessment.methods.emission.presets import Reason
from assessment.methods.emission.significance import Significance, Verdict
from assessment.methods.emission.speed_classes import SpeedRange
from assessment.methods.emission.vocabulary import Form
from surveys.vocabulary.units import Units

REASONS = {
    Reason.NO_LEVEL: "No level",
    Reason.NO_SPEED: "No speed",
    Reason.NO_CLASS: "No vehicle class",
    Reason.CLASS_NOT_COVERED: "A class that the method does not cover",
    Reason.SUBTYPE_LEFT_OUT: "Its subtype is left out",
    Reason.OTHER_FLOW: "A different kind of traffic flow",
    Reason.GRADE: "The wrong grade",
    Reason.FLAGGED: "Marked as disturbed",
    Reason.OVERLOAD: "The meter overloaded",
    Reason.NO_EXHAUST_CONTROL: "No exhaust control",
    Reason.WET_ROAD: "A wet road",
    Reason.WIND: "Too much wind",
    Reason.HUMIDITY: "Too humid",
    Reason.SPEED_CHANGE: "Its speed changed",
    Reason.TOO_CLOSE: "Too close to another vehicle",
    Reason.RISE_OR_FALL: "Too little rise or fall",
    Reason.BACKGROUND: "Too close to the background level",
    Reason.FAR_MICROPHONE: "Too weak a peak for its distance",
    Reason.PEAK_NOT_RECORDED: "Rise and fall not recorded",
    Reason.KEPT: "Kept",
    Reason.CRUISE_CHECK: "Kept only to check cruising levels",
    Reason.AVERAGED: "Averaged with a similar microphone",
    Reason.OTHER_MICROPHONE: "At another microphone",
}
OUTCOMES = {
    FitOutcome.TOO_FEW_EVENTS: "too few events were kept",
    FitOutcome.ONE_SPEED: "all the vehicles passed at the same speed",
    FitOutcome.TOO_FEW_SPEEDS: "too few different speeds were measured",
    FitOutcome.WEAK_CORRELATION: "the levels barely depend on speed",
    FitOutcome.FALLS_WITH_SPEED: "the levels fall as speed rises",
    FitOutcome.NO_CONVERGENCE: "the fit did not converge",
    FitOutcome.ENGINE_HIDDEN: "tire noise hides the engine at these speeds",
    FitOutcome.TIRES_HIDDEN: "the levels rise too little with speed to estimate tire noise",
    FitOutcome.ENERGY_NOT_POSITIVE: "the fitted energy falls to zero within the measured speeds",
}
# The fits that are not of the events alone.
ALTERED = {Form.RESHAPED: "reshaped", Form.COMBINED: "combined with an earlier database"}
DOUBTS = {
    FitDoubt.NARROW_SPEEDS: "The speeds span a narrow range, so the curve’s slope is uncertain.",
    FitDoubt.WEAK_CORRELATION: "The levels show no clear rise with speed, so the curve’s shape is uncertain.",
    FitDoubt.ENGINE_FAINT: "The engine is a small part of the noise at these speeds, so its level, C, is uncertain.",
    FitDoubt.TIRES_BORROWED: "Tire noise is taken from the national curve, so at higher speeds the result follows that "
    "curve and not your data.",
    FitDoubt.EARLIER_CURVE_SAMPLED: "Points read from the earlier curve are used in place of its measurements.",
}
BASES = {
    Basis.NORMALIZED: "This compares levels at the reference microphone, after removing any difference between "
    "the groups at the near microphone.",
    Basis.NEAR: "This compares levels at the near microphone, where ground and wind matter little.",
    Basis.REFERENCE: "Without a near microphone, a difference could come from the vehicles or from the sound’s path.",
    Basis.SPEED_ADJUSTED: "Without a near microphone, the levels are corrected only for speed.",
}
VERDICTS = {Verdict.DIFFERENT: "Differs", Verdict.NO_DIFFERENCE: "None shown", Verdict.NOT_TESTED: "Not tested"}
FINDINGS = {
    CurveFinding.COMPATIBLE: "Compatible",
    CurveFinding.LOUDER: "Louder",
    CurveFinding.QUIETER: "Quieter",
    CurveFinding.LOUDER_IN_PART: "Louder at some speeds",
    CurveFinding.QUIETER_IN_PART: "Quieter at some speeds",
    CurveFinding.CROSSES: "Louder at some speeds, quieter at others",
    CurveFinding.NO_SHARED_SPEEDS: "No speeds in common",
}


def outcome_text(outcome: FitOutcome, correlation: float | None) -> str:
    if outcome is FitOutcome.WEAK_CORRELATION and abs(correlation or 0) >= WEAKEST_CORRELATION:
        return "there is too little data to show that the levels depend on speed"
    return OUTCOMES[outcome]


def why_no_curve(fit: Fit) -> str:
    if fit.form == Form.COMBINED and fit.outcome in (FitOutcome.WEAK_CORRELATION, FitOutcome.FALLS_WITH_SPEED):
        return "together with the earlier database, the levels do not rise with speed"
    weak = fit.outcome in (FitOutcome.WEAK_CORRELATION, FitOutcome.FALLS_WITH_SPEED) and fit.correlation is not None
    return outcome_text(fit.outcome, fit.correlation) + (f" (r = {decimal(fit.correlation or 0, 2)})" if weak else "")


def speeds(lowest_mph: float, highest_mph: float, units: Units) -> str:
    return f"{units.speed.shown(lowest_mph):.0f} to {units.speed(highest_mph, 0)}"


def speed_class(speed_range: SpeedRange, units: Units) -> str:
    low: float | None
    high: float | None
    low, high = speed_range.min_mph, speed_range.max_mph
    if units is Units.METRIC:  # the true edges, or whole km/h would leave gaps between classes
        low, high = (None if end is None else end + half for end, half in ((low, -0.5), (high, 0.5)))
    if low is None:
        return "All speeds" if high is None else f"Up to {units.speed(high, 0)}"
    return f"From {units.speed(low, 0)}" if high is None else f"{units.speed.shown(low):.0f}–{units.speed(high, 0)}"


def traffic(curve: Curve) -> str:
    return join_with_and([lowercase_first(flow.label) for flow in curve.flows]) or "of no recorded flow"


def p_value(test: Significance) -> str:
    if test.p_value is None:
        return "not tested"
    return "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"


def significance_cells(test: Significance) -> list[str | Number]:
    """The statistic, its critical value and the verdict."""
    return [Number(test.statistic, 2), Number(test.critical, 2), VERDICTS[test.verdict]]


def equation_units(units: Units) -> list[Units]:
    """A US town also gets each equation for km/h, the unit of the FHWA’s own."""
    return list(Units) if units is Units.US else [units]


def equation_headings(units: Units) -> list[str]:
    return [f"For a speed S in {each.speed.symbol}" for each in equation_units(units)]


def equation_text(equation: Equation, units: Units) -> str:
    """For a speed S in these units."""
    if isinstance(equation, Reshaped):
        shape = equation.reshape
        return (
            f"{equation_text(equation.base, units)}, with {decimal(shape.by_db, signed=True)} dB up to "
            f"{units.speed(shape.up_to_mph)} and none from {units.speed(shape.rejoin_mph)}"
        )
    first, second, *rest = equation.coefficients(units).values()
    if isinstance(equation, LogLinear):
        return f"{decimal(first, 2)} {_term(second, '.2f')} lg S"
    if isinstance(equation, EngineAndTires):
        return f"A = {decimal(first, 2)}, B = {decimal(second, 2)}, C = {decimal(rest[0], 2)}"
    energy = f"{first:.4e} {_term(second, '.4e')} lg S {_term(rest[0], '.4e')} (lg S)²"
    return f"10 lg[{energy}] {_term(rest[1], '.2f')}"


def _term(value: float, spec: str) -> str:
    return f"{'−' if value < 0 else '+'} {abs(value):{spec}}"


def finding_sentence(vehicles: str, comparison: CurveComparison, units: Units) -> str:
    other, gap = f"the curve “{comparison.other.name}”", db(abs(comparison.mean_difference_db or 0))
    if comparison.likeness == Likeness.OTHER_FLOW:
        other += f", which is for traffic {traffic(comparison.other)},"
    if comparison.shared_mph is None:
        return f"{vehicles} here were not measured at any speed that {other} covers."
    most = db(abs(comparison.largest_difference_db or 0))
    words = {
        CurveFinding.COMPATIBLE: f"show no clear difference from {other}",
        CurveFinding.LOUDER: f"are about {gap} louder than {other}",
        CurveFinding.QUIETER: f"are about {gap} quieter than {other}",
        CurveFinding.LOUDER_IN_PART: f"are louder than {other} at some speeds",
        CurveFinding.QUIETER_IN_PART: f"are quieter than {other} at some speeds",
        CurveFinding.CROSSES: f"are louder than {other} at some speeds and quieter at others",
    }[comparison.finding]
    partly = comparison.finding in (CurveFinding.LOUDER_IN_PART, CurveFinding.QUIETER_IN_PART, CurveFinding.CROSSES)
    largest = f"; the largest difference is {most}" * partly
    return f"{vehicles} here {words} from {speeds(*comparison.shared_mph, units)}{largest}."


def curve_cautions(curve: Curve) -> list[str]:
    words = f"“{curve.name}” is a plain average of levels, 1 to 2 dB below an energy mean at low speed."
    return [] if curve.energy_mean else [words]


def assumed_ranges(curves: Iterable[Curve]) -> str:
    sources = list(dict.fromkeys(f"“{curve.source.label}”" for curve in curves if not curve.range_confirmed))
    return f" The range of speeds is partly assumed for {join_with_and(sources)}." if sources else ""
