"""Find the table on a sheet by what its headings say, whatever stands above it."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from surveys.readers.cells import USUAL_EPOCH, Bools, Column, Ints, RowIndex, SourceSheet, blank_column
from surveys.readers.descriptors import describe_level
from surveys.readers.lexicon import LONGEST_LABEL, is_summary_label, key, matches_pattern, plain, says_nothing
from surveys.readers.quantities import is_numeric
from surveys.readers.stamps import is_stamp
from surveys.readers.statements import Statement, opens_with_label, setup_in, statements_above, statements_in_name
from surveys.vocabulary.details import first_few

# Given a row's headings, each with the cells beneath it: how like the wanted table they are, or None.
Judge = Callable[[Mapping[str, Sequence[str]]], tuple[int, ...] | None]

# A meter heads its octave bands with bare numbers. Fewer numbers than this make a row data.
_FEWEST_BANDS = 8
_ROWS_OF_VALUES = 3  # beneath a word, show it to be a heading
_MOST_ROWS_BESIDE = 20  # more are a part of the table
_FREQUENCY = re.compile(r"(?i)\d\s*k?hz\b")


def place(sheet: str, row: int | None, heading: str) -> str:
    """As in "Row 214, Level"."""
    parts = [sheet and f"Sheet “{sheet}”", f"{'row' if sheet else 'Row'} {row}" if row else "", heading]
    return ", ".join(filter(None, parts))


def made_unique(names: Iterable[str]) -> list[str]:
    unique: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for name in names:
        candidate = name
        while candidate in unique:
            copies[name] += 1
            candidate = f"{name} ({copies[name] + 1})"
        unique[candidate] = None
    return list(unique)


def column_name(position: int) -> str:
    """What stands in for an empty heading: "Column A" for the first."""
    letters = ""
    position += 1
    while position:
        position, letter = divmod(position - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"Column {letters}"


def lone_title(cells: Iterable[str]) -> str:
    """The words of a row that has nothing else, unless they are a label's, a total's or a page's."""
    filled = [" ".join(cell.split()) for cell in cells if plain(cell)]
    if len(filled) != 1 or ":" in filled[0] or _is_value(filled[0]):
        return ""
    return "" if is_summary_label(filled[0]) or matches_pattern(filled[0], "continued") else filled[0][:LONGEST_LABEL]


@dataclass(frozen=True)
class Block:
    """Rows that stand beneath the same titles."""

    statements: tuple[Statement, ...] = ()
    name: str = ""  # a title that stands alone, and may be a site's

    def stating(self, fact: str) -> list[Statement]:
        return [each for each in self.statements if each.fact == fact]


@dataclass(frozen=True)
class SourceTable:
    """The rows beneath the headings, from one sheet or several."""

    columns: Mapping[str, Column]
    rows: Ints  # as the user's spreadsheet numbers them
    sheets: Ints  # positions in `sheet_names`
    sheet_names: tuple[str, ...]
    blocks: tuple[Block, ...]
    block: Ints  # positions in `blocks`
    hidden: Bools
    separator: str = ""  # of a text file
    epoch: date = USUAL_EPOCH

    @classmethod
    def stacked(cls, tables: Sequence["SourceTable"]) -> "SourceTable":
        if len(tables) == 1:
            return tables[0]
        by_key = [{key(heading): table[heading] for heading in table.headings} for table in tables]
        headings = {key(heading): heading for table in reversed(tables) for heading in table.headings}
        columns = {
            headings[name]: Column.stacked(
                [each.get(name, blank_column(len(table))) for each, table in zip(by_key, tables, strict=True)]
            )
            for name in dict.fromkeys(name for each in by_key for name in each)
        }
        sheets = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        names = tuple(table.sheet_names[0] for table in tables)
        rows, hidden = (np.concatenate([getattr(table, name) for table in tables]) for name in ("rows", "hidden"))
        return cls(
            columns,
            rows,
            sheets,
            names,
            tuple(table.blocks[0] for table in tables),
            sheets,
            hidden,
            epoch=tables[0].epoch,
        )

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(self.columns)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, heading: str) -> Column:
        return self.columns[heading]

    def take(self, rows: RowIndex) -> "SourceTable":
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.any():
            first, count = int(rows.argmax()), int(np.count_nonzero(rows))
            if count == len(self):
                return self
            if rows[first : first + count].all():  # as above a summary; a slice is no copy
                rows = slice(first, first + count)
        columns = {heading: column.take(rows) for heading, column in self.columns.items()}
        per_row: dict[str, Any] = {name: getattr(self, name)[rows] for name in ("rows", "sheets", "block", "hidden")}
        return replace(self, columns=columns, **per_row)

    def numbered(self, *, as_typed: bool) -> "SourceTable":
        """A typing grid gives its headings no number, where a spreadsheet calls them row 1."""
        return replace(self, rows=self.rows - 1) if as_typed else self

    def starts_of_sheets(self) -> Bools:
        starts: Bools = np.diff(self.sheets, prepend=-1) != 0
        return starts

    def sheet_of(self, row: int) -> str:
        """The row's sheet, where there are several to tell apart."""
        return self.sheet_names[int(self.sheets[row])] if len(self.sheet_names) > 1 else ""

    def place(self, row: int, heading: str) -> str:
        return place(self.sheet_of(row), int(self.rows[row]), heading)

    def name_rows(self, rows: Bools | Ints) -> str:
        """As in "rows 9, 51 and 52"."""
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        names = (
            f"{self.rows[row]} of “{sheet}”" if (sheet := self.sheet_of(row)) else self.rows[row]
            for row in map(int, positions)
        )
        return f"row{'s' * (len(positions) > 1)} {first_few(names, len(positions))}"


