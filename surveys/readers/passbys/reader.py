"""Read a file of passbys: find its table, settle its columns, then read each of them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from surveys.readers.blocks import split_blocks
from surveys.readers.cells import Column, Ints, blank_column
from surveys.readers.choices import NO_CHOICES, Choices
from surveys.readers.facts import read_meter, refuse_unsaved, settle_facts
from surveys.readers.findings import Findings, Inquiry
from surveys.readers.lexicon import mark
from surveys.readers.limits import MAX_VEHICLES, too_large
from surveys.readers.notes import Note
from surveys.readers.passbys import doubts
from surveys.readers.passbys.columns import Planner, judge_headings
from surveys.readers.passbys.corrections import read_corrections, split_corrections
from surveys.readers.passbys.exclusions import read_exclusions
from surveys.readers.passbys.intervals import true_edges
from surveys.readers.passbys.labels import EXHAUSTS, Categories, read_categories, read_exhausts, read_visibly
from surveys.readers.passbys.levels import Levels, meter_of_levels, read_levels
from surveys.readers.passbys.microphones import read_microphones
from surveys.readers.passbys.origins import read_entry_ids
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.readings import read_passby_rows
from surveys.readers.passbys.result import FIELDS, PassbyFile
from surveys.readers.passbys.rows import vehicle_rows, without_dittos
from surveys.readers.passbys.selection import settle_cameras_peak
from surveys.readers.passbys.speeds import read_speeds
from surveys.readers.passbys.text_rows import check_text_rows
from surveys.readers.passbys.ticks import with_ticks_joined
from surveys.readers.result import reported
from surveys.readers.sheets import choose_sheets, layout_of, open_sheets
from surveys.readers.sites import Part, choose_part, find_site_column
from surveys.readers.tables import Header, SourceTable, find_header
from surveys.readers.times import Times, read_times
from surveys.vocabulary.categories import BUILT_IN, Catalogue
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA, MeterSettings

# With room for titles, totals and blank rows.
MAX_ROWS = MAX_VEHICLES + 100_000


def read_passbys(
    data: bytes,
    *,
    choices: Choices = NO_CHOICES,
    catalogue: Catalogue = BUILT_IN,
    time_zone: str | None = "UTC",
    details: bool = True,
    pool_sites: bool = False,
) -> PassbyFile:
    """Read a text file or a workbook. Times that give no UTC offset are in `time_zone`.

    With None for that, every time is taken as its clock showed it, unless the file shows a change of the clocks.
    Without `details`, what only emission curves need is not read, and so cannot be at fault. `pool_sites`
    is for a method that takes all sites together.
    Raises UnreadableFile only where there is no table at all, or it is over a limit.
    """
    inquiry = Inquiry(choices)
    headers = [find_header(sheet, judge_headings) for sheet in open_sheets(data, max_rows=MAX_ROWS)]
    chosen = choose_sheets(headers, inquiry)
    table = SourceTable.stacked([each.table() for each in chosen]).numbered(as_typed=choices.typed)
    categories = Categories(catalogue, choices)
    sample = {each: chosen[0].sample.get(each, ()) for each in table.headings}
    plan = Planner(sample, inquiry, categories, details=details).make_plan()
    table = with_ticks_joined(table, sample, plan, categories, inquiry)
    part = _vehicles_at_site(table, plan, categories, inquiry, pool=pool_sites)

    findings = Findings(part.table, inquiry)
    refuse_unsaved(findings, plan.taken - {*plan.headings("notes"), *plan.doubted})
    meter = read_meter(findings, plan.levels[0], meter_of_levels(plan, findings)) if plan.levels else plan.meter
    meter = settle_cameras_peak(meter, plan, findings)
    check_text_rows(chosen[0], plan, findings)
    doubts.check_other_tables(chosen[0], plan, findings)
    times = read_times(findings, plan.headings("time", "date"), time_zone, infer_zone=True)
    rows, levels = _read_rows(chosen[0], plan, categories, times, meter, findings)
    microphones = read_microphones(plan, findings, details=details)
    if microphones.of_row is not None:
        rows["microphone"] = microphones.of_row
    passbys = read_passby_rows(rows, ~levels.in_tally, microphones, plan, meter.weighting, findings, details=details)
    passbys, corrections = split_corrections(passbys)
    tallies = _tallies(rows, levels, plan, findings)

    if len(passbys) + tallies["count"].sum() > MAX_VEHICLES:
        raise too_large(f"{MAX_VEHICLES:,} vehicles")
    has_taps = "tapped" in passbys and passbys["tapped"].any()  # their levels are to come from a log
    if not (findings.questions or has_taps or corrections) and tallies.empty and passbys["lmax_dba"].isna().all():
        findings.refuse("No row holds a usable level. Check that this is the right file, sheet and column.")
    facts = settle_facts(
        findings,
        site=part.name,
        days=times.days_without_times(findings.usable),
        distance_ft=microphones.found[microphones.reference].position.distance_ft,
        meter=meter,
    )
    columns = {name: plan.columns[name] for name in FIELDS if name in plan.columns}
    return PassbyFile(
        passbys=passbys,
        tallies=tallies,
        microphones=microphones.found,
        reference=microphones.reference,
        looks_like_log=plan.looks_like_log,
        corrections=corrections,
        zone=times.zone,
        facts=facts,
        layout=layout_of(
            headers,
            chosen,
            headings=table.headings,
            columns=columns,
            timing=plan.timing.feet,
            sites=part.sites,
            site=part.site,
        ),
        **reported(findings),
    )


def _vehicles_at_site(table: SourceTable, plan: Plan, categories: Categories, inquiry: Inquiry, *, pool: bool) -> Part:
    if not plan.levels:
        return Part(table.take(slice(0)))
    # Where rows share a vehicle's key, a "Location" is more likely that of a microphone.
    of_microphones = {"vehicle_key", "distance_ft"} <= plan.columns.keys()
    free = [each for each in table.headings if each not in plan.taken]
    if "site" not in inquiry.choices.columns and (heading := find_site_column(table, free, strictly=of_microphones)):
        plan.columns["site"] = heading
    table = without_dittos(table, plan)
    vehicles, totals = vehicle_rows(table, plan, categories)
    table, titles = split_blocks(table, vehicles)
    if (totals := totals & ~titles).any():
        inquiry.note(Note.TOTALS_LEFT_OUT, rows=table.name_rows(totals))
    return choose_part(table, vehicles & ~titles, plan.columns.get("site"), inquiry, pool=pool)


def _read_rows(
    header: Header, plan: Plan, categories: Categories, times: Times, meter: MeterSettings, findings: Findings
) -> tuple[pd.DataFrame, Levels]:
    table, heading_of = findings.table, plan.columns.get
    levels = read_levels(plan, meter.weighting, findings)
    doubts.check_slipped_levels(levels, plan, findings)
    doubts.check_calibrations(levels.start, plan, findings)
    category = read_categories(heading_of("category"), categories, findings, in_tally=levels.in_tally)
    exhaust, visibly = read_exhausts(heading_of("exhaust"), findings)
    visibly |= read_visibly(heading_of("visibly"), findings)
    speeds = read_speeds(heading_of("speed_mph"), findings)
    doubts.check_foot(levels.start, plan, findings)
    doubts.check_repeats(times.moments, levels, plan, findings)
    doubts.check_uncounted_tally(levels.start, plan, findings)

    rows = pd.DataFrame(
        {
            "row": table.rows,
            "time": times.timestamps,
            "category": _categorical(category, categories.codes),
            "exhaust": _categorical(exhaust, [each.value for each in EXHAUSTS]),
            "visibly": visibly,
            "lmax_dba": levels.start,
            "speed_mph": speeds,
            "notes": _strings(_notes(header, plan, table)),
            "exclusion_reason": _strings(read_exclusions(plan, findings)),
        },
        copy=False,
    )
    if "entry_id" in plan.columns:
        rows["entry_id"] = read_entry_ids(plan.columns["entry_id"], findings)
        rows = rows.assign(**read_corrections(plan, findings))
    if "tapped" in plan.columns:
        rows["tapped"] = table[plan.columns["tapped"]].where(lambda text: mark(text) == "yes")
    return rows, levels


def _tallies(rows: pd.DataFrame, levels: Levels, plan: Plan, findings: Findings) -> pd.DataFrame:
    """One row for each count above zero. The empty intervals still show how the tally was laid out."""
    at = np.flatnonzero(levels.in_tally & findings.usable)
    start, end = levels.start[at], levels.end[at]
    at = at[(start >= LOWEST_DBA) & (start <= end) & (end <= HIGHEST_DBA)]
    start, end = levels.start[at], levels.end[at]
    surveys = findings.table[plan.columns["survey"]].take(at) if "survey" in plan.columns else blank_column(len(at))
    low, high = true_edges(start, end, surveys.distinct[1])
    intervals = rows.iloc[at][["row", "category", "exhaust"]].assign(
        level_from_dba=start, level_to_dba=end, low_dba=low, high_dba=high, count=0
    )
    intervals["exclusion_reason"] = rows["exclusion_reason"].iloc[at]
    if "microphone" in rows:
        intervals["microphone"] = rows["microphone"].iloc[at]

    parts = [intervals]
    for heading, counts in levels.counts.items():
        part = intervals.assign(count=counts[at].astype(np.int64))
        category, judgment = plan.counted.get(heading, (None, None))
        if category:
            part.loc[:, "category"] = category
        if judgment:
            part.loc[:, "exhaust"] = judgment.exhaust.value
        parts.append(part)
    tallies = pd.concat(parts)
    return tallies[tallies["count"] > 0].sort_index(kind="stable").reset_index(drop=True)


def _notes(header: Header, plan: Plan, table: SourceTable) -> Column:
    if "notes" not in plan.columns:
        return blank_column(len(table))
    heading = plan.columns["notes"]
    # A last cell with bare separators in it has run on into columns of its own.
    named = list(header.sample)[: len(header.written)]
    overflow = [each for each in table.headings if each not in named]
    if not (header.sheet.separator and overflow and [heading] == named[-1:]):
        return table[heading]
    pieces = zip(*(table[each].map(str, object) for each in (heading, *overflow)), strict=True)
    return Column.of([header.sheet.separator.join(row).rstrip(header.sheet.separator) for row in pieces])


def _categorical(positions: Ints, codes: Sequence[str]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(positions, categories=pd.Index(codes), validate=False)


def _strings(column: Column) -> "pd.Categorical[str]":
    texts, codes = column.distinct
    texts, positions = Column.of([text if text.strip() else "" for text in texts]).distinct
    return _categorical(positions[codes], texts)
