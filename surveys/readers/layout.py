"""How a file was understood, for its preview."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """Where the table was found, and what was taken as each column."""

    sheets: tuple[str, ...]  # empty for a text file
    sheet: str  # "" for a text file; ALL_SHEETS where several were read
    heading_row: int  # 0 where the table has no headings
    headings: tuple[str, ...]
    columns: Mapping[str, str]  # field -> heading, for the fields that have a column
    signature: str  # the same for every file with these headings
    timing: Mapping[str, float]  # the columns of times that gave the speeds, each with its length in feet
    data_sheets: tuple[str, ...] = ()  # those of `sheets` that seem to hold measurements
    sites: tuple[str, ...] = ()  # those that a column names, if there are several
    site: str = ""  # the one of them that was read, or ALL_SITES

    @property
    def names_vehicles(self) -> bool:
        """Whether it has a column that no meter's log would have."""
        return bool({"category", "exhaust", "count"} & self.columns.keys())
