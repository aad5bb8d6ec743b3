"""What a reader has to tell the user: problems, questions and warnings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """What is wrong, and the remedy. `row` is numbered as a spreadsheet would show it."""

    row: int | None
    column: str
    message: str
    sheet: str = ""

    def __str__(self) -> str:
        sheet = f"Sheet “{self.sheet}”" if self.sheet else ""
        row = f"{'row' if sheet else 'Row'} {self.row}" if self.row else ""
        place = ", ".join(filter(None, [sheet, row, self.column]))
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Question:
    """Something that must be settled before the file is used: see `Choices.answered`."""

    key: str
    text: str
    options: tuple[tuple[str, str], ...]  # value, label
