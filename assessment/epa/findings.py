"""The finding in a line, and the figures that go with it."""

from assessment.display.phrases import (
    capitalize_first,
    db,
    group_noun,
    join_with_and,
    kind,
    percent,
    ranked,
    whose,
)
from assessment.methods.bands import Side
from assessment.methods.epa import Assessment
from assessment.methods.findings import Finding, finding_of, finding_of_lead, is_tentative, main_sources
from assessment.methods.groups import Group, Rank
from assessment.methods.obstacles import FEWEST_VEHICLES, Conclusion, Obstacle
from assessment.results.phrases import name_main_sources
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.details import count_of

# Below this a gain shows as 0.0 dB.
SMALLEST_GAIN_DB = 0.05


def verdict(assessment: Assessment) -> str:
    """The finding as people read it, if the method reaches a verdict on the exhausts or on the driving."""
    reached = assessment.lead.verdict is not None or finding_of_lead(assessment) == Finding.DRIVING
    return written_finding(assessment) if reached else ""


def written_finding(assessment: Assessment) -> str:
    """The headline, with the doubt that the rest of a page states and that programs get from other keys."""
    lead, finding, said = assessment.lead, finding_of_lead(assessment), headline(assessment)
    on_exhausts = lead.verdict is not None and finding != Finding.DRIVING
    exhausts = on_exhausts and not lead.verdict_is_firm and is_tentative(assessment)
    driving = finding in (Finding.DRIVING, Finding.BOTH) and not lead.driving_is_firm
    if not (exhausts or driving):
        return f"{said}."
    which = "the result" if exhausts and driving else f"the result for the {'exhausts' if exhausts else 'driving'}"
    if _greater_source(assessment) or (finding == Finding.DRIVING and lead.withheld(Conclusion.VERDICT)):
        # The headline has a "but" of its own.
        return f"{said}. {capitalize_first(which)} is too close to call."
    return f"{said}, but {which if finding == Finding.BOTH else 'the result'} is too close to call."


def headline(assessment: Assessment) -> str:
    obstacle = assessment.lead.withheld(Conclusion.VERDICT)
    cause = _greater_source(assessment)
    start = _headline_without_verdict(assessment, obstacle) if obstacle else _headline_with_verdict(assessment)
    return f"{start}, but {cause} make most of the sound energy" if cause else start


def _greater_source(assessment: Assessment) -> str:
    """What makes most of the sound energy, if the finding on the lead group would hide it."""
    causes = {Finding.REPAIRS: "defective exhausts", Finding.OTHERS: name_main_sources(assessment)}
    return causes.get(finding_of(assessment), "")


def _headline_with_verdict(assessment: Assessment) -> str:
    lead, finding, tentative = assessment.lead, finding_of_lead(assessment), is_tentative(assessment)
    are, is_ = ("appear", "appears") if tentative else ("are", "is")
    if finding == Finding.USUAL:
        vehicles = capitalize_first(kind(lead, assessment.catalogue, many=True))
        return f"{vehicles} here {'do not appear' if tentative else 'are not'} unusually loud"
    if finding == Finding.BORDERLINE:
        return f"Defective exhausts here {'appear to be' if tentative else 'are'} at the loud end of the usual range"
    if finding == Finding.DRIVING:
        return f"The driving here {is_} unusually loud"
    driving = "and the driving " if finding == Finding.BOTH else ""
    if lead.verdict == Side.ABOVE:
        return f"Defective exhausts {driving}here {are} unusually loud"
    return f"Defective exhausts {driving}{'appear to add' if tentative else 'add'} more noise here than usual"


