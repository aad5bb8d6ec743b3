"""How far the microphone stood from the lane center. 50 ft taken as 25 is 6 dB, so no part of it is assumed."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np

from surveys.readers.cells import Floats
from surveys.readers.facts import LONGEST_QUOTE, stated
from surveys.readers.findings import Findings, Question, quoted
from surveys.readers.lengths import feet_in, with_foot_mark
from surveys.readers.lexicon import VOCABULARY, first_mentioned, matches_pattern, says_nothing
from surveys.readers.notes import Note
from surveys.readers.quantities import UNREADABLE, parse_quantity
from surveys.readers.statements import Statement
from surveys.vocabulary.positions import is_same_distance
from surveys.vocabulary.ranges import RANGES
from surveys.vocabulary.units import FEET_PER, Units

NOT_THE_MICROPHONES = "none"
_NOT_IT = {NOT_THE_MICROPHONES: "That is not the microphone’s distance"}
_UNIT_NAMES = {"ft": "Feet", "m": "Meters", "yd": "Yards"}
# Half of a 12 ft lane; and that beyond an 8 ft parking lane.
_CURB_TO_LANE_CENTER = {
    "6": "The traffic lane is next to the curb: add {}",
    "14": "There is a parking lane in between: add {}",
    "0": "It was measured from the lane center: add nothing",
}
_THOUSANDS_OR_DECIMALS = re.compile(r"\s*[1-4],\d{3}(?!\d)")


def is_distance_in_question(questions: Iterable[Question]) -> bool:
    return any(each.key in ("distance", "distances", "curb", "unit:distance_ft", "position") for each in questions)


def read_lengths(findings: Findings, name: str, heading: str, limits: tuple[float, float]) -> Floats:
    """A column of lengths, in feet; NaN for an empty cell. One that cannot be read makes its row bad."""
    column, (lowest, highest) = findings.table[heading], limits
    quantities = {text: parse_quantity(with_foot_mark(text)) for text in column.texts}
    units = {text: first_mentioned(each[1], VOCABULARY["length_units"]) for text, each in quantities.items() if each}
    bare = [each[0] for each in quantities.values() if each and not each[1]]
    usual = first_mentioned(heading, VOCABULARY["length_units"])
    if not usual and len(written := set(units.values()) - {None}) == 1:
        usual = written.pop()
    if not usual and bare:
        usual = _unit_of(findings, name, f"The column {quoted(heading)}", bare)
    curb = _names_the_curb(findings, heading) if name == "distance_ft" else ""

    def parse(text: str) -> float:
        if not (quantity := quantities[text]) or _THOUSANDS_OR_DECIMALS.match(text):
            return math.nan if says_nothing(text) else UNREADABLE
        unit = units[text] if quantity[1] else usual
        return round(quantity[0] * FEET_PER[unit], 9) if unit else UNREADABLE if quantity[1] else math.nan

    def explain(text: str) -> str:
        if _THOUSANDS_OR_DECIMALS.match(text):
            return f"The comma in {quoted(text)} could mark thousands or decimals. Write the number without it."
        unit = units.get(text) or usual or "ft"
        low, high = (round(limit / FEET_PER[unit], 1) for limit in limits)
        return f"{quoted(text)} is not a number from {low:g} to {high:g} {unit}. Correct it."

    feet: Floats = column.map(parse, float)
    if curb and (known := np.unique(feet[np.isfinite(feet)])).size:
        feet += _curb_to_lane_center(findings, curb, float(known[0]) if known.size == 1 else None)
    wrong = (feet < lowest) | (feet > highest)
    findings.reject(wrong, heading, explain)
    feet = np.where(wrong, np.nan, feet)
    if curb or not first_mentioned(heading, VOCABULARY["length_units"]):
        findings.carry(
            heading, lambda rows: ["" if curb == heading or np.isnan(ft) else f"{ft:.10g} ft" for ft in feet[rows]]
        )
    return feet


def read_distance(
    findings: Findings, in_columns: Mapping[str, float] | None = None, *, other_lengths: tuple[float, ...] = ()
) -> float | None:
    """The one distance of all the rows, or None if neither the file nor the user gives it.

    `in_columns` has what a column or a heading says, under its name. `other_lengths` are known to be of something
    else, such as that over which speeds were timed.
    """
    given, length = findings.choices.distance_ft, findings.choices.units.length
    certain, possible = _in_titles(findings, in_columns or {}, other_lengths)
    sources = certain or possible
    options: dict[str, str] = {}
    for source, feet in ([("you gave it", given)] if given else []) + [(f"{q} says", ft) for q, ft in sources.items()]:
        if not any(is_same_distance(feet, float(other)) for other in options):
            options[f"{feet:.10g}"] = f"{length(feet)}, as {source}"
    if len(options) < 2 and (certain or not possible):
        if certain and not (given or in_columns or is_distance_in_question(findings.questions)):
            findings.note(Note.FACT_READ, fact="The microphone’s distance", quote=next(iter(certain)))
        return float(next(iter(options))) if options else None
    if not certain:
        options |= _NOT_IT
    said = " and ".join(f"{quote} ({length(feet)})" for quote, feet in sources.items())
    against = f", but you gave {length(given)}" if given else ""
    answer = findings.decide(
        "distance",
        f"The file says {said}{against}. How far was the microphone from the lane center?",
        options,
        also=lambda text: any(
            _is_number(text) and is_same_distance(float(text), float(each)) for each in filter(_is_number, options)
        ),
    )
    return float(answer) if answer and answer != NOT_THE_MICROPHONES else None


def _in_titles(
    findings: Findings, in_columns: Mapping[str, float], other_lengths: tuple[float, ...]
) -> tuple[dict[str, float], dict[str, float]]:
    """The distances that are certainly the microphone's, and those that may be, each under its quotation."""
    given, (lowest, highest) = findings.choices.distance_ft, RANGES["distance_ft"]
    certain = {quoted(name): feet for name, feet in in_columns.items()}
    possible: dict[str, float] = {}
    for each in (*stated(findings.table, "distance"), *stated(findings.table, "curb")):
        quote = quoted(each.quote, LONGEST_QUOTE)
        if (each.fact == "curb" or not each.sure) and (certain or given):
            continue
        feet = _feet_stated(findings, each)
        if feet is None and not parse_quantity(each.value):
            text = (
                f"Passby cannot read {quote} as a length. Give the microphone’s distance, or answer that this is not "
                "it."
            )
            findings.decide("distance", text, _NOT_IT)
        if feet is None or any(is_same_distance(feet, other) for other in other_lengths):
            continue
        if curb := each.quote if each.fact == "curb" else _names_the_curb(findings, ""):
            feet = from_curb(findings, curb, feet)
        if each.sure and not lowest <= feet <= highest:
            length = findings.choices.units.length
            allowed = f"{round(length.shown(lowest), 1):g} to {length(highest)}"
            text = f"The file says {quote}, but a microphone must stand {allowed} from the lane center."
            findings.decide("distance", text, _NOT_IT)
        elif lowest <= feet <= highest:
            (certain if each.sure else possible)[quote] = feet
    return certain, possible


