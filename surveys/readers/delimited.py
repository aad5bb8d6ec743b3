"""Text files: CSV, TSV and the like, in any usual encoding."""

import codecs
import csv
import io
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import chardet
import numpy as np
import pandas as pd

from surveys.readers.cells import HEAD_ROWS, Column, PackedColumn, SourceSheet, as_matrix, blank_column
from surveys.readers.limits import MAX_CELLS, MAX_COLUMNS, UnreadableFile, too_large, too_many_rows
from surveys.readers.quantities import is_numeric

_HEAD_BYTES = 128_000  # under the csv module's limit for one cell
_WIDEST_PACKED = 40
_NO_SEPARATOR = "\x1f"
# Of two that fit equally, the earlier is taken: "67,4;CAR" is not split at its comma.
_SEPARATORS = ("\t", ";", "|", ",", _NO_SEPARATOR, " ")
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# Fixed-width exports pad with NUL, and DOS ended a file with Ctrl-Z. Fewer NULs may be part of a wide character.
_PADDING = re.compile(rb"\0\0\0\0+")
_END_OF_FILE = b"\x1a"
_OTHER_FORMATS = {
    "a PDF": rb"%PDF",
    "a web page or XML": rb"\s*<(?i:\?xml|!doctype|html|table|meta)",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"',
    "a word processor’s document": rb"\{\\rtf",
}
_SAVE_AS = "Save the table as CSV or XLSX."
_NOT_TEXT = f"The file is neither text nor a spreadsheet. {_SAVE_AS}"
_COPY_AGAIN = "Copy it again from where it was saved."
_DAMAGED = f"The file is damaged or incomplete. {_COPY_AGAIN}"
# NULs that are not padding: within a number, or in a run that is longer than any cell or that other rows lack.
_WIPED = rb"\0(?<!\0\0)(?:(?<=[\d.:/-]\0)\0*+[\d.:/-]|\0{%d,}+[^\x1a])"
_LONGEST_PADDING, _LONGEST_STRAY_NULS = 255, 7
# An export puts an apostrophe before text that a spreadsheet would run as a formula.
_ESCAPED = tuple("'" + each for each in "=+-@\t\r'")


def read_text(data: bytes, *, max_rows: int) -> SourceSheet:
    data = _without_padding(_as_utf8(data))
    _refuse_other_formats(data)
    if b"\n" not in data[:_HEAD_BYTES]:
        data = data.replace(b"\r", b"\n")
    top = data[:_HEAD_BYTES].decode(errors="ignore")
    dialect = _sniff(top)
    head = dialect.split(top)
    if len(data) > _HEAD_BYTES and 1 < len(head) < HEAD_ROWS:
        head.pop()  # cut short
    if max(map(len, head), default=0) > MAX_COLUMNS:
        raise too_large(f"{MAX_COLUMNS:,} columns")
    columns = partial(_columns, data, dialect, head, max_rows)
    return SourceSheet("", head, columns, dialect.separator, columns)


def _as_utf8(data: bytes) -> bytes:
    # chardet takes padding for binary data.
    content = (_PADDING.sub(b"", data) if b"\0" in data else data).removesuffix(_END_OF_FILE)
    encoding = chardet.detect(content, max_bytes=len(data) or 1, include_encodings=_ENCODINGS)["encoding"]
    if encoding is None:
        _refuse_other_formats(data)
        raise UnreadableFile(_NOT_TEXT)
    if encoding.lower().startswith(("utf-16", "utf-32")) and len(data) % 2:
        # One byte lost or gained turns all the rest into a single line of nonsense.
        if not data.endswith(_END_OF_FILE):
            raise UnreadableFile(_DAMAGED)
        data = data[:-1]
    # Piece by piece, since the whole as a string may take four times the room of the file.
    utf8 = io.BytesIO()
    text = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace", newline="")
    try:
        shutil.copyfileobj(text, codecs.getwriter("utf-8")(utf8))
    except UnicodeError:  # something stands before its byte order mark
        raise UnreadableFile(_DAMAGED) from None
    return data if utf8.getvalue() == data else utf8.getvalue()


