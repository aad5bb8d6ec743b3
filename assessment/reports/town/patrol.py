"""Where and when the loud vehicles are commonest, among all of a jurisdiction's sites."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.charts.rows import Estimates, rows_size
from assessment.display.phrases import capitalize_first, db, join_with_and, stated_db
from assessment.display.section import Section
from assessment.display.street_phrases import every, kind_noun
from assessment.display.table import Number, Row, Table
from assessment.methods.street.standing import BRIEF_MINUTES, FEWEST_FOR_A_SHARE, PartOfWeek, Standing
from assessment.methods.street.triggers import TRIGGER_LEEWAY_DB
from assessment.methods.street.worst_hours import LEAST_WATCHED_HOURS
from assessment.models import Summary
from assessment.models.summaries import KINDS_LEFT_OUT
from assessment.reports.town.entries import Entry, rate_number, share_number, written_rank
from assessment.reports.town.ranking import Ranking
from assessment.street.headline import FEWEST_FOR_A_RATE
from surveys.accounts.models import Jurisdiction
from surveys.vocabulary.categories import UNCLASSIFIED, Catalogue
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

QUESTION = "Where and when should a patrol go?"
MOST_CHARTED = 15
MOST_NAMED = 3
NEEDED = f"A site needs at least {BRIEF_MINUTES} minutes of time watched, or a survey of {FEWEST_FOR_A_SHARE} vehicles."
ORDER = (
    f"Sites are ranked by the low end of their 95% interval, so a short watch counts for less. {NEEDED} "
    "A rank such as “2 to 4” means that the intervals overlap, and the order is uncertain."
)


def patrol_answer(ranking: Ranking, town: Jurisdiction) -> Section:
    """In words alone."""
    level, first = stated_db(ranking.level.raised_dba or town.loud_dba), ranking.first
    unfit = [each for each in ranking.summaries if each.standing == Standing.UNFIT]
    cautions = [f"The readings at {_named(ranking, unfit)} are not suitable for comparison."] * bool(unfit)
    if brief := [each for each in ranking.unranked if each.is_brief and each.has_too_little]:
        cautions.insert(0, f"The time watched at {_named(ranking, brief)} is too short for a rank.")
    loud = [each for each in ranking.summaries if each.standing >= Standing.COUNT]
    peers = ranking.peers(first) if first else {}
    if apart := [each for each in loud if each not in peers and each not in brief]:
        also = "also " * bool(first)
        cautions.insert(0, f"{_named(ranking, apart)} {also}had loud vehicles, but no hourly rate to compare.")
    if first is None:
        if not loud and (quiet := [*ranking.by_rate, *ranking.by_share]):
            answer = f"No site needs a patrol: nothing reached {level} in the time watched at {_named(ranking, quiet)}."
            return Section(QUESTION, answer, cautions=[*cautions, *_kinds_left_out(ranking, quiet)])
        if any(each.has_too_little for each in ranking.unranked):
            advice = "Watch longer" if brief else "Enter the time watched, or measure more,"
            return Section(QUESTION, f"{advice} before choosing. {NEEDED}", cautions=cautions)
        answer = f"No site {'with loud vehicles ' * bool(loud)}has measurements to rank yet."
        return Section(QUESTION, answer, cautions=cautions)
    return Section(
        QUESTION,
        _where_and_when(ranking, first, level, town.units),
        [_how_sure(ranking, first, town.units)],
        cautions=cautions,
    )


def patrol_section(ranking: Ranking, town: Jurisdiction, catalogue: Catalogue) -> Section:
    """With its evidence. The summaries must have their week's hours."""
    section, first, units = patrol_answer(ranking, town), ranking.first, town.units
    tables = [
        _rates_table(ranking, units),
        *([_same_hours_table(ranking, first, units)] if first and first.watched_by_week_hour else []),
        _shares_table(ranking),
        _unranked_table(ranking, units),
    ]
    return replace(
        section,
        paragraphs=[*section.paragraphs, _who(ranking, first, catalogue)] if first else [],
        charts=[_chart(ranking, first)] if first and len(ranking.peers(first)) > 1 else [],
        tables=[table for table in tables if table.rows],
        method=ORDER * (len(ranking.ranks) > 1),
    )


def _named(ranking: Ranking, summaries: Sequence[Summary]) -> str:
    names = [ranking.name(each) for each in summaries[: MOST_NAMED + (len(summaries) == MOST_NAMED + 1)]]
    more = len(summaries) - len(names)
    return join_with_and(names + [f"{more:,} other sites"] * bool(more))


def _when(entry: Entry) -> str:
    """The hours that its rate is of, or "" if they are all hours or not known."""
    return entry.worst_hours or entry.part_of_week * (entry.summary.part_of_week != PartOfWeek.DAY_AND_NIGHT)