def _headline_without_verdict(assessment: Assessment, obstacle: Obstacle) -> str:
    lead, n, theirs = assessment.lead, assessment.overall.every.heard, whose(assessment.baselines.name)
    vehicles = group_noun(lead.code, assessment.catalogue)
    car, cars = (kind(lead, assessment.catalogue, many=many) for many in (False, True))
    among = f" among the {vehicles}" if assessment.overall.dm.n else ""
    but_driving = ", but the driving appears unusually loud" if finding_of_lead(assessment) == Finding.DRIVING else ""
    if not n:
        return "No vehicle has been identified yet, so the EPA method has nothing to assess"
    return {
        Obstacle.UNFIT: f"These readings cannot be compared with {theirs}",
        Obstacle.LOUD_ONLY: "Only loud vehicles were recorded, so the traffic as a whole cannot be assessed",
        Obstacle.TOO_FEW: f"{count_of(n, 'vehicle is', 'vehicles are')} too few to assess"
        if n < FEWEST_VEHICLES
        else "No one kind of vehicle was measured often enough to assess",
        Obstacle.NO_BANDS: f"Without vehicle categories, these levels cannot be compared with {theirs}"
        if lead.code == UNCLASSIFIED
        else f"{capitalize_first(theirs)} sites give no comparison for {vehicles}",
        Obstacle.UNJUDGED: f"{'Too few exhausts were' if assessment.overall.judged.n else 'No exhaust was'} "
        "judged, so the levels can be compared but not explained",
        Obstacle.NO_NORMAL: f"Every {car}’s exhaust was judged defective, which leaves nothing to compare them with",
        Obstacle.NO_DEFECTIVE: f"No defective exhaust was heard{among}{but_driving}",
        Obstacle.NOT_FROM_STOP: "This traffic does not start from a stop, so the EPA method gives no verdict",
        Obstacle.BELOW_RANGE: f"Normal {cars} here are quieter than at any of {theirs} sites",
        Obstacle.ABOVE_RANGE: f"Normal {cars} here are louder than at any of {theirs} sites",
    }[obstacle]


def standfirst(assessment: Assessment) -> str:
    """What would help, and which vehicles make most of the sound energy. It may be empty."""
    lead, exhaust, driving = assessment.lead, assessment.exhaust_gain, assessment.lead.driving
    car, cars = (kind(lead, assessment.catalogue, many=many) for many in (False, True))
    sentences = []
    if exhaust and exhaust.gain_db >= SMALLEST_GAIN_DB:
        repaired = "one defective or modified exhaust"
        if exhaust.repaired > 1:
            repaired = count_of(exhaust.repaired, "defective or modified exhaust")
        repaired = "estimated " * assessment.overall.is_estimated + repaired
        if exhaust.unchanged and exhaust.repaired < assessment.overall.dm.n:
            kinds = join_with_and([group_noun(code, assessment.catalogue) for code in exhaust.unchanged])
            repaired += f", not counting those of {kinds},"
        sentences.append(
            f"Repairing the {repaired} would lower the average level of all vehicles by about {db(exhaust.gain_db)}."
        )
    if driving and driving.position == Side.ABOVE:
        more = " more" if sentences else ""
        sentences.append(f"Gentler acceleration would take about {db(driving.gain_db)}{more} off the {cars}.")
    if lead.verdict and not sentences and (typical := typical_rank(lead)):
        guide = "As a guide only, the" if lead.indicative else "The"
        normal = "" if typical.measure == "l50" else "normal "
        sentences.append(f"{guide} typical {normal}{car} is {ranked(typical, assessment.baselines.name)}.")
    if others := main_sources(assessment):
        named = join_with_and(
            [group_noun(group.code, assessment.catalogue) for group in others[:3]] + ["the like"] * (len(others) > 3)
        )
        sentences.append(
            f"{capitalize_first(named)} are {percent(sum(group.n for group in others) / assessment.overall.every.n)} "
            f"of the vehicles and make {percent(assessment.share_of_energy(*others))} of the sound energy."
        )
    return " ".join(sentences)


def typical_rank(group: Group) -> Rank | None:
    return next((rank for rank in group.ranks if rank.measure in ("l50", "l50_non")), None)
