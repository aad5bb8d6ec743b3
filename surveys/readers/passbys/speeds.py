"""Read speeds, in whatever unit, as mph."""

import numpy as np

from surveys.ranges import RANGES
from surveys.readers.cells import Floats
from surveys.readers.choices import LEAVE_OUT, Choices
from surveys.readers.findings import Findings, quoted
from surveys.readers.quantities import MPH_PER, UNREADABLE, parse_quantity, read_numbers
from surveys.readers.vocabulary import VOCABULARY, first_mentioned

FASTEST_MPH = RANGES["speed_mph"][1]


def read_speeds(heading: str | None, choices: Choices, findings: Findings) -> Floats:
    if heading is None:
        return np.full(len(findings.table), np.nan)
    factor = MPH_PER[_usual_unit(heading, choices, findings)]

    def parse(text: str) -> float:
        number, written = parse_quantity(text) or (UNREADABLE, "")
        if not written:
            return number * factor
        unit = _unit_in(written)
        return number * MPH_PER[unit] if unit else UNREADABLE

    speeds = read_numbers(findings.table[heading], parse, bare_factor=factor)
    findings.reject(
        (speeds < 0) | (speeds > FASTEST_MPH),
        heading,
        lambda text: f"{quoted(text)} is not the speed of a passing vehicle. Correct it, or leave it empty.",
    )
    return speeds


def _unit_in(text: str) -> str | None:
    return first_mentioned(text, VOCABULARY["speed_units"]) if text else None


def _usual_unit(heading: str, choices: Choices, findings: Findings) -> str:
    """The unit of the speeds that are written without one."""
    if unit := _unit_in(heading) or (choices.speed_unit if choices.speed_unit in MPH_PER else None):
        return unit
    bare, rest = findings.table[heading].split_numbers()
    written = {quantity[1] for quantity in map(parse_quantity, rest.texts) if quantity}
    if "" not in written and (bare is None or np.isnan(bare).all()):
        return "mph"
    for where, texts in (("other cells", written), ("the lines above the headings", findings.table.titles)):
        units = [unit for unit in dict.fromkeys(map(_unit_in, texts)) if unit]
        if len(units) == 1:
            findings.warn(f"Speeds with no unit are taken to be in {units[0]}, as in {where}.")
            return units[0]
        if units:
            break
    findings.ask(
        "speed_unit",
        f"The column {quoted(heading)} gives no unit. What are the speeds in?",
        [("mph", "Miles per hour"), ("km/h", "Kilometres per hour"), (LEAVE_OUT, "Leave the speeds out")],
    )
    return "mph"