def _where_and_when(ranking: Ranking, first: Summary, level: str, units: Units) -> str:
    name, entry, n = ranking.name(first), Entry(first, units), first.n_loud or 0
    noun, verb = ("loud event", "occurred") if first.n_unidentified else ("vehicle", "passed")
    if first.standing == Standing.SHARE:
        hours = "It was watched too briefly to choose the hours." if first.is_brief else "The hours are not known."
        return f"{name}: {entry.figure} vehicles reached {level}. {hours}"
    where = ", ".join(filter(None, [name, _when(entry)]))
    if n < FEWEST_FOR_A_RATE and not ranking.level.raised_dba:
        return f"No site had many loud vehicles. At {name}, {count_of(n, noun)} reached {level} in {entry.watched}."
    return f"{where}: a {noun} of {level} or more {verb} {every(ranking.level.peak(first)[0] or 0)}."


def _how_sure(ranking: Ranking, first: Summary, units: Units) -> str:
    peers, rivals, level = ranking.peers(first), ranking.rivals(first), ranking.level
    set_higher = [each for each in peers if level.from_dba(each) > level.from_dba(first) + TRIGGER_LEEWAY_DB]
    sentences = []
    if len(rivals) == 1 and first.standing == Standing.RATE and (when := _when(Entry(rivals[0], units))):
        sentences.append(f"{ranking.name(rivals[0])} ({when}) may be as bad: the data cannot tell them apart.")
    elif rivals:
        sentences.append(f"{_named(ranking, rivals)} may be as bad: the data cannot tell them apart.")
    elif len(peers) > 1:
        whole = [each for each in peers if not each.may_be_more and each.omissions <= first.omissions]
        others = _named(ranking, [each for each in whole if each != first and each not in set_higher])
        hours = ", in the hours watched there" * (first.standing == Standing.RATE)
        sentences.append(f"That is clearly more than at {others}{hours}." if others else "")
    if unsure := [each for each in peers if each.may_be_more and each != first and each not in rivals]:
        sentences.append(f"Fewer were recorded at {_named(ranking, unsure)}, where a log may have missed some.")
    sentences += _kinds_left_out(ranking, [each for each in peers if each.omissions > first.omissions])
    sentences += level.sentences(partial(_named, ranking))
    if first.standing == Standing.RATE:
        sentences.append(f"{ranking.name(first)} was watched for {Entry(first, units).watched}.")
        if first.part_of_week == PartOfWeek.DAY_AND_NIGHT and not first.worst_hours:
            sentences.append("No hours stood out there.")
    return " ".join(filter(None, sentences))


def _kinds_left_out(ranking: Ranking, summaries: Sequence[Summary]) -> list[str]:
    return [
        f"At {_named(ranking, sites)}, {kinds} were not counted, so there may be more."
        for kinds in KINDS_LEFT_OUT.values()
        if (sites := [each for each in summaries if each.kinds_left_out == kinds])
    ]


def _who(ranking: Ranking, first: Summary, catalogue: Catalogue) -> str:
    known = [(kind, n) for kind, n in first.loud_by_kind if kind != UNCLASSIFIED and n > 1][:MOST_NAMED]
    kinds = join_with_and([f"{n:,} were {kind_noun(kind, catalogue)}" for kind, n in known])
    loudest = f"The loudest at {ranking.name(first)} was {db(first.loudest_dba or 0)}."
    return f"{loudest} Of its {first.n_loud:,} loud ones, {kinds}." if kinds else loudest


def _an_hour(ranking: Ranking) -> str:
    return f"{capitalize_first(ranking.level.vehicles)}{',' * bool(ranking.level.raised_dba)} an hour"


def _chart(ranking: Ranking, first: Summary) -> Chart:
    peers, by_rate = ranking.peers(first), first.standing == Standing.RATE
    rows = [
        (ranking.name(each), (ranking.level.peak(each)[0] if by_rate else each.loud_per_1000) or 0, interval)
        for each, interval in list(peers.items())[:MOST_CHARTED]
    ]
    vehicles = capitalize_first(ranking.level.vehicles)
    return Chart(
        "loud",
        f"{vehicles} at each site" if len(rows) == len(peers) else f"{vehicles} at the first {len(rows)} sites",
        "Bars are 95% intervals: where two overlap, the order is uncertain."
        + " Each rate is for that site’s worst hours, or for all the time watched if no hours stood out." * by_rate,
        "The sites in order of their loud vehicles. The table has the numbers.",
        Estimates(rows, "Site", _an_hour(ranking) if by_rate else "Loud vehicles per 1,000"),
        rows_size(round(1.6 * len(rows))),
    )


