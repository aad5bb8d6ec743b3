"""Read a meter's log: find its table, settle its columns and its monitor, then read its levels and their times."""

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from surveys.readers.cells import SourceSheet
from surveys.readers.choices import NO_CHOICES, Choices
from surveys.readers.distances import read_distance, read_lengths
from surveys.readers.facts import read_meter, refuse_unsaved, settle_facts
from surveys.readers.findings import Findings, Inquiry, quoted
from surveys.readers.lexicon import VOCABULARY, mentions
from surveys.readers.limits import MAX_SAMPLES, too_large
from surveys.readers.log_signs import sign_of_a_log
from surveys.readers.logs.columns import make_plan
from surveys.readers.logs.doubts import without_doubted
from surveys.readers.logs.headings import log_headers, titles_of
from surveys.readers.logs.levels import checked_levels
from surveys.readers.logs.marks import read_invalid, read_overloads
from surveys.readers.logs.parts import MAX_ROWS, MonitorRows, choose_rows, plan_table
from surveys.readers.logs.pivot import find_quantities, value_column
from surveys.readers.logs.plan import TIMING_FIELDS, Plan
from surveys.readers.logs.result import LOG_FIELDS, MEAN_SERIES, NO_SAMPLES, SERIES, LogFile, Samples, any_level
from surveys.readers.logs.timing import SampleTimes, read_timing
from surveys.readers.logs.words import is_decibel_unit
from surveys.readers.notes import Note
from surveys.readers.quantities import is_numeric
from surveys.readers.result import Facts, reported
from surveys.readers.sheets import choose_sheets, layout_of, open_sheets, refuse_if_out_of_memory, without_bodies
from surveys.readers.tables import Header, SourceTable
from surveys.vocabulary.meters import FIT_SETTINGS, Descriptor, MeterSettings, Weighting
from surveys.vocabulary.ranges import RANGES

_NO_ROWS = np.empty(0, dtype=np.int32)
_NO_TABLE = SourceTable({}, _NO_ROWS, _NO_ROWS, ("",), (), _NO_ROWS, np.empty(0, dtype=bool))


def read_log(data: bytes, *, choices: Choices = NO_CHOICES, time_zone: str | None = None) -> LogFile:
    """Read a text file or a workbook. With no `time_zone`, times that give no UTC offset stay as written.

    With one, they are in that zone unless the file names another.
    Raises UnreadableFile only where there is no table at all, or it is over a limit.
    A caller that keeps no reference to `data` spares that much memory.
    """
    inquiry = Inquiry(choices)
    with refuse_if_out_of_memory():
        headers = log_headers(open_sheets(data, max_rows=MAX_ROWS))
        del data  # each of a long log's forms is let go once the next has been made
        chosen = choose_sheets(headers, inquiry)
        plan, table = plan_table(chosen, inquiry)
        headers, chosen = without_bodies(headers), without_bodies(chosen)
        rows = None
        if table is not None:
            table = replace(table, columns={heading: column.trimmed() for heading, column in table.columns.items()})
            rows = choose_rows(table, chosen[0], plan, inquiry)
        del table
        return _read_rows(rows, plan, headers, chosen, inquiry, ZoneInfo(time_zone) if time_zone else None)


def _read_rows(
    rows: MonitorRows | None,
    plan: Plan,
    headers: Sequence[Header],
    chosen: Sequence[Header],
    inquiry: Inquiry,
    zone: ZoneInfo | None,
) -> LogFile:
    samples, timing, facts = NO_SAMPLES, None, Facts()
    findings = rows.findings if rows else Findings(_NO_TABLE, inquiry)
    if rows:
        refuse_unsaved(findings, plan.columns.values())
        distance_ft = _read_distance(plan, findings)
        samples, timing = _read_samples(rows, plan, zone)
        facts = _read_facts(rows, plan, samples, distance_ft)
    if not (findings.questions or samples.count or findings.problems()):
        findings.refuse("No row holds a usable level. Check that this is the right file, sheet and column.")
    layout = layout_of(
        headers,
        chosen,
        headings=tuple(plan.sample),
        columns={name: plan.columns[name] for name in LOG_FIELDS if name in plan.columns},
        sites=rows.part.sites if rows else (),
        site=rows.part.site if rows else "",
    )
    return LogFile(
        samples=samples,
        started_at=timing.started_at if timing else None,
        clock_start_s=timing.clock_start_s if timing else None,
        stamps_mark_ends=bool(timing and timing.ends),
        mean_weighting=_mean_weighting(plan, samples, facts),
        layout=replace(layout, signature=f"log:{layout.signature}"),
        facts=facts,
        **reported(findings),
    )


