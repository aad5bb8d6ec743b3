"""A log's levels and marks, with its codes for "no value" taken out."""

import math
from collections.abc import Mapping

import numpy as np

from surveys.readers.cells import Bools, Column, Floats, PackedColumn
from surveys.readers.findings import Findings, quoted
from surveys.readers.logs.columns import Plan
from surveys.readers.logs.words import tells
from surveys.readers.quantities import UNREADABLE, parse_quantity, read_numbers
from surveys.readers.vocabulary import mark, plain

# Nothing outdoors is as quiet as the first, and air carries no sound above the second. Meters write 0,
# -99.9, 199.9 or 532.48 for "no value".
MEASURABLE_DB = (0.0, 194.0)
_HELD_SAMPLES = 60


def parse_levels(column: Column) -> Floats:
    """NaN for a cell that says there is no value, and UNREADABLE for other text."""
    if isinstance(column, PackedColumn) and len(column):  # so that padded numbers are converted in bulk too
        column = PackedColumn(np.strings.replace(np.strings.strip(column.cells), b",", b".", 1))
    return read_numbers(column, _parse_level)


def _parse_level(text: str) -> float:
    if quantity := parse_quantity(text):
        return quantity[0] if plain(quantity[1]).replace(" ", "") in ("", "db", "dba", "dbc", "dbz") else UNREADABLE
    return math.nan if not plain(text) or tells(text, "no_value") or tells(text, "over_range") else UNREADABLE


def checked_levels(parsed: Mapping[str, Floats], plan: Plan, findings: Findings) -> dict[str, Floats]:
    """Only the series that have a level somewhere."""
    levels = {}
    for series, level in parsed.items():
        heading = plan.columns[series]
        unreadable = level == UNREADABLE
        findings.reject(unreadable, heading, lambda text: f"{quoted(text)} is not a level. Correct it, or empty it.")
        codes = ((level <= MEASURABLE_DB[0]) | (level >= MEASURABLE_DB[1])) & ~unreadable
        if codes.any():
            findings.warn(
                f"{quoted(heading)} has no possible level in {findings.table.name_rows(codes)}, but a value such as "
                f"{level[codes][0]:g}. It is taken as the meter’s code for no value."
            )
        level = np.where(codes | unreadable, np.nan, level)
        if not np.isnan(level).all():
            levels[series] = level
    if _is_held(levels.get("lafmax_dba")):
        findings.warn(f"{quoted(plan.columns['lafmax_dba'])} never falls, so it may be the maximum since the start.")
    return levels


def _is_held(maxima: Floats | None) -> bool:
    if maxima is None or len(maxima) < _HELD_SAMPLES:
        return False
    return bool(maxima[-1] > maxima[0] and (maxima[1:] >= maxima[:-1]).all())


def read_overloads(parsed: Mapping[str, Floats], plan: Plan, findings: Findings) -> Bools:
    """Marked in a column of their own, or written in place of the level."""
    table = findings.table
    overload = np.zeros(len(table), dtype=bool)
    for heading in plan.headings("overload"):
        overload |= table[heading].where(_is_marked)
    for series, level in parsed.items():
        empty = np.flatnonzero(np.isnan(level))
        overload[empty] |= table[plan.columns[series]].take(empty).where(lambda text: tells(text, "over_range"))
    for heading in plan.headings("invalid"):
        if (marked := table[heading].where(_is_marked)).any():
            findings.warn(
                f"The meter marked {table.name_rows(marked)} under {quoted(heading)}. Any level there still counts."
            )
    return overload


def _is_marked(text: str) -> bool:
    quantity = parse_quantity(text)
    return quantity[0] > 0 if quantity else mark(text) not in ("nothing", "no") and plain(text) not in ("non", "ok")
