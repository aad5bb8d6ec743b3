"""An emission study as the `emission` command prints it: JSON, a summary and warnings."""

from collections.abc import Iterator
from typing import Any

from assessment.display.phrases import lowercase_first
from assessment.display.terminal import PLAIN
from assessment.emission.wording import DOUBTS, REASONS, equation_text, outcome_text
from assessment.methods.emission.curves import PublishedCurves
from assessment.methods.emission.engine_fits import fit_engine_floor
from assessment.methods.emission.equations import EngineAndTires, LogLinear
from assessment.methods.emission.fits import Fit, FitDoubt, FitOutcome
from assessment.methods.emission.line_fits import fit_log_linear
from assessment.methods.emission.results import Caveat, ClassStudy, EmissionResult
from assessment.methods.emission.vocabulary import Form, VehicleClass
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

# The other doubts follow from the outcome or the form.
DOUBTS_SHOWN = (FitDoubt.NARROW_SPEEDS, FitDoubt.WEAK_CORRELATION, FitDoubt.ENGINE_FAINT)
CAVEATS = {
    Caveat.MOVED_TO_50_FT: "corrected to 50 ft by 20 lg(d/50)",
    Caveat.MOVED_FAR: "measured so far from 50 ft that the correction is only a rough guide",
}
CURVES = {"log_linear": "log-linear curve", "engine_floor": "engine floor"}


def study_json(study: EmissionResult, published: PublishedCurves) -> dict[str, Any]:
    return {
        "method": study.preset.method,
        "n": study.n,
        "screening": study.screening.counts(),
        "classes": {
            kind: _class_json(own, published.national_cruise(kind, study.options.pavement))
            for kind, own in study.classes.items()
        },
    }


def _class_json(own: ClassStudy, national: EngineAndTires) -> dict[str, Any]:
    speeds, fitted = own.points.speed_mph, own.fit.fitted
    floor = own.fits.get(Form.ENGINE_FLOOR) or fit_engine_floor(own.points, national)
    return {
        "n": own.n,
        "rejected": dict(own.rejected),
        "min_mph": float(speeds.min()) if own.n else None,
        "max_mph": float(speeds.max()) if own.n else None,
        "log_linear": _log_linear_json(own.fits.get(Form.LOG_LINEAR) or fit_log_linear(own.points)),
        "engine_floor": _engine_floor_json(floor, national),
        "adopted": {
            "form": own.fit.form,
            "outcome": own.fit.outcome,
            "coefficients": fitted.curve.equation.coefficients(Units.US) if fitted else None,
        },
    }


def _log_linear_json(fit: Fit) -> dict[str, Any]:
    """A script gets the numbers wherever least squares has a finite answer, and the outcome beside them."""
    solved = fit.fitted or fit.unsupported
    line = solved.curve.equation.coefficients(Units.US) if solved else {}
    return {
        "outcome": fit.outcome,
        "correlation": fit.correlation,
        "energy_intercept_dba": line.get("intercept_dba"),
        "slope_db_per_decade": line.get("slope_db_per_decade"),
        "standard_error_db": solved.standard_error_db if solved else None,
    }


def _engine_floor_json(fit: Fit, national: EngineAndTires) -> dict[str, Any]:
    solved = fit.fitted or fit.unsupported
    return {
        "outcome": fit.outcome,
        "a_db_per_decade": national.a_db_per_decade,
        "b_db": national.b_db,
        "c_db": solved.coefficients["c_db"].value if solved else None,
        "delta_e_db": solved.adjustment_db if solved else None,
    }


def study_warnings(study: EmissionResult, numbers: dict[str, Any]) -> Iterator[str]:
    """`numbers` is the study's JSON."""
    if rejected := study.screening.counts(study.screening.rejected.nonzero()[0]):
        reasons = (f"{lowercase_first(REASONS[reason])} ({n:,})" for reason, n in rejected.items())
        yield f"Screened out: {', '.join(reasons)}."
    for caveat, n in study.caveats.items():
        if caveat in CAVEATS:
            yield f"Levels {CAVEATS[caveat]}: {n:,}."
    for kind, own in study.classes.items():
        for key, name in CURVES.items():
            curve = numbers["classes"][kind][key]
            if curve["outcome"] is not FitOutcome.FITTED:
                r = "" if curve.get("correlation") is None else f" (r = {curve['correlation']:.2f})"
                given = "" if None in curve.values() else " Its numbers are given, but should not be relied on."
                yield f"{kind.label}: the data supports no {name}, because {_reason(curve)}{r}.{given}"
        doubts = {doubt for fit in own.fits.values() if fit.fitted for doubt in fit.fitted.doubts}
        yield from (f"{kind.label}: {lowercase_first(DOUBTS[doubt])}" for doubt in DOUBTS_SHOWN if doubt in doubts)


def study_text(study: EmissionResult, numbers: dict[str, Any], *, name: str, measured: str) -> str:
    head = f"{name}\n{study.preset.method.label}\nL is the energy-mean maximum level in dB(A) at 50 ft, {measured}."
    return "\n\n".join(
        [head, *("\n".join(_class_lines(kind, own)) for kind, own in numbers["classes"].items())]
    ).translate(PLAIN)


def _class_lines(kind: VehicleClass, own: dict[str, Any]) -> Iterator[str]:
    speeds = f", {own['min_mph']:.0f} to {own['max_mph']:.0f} mph" if own["n"] else ""
    yield f"{kind.label}: {count_of(own['n'], 'event')}{speeds}"
    line, floor, adopted = own["log_linear"], own["engine_floor"], own["adopted"]
    line_text = floor_text = "none"
    if (slope := line["slope_db_per_decade"]) is not None:
        equation = LogLinear(line["energy_intercept_dba"], slope)
        line_text = ", or ".join(f"{equation_text(equation, units)} for {units.speed.symbol}" for units in Units)
        line_text = f"L = {line_text}; r = {line['correlation']:.2f}"
    if floor["c_db"] is not None:
        floor_text = f"C = {floor['c_db']:.2f} dB, and {floor['delta_e_db']:.2f} dB more for the energy mean"
    yield f"  Log-linear:   {line_text}{_why_not(line)}"
    yield f"  Engine floor: {floor_text}{_why_not(floor)}"
    if adopted["form"] not in (Form.LOG_LINEAR, Form.ENGINE_FLOOR):
        terms = ", ".join(f"{term} = {value:.6g}" for term, value in (adopted["coefficients"] or {}).items())
        yield f"  {adopted['form'].label}, for mph: {terms or 'none'}{_why_not(adopted)}"


def _why_not(curve: dict[str, Any]) -> str:
    return "" if curve["outcome"] is FitOutcome.FITTED else f" (not supported: {_reason(curve)})"


def _reason(curve: dict[str, Any]) -> str:
    return outcome_text(curve["outcome"], curve.get("correlation"))
