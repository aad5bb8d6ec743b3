"""One class's fitted curve, over its events and beside published ones."""

from collections.abc import Sequence

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.charts.xy import Series
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.emission import wording as words
from assessment.emission.sections.plotting import OTHER_LOOKS, across, against_speed, banded, cloud, line, table_speeds
from assessment.methods.emission.comparison import CurveComparison, Likeness
from assessment.methods.emission.fits import Fit, Fitted
from assessment.methods.emission.results import ClassStudy
from assessment.methods.emission.vocabulary import REFERENCE_FT, Form
from assessment.methods.resampling import Interval
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

TALL_IN = (4.6, 4.4)
COEFFICIENTS = {
    "intercept_dba": "Intercept",
    "slope_db_per_decade": "Slope",
    "a_db_per_decade": "A",
    "b_db": "B",
    "c_db": "C",
}
ENGINE_FORM = "A, B and C give L = 10 lg[10^(C/10) + S^(A/10) × 10^(B/10)], the engine plus the tires."


def chosen_comparisons(study: ClassStudy, keys: Sequence[str]) -> list[CurveComparison]:
    """In the order chosen. If none covers this class, the first of like traffic stands in."""
    by_key = {each.other.key: each for each in study.comparisons}
    return [by_key[key] for key in dict.fromkeys(keys) if key in by_key] or list(study.comparisons[:1])


def class_answer(study: ClassStudy, keys: Sequence[str], units: Units) -> str:
    vehicles = study.vehicle_class.label
    if study.fit.fitted is None:
        return f"The data cannot support a curve for {vehicles.lower()}: {words.why_no_curve(study.fit)}."
    if altered := words.ALTERED.get(study.fit.form):
        vehicles = f"On the curve as {altered}, {vehicles.lower()}"
    return words.finding_sentence(vehicles, chosen_comparisons(study, keys)[0], units)


def curve_section(study: ClassStudy, keys: Sequence[str], units: Units) -> Section:
    """`keys` name the published curves to set beside it."""
    question, fitted = f"How loud are {study.vehicle_class.label.lower()} at each speed?", study.fit.fitted
    answer = class_answer(study, keys, units)
    if fitted is None:
        alone = Chart(
            "events", "The events", "", "Level against speed.", against_speed([cloud(study.points, units)], units)
        )
        return Section(
            question, answer, charts=[alone] * bool(study.n), tables=[_fits_table(study, units)] * bool(study.n)
        )
    chosen, curve = chosen_comparisons(study, keys), fitted.curve
    measured, reach = (
        (study.points.speed_mph.min(), study.points.speed_mph.max()),
        ", and applies only at those speeds.",
    )
    if Form.COMBINED in study.fits and (curve.min_mph, curve.max_mph) != measured:
        reach = (
            f". Over the rest of {words.speeds(curve.min_mph, curve.max_mph, units)}, it is based only on the "
            "earlier database."
        )
    cautions = [words.DOUBTS[doubt] for doubt in fitted.doubts]
    for each in chosen:
        if each.likeness != Likeness.SAME_FLOW:
            cautions.append(
                f"“{each.other.name}” is for traffic {words.traffic(each.other)}; yours is {words.traffic(curve)}."
            )
        cautions += words.curve_cautions(each.other)
    return Section(
        question,
        answer,
        paragraphs=[
            f"The curve is based on {count_of(study.n, 'event')} from {words.speeds(*measured, units)}{reach} "
            f"It gives the energy mean of the maximum level at {units.length(REFERENCE_FT)}."
            + " The TNM curves are the current national ones."
            * any(each.other.name.startswith("TNM") for each in chosen)
        ],
        cautions=cautions,
        charts=_charts(study, fitted, chosen, units),
        tables=[
            _levels_table(fitted, chosen, units),
            _fits_table(study, units),
            _statistics_table(study.fit, fitted, units),
            _published_table(study.comparisons, units),
        ],
        method="A published curve is treated as exact. It is compatible if it lies inside the 95% band at every speed "
        "that both curves cover. With many events the band is narrow, so a real difference may be too small to matter. "
        "The band allows for rare loud vehicles, so it is wider than the published formula’s. The workbook has both."
        + words.assumed_ranges(each.other for each in chosen),
    )


def _name(comparison: CurveComparison) -> str:
    return comparison.other.name + " (other flow)" * (comparison.likeness == Likeness.OTHER_FLOW)


