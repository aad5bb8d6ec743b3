"""Read where the microphones stood: from the levels' headings, or from columns of positions."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from surveys.positions import LENGTHS, MOST_MICROPHONES, SAME_WITHIN_FT, Position, nearest_the_epas
from surveys.ranges import RANGES
from surveys.readers.cells import Floats, Ints
from surveys.readers.choices import Choices
from surveys.readers.findings import Findings, quoted
from surveys.readers.lengths import feet_in
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.result import FileMicrophone
from surveys.readers.quantities import UNREADABLE, tidy
from surveys.readers.vocabulary import cover_named, key, mark, says, says_nothing

_CHECK = "Check that the survey's microphone distance, from the lane centre, is right."
_CHECKS = dict.fromkeys(LENGTHS, "Give it in every row, with its unit.") | {"distance_ft": _CHECK}


@dataclass(frozen=True)
class Microphones:
    found: tuple[FileMicrophone, ...]
    reference: int = 0
    of_row: Ints | None = None  # only where the rows are at several


def read_microphones(plan: Plan, usual_ft: float, choices: Choices, findings: Findings) -> Microphones:
    """There is always one. `usual_ft` is the distance that will be assumed if the file gives none."""
    lengths = {name: feet for name in LENGTHS if (feet := _read_lengths(name, plan, findings)) is not None}
    covers = _read_covers(plan, findings)
    varying = [name for name, feet in lengths.items() if _varies(feet[~findings.bad])]
    named = "vehicle_key" in plan.columns and "microphone" in plan.columns and lengths
    if (varying or named) and not plan.is_wide and (several := _by_row(plan, lengths, covers, varying, findings)):
        return several
    for name in varying:
        _warn_of_several(plan.columns[name], findings)
    common: dict[str, Any] = {name: _first(feet) for name, feet in lengths.items() if name not in varying}
    if len(known := set(covers) - {""}) == 1:
        common["ground"] = known.pop()
    found = tuple(
        FileMicrophone(Position(**{**common, **each.position.lengths}), each.columns) for each in plan.channels
    ) or (FileMicrophone(Position(**common)),)
    if found[0].position.distance_ft is None and "distance_ft" not in varying:
        levels = [] if plan.channels else plan.levels
        stated = _distance_in_words([*findings.table.titles, *levels], usual_ft, choices.title_distance, findings)
        if stated:
            found = (replace(found[0], position=replace(found[0].position, distance_ft=stated)), *found[1:])
    return Microphones(found, nearest_the_epas([each.position for each in found]))


def _varies(feet: Floats) -> bool:
    given = feet[~np.isnan(feet)]
    return bool(len(given)) and bool(np.ptp(given) > 0.01)


def _first(feet: Floats) -> float:
    return float(feet[np.isfinite(feet).argmax()])


def _read_lengths(name: str, plan: Plan, findings: Findings) -> Floats | None:
    if name not in plan.columns:
        return None
    heading, (lowest, highest) = plan.columns[name], RANGES[name]
    column, elsewhere = findings.table[heading], name == "distance_ft" and says(heading, "not_from_lane_centre")

    def parse(text: str) -> float:
        feet = feet_in(text, heading)
        return feet if feet is not None and lowest <= feet <= highest and not elsewhere else UNREADABLE

    texts = [text for text in column.texts if not says_nothing(text)]
    feet: Floats = column.map(lambda text: math.nan if says_nothing(text) else parse(text), float)
    wrong = np.isinf(feet)
    if not wrong.any():
        return feet if texts else None
    if "vehicle_key" in plan.columns and _varies(feet[~wrong]):
        explain = f"is not a length from {lowest:g} to {highest:g} ft. Correct it."
        findings.reject(wrong, heading, lambda text: f"{quoted(text)} {explain}")
        return np.where(wrong, np.nan, feet)
    if len(set(map(key, texts))) > 1:
        _warn_of_several(heading, findings)
    else:
        findings.warn(f"The distance of {quoted(texts[0])} under {quoted(heading)} is not read. {_CHECKS[name]}")
    return None


def _warn_of_several(heading: str, findings: Findings) -> None:
    findings.warn(
        f"The column {quoted(heading)} holds several distances, but the levels are all taken as measured at one. "
        f"Split the file by distance, or give every row one of up to {MOST_MICROPHONES} positions, with its unit."
    )


def _read_covers(plan: Plan, findings: Findings) -> Any:
    """Each row's ground, or nothing if no column gives it."""
    if "ground" not in plan.columns:
        return ()
    column = findings.table[plan.columns["ground"]]
    covers = {text: cover_named(text) for text in column.texts}
    for text in [text for text, cover in covers.items() if not cover and not says_nothing(text)][:1]:
        findings.warn(f"The ground {quoted(text)} is not read. Write pavement, short grass, hard, soft or the like.")
    return column.map(covers.__getitem__, object)


