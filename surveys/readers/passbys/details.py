"""Read what only emission curves need: the levels around the peak, its faults, the wind and the like.

A cell that cannot be read is a bad row under Passby's own heading, or where every method screens on it. Under
any other heading the user may have it left empty, so that a note on the weather need not cost a vehicle.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from surveys.readers.cells import Bools, Floats
from surveys.readers.choices import LEAVE_OUT
from surveys.readers.descriptors import is_decibels
from surveys.readers.findings import Findings, quoted
from surveys.readers.lengths import placed, with_foot_mark
from surveys.readers.lexicon import VOCABULARY, first_mentioned, key, mark, matches_pattern, meanings, says_nothing
from surveys.readers.notes import Note
from surveys.readers.quantities import UNREADABLE, parse_quantity, read_numbers
from surveys.vocabulary.conditions import Fault
from surveys.vocabulary.ranges import LONGEST_TEXT, RANGES
from surveys.vocabulary.units import FEET_PER, MPH_PER

FROM_LEVEL = {"rise_db": "lmin_before_dba", "fall_db": "lmin_after_dba"}
AROUND_THE_PEAK = (*FROM_LEVEL.values(), *FROM_LEVEL)
# These differ from one microphone to the next, so no column can give them for several.
OF_ONE_MICROPHONE = (*AROUND_THE_PEAK, "background_dba")
NUMBERS = (
    *OF_ONE_MICROPHONE,
    "speed_change_mph",
    "neighbour_louder_db",
    "neighbour_ft",
    "wind_direction_deg",
    "wind_mph",
)
# What a "yes" means in each column of faults.
FAULTS = {"fault": Fault.INTERFERENCE, "overload": Fault.OVERLOAD, "no_silencer": Fault.NO_SILENCER}
DETAILS = (*NUMBERS, "quality", *FAULTS, "subtype")
_UNITS = {"mph": ("speed_units", MPH_PER), "ft": ("length_units", FEET_PER), "deg": ("angle_units", {"deg": 1.0})}
_BAD_EVENT = 3  # the quality type of FHWA-PD-97-019 for an event flagged in the field


def could_hold(name: str, heading: str, cells: Sequence[str]) -> bool:
    """Whether the first cells under a likely heading bear it out."""
    if key(heading) == key(name) and name not in ("quality", "fault"):
        return True
    if name == "quality":
        return all(_quality(cell) != UNREADABLE for cell in cells) or (heading == name and _mostly_numbers(cells))
    if name in FAULTS:
        return 2 * sum(_fault(name, heading, cell) is not None for cell in cells) >= len(cells)
    return name not in NUMBERS or _mostly_numbers(cells)


def _mostly_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(_quantity(cell) or matches_pattern(cell, "calm")) for cell in cells) >= len(cells)


def _quantity(text: str) -> tuple[float, str] | None:
    return parse_quantity(with_foot_mark(text).replace("°", " deg"))


def read_details(columns: Mapping[str, str], levels: Floats, findings: Findings) -> dict[str, Any]:
    """The columns that hold anything, under the names of Passby's fields."""
    found: dict[str, Any] = {}
    for name in filter(columns.__contains__, NUMBERS):
        numbers = _read_number(name, columns[name], findings)
        if not np.isnan(numbers).all():
            found.setdefault(FROM_LEVEL.get(name, name), (levels - numbers).round(6) if name in FROM_LEVEL else numbers)
    faults = [_read_faults(name, columns[name], findings) for name in FAULTS if name in columns]
    if "quality" in columns:
        found["quality"], flagged = _read_quality(columns["quality"], findings)
        faults.append(np.where(flagged, Fault.INTERFERENCE.value, ""))
    if faults:
        found["fault"] = pd.array(np.select([each != "" for each in faults], faults, ""), dtype="str")
    if "subtype" in columns:
        found["subtype"] = pd.array(_read_subtypes(columns["subtype"], findings), dtype="str")
    return found


def _object(name: str, heading: str, rows: Bools, explain: Callable[[str], str], findings: Findings) -> None:
    if name not in AROUND_THE_PEAK and heading != name and (rows & findings.usable).any():
        first = explain(findings.table[heading][int(rows.argmax())])
        text = (
            f"{quoted(heading)} cannot be read in {findings.table.name_rows(rows)}: {first} What should Passby do "
            "with those rows?"
        )
        options = {"empty": "Keep the vehicles, with these cells empty", "bad": "Treat them as bad rows"}
        if findings.decide(f"unreadable:{name}", text, options) != "bad":
            return
    findings.reject(rows, heading, explain)