def _names_the_curb(findings: Findings, heading: str) -> str:
    """The heading or the title that says that distances are not from the lane center, if there is one."""
    if matches_pattern(heading, "not_from_lane_center"):
        return heading
    return next((each.quote for each in stated(findings.table, "from_curb")), "")


def from_curb(findings: Findings, source: str, feet: float) -> float:
    """The distance from the lane center of a microphone that stood this far from the road's edge or middle."""
    return feet + _curb_to_lane_center(findings, source, feet)


def read_height(findings: Findings) -> float | None:
    """The microphone's, if titles give just one, with its unit."""
    heights = {feet_in(each.value) for each in stated(findings.table, "height")} - {None}
    feet = heights.pop() if len(heights) == 1 else None
    return feet if feet is not None and feet <= RANGES["height_ft"][1] else None


def _feet_stated(findings: Findings, statement: Statement) -> float | None:
    if (feet := feet_in(statement.value)) is not None:
        return feet
    number, _ = parse_quantity(statement.value) or (0.0, "")
    unit = _unit_of(findings, "distance_ft", quoted(statement.quote, LONGEST_QUOTE), [number]) if number else None
    return number * FEET_PER[unit] if unit else None


def _unit_of(findings: Findings, name: str, source: str, numbers: list[float]) -> str | None:
    """Of lengths that are written without one."""
    if len(units := {each.value for each in stated(findings.table, "length_unit")}) == 1:
        return units.pop()
    if name == "distance_ft" and (given := findings.choices.distance_ft) and len(set(numbers)) == 1:
        for unit, feet in FEET_PER.items():
            if is_same_distance(numbers[0] * feet, given):
                return unit
    return findings.decide(f"unit:{name}", f"{source} gives no unit. Which unit is the length in?", _UNIT_NAMES)


def _curb_to_lane_center(findings: Findings, source: str, only_ft: float | None) -> float:
    """What to add to a distance that is from the edge or the middle of the road. The user's own distance settles it."""
    if only_ft is not None and findings.choices.distance_ft:
        return findings.choices.distance_ft - only_ft
    units = findings.choices.units
    text = (
        f"{quoted(source, LONGEST_QUOTE)} is not measured from the center of the near lane. How "
        f"{'many feet' if units is Units.US else 'much'} should Passby add to reach the lane center?"
    )
    options = {feet: words.format(units.length(float(feet))) for feet, words in _CURB_TO_LANE_CENTER.items()}
    return float(findings.decide("curb", text, options, also=_is_number) or 0)


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?\d{1,4}(\.\d+)?", text, re.ASCII) is not None
