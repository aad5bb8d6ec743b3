"""What the EPA’s method adds to the advice: repairs and gentler driving. It draws on section 4 of its report."""

import math
from typing import NamedTuple

from assessment.display.phrases import capitalize_first, db
from assessment.display.section import Section
from assessment.methods.bands import Side
from assessment.methods.epa import Assessment
from assessment.methods.findings import Finding, finding_of, is_tentative, main_sources
from assessment.results.phrases import name_main_sources, reason

# The project's own. A program that gains less would be hard to hear, or to show.
WORTHWHILE_DB = 1.0
NEGLECTED = (
    "Neglected exhausts",
    "Their owners seldom want the noise, so a little enforcement goes a long way. Let officers cite what they hear "
    "and see under an equipment rule. Check that each repair was made, and publicize the cost of putting it off.",
)
MODIFIED = (
    "Modified exhausts",
    "Their owners paid for the sound, and give it up only if a citation is likely. That takes a limit in decibels, a "
    "measuring procedure that holds in court, and steady enforcement. Free test days, including at schools, let "
    "owners find out whether they would pass.",
)
PENALTY = ("Fines", "Set fines above the cost of a repair, or owners will simply pay them.")
DRIVING = (
    "Hard driving",
    "Many drivers must change a habit, so it takes wide publicity and a roadside limit that is visibly enforced. Of "
    "the three causes it is the hardest to control, so expect it to return when the effort stops.",
)


class EpaAdvice(NamedTuple):
    section: Section
    has_aim: bool  # whether it names something to focus on


def epa_advice(assessment: Assessment) -> EpaAdvice:
    question, finding = "What does the EPA’s method suggest?", finding_of(assessment)
    exhaust, driving = assessment.exhaust_gain, assessment.lead.driving
    if obstacle := assessment.exhaust_gain_withheld:
        answer = "The EPA’s method adds nothing to the advice under “Options”."
        return EpaAdvice(Section(question, answer, [reason(obstacle, assessment)]), has_aim=False)
    assert exhaust is not None
    source, groups = name_main_sources(assessment), main_sources(assessment)
    repairs = exhaust.gain_db >= WORTHWHILE_DB or (finding in (Finding.EXHAUSTS, Finding.BOTH) and not source)
    aims, points = [], []
    if source:
        faulty = sum(group.levels.dm.energy for group in groups) / sum(group.levels.every.energy for group in groups)
        if faulty > 0.5:
            text = (
                "They make most of the sound energy, and most of that comes from defective exhausts. Any exhaust rule "
                "must cover these vehicles."
            )
        else:
            text = "They make most of the sound energy. Consider a separate limit or another route for them."
            aims.append((math.inf, f"the {source}, which make most of the sound energy"))
        points.append((capitalize_first(source), text))
    if repairs:
        aims.append((exhaust.gain_db, f"exhausts, where about {db(exhaust.gain_db)} can be gained"))
        points += [NEGLECTED, MODIFIED, PENALTY]
    felt_db = assessment.felt_db(driving.gain_db) if driving else 0
    if driving and driving.position == Side.ABOVE and (felt_db >= WORTHWHILE_DB or not source):
        aims.append((felt_db, f"hard driving, where about {db(felt_db)} can be gained"))
        points.append(DRIVING)
    answer = f"Focus on {', and then on '.join(aim for _, aim in sorted(aims, reverse=True))}."
    if not aims:
        answer = "Neither repairs nor gentler driving is shown to gain much."
    mix = "The survey does not distinguish neglected exhausts from modified ones, but the observer’s notes may."
    section = Section(
        question,
        answer,
        paragraphs=[mix] * repairs,
        points=points,
        cautions=[f"The finding is tentative. {_firmer(assessment)} would make a program easier to defend."]
        * bool(aims and is_tentative(assessment)),
        method="This advice follows section 4 of the EPA report, which is based on the experience of a few US towns "
        "before 1982." * bool(points),
    )
    return EpaAdvice(section, has_aim=bool(aims))


def epa_addition(assessment: Assessment) -> list[tuple[str, str]]:
    """One point to follow the street's own advice, if the method has something to aim at."""
    section, has_aim = epa_advice(assessment)
    return [("By the EPA’s method", " ".join([section.answer, *section.cautions]))] * has_aim


def _firmer(assessment: Assessment) -> str:
    lead = assessment.lead
    only_the_baseline = lead.borrows_baseline and lead.verdict_is_firm and not lead.few_defective
    return (
        "It compares today’s cars with those of 1978, so a baseline of your own"
        if only_the_baseline
        else "More vehicles"
    )
