"""Whether one class's events may be pooled in one curve: by speed, site, subtype, ground, region and wind."""

from statistics import median

from assessment.display.phrases import db, join_with_and
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.emission.sections.grades import grades_sections
from assessment.emission.sections.starts import starts_sections
from assessment.emission.wording import BASES, equation_text, equation_units, p_value, significance_cells, speed_class
from assessment.methods.emission.contrasts import Contrast, TwoGroups, Wind, WindBin
from assessment.methods.emission.results import Analysis, ClassStudy
from assessment.methods.emission.significance import Verdict
from assessment.methods.emission.splits import Split
from assessment.methods.emission.summaries import Description
from assessment.methods.emission.vocabulary import Form
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

AGREEING = 6  # speed classes that lean one way, which chance gives 3% of the time
DESCRIBED = ("minimum", "maximum", "mean", "median", "variance", "standard_error", "skewness", "kurtosis")


def pooling_sections(study: ClassStudy, units: Units) -> list[Section]:
    analysis = study.analysis
    starts = starts_sections(study.starts, study.vehicle_class, units) if study.starts else []
    if analysis is None:
        return starts or [Section("What can be tested?", "Nothing: no event of this class was kept.")]
    # Each test, by what it takes.
    tests = {
        "two sites": _split_section(analysis.sites, "site", units),
        "two subtypes": _split_section(analysis.subtypes, "subtype", units),
        "both hard and soft ground": analysis.ground
        and _contrast_section("Does the ground matter?", "By ground", [analysis.ground], units),
        "two regions": analysis.regions
        and _contrast_section("Do the regions differ?", "By region", list(analysis.regions), units),
        "the wind’s speed and direction": analysis.wind and _wind_section(analysis.wind, units),
    }
    lacking = [needs for needs, section in tests.items() if not isinstance(section, Section)]
    return [
        *starts,
        *(grades_sections(analysis.grades, units) if analysis.grades else []),
        *[_classes_section(study, units)] * bool(study.fit.fitted),
        *(section for section in tests.values() if isinstance(section, Section)),
        _spread_section(analysis, units, with_bands=bool({Form.SPEED_BANDS, Form.COMBINED} & set(study.fits))),
        *[Section("What could not be tested?", f"Further tests need {join_with_and(lacking)}.")] * bool(lacking),
    ]


def _classes_section(study: ClassStudy, units: Units) -> Section:
    tested = [each for each in study.speed_classes if each.against_curve.verdict != Verdict.NOT_TESTED]
    off = [
        speed_class(each.speeds, units).lower() for each in tested if each.against_curve.verdict == Verdict.DIFFERENT
    ]
    rows: list[Row] = [
        [
            speed_class(each.speeds, units),
            Number(each.n, 0),
            Number(each.above_curve_db, signed=True),
            *significance_cells(each.against_curve),
        ]
        for each in tested
    ]
    answer = (
        f"The levels depart from the curve in {len(off)} of {count_of(len(tested), 'speed class', 'speed classes')}: "
        f"{join_with_and(off)}."
        if off
        else "No speed class clearly departs from the curve."
    )
    return Section(
        "Do the speed classes follow the curve?",
        answer if tested else "No speed class has enough events to tell.",
        tables=[
            Table(
                "Speed classes against the curve",
                ["Speed", "Events", "Above the curve, dB", "t", "Critical", "Difference"],
                rows,
            )
        ]
        * bool(rows),
        method="One speed class in ten departs from the curve by chance. If neighboring classes do, you can reshape "
        "the curve under “Surveys and settings”, as Caltrans did for slow heavy trucks. This test ignores reshaping.",
    )


def _split_section(split: Split, kind: str, units: Units) -> Section | None:
    if len(split.parts) < 2:
        return None
    quietest, *_, loudest = sorted(split.parts, key=lambda part: part.residuals.mean_db)
    answer = {
        Verdict.DIFFERENT: f"Yes: at equal speeds, “{loudest.name or 'none'}” is "
        f"{db(loudest.residuals.mean_db - quietest.residuals.mean_db)} above “{quietest.name or 'none'}”.",
        Verdict.NO_DIFFERENCE: "No difference is shown, so they can share one curve.",
        Verdict.NOT_TESTED: "There are too few events to tell.",
    }[split.means.verdict]
    refitted = any(part.without for part in split.parts)
    rows: list[Row] = [
        [
            part.name or "None recorded",
            Number(part.residuals.n, 0),
            Number(part.residuals.mean_db, signed=True),
            Number(part.residuals.sd_db),
            *[Number(part.change_without_db, signed=True)] * refitted,
            *(
                equation_text(part.fit.fitted.curve.equation, each) if part.fit.fitted else "No curve"
                for each in equation_units(units)
            ),
        ]
        for part in split.parts
    ]
    headings = [kind.capitalize(), "Events", "Bias, dB", "Deviation, dB", *["Change if left out, dB"] * refitted]
    headings += [f"Own curve, {each.speed.symbol}" for each in equation_units(units)]
    return Section(
        f"Do the {kind}s differ?",
        answer,
        tables=[Table(f"By {kind}", headings, rows)],
        method=f"Bias is how far a group lies above the shared curve, shifted to average zero. Analysis of variance: "
        f"{p_value(split.means)}. Levene’s test of the spreads: {p_value(split.spreads)}."
        + " The change is how far that curve would move without the group. "
        "You can leave a subtype out under “Surveys and settings”." * refitted,
    )