def looks_like_log(sheets: Sequence[SourceSheet]) -> bool:
    """Whether the first rows are of levels against time, and describe no vehicles."""
    header = choose_sheets(log_headers(sheets), Inquiry(NO_CHOICES))[0]
    of_vehicles = [VOCABULARY["headings"][name]["patterns"] for name in ("category", "exhaust", "count", "speed_mph")]
    # A monitor's weather station has a speed too.
    headings = [each for each in header.sample if not mentions(each, ["wind"])]
    if "lmax_dba" in headings or any(mentions(each, words) for each in headings for words in of_vehicles):
        return False
    plan = make_plan(header.sample, titles_of(header), {})
    if not plan.headings(*TIMING_FIELDS):
        return False
    signs = dict(header.sample)
    if (values := value_column(plan)) and (found := find_quantities({h: signs[h] for h in plan.free}, values)):
        signs |= dict.fromkeys(signs[found.names], ())
    return bool(sign_of_a_log(signs, plan.headings("time", "end_time")))


def _read_samples(rows: MonitorRows, plan: Plan, zone: ZoneInfo | None) -> tuple[Samples, SampleTimes | None]:
    findings = rows.findings
    levels = checked_levels(rows.parsed, plan.columns, findings)
    if not any(series in levels for series in SERIES) or not all(each.row for each in findings.problems()):
        return NO_SAMPLES, None
    overload = read_overloads(rows.parsed, plan, findings)
    if np.count_nonzero(filled := ~np.isnan(any_level(levels))) > MAX_SAMPLES:
        raise too_large(f"{MAX_SAMPLES:,} samples")
    invalid = read_invalid(filled, plan, findings)
    # An invalid sample is timed with the rest, so that it leaves a gap of its own length.
    if (timing := read_timing(plan, rows.clock, levels, zone, findings)) is None:
        return NO_SAMPLES, None
    levels = without_doubted(levels.take(timing.rows).blanked(invalid[timing.rows]), plan, findings)
    if not any(series in levels for series in SERIES):
        return NO_SAMPLES, None
    return Samples(timing.start_s, timing.duration_s, dict(levels), overload[timing.rows]), timing


def _read_distance(plan: Plan, findings: Findings) -> float | None:
    """A column with several distances has been split like one of sites, so any here is the only one."""
    in_columns = {}
    for heading in plan.headings("distance_ft"):
        feet = read_lengths(findings, "distance_ft", heading, RANGES["distance_ft"])
        if len(known := feet[np.isfinite(feet)]):
            in_columns[heading] = float(known[0])
    return read_distance(findings, in_columns)


def _read_facts(rows: MonitorRows, plan: Plan, samples: Samples, distance_ft: float | None) -> Facts:
    findings, meter = rows.findings, MeterSettings()
    if series := next((each for each in SERIES if each in samples.levels), None):
        heading = plan.columns[series]
        settings = ("weighting",) if series == "laeq_dba" else ("weighting", "response")
        meter = read_meter(findings, heading, plan.meter(series), beside=list(plan.sample), settings=settings)
    for series in (each for each in SERIES if each in samples.levels):
        _note_settings(plan.columns[series], plan.meter(series), findings)
    # A monitor's number, or a unit, is no name for a site.
    site = "" if is_numeric(rows.part.name) or is_decibel_unit(rows.part.name) else rows.part.name
    return settle_facts(findings, site=site, days=(), distance_ft=distance_ft, meter=meter)


def _mean_weighting(plan: Plan, samples: Samples, facts: Facts) -> Weighting | None:
    """A title speaks for a column whose heading does not. Another column's heading speaks only for that column."""
    own = {series: plan.meter(series).weighting for series in SERIES if series in samples.levels}
    if (mean := next((each for each in MEAN_SERIES if each in own), None)) is None:
        return None
    peak = next(iter(own))
    if mean == peak or not (own[mean] or own[peak]):
        return facts.meter.weighting
    return own[mean]


def _note_settings(heading: str, meter: MeterSettings, findings: Findings) -> None:
    if meter.weighting not in (None, FIT_SETTINGS["weighting"]):
        findings.note(Note.OTHER_WEIGHTING, heading=quoted(heading), weighting=meter.weighting)
    if meter.descriptor == Descriptor.PEAK:
        findings.note(Note.PEAK_LEVEL, heading=quoted(heading))
    elif meter.response not in (None, FIT_SETTINGS["response"]):
        findings.note(Note.OTHER_RESPONSE, heading=quoted(heading), response=meter.response)
