"""Who makes the noise, and when."""

import calendar
from collections.abc import Mapping
from typing import Any

import numpy as np

from assessment.charts.chart import Chart
from assessment.charts.rows import Pairs, rows_size
from assessment.charts.xy import XY, Series
from assessment.methods.contributions import EnergyCurve, Part, contributions, energy_curve
from assessment.methods.obstacles import FEWEST_VEHICLES
from assessment.methods.shares import Share
from assessment.methods.timing import Timing, stands_out
from assessment.methods.traffic import counts_of, unrepresentative
from assessment.result import Result
from assessment.sections.section import Section
from assessment.wording.answers import reason
from assessment.wording.phrases import decimal, group_name, loud_means, percent, span
from assessment.wording.table import Number, Row, Table, percentage
from surveys.details import counted

LOUDEST = (0.01, 0.05, 0.10, 0.25, 0.50)


def shares_section(result: Result) -> Section:
    question, assessment = "Which vehicles make the noise?", result.assessment
    if obstacle := unrepresentative(assessment):
        return Section(question, reason(obstacle, assessment))
    found, curve = contributions(counts_of(assessment)), energy_curve(assessment.overall.every)
    assert found is not None
    assert curve is not None
    parts = {group_name(code, assessment.catalogue): each for code, each in found.categories.items()}
    every = [(name, each.every) for name, each in parts.items()]
    defective = [("All defective", found.defective)] if found.defective.n else []
    # The category that makes the most noise beyond its share of the traffic.
    standing_out = max(every, key=lambda pair: pair[1].share_of_energy - pair[1].share_of_vehicles)
    told = [("Vehicles judged defective", found.defective)] * bool(defective) + [standing_out] * (len(every) > 1)
    rows: list[Row] = [
        [name, *_cells(each.every), percentage(each.defective.share_of_energy)] for name, each in parts.items()
    ]
    rows += [[name, *_cells(part), percentage(part.share_of_energy)] for name, part in defective]
    headings = ["Category", "Vehicles", "Lave, dB", "Traffic, %", "Noise, %", "Noise from defective, %"]
    return Section(
        question,
        f"The loudest 5% of the vehicles make {percent(curve.energy_of_loudest(0.05))} of the noise.",
        paragraphs=[
            " ".join(
                f"{name} are {percent(part.share_of_vehicles)} of the traffic and make "
                f"{percent(part.share_of_energy)} of the noise."
                for name, part in told
            )
        ],
        charts=[_shares_chart([*every, *defective]), _curve_chart(curve)],
        tables=[
            Table("By category", headings, rows, "Each percentage is of all vehicles, or of all their noise."),
            Table(
                "The loudest vehicles",
                ["Vehicles", "Noise, %"],
                [[f"The loudest {percent(s)}", percentage(curve.energy_of_loudest(s))] for s in LOUDEST],
            ),
        ],
        method="Noise is the sound energy at each vehicle’s maximum: one that is 10 dB louder makes as much as ten "
        "others. A single very loud vehicle can move these shares.",
    )


def _cells(part: Part) -> list[Number]:
    return [Number(part.n, 0), Number(part.lave), percentage(part.share_of_vehicles), percentage(part.share_of_energy)]


def _shares_chart(parts: list[tuple[str, Part]]) -> Chart:
    rows = [(name, 100 * part.share_of_vehicles, 100 * part.share_of_energy) for name, part in parts]
    return Chart(
        "shares",
        "Share of the traffic, and of the noise",
        "Where the lower bar is the longer, a few vehicles make much of the noise. The defective ones are also "
        "counted in their categories.",
        "Two bars for each category. The table “By category” has the numbers.",
        Pairs(rows, "Category", ("Traffic", "Noise"), "Share, %"),
        rows_size(round(1.7 * len(rows))),
    )