def _pair_cells(pair: TwoGroups) -> list[str | Number]:
    statistic, critical, verdict = significance_cells(pair.test)
    counts = f"{pair.first.n:,} and {pair.second.n:,}"
    return [counts, Number(pair.difference_db, signed=True), statistic, critical, verdict if pair.enough else "Too few"]


def _contrast_section(question: str, title: str, contrasts: list[Contrast], units: Units) -> Section:
    def names(contrast: Contrast) -> str:
        return f"“{contrast.first}” minus {f'“{contrast.second}”' if contrast.second else 'the rest'}"

    def gap(contrast: Contrast) -> float:
        gaps = [pair.difference_db for pair in contrast.pairs if pair.enough]
        return sum(gaps) / len(gaps)

    verdicts = {contrast.verdict for contrast in contrasts}
    differing = [f"{names(each)} is about {db(gap(each))}" for each in contrasts if each.verdict == Verdict.DIFFERENT]
    gaps = [pair.difference_db for each in contrasts[:1] for pair in each.pairs]
    agreeing = len(gaps) >= AGREEING and len({gap > 0 for gap in gaps}) == 1
    lean = (
        f", though {names(contrasts[0])} has the same sign in all {len(gaps)} classes, and is about {db(median(gaps))}"
        if agreeing
        else ""
    )
    unsure = f"No speed class has as many events as the method requires{lean}."
    rows: list[Row] = [
        [names(each), speed_class(pair.speeds, units), *_pair_cells(pair)] for each in contrasts for pair in each.pairs
    ]
    headings = ["Groups", "Speed", "Events", "Gap, dB", "t", "Critical", "Difference"]
    return Section(
        question,
        f"Yes: {join_with_and(differing)}."
        if differing
        else unsure
        if verdicts == {Verdict.NOT_TESTED}
        else "No difference is shown.",
        tables=[Table(title, headings, rows)] * bool(rows),
        method=f"{BASES[contrasts[0].basis]} A speed class counts only if both groups are known to within ±1 dB.",
    )


def _wind_section(wind: Wind, units: Units) -> Section:
    def name(each: WindBin) -> str:
        return f"{units.speed.shown(each.from_mph):.0f} to {units.speed(each.to_mph, 0)}".replace("-", "−")

    answer = "There are too few events with a crosswind in each direction to tell."
    if wind.pair and wind.verdict != Verdict.NOT_TESTED:
        way = "higher" if wind.pair.difference_db > 0 else "lower"
        start = "Yes" if wind.verdict == Verdict.DIFFERENT else "No difference is shown"
        answer = f"{start}: levels are {db(abs(wind.pair.difference_db))} {way} downwind ({p_value(wind.pair.test)})."
    rows: list[Row] = [
        [name(each), Number(each.levels.n, 0), Number(each.levels.energy_mean_db), Number(each.levels.sd_db)]
        for each in wind.bins
        if each.levels
    ]
    table = Table("By crosswind", ["Crosswind", "Events", "Energy mean, dB", "Deviation, dB"], rows)
    method = (
        f"A positive crosswind blows from the road to the microphone. {BASES[wind.basis]} Caltrans’s "
        "test combines all speeds, so it can miss a difference of about 1 dB."
    )
    return Section("Does the wind matter?", answer, tables=[table] * bool(rows), method=method)


def _spread_section(analysis: Analysis, units: Units, *, with_bands: bool) -> Section:
    def row(name: str, values: Description, factor: float = 1) -> Row:
        powers = {"variance": 2, "skewness": 0, "kurtosis": 0}
        scaled = [(getattr(values, each), factor ** powers.get(each, 1)) for each in DESCRIBED]
        return [name, Number(values.n, 0), *(Number(None if v is None else v * by, 2) for v, by in scaled)]

    parts = [("All", analysis.level_dba, analysis.speed_mph)]
    parts += [
        (part.name, part.level_dba, part.speed_mph) for part in analysis.sites.parts if len(analysis.sites.parts) > 1
    ]
    rows = [row(f"{name}: level, dB", level) for name, level, _ in parts]
    rows += [row(f"{name}: speed, {units.speed.symbol}", speed, units.speed.factor) for name, _, speed in parts]
    bands: list[Row] = [
        [
            f"{round(units.speed.shown(band.from_mph), 1):g} to {units.speed(band.below_mph)}",
            Number(band.levels.n, 0),
            Number(units.speed.shown(band.mean_speed_mph)),
            *map(Number, (band.levels.mean_db, band.levels.sd_db, band.levels.gaussian_energy_mean_db)),
        ]
        for band in analysis.speed_bands
    ]
    answer = {
        Verdict.DIFFERENT: "No, so an energy adjustment of 0.115 σ² may be off",
        Verdict.NO_DIFFERENCE: "They show no clear departure from a bell curve",
        Verdict.NOT_TESTED: "This test needs 25 events",
    }[analysis.normality.verdict]
    headings = ["Quantity", "n", "Least", "Most", "Mean", "Median", "Variance", "Std. error", "Skewness", "Kurtosis"]
    by_band = Table(
        "Speed bands", ["Band", "Events", "Mean speed", "Mean, dB", "Deviation, dB", "Mean + 0.115 s², dB"], bands
    )
    return Section(
        "Do the levels follow a bell curve?",
        f"{answer} (chi-squared, {p_value(analysis.normality)}).",
        tables=[Table("The events described", headings, rows), *[by_band] * (with_bands and bool(bands))],
    )
