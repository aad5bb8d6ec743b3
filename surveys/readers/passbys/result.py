"""What reading a file of passbys gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from surveys.meters import MeterSettings
from surveys.readers.findings import Problem, Question

FIELDS: Mapping[str, str] = {
    "time": "Time",
    "date": "Date",
    "category": "Category",
    "exhaust": "Exhaust",
    "visibly": "Visibly defective",
    "lmax_dba": "Maximum level",
    "level_from_dba": "Level from",
    "level_to_dba": "Level to",
    "count": "Count of vehicles",
    "speed_mph": "Speed",
    "notes": "Notes",
    "exclusion_reason": "Reason for exclusion",
}


@dataclass(frozen=True)
class Layout:
    """Where the table was found, and what was taken as each column."""

    sheets: tuple[str, ...]  # empty for a text file
    sheet: str  # "" for a text file; ALL_SHEETS where several were read
    heading_row: int  # 0 where the table has no headings
    headings: tuple[str, ...]
    columns: Mapping[str, str]  # field -> heading, for the fields that have a column
    signature: str  # the same for every file with these headings


@dataclass(frozen=True, eq=False)
class PassbyFile:
    """The good rows of a file, and all that the user should hear about the rest.

    passbys: row, time (UTC), category, exhaust, visibly, lmax_dba (NaN for a missed vehicle),
        speed_mph, notes, exclusion_reason, and entry_id if the file was saved at the roadside.
    tallies: row, category, exhaust, level_from_dba and level_to_dba (as written), low_dba and
        high_dba (the true edges), count, exclusion_reason.
    """

    passbys: pd.DataFrame
    tallies: pd.DataFrame
    problems: tuple[Problem, ...]  # only the first of them: `rejected` has every one
    bad_rows: int
    questions: tuple[Question, ...]
    warnings: tuple[str, ...]
    meter: MeterSettings
    distance_ft: float | None  # of the microphone, if the file states it
    layout: Layout
    _rejected: Callable[[], pd.DataFrame] = field(repr=False)

    @property
    def vehicles(self) -> int:
        """In the good rows, missed and excluded ones too."""
        return len(self.passbys) + int(self.tallies["count"].sum())

    @property
    def has_good_rows(self) -> bool:
        """Whether anything is left to use without the bad rows. A problem with no row spoils the file."""
        return bool(self.vehicles) and all(problem.row for problem in self.problems)

    def rejected(self) -> pd.DataFrame:
        """Every bad row as it was written, with its `row` and its `problem`."""
        return self._rejected()
