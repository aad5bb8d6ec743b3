"""Run by `workbooks` as a script: a workbook on standard input, its cells as text on standard output.

The output is None for a damaged workbook. The script imports nothing of the project's,
and so not pandas, which would take ten times as long to start.
"""

import contextlib
import io
import marshal
import sys
from array import array
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

CodedColumn = tuple[list[str], bytes]


def as_text(cell: object) -> str:
    """The cell much as a CSV of the sheet would have it, but with dates in ISO form."""
    match cell:
        case str():
            return cell.replace("\0", "")  # as in a text file: PostgreSQL cannot store it
        case bool():
            return "TRUE" if cell else "FALSE"
        case float():
            return repr(cell).removesuffix(".0")
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def coded(cells: Iterable[object]) -> CodedColumn:
    positions: dict[object, int] = {}
    # As keys, True and 1 are the same.
    cells = (as_text(cell) if cell is True or cell is False else cell for cell in cells)
    codes = array("i", [positions.setdefault(cell, len(positions)) for cell in cells])
    return [as_text(cell) for cell in positions], codes.tobytes()


def read_sheet(sheet: CalamineSheet) -> list[CodedColumn]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # A label merged down several rows belongs to each. A number does not: it was measured once.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and not isinstance(rows[top][left], int | float):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return [coded(row[at] for row in rows) for at in range(len(rows[0]) if rows else 0)]


def read(data: bytes, max_rows: int, max_columns: int, max_cells: int) -> list[tuple[str, list[CodedColumn]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (0, 0))
            max_cells -= height * width
            if height > max_rows or width > max_columns or max_cells < 0:
                raise MemoryError
            sheets.append((as_text(about.name), read_sheet(sheet)))
    return sheets


def main(memory: int, *limits: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # not every system allows these
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        outcome = read(sys.stdin.buffer.read(), *limits)
    except MemoryError:
        sys.exit(1)  # as when calamine itself runs out
    except BaseException:  # A panic in calamine is not an Exception.
        outcome = None
    sys.stdout.buffer.write(marshal.dumps(outcome))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
