"""Columns that Passby's own files carry, about where the rows came from."""

import re

import pandas as pd

from surveys.conditions import DISTANCE_RANGE_FT
from surveys.readers.cells import Column
from surveys.readers.findings import Findings, quoted
from surveys.readers.quantities import parse_quantity
from surveys.readers.vocabulary import mentions, says_nothing
from surveys.units import METRES_PER_FOOT

_FEET_PER = {("ft", "feet"): 1.0, ("m", "metres", "meters"): 1 / METRES_PER_FOOT}


def read_distance(heading: str | None, findings: Findings) -> float | None:
    """The microphone's distance in feet, if the column gives just one, with its unit."""
    if heading is None:
        return None
    texts = [text for text in findings.table[heading].texts if not says_nothing(text)]
    quantities = {parse_quantity(text) or (0.0, "") for text in texts}
    if len({number for number, _ in quantities}) != 1:
        return None
    number, unit = max(quantities)
    feet = next((number * factor for words, factor in _FEET_PER.items() if mentions(unit or heading, words)), 0)
    if DISTANCE_RANGE_FT[0] <= feet <= DISTANCE_RANGE_FT[1]:
        return feet
    findings.warn(
        f"The distance of {quoted(texts[0])} under {quoted(heading)} is not read. "
        "Check that the survey's microphone distance agrees with it."
    )
    return None


def read_entry_ids(heading: str, findings: Findings) -> "pd.Series[str]":
    """The ids that a roadside device gave its vehicles, as 32 hexadecimal digits. Anything else is no id."""

    def digits(text: str) -> str | None:
        bare = text.strip().replace("-", "").lower()
        return bare if re.fullmatch(r"[0-9a-f]{32}", bare) else None

    column: Column = findings.table[heading]
    ids: pd.Series[str] = pd.Series(column.map(digits, object), dtype="str")
    findings.reject(
        (ids.notna() & ids.duplicated(keep="last")).to_numpy(),
        heading,
        "A later row is this same roadside entry. Delete one of them.",
    )
    return ids