def _factor(name: str, unit: str) -> float | None:
    """What turns a number with this unit, or under this heading, into the stored unit."""
    words, factors = _UNITS[name.rpartition("_")[2]]
    return factors.get(first_mentioned(unit, VOCABULARY[words]) or "")


def _parse(name: str, usual: float | None, text: str) -> float:
    if name == "wind_mph" and matches_pattern(text, "calm"):
        return 0.0
    number, unit = _quantity(text) or (UNREADABLE, "")
    if unit and name.endswith(("_db", "_dba")):
        return number if is_decibels(unit, None) else UNREADABLE
    factor = _factor(name, unit) if unit else usual
    return number * factor if factor else UNREADABLE


def _read_number(name: str, heading: str, findings: Findings) -> Floats:
    usual = _factor(name, heading) if name.endswith(("_mph", "_ft")) else 1.0
    if usual is None and any((found := _quantity(text)) and not found[1] for text in findings.table[heading].texts):
        units = {unit: unit for unit in _UNITS[name.rpartition("_")[2]][1]} | {LEAVE_OUT: "Leave the column out"}
        unit = findings.decide(
            f"unit:{name}", f"The column {quoted(heading)} gives no unit. Which unit are its numbers in?", units
        )
        if (usual := _factor(name, unit or "")) is None:
            return np.full(len(findings.table), np.nan)
    with np.errstate(invalid="ignore"):
        numbers = read_numbers(findings.table[heading], partial(_parse, name, usual), bare_factor=usual or UNREADABLE)
    if usual != 1:
        numbers = numbers.round(9)  # as lengths and speeds are, once converted
    lowest, highest = RANGES[name]
    wrong = (numbers < lowest) | (numbers > highest)

    def explain(text: str) -> str:
        unit = {"dba": "dB(A)", "db": "dB", "deg": "degrees"}.get(suffix := name.rpartition("_")[2], suffix)
        factors = _UNITS[suffix][1] if suffix in ("mph", "ft") else {}
        unit = next((own for own, factor in factors.items() if factor == usual), unit)
        low, high = (round(limit / factors.get(unit, 1), 1) for limit in (lowest, highest))
        return f"{quoted(text)} is not a number from {low:g} to {high:g} {unit}. Correct it, or leave it empty."

    _object(name, heading, wrong, explain, findings)
    return np.where(wrong, np.nan, numbers)


def _quality(text: str) -> float:
    number, unit = parse_quantity(text) or (UNREADABLE, "")
    return number if number in (0, 1, 2, _BAD_EVENT) and not unit else UNREADABLE


def _read_quality(heading: str, findings: Findings) -> tuple[Any, Bools]:
    grades = findings.table[heading].map(lambda text: math.nan if says_nothing(text) else _quality(text), float)
    _object("quality", heading, np.isinf(grades), lambda text: f"{quoted(text)} is not 0, 1 or 2.", findings)
    if (flagged := grades == _BAD_EVENT).any():
        findings.note(Note.BAD_EVENTS, heading=quoted(heading))
    return pd.array(np.where(grades < _BAD_EVENT, grades, np.nan), dtype="Int8"), flagged


def _fault(name: str, heading: str, text: str) -> str | None:
    """The fault, "" for none, or None if the cell is not understood."""
    marked = mark(text)
    if marked in ("nothing", "no"):
        return ""
    if marked:  # A bare "Fault" may be the exhaust's.
        return None if key(placed(heading).rest) == "fault" else FAULTS[name].value
    word = meanings("fault").get(key(text))
    return "" if word == "none" else word


def _read_faults(name: str, heading: str, findings: Findings) -> Any:
    column = findings.table[heading]
    ticked = any(mark(text) == "tick" for text in column.texts)
    faults = {text: "" if ticked and mark(text) == "cross" else _fault(name, heading, text) for text in column.texts}
    unknown = column.where(lambda text: faults[text] is None)
    _object(name, heading, unknown, lambda text: f"{quoted(text)} is not one of: {', '.join(Fault)}.", findings)
    return column.map(lambda text: faults[text] or "", object)


def _read_subtypes(heading: str, findings: Findings) -> Any:
    column = findings.table[heading]
    long = column.where(lambda text: len(text.strip()) > LONGEST_TEXT)
    _object(
        "subtype", heading, long, lambda text: f"{quoted(text)} is longer than {LONGEST_TEXT} characters.", findings
    )
    return np.where(long, "", column.map(lambda text: "" if says_nothing(text) else text.strip(), object))