@dataclass(frozen=True)
class Header:
    """Where a sheet's table begins."""

    sheet: SourceSheet
    row: int  # counted from 1; 0 where the table has no headings
    depth: int  # the rows above the table's body
    written: tuple[str, ...]
    score: tuple[int, ...] | None = None
    elsewhere: tuple[Statement, ...] = ()  # what the workbook's sheets of notes say

    @cached_property
    def sample(self) -> Mapping[str, Sequence[str]]:
        """Each heading, with those of the first cells beneath it that hold something."""
        columns = zip_longest(self.written, *self.sheet.head[self.depth :], fillvalue="")
        cells = [[cell for cell in column[1:] if not says_nothing(cell)] for column in columns]
        return dict(zip(self._names(len(cells)), cells, strict=True))

    @property
    def signature(self) -> str:
        words = sorted(filter(None, map(key, self.written)))
        return hashlib.sha256("\n".join(words or [str(len(self.sample))]).encode()).hexdigest()[:32]

    @cached_property
    def block(self) -> Block:
        """What the sheet's name and the rows above the headings say; or else the cells beside it, or another sheet."""
        above = self.sheet.head[: max(self.row - 1, 0)]
        titles = tuple(statements_above(above, self.sheet.separator))
        dated = any(each.fact in ("date", "start") for each in titles)
        named = (each for each in statements_in_name(self.sheet.name) if not (dated and each.fact == "date"))
        said = (*titles, *named)
        for further in (_setup_beside(self.sheet, max(self.row - 1, 0))[1], self.elsewhere):
            said += tuple(each for each in further if each.fact not in {own.fact for own in said})
        return Block(said, next(filter(None, map(lone_title, above[::-1])), ""))

    def table(self, headings: Collection[str] | None = None) -> SourceTable:
        """With `headings`, only those columns, since a meter may write hundreds."""
        sheet = self.sheet
        if headings is None:
            columns = [column.take(slice(self.depth, None)) for column in sheet.columns()]
            named = zip_longest(self._names(len(columns)), columns, self.written)
            kept = {name: column for name, column, written in named if written or column.filled().any()}
        else:
            positions = {name: at for at, name in enumerate(self.sample) if name in headings}
            every = sheet.some_columns(positions.values()) if sheet.some_columns else sheet.columns()
            columns = [column.take(slice(self.depth, None)) for column in every]
            kept = {name: columns[at] for name, at in positions.items()}
        rows = np.arange(self.depth + 1, self.depth + 1 + len(columns[0]), dtype=np.int32)
        first = np.zeros(len(rows), dtype=np.int8)
        hidden = np.isin(rows, sheet.hidden_rows) if len(sheet.hidden_rows) else np.zeros(len(rows), dtype=bool)
        return SourceTable(kept, rows, first, (sheet.name,), (self.block,), first, hidden, sheet.separator, sheet.epoch)

    def _names(self, width: int) -> list[str]:
        written = (*self.written, *[""] * (width - len(self.written)))
        return made_unique(heading or column_name(position) for position, heading in enumerate(written))


def find_header(sheet: SourceSheet, judge: Judge) -> Header:
    """The first of the rows that the judge likes best; failing that, the likeliest row of words."""
    worded: dict[tuple[str, ...], Header] = {}
    for position, cells in enumerate(sheet.head):
        if (_could_be_headings(cells) or _heads_values(sheet.head, position)) and not _is_units_row(
            sheet.head, position
        ):
            header = _header_at(sheet, position)
            worded.setdefault(header.written, header)
    judged = [replace(header, score=score) for header in worded.values() if (score := judge(header.sample))]
    if judged:
        return max(judged, key=lambda header: (header.score, _could_be_headings(header.written), _width(header)))
    data = (
        at for at, cells in enumerate(sheet.head) if any(map(_is_value, cells)) and not _heads_values(sheet.head, at)
    )
    first_data = next(data, len(sheet.head))
    above = [header for header in worded.values() if header.row <= first_data]
    widest = max(worded.values(), key=_width, default=None)
    if widest and _width(widest) >= max(sum(map(bool, cells)) for cells in sheet.head):
        above.append(widest)
    return max(above[::-1], key=_width, default=Header(sheet, 0, 0, ()))


