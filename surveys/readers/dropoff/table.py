"""Find a small table of named quantities in a file, and say what came of reading it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Generic, TypeVar

import numpy as np

from surveys.readers.blocks import later_headings, split_blocks
from surveys.readers.cells import Bools
from surveys.readers.choices import Choices
from surveys.readers.descriptors import describe_level
from surveys.readers.dropoff.labels import meter_checks, site_column, with_titled_runs
from surveys.readers.dropoff.values import with_height_unit
from surveys.readers.dropoff.wide import lengthened
from surveys.readers.facts import read_meter, refuse_unsaved, settle_facts
from surveys.readers.findings import Findings, Inquiry, quoted
from surveys.readers.headings import DOUBTFUL, heading_rank
from surveys.readers.lexicon import is_ditto, is_summary_label, key, matches_pattern, plain
from surveys.readers.notes import Note
from surveys.readers.quantities import is_numeric, parse_quantity
from surveys.readers.result import Layout, ReadFile, reported
from surveys.readers.sheets import choose_sheets, layout_of, open_sheets
from surveys.readers.sites import choose_part, find_site_column
from surveys.readers.tables import Header, SourceTable, find_header
from surveys.readers.totals import in_runs
from surveys.vocabulary.details import first_few
from surveys.vocabulary.meters import MeterSettings
from surveys.vocabulary.ranges import QUIETEST_DBA

MAX_ROWS = 20_000
Record = TypeVar("Record")


@dataclass(frozen=True, eq=False, kw_only=True)
class DropoffFile(ReadFile, Generic[Record]):
    records: Sequence[Record]

    @property
    def size(self) -> int:
        return len(self.records)


@dataclass(frozen=True)
class FoundTable:
    """The rows that hold measurements. With no rows, the findings say why."""

    findings: Findings
    columns: Mapping[str, str]  # field -> heading
    layout: Layout
    site: str
    meter: MeterSettings
    remarks: Sequence[str]  # the lines above, between and beneath the readings

    def file(self, records: Sequence[Record], days: Iterable[date] = ()) -> DropoffFile[Record]:
        findings = self.findings
        if not (records or findings.questions or findings.problems()):
            findings.refuse("No row holds a level. Check that this is the right file and sheet.")
        facts = settle_facts(findings, site=self.site, days=days, distance_ft=None, meter=self.meter)
        return DropoffFile(records=records, layout=self.layout, facts=facts, **reported(findings))


@dataclass(frozen=True)
class Wanted:
    fields: Mapping[str, str]  # each with its name for people, in the order that they claim columns
    levels: Collection[str]
    example: str  # a row of headings that would do

    def columns(
        self, headings: Sequence[str], chosen: Mapping[str, str], not_levels: Collection[str] = ()
    ) -> dict[str, list[str]]:
        """For each field, the headings that suit it best. More than one is a tie."""
        given = {name: [each for each in headings if key(each) == key(heading)] for name, heading in chosen.items()}
        found = {name: own[:1] for name, own in given.items() if own and chosen[name]}
        for name in self.fields:
            if name in found or chosen.get(name) == "":
                continue
            free = [each for each in headings if [each] not in found.values()]
            free = [each for each in free if name not in self.levels or each not in not_levels]
            free = [each for each in free if name != "height_ft" or not _counts_trucks(each, headings)]
            ranks = {each: rank for each in free if (rank := _rank(name, each)) is not None}
            if ranks:
                found[name] = [each for each, rank in ranks.items() if rank == min(ranks.values())]
        return found

    def weighted(self, columns: Mapping[str, str]) -> bool:
        """Whether the levels have one weighting, and not one for each row."""
        return not columns.keys() & {"band", "weighting"}

    def level_named(self, heading: str) -> str | None:
        return next((name for name in self.columns([heading], {}) if name in self.levels), None)

    def judge(self, sample: Mapping[str, Sequence[str]]) -> tuple[int, ...] | None:
        found = self.columns(list(sample), {})
        return ("distance_ft" in found, len(found)) if found.keys() & set(self.levels) else None


def _counts_trucks(heading: str, headings: Sequence[str]) -> bool:
    """Whether "HT" is heavy trucks: beside medium ones, or beside another height."""
    if not matches_pattern(heading, "ht"):
        return "%" in heading
    others = [each for each in headings if each != heading]
    if any(matches_pattern(each, "ht") for each in others):
        return heading.isupper()
    if any(_rank("heavy_trucks_vph", each) is not None for each in others):
        return False
    return any(_rank(name, each) is not None for name in ("medium_trucks_vph", "height_ft") for each in others)


def _ask_about_ht(height: str, findings: Findings) -> None:
    """Beside cars, and no other trucks, it could be either."""
    others = [each for each in findings.table.headings if each != height]
    counted = {name for name in ("cars_vph", "heavy_trucks_vph") for each in others if _rank(name, each) is not None}
    if matches_pattern(height, "ht") and counted == {"cars_vph"} and "height_ft" not in findings.choices.columns:
        text = f"Is {quoted(height)} the microphone’s height, or a count of heavy trucks?"
        findings.ask("column:height_ft", text, [(height, "The height"), ("", "Heavy trucks")])


def _rank(name: str, heading: str) -> int | None:
    if name == "site":  # which its cells decide
        return None
    if key(heading) == key(name):
        return -1
    level = describe_level(heading) if name.endswith("_dba") else None
    if level and level.meter.weighting not in (None, "A"):
        return None
    if name.endswith("_vph") and ("%" in heading or matches_pattern(heading, "not_a_count")):
        return None
    if name == "time" and matches_pattern(heading, "start"):
        return DOUBTFUL
    return heading_rank(f"dropoff_{name}" if name not in SHARED_HEADINGS else name, heading)


# The fields that are headed as in a file of passbys.
SHARED_HEADINGS = ("time", "date", "survey", "exclusion_reason", "wind_direction_deg")


def find_table(data: bytes, wanted: Wanted, choices: Choices, *, pool_sites: bool = False) -> FoundTable:
    inquiry = Inquiry(choices)
    headers = [find_header(sheet, wanted.judge) for sheet in open_sheets(data, max_rows=MAX_ROWS)]
    chosen = choose_sheets(headers, inquiry)
    table = SourceTable.stacked([each.table() for each in chosen]).numbered(as_typed=choices.typed)
    markers = [each for each in table.headings if _are_too_low(table[each].texts)]
    candidates = wanted.columns(table.headings, choices.columns, markers)
    read = [each[0] for each in candidates.values()] if "distance_ft" in candidates else table.headings
    again, changed = later_headings(table, read)
    elsewhere = table.take(changed)
    if "distance_ft" not in candidates:
        named = "run" not in wanted.fields or bool(candidates.keys() & {"run", "time"})
        table = lengthened(table.take(~again), wanted.level_named, has_runs=named)
        candidates = wanted.columns(table.headings, choices.columns, markers)
    columns = {name: headings[0] for name, headings in candidates.items()}
    levels = [columns[name] for name in wanted.levels if name in columns]
    usable = bool(levels) and "distance_ft" in columns
    kept, dropped = _measurements(table, columns, levels) if usable else (np.zeros(len(table), dtype=bool),) * 2
    remarks = _remarks(chosen, table.take(dropped))
    table, titles = split_blocks(table, kept)
    kept = kept & ~titles
    if "run" in wanted.fields and "run" not in columns and choices.columns.get("run") != "":
        table = with_titled_runs(table, kept)
        if "run" in table.columns and "run" not in columns.values():
            columns["run"] = "run"
    if (dropped := dropped & ~titles).any():
        inquiry.note(Note.TOTALS_LEFT_OUT, rows=table.name_rows(dropped))
    if usable and "site" not in choices.columns and (heading := site_column(table, kept, columns)):
        columns["site"] = heading
    part = choose_part(_without_dittos(table), kept, columns.get("site"), inquiry, pool=pool_sites)

    findings = Findings(with_height_unit(part.table, columns, inquiry), inquiry)
    moved = set(zip(elsewhere.sheets.tolist(), elsewhere.rows.tolist(), strict=True))
    findings.reject(
        np.array(
            [place in moved for place in zip(part.table.sheets.tolist(), part.table.rows.tolist(), strict=True)],
            dtype=bool,
        ),
        "",
        "This row is in a second table with different headings. Move that table to a separate file.",
    )
    if usable and "height_ft" in columns:
        _ask_about_ht(columns["height_ft"], findings)
    for name, heading in choices.columns.items():
        if heading and key(heading) not in map(key, table.headings):
            findings.ask_for_column(
                name, f"No column is headed {quoted(heading)}. Which column did you mean?", table.headings
            )
    if not usable:
        headings_found = first_few(map(quoted, table.headings), len(table.headings), most=12)
        missing = "the distance" if levels else "a level"
        findings.refuse(
            f"No column gives {missing}. The file needs a row for each reading, under headings such as: "
            f"{wanted.example}. Its headings are {headings_found}."
        )
    for name, headings in candidates.items():
        if usable and len(headings) > 1:
            text = f"Several columns could be “{wanted.fields[name]}”. Which one should Passby read?"
            findings.ask_for_column(name, text, headings, required=True)
    refuse_unsaved(findings, columns.values())
    level = describe_level(levels[0]) if levels else None
    of_heading = MeterSettings(level.meter.weighting if level else None)
    meter = (
        read_meter(findings, levels[0], of_heading, settings=["weighting"])
        if wanted.weighted(columns) and usable
        else of_heading
    )
    layout = layout_of(headers, chosen, headings=table.headings, columns=columns, sites=part.sites, site=part.site)
    return FoundTable(findings, columns, layout, part.name, meter, remarks)


def _remarks(headers: Sequence[Header], others: SourceTable) -> list[str]:
    above = [cells for header in headers for cells in header.sheet.head[: max(header.row - 1, 0)]]
    among = [[column[row] for column in others.columns.values()] for row in range(len(others))]
    return [" ".join(filter(None, cells)) for cells in (*above, *among)]


def _are_too_low(cells: Sequence[str]) -> bool:
    """For levels, as a column of 0 and 1 is."""
    numbers = [quantity[0] for quantity in map(parse_quantity, cells) if quantity]
    return bool(numbers) and max(numbers) < QUIETEST_DBA


def _measurements(table: SourceTable, columns: Mapping[str, str], levels: Sequence[str]) -> tuple[Bools, Bools]:
    """The rows to read, and those that held something else."""

    def anywhere(tests: Sequence[Bools]) -> Bools:
        return np.any(tests, axis=0) if tests else np.zeros(len(table), dtype=bool)

    distance = table[columns["distance_ft"]]
    placed = distance.where(lambda text: text.strip()[:1].isdigit() or is_ditto(text))
    written = anywhere([table[each].where(plain) for each in levels])
    numeric = anywhere([table[each].where(is_numeric) for each in levels])
    repeated = distance.where(lambda text: len(key(text)) > 1 and key(text) in key(columns["distance_ft"]))
    # "N" may be a count, but also the run on the north side.
    labels = [
        column.where_label(lambda text: len(text) > 2 and is_summary_label(text)) for column in table.columns.values()
    ]
    first = table[table.headings[0]]
    # A site may be called "Total Garage", or "Median Avenue".
    free = [each for each in table.headings if each not in columns.values()]
    is_site = table.headings[0] == (columns.get("site") or find_site_column(table, free)) and ~first.where(
        lambda text: matches_pattern(text, "bare_total") or " " not in text.strip()
    )
    summary = (anywhere(labels) & ~placed) | (labels[0] & ~in_runs(first, table.rows) & ~np.asarray(is_site))
    kept = ((placed & written) | numeric) & ~summary & ~repeated & ~meter_checks(table, columns.get("run"), levels)
    return kept, anywhere([each.where(plain) for each in table.columns.values()]) & ~kept & ~repeated


def _without_dittos(table: SourceTable) -> SourceTable:
    above = {heading: column.filled_down(column.where(is_ditto)) for heading, column in table.columns.items()}
    return replace(table, columns=above)
