"""Read where the microphones stood: from the levels' headings, or from columns of positions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from surveys.readers.cells import Floats, Ints
from surveys.readers.choices import LEAVE_OUT
from surveys.readers.distances import from_curb, read_distance, read_height, read_lengths
from surveys.readers.findings import Findings, quoted
from surveys.readers.lengths import placed
from surveys.readers.lexicon import cover_named, key, mark, matches_pattern, says_nothing
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.result import FileMicrophone
from surveys.vocabulary.conditions import Cover
from surveys.vocabulary.positions import LENGTHS, MOST_MICROPHONES, Position, is_same_distance, nearest_the_epas
from surveys.vocabulary.ranges import RANGES

EACH_A_MICROPHONE = "each"


@dataclass(frozen=True)
class Microphones:
    found: tuple[FileMicrophone, ...]
    reference: int = 0
    of_row: Ints | None = None  # only where the rows are at several


def read_microphones(plan: Plan, findings: Findings, *, details: bool) -> Microphones:
    """There is always one. Only with `details` is the ground read."""
    columns = {
        name: read_lengths(findings, name, plan.columns[name], RANGES[name]) for name in LENGTHS if name in plan.columns
    }
    if "distance_ft" in columns and "vehicle_key" not in plan.columns:
        _choose_distance(plan.columns["distance_ft"], columns["distance_ft"], findings)
    lengths = {name: feet for name, feet in columns.items() if np.isfinite(feet[findings.usable]).any()}
    covers = _read_covers(plan, findings) if details else ()
    varying = [name for name, feet in lengths.items() if _varies(feet[findings.usable])]
    named = "vehicle_key" in plan.columns and "microphone" in plan.columns and lengths
    several = _by_row(plan, lengths, covers, varying, findings) if (varying or named) and not plan.is_wide else None
    if several is None:
        common: dict[str, Any] = {
            name: _first(feet[findings.usable]) for name, feet in lengths.items() if name not in varying
        }
        if len(known := set(covers) - {""}) == 1:
            common["ground"] = known.pop()
        if (height_ft := read_height(findings)) is not None:
            common.setdefault("height_ft", height_ft)
        found = tuple(
            FileMicrophone(Position(**{**common, **each.position.lengths}), each.columns) for each in plan.channels
        ) or (FileMicrophone(Position(**common)),)
        several = Microphones(found, nearest_the_epas([each.position for each in found]))
        if "distance_ft" in varying and any(each.position.distance_ft is None for each in found):
            findings.refuse(
                f"The column {quoted(plan.columns['distance_ft'])} holds distances that cannot be matched to "
                f"{MOST_MICROPHONES} or fewer microphones. Round the distances, split the file, or choose not to read "
                "this column."
            )
    return _at_settled_distance(several, plan, findings)


def _at_settled_distance(microphones: Microphones, plan: Plan, findings: Findings) -> Microphones:
    """Hold what the columns say against the titles and the user."""
    own_ft, given = microphones.found[microphones.reference].position.distance_ft, findings.choices.distance_ft
    if len({each.position.distance_ft for each in microphones.found}) > 1:
        if given and own_ft and not is_same_distance(given, own_ft):
            yours = findings.choices.units.length(given)
            text = f"The file gives the distance of each of its microphones, but you gave {yours}."
            findings.decide("distance", f"{text} Should Passby use the file’s distances?", {f"{own_ft:.10g}": "Yes"})
        return microphones
    level = plan.columns.get("lmax_dba", "")
    in_heading = plan.channels[0].position.distance_ft if plan.channels else None
    sources = {level if in_heading else plan.columns.get("distance_ft", ""): own_ft} if own_ft else {}
    if not plan.channels and len(placed(level).feet) == 1 and matches_pattern(level, "not_from_lane_center"):
        sources = {level: from_curb(findings, level, placed(level).feet[0])}
    timed_over = [feet for heading in (*plan.headings("speed_mph"), *plan.timing.feet) for feet in placed(heading).feet]
    feet = read_distance(findings, sources, other_lengths=tuple(timed_over))
    found = (replace(each, position=replace(each.position, distance_ft=feet)) for each in microphones.found)
    return replace(microphones, found=tuple(found))


def _choose_distance(heading: str, feet: Floats, findings: Findings) -> None:
    """With no key to join them, rows at several distances are different vehicles, and an assessment takes only some."""
    known = np.unique(feet[np.isfinite(feet) & findings.usable].round(2))
    if not 1 < len(known) <= MOST_MICROPHONES:
        return
    findings.reject(np.isnan(feet), heading, "This row does not say where the microphone stood. Fill it in.")
    nearest = known[nearest_the_epas([Position(float(each)) for each in known])]
    length = findings.choices.units.length
    assessed = f"Only the rows at {length(nearest, 2)} are assessed"
    options = {EACH_A_MICROPHONE: f"All rows, with a microphone at each distance. {assessed}"}
    options |= {f"{each:g}": f"Only the rows at {length(each, 2)}" for each in known}
    text = (
        f"The column {quoted(heading)} holds several distances, but no vehicle key shows which rows are the same "
        "vehicle. Which rows should Passby read?"
    )
    answer = findings.decide("distances", text, options)
    if answer and answer != EACH_A_MICROPHONE:
        findings.leave_out(abs(feet - float(answer)) > 0.01)


def _varies(feet: Floats) -> bool:
    given = feet[~np.isnan(feet)]
    return bool(len(given)) and bool(np.ptp(given) > 0.01)


def _first(feet: Floats) -> float:
    return float(feet[np.isfinite(feet).argmax()])


def _read_covers(plan: Plan, findings: Findings) -> Any:
    """Each row's ground, or nothing if no column gives it."""
    if "ground" not in plan.columns:
        return ()
    column = findings.table[plan.columns["ground"]]
    covers = {text: cover_named(text) for text in column.texts}
    options = dict(Cover.choices()) | {LEAVE_OUT: "None of these: leave it empty"}
    for text in [text for text, cover in covers.items() if not cover and not says_nothing(text)][:MOST_MICROPHONES]:
        question = f"{quoted(text)} is not a known type of ground. Which type is it?"
        answer = findings.decide(f"ground:{' '.join(text.split())}", question, options)
        covers[text] = answer if answer and answer != LEAVE_OUT else ""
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
        if not keyed and np.isnan(lengths[name][findings.usable]).any():
            return None
        findings.reject(
            np.isnan(lengths[name]), plan.columns[name], "This row does not say where the microphone stood. Fill it in."
        )
    good = np.flatnonzero(findings.usable)
    parts = pd.DataFrame(dict(enumerate([*names, *(feet.round(2) for feet in lengths.values())]))).iloc[good]
    codes = parts.groupby(list(parts.columns), dropna=False).ngroup().to_numpy().astype(np.intp)
    firsts = good[np.unique(codes, return_index=True)[1]]
    if not 1 < len(firsts) <= MOST_MICROPHONES:
        return None
    if "distance_ft" not in varying and _moved_between_surveys(plan, good, codes, findings):
        return None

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
