"""Before against after, for a measure or for two campaigns: the loud vehicles first, and then the levels."""

from collections.abc import Sequence
from dataclasses import replace

from assessment.display.section import Section
from assessment.evaluation.change import CAUTIONS, UNDATED, NamedResult, comparison_section
from assessment.evaluation.loud_change import NO_CONTROL, LoudChange
from assessment.methods.change.effect import Barrier, Effect
from assessment.methods.change.ratios import Shown
from assessment.methods.likeness import Difference, differences
from assessment.methods.traffic import unrepresentative
from assessment.results.before_and_after import Evaluation, Lack, Period, effect_between
from assessment.results.change_phrases import (
    BARRIERS,
    change_headline,
    how_sure,
    lead_of,
    level_change,
    named,
    one_weekend,
    why_not_judged,
)
from assessment.results.result import Result

QUESTION = "Did it work?"
SAME_HOURS = "Watch the same spot again, in the same season and the same hours of the week."
REMEDIES = {
    Lack.AFTER: f"{SAME_HOURS} Do the same on any control street, on the same nights.",
    Lack.FIT_AFTER: f"{SAME_HOURS} Use a sound level meter, and record fast, A-weighted maximum levels.",
    Lack.BEFORE: "Check the measure’s date, and that the earlier surveys have dates.",
    Lack.DATES: "Enter each survey’s dates under “Edit details”.",
    Barrier.OTHER_HOURS: SAME_HOURS,
    Barrier.NO_TIMES: "For a noise camera, go to its survey’s page and enter the periods when it was working.",
}
# Matching the hours takes care of the other differences.
LIMIT_A_COUNT = (Difference.POSITION, Difference.STREET, Difference.KINDS, Difference.SEASON, Difference.NO_DATES)


def measure_sections(evaluation: Evaluation, result: Result, *, see: str = "") -> list[Section]:
    """`see` names a later campaign, which can judge a measure that this one cannot."""
    found, before, after = evaluation.found, evaluation.before, evaluation.after
    question = (
        f"Did “{evaluation.measures[0].name}” work?" if len(evaluation.measures) == 1 else "Did the measures work?"
    )
    if see:
        return [Section(question, f"{named(evaluation.measures)}, after this campaign.", [f"See the campaign {see}."])]
    levels = _levels(before, after, ("the time before", "the time after"), "measure") if before and after else []
    if not (isinstance(found, Effect) and before and after):
        remedy = "" if isinstance(found, Effect) else REMEDIES.get(found, "")
        return [Section(question, why_not_judged(evaluation), [remedy]), *levels]
    lead, overall = lead_of([evaluation], result), found.overall
    cautions = _unlike(before, after, with_control=overall.control is not None)
    cautions += [NO_CONTROL] * (
        not overall.control and any(c.shown != Shown.NONE for c in (overall, *found.kinds.values()))
    )
    change = LoudChange(found, result.catalogue, evaluation.control.name if evaluation.control else "", "measure")
    return [change.section(question, lead.headline, lead.detail, cautions), *levels]


def campaign_sections(earlier: Result, later: Result) -> list[Section]:
    before, after = Period([earlier]), Period([later])
    question = f"Did it change from {earlier.campaign} to {later.campaign}?"
    found = effect_between(before, after)
    levels = _levels(before, after, (earlier.campaign, later.campaign), "campaigns")
    if not isinstance(found, Effect):
        answer = f"The loud vehicles cannot be compared, because {BARRIERS[found]}."
        return [Section(question, answer, [REMEDIES.get(found, "")]), *levels]
    other = "" if found.overall.has_loud else level_change(earlier, later)
    detail = " ".join(filter(None, [how_sure(found, ""), one_weekend(found)]))
    cautions = [UNDATED] * (not (earlier.dates and later.dates)) + _unlike(before, after, with_control=False)
    headline = change_headline(found, later.catalogue, levels=other)
    return [LoudChange(found, later.catalogue).section(question, headline, detail, cautions), *levels]


def earlier_section(evaluations: Sequence[Evaluation], result: Result) -> Section:
    leads = [(each, lead_of([each], result)) for each in evaluations]
    return Section(
        "What did earlier measures do?",
        "Each measure is judged using only the time between the previous measure and the next one.",
        points=[
            (f"{named(each.measures)}.", f"{lead.headline} {lead.limits}".strip() or lead.note) for each, lead in leads
        ],
    )


def _unlike(before: Period, after: Period, *, with_control: bool) -> list[str]:
    """A control shares the season."""
    unlike = differences(before.result.assessment, after.result.assessment, (before.spell.hours, after.spell.hours))
    return [
        CAUTIONS[each] for each in unlike if each in LIMIT_A_COUNT and not (with_control and each == Difference.SEASON)
    ]


def _levels(before: Period, after: Period, names: tuple[str, str], key: str) -> list[Section]:
    """Nothing for an unreviewed log or a camera, which has no sample of all the vehicles."""
    if any(unrepresentative(each.result.assessment) for each in (before, after)):
        return []
    sides = (
        NamedResult(name, each.result, each.spell.hours) for name, each in zip(names, (before, after), strict=True)
    )
    section = comparison_section(*sides)
    return [replace(section, charts=[replace(chart, key=f"{key}-{chart.key}") for chart in section.charts])]