def _width(header: Header) -> int:
    return sum(map(bool, header.written))


def _is_value(text: str) -> bool:
    return (is_numeric(text) and not _FREQUENCY.search(text)) or is_stamp(text)


def _could_be_headings(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if plain(cell)]
    if not filled or _is_value(filled[0]) or any(map(is_stamp, filled)):
        return False
    if any(re.search(r":\s+\d", cell) for cell in filled):  # "Max: 105.7"
        return False
    numbers = [cell for cell in filled if _is_value(cell) and not matches_pattern(cell, "numbered_kind")]
    return not numbers or (len(numbers) >= _FEWEST_BANDS and any(matches_pattern(cell, "unit") for cell in filled))


def _heads_values(head: Sequence[Sequence[str]], position: int) -> bool:
    """Whether a row is of headings though some are numbers or dates: several of its words stand over values."""
    cells, beneath = head[position], head[position + 1 : position + 1 + _ROWS_OF_VALUES]
    words = [at for at, cell in enumerate(cells) if not (says_nothing(cell) or _is_value(cell))]
    heading = [at for at in words if beneath and all(at < len(row) and _is_value(row[at]) for row in beneath)]
    return len(heading) > 1 or (len(heading) == 1 < len(beneath) and describe_level(cells[heading[0]]) is not None)


def _is_unit(text: str) -> bool:
    text = text.strip()
    return matches_pattern(text, "unit") or (text[:1] + text[-1:] in ("()", "[]") and not _is_value(text[1:-1]))


def _is_units_row(head: Sequence[Sequence[str]], position: int) -> bool:
    if not 0 < position < len(head):
        return False
    pairs = list(zip_longest(head[position - 1], head[position], fillvalue=""))
    filled = [(above, cell) for above, cell in pairs if cell.strip()]
    if not filled or not _could_be_headings(head[position - 1]):
        return False
    # A lone "dB(A)" beneath a title is a heading in its own right.
    is_title = sum(bool(above.strip()) for above, _ in pairs) == 1 and len(pairs[0][0].split()) > 2
    return not is_title and all(above.strip() and (_is_unit(cell) or not plain(cell)) for above, cell in filled)


def _qualifies(group: str, heading: str) -> bool:
    """Whether the group says what kind of level the heading leaves open, as "Peak" does above "dB(A)"."""
    above, level = describe_level(group), describe_level(heading)
    return bool(above and level and above.meter.descriptor and not level.meter.descriptor and len(group.split()) <= 2)


def _setup_beside(sheet: SourceSheet, top: int) -> tuple[int, tuple[Statement, ...]]:
    """The first empty column from this row down, and what the few cells beyond it say."""
    rows = sheet.head[top:]
    filled = [any(map(str.strip, cells)) for cells in zip_longest(*rows, fillvalue="")]
    gap = next((at for at in range(1, len(filled)) if filled[at - 1] and not filled[at]), len(filled))
    beside = [cells[gap:] for cells in rows if any(map(str.strip, cells[gap:]))]
    return gap, setup_in(beside, sheet.separator) if len(beside) <= _MOST_ROWS_BESIDE else ()


def _header_at(sheet: SourceSheet, position: int) -> Header:
    """A row's headings, with the units beneath them, and the groups above any that need them."""
    head = sheet.head
    headings = [" ".join(cell.split()) for cell in head[position]]
    if position and _could_be_headings(head[position - 1]) and any(head[position - 1][1:]):
        repeats, group = Counter(headings), ""
        for at, (heading, above) in enumerate(zip(headings, head[position - 1], strict=False)):
            group = " ".join(above.split()) or group
            if heading and (repeats[heading] > 1 or _qualifies(group, heading)):
                headings[at] = f"{group} {heading}".strip()
            elif not heading:
                headings[at] = " ".join(above.split())
    if "" in headings and any(map(opens_with_label, headings[headings.index("") :])):
        gap, setup = _setup_beside(sheet, position)
        headings[gap:] = [""] * len(headings[gap:]) if setup else headings[gap:]
    depth = position + 1
    if _is_units_row(head, depth):
        for at, unit in enumerate(head[depth]):
            if plain(unit):
                headings[at] += f" {unit.strip()}"
        depth += 1
    return Header(sheet, position + 1, depth, tuple(heading[:LONGEST_LABEL] for heading in headings))
