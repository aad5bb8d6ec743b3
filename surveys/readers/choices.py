"""The user's answers to what a file leaves open."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

ALL_SHEETS = ALL_SITES = "*"
LEAVE_OUT = "(leave out)"
ASK = "ask"


@dataclass(frozen=True)
class Choices:
    """An answer that does not fit the file counts as none, so the question is asked again."""

    sheet: str | None = None
    file_site: str | None = None  # one of the sites that a column names
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> heading, or "" for no column
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    speed_unit: str | None = None  # "mph" or "km/h"
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # field -> text -> code
    day: str | None = None  # the ISO date of clock times that have none
    # Whether a distance in a title is the microphone’s: "yes", "no" or ASK. With None, it only gets a warning.
    title_distance: str | None = None
    skip_unknown: bool = False  # answer LEAVE_OUT for every unknown category and exhaust word

    def answered(self, key: str, value: str) -> "Choices":
        """These choices, and the answer to the question that has this key."""
        match key.split(":", 1):
            case ["sheet"]:
                return replace(self, sheet=value, title_distance=self.title_distance and ASK)  # each has its own title
            case ["file_site"]:
                return replace(self, file_site=value)
            case ["title_distance"]:
                return replace(self, title_distance=value)
            case ["date_order"]:
                return replace(self, date_order=value)
            case ["day"]:
                return replace(self, day=value)
            case ["speed_unit"] if value == LEAVE_OUT:
                return self.answered("column:speed_mph", "")
            case ["speed_unit"]:
                return replace(self, speed_unit=value)
            case ["column", name]:
                return replace(self, columns={**self.columns, name: value})
            case ["category" | "exhaust" as name, text]:
                return replace(self, values={**self.values, name: {**self.values.get(name, {}), text: value}})
        raise ValueError(f"No question has the key {key!r}.")

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Choices":
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
