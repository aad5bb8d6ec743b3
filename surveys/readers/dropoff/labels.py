"""What the words beside a reading make it: a microphone's, a titled run's, or a check of the meter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from surveys.readers.cells import Bools, Column
from surveys.readers.lexicon import is_ditto, matches_pattern, says_nothing, site_key
from surveys.readers.quantities import parse_quantity
from surveys.readers.sites import find_site_column
from surveys.readers.tables import SourceTable, lone_title
from surveys.vocabulary.meters import is_calibrator_level


def site_column(table: SourceTable, readings: Bools, columns: Mapping[str, str]) -> str | None:
    """Of the columns that could name sites, the best that does not name the microphones of a run."""
    free = [each for each in table.headings if each not in columns.values()]
    while (heading := find_site_column(table, free)) and _names_microphones(table, readings, heading, columns):
        free.remove(heading)
    return heading


def _names_microphones(table: SourceTable, readings: Bools, heading: str, columns: Mapping[str, str]) -> bool:
    """Whether its values share runs, each at one distance, and mostly where no other stands."""

    def cells(name: str | None) -> list[str]:
        return list(_written_out(table[name]).take(readings).map(site_key, object)) if name else [""] * readings.sum()

    run = columns.get("run") or columns.get("time")
    if not run and find_site_column(table, [heading], strictly=True):
        return False
    runs = zip(table.block[readings].tolist(), cells(columns.get("date")), cells(run), strict=True)
    places = zip(cells(columns["distance_ft"]), cells(columns.get("height_ft")), strict=True)
    stood: dict[object, dict[str, set[tuple[str, str]]]] = defaultdict(lambda: defaultdict(set))
    for own_run, name, place in zip(runs, cells(heading), places, strict=True):
        stood[own_run][name].add(place)
    shared = [list(names.values()) for names in stood.values() if len(names) > 1]
    return 2 * sum(map(_stand_apart, shared)) >= len(shared) > 0


def _stand_apart(places: Sequence[set[tuple[str, str]]]) -> bool:
    """`places` has the distances and heights of each name in a run. A mast has several heights."""
    masts = all(len({distance for distance, _ in own}) == 1 for own in places)
    return masts and len(set().union(*places)) == sum(map(len, places))


def _written_out(column: Column) -> Column:
    return column.filled_down(column.where(lambda text: says_nothing(text) or is_ditto(text)))


def with_titled_runs(table: SourceTable, readings: Bools) -> SourceTable:
    """With a column "run", if the readings all stand beneath titles such as "Run 2", and no other titles part them."""
    titles = [""] * len(table)
    for row in np.flatnonzero(table.starts_of_sheets()).tolist():
        titles[row] = table.blocks[table.block[row]].name
    for row in np.flatnonzero(~readings[: np.flatnonzero(readings).max(initial=0)]).tolist():
        titles[row] = lone_title(column[row] for column in table.columns.values()) or titles[row]
    runs = _written_out(Column.of(titles))
    if len(runs.texts) < 2 or not all(matches_pattern(text, "run_title") for text in runs.texts):
        return table
    blocks = tuple(replace(block, name="") for block in table.blocks)
    return replace(table, columns={**table.columns, "run": runs}, blocks=blocks)


def meter_checks(table: SourceTable, run: str | None, levels: Sequence[str]) -> Bools:
    """Rows named as a calibration or the background, and a calibrator's level in any row that speaks of one."""
    named = np.zeros(len(table), dtype=bool)
    beside = list(table.columns.values())
    if run:
        named = table[run].where(
            lambda text: matches_pattern(text, "meter_check") or matches_pattern(text, "calibration_run")
        )
        beside.append(_written_out(table[run]))
    mentioned = np.any(
        [column.where_label(lambda text: matches_pattern(text, "of_calibration")) for column in beside], axis=0
    )
    tone = np.any([table[each].where(_is_a_calibrators) for each in levels], axis=0)
    return np.asarray(named | (mentioned & tone))


def _is_a_calibrators(level: str) -> bool:
    quantity = parse_quantity(level)
    return quantity is not None and bool(is_calibrator_level(quantity[0]))