def _curve_chart(curve: EnergyCurve) -> Chart:
    x, at_five = np.linspace(0, 1, 501), curve.energy_of_loudest(0.05)
    series = [
        Series("", 100 * x, 100 * np.interp(x, curve.vehicles, curve.energy)),
        Series("The loudest 5%", [5], [100 * at_five], "points"),
    ]
    alike = Series("If all were alike", [0, 100], [0, 100], look="faint")
    labels: dict[str, Any] = {"x_label": "The loudest vehicles, % of traffic", "y_label": "Their share of the noise, %"}
    return Chart(
        "energy",
        "How much the loudest make",
        "The steeper the start, the more is gained by dealing with a few vehicles.",
        f"The loudest 5% make {percent(at_five)}, and the loudest half {percent(curve.energy_of_loudest(0.5))}.",
        XY(series=series, guides=[alike], x_limits=(0, 100), y_limits=(0, 100), **labels),
    )


def timing_section(result: Result, timing: Timing | None) -> Section:
    question, loud, assessment = "When do the loud ones pass?", result.loud, result.assessment
    if obstacle := unrepresentative(assessment):
        return Section(question, reason(obstacle, assessment))
    assert loud is not None
    assert loud.per_1000_interval is not None
    overall = (
        f"Over the whole campaign, {decimal(loud.per_1000 or 0)} in 1,000 were loud ({decimal(loud.count, 0)} of "
        f"{loud.total:,}; 95% interval {span(loud.per_1000_interval)}). {loud_means(result)}"
    )
    if timing is None:
        return Section(question, "No vehicle here has a time, so hours and days cannot be compared.", [overall])
    hours = {hour: f"{hour:02}:00–{hour:02}:59" for hour in timing.by_hour}
    days = {day: calendar.day_name[day] for day in timing.by_weekday}
    hour, day = stands_out(timing.by_hour), stands_out(timing.by_weekday)
    when = [f"at {hours[hour]}"] if hour is not None else []
    when += [f"on {days[day]}s"] if day is not None else []
    answer = f"Loud vehicles are commonest {' and '.join(when)}."
    if not loud.count:
        answer = "None was loud."
    elif len(hours) == len(days) == 1:
        answer = "Only one hour of one day was surveyed, so there is nothing to compare."
    elif not when:
        answer = (
            f"No {'hour or day' if len(days) > 1 else 'hour'} that was surveyed has more of them than "
            "chance would give."
        )
    untimed = loud.total - timing.n
    shown_hours = list(hours)[:: 1 + len(hours) // 9]
    charts = [
        _rates_chart("hours", "By hour", timing.by_hour, "Hour of the day", {h: str(h) for h in shown_hours}, hours),
        _rates_chart(
            "weekdays", "By weekday", timing.by_weekday, "Day", {d: name[:3] for d, name in days.items()}, days
        ),
    ]
    return Section(
        question,
        answer,
        paragraphs=[overall],
        cautions=[f"{counted(untimed, 'vehicle has', 'vehicles have')} no time, and cannot be placed."] * bool(untimed),
        charts=[chart for chart in charts if chart],
        tables=[_rates_table("Hour", timing.by_hour, hours), _rates_table("Weekday", timing.by_weekday, days)],
    )


def _rates_table(heading: str, shares: Mapping[int, Share], names: Mapping[int, str]) -> Table:
    rows: list[Row] = [
        [names[key], Number(each.total, 0), Number(each.count, 0), Number(each.per_1000, 0, each.per_1000_interval)]
        for key, each in shares.items()
    ]
    return Table(f"Loud vehicles by {heading.lower()}", [heading, "Vehicles", "Loud", "Per 1,000 (95% interval)"], rows)


def _rates_chart(
    key: str,
    title: str,
    shares: Mapping[int, Share],
    x_label: str,
    ticks: Mapping[float, str],
    names: Mapping[int, str],
) -> Chart | None:
    estimates = [
        (at, each.per_1000 or 0, interval)
        for at, each in shares.items()
        if each.total >= FEWEST_VEHICLES and (interval := each.per_1000_interval)
    ]
    if len(estimates) < 2:
        return None
    return Chart(
        key,
        title,
        f"Bars are 95% intervals. A time with under {FEWEST_VEHICLES} vehicles is only in the table.",
        f"Loud vehicles per 1,000, {title.lower()}. The table has the numbers.",
        XY(
            series=[Series.of_estimates("", estimates)],
            x_label=x_label,
            y_label="Loud vehicles per 1,000",
            x_limits=(min(shares) - 0.5, max(shares) + 0.5),
            y_limits=(0, None),
            x_ticks=ticks,
            x_names={float(at): name for at, name in names.items()},
        ),
    )
