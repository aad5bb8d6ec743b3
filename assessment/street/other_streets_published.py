"""A street's share of loud vehicles beside a trial in Geneva and the EPA's sites."""

from assessment.display.charts.chart import Chart
from assessment.display.charts.rows import Estimates, rows_size
from assessment.display.phrases import decimal, percent, stated_db
from assessment.display.section import Section
from assessment.methods.shares import loud_share
from assessment.methods.street.elsewhere import cars_and_motorcycles, loud_cars_and_motorcycles, share_exceeding
from assessment.methods.street.rates import Rate
from assessment.published import epa
from assessment.published.guidelines import GENEVA_DBA, GENEVA_FT, GENEVA_PER_1000, GENEVA_SOURCE, GENEVA_TWO_WHEELERS
from assessment.results.phrases import loud_means
from assessment.results.result import Result
from surveys.vocabulary.categories import BUILT_IN
from surveys.vocabulary.conditions import Flow


def geneva_section(result: Result) -> Section | None:
    if (share := share_exceeding(result.street, GENEVA_DBA, GENEVA_FT)) is None:
        return None
    interval, level = share.share_interval.times(1000), stated_db(GENEVA_DBA)
    here, there = f"{_in_1000(share.value)} of every 1,000", f"{GENEVA_PER_1000:g}"
    if not share.count:
        here, there = f"none of the {share.exposure:,.0f}", f"{there} of every 1,000"
    unsure = " The two are not clearly different." * (interval.low <= GENEVA_PER_1000 <= interval.high)
    cautions = ["One trial on four streets is a point of reference, not a standard."]
    if result.kinds_missed:
        cautions.append("Geneva counted every kind of vehicle, and this survey left some out.")
    return Section(
        "How does it compare with a modern city?",
        f"On this street, {here} vehicles exceeded {level}. In a Geneva trial, {there} did.{unsure}",
        [
            f"{_counted(share)} In Geneva, about {percent(GENEVA_TWO_WHEELERS)} of the loud ones were motorcycles or "
            "scooters."
        ],
        cautions=cautions,
        method=f"Both are judged at Geneva’s own threshold, {level} at {result.units.length(GENEVA_FT)}. Source: "
        f"{GENEVA_SOURCE}.",
    )


def epa_section(result: Result) -> Section | None:
    if (share := loud_cars_and_motorcycles(result.street, result.catalogue)) is None:
        return None
    theirs = [(site, loud_share(cars_and_motorcycles(site.counts, BUILT_IN), result.loud_dba)) for site in epa.sites()]
    rows = [(f"{site.code}, in {site.town[-2:]}", s.per_1000 or 0, s.per_1000_interval) for site, s in theirs]
    rows.sort(key=lambda row: -row[1])
    answer = (
        f"Of every 1,000 cars and motorcycles, {_in_1000(share.value)} were loud, compared with "
        f"{_in_1000(rows[-1][1] / 1000)} to {_in_1000(rows[0][1] / 1000)} at the EPA’s sites of 1978–80."
    )
    rows.insert(0, ("This street", 1000 * share.value, share.share_interval.times(1000)))
    plot = Estimates(rows, "Site", "Loud cars and motorcycles in 1,000")
    caption = f"{loud_means(result)} The bars are 95% intervals."
    from_a_stop = "The EPA’s vehicles were starting from a stop, and these were not."
    return Section(
        "How does it compare with the EPA’s sites?",
        answer,
        [f"{_counted(share)} Pickups count as cars. Trucks and buses are left out, since the EPA measured none."],
        cautions=[from_a_stop] * (result.assessment.flow != Flow.STOP),
        charts=[Chart("epa-sites", "This street and the EPA’s", caption, answer, plot, rows_size(len(rows)))],
        method=f"Source: {epa.CITATION}.",
    )


def _counted(share: Rate) -> str:
    low, high = share.share_interval.low, share.share_interval.high
    return (
        f"The count here was {share.count:,.0f} of {share.exposure:,.0f} (95% interval: {_in_1000(low)} to "
        f"{_in_1000(high)} in 1,000)."
    )


def _in_1000(fraction: float) -> str:
    return decimal(1000 * fraction, int(0 < fraction < 0.002))
