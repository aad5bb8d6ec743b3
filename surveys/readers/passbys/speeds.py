"""Read speeds, in whatever unit, as mph."""

import numpy as np

from surveys.readers.cells import Floats
from surveys.readers.choices import LEAVE_OUT
from surveys.readers.facts import setting_of_each_row, stated
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import VOCABULARY, first_mentioned
from surveys.readers.notes import Note
from surveys.readers.quantities import UNREADABLE, parse_quantity, read_numbers
from surveys.vocabulary.ranges import RANGES
from surveys.vocabulary.units import MPH_PER

FASTEST_MPH = RANGES["speed_mph"][1]
_UNIT_NAMES = {
    "mph": "Miles per hour",
    "km/h": "Kilometers per hour",
    "m/s": "Meters per second",
    "ft/s": "Feet per second",
}


def read_speeds(heading: str | None, findings: Findings) -> Floats:
    if heading is None:
        return np.full(len(findings.table), np.nan)
    column = findings.table[heading]
    written = {text: quantity[1] for text in column.split_numbers()[1].texts if (quantity := parse_quantity(text))}
    speeds = read_numbers(column, lambda text: (parse_quantity(text) or (UNREADABLE,))[0])
    own = column.split_numbers()[1].map(lambda text: _factor(written.get(text, "")), float)
    if (bare := np.isnan(own) & np.isfinite(speeds)).any():
        in_cells = {unit for text in written.values() if (unit := _unit_in(text))}
        np.copyto(own, _usual_factors(heading, in_cells, findings), where=bare)
    with np.errstate(invalid="ignore"):
        unreadable = np.isinf(speeds) | np.isinf(own)
        speeds = np.where(own == 1, speeds, (speeds * own).round(9))  # so that 56.32704 km/h is 35 mph exactly
        speeds[unreadable] = UNREADABLE

    # One value below zero, however often it stands, is a slip or a code for no reading.
    if len(np.unique(speeds[speeds < 0])) > 1:
        findings.note(Note.SIGNED_SPEEDS, heading=quoted(heading))
        speeds = abs(speeds)
    wrong = (speeds < 0) | (speeds > FASTEST_MPH)
    findings.reject(
        wrong,
        heading,
        lambda text: f"{quoted(text)} is not the speed of a passing vehicle. Correct it, or leave it empty.",
    )
    if not _unit_in(heading) and bare.any():
        units = {factor: unit for unit, factor in MPH_PER.items()}
        findings.carry("Speed unit", lambda rows: [units.get(factor, "") for factor in own[rows].tolist()])
    findings.carry(heading, lambda rows: ["" if wrong[row] else column[row].strip().lstrip("-−") for row in rows])
    return speeds


def _unit_in(text: str) -> str | None:
    return first_mentioned(text, VOCABULARY["speed_units"]) if text else None


def _factor(written: str) -> float:
    """NaN where no unit is written."""
    return MPH_PER.get(_unit_in(written) or "", UNREADABLE) if written else np.nan


def _usual_factors(heading: str, in_cells: set[str], findings: Findings) -> Floats | float:
    """For the speeds that are written without a unit."""
    table, given, in_heading = findings.table, findings.choices.speed_unit, _unit_in(heading)
    if (each := setting_of_each_row(table, "speed_unit")) is not None:
        findings.reject(
            ~each.filled() & table[heading].filled(), heading, "This speed has no unit. Add one, such as mph."
        )
        factors: Floats = each.map(lambda unit: MPH_PER.get(unit, np.nan), float)
        return factors
    said = {each.value for each in stated(table, "speed_unit") if each.sure or not in_heading}
    said = (said | {in_heading} if in_heading else said or in_cells) - {None}
    if len(said) == 1 and given in (None, *said):
        return MPH_PER[str(said.pop())]
    if len(said) == 1:
        # The answer has a key of its own, or it could not be told from the option that it contradicts.
        text = (
            f"The file gives the speeds under {quoted(heading)} in {min(said)}, but you gave {given}. Which is right?"
        )
        options = {str(unit): _UNIT_NAMES[str(unit)] for unit in (*said, given) if unit in MPH_PER}
        return MPH_PER[findings.decide("unit:speed_mph", text, options) or "mph"]
    text = f"The column {quoted(heading)} gives no unit. Which unit are the speeds in?"
    if said:
        text = f"The file mentions {' and '.join(sorted(map(str, said)))}. Which unit is {quoted(heading)} in?"
    options = {unit: _UNIT_NAMES[unit] for unit in ("mph", "km/h")} | {LEAVE_OUT: "Leave the speeds out"}
    return MPH_PER.get(findings.decide("speed_unit", text, options, also=MPH_PER.__contains__) or "", 1.0)
