"""What more a site needs, and what is doubtful in its gain, in a line each."""

import numpy as np

from assessment.display.phrases import db, lowercase_first, roughly
from assessment.methods.epa import Assessment
from assessment.methods.influence import CARRIES_DB
from assessment.methods.obstacles import FEWEST_VEHICLES, Obstacle
from assessment.methods.planner import local_mix, plan_defective
from assessment.methods.street.answer import Street
from assessment.methods.street.sources import SourceKind
from assessment.results.result import Result
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.details import count_of

# With fewer, an interval cannot allow for how they differ.
FEWEST_NIGHTS = 3
# Summaries store these words, so a rewording needs a new METHOD_VERSION.
REMEDIES = {
    Obstacle.UNFIT: "A survey with a meter set to A-weighting, fast and maximum",
    Obstacle.LOUD_ONLY: "A survey of quiet vehicles as well as loud ones",
    Obstacle.TOO_FEW: f"At least {FEWEST_VEHICLES} vehicles of one kind",
    Obstacle.UNJUDGED: "A survey that judges each exhaust",
    Obstacle.NO_NORMAL: "A check of the exhaust judgments, since none was judged normal",
}


def need(result: Result) -> str:
    """The street's answer comes first. Empty if more data would change little."""
    if not result.street.fit:
        return REMEDIES[Obstacle.UNFIT]
    needs = _street_needs(result.street)
    if left := sum(len(each.left) for each in result.listening):
        needs.append(f"For the EPA method, listening to {count_of(left, 'clip')} of the sample")
    elif result.assessment.overall.every.n and (for_epa := _epa_need(result.assessment)):
        needs.append(f"For the EPA method, {lowercase_first(for_epa)}")
    return ". ".join(needs)


def _street_needs(street: Street) -> list[str]:
    needs, hours = [], street.hours
    if street.per_hour is None and street.watched:
        needs.append("More time watched, to get an hourly rate")
    elif street.per_hour is None and SourceKind.LOUD_ONLY in street.source_kinds:
        needs.append("The periods when the camera or the observer was watching, to get an hourly rate")
    elif street.per_hour is None:
        needs.append("The time watched, to get an hourly rate")
    if street.n_to_review:
        needs.append(f"A review of {count_of(street.n_to_review, 'loud peak')}, to tell vehicles from other sounds")
    if street.per_hour and len(hours):
        more = max(FEWEST_NIGHTS - len(np.unique(hours.day)), 1)
        if not hours.at_night.any():
            needs.append("A survey at night")
        elif not street.per_hour.allows_for_days:
            needs.append(f"At least {count_of(more, 'more night')}, to see how nights differ")
    return needs


def _epa_need(assessment: Assessment) -> str:
    lead = assessment.lead
    for obstacle, remedy in REMEDIES.items():
        if obstacle in lead.obstacles:
            return remedy
    if lead.code == UNCLASSIFIED:
        return "A survey that notes each vehicle’s category"
    if lead.few_defective and lead.levels.is_estimated:
        return "Another recording and its sample, to hear 30 defective vehicles"
    if lead.few_defective and (mix := local_mix(assessment, lead.code)) and (plans := plan_defective(mix)):
        return f"About {roughly(plans[0].vehicles - assessment.overall.every.n)} more vehicles, to reach 30 defective"
    return "More vehicles, since the verdict is too close to call" if lead.verdict and not lead.verdict_is_firm else ""


def gain_doubt(result: Result) -> str:
    """Why the possible gain may mislead in a ranking."""
    assessment, driving = result.assessment, result.assessment.lead.driving
    doubts = [
        f"if one vehicle is left out, repairs gain {db(each.without_db)}"
        for each in result.carriers
        if each.result == "exhaust_gain" and each.without_db is not None
    ]
    if driving and driving.gain_db - (felt_db := assessment.felt_db(driving.gain_db)) >= CARRIES_DB:
        doubts.append(
            f"gentler driving lowers the cars by {db(driving.gain_db)} but the total noise by only {db(felt_db)}"
        )
    return "; ".join(doubts)
