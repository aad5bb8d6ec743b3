"""Numbers, names and lists as they stand in a sentence."""

from collections.abc import Sequence

from assessment.methods.baseline import Zone
from assessment.methods.groups import Rank
from assessment.result import Result
from surveys.categories import BUILT_IN, LIGHT, Catalogue
from surveys.details import written_dates

ZONES = {Zone.LOW: "low-speed", Zone.HIGH: "high-speed"}
MEASURES = {
    "l50": "Typical vehicle",
    "l50_non": "Typical normal vehicle",
    "lave_non": "Average normal vehicle",
    "lave_dm": "Average defective vehicle",
}
PROPER_NAMES = ("PNT", "BUG")


def decimal(value: float, places: int = 1) -> str:
    """With a true minus sign, and none on a zero."""
    return f"{value:z,.{places}f}".replace("-", "\N{MINUS SIGN}")


def db(value: float) -> str:
    return f"{decimal(value)}\N{NO-BREAK SPACE}dB"


def listed(items: Sequence[str]) -> str:
    """ "a, b and c", with semicolons if the items have commas or "and" of their own."""
    if len(items) < 2:
        return "".join(items)
    if any(", " in item or " and " in item for item in items):
        return f"{'; '.join(items[:-1])}; and {items[-1]}"
    return f"{', '.join(items[:-1])} and {items[-1]}"


def lowered(text: str) -> str:
    return text[:1].lower() + text[1:]


def group_name(code: str, catalogue: Catalogue) -> str:
    return "Cars and light trucks" if code == LIGHT else catalogue[code].plural


def group_noun(code: str, catalogue: Catalogue) -> str:
    """The group's name in mid-sentence."""
    name = group_name(code, catalogue)
    return lowered(name) if code == LIGHT or (code in BUILT_IN and code not in PROPER_NAMES) else name


def ranked(rank: Rank) -> str:
    sites = len(rank.baseline_dba)
    if rank.quieter_than == sites:
        return f"quieter than at any of the EPA’s {sites} sites"
    if rank.louder_than == sites:
        return f"louder than at any of the EPA’s {sites} sites"
    if rank.quieter_than > rank.louder_than:
        return f"quieter than at {rank.quieter_than} of the EPA’s {sites} sites"
    return f"louder than at {rank.louder_than} of the EPA’s {sites} sites"


def setting(result: Result) -> list[str]:
    """When and in what traffic the result was measured, for a subtitle."""
    assessment = result.assessment
    when = [written_dates(*result.dates)] if result.dates else []
    return [*when, f"{result.units.speed(assessment.speed_limit_mph, 0)} limit", assessment.flow.label]
