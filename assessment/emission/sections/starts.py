"""Starting from a stop: the way out from the stop line, the check on cruising vehicles, and upgrades."""

from collections import defaultdict

from assessment.display.charts.chart import Chart
from assessment.display.charts.style import LOOKS
from assessment.display.charts.xy import XY, Series
from assessment.display.phrases import db
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.emission.wording import equation_headings, equation_text, equation_units, p_value, why_no_curve
from assessment.methods.emission.fits import Fit
from assessment.methods.emission.significance import Verdict
from assessment.methods.emission.starts import CruiseCheck, Starts, Station
from assessment.methods.emission.vocabulary import VehicleClass
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units


def starts_sections(starts: Starts, vehicle_class: VehicleClass, units: Units) -> list[Section]:
    level, upgrade = starts.level_sites, starts.upgrade_sites
    return [
        _stations_section(starts.stations, units),
        _cruise_section(starts.cruise, vehicle_class),
        *([_upgrade_section(level, upgrade, units)] if level and upgrade else []),
    ]


def _stations_section(stations: tuple[Station, ...], units: Units) -> Section:
    question = "How do speed and level grow from the stop line?"
    if len({station.past_stop_ft for station in stations}) < 2:
        return Section(question, "This needs microphones at two or more distances past the stop line.")
    by_site = defaultdict(list)
    for station in stations:
        by_site[station.site].append(station)
    first, *_, last = max(by_site.values(), key=len) if any(len(each) > 1 for each in by_site.values()) else stations
    rows: list[Row] = [
        [
            each.site,
            Number(units.length.shown(each.past_stop_ft), 0),
            Number(each.levels.n, 0),
            Number(units.speed.shown(each.speed_mph.mean)),
            *map(Number, (each.levels.mean_db, each.levels.energy_mean_db)),
        ]
        for each in stations
    ]
    distance, speed = f"Past the stop line, {units.length.symbol}", f"Mean speed, {units.speed.symbol}"

    def chart(key: str, title: str, y_label: str, column: int) -> Chart:
        series = [
            Series(
                site,
                [units.length.shown(s.past_stop_ft) for s in own],
                [_figures(s, units)[column] for s in own],
                "joined",
                look,
            )
            for (site, own), look in zip(by_site.items(), LOOKS, strict=False)
        ]
        caption = f"The first {len(LOOKS)} sites are drawn." * (len(by_site) > len(LOOKS))
        plot = XY(series=series, x_label=distance, y_label=y_label, x_limits=(0, None))
        return Chart(key, title, caption, "The table “By distance” has the numbers.", plot)

    return Section(
        question,
        f"From {units.length(first.past_stop_ft, 0)} to {units.length(last.past_stop_ft, 0)} past the line at "
        f"{first.site}, the "
        f"speed goes from {units.speed(first.speed_mph.mean, 0)} to {units.speed(last.speed_mph.mean, 0)}, "
        "and the level "
        f"from {db(first.levels.energy_mean_db)} to {db(last.levels.energy_mean_db)}.",
        charts=[chart("speed-out", "Speed", speed, 0), chart("level-out", "Level", "Energy mean, dB", 1)],
        tables=[Table("By distance", ["Site", distance, "Events", speed, "Mean, dB", "Energy mean, dB"], rows)],
    )


def _figures(station: Station, units: Units) -> tuple[float, float]:
    return units.speed.shown(station.speed_mph.mean), station.levels.energy_mean_db


def _cruise_section(check: CruiseCheck, vehicle_class: VehicleClass) -> Section:
    question, excess = "Does the national tire noise apply here?", check.energy_mean.value_db
    if excess is None or check.verdict == Verdict.NOT_TESTED:
        return Section(
            question, "The study assumes so. To check, add a survey of cruising vehicles on the same pavement."
        )
    start = "Possibly not" if check.verdict == Verdict.DIFFERENT else "Yes"
    rows: list[Row] = [
        [name, Number(each.value_db, 2, each.interval, signed=True), p_value(each.test)]
        for name, each in (("Mean", check.mean), ("Energy mean", check.energy_mean))
    ]
    return Section(
        question,
        f"{start}: cruising {vehicle_class.label.lower()} here are {db(abs(excess))} "
        f"{'above' if excess > 0 else 'below'} the national curve, which "
        f"{'is too much to be' if start != 'Yes' else 'could be'} chance.",
        tables=[
            Table(
                "Cruising, minus national",
                ["Measure", "dB (95% interval)", "Test"],
                rows,
                f"{count_of(len(check.points), 'event')}.",
            )
        ],
        method="The national curve is an energy mean, so the answer uses that row. If the national tire noise may not "
        "apply, fit A, B and C together.",
    )


def _upgrade_section(level: Fit, upgrade: Fit, units: Units) -> Section:
    rows: list[Row] = [
        [
            name,
            Number(fit.n, 0),
            *(
                equation_text(fit.fitted.curve.equation, each) if fit.fitted else why_no_curve(fit)
                for each in equation_units(units)
            ),
        ]
        for name, fit in (("Level sites", level), ("Upgrade sites", upgrade))
    ]
    answer = "The level sites and the upgrade sites each need a curve for this comparison."
    if level.fitted and upgrade.fitted:
        slowest = max(level.fitted.curve.min_mph, upgrade.fitted.curve.min_mph)
        gap = upgrade.fitted.curve.at(slowest) - level.fitted.curve.at(slowest)
        answer = (
            f"At {units.speed(slowest, 0)}, the lowest speed that both curves cover, the upgrade sites are "
            f"{db(abs(gap))} {'louder' if gap > 0 else 'quieter'}."
            if upgrade.fitted.curve.covers(slowest) and level.fitted.curve.covers(slowest)
            else "The level sites and the upgrade sites have no speeds in common, so they cannot be compared."
        )
    headings = ["Sites", "Events", *equation_headings(units)]
    return Section("Does an upgrade matter?", answer, tables=[Table("Level and upgrade sites", headings, rows)])