def _by_row(
    plan: Plan, lengths: dict[str, Floats], covers: Any, varying: list[str], findings: Findings
) -> Microphones | None:
    """A microphone for each position, and for each name where a column names them."""
    table, keyed = findings.table, "vehicle_key" in plan.columns
    names = [table[each].map(key, object) for each in plan.headings("microphone") if keyed]
    # A single value holds for the empty cells too, unless it may be what sets one microphone apart.
    may_be_empty = set(lengths) - {"distance_ft"} if names or "distance_ft" in varying else set()
    lengths = {
        name: feet if name in varying or name in may_be_empty else np.full(len(feet), _first(feet))
        for name, feet in lengths.items()
    }
    for name in set(varying) - may_be_empty:
        if not keyed and np.isnan(lengths[name]).any():
            return None
        findings.reject(np.isnan(lengths[name]), plan.columns[name], "Give this row's microphone position.")
    good = np.flatnonzero(~findings.bad)
    parts = pd.DataFrame(dict(enumerate([*names, *(feet.round(2) for feet in lengths.values())]))).iloc[good]
    codes = parts.groupby(list(parts.columns), dropna=False).ngroup().to_numpy().astype(np.intp)
    firsts = good[np.unique(codes, return_index=True)[1]]
    if not 1 < len(firsts) <= MOST_MICROPHONES or _moved_between_surveys(plan, good, codes, findings):
        return None
    if not keyed:
        findings.warn(
            f"The column {quoted(plan.columns[varying[0]])} holds several distances, each taken as a microphone. "
            "No column gives a vehicle key, so each row is a vehicle of its own."
        )

    def position(row: int) -> Position:
        known: dict[str, Any] = {name: float(feet[row]) for name, feet in lengths.items() if not np.isnan(feet[row])}
        return Position(**known, ground=covers[row] if len(covers) else "")

    positions, of_row = [position(row) for row in firsts], np.zeros(len(table), dtype=np.intp)
    of_row[good] = codes
    marked = [
        at
        for heading in plan.headings("reference")
        for at, row in enumerate(firsts)
        if mark(table[heading][row]) in ("yes", "tick")
    ] or list(range(len(firsts)))
    reference = marked[nearest_the_epas([positions[at] for at in marked])]
    return Microphones(tuple(map(FileMicrophone, positions)), reference, of_row)


def _moved_between_surveys(plan: Plan, good: Ints, codes: Ints, findings: Findings) -> bool:
    """An export of several surveys, each with its one microphone, is not one survey with several."""
    surveys = [findings.table[heading].distinct[1][good] for heading in plan.headings("survey")]
    return any(pd.Series(codes).groupby(each).nunique().max() == 1 for each in surveys)


def _distance_in_words(lines: list[str], usual_ft: float, answer: str | None, findings: Findings) -> float | None:
    """Such a distance may be to anything, so only the user can say that it counts. But 50 ft taken as 25 is 6 dB."""
    stated = {}
    for line in lines:
        lengths = re.findall(r"\d+(?:[.,]\d+)? ?[a-z]+\b(?!/)", tidy(line)) if says(line, "distance") else []
        stated[line] = [each for each in map(feet_in, lengths) if each]
    differing = [
        line
        for line, feet in stated.items()
        if feet and all(abs(each - usual_ft) > SAME_WITHIN_FT["distance_ft"] for each in feet)
    ]
    every, (lowest, highest) = {each for feet in stated.values() for each in feet}, RANGES["distance_ft"]
    if answer is None or len(every) != 1 or not lowest <= max(every) <= highest:
        for line in differing:
            findings.warn(f"The distance in {quoted(line)} is not read. {_CHECK}")
    elif answer == "yes":
        return every.pop()
    elif differing and answer != "no":
        question = f"The file says {quoted(differing[0])}. Is that the microphone’s distance from the lane centre?"
        findings.ask("title_distance", question, [("yes", "Yes, use it"), ("no", "No, keep the survey’s distance")])
    return None
