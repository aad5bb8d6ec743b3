"""The trend over a site's campaigns."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from assessment.display.charts.chart import Chart
from assessment.display.charts.lettering import legible
from assessment.display.charts.xy import XY, Series
from assessment.display.phrases import join_with_and
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.evaluation.change import CAUTIONS, MEASURES, SAMPLING_ONLY, NamedResult
from assessment.methods.comparison import FEWEST_CAMPAIGNS, Trend, trends
from assessment.methods.likeness import Difference, differences
from assessment.methods.measures import Measure
from assessment.methods.resampling import Interval
from assessment.methods.traffic import counts_of, unrepresentative


def trend_section(campaigns: Sequence[NamedResult]) -> Section:
    """A site's campaigns, the latest first."""
    question, latest = "Is there a trend?", campaigns[0]

    def unlike(side: NamedResult) -> list[Difference]:
        return differences(side.result.assessment, latest.result.assessment, (side.hours, latest.hours))

    usable = [
        (_in_years(side.result.dates), side)
        for side in campaigns
        if side.result.dates and not unrepresentative(side.result.assessment) and Difference.METER not in unlike(side)
    ]
    found = trends([(year, counts_of(s.result.assessment)) for year, s in usable], loud_dba=latest.result.loud_dba)
    lines = {measure: trend for measure, trend in found.items() if trend}
    if not lines:
        return Section(
            question,
            f"A trend needs {FEWEST_CAMPAIGNS} dated campaigns, each with a fair sample of the traffic and the same "
            "kind of readings.",
        )
    shown = [
        f"a {way} in {join_with_and(names)}"
        for way, sign in (("fall", -1), ("rise", 1))
        if (names := [MEASURES[each][1] for each, trend in lines.items() if trend.shown and sign * trend.per_year > 0])
    ]
    left_out = [side.name for side in campaigns if all(side is not used for _, used in usable)]
    cautions = dict.fromkeys(CAUTIONS[each] for _, side in usable if side is not latest for each in unlike(side))
    return Section(
        question,
        f"Over {len(usable)} campaigns, "
        + (f"the trend is {', and '.join(shown)}." if shown else "there is no clear trend."),
        cautions=[
            "These campaigns are left out because they are undated, too small or measured differently: "
            f"{join_with_and(left_out)}."
        ]
        * bool(left_out)
        + [*cautions],
        charts=[
            _trend_chart(measure, lines[measure], [side.name for _, side in usable])
            for measure in (Measure.LOUD, Measure.L50)
        ],
        tables=[_trend_table(lines, [side.name for _, side in usable])],
        method=f"The line is fitted to the campaigns, and those with more vehicles count for more. {SAMPLING_ONLY}",
    )


def _in_years(dates: tuple[date, date]) -> float:
    middle = dates[0] + (dates[1] - dates[0]) / 2
    return middle.year + (middle.timetuple().tm_yday - 0.5) / 365.25


def _trend_table(lines: dict[Measure, Trend], names: Sequence[str]) -> Table:
    def cell(measure: Measure, value: float, interval: Interval, **style: bool) -> Number:
        factor = MEASURES[measure][2]
        return Number(factor * value, interval=interval.times(factor), **style)

    def at(measure: Measure, campaign: int) -> Number:
        points = (cell(measure, p.value, p.interval) for p in lines[measure].points if p.campaign == campaign)
        return next(points, Number(None))

    order = lines[Measure.L50].points
    years = min(order[-1].year - order[0].year, 1)  # a rate a year would mislead over a shorter time
    rows: list[Row] = [[names[each.campaign], *(at(measure, each.campaign) for measure in lines)] for each in order]
    slopes = (cell(m, t.per_year * years, t.interval.times(years), signed=True) for m, t in lines.items())
    rows.append(["Change per year" if years == 1 else "Change, first to last", *slopes])
    return Table("Each campaign", ["Campaign", *(MEASURES[each][0] for each in lines)], rows, "With 95% intervals.")


def _trend_chart(measure: Measure, trend: Trend, names: Sequence[str]) -> Chart:
    heading, name, _ = MEASURES[measure]
    ends = [trend.points[0].year, trend.points[-1].year]
    years = range(math.floor(ends[0]), math.ceil(ends[1]) + 1)
    ticks: dict[float, str] = {year: str(year) for year in years[:: 1 + len(years) // 7]}
    if ends[1] - ends[0] < 1:
        ticks = {point.year: legible(names[point.campaign], 14) for point in (trend.points[0], trend.points[-1])}
    campaigns = Series.of_estimates("Campaigns", [(point.year, point.value, point.interval) for point in trend.points])
    series = [
        replace(campaigns, labels=[names[point.campaign] for point in trend.points]),
        Series("Trend", ends, [trend.at(year) for year in ends], look="second"),
    ]
    return Chart(
        f"trend-{measure}".replace("_", "-"),
        f"The trend in {name}",
        "Bars are 95% intervals.",
        "The table “Each campaign” has the numbers.",
        XY(
            series=series,
            x_label="Campaign",
            y_label=heading,
            y_limits=(0 if measure == Measure.LOUD else None, None),
            x_ticks=ticks,
            x_names={point.year: names[point.campaign] for point in trend.points},
        ),
    )
