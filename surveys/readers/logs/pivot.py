"""A table with a row for each quantity, laid out with a column for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from surveys.readers.cells import HEAD_ROWS, Column, Ints, PackedColumn
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Inquiry, quoted
from surveys.readers.lexicon import says_nothing
from surveys.readers.logs.level_columns import possible_levels
from surveys.readers.logs.levels import parse_levels
from surveys.readers.logs.plan import STAMP_FIELDS, Plan
from surveys.readers.logs.result import SERIES
from surveys.readers.logs.words import is_decibel_unit, level_of, matches_log_pattern, percentile_of
from surveys.readers.notes import Note
from surveys.readers.plans import Sample
from surveys.readers.quantities import UNREADABLE
from surveys.readers.sites import MOST_SITES
from surveys.readers.tables import SourceTable, made_unique
from surveys.vocabulary.details import first_few

# With more rows than this for each of the fullest quantity's, the quantities do not share their stamps.
_MOST_ROWS_EACH = 1.25


@dataclass(frozen=True)
class Quantities:
    names: str  # the heading of the column that says what each row is of
    values: str


def value_column(plan: Plan) -> str | None:
    """The one column that could hold every quantity's values. There is none if a heading says what its level is."""
    taken = plan.headings(*SERIES)
    if any((level := level_of(heading)) and (level.has_symbol or level.meter.descriptor) for heading in taken):
        return None
    found = (
        taken or [heading for heading in plan.free if matches_log_pattern(heading, "value")] or possible_levels(plan)
    )
    return found[0] if len(found) == 1 else None


def find_quantities(cells: Mapping[str, Sequence[str]], values: str) -> Quantities | None:
    """`cells` are the distinct texts of each column that could name them."""
    for heading, texts in cells.items():
        texts = [text for text in texts if not says_nothing(text) and text != heading]
        levels = [level_of(_heading(text, values)) for text in texts if not is_decibel_unit(text)]
        # "Noise" alone may be part of a monitor's name, so it counts only where it sets no rows apart.
        if any(level and (level.has_symbol or (level.meter.descriptor and not level.other_words)) for level in levels):
            return Quantities(heading, values)
        if len(texts) == 1 and any(levels) and not describe_level(values):
            return Quantities(heading, values)
    return None


def few_texts(table: SourceTable, headings: Sequence[str]) -> dict[str, Sequence[str]]:
    coded = (each for each in headings if not isinstance(table[each], PackedColumn) or len(table) <= HEAD_ROWS)
    return {heading: table[heading].texts for heading in coded if len(table[heading].texts) <= 10 * MOST_SITES}


def pivoted(table: SourceTable, found: Quantities, plan: Plan, inquiry: Inquiry) -> SourceTable:
    """With a row for each time of each monitor, and only the quantities that are sound levels."""
    named = table[found.names]
    headings = {text: _heading(text, found.values) for text in named.texts if text != found.names}
    headings = {text: each for text, each in headings.items() if describe_level(each) or percentile_of(each)}
    if left := [text for text in named.texts if text not in headings and text != found.names and text.strip()]:
        inquiry.note(Note.OTHER_QUANTITIES, quantities=first_few(map(quoted, left), len(left), most=10))
    table = table.take(named.where(headings.__contains__))
    texts, quantity = table[found.names].distinct
    group = _groups(table, found, plan)
    if group.max(initial=-1) + 1 > _MOST_ROWS_EACH * np.bincount(quantity, minlength=1).max():
        only = _choose_quantity([text for text in texts if level_of(headings[text])] or texts, found, inquiry)
        table = table.take(table[found.names].where(lambda text: text == only))
        texts, quantity = table[found.names].distinct
        group = np.arange(len(table))

    # A message about a row then names the one whose value cannot be read.
    _, firsts = np.unique(group, return_index=True)
    unreadable = np.flatnonzero(parse_levels(table[found.values]) == UNREADABLE)
    firsts[group[unreadable]] = unreadable
    wide = table.take(firsts)
    columns = {
        heading: column for heading, column in wide.columns.items() if heading not in (found.names, found.values)
    }
    values, codes = table[found.values].distinct
    for at, heading in enumerate(made_unique([*columns, *(headings[text] for text in texts)])[len(columns) :]):
        own = np.zeros(len(wide), dtype=np.intp)
        own[group[quantity == at]] = codes[quantity == at].astype(np.intp) + 1
        columns[heading] = Column(["", *values], own)
    return replace(wide, columns=columns)


def sample_of(table: SourceTable) -> Sample:
    first = range(min(len(table), HEAD_ROWS))
    return {h: [column[row] for row in first if not says_nothing(column[row])] for h, column in table.columns.items()}


def _heading(quantity: str, values: str) -> str:
    """A heading such as "dB(C)" says something of every quantity, and makes a level of "avg"."""
    quantity = " ".join(quantity.split())
    says_which = describe_level(quantity) or matches_log_pattern(quantity, "summary_of_levels")
    return f"{quantity} {values}" if says_which and describe_level(values) else quantity


def _groups(table: SourceTable, found: Quantities, plan: Plan) -> Ints:
    """Rows go together if they have the same time, and the same of whatever tells rows of one quantity apart."""

    def paired(left: Ints, right: Ints) -> Ints:
        return np.asarray(pd.factorize(left.astype(np.int64) * (int(right.max(initial=0)) + 1) + right)[0])

    quantity, group = table[found.names].distinct[1], np.zeros(len(table), dtype=np.int64)
    for heading in plan.headings(*STAMP_FIELDS, "elapsed"):
        group = paired(group, table[heading].distinct[1])
    others = few_texts(table, [each for each in table.headings if each not in (found.names, found.values)])
    cells = paired(group, quantity).max(initial=0)
    for heading in (each for each, texts in others.items() if 1 < len(texts) <= min(MOST_SITES, len(table) / 4)):
        finer = paired(group, table[heading].distinct[1])
        if cells + 1 < len(table) and (more := paired(finer, quantity).max()) > cells:
            group, cells = finer, more
    # What still repeats is kept in rows of its own, to be asked about as any overlap is.
    repeats = pd.Series(group).groupby(paired(group, quantity)).cumcount()
    return paired(group, np.asarray(repeats, dtype=np.int64))


def _choose_quantity(texts: Sequence[str], found: Quantities, inquiry: Inquiry) -> str:
    if len(texts) == 1:
        return texts[0]
    text = (
        f"The column {quoted(found.names)} names several levels that were logged at different times. Which one should "
        "Passby read?"
    )
    return inquiry.decide("quantity", text, {each: each for each in texts}) or texts[0]
