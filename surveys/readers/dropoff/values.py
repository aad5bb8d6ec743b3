"""The cells of a drop-off file, in their stored units. None is an empty cell."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from surveys.readers.cells import Column, Floats
from surveys.readers.descriptors import is_decibels
from surveys.readers.distances import read_lengths
from surveys.readers.facts import stated
from surveys.readers.findings import Findings, Inquiry, quoted
from surveys.readers.lengths import with_foot_mark
from surveys.readers.lexicon import VOCABULARY, cover_named, first_mentioned, matches_pattern, says_nothing
from surveys.readers.notes import Note
from surveys.readers.quantities import UNREADABLE, parse_count, parse_quantity
from surveys.readers.tables import SourceTable
from surveys.vocabulary.runs import MPH_PER_KNOT, RUN_RANGES
from surveys.vocabulary.units import FEET_PER, MPH_PER, Unit, Units

Numbers = list[float | None]

# By the ending of a field's name: the words for its units, and those units.
_UNITS: dict[str, tuple[Mapping[str, list[str]], Mapping[str, Unit]]] = {
    "mph": (
        VOCABULARY["speed_units"] | VOCABULARY["wind_units"],
        {name: Unit(name, 1 / mph) for name, mph in (MPH_PER | {"kn": MPH_PER_KNOT}).items()},
    ),
    "f": (VOCABULARY["temperature_units"], {"°F": Units.US.temperature, "°C": Units.METRIC.temperature}),
    "minutes": (VOCABULARY["duration_units"], {"min": Unit("min"), "s": Unit("s", 60), "h": Unit("h", 1 / 60)}),
}
_ONLY_UNIT = {"dba": "dB", "db": "dB", "deg": "degrees", "percent": "%", "vph": "vehicles", "minutes": "min"}
# No number is such a height in both feet and meters.
_TRIPOD_FT = (3, 7)
_CLOCK = re.compile(r"\s*(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*", re.ASCII)
# A spreadsheet turns 15:00, typed for a quarter of an hour, into 15:00:00.
_DOUBTED_HOURS = 5


def _ending(name: str) -> str:
    return name.rpartition("_")[2]


def unit_in(name: str, text: str) -> Unit | None:
    words, units = _UNITS.get(_ending(name), ({}, {}))
    return units.get(first_mentioned(text, words) or "")


def _parse(name: str, usual: Unit | None, text: str) -> float:
    ending = _ending(name)
    if ending == "vph":
        return parse_count(text)
    if ending == "mph" and matches_pattern(text, "calm"):
        return 0.0
    bare = text.replace("°", " ").replace("%", "")
    number, written = parse_quantity(bare) or (UNREADABLE, "")
    if not written:
        unit = usual
    elif ending in _UNITS:
        unit = unit_in(name, written)
    else:
        fits = is_decibels(written, None) if ending.startswith("db") else ending == "deg" and written.startswith("deg")
        unit = usual if fits else None
    return round(unit.stored(number), 9) if unit else UNREADABLE


def numbers(name: str, columns: Mapping[str, str], findings: Findings, *, needed: bool = False) -> Numbers:
    """A cell that cannot be read makes its row bad."""
    if name not in columns:
        return [None] * len(findings.table)
    heading, (lowest, highest) = columns[name], RUN_RANGES[name]
    if _ending(name) == "ft":
        found = read_lengths(findings, name, heading, (lowest, highest))
    else:
        found = _read_numbers(name, heading, findings, needed=needed)
    empty = findings.table[heading].where(says_nothing)
    findings.reject(empty & needed, heading, "This cell is empty. Fill it in, or delete the row.")
    return [number if lowest <= number <= highest else None for number in found.tolist()]


def _read_numbers(name: str, heading: str, findings: Findings, *, needed: bool) -> Floats:
    column, (lowest, highest) = findings.table[heading], RUN_RANGES[name]
    only = _ONLY_UNIT.get(_ending(name))
    usual = unit_in(name, heading) or (Unit(only) if only else None)
    if usual is None and any(_parse(name, Unit(""), text) != _parse(name, None, text) for text in column.texts):
        units = _UNITS[_ending(name)][1]
        text = f"The column {quoted(heading)} gives no unit. Which unit are its numbers in?"
        if (symbol := findings.decide(f"unit:{name}", text, {each: each for each in units})) is None:
            return np.full(len(column), np.nan)
        usual = units[symbol]

    def read(text: str) -> float:
        if name == "minutes" and (clock := _CLOCK.fullmatch(text)):
            return _minutes_on_clock(clock, heading, findings)
        return math.nan if says_nothing(text) else _parse(name, usual, text)

    found: Floats = column.map(read, float)

    def explain(text: str) -> str:
        unit = usual or next(iter(_UNITS[_ending(name)][1].values()))
        remedy = "Correct it." if needed else "Correct it, or leave it empty."
        return f"{quoted(text)} is not a number from {unit(lowest)} to {unit(highest)}. {remedy}"

    findings.reject((found < lowest) | (found > highest), heading, explain)
    return found


def _minutes_on_clock(clock: re.Match[str], heading: str, findings: Findings) -> float:
    """A length of time such as 0:15:00. In 0:15 and 15:00, the heading or the user says what comes first."""
    first, second, third = (float(part or 0) for part in clock.groups())
    leading: str | None = "h"
    if not clock[3] or (first >= _DOUBTED_HOURS and not third):
        text = f"What does {quoted(clock[0])} mean in the column {quoted(heading)}?"
        options = {"h": "Hours and minutes", "min": "Minutes and seconds"}
        leading = first_mentioned(heading, VOCABULARY["duration_units"])
        leading = leading if leading in options else findings.decide("unit:minutes", text, options)
    if leading is None:
        return math.nan
    return first * 60 + second + third / 60 if leading == "h" else first + second / 60


def with_height_unit(table: SourceTable, columns: Mapping[str, str], inquiry: Inquiry) -> SourceTable:
    """Heights with no unit have that of the distances, if that puts the lowest microphone on a usual tripod."""
    height, distance = columns.get("height_ft"), columns.get("distance_ft")
    if not (height and distance) or _length_units(table, height) or stated(table, "length_unit"):
        return table
    cells, codes = table[height].distinct
    bare = {text: quantity[0] for text in cells if (quantity := parse_quantity(text)) and not quantity[1]}
    units = _length_units(table, distance)
    if not bare or units not in ({"ft"}, {"m"}) or "unit:height_ft" in inquiry.choices.answers:
        return table
    [unit] = units
    if not _TRIPOD_FT[0] <= min(bare.values()) * FEET_PER[unit] <= _TRIPOD_FT[1]:
        return table
    inquiry.note(Note.FACT_READ, fact=f"The unit of {quoted(height)}", quote=quoted(distance))
    written = Column([f"{text} {unit}" if text in bare else text for text in cells], codes)
    return replace(table, columns={**table.columns, height: written})


def _length_units(table: SourceTable, heading: str) -> set[str]:
    """Those that a column's heading and cells name."""
    quantities = (parse_quantity(with_foot_mark(text)) for text in table[heading].texts)
    written = (heading, *(quantity[1] for quantity in quantities if quantity))
    return {unit for text in written if (unit := first_mentioned(text, VOCABULARY["length_units"]))}


def texts(name: str, columns: Mapping[str, str], findings: Findings) -> list[str]:
    if name not in columns:
        return [""] * len(findings.table)

    def tidied(text: str) -> str:
        return "" if says_nothing(text) else unicodedata.normalize("NFC", " ".join(text.split()))

    return list(findings.table[columns[name]].map(tidied, object))


def grounds(columns: Mapping[str, str], findings: Findings, *, any_name: bool = False) -> list[str]:
    """With `any_name`, a cover that Passby does not know is kept as one of its own."""
    written = texts("ground_cover", columns, findings)
    if not any_name and any(written):
        heading = columns["ground_cover"]
        findings.reject(
            findings.table[heading].where(lambda text: not (says_nothing(text) or cover_named(text))),
            heading,
            lambda text: (
                f"{quoted(text)} is not a known type of ground. Write a type such as pavement, gravel, short grass, "
                "hard or soft."
            ),
        )
    for text in dict.fromkeys(text for text in written if any_name and text and not cover_named(text)):
        findings.note(Note.OWN_GROUND, ground=quoted(text))
    return [cover_named(text) or text.lower() for text in written]
