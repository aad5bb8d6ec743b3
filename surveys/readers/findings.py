"""What a reader has to tell the user: problems, questions and warnings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from surveys.readers.cells import Bools
from surveys.readers.tables import Table, made_unique, place

MAX_PROBLEMS = 200


@dataclass(frozen=True)
class Problem:
    """What is wrong, and the remedy. `row` is numbered as a spreadsheet would show it."""

    row: int | None
    column: str
    message: str
    sheet: str = ""

    def __str__(self) -> str:
        where = place(self.sheet, self.row, self.column)
        return f"{where}: {self.message}" if where else self.message


@dataclass(frozen=True)
class Question:
    """Something that must be settled before the file is used: see `Choices.answered`."""

    key: str
    text: str
    options: tuple[tuple[str, str], ...]  # value, label


def quoted(text: str) -> str:
    """A cell's text, fit to stand in a one-line message."""
    text = "".join(each if each.isprintable() else "\ufffd" for each in " ".join(text[:200].split()))
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


class Findings:
    """Collects what is found in a table. A message is only written for a row that is shown."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.bad = np.zeros(len(table), dtype=bool)
        self.questions: list[Question] = []
        self.warnings: list[str] = []
        self._refusals: list[Problem] = []
        self._faults: list[tuple[Bools, str, Callable[[str], str]]] = []

    def reject(self, rows: Bools, heading: str, explain: str | Callable[[str], str]) -> None:
        """Mark rows as bad. `explain` is given the text of the row's cell under the heading."""
        if rows.any():
            self.bad |= rows
            self._faults.append((rows, heading, explain if callable(explain) else lambda _: explain))

    def refuse(self, message: str) -> None:
        """Note a problem with the file as a whole."""
        self._refusals.append(Problem(None, "", message))

    def ask(self, key: str, text: str, options: Iterable[tuple[str, str]]) -> None:
        if all(question.key != key for question in self.questions):
            self.questions.append(Question(key, text, tuple(options)))

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def problems(self) -> tuple[Problem, ...]:
        by_row = (problem for row in map(int, np.flatnonzero(self.bad)) for problem in self._problems_in(row))
        return (*self._refusals, *islice(by_row, MAX_PROBLEMS - len(self._refusals)))

    def rejected(self) -> pd.DataFrame:
        rows = np.flatnonzero(self.bad)
        bad = self.table.take(rows)
        added = {
            "row": bad.rows,
            "problem": [
                " ".join(str(Problem(None, each.column, each.message)) for each in self._problems_in(row))
                for row in rows.tolist()
            ],
        }
        if len(bad.sheet_names) > 1:
            added["sheet"] = [bad.sheet_of(row) for row in range(len(bad))]
        headings = made_unique([*added, *bad.headings])[len(added) :]
        cells = (pd.array(column.map(str, object), dtype="str") for column in bad.columns.values())
        return pd.DataFrame({**dict(zip(headings, cells, strict=True)), **added})

    def _problems_in(self, row: int) -> Iterator[Problem]:
        """The first problem of each cell: a later check often only repeats it."""
        seen = set()
        for rows, heading, explain in self._faults:
            if rows[row] and heading not in seen:
                seen.add(heading)
                message = explain(self.table[heading][row] if heading else "")
                yield Problem(int(self.table.rows[row]), heading, message, self.table.sheet_of(row))
