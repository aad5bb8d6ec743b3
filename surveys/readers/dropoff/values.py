"""The cells of a drop-off file, in their stored units. None is an empty cell."""

import math
import re
from collections.abc import Mapping

from surveys.readers.descriptors import is_decibels
from surveys.readers.findings import Findings, quoted
from surveys.readers.lengths import FEET_PER, with_foot_mark
from surveys.readers.quantities import MPH_PER, UNREADABLE, parse_count, parse_quantity
from surveys.readers.vocabulary import VOCABULARY, cover_named, first_mentioned, says, says_nothing
from surveys.runs import MPH_PER_KNOT, RUN_RANGES
from surveys.units import Unit, Units

Numbers = list[float | None]

# By the ending of a field's name: the words for its units, and those units.
_UNITS: dict[str, tuple[Mapping[str, list[str]], Mapping[str, Unit]]] = {
    "ft": (VOCABULARY["length_units"], {name: Unit(name, 1 / feet) for name, feet in FEET_PER.items()}),
    "mph": (
        VOCABULARY["speed_units"] | VOCABULARY["wind_units"],
        {name: Unit(name, 1 / mph) for name, mph in (MPH_PER | {"kn": MPH_PER_KNOT}).items()},
    ),
    "f": (VOCABULARY["temperature_units"], {"°F": Units.US.temperature, "°C": Units.METRIC.temperature}),
    "minutes": (VOCABULARY["duration_units"], {"min": Unit("min"), "s": Unit("s", 60), "h": Unit("h", 1 / 60)}),
}
_ONLY_UNIT = {"dba": "dB", "db": "dB", "deg": "degrees", "percent": "%", "vph": "vehicles", "minutes": "min"}


def _ending(name: str) -> str:
    return name.rpartition("_")[2]


def unit_in(name: str, text: str) -> Unit | None:
    words, units = _UNITS.get(_ending(name), ({}, {}))
    return units.get(first_mentioned(text, words) or "")


def _is_ambiguous(name: str, text: str) -> bool:
    return _ending(name) == "ft" and re.match(r"\s*[1-4],\d{3}(?!\d)", text) is not None


def _parse(name: str, usual: Unit | None, text: str) -> float:
    ending = _ending(name)
    if ending == "vph":
        return parse_count(text)
    if ending == "mph" and says(text, "calm"):
        return 0.0
    bare = with_foot_mark(text).replace("°", " ").replace("%", "")
    number, written = parse_quantity(bare) or (UNREADABLE, "")
    if _is_ambiguous(name, bare):
        return UNREADABLE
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
    heading, only = columns[name], _ONLY_UNIT.get(_ending(name))
    usual = unit_in(name, heading) or (Unit(only) if only else _borrowed_unit(name, columns, findings))
    column = findings.table[heading]
    found = column.map(lambda text: math.nan if says_nothing(text) else _parse(name, usual, text), float)
    lowest, highest = RUN_RANGES[name]

    def explain(text: str) -> str:
        if says_nothing(text):
            return "It is empty. Fill it in, or delete the row."
        if _is_ambiguous(name, text):
            return f"The comma in {quoted(text)} could mark thousands or decimals. Write the number without it."
        if usual is None and _parse(name, Unit(""), text) != _parse(name, None, text):
            known = " or ".join(_UNITS[_ending(name)][1])
            return f"{quoted(text)} has no unit. Put one in the heading: {known}."
        unit = usual or next(iter(_UNITS[_ending(name)][1].values()))
        remedy = "Correct it." if needed else "Correct it, or leave it empty."
        return f"{quoted(text)} is not a number from {unit(lowest)} to {unit(highest)}. {remedy}"

    empty = found != found
    findings.reject((found < lowest) | (found > highest) | (empty & needed), heading, explain)
    return [number if lowest <= number <= highest else None for number in found.tolist()]


def _borrowed_unit(name: str, columns: Mapping[str, str], findings: Findings) -> Unit | None:
    """A length with no unit is taken to be in that of the file's other lengths."""
    others = {unit for each, heading in columns.items() if each.endswith("_ft") and (unit := unit_in(each, heading))}
    if not name.endswith("_ft") or len(others) != 1:
        return None
    (unit,) = others
    if any(_parse(name, unit, text) != _parse(name, None, text) for text in findings.table[columns[name]].texts):
        findings.warn(
            f"{quoted(columns[name])} gives no unit, so it is taken in {unit.symbol}, like the other lengths."
        )
    return unit


def texts(name: str, columns: Mapping[str, str], findings: Findings) -> list[str]:
    if name not in columns:
        return [""] * len(findings.table)
    cells = findings.table[columns[name]].map(lambda text: "" if says_nothing(text) else " ".join(text.split()), object)
    return list(cells)


def grounds(columns: Mapping[str, str], findings: Findings, *, any_name: bool = False) -> list[str]:
    """With `any_name`, a cover that Passby does not know is kept as one of its own."""
    written = texts("ground_cover", columns, findings)
    if not any_name and any(written):
        heading = columns["ground_cover"]
        findings.reject(
            findings.table[heading].where(lambda text: not (says_nothing(text) or cover_named(text))),
            heading,
            lambda text: (
                f"{quoted(text)} is not a known ground. Write pavement, gravel, short grass, hard, soft or the like."
            ),
        )
    for text in dict.fromkeys(text for text in written if any_name and text and not cover_named(text)):
        findings.warn(f"{quoted(text)} is taken as a ground of its own, and compared with no other.")
    return [cover_named(text) or text.lower() for text in written]