def _refuse_other_formats(data: bytes) -> None:
    for name, opening in _OTHER_FORMATS.items():
        if re.match(opening, data[:1000]):
            raise UnreadableFile(f"The file is {name}, not a table. {_SAVE_AS}")


def _without_padding(data: bytes) -> bytes:
    start = data[:4096].rstrip(b"\0" + _END_OF_FILE)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > max(4, len(start) / 50):
        raise UnreadableFile(_NOT_TEXT)
    if b"\0" in data:
        _check_not_wiped(data)
    return data.replace(b"\0", b"").removesuffix(_END_OF_FILE)


def _check_not_wiped(data: bytes) -> None:
    """A crash or a failing card leaves NULs in place of rows. Closing the gap would hide the loss."""
    lines = data[:_HEAD_BYTES].splitlines()
    padded = 2 * sum(b"\0" in line for line in lines) > len(lines)
    if gap := re.search(_WIPED % (_LONGEST_PADDING if padded else _LONGEST_STRAY_NULS), data):
        line = data.count(b"\n", 0, gap.start()) + 1
        raise UnreadableFile(f"The file is damaged: part of it is missing at line {line:,}. {_COPY_AGAIN}")


@dataclass(frozen=True)
class _Dialect:
    separator: str
    padded: bool  # with spaces after each separator

    def split(self, text: str) -> list[list[str]]:
        lines = io.StringIO(text, newline="")
        return list(islice(csv.reader(lines, delimiter=self.separator, skipinitialspace=self.padded), HEAD_ROWS))


def _sniff(top: str) -> _Dialect:
    """The separator that sets a number apart in the most rows."""

    def dialect_for(separator: str) -> _Dialect:
        return _Dialect(separator, separator == " " or top.count(separator + " ") > top.count(separator) / 2)

    def fit(dialect: _Dialect) -> tuple[int, bool]:
        rows = dialect.split(top)
        fewest = 1 if dialect.separator == _NO_SEPARATOR else 2
        numbered = [len(cells) >= fewest and any(map(is_numeric, cells)) for cells in rows]
        # Where no row has a number, a separator that splits something is better than none.
        return sum(numbered), any(len(cells) > 1 for cells in rows) and dialect.separator != " "

    if declared := re.match(r'"?sep=([\t;|, ])', top):
        return dialect_for(declared[1])
    if _is_one_column(top):
        return dialect_for(_NO_SEPARATOR)
    present = [dialect_for(each) for each in _SEPARATORS if each in top or each == _NO_SEPARATOR]
    best = max(present, key=fit)
    most = fit(best)[0]
    # Between spaces, a comma that the headings lack is a decimal one.
    if best.separator == "," and not _rows_as_wide_as_headings(best.split(top)):
        spaced = dialect_for(" ")
        best = spaced if _rows_as_wide_as_headings(spaced.split(top)) >= most > 0 else best

    def will_do(dialect: _Dialect) -> bool:
        # A semicolon file splits at its decimal commas nearly as well, and a few odd rows must not tip it.
        if dialect is best or (dialect.separator in "\t;|" and fit(dialect)[0] > 0.8 * most):
            return True
        # The wrong separator can find more rows, as it breaks up the notes that run over several lines.
        return _rows_as_wide_as_headings(dialect.split(top)) > most / 3

    return next(filter(will_do, present))


def _rows_as_wide_as_headings(rows: Sequence[Sequence[str]]) -> int:
    """The rows that hold a number, if nearly all have as many cells as the row of words above them."""
    rows = [cells for cells in rows if any(cells)]
    numbered = [at for at, cells in enumerate(rows) if any(map(is_numeric, cells))]
    headings = rows[numbered[0] - 1] if numbered and numbered[0] else ()
    if len(headings) < 2 or any(re.search(r"\d[.,]\d", cell) for cell in headings):
        return 0
    alike = sum(len(rows[at]) == len(headings) for at in numbered)
    return alike if alike > 0.8 * len(numbered) else 0


