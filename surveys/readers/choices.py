"""The user's answers to what a file leaves open."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from surveys.vocabulary.units import Units

ALL_SHEETS = ALL_SITES = "*"
LEAVE_OUT = "(leave out)"

# A question's key is one of these, perhaps followed by a colon and a field or a word.
# An answer about the format holds for the next file with the same headings, if that leaves the same thing open.
OF_THE_FORMAT = frozenset(
    {
        *("column", "category", "exhaust", "ground", "date_order", "speed_unit", "unit"),
        *("empty_exhaust", "empty_category", "marks", "count_minutes", "trucks"),
        *("uneven_steps",),
    }
)
OF_ONE_FILE = frozenset(
    {
        *("sheet", "file_site", "day", "which_day", "clock", "midnight", "repeated_hour"),
        *("distance", "curb", "weighting", "response", "descriptor"),
        *("hidden_rows", "rows_above", "last_rows", "calibration", "repeated_rows", "repeated_keys", "unreadable"),
        *("distances", "partial_exclusion", "unfit", "selection", "unwatched"),
        *("survey", "site", "position", "shared_keys", "repeats"),
        *("overlap", "doubted", "invalid_rows", "quantity", "step", "channel", "levels"),
    }
)
_OWN_FIELDS = ("sheet", "file_site", "date_order", "speed_unit", "day")


@dataclass(frozen=True)
class Choices:
    """An answer that does not fit the file counts as none, so the question is asked again."""

    sheet: str | None = None
    file_site: str | None = None  # one of the file's sites, or ALL_SITES
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> heading, or "" for no column
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    speed_unit: str | None = None  # "mph" or "km/h"
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # field -> text -> code
    day: str | None = None  # the ISO date of clock times that have none
    distance_ft: float | None = None  # of the microphone, as the user gave it for this file
    answers: Mapping[str, str] = field(default_factory=dict)  # to every other question, by its key
    skip_unknown: bool = False  # leave out rows with an unknown category or exhaust, and damaged audio files
    skipped: list[list[str]] = field(default_factory=list)  # the sheet and site of each part that was passed over
    typed: bool = False  # into a grid, whose row 1 is the first beneath the headings
    units: Units = Units.US  # in which questions write lengths; the jurisdiction’s, so not stored

    def answered(self, key: str, value: str) -> "Choices":
        """These choices, and the answer to the question that has this key."""
        match key.split(":", 1):
            case ["speed_unit"] if value == LEAVE_OUT:
                return self.answered("column:speed_mph", "")
            case [name] if name in _OWN_FIELDS:
                own: dict[str, Any] = {name: value}
                return replace(self, **own)
            case ["column", name]:
                return replace(self, columns={**self.columns, name: value})
            case ["category" | "exhaust" as name, text]:
                return replace(self, values={**self.values, name: {**self.values.get(name, {}), text: value}})
            case [name, *_] if name in OF_THE_FORMAT | OF_ONE_FILE:
                return replace(self, answers={**self.answers, key: value})
        raise ValueError(f"No question has the key {key!r}.")

    @property
    def by_key(self) -> dict[str, str]:
        """Every answer, under the key of its question."""
        return {
            **{name: value for name in _OWN_FIELDS if (value := getattr(self, name))},
            **{f"column:{name}": heading for name, heading in self.columns.items()},
            **{f"{name}:{word}": code for name, words in self.values.items() for word, code in words.items()},
            **self.answers,
        }

    @property
    def of_the_format(self) -> dict[str, str]:
        return {key: value for key, value in self.by_key.items() if key.partition(":")[0] in OF_THE_FORMAT}

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "units"}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Choices":
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})


NO_CHOICES = Choices()
