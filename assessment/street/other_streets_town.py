"""A street against the town's others, in words no firmer than the intervals allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from assessment.display.phrases import decimal, join_with_and, percent, roughly
from assessment.display.section import Section
from assessment.display.street_phrases import every
from assessment.display.table import Number, Row, Table
from assessment.methods.street.like_hours import LikeHours
from assessment.methods.street.planning import USUAL_SCATTER
from surveys.vocabulary.details import written_duration

QUESTION = "Is it worse than the town’s other streets?"
# The project's own. The most between an interval's ends for a figure, and from 1 for "about as often".
WIDEST_FOR_A_FIGURE, ABOUT_THE_SAME = 8.0, 2.0
# A headline speaks of all the time watched, so its comparison must cover this much of it.
HEADLINE_COVERAGE = 2 / 3
# Bare counts are set side by side only if the times watched differ by no more than this share.
ALIKE_IN_LENGTH = 0.1
MULTIPLES = ("twice", *(f"{n} times" for n in ("three", "four", "five", "six", "seven", "eight", "nine", "ten")))
FRACTIONS = ("half", "a third", "a quarter", "a fifth", "a sixth", "a seventh", "an eighth", "a ninth", "a tenth")


@dataclass(frozen=True)
class OtherStreet:
    key: str
    name: str
    campaign: str
    compared: LikeHours
    has_unheard_peaks: bool  # on either street
    # Whether a log may have missed loud events.
    may_be_more_here: bool = False
    may_be_more_there: bool = False


def how_often_beside(compared: LikeHours) -> str:
    """ "three times as often as", or "" if the counts cannot tell. Both streets must have had some."""
    ratio, low, high = compared.ratio, compared.interval.low, compared.interval.high
    assert ratio
    if low <= 1 <= high:
        return "about as often as" if low >= 1 / ABOUT_THE_SAME and high <= ABOUT_THE_SAME else ""
    more = ratio > 1
    times, least = (ratio, low) if more else (1 / ratio, 1 / high)
    if high / low <= WIDEST_FOR_A_FIGURE and times >= 1.75:
        return f"{_multiple(round(times), more)} as often as"
    if least >= 2:
        return f"{'at least' if more else 'at most'} {_multiple(math.floor(least), more)} as often as"
    return "more often than" if more else "less often than"


def _multiple(times: int, more: bool) -> str:
    words = MULTIPLES if more else FRACTIONS
    if times - 2 < len(words):
        return words[times - 2]
    return f"{times:,} times" if more else f"1/{times:,}"


def clause(other: OtherStreet, loud_dba: float) -> str:
    """To follow "A vehicle of 80 dB or more passed every 8 minutes". "" unless the counts show something."""
    compared = other.compared
    if compared.level_dba != loud_dba or compared.match.coverage < HEADLINE_COVERAGE or not compared.here.n:
        return ""
    if other.may_be_more_there or (other.may_be_more_here and compared.interval.low <= 1):
        return ""
    if not compared.there.n:
        return f"while {other.name} had none {_when(compared)}" * (compared.interval.low > 1)
    return f"{often} on {other.name}" if (often := how_often_beside(compared)) else ""


def sentence(other: OtherStreet, loud_dba: float) -> str:
    places = ["here"] * other.may_be_more_here + ["there"] * other.may_be_more_there
    missed = {0: "", 1: f" The log {''.join(places)} may have missed some.", 2: " Both logs may have missed some."}
    return _as_recorded(other, loud_dba) + missed[len(places)]


def _as_recorded(other: OtherStreet, loud_dba: float) -> str:
    compared, name = other.compared, other.name
    here, there, when = compared.here, compared.there, _when(compared)
    noun = "events" if other.has_unheard_peaks else "vehicles"
    level = f"{compared.level_dba:g}\N{NO-BREAK SPACE}dB"
    loud = f"loud {noun}" if compared.level_dba == loud_dba else f"{noun} of {level} or more"
    start = when.capitalize()
    if not (here.n or there.n):
        return f"{start}, neither this street nor {name} had any {loud}."
    if here.n and there.n and (often := how_often_beside(compared)):
        return f"{start}, {loud} came {often} on {name}."
    if compared.interval.low > 1:
        return f"{start}, {loud} came {every(here.rate.value)} here, and {name} had none."
    if compared.interval.high < 1:
        return f"{start}, this street had no {loud}, and {name} had one {every(there.rate.value)}."
    if abs(here.hours - there.hours) > ALIKE_IN_LENGTH * max(here.hours, there.hours):
        return f"{start}, the counts do not show whether {loud} come more often here than on {name}."
    ours = f"1 {loud.replace(noun, noun.removesuffix('s'))}" if here.n == 1 else f"{_count(here.n, 'no')} {loud}"
    doubt = "The difference could be chance." if here.n != there.n else "The streets could still differ."
    return f"{start}, this street had {ours}, and {name} had {_count(there.n, 'none')}. {doubt}"


def _count(n: int, zero: str) -> str:
    return f"{n:,}" if n else zero


def _when(compared: LikeHours) -> str:
    return "in the same hours" if compared.match.same_days else "in the same hours on similar days"


def town_section(others: Sequence[OtherStreet], loud_dba: float, *, notice: str = "") -> Section:
    """The first is the one that the headline names."""
    first = others[0].compared
    here, there = (f"{side.n:,} in {written_duration(side.hours)}" for side in (first.here, first.there))
    cautions = [notice] * bool(notice)
    if first.here.assumed_variance or first.there.assumed_variance:
        cautions.append(
            "Too few days were watched to measure how much they differ, so they are assumed to vary by "
            f"{percent(USUAL_SCATTER)}."
        )
    if unheard := join_with_and([each.name for each in others if each.has_unheard_peaks]):
        cautions.append(
            f"The comparison with {unheard} counts peaks that nobody has identified as if they were vehicles."
        )
    return Section(
        QUESTION,
        sentence(others[0], loud_dba),
        [f"This street had {here}, and {others[0].name} had {there}.{_range(first)}"],
        cautions=cautions,
        tables=[_table(others, loud_dba)],
        method="The comparison uses only the hours of the week that were watched on both streets. If there are too "
        "few, it matches the same times of day, with weekends (7 p.m. on Friday to 7 p.m. on Sunday) kept "
        "apart from weekdays. Streets are chosen for how well their hours match, never for how loud they were.",
    )


def _range(compared: LikeHours) -> str:
    low, high = compared.interval.low, compared.interval.high
    if not (compared.here.n and compared.there.n):
        return ""
    ends = [roughly(end) if end >= 10 else decimal(end, 1 if end >= 0.2 else 2) for end in (low, high)]
    return f" The rate here is likely to be {ends[0]} to {ends[1]} times the rate there (a 95% interval)."


def _table(others: Sequence[OtherStreet], loud_dba: float) -> Table:
    def row(other: OtherStreet) -> Row:
        compared = other.compared
        matched = "Same days" if compared.match.same_days else "Similar days"
        return [
            f"{other.name} ({other.campaign})",
            matched + f", from {compared.level_dba:g} dB" * (compared.level_dba != loud_dba),
            *(Number(side.rate.value, interval=side.rate.interval) for side in (compared.here, compared.there)),
            Number(compared.ratio, interval=compared.interval if compared.there.n else None),
        ]

    headings = ["Street", "Hours", "Here, an hour", "There, an hour", "Times as often"]
    return Table("Loud vehicles in matching hours", headings, [row(each) for each in others], "With 95% intervals.")
