"""The levels of all the vehicles, before against after or at one site against another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.charts.distributions import Cumulative
from assessment.display.charts.xy import XY, Series
from assessment.display.phrases import capitalize_first, db, decimal, group_noun, join_with_and, level_label
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.methods.comparison import Change, Comparison, compare
from assessment.methods.likeness import Difference, differences
from assessment.methods.measures import Measure
from assessment.methods.street.hours import Hours
from assessment.methods.traffic import labeled_alike, unrepresentative
from assessment.results.phrases import about, loud_means, reason
from assessment.results.result import Result

# Each measure's heading, its name in a sentence, and the factor that gives the unit shown.
MEASURES = {
    Measure.LOUD: ("Loud vehicles per 1,000", "loud vehicles", 1),
    Measure.L50: ("Typical level (L50), dB", "the typical level", 1),
    Measure.LAVE: ("Average level (Lave), dB", "the average level", 1),
    Measure.SHARE_DM: ("Defective, %", "the share defective", 100),
}
CAUTIONS = {
    Difference.POSITION: "The microphone’s position differs, which alone can move levels by a decibel or more.",
    Difference.STREET: "The speed limit or the traffic flow differs.",
    Difference.KINDS: "The surveys did not count the same kinds of vehicle.",
    Difference.SEASON: "The seasons differ. Motorcycles, tires and the road all change with the weather.",
    Difference.NO_DATES: "Without dates, it is not known whether the seasons match.",
    Difference.HOURS: "The hours of the day differ, and so may the traffic.",
    Difference.WEEKDAYS: "One survey was mostly on weekends, and the other mostly on weekdays.",
    Difference.NO_TIMES: "Without times, it is not known whether the hours match.",
}
UNDATED = (
    "A campaign with no dates is placed on the day it was added, so the order may be wrong. Enter its survey’s dates "
    "to be sure."
)
SAMPLING_ONLY = (
    "The intervals allow only for chance in which vehicles passed, not for anything else that may have changed."
)


@dataclass(frozen=True)
class NamedResult:
    """One of the results that are compared, with the hours that it covers."""

    name: str
    result: Result
    hours: Hours


def comparison_section(before: NamedResult, after: NamedResult) -> Section:
    """Of two sites, `after` is the one that the reader is at. At one site, `LoudChange` judges the loud vehicles."""
    same_site = before.result.key == after.result.key
    question = "Did the levels of all the vehicles change?" if same_site else f"Does it differ from {before.name}?"
    first, second = before.result.assessment, after.result.assessment
    for side in (before, after):
        if obstacle := unrepresentative(side.result.assessment):
            return Section(question, f"{side.name} cannot be compared.", [reason(obstacle, side.result.assessment)])
    unlike = differences(first, second, (before.hours, after.hours))
    if Difference.METER in unlike:
        return Section(question, "They cannot be compared, because their meters read different kinds of level.")
    found = compare(*labeled_alike(first, second), loud_dba=after.result.loud_dba)
    if same_site:
        found = replace(found, changes={m: each for m, each in found.changes.items() if m != Measure.LOUD})
    word = "change" if same_site else "difference"
    names = ("Before", "After") if same_site else (before.result.code, after.result.code)
    rows = [_row(measure, change, word) for measure, change in found.changes.items()]
    headings = [
        "Measure",
        *names,
        f"{capitalize_first(word)} (95% interval)",
        "Result",
        "Detectable drop",
        "Detectable rise",
    ]
    note = (
        f"{capitalize_first(about(first.overall))}{found.n_before:,} vehicles in {before.name}, and "
        f"{about(second.overall)}{found.n_after:,} in {after.name}. {loud_means(after.result)} A detectable drop or "
        "rise is the smallest that samples of this size would show four times in five. A dash means that none could "
        "be detected."
    )
    sentences = [*([] if same_site else [_loud_sentence(found)]), *_other_measures(found, same_site)]
    return Section(
        question,
        sentences[0],
        paragraphs=[" ".join(sentences[1:]), _cause(found, word)],
        cautions=[CAUTIONS[each] for each in unlike],
        charts=_overlays(before.result, after.result, names),
        tables=[
            Table(f"The {word}", headings, rows, note),
            *[_split_table(found, before, after, word)] * bool(found.lave_split),
        ],
        method=f"{SAMPLING_ONLY} Finding a {word} does not prove what caused it.",
    )


def _could_show(change: Change, amount: Callable[[float], str], same_site: bool) -> str:
    if change.smallest_fall is None:
        return f"The samples are too small to show {'any drop' if same_site else 'that it is lower here'}."
    way, least = "drop", change.smallest_fall
    if change.change > 0 and change.smallest_rise:
        way, least = "rise", change.smallest_rise
    return f"A {way if same_site else 'difference'} under {amount(least)} could have been missed."


def _row(measure: Measure, change: Change | None, word: str) -> Row:
    heading, _, factor = MEASURES[measure]
    if change is None:
        return [heading, Number(None), Number(None), Number(None), "Too few judged", Number(None), Number(None)]
    ways = ("Decrease", "Increase") if word == "change" else ("Lower", "Higher")
    return [
        heading,
        Number(factor * change.before),
        Number(factor * change.after),
        Number(factor * change.change, interval=change.interval.times(factor), signed=True),
        ways[change.change > 0] if change.shown else f"No clear {word}",
        *(Number(least and factor * least) for least in (change.smallest_fall, change.smallest_rise)),
    ]


def _loud_sentence(found: Comparison) -> str:
    loud = found.changes[Measure.LOUD]
    assert loud is not None
    there, here = decimal(loud.before), decimal(loud.after)
    if loud.shown:
        return (
            f"Loud vehicles are {'less' if loud.change < 0 else 'more'} common here: {here} in 1,000, compared with "
            f"{there}."
        )
    could = _could_show(loud, lambda least: f"{decimal(least, 0)} in 1,000", same_site=False)
    return f"Loud vehicles showed no clear difference: {here} in 1,000 here, and {there} there. {could}"


def _other_measures(found: Comparison, same_site: bool) -> list[str]:
    sentences, word = [], "change" if same_site else "difference"
    for measure in (Measure.L50, Measure.LAVE, Measure.SHARE_DM):
        if change := found.changes[measure]:
            _, name, factor = MEASURES[measure]
            amount = db if factor == 1 else lambda share: f"{decimal(100 * share)} percentage points"
            if change.shown:
                way = ("fell by {}", "rose by {}") if same_site else ("is {} lower here", "is {} higher here")
                sentences.append(
                    f"{capitalize_first(name)} {way[change.change > 0].format(amount(abs(change.change)))}."
                )
            else:
                missed = _could_show(change, amount, same_site)
                sentences.append(f"{capitalize_first(name)} showed no clear {word}. {missed}")
    return sentences


def _split_table(found: Comparison, before: NamedResult, after: NamedResult, word: str) -> Table:
    catalogue = after.result.assessment.catalogue
    rows: list[Row] = [
        [MEASURES[measure][0], Number(split.mix, signed=True), Number(split.within, signed=True)]
        for measure, split in ((Measure.LOUD, found.loud_split), (Measure.LAVE, found.lave_split))
        if split
    ]
    notes = [
        f"Only {side.name} has {join_with_and([group_noun(code, catalogue) for code in codes])}, which count as part "
        "of the mix."
        for side, codes in ((before, found.only_before), (after, found.only_after))
        if codes
    ]
    note = " ".join(
        [
            f"The two parts add up to the {word}. For example, having more trucks changes the mix, while quieter "
            "trucks are a change within a category.",
            *notes,
        ]
    )
    return Table(
        "Where the difference comes from", ["Measure", "The mix of categories", "Within the categories"], rows, note
    )


def _cause(found: Comparison, word: str) -> str:
    """Of the first change that is shown and can be split."""
    for measure, split in ((Measure.LOUD, found.loud_split), (Measure.LAVE, found.lave_split)):
        if split and (change := found.changes.get(measure)) and change.shown:
            where = (
                "in which kinds of vehicle pass"
                if abs(split.mix) > abs(split.within)
                else "in how loud each kind of vehicle is"
            )
            return f"The {word} in {MEASURES[measure][1]} lies mainly {where}."
    return (
        ""
        if found.lave_split
        else "The two surveys have too few categories in common to separate a different mix of vehicles from a "
        "difference in their loudness."
    )


def _overlays(before: Result, after: Result, names: tuple[str, str]) -> list[Chart]:
    levels = {name: each.assessment.overall.every for name, each in zip(names, (before, after), strict=True)}
    lowest, highest = (f(f(part.level_dba) for part in levels.values()) for f in (min, max))
    edges = np.arange(math.floor(lowest) - 1, math.ceil(highest) + 3, dtype=float)
    outlines = [
        Series(name, edges[:-1], 100 * part.histogram(edges) / part.n, "steps", look)
        for (name, part), look in zip(levels.items(), ("second", "main"), strict=True)
    ]
    label = level_label(after.units)
    alt = "; ".join(f"{name}: half exceed {db(part.l50 or 0)}" for name, part in levels.items()) + "."
    return [
        Chart(
            "histograms",
            "Vehicles at each level",
            "Each step is 1 dB wide. If the whole curve shifts, the typical level changes.",
            alt,
            XY(series=outlines, x_label=label, y_label="Vehicles, %", y_limits=(0, None)),
        ),
        Chart(
            "cumulatives",
            "Share of vehicles at or above each level",
            "The loud vehicles are at the lower right, which is where a successful measure should make a difference.",
            alt,
            Cumulative.of_two(levels, label),
        ),
    ]