def _rates_table(ranking: Ranking, units: Units) -> Table:
    entries = [Entry(each, units) for each in ranking.by_rate]
    rows: list[Row] = [
        [
            ranking.link(each),
            written_rank(ranking.ranks[each.pk]),
            rate_number(*ranking.level.peak(each)),
            capitalize_first(entry.worst_hours) or "All those watched",
            entry.watched + (f", {each.surveyed_on:%b %Y}" if each.surveyed_on and not each.since else ""),
            Number(each.n_loud, 0),
            replace(share_number(each), interval=None),
        ]
        for entry, each in zip(entries, ranking.by_rate, strict=True)
    ]
    notes = []
    if brief := [each for each in ranking.by_rate if (each.worst.rate if each.worst else each).dispersion is None]:
        notes.append(
            f"At {_named(ranking, brief)}, too few days were watched for the interval to allow for how one day "
            "differs from the next."
        )
    if unheard := [each for each in ranking.by_rate if each.n_unidentified]:
        notes.append(f"At {_named(ranking, unheard)}, the count includes peaks in a log that nobody has identified.")
    if short := [each for each in ranking.by_rate if each.may_be_more]:
        notes.append(f"At {_named(ranking, short)}, a log may have missed some, so the rate and the rank may be low.")
    if high := [each for each in ranking.by_rate if ranking.level.is_short(each)]:
        notes.append(f"At {_named(ranking, high)}, the camera’s trigger may make the rate too low.")
    if ranking.level.raised_dba:
        notes.append("The last two columns count all the loud vehicles that were recorded.")
    headings = ["Site", "Rank", "An hour (95% interval)", "In which hours", "Watched for", "Total loud", "Per 1,000"]
    return Table(_an_hour(ranking), headings, rows, " ".join(notes))


def _same_hours_table(ranking: Ranking, first: Summary, units: Units) -> Table:
    """It has no rows unless another site can be set beside the first, or is known to have missed its hours."""
    week_hours = first.worst.week_hours if first.worst else np.flatnonzero(first.watched_by_week_hour)
    counted = {
        each: np.array([each.watched_by_week_hour, ranking.level.by_week_hour(each)])[:, week_hours]
        .sum(axis=1)
        .tolist()
        for each in ranking.by_rate
        if each.watched_by_week_hour
    }
    rows: list[Row] = [
        [ranking.link(each), Number(hours), Number(loud, 0), rate_number(loud / hours)]
        for each, (hours, loud) in counted.items()
        if hours >= LEAST_WATCHED_HOURS
    ]
    missed = [each for each, (hours, _) in counted.items() if hours < LEAST_WATCHED_HOURS and each != first]
    note = f"These sites were not watched in those hours, so they may be as bad then: {_named(ranking, missed)}."
    when = Entry(first, units).worst_hours or f"those watched at {ranking.name(first)}"
    raised_dba = ranking.level.raised_dba
    headings = ["Site", "Hours watched", f"{stated_db(raised_dba)} or more" if raised_dba else "Loud", "An hour"]
    return Table(f"In the same hours: {when}", headings, rows * (len(counted) > 1), note * bool(missed))


def _shares_table(ranking: Ranking) -> Table:
    rows: list[Row] = [
        [
            ranking.link(each),
            written_rank(ranking.ranks[each.pk]),
            share_number(each),
            Number(each.n_loud, 0),
            Number(each.loudest_dba),
        ]
        for each in ranking.by_share
    ]
    return Table(
        "Loud vehicles per 1,000, where the time watched is short or not known",
        ["Site", "Rank", "Per 1,000 (95% interval)", "Total loud", "Loudest, dB"],
        rows,
        "These are ranked only among themselves. A busy street with a small share may still have more loud vehicles "
        "an hour.",
    )


def _unranked_table(ranking: Ranking, units: Units) -> Table:
    rows: list[Row] = [[ranking.link(each), Entry(each, units).label] for each in ranking.unranked]
    return Table("Sites that cannot be ranked", ["Site", "What is known"], rows)


def needs_section(ranking: Ranking, units: Units) -> Section:
    question, summaries = "Which sites need more data?", ranking.summaries
    rows: list[Row] = [[ranking.link(each), Entry(each, units).figure, each.need] for each in summaries if each.need]
    if not rows:
        return Section(question, "None. Every site has enough data." if summaries else "There are no sites yet.")
    return Section(
        question,
        f"{len(rows):,} of {count_of(len(summaries), 'site')} would benefit from more data.",
        tables=[Table("What each needs", ["Site", "Loud vehicles", "Need"], rows)],
    )
