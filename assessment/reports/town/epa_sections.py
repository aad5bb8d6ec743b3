"""The EPA method at all of a jurisdiction's sites: what it found, and what each could gain."""

from collections.abc import Sequence

from assessment.display.charts.chart import Chart
from assessment.display.charts.rows import Estimates, rows_size
from assessment.display.phrases import capitalize_first, db, join_with_and, whose
from assessment.display.section import Section
from assessment.display.table import Link, Number, Row, Table
from assessment.epa.charts import bands
from assessment.epa.explanations import two_bands
from assessment.epa.findings import SMALLEST_GAIN_DB
from assessment.methods.baseline import Baselines
from assessment.models import Summary
from assessment.reports.town.patrol import MOST_CHARTED, MOST_NAMED
from assessment.reports.town.ranking import Ranking
from surveys.vocabulary.categories import LIGHT
from surveys.vocabulary.details import count_of


def _finding(summary: Summary) -> str:
    return summary.found.label + " (tentative)" * summary.tentative


def band_chart(summaries: Sequence[Summary], baselines: Baselines) -> Chart | None:
    baseline = baselines.for_group(LIGHT)
    points = [
        bands.Point(each.site.name, each.l50_non_dba, each.dm_minus_non_db, each.indicative, code=each.site.code)
        for each in sorted(summaries, key=lambda each: each.site.code)
        if each.l50_non_dba is not None and each.dm_minus_non_db is not None
    ]
    if baseline is None or not points:
        return None
    missing = len(summaries) - len(points)
    return Chart(
        "sites",
        f"The sites against {whose(baselines.name)} band",
        "Higher means that the defective cars stand out more. Farther right means louder normal cars, which suggests "
        f"hard driving. Each diamond is a site, and a hollow one is only indicative. {two_bands(baselines.name)}"
        + f" {count_of(missing, 'site has', 'sites have')} no point on this chart."
        * bool(missing),
        f"{count_of(len(points), 'site')} by L50 (NON) and Lave (D/M) − Lave (NON).",
        bands.Bands(baseline, bands.DM, points, name_baseline_sites=False),
    )


def findings_section(ranking: Ranking, baselines: Baselines) -> Section:
    assessed = [each for each in ranking.summaries if each.finding]
    rows: list[Row] = [
        [
            Link.to(each.site.get_absolute_url(), f"{each.site.name} ({each.site.code})"),  # the chart may use a code
            each.campaign,
            _finding(each)
            + " (quiet vehicles were not recorded)" * each.loud_only
            + " (estimated from a listening sample)" * each.estimated,
            Number(each.vehicles, 0),
            Number(each.l50_dba),
        ]
        for each in assessed
    ]
    headings = ["Site", "Campaign", "Finding", "Vehicles", "L50, dB"]
    return Section(
        "What does the EPA method find?",
        _how_many_call_for_a_look(assessed),
        charts=[chart] if (chart := band_chart(assessed, baselines)) else [],
        tables=[Table("Each site’s latest campaign", headings, rows)] if rows else [],
    )


def _how_many_call_for_a_look(assessed: Sequence[Summary]) -> str:
    """A site with no verdict has not been cleared."""
    loud = sum(each.found.tone == "loud" for each in assessed)
    without = sum(each.found.tone == "open" for each in assessed)
    if without == len(assessed):
        return "The method gives no verdict at any site yet."
    calls = count_of(loud, "calls", "call") if loud else "none calls"
    rest = f" The method gives no verdict at {without:,} of them." * bool(without)
    return f"Of {count_of(len(assessed), 'site')} assessed, {calls} for a closer look.{rest}"


def gain_section(ranking: Ranking) -> Section:
    question, summaries = "By the EPA method, which site has the most to gain?", ranking.summaries
    ranked = sorted(((each.gain_db, each) for each in summaries if each.gain_db is not None), key=lambda pair: -pair[0])
    if not ranked:
        return Section(question, "No site has enough data for this ranking.")
    if ranked[0][0] < SMALLEST_GAIN_DB:
        return Section(question, f"No site with enough data would gain as much as {db(SMALLEST_GAIN_DB)}.")
    (gain_db, first), *rest = ranked
    top = first.gain_interval
    rivals = [ranking.name(each) for gain, each in rest if top and (each.gain_high_db or gain) >= top.low]
    named = join_with_and(rivals) if len(rivals) <= MOST_NAMED else count_of(len(rivals), "other site")
    lead = f", but the data cannot rule out {named}" if rivals else ", clearly more than any other site" * bool(rest)
    if top is None:
        lead = ", but with too few defective vehicles to be sure"
    rows: list[Row] = [
        [
            ranking.link(each),
            Number(gain, interval=each.gain_interval),
            _finding(each),
            capitalize_first(each.gain_doubt),
        ]
        for gain, each in ranked
    ]
    charted = [(ranking.name(each), gain, each.gain_interval) for gain, each in ranked[:MOST_CHARTED]]
    chart = Chart(
        "ranking",
        "Possible gain at each site" if len(ranked) == len(charted) else f"The {MOST_CHARTED} largest possible gains",
        "Bars are 95% intervals: where two overlap, the order is uncertain. A hollow point has too few defective "
        "vehicles for an interval.",
        "The sites in order of possible gain. The table has the numbers.",
        Estimates(charted, "Site", "Possible gain, dB"),
        rows_size(round(1.6 * len(charted))),
    )
    table = Table("Possible gains", ["Site", "Gain, dB (95% interval)", "Finding", "Note"], rows)
    unranked = sum(bool(each.finding) for each in summaries) - len(ranked)
    return Section(
        question,
        f"{ranking.name(first)} has the most to gain, about {db(gain_db)}{lead}.",
        [_why_first(first)],
        cautions=[f"At {ranking.name(first)}, {first.gain_doubt}."] * bool(first.gain_doubt)
        + [f"The gain cannot be estimated at {count_of(unranked, 'other site')}."] * bool(unranked),
        charts=[chart] * bool(rest),
        tables=[table.without_blank_columns()],
        method="The possible gain is how far the average level would drop if exhausts were repaired and the driving "
        "were typical. It does not consider how many people live along each street.",
    )


def _why_first(first: Summary) -> str:
    facts = [f"Its finding is “{_finding(first)}”."]
    if first.defective is not None and first.vehicles and first.estimated:
        facts.append(f"An estimated {first.defective:,} of its {first.vehicles:,} vehicles were defective or modified.")
    elif first.defective is not None and first.vehicles:
        facts.append(
            f"Of its {count_of(first.vehicles, 'vehicle')}, {first.defective:,} sounded defective or modified."
        )
    repairs_db = first.repair_gain_db or 0
    gains = {"repairs": repairs_db, "gentler driving": (first.gain_db or 0) - repairs_db}
    parts = [f"{db(gain_db)} from {remedy}" for remedy, gain_db in gains.items() if round(gain_db, 1)]
    return " ".join([*facts, f"It would gain {join_with_and(parts)}."])
