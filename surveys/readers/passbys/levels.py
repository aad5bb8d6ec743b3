"""Read each row's level: one reading, or an interval with a count."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from surveys.readers.cells import Bools, Floats
from surveys.readers.descriptors import describe_level, is_decibels
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import key, says_nothing
from surveys.readers.limits import MAX_VEHICLES
from surveys.readers.notes import Note
from surveys.readers.passbys.plan import LEVEL_FIELDS, Plan
from surveys.readers.quantities import (
    UNREADABLE,
    is_open_ended,
    parse_count,
    parse_quantity,
    parse_range,
    read_numbers,
)
from surveys.readers.tables import SourceTable
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA, MeterSettings, Weighting

_WIDEST_DB = 20  # of an interval in a tally
_FIRST_ROWS = 200


@dataclass(frozen=True)
class Span:
    """Levels from `start` to `end`. They are equal for a single reading, and NaN for an empty cell."""

    start: Floats
    end: Floats

    @property
    def given(self) -> Bools:
        given: Bools = ~(np.isnan(self.start) & np.isnan(self.end))
        return given

    @property
    def is_range(self) -> Bools:
        is_range: Bools = (self.start < self.end) | (self.start > self.end)
        return is_range


@dataclass(frozen=True)
class Levels(Span):
    counts: dict[str, Floats]  # by heading; zero outside a tally
    in_tally: Bools


def read_levels(plan: Plan, weighting: Weighting | None, findings: Findings) -> Levels:
    table = findings.table
    cells = {name: _read_span(table, plan.columns.get(name), weighting) for name in LEVEL_FIELDS}
    span, is_interval = cells["lmax_dba"], cells["lmax_dba"].is_range
    if ends := plan.headings("level_from_dba", "level_to_dba"):
        lower, upper = cells["level_from_dba"], cells["level_to_dba"]
        has_ends = lower.given | upper.given
        findings.reject(has_ends & span.given, ends[0], "The row has both a level and an interval. Keep only one.")
        # "64-65" under "From" is a whole interval.
        end = np.where(lower.is_range & ~upper.given, lower.end, upper.end)
        span = Span(np.where(has_ends, lower.start, span.start), np.where(has_ends, end, span.end))
        is_interval |= has_ends

    counts = {heading: _read_counts(heading, findings) for heading in plan.counted or plan.headings("count")}
    in_tally = _tally_rows(plan, counts, span, is_interval, findings)
    _reject_missing_counts(plan, counts, span, in_tally, findings)
    counts = {heading: np.where(in_tally, np.nan_to_num(each, posinf=0), 0) for heading, each in counts.items()}

    # An interval that holds no vehicles may be as odd as it likes: a printed form ends with "100+".
    matters = ~in_tally
    for heading, count in counts.items():
        matters |= count > 0
        findings.reject(
            (count > 0) & ~span.given,
            heading,
            "These vehicles have no level. Enter their level, or delete the row if it is a total.",
        )
    for name, cell in cells.items():
        for heading in plan.headings(name):
            wrong = (cell.start < LOWEST_DBA) | (cell.end > HIGHEST_DBA) | (cell.start > cell.end)
            findings.reject(wrong & matters, heading, partial(_explain, weighting=weighting))
    if ends:
        _check_ends(span, matters & findings.usable, ends[-1], findings)
    return Levels(span.start, span.end, counts, in_tally)


def meter_of_levels(plan: Plan, findings: Findings) -> MeterSettings:
    """What the headings say, with the weighting that every cell gives where they give none."""
    meter, table = plan.meter, findings.table
    # The first rows mostly settle it.
    if meter.weighting or _weightings(table.take(slice(_FIRST_ROWS)), plan) <= {None, Weighting.A}:
        return meter
    weighting, *others = _weightings(table, plan)
    if others:
        return meter
    findings.note(Note.FACT_READ, fact="The weighting", quote=f"the cells under {quoted(plan.levels[0])}")
    return replace(meter, weighting=weighting)


def _weightings(table: SourceTable, plan: Plan) -> set[Weighting | None]:
    cells = (parse_quantity(text) or parse_range(text) for heading in plan.levels for text in table[heading].texts)
    units = {cell[-1] for cell in cells if cell}
    return {level.meter.weighting if (level := describe_level(unit)) else None for unit in units}


def is_level(text: str) -> bool:
    quantity = parse_quantity(text)
    return quantity is not None and is_decibels(quantity[1], None) and LOWEST_DBA <= quantity[0] <= HIGHEST_DBA


def _read_span(table: SourceTable, heading: str | None, weighting: Weighting | None) -> Span:
    if heading is None:
        nothing = np.broadcast_to(np.nan, len(table))
        return Span(nothing, nothing)
    column = table[heading]
    start = read_numbers(column, lambda text: _parse_level(text, weighting)[0])
    if not any(map(parse_range, column.split_numbers()[1].texts)):
        return Span(start, start)
    return Span(start, read_numbers(column, lambda text: _parse_level(text, weighting)[1]))


def _parse_level(text: str, weighting: Weighting | None) -> tuple[float, float]:
    found = parse_quantity(text) or parse_range(text)
    if found is None or not is_decibels(found[-1], weighting):
        return UNREADABLE, UNREADABLE
    return found[0], found[-2]


def _explain(text: str, weighting: Weighting | None) -> str:
    start, end = _parse_level(text, weighting)
    if math.isfinite(start):
        if start > end:
            return f"{quoted(text)} ends before it starts. Write the lower level first."
        if end > HIGHEST_DBA:
            return f"{end:g} dB is too high. Check the decimal point."
        if start <= 0:
            return f"{start:g} is not a level. Leave the cell empty for a vehicle that was missed."
        return f"{start:g} dB is too low for a passing vehicle. Check the digits and the decimal point."
    if is_open_ended(text):
        return f"{quoted(text)} is open-ended. Give the level, or both ends of its interval."
    if (quantity := parse_quantity(text)) and quantity[1].startswith("db"):
        return (
            f"{quoted(text)} has a different weighting from the rest of the column or its heading. Give the level in "
            "dB(A)."
        )
    return f"{quoted(text)} is not a level. Write a number such as 67.4, or leave it empty."


def _check_ends(span: Span, rows: Bools, heading: str, findings: Findings) -> None:
    findings.reject(
        rows & (np.isnan(span.start) != np.isnan(span.end)),
        heading,
        "The interval is open-ended. Give both of its ends, or list these vehicles’ levels one by one.",
    )
    findings.reject(rows & (span.start > span.end), heading, "The interval ends before it starts. Swap its ends.")


def _read_counts(heading: str, findings: Findings) -> Floats:
    counts = findings.table[heading].map(lambda text: math.nan if says_nothing(text) else parse_count(text), float)
    wrong = (counts < 0) | (counts > MAX_VEHICLES) | (np.floor(counts) < counts)
    findings.reject(
        wrong,
        heading,
        lambda text: f"{quoted(text)} is not a count of vehicles. Write a whole number up to {MAX_VEHICLES:,}.",
    )
    return np.where(wrong, UNREADABLE, counts)


def _explain_no_count(text: str) -> str:
    if key(text):
        return f"{quoted(text)} is not a count of vehicles. Enter a whole number, or 0 for none."
    return "The count is empty. Enter 0 for no vehicles, or 1 for one."


def _reject_missing_counts(
    plan: Plan, counts: dict[str, Floats], span: Span, in_tally: Bools, findings: Findings
) -> None:
    """An empty cell or a dash is an ordinary way to write 0. Not so "?", or a count that has slipped into "To"."""
    for heading, count in counts.items():
        findings.reject(in_tally & np.isnan(count) & findings.table[heading].where(key), heading, _explain_no_count)
    if counts and findings.table.separator:
        uncounted = in_tally & np.all([np.isnan(count) for count in counts.values()], axis=0)
        with np.errstate(invalid="ignore"):
            tenths = (10 * (span.end - span.start)).round(3)
            odd = ~np.isin(tenths, tenths[~uncounted]) & ((tenths % 1 > 0) | (tenths < 0) | (tenths > 10 * _WIDEST_DB))
        slipped = uncounted & odd & np.isfinite(span.end)
        for heading in plan.headings(*LEVEL_FIELDS):
            slipped &= ~findings.table[heading].where(is_open_ended)
        findings.reject(
            slipped, next(iter(counts)), "The count is empty. Check whether a comma or other separator is missing."
        )


def _tally_rows(plan: Plan, counts: dict[str, Floats], span: Span, is_interval: Bools, findings: Findings) -> Bools:
    table = findings.table
    if plan.counted:
        return np.ones(len(table), dtype=bool)
    if not counts:
        for heading in plan.headings(*LEVEL_FIELDS)[:1]:
            findings.reject(
                is_interval,
                heading,
                "This is a range, with no count of vehicles. Give one level, or add a count.",
            )
        return is_interval
    [(heading, count)] = counts.items()
    counted: Bools = ~np.isnan(count)
    if not counted.any():
        return is_interval
    # A vehicle with its own time is a single one, whether a column counts it as 1 or not at all.
    timed = table[plan.columns["time"]].filled() if "time" in plan.columns else np.zeros(len(table), dtype=bool)
    # Without columns for an interval's ends, only the count tells a tally's row from a vehicle's.
    if "level_from_dba" not in plan.columns:
        findings.reject(~counted & ~timed & ~is_interval & np.isfinite(span.start), heading, _explain_no_count)
        for level in plan.headings("lmax_dba"):
            is_interval = is_interval | table[level].where(is_open_ended)
    counted &= ~timed | (count != 1)
    return is_interval | counted
