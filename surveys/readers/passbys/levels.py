"""Read each row's level: one reading, or an interval with a count."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surveys.meters import HIGHEST_DBA, LOWEST_DBA, Weighting
from surveys.readers.cells import Bools, Floats
from surveys.readers.descriptors import is_decibels
from surveys.readers.findings import Findings, quoted
from surveys.readers.limits import MAX_VEHICLES
from surveys.readers.passbys.columns import Plan
from surveys.readers.quantities import (
    UNREADABLE,
    is_open_ended,
    parse_count,
    parse_quantity,
    parse_range,
    read_numbers,
)
from surveys.readers.vocabulary import says_nothing


@dataclass(frozen=True)
class Levels:
    """For a single reading, `start` and `end` are equal; for a missed vehicle, NaN."""

    start: Floats
    end: Floats
    counts: dict[str, Floats]  # by heading; zero outside a tally
    in_tally: Bools


def read_levels(plan: Plan, findings: Findings) -> Levels:
    table = findings.table
    heading = plan.columns.get("lmax_dba")
    start, end = _read_ends(heading, plan.meter.weighting, findings)
    is_interval = (start != end) & ~np.isnan(start)
    cells = [(heading, start, end)] if heading else []

    if ends := plan.headings("level_from_dba", "level_to_dba"):
        lower, upper = (
            _read_ends(plan.columns.get(name), plan.meter.weighting, findings)
            for name in ("level_from_dba", "level_to_dba")
        )
        cells += [
            (plan.columns[name], *read)
            for name, read in (("level_from_dba", lower), ("level_to_dba", upper))
            if name in plan.columns
        ]
        # "64-65" under "From" is a whole interval.
        last = np.where(np.isnan(upper[1]) & (lower[0] != lower[1]), lower[1], upper[1])
        has_ends = ~np.isnan(lower[0]) | ~np.isnan(last)
        findings.reject(
            has_ends & ~np.isnan(start), ends[0], "The row has both a level and an interval. Keep only one."
        )
        start, end = np.where(has_ends, lower[0], start), np.where(has_ends, last, end)
        is_interval |= has_ends

    counts = {each: _read_counts(each, findings) for each in plan.counted or plan.headings("count")}
    in_tally = _tally_rows(plan, counts, is_interval, ~np.isnan(start), findings)
    counts = {each: np.where(in_tally, np.nan_to_num(count, posinf=0), 0) for each, count in counts.items()}
    # An interval that holds no vehicles may be as odd as it likes: a printed form ends with "100+".
    matters = ~in_tally | (sum(counts.values(), np.zeros(len(table))) > 0) if counts else ~in_tally

    for each, first, last in cells:
        wrong = (first < LOWEST_DBA) | (last > HIGHEST_DBA) | (first > last)
        findings.reject(wrong & matters, each, _explainer(plan.meter.weighting))
    if ends:
        findings.reject(
            matters & (np.isnan(start) != np.isnan(end)),
            ends[-1],
            "The interval is open-ended. Give both its ends, or list these vehicles' levels one by one.",
        )
        findings.reject(
            matters & (start > end) & np.isfinite(start),
            ends[-1],
            "The interval ends before it starts. Swap its ends.",
        )
    for each, count in counts.items():
        findings.reject(
            (count > 0) & np.isnan(start) & np.isnan(end),
            each,
            "These vehicles have no level. Give one, or delete the row if it is a total.",
        )
    return Levels(start, end, counts, in_tally)


def _tally_rows(
    plan: Plan, counts: dict[str, Floats], is_interval: Bools, has_level: Bools, findings: Findings
) -> Bools:
    if plan.counted:
        return np.ones(len(findings.table), dtype=bool)
    if not counts and is_interval.any():
        findings.reject(
            is_interval,
            plan.headings("lmax_dba", "level_from_dba", "level_to_dba")[0],
            "This is a range, but the file has no count of vehicles. "
            "Give one level, or add a column headed Count.",
        )
    if not counts:
        return is_interval
    [(heading, count)] = counts.items()
    counted = ~np.isnan(count)
    if "time" in plan.columns:
        # A vehicle with its own time is a single one, even where a column counts it as 1.
        counted &= (count != 1) | ~findings.table[plan.columns["time"]].filled() if counted.any() else False
    elif counted.any() and "level_from_dba" not in plan.columns:
        findings.reject(
            ~counted & has_level & ~is_interval,
            heading,
            "The count is empty. Enter 0 for no vehicles, or 1 for one.",
        )
    return counted | is_interval


def _read_ends(heading: str | None, weighting: Weighting | None, findings: Findings) -> tuple[Floats, Floats]:
    if heading is None:
        return (np.full(len(findings.table), np.nan),) * 2
    column = findings.table[heading]
    start = read_numbers(column, lambda text: _parse_level(text, weighting)[0])
    if not any(map(parse_range, column.split_numbers()[1].texts)):
        return start, start
    return start, read_numbers(column, lambda text: _parse_level(text, weighting)[1])


def _parse_level(text: str, weighting: Weighting | None) -> tuple[float, float]:
    found = parse_quantity(text) or parse_range(text)
    if found is None or not is_decibels(found[-1], weighting):
        return UNREADABLE, UNREADABLE
    return found[0], found[-2]


def _explainer(weighting: Weighting | None) -> Callable[[str], str]:
    def explain(text: str) -> str:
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
            return f"{quoted(text)} is not weighted as the rest of the column is. Give the level in dB(A)."
        return f"{quoted(text)} is not a level. Write a number such as 67.4, or leave it empty."

    return explain


def _read_counts(heading: str, findings: Findings) -> Floats:
    counts: Floats = findings.table[heading].map(
        lambda text: math.nan if says_nothing(text) else parse_count(text), float
    )
    wrong = (counts < 0) | (counts > MAX_VEHICLES) | (np.floor(counts) < counts)
    findings.reject(
        wrong,
        heading,
        lambda text: (
            f"{quoted(text)} is not a count of vehicles. Write a whole number, from 0 to {MAX_VEHICLES:,}."
        ),
    )
    return np.where(wrong, UNREADABLE, counts)