def _charts(study: ClassStudy, fitted: Fitted, chosen: Sequence[CurveComparison], units: Units) -> list[Chart]:
    curve, events = fitted.curve, cloud(study.points, units)
    measured = (curve.min_mph, curve.max_mph)
    published, gaps = [], []
    for each, look in zip(chosen, OTHER_LOOKS, strict=False):
        published += line(each.other, _name(each), look, units, measured)
        if each.shared_mph:
            mph = across(*each.shared_mph)
            theirs = each.other.level_dba(mph)
            low, high = (edge - theirs for edge in fitted.band(mph))
            gaps.append(
                Series(_name(each), mph * units.speed.factor, curve.level_dba(mph) - theirs, "line", look, low, high)
            )
    others = [fit for fit in study.fits.values() if fit.fitted and fit is not study.fit]
    fits = [events, *line(curve, study.fit.form.label, "main", units)]
    for fit, look in zip(others, OTHER_LOOKS, strict=False):
        fits += line(fit.fitted.curve, fit.form.label, look, units) if fit.fitted else []
    means = next((fit.plotted for fit in study.fits.values() if fit.plotted), None)
    if means:
        fits.append(
            Series("The means fitted", means.speed_mph * units.speed.factor, means.level_dba, "points", "second")
        )
    zero = Series("", np.array(measured) * units.speed.factor, [0, 0], look="faint")
    alt = "The table “Levels by speed” has the numbers."
    charts = [
        Chart(
            "curve",
            "The curve and its events",
            "The shading is the 95% band. No curve is drawn outside its own range of speeds.",
            alt,
            against_speed(
                [
                    events,
                    banded(fitted, "Here, as altered" if study.fit.form in words.ALTERED else "Measured here", units),
                    *published,
                ],
                units,
            ),
            TALL_IN,
        ),
        Chart(
            "gaps",
            "Difference from each published curve",
            "Above zero, vehicles are louder here. Where the shading includes zero, no difference is shown.",
            alt,
            against_speed(gaps, units, "Difference, dB", [zero]),
            TALL_IN,
        ),
        Chart(
            "fits",
            "The fits compared",
            "The study uses the first fit.",
            "The table “Equations” gives each fit.",
            against_speed(fits, units),
            TALL_IN,
        ),
    ]
    return [chart for chart, wanted in zip(charts, (True, gaps, others or means), strict=True) if wanted]


def _levels_table(fitted: Fitted, chosen: Sequence[CurveComparison], units: Units) -> Table:
    curve = fitted.curve
    mph = table_speeds(curve.min_mph, curve.max_mph, units)
    rows: list[Row] = [
        [
            units.speed(speed, 0),
            Number(curve.at(speed), interval=Interval(float(low), float(high))),
            *(
                Number(curve.at(speed) - c.other.at(speed) if c.other.covers(speed) else None, signed=True)
                for c in chosen
            ),
        ]
        for speed, low, high in zip(mph, *fitted.band(mph), strict=True)
    ]
    headings = ["Speed", "Here, dB (95% band)", *(f"Minus {_name(each)}" for each in chosen)]
    return Table("Levels by speed", headings, rows, "A dash marks a speed outside the published curve’s range.")


def _fits_table(study: ClassStudy, units: Units) -> Table:
    rows: list[Row] = []
    shown = words.equation_units(units)
    for fit in study.fits.values():
        name = fit.form.label + " (adopted)" * (fit is study.fit and fit.fitted is not None)
        if fit.fitted:
            rows.append([name, *(words.equation_text(fit.fitted.curve.equation, each) for each in shown)])
        else:
            rows.append([name, f"No curve: {words.why_no_curve(fit)}", *[""] * (len(shown) - 1)])
    engine = any(fit.fitted and fit.form in (Form.ENGINE_FLOOR, Form.ENGINE_AND_TIRES) for fit in study.fits.values())
    note = f"Each equation gives dB(A) and includes its adjustment to an energy mean. {ENGINE_FORM * engine}"
    return Table("Equations", ["Fit", *words.equation_headings(units)], rows, note.strip())


def _statistics_table(fit: Fit, fitted: Fitted, units: Units) -> Table:
    figures = {
        "Points fitted": Number(fitted.points_fitted, 0),
        "Adjustment to an energy mean, dB": Number(fitted.adjustment_db, 2),
        "Adjustment if the levels were normal (0.115 σ²), dB": Number(fitted.gaussian_adjustment_db, 2),
        "Standard error, dB": Number(fitted.standard_error_db, 2),
        "Correlation of the events’ levels with lg S (r)": Number(fit.correlation, 2),
        "r² of the points fitted": Number(fitted.r_squared, 3),
        "F": Number(fitted.f_ratio),
    }
    rows: list[Row] = [
        [f"{COEFFICIENTS[name]}, for {each.speed.symbol}", Number(coefficient.value, 2, coefficient.interval)]
        for each in words.equation_units(units)
        for name, coefficient in fitted.coefficients_in(each).items()
        if name in COEFFICIENTS
    ]
    note = f"{fit.form.label}."
    if rows:
        note += " The coefficients have 95% intervals, and leave out any adjustment to an energy mean."
    if fit.plotted:
        note += " The means that were fitted are energy means already, so they need no adjustment."
    rows += [[name, number] for name, number in figures.items() if number.value is not None]
    return Table("The adopted fit", ["Statistic", "Value"], rows, note)


def _published_table(comparisons: Sequence[CurveComparison], units: Units) -> Table:
    rows: list[Row] = [
        [
            _name(each),
            words.speeds(*each.shared_mph, units) if each.shared_mph else "",
            Number(each.mean_difference_db, signed=True),
            words.FINDINGS[each.finding],
        ]
        for each in comparisons
    ]
    headings = ["Published curve", "Shared speeds", "Difference, dB", "Vehicles here are"]
    return Table(
        "Every published curve",
        headings,
        rows,
        "Curves for similar traffic come first. A positive difference means that vehicles are louder here.",
    )
