"""The facts of the rows being read: from titles, a sheet's name, a column of one value, and the user.

Passbys, logs and runs all come here. Where two of those sources disagree, the user is asked.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np

from surveys.readers.cells import UNSAVED, Column, PackedColumn
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import says_nothing
from surveys.readers.notes import Note
from surveys.readers.result import Facts
from surveys.readers.statements import SETTINGS, Statement, label_named, statements_of
from surveys.readers.tables import SourceTable
from surveys.vocabulary.meters import FIT_SETTINGS, SETTING_NAMES, Descriptor, MeterSettings, Response, Weighting

LONGEST_QUOTE = 80
_IN_COLUMNS = ("weighting", "response", "settings", "unit", "speed_unit", "length_unit")
_MOST_VALUES = 20  # a column with more holds something else
_KINDS: Mapping[str, Any] = {"weighting": Weighting, "response": Response, "descriptor": Descriptor}


def fact_columns(headings: Iterable[str]) -> list[str]:
    """Those such as "Weighting" and "Unit", which a reader has only to keep in its table."""
    return [heading for heading in headings if label_named(heading) in _IN_COLUMNS]


def _in_columns(table: SourceTable, fact: str) -> dict[str, dict[str, list[Statement]]]:
    """By heading, and then by the text of a cell."""
    found = {}
    for heading in fact_columns(table.headings):
        column = table[heading]
        if (isinstance(column, PackedColumn) and len(column) > 1000) or len(column.texts) > _MOST_VALUES:
            continue
        every = {text: list(statements_of(heading, text)) for text in column.texts}
        said = {text: [each for each in own if each.fact == fact] for text, own in every.items()}
        # A "Mode" of cruise and slow is the vehicle's.
        of_the_meter = label_named(heading) != "settings" or all(
            own or says_nothing(text) for text, own in every.items()
        )
        if any(said.values()) and of_the_meter:
            found[heading] = said
    return found


def stated(table: SourceTable, fact: str) -> list[Statement]:
    """All that is said of this fact for any of the table's rows."""
    blocks = table.blocks if len(table.blocks) == 1 else [table.blocks[at] for at in np.unique(table.block)]
    in_titles = (each for block in blocks for each in block.stating(fact))
    in_cells = (each for said in _in_columns(table, fact).values() for own in said.values() for each in own)
    return list(dict.fromkeys([*in_titles, *in_cells]))


def setting_of_each_row(table: SourceTable, fact: str) -> Column | None:
    """The code of a setting or a unit that may differ between rows. None unless it does, and is given for each."""

    def only(statements: Sequence[Statement]) -> str:
        values = {each.value for each in statements if each.sure} or {each.value for each in statements}
        return values.pop() if len(values) == 1 else ""

    found = [Column([only(block.stating(fact)) for block in table.blocks], table.block)]
    for heading, said in _in_columns(table, fact).items():
        texts, codes = table[heading].distinct
        cells = Column([only(said[text]) for text in texts], codes)
        found.append(cells.filled_down(~cells.filled()))
    for column in found:
        texts, codes = column.distinct
        if len(set(texts) - {""}) > 1 or (fact in FIT_SETTINGS and {*texts} > {""} and FIT_SETTINGS[fact] not in texts):
            distinct, positions = Column.of([text or FIT_SETTINGS.get(fact, "") for text in texts]).distinct
            return Column(distinct, positions[codes])
    return None


def read_meter(
    findings: Findings,
    heading: str,
    of_heading: MeterSettings,
    *,
    beside: Collection[str] = (),
    settings: Collection[str] = SETTINGS,
) -> MeterSettings:
    """How the levels under a heading were read. `beside` are the file's headings, which a title may be about."""
    values = asdict(of_heading)
    others = [asdict(level.meter) for level in map(describe_level, beside or findings.table.headings) if level]
    for setting in settings:
        every, own = stated(findings.table, setting), values[setting]
        said = {each.value: each for each in [each for each in every if each.sure] or every}
        doubtful = setting == "descriptor" and not any(each.sure for each in said.values())
        if own:
            explained = doubtful or own in said or any(other[setting] in said for other in others)
            said = {} if explained else said
        if not said or (doubtful and FIT_SETTINGS[setting] in said):
            continue
        kind, first = _KINDS[setting], next(iter(said.values()))
        if own or doubtful or len(said) > 1:
            sources = [quoted(each.quote, LONGEST_QUOTE) for each in said.values()]
            against = f", but the column of levels is headed {quoted(heading)}" if own else ""
            options = {str(each): kind(each).label for each in (*said, own or FIT_SETTINGS[setting])}
            text = (
                f"The file says {' and '.join(sources)}{against}. Which {SETTING_NAMES[setting]} was the meter set to?"
            )
            values[setting] = kind(findings.decide(setting, text, options) or first.value)
        else:
            values[setting] = kind(first.value)
            if first.value != FIT_SETTINGS[setting]:
                findings.note(
                    Note.FACT_READ, fact=f"The {SETTING_NAMES[setting]}", quote=quoted(first.quote, LONGEST_QUOTE)
                )
    return MeterSettings(**values)


def refuse_unsaved(findings: Findings, headings: Iterable[str]) -> None:
    """A program may write formulas without their results. Only the columns that are read matter."""
    table = findings.table
    for heading in () if table.separator else headings:
        if UNSAVED in table[heading].texts:
            rows = table[heading].where(lambda text: text == UNSAVED)
            findings.leave_out(rows)
            findings.refuse(
                f"{quoted(heading)} has formulas whose results were not saved in the file, in {table.name_rows(rows)}. "
                "Open the workbook, recalculate it (Ctrl+Shift+F9 in LibreOffice), save it, and send it again."
            )
            return


def settle_facts(
    findings: Findings, *, site: str, days: Iterable[date], distance_ft: float | None, meter: MeterSettings
) -> Facts:
    """Gather what was read, and have the bad rows carry it."""
    table = findings.table
    labels = {label_named(heading): heading for heading in table.headings}
    carried = {"site": site, "weighting": meter.weighting, "response": meter.response}
    for fact, value in carried.items():
        if value:
            findings.carry(labels.get(fact, fact.capitalize()), str(value))
    if distance_ft and "distance" not in labels:
        findings.carry("distance_ft", f"{distance_ft:.10g}")
    return Facts(site, tuple(sorted(set(days))), distance_ft, meter)
