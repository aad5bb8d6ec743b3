"""Find a small table of named quantities in a file, and say what came of reading it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from surveys.readers.cells import Bools
from surveys.readers.choices import Choices
from surveys.readers.descriptors import describe_level
from surveys.readers.dropoff.wide import lengthened
from surveys.readers.findings import Findings, Problem, Question, quoted
from surveys.readers.headings import DOUBTFUL, heading_rank
from surveys.readers.quantities import is_numeric
from surveys.readers.sheets import choose_sheets, open_sheets
from surveys.readers.tables import Table, find_header
from surveys.readers.vocabulary import is_ditto, is_summary_label, key, plain, says

MAX_ROWS = 20_000
Record = TypeVar("Record")


@dataclass(frozen=True)
class DropoffFile(Generic[Record]):
    """The good rows, and all that the user should hear about the rest."""

    records: Sequence[Record]
    problems: tuple[Problem, ...]
    questions: tuple[Question, ...]
    warnings: tuple[str, ...]
    bad_rows: int

    @property
    def has_good_rows(self) -> bool:
        return bool(self.records)

    @classmethod
    def of(cls, records: Sequence[Record], findings: Findings) -> "DropoffFile[Record]":
        if not (records or findings.questions or findings.problems()):
            findings.refuse("No row holds a level. Check that this is the right file and sheet.")
        bad_rows = int(np.count_nonzero(findings.bad))
        return cls(records, findings.problems(), tuple(findings.questions), tuple(findings.warnings), bad_rows)


@dataclass(frozen=True)
class Wanted:
    fields: Mapping[str, str]  # each with its name for people, in the order that they claim columns
    levels: Collection[str]
    example: str  # a row of headings that would do

    def columns(self, headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[str]]:
        """For each field, the headings that suit it best. More than one is a tie."""
        given = {name: [each for each in headings if key(each) == key(heading)] for name, heading in chosen.items()}
        found = {name: own[:1] for name, own in given.items() if own and chosen[name]}
        for name in self.fields:
            if name in found or chosen.get(name) == "":
                continue
            free = [each for each in headings if [each] not in found.values()]
            ranks = {each: rank for each in free if (rank := _rank(name, each)) is not None}
            if ranks:
                found[name] = [each for each, rank in ranks.items() if rank == min(ranks.values())]
        return found

    def level_named(self, heading: str) -> str | None:
        return next((name for name in self.columns([heading], {}) if name in self.levels), None)

    def judge(self, sample: Mapping[str, Sequence[str]]) -> tuple[int, ...] | None:
        found = self.columns(list(sample), {})
        return ("distance_ft" in found, len(found)) if found.keys() & set(self.levels) else None


def _rank(name: str, heading: str) -> int | None:
    if key(heading) == key(name):
        return -1
    level = describe_level(heading) if name.endswith("_dba") else None
    if level and level.meter.weighting not in (None, "A"):
        return None
    if name.endswith("_vph") and ("%" in heading or says(heading, "not_a_count")):
        return None
    if name == "time" and says(heading, "start"):
        return DOUBTFUL
    return heading_rank(f"dropoff_{name}" if name not in SHARED_HEADINGS else name, heading)


# The fields that are headed as in a file of passbys.
SHARED_HEADINGS = ("time", "date", "site", "survey", "exclusion_reason", "wind_direction_deg")


def find_table(data: bytes, wanted: Wanted, choices: Choices) -> tuple[Findings, dict[str, str]]:
    """The rows that hold measurements, and each field's heading. With no rows, the findings say why."""
    sheets = open_sheets(data, max_rows=MAX_ROWS)
    selection = choose_sheets([find_header(sheet, wanted.judge) for sheet in sheets], choices.sheet)
    table = Table.stacked([each.table() for each in selection.headers])
    candidates = wanted.columns(table.headings, choices.columns)
    if "distance_ft" not in candidates:
        named = "run" not in wanted.fields or bool(candidates.keys() & {"run", "time"})
        table = lengthened(table, wanted.level_named, has_runs=named)
        candidates = wanted.columns(table.headings, choices.columns)
    columns = {name: headings[0] for name, headings in candidates.items()}
    levels = [columns[name] for name in wanted.levels if name in columns]
    usable = bool(levels) and "distance_ft" in columns
    kept, dropped = _measurements(table, columns, levels) if usable else (np.zeros(len(table), dtype=bool),) * 2

    findings = Findings(_without_dittos(table.take(kept)))
    findings.questions += filter(None, [selection.question])
    findings.warnings += filter(None, [selection.warning])
    if dropped.any():
        findings.warn(f"Left out as totals, notes or rows with no level: {table.name_rows(dropped)}.")
    options = [(each, each) for each in table.headings]
    for name, heading in choices.columns.items():
        if heading and key(heading) not in map(key, table.headings):
            findings.ask(f"column:{name}", f"No column is headed {quoted(heading)}. Which is meant?", options)
    if not usable:
        missing = "the distance" if levels else "a level"
        findings.refuse(
            f"No column gives {missing}. The file needs a row for each reading, under headings such as: "
            f"{wanted.example}. Its headings are {', '.join(map(quoted, table.headings[:12]))}."
        )
    for name, headings in candidates.items():
        if usable and len(headings) > 1:
            tied = [(each, each) for each in headings]
            findings.ask(f"column:{name}", f"Several columns could be “{wanted.fields[name]}”. Which is it?", tied)
    return findings, columns


def _measurements(table: Table, columns: Mapping[str, str], levels: Sequence[str]) -> tuple[Bools, Bools]:
    """The rows to read, and those that held something else."""

    def anywhere(tests: Sequence[Bools]) -> Bools:
        return np.any(tests, axis=0) if tests else np.zeros(len(table), dtype=bool)

    distance = table[columns["distance_ft"]]
    placed = distance.where(lambda text: text.strip()[:1].isdigit() or is_ditto(text))
    written = anywhere([table[each].where(plain) for each in levels])
    numeric = anywhere([table[each].where(is_numeric) for each in levels])
    repeated = distance.where(lambda text: len(key(text)) > 1 and key(text) in key(columns["distance_ft"]))
    # "N" may be a count, but also the run on the north side.
    labels = [table[each].where_label(lambda text: len(text) > 2 and is_summary_label(text)) for each in table.headings]
    summary = (anywhere(labels) & ~placed) | labels[0]
    kept = ((placed & written) | numeric) & ~summary & ~repeated
    return kept, anywhere([each.where(plain) for each in table.columns.values()]) & ~kept & ~repeated


def _without_dittos(table: Table) -> Table:
    above = {heading: column.filled_down(column.where(is_ditto)) for heading, column in table.columns.items()}
    return replace(table, columns=above)
