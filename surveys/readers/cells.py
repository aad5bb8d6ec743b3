"""Cells as text, held by column, so that each distinct text is parsed once however many rows there are."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from surveys.readers.arrays import block_slices, map_blocks

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Packed = NDArray[np.bytes_]
RowIndex = Bools | Ints | slice

# The headings must be among this many rows at the top of a sheet.
HEAD_ROWS = 200
# Stands in a workbook's cell for a formula whose result the file does not hold.
UNSAVED = "#UNSAVED!"
# The day from which a serial number counts, unless its workbook names another.
USUAL_EPOCH = date(1899, 12, 30)


class Column:
    """Distinct texts, and for each row the position of its text among them."""

    def __init__(self, texts: Sequence[str], codes: Ints) -> None:
        self._coded = texts, codes

    @classmethod
    def of(cls, cells: Sequence[str] | NDArray[np.object_]) -> "Column":
        codes, texts = pd.factorize(np.asarray(cells, dtype=object))
        return cls(texts.tolist(), codes)

    @classmethod
    def stacked(cls, columns: Sequence["Column"]) -> "Column":
        return cls.of(np.concatenate([column.map(str, object) for column in columns]))

    @cached_property
    def distinct(self) -> tuple[Sequence[str], Ints]:
        """Only the texts that some row holds, and each row's position among them, in as few bits as 8."""
        texts, codes = self._coded
        held = np.zeros(len(texts), dtype=bool)
        for rows in block_slices(len(codes)):  # NumPy widens the codes first, which is quicker within the cache
            held[codes[rows].astype(np.intp)] = True
        if held.all():
            return texts, codes
        positions = (np.cumsum(held) - 1).astype(codes.dtype)
        return [texts[code] for code in np.flatnonzero(held).tolist()], map_blocks(positions.take, codes)

    @property
    def texts(self) -> Sequence[str]:
        return self.distinct[0]

    def __len__(self) -> int:
        return len(self._coded[1])

    def __getitem__(self, row: int) -> str:
        texts, codes = self._coded
        return texts[int(codes[row])]

    def take(self, rows: RowIndex) -> "Column":
        texts, codes = self._coded
        return Column(texts, codes[rows])

    def trimmed(self) -> "Column":
        """The same cells, with no room to spare."""
        return self

    def filled_down(self, rows: Bools) -> "Column":
        """With the cell above in place of each of these rows' own."""
        return self.take(np.maximum.accumulate(np.where(rows, 0, np.arange(len(self)))))

    def map(self, read: Callable[[str], object], dtype: DTypeLike) -> NDArray[Any]:
        """What `read` makes of each row's text."""
        texts, codes = self.distinct
        results = np.array([read(text) for text in texts], dtype=dtype)
        if len(results) and (results == results[0]).all():
            return np.full(len(codes), results[0], dtype=dtype)
        return map_blocks(lambda some: results.take(some, axis=0), codes) if results.ndim == 1 else results[codes]

    def where(self, test: Callable[[str], object]) -> Bools:
        return self.map(lambda text: bool(test(text)), bool)

    def filled(self) -> Bools:
        return self.where(str.strip)

    def where_label(self, test: Callable[[str], object]) -> Bools:
        """As `where`, sparing the numbers, times and serial numbers ("V0123") that can fill a column."""
        return self.where(lambda text: text and not (text[0].isdigit() or text[-3:].isdigit()) and test(text))

    def where_multiline(self, test: Callable[[str], object]) -> Bools:
        """As `where`, among the cells that hold a line break."""
        return self.where(lambda text: "\n" in text and test(text))

    def split_numbers(self) -> tuple[Floats | None, "Column"]:
        """Any bare numbers that can be converted in bulk (NaN elsewhere), and the column without them."""
        return None, self


class PackedColumn(Column):
    """Short cells that seldom repeat, such as times, as fixed-width UTF-8.

    Making a Python string of each would take longer than all the rest of reading a file.
    """

    def __init__(self, cells: Packed) -> None:
        self.cells = cells

    @cached_property
    def _coded(self) -> tuple[Sequence[str], Ints]:  # type: ignore[override]
        codes, texts = pd.factorize(self.cells.astype(object))
        return [text.decode() for text in texts], codes

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, row: int) -> str:
        return bytes(self.cells[row]).decode()

    def take(self, rows: RowIndex) -> "PackedColumn":
        return PackedColumn(self.cells[rows])

    def trimmed(self) -> "PackedColumn":
        matrix = as_matrix(self.cells)
        longest = next((at for at in range(matrix.shape[1], 0, -1) if matrix[:, at - 1].any()), 1)
        return PackedColumn(self.cells.astype(f"S{longest}"))

    def where_label(self, test: Callable[[str], object]) -> Bools:
        first = as_matrix(self.cells)[:, 0].copy()
        labels = (first != 0) & ((first < ord("0")) | (first > ord("9")))
        cells = self.cells[labels]
        labels[labels] = np.strings.str_len(cells) - np.strings.str_len(np.strings.rstrip(cells, b"0123456789")) < 3
        return self._where_among(labels, test)

    def where_words(self, test: Callable[[str], object]) -> Bools:
        """As `where`, among the cells that begin with a letter."""
        return self._where_among(as_matrix(self.cells)[:, 0] >= ord("A"), test)

    def where_multiline(self, test: Callable[[str], object]) -> Bools:
        # Looking through the bytes as they lie is ten times quicker, and there is seldom a break to find.
        if not re.search(b"\n", as_matrix(self.cells).data):
            return np.zeros(len(self), dtype=bool)
        return self._where_among(np.strings.find(self.cells, b"\n") >= 0, test)

    def filled(self) -> Bools:
        filled: Bools = np.strings.strip(self.cells) != b""
        return filled

    def _where_among(self, rows: Bools, test: Callable[[str], object]) -> Bools:
        rows[rows] = self.take(rows).where(test)
        return rows

    def split_numbers(self) -> tuple[Floats, Column]:
        bare = np.strings.isdigit(np.strings.replace(self.cells, b".", b"", 1)) if len(self) else np.zeros(0, bool)
        numbers = np.full(len(self), np.nan)
        numbers[bare] = self.cells[bare].astype(float)
        texts, codes = self.take(~bare).distinct
        rest = np.zeros(len(self), dtype=np.intp)
        rest[~bare] = codes + 1
        return numbers, Column(["", *texts], rest)


def as_matrix(cells: Packed) -> NDArray[np.uint8]:
    """A row of bytes for each cell, padded with zeros."""
    return np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), cells.itemsize)


def blank_column(length: int) -> Column:
    return Column([""], np.zeros(length, dtype=np.int8))


@dataclass(frozen=True)
class SourceSheet:
    """A grid that starts at cell A1. Its head is enough to choose a sheet and find the headings."""

    name: str
    head: Sequence[Sequence[str]]
    columns: Callable[[], Sequence[Column]]
    separator: str = ""  # of a text file
    # As `columns`, but faster: those at other positions than these may come back blank.
    some_columns: Callable[[Collection[int]], Sequence[Column]] | None = None
    hidden_rows: Sequence[int] = ()  # numbered from 1: those that hold something, and are hidden or filtered out
    epoch: date = USUAL_EPOCH
