"""One panel of a site's result, such as "How bad". The page, the PDF, the workbook and the terminal all show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from assessment.display.charts.chart import Chart
from assessment.display.table import Table

NO_VALUE = "–"


class Fix(StrEnum):
    """Where someone can do something about a note. A page makes links of it."""

    REVIEW = "review"
    LISTEN = "listen"
    TIME_WATCHED = "time watched"
    SURVEY = "survey"
    VEHICLES = "vehicles"
    LOUD_LEVEL = "loud level"
    PLANNER = "planner"


@dataclass(frozen=True)
class Note:
    """A caveat, in a sentence or two."""

    text: str
    fix: Fix | None = None
    surveys: tuple[str, ...] = ()  # the keys of those that it is about, if not all
    logs: tuple[str, ...] = ()  # the keys of those whose samples are to be heard


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Panel:
    title: str
    answer: str
    figures: Sequence[KeyFigure] = ()
    table: Table | None = None
    chart: Chart | None = None
    notes: Sequence[Note] = ()
    # A page folds these away, and a report has them after its first page.
    more_notes: Sequence[Note] = ()
    more_tables: Sequence[Table] = ()
