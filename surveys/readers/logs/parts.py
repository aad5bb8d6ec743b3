"""From a log's sheets to the rows of one monitor, with their levels and their clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from surveys.readers.blocks import split_blocks
from surveys.readers.cells import Column, Floats
from surveys.readers.facts import fact_columns
from surveys.readers.findings import Findings, Inquiry
from surveys.readers.limits import MAX_SAMPLES, TooManyRows, too_large
from surveys.readers.logs.clocks import Clock, read_clock, step_in_titles
from surveys.readers.logs.columns import WHOLE_HOUR, ask_for_time, holds_whole_hours, make_plan
from surveys.readers.logs.headings import titles_of
from surveys.readers.logs.levels import CodedLevels
from surveys.readers.logs.marks import is_mark_column
from surveys.readers.logs.pivot import few_texts, find_quantities, pivoted, sample_of, value_column
from surveys.readers.logs.plan import TIMING_FIELDS, Plan
from surveys.readers.logs.result import PERCENTILES, SERIES, any_level
from surveys.readers.logs.rows import sample_rows
from surveys.readers.logs.sources import find_sources, possible_sources, run_at_once, with_sources_joined
from surveys.readers.sites import Part, choose_part
from surveys.readers.tables import Header, SourceTable

# With room for titles, summaries and blank rows.
MAX_ROWS = MAX_SAMPLES + 100_000


@dataclass(frozen=True, eq=False)
class MonitorRows:
    """The samples of the one monitor that is read."""

    part: Part
    findings: Findings
    parsed: CodedLevels
    clock: Clock


def plan_table(headers: Sequence[Header], inquiry: Inquiry) -> tuple[Plan, SourceTable | None]:
    """The plan, and the table that it is for. There is none while a column is open."""
    header, chosen = headers[0], inquiry.choices.columns
    read = partial(_read_columns, headers)
    plan, table = make_plan(header.sample, titles_of(header), chosen, read), None
    if plan.headings(*TIMING_FIELDS) and (values := value_column(plan)):
        table = read([*_wanted(header, plan), values])
        others = [heading for heading in table.headings if heading in plan.free and heading != values]
        if found := find_quantities(few_texts(table, others), values):
            table = wide = pivoted(split_blocks(table, table[values].filled())[0], found, plan, inquiry)
            chosen = {name: heading for name, heading in chosen.items() if heading not in (found.names, found.values)}
            plan = make_plan(sample_of(wide), plan.titles, chosen, lambda headings: _only(wide, headings))
    if not plan.headings(*TIMING_FIELDS) and not (header.block.stating("end") or step_in_titles(plan.titles)):
        ask_for_time(plan)
    plan.report(inquiry)
    if inquiry.questions and (plan.questions or table is None):
        return plan, None
    if not plan.headings(*SERIES):
        return plan, None
    return plan, _with_hours_as_times(read(_wanted(header, plan)) if table is None else table, plan)


def choose_rows(whole: SourceTable, header: Header, plan: Plan, inquiry: Inquiry) -> MonitorRows | None:
    """None if no row is a sample."""
    parsed = _parse(whole, plan)
    records, moved = sample_rows(whole, header, plan, parsed)
    whole, titles = split_blocks(whole, records)
    records &= ~titles
    if not records.any():
        return None
    if not records.all():
        parsed = parsed.take(records)

    # The times of all the rows show the monitors. What is found on the way counts only if all are then read.
    findings = Findings(whole.take(records), Inquiry(inquiry.choices))
    good = np.isfinite(any_level(parsed))
    clock = read_clock(plan, good, findings)
    good = good & ~findings.bad
    sources = find_sources(findings.table, clock, good, parsed, plan)
    whole, heading = with_sources_joined(whole, sources)

    def may_pool(names: Column) -> bool:
        shown = slice(None) if len(names) == len(good) else ~findings.table.hidden
        at_once = run_at_once(names.distinct[1][good[shown]], clock.times[shown][good[shown]])
        return not at_once and plan.columns.get("distance_ft") not in sources

    part = choose_part(whole, records, heading, inquiry, may_pool=may_pool)
    if sources and sources[0] not in plan.columns.values():
        plan.columns["site"] = sources[0]
    moved = moved[records]
    if len(part.table) == len(findings.table):
        findings.questions[:0], findings.answers[:0] = inquiry.questions, inquiry.answers
        findings.notes[:0] = inquiry.notes
    else:
        moved = moved[np.isin(_places(findings.table), _places(part.table))]
        findings, parsed = Findings(part.table, inquiry), _parse(part.table, plan)
        clock = read_clock(plan, np.isfinite(any_level(parsed)), findings)
        plan.sample = {**plan.sample, **sample_of(part.table)}  # a column of units may differ between the parts

    findings.reject(
        moved, "", "This row is in a second table with different headings. Move that table to a separate file."
    )
    for beyond in (each for each in _first_beyond_headings(header) if each in findings.table.columns):
        split = "This row has more cells than there are headings. Write 67,4 as 67.4, or put it in quotation marks."
        findings.reject(findings.table[beyond].where(lambda text: text.strip().isdigit()), "", split)
    return MonitorRows(part, findings, parsed, clock)


def _parse(table: SourceTable, plan: Plan) -> CodedLevels:
    return CodedLevels.parse(
        {name: table[plan.columns[name]] for name in (*SERIES, *PERCENTILES) if name in plan.columns}
    )


def _places(table: SourceTable) -> Floats:
    return np.asarray(table.sheets * 2.0**32 + table.rows)


def _wanted(header: Header, plan: Plan) -> list[str]:
    """The first two columns hold the titles and the summaries' labels."""
    beside = [*fact_columns(plan.free), *filter(is_mark_column, plan.free), *possible_sources(plan)]
    return [*list(header.sample)[:2], *plan.columns.values(), *beside, *_first_beyond_headings(header)]


def _read_columns(headers: Sequence[Header], headings: Sequence[str]) -> SourceTable:
    try:
        return SourceTable.stacked([header.table(headings) for header in headers])
    except TooManyRows:
        raise too_large(f"{MAX_SAMPLES:,} samples") from None


def _only(table: SourceTable, headings: Sequence[str]) -> SourceTable:
    return replace(table, columns={heading: table[heading] for heading in headings})


def _with_hours_as_times(table: SourceTable, plan: Plan) -> SourceTable:
    for heading in plan.headings("time", "end_time"):
        if holds_whole_hours(heading, plan.sample[heading]):
            texts, codes = table[heading].distinct
            times = [f"{int(text):02}:00" if WHOLE_HOUR.fullmatch(text) else text for text in texts]
            table = replace(table, columns={**table.columns, heading: Column(times, codes)})
    return table


def _first_beyond_headings(header: Header) -> list[str]:
    """Where a decimal comma would spill to, in a file that commas separate."""
    width = max((at + 1 for at, heading in enumerate(header.written) if heading), default=0)
    return list(header.sample)[width : width + 1] if width and header.sheet.separator == "," else []
