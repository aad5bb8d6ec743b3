"""Where the rows came from: the microphone's distance, and the ids that a roadside device gave them."""

import re

import pandas as pd

from surveys.conditions import DISTANCE_RANGE_FT, EPA_DISTANCE_FT
from surveys.readers.cells import Column
from surveys.readers.findings import Findings, quoted
from surveys.readers.passbys.columns import LEVEL_FIELDS, Plan
from surveys.readers.quantities import parse_quantity, tidy
from surveys.readers.vocabulary import VOCABULARY, first_mentioned, key, says, says_nothing
from surveys.units import METRES_PER_FOOT

_FEET_PER = {"ft": 1.0, "yd": 3.0, "m": 1 / METRES_PER_FOOT}
# Wide enough for 7.5 m to pass as 25 ft, which is 0.14 dB away.
_NEAR_ENOUGH_FT = 0.5
_CHECK = "Check that the survey's microphone distance, from the lane centre, is right."


def read_distance(plan: Plan, findings: Findings) -> float | None:
    """The microphone's distance from the lane centre in feet, if a column gives just one, with its unit."""
    heading = plan.columns.get("distance", "")
    texts = [text for text in findings.table[heading].texts if not says_nothing(text)] if heading else []
    if not texts:
        _point_out_distance([*findings.table.titles, *plan.headings(*LEVEL_FIELDS)], findings)
        return None
    distances = {text: _feet(text, heading) for text in texts}
    if len({round(feet, 2) if feet else key(text) for text, feet in distances.items()}) > 1:
        findings.warn(
            f"The column {quoted(heading)} holds several distances, but the levels are all taken as "
            "measured at one. Split the file by distance."
        )
        return None
    feet = distances[texts[0]]
    if feet and DISTANCE_RANGE_FT[0] <= feet <= DISTANCE_RANGE_FT[1] and not says(heading, "not_from_lane_centre"):
        return feet
    findings.warn(f"The distance of {quoted(texts[0])} under {quoted(heading)} is not read. {_CHECK}")
    return None


def _feet(text: str, heading: str = "") -> float | None:
    number, written = parse_quantity(re.sub(r"['’′]\s*$", " ft", text)) or (0.0, "")
    unit = first_mentioned(written or heading, VOCABULARY["length_units"])
    return number * _FEET_PER[unit] if unit else None


def _point_out_distance(lines: list[str], findings: Findings) -> None:
    """A distance among words may be to anything, so it is not read. But 50 ft taken as 25 is 6 dB."""
    for line in lines:
        lengths = re.findall(r"\d+(?:[.,]\d+)? ?[a-z]+\b(?!/)", tidy(line)) if says(line, "distance") else []
        feet = [each for each in map(_feet, lengths) if each]
        if feet and all(abs(each - EPA_DISTANCE_FT) > _NEAR_ENOUGH_FT for each in feet):
            findings.warn(f"The distance in {quoted(line)} is not read. {_CHECK}")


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
