"""A log's levels, with its codes for "no value" taken out."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from surveys.readers.arrays import map_blocks
from surveys.readers.cells import Bools, Column, Floats, Ints, PackedColumn, RowIndex
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import plain
from surveys.readers.logs.words import matches_log_pattern
from surveys.readers.notes import Note
from surveys.readers.quantities import UNREADABLE, parse_quantity, read_numbers

# Nothing outdoors is as quiet as the first, and air carries no sound above the second. Meters write 0,
# -99.9, 199.9 or 532.48 for "no value".
MEASURABLE_DB = (0.0, 194.0)


class CodedLevels(Mapping[str, Floats]):
    """By series, its distinct values and each row's position among them: a quarter of the room of a float a row.

    Each look-up builds a new array.
    """

    def __init__(self, coded: Mapping[str, tuple[Floats, Ints]]) -> None:
        self.coded = coded

    @classmethod
    def parse(cls, columns: Mapping[str, Column]) -> "CodedLevels":
        """The values are as `parse_levels` gives them."""
        return cls({series: _parse_distinct(column) for series, column in columns.items()})

    def __getitem__(self, series: str) -> Floats:
        values, codes = self.coded[series]
        return values[codes]

    def __contains__(self, series: object) -> bool:
        return series in self.coded

    def __iter__(self) -> Iterator[str]:
        return iter(self.coded)

    def __len__(self) -> int:
        return len(self.coded)

    def take(self, rows: RowIndex) -> "CodedLevels":
        return CodedLevels({series: (values, codes[rows]) for series, (values, codes) in self.coded.items()})

    def blanked(self, rows: Bools) -> "CodedLevels":
        """With NaN in these rows, and without a series that then has no level."""
        kept = {}
        for series, (values, codes) in self.coded.items():
            if rows.any():
                codes = codes.astype(_code_type(values))
                codes[rows], values = len(values), np.append(values, np.nan)
            if not np.isnan(values)[codes].all():
                kept[series] = values, codes
        return CodedLevels(kept)


def _code_type(values: Floats) -> np.dtype[Any]:
    """With room for one more."""
    return np.min_scalar_type(-len(values) - 1)


def _parse_distinct(column: Column) -> tuple[Floats, Ints]:
    if isinstance(column, PackedColumn):
        parsed = map_blocks(lambda cells: parse_levels(PackedColumn(cells)), column.cells)
        positions, values = pd.factorize(parsed, use_na_sentinel=False)
        return values, positions.astype(_code_type(values))
    texts, codes = column.distinct
    return parse_levels(Column(texts, np.arange(len(texts)))), codes


def parse_levels(column: Column) -> Floats:
    """NaN for a cell that says there is no value, and UNREADABLE for other text."""
    if isinstance(column, PackedColumn) and len(column):  # so that padded numbers are converted in bulk too
        column = PackedColumn(np.strings.replace(np.strings.strip(column.cells), b",", b".", 1))
    return read_numbers(column, _parse_level)


def _parse_level(text: str) -> float:
    if quantity := parse_quantity(text):
        return quantity[0] if plain(quantity[1]).replace(" ", "") in ("", "db", "dba", "dbc", "dbz") else UNREADABLE
    return (
        math.nan
        if not plain(text) or matches_log_pattern(text, "no_value") or matches_log_pattern(text, "over_range")
        else UNREADABLE
    )


def measurable(level: Floats) -> Bools:
    return (level > MEASURABLE_DB[0]) & (level < MEASURABLE_DB[1])


def checked_levels(parsed: CodedLevels, headings: Mapping[str, str], findings: Findings) -> CodedLevels:
    """Only the series that have a level somewhere."""
    levels = {}
    for series, (values, codes) in parsed.coded.items():
        heading, possible = headings[series], measurable(values)
        unreadable = (values == UNREADABLE)[codes]
        findings.reject(
            unreadable, heading, lambda text: f"{quoted(text)} is not a level. Correct it, or leave the cell empty."
        )
        if (no_value := (np.isfinite(values) & ~possible)[codes]).any():
            rows, first = findings.table.name_rows(no_value), values[codes[no_value.argmax()]]
            findings.note(Note.NO_VALUE_CODE, heading=quoted(heading), level=first, rows=rows)
        if possible[codes].any():
            levels[series] = np.where(possible, values, np.nan), codes
    return CodedLevels(levels)