def _is_one_column(top: str) -> bool:
    """Whether lone numbers, perhaps with decimal commas, stand beneath a lone heading."""
    lines = [line.strip() for line in top.splitlines()[:HEAD_ROWS] if line.strip()]
    numbers = [at for at, line in enumerate(lines) if is_numeric(line) and not line.endswith(",")]
    if not numbers or (numbers[0] and re.search("[\t;|,]", lines[numbers[0] - 1])):
        return False
    return len(numbers) > 0.8 * sum(any(map(str.isdigit, line)) for line in lines[numbers[0] :])


def _columns(
    data: bytes, dialect: _Dialect, head: Sequence[Sequence[str]], max_rows: int, wanted: Collection[int] | None = None
) -> list[Column]:
    width = max(map(len, head))
    skipped = set() if wanted is None else set(range(width)) - set(wanted)
    types = [
        "S1" if at in skipped else _type_for([cells[at] for cells in head if at < len(cells)]) for at in range(width)
    ]
    # pandas can drop a row's surplus cells unannounced. A spare column catches them.
    types.append("S1")
    quote_closed = False
    while True:
        try:
            frame = _parse(data, dialect, types, max_rows, len(skipped))
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                if int(wider[1]) > MAX_COLUMNS:
                    raise too_large(f"{MAX_COLUMNS:,} columns") from error
                types[-1:] = ["category"] * max(int(wider[1]), len(types)) + ["S1"]
            elif "EOF inside string" in str(error) and not quote_closed:
                # The row with the stray quotation mark is then reported like any other.
                data, quote_closed = data + b'"', True
            else:
                raise UnreadableFile(
                    f"The file is damaged: Passby cannot tell where its rows end. {_SAVE_AS}"
                ) from error
            continue
        misfits = [at for at in range(len(types)) if at not in skipped and not _is_verbatim(frame[at])]
        if not misfits:
            blank = blank_column(len(frame) if skipped else 0)
            return [blank if at in skipped else _column(frame[at]) for at in range(len(types) - (types[-1] == "S1"))]
        types = ["object" if at in misfits else kind for at, kind in enumerate(types)]


def _type_for(cells: Sequence[str]) -> str:
    """The cheapest way to hold a column that begins with these cells."""
    if len(set(cells)) < 0.9 * len(cells):
        return "category"
    longest = max(len(cell.encode()) for cell in cells[len(cells) // 2 :])
    return f"S{longest + 5}" if longest <= _WIDEST_PACKED else "object"


def _parse(data: bytes, dialect: _Dialect, types: Sequence[str], max_rows: int, skipped: int) -> pd.DataFrame:
    # A skipped cell takes one byte, a tenth as much as another.
    most_rows = min(max_rows, MAX_CELLS // (len(types) - skipped + skipped // 10))
    frame = pd.read_csv(
        io.BytesIO(data),
        sep=dialect.separator,
        skipinitialspace=dialect.padded,
        header=None,
        names=range(len(types)),
        dtype=dict(enumerate(types)),
        na_filter=False,
        skip_blank_lines=False,
        nrows=most_rows + 1,
        engine="c",
    )
    if len(frame) > most_rows:
        raise too_many_rows(max_rows) if most_rows == max_rows else too_large(f"{MAX_CELLS:,} cells")
    return frame


def _is_verbatim(cells: "pd.Series[str]") -> bool:
    """Whether the cheap type chosen for a column has kept its text."""
    if isinstance(cells.array, pd.Categorical):
        # pandas turns the categories into numbers if it can.
        return cells.array.categories.inferred_type in ("string", "empty")
    if cells.dtype.kind != "S":
        return True
    # A cell that fills the width may have been cut short, and packed cells cannot be unescaped.
    matrix = as_matrix(np.asarray(cells))
    return not (matrix[:, -1].any() or (matrix[:, 0] == ord("'")).any())


def _column(cells: "pd.Series[str]") -> Column:
    texts: Sequence[str]
    if isinstance(cells.array, pd.Categorical):
        texts, codes = cells.array.categories.tolist(), cells.array.codes
    elif cells.dtype.kind == "S":
        return PackedColumn(np.asarray(cells))
    else:
        texts, codes = Column.of(cells.to_numpy()).distinct
    return Column([text[1:] if text.startswith(_ESCAPED) else text for text in texts], codes)
