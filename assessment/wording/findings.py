"""The finding in a line, and the figures that go with it."""

from dataclasses import dataclass

from assessment.methods.bands import Position
from assessment.methods.epa import Assessment
from assessment.methods.obstacles import FEWEST_VEHICLES, Conclusion, Obstacle
from assessment.result import Result
from assessment.wording.phrases import db, decimal, group_noun, ranked
from surveys.categories import UNCLASSIFIED
from surveys.choices import Choice
from surveys.conditions import EPA_DISTANCE_FT
from surveys.details import counted

# Below this a gain shows as 0.0 dB.
SMALLEST_GAIN_DB = 0.05


class Finding(Choice):
    BOTH = "exhausts and driving", "Loud exhausts and driving"
    EXHAUSTS = "exhausts", "Loud exhausts"
    DRIVING = "driving", "Loud driving"
    LOUDER = "louder", "Louder than the baseline"
    BORDERLINE = "borderline", "Borderline exhausts"
    USUAL = "usual", "Not unusually loud"
    NO_DEFECTIVE = "no defective", "No defective exhausts"
    QUIETER = "quieter", "Quieter than the baseline"
    NO_VERDICT = "no verdict", "No verdict"
    TOO_FEW = "too few", "Too few vehicles"

    @property
    def tone(self) -> str:
        if self in (Finding.NO_VERDICT, Finding.TOO_FEW):
            return "open"
        return "calm" if self in (Finding.USUAL, Finding.NO_DEFECTIVE, Finding.QUIETER) else "loud"


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    unit: str
    note: str


def finding_of(assessment: Assessment) -> Finding:
    lead = assessment.lead
    obstacle = lead.withheld(Conclusion.VERDICT)
    hard_driving = lead.driving is not None and lead.driving.position == Position.ABOVE
    if obstacle is None:
        placements = (lead.dm_placement, lead.all_placement)
        if any(placement and placement.position == Position.ABOVE for placement in placements):
            return Finding.BOTH if hard_driving else Finding.EXHAUSTS
        if hard_driving:
            return Finding.DRIVING
        # The EPA counts a point at the top of the band with those above it.
        at_the_top = lead.dm_placement and lead.dm_placement.near_edge == Position.ABOVE
        return Finding.BORDERLINE if at_the_top else Finding.USUAL
    by_obstacle = {
        Obstacle.TOO_FEW: Finding.TOO_FEW,
        Obstacle.NO_DEFECTIVE: Finding.DRIVING if hard_driving else Finding.NO_DEFECTIVE,
        Obstacle.BELOW_RANGE: Finding.QUIETER,
        Obstacle.ABOVE_RANGE: Finding.LOUDER,
    }
    return by_obstacle.get(obstacle, Finding.NO_VERDICT)


def is_tentative(assessment: Assessment) -> bool:
    """Whether a verdict rests on few defective vehicles, or on the baseline of another kind of vehicle."""
    lead = assessment.lead
    return lead.verdict is not None and (lead.borrows_baseline or lead.few_defective)


def headline(assessment: Assessment) -> str:
    lead, finding = assessment.lead, finding_of(assessment)
    if obstacle := lead.withheld(Conclusion.VERDICT):
        return _headline_without_verdict(assessment, obstacle, finding)
    tentative = is_tentative(assessment)
    are, is_ = ("appear", "appears") if tentative else ("are", "is")
    if finding == Finding.USUAL:
        return f"Cars here {'do not appear' if tentative else 'are not'} unusually loud"
    if finding == Finding.BORDERLINE:
        return f"Defective exhausts here {are} at the loud end of the usual range"
    if finding == Finding.DRIVING:
        return f"The driving here {is_} unusually loud; the defective exhausts {'do' if tentative else 'are'} not"
    driving = finding == Finding.BOTH
    if lead.verdict == Position.ABOVE:
        return f"Defective exhausts {'and the driving ' if driving else ''}here {are} unusually loud"
    add = "appear to add" if tentative else "add"
    return f"Defective exhausts {'and the driving ' if driving else ''}{add} more noise here than usual"


def _headline_without_verdict(assessment: Assessment, obstacle: Obstacle, finding: Finding) -> str:
    lead, n = assessment.lead, assessment.overall.every.n
    vehicles = group_noun(lead.code, assessment.catalogue)
    among = f" among the {vehicles}" if assessment.overall.dm.n else ""
    but_driving = ", but the driving appears unusually loud" if finding == Finding.DRIVING else ""
    return {
        Obstacle.UNFIT: "These readings cannot be compared with the EPA’s",
        Obstacle.LOUD_ONLY: "Only loud vehicles were recorded, so the traffic as a whole cannot be assessed",
        Obstacle.TOO_FEW: f"{counted(n, 'vehicle is', 'vehicles are')} too few to assess"
        if n < FEWEST_VEHICLES
        else "No one kind of vehicle was measured often enough to assess",
        Obstacle.NO_BANDS: "Without vehicle categories, these levels cannot be compared with the EPA’s"
        if lead.code == UNCLASSIFIED
        else f"The EPA measured no baseline for {vehicles}",
        Obstacle.UNJUDGED: f"{'Too few exhausts were' if assessment.overall.judged.n else 'No exhaust was'} "
        "judged, so the levels can be compared but not explained",
        Obstacle.NO_NORMAL: "Every car’s exhaust was judged defective, which leaves nothing to compare them with",
        Obstacle.NO_DEFECTIVE: f"No defective exhaust was heard{among}{but_driving}",
        Obstacle.NOT_FROM_STOP: "This traffic does not start from a stop, so the EPA method gives no verdict",
        Obstacle.BELOW_RANGE: "Normal cars here are quieter than at any of the EPA’s sites",
        Obstacle.ABOVE_RANGE: "Normal cars here are louder than at any of the EPA’s sites",
    }[obstacle]


def standfirst(assessment: Assessment) -> str:
    """The sentence under the headline: what would help, or else the most that the data can say."""
    lead, exhaust, driving = assessment.lead, assessment.exhaust_gain, assessment.lead.driving
    sentences = []
    if exhaust and exhaust.gain_db >= SMALLEST_GAIN_DB:
        sentences.append(
            f"Repairing the {counted(exhaust.repaired, 'defective or modified exhaust')} would lower the average "
            f"level of all vehicles by about {db(exhaust.gain_db)}."
        )
    if driving and driving.position == Position.ABOVE:
        sentences.append(f"Gentler acceleration would gain about {db(driving.gain_db)}{' more' if sentences else ''}.")
    if not sentences and lead.ranks:
        guide = "As a guide only, the" if lead.indicative else "The"
        car = "car" if lead.ranks[0].measure == "l50" else "normal car"
        sentences.append(f"{guide} typical {car} is {ranked(lead.ranks[0])}.")
    if lead.withheld(Conclusion.VERDICT) == Obstacle.TOO_FEW:
        sentences.append(
            f"A first comparison needs {FEWEST_VEHICLES} cars. A reliable one needs 30 to 50 with defective "
            "exhausts, which for the EPA meant measuring 400 to 700 vehicles."
        )
    return " ".join(sentences) or "The levels below describe the vehicles that were measured."


def key_figures(result: Result) -> list[KeyFigure]:
    assessment = result.assessment
    levels, gain = assessment.overall, assessment.total_gain_db
    assert levels.every.l50 is not None
    assert levels.every.lave is not None
    at = f"at {result.units.length(EPA_DISTANCE_FT)}"
    defective = f"{levels.dm.n:,} judged defective" if levels.judged.n else "No exhaust judged"
    remedies = {"repairs": assessment.exhaust_gain, "gentler driving": assessment.lead.driving}
    source = " and ".join(name for name, remedy in remedies.items() if remedy)
    return [
        KeyFigure("Vehicles measured", f"{levels.every.n:,}", "", defective),
        KeyFigure("Typical level (L50)", decimal(levels.every.l50), "dB", f"Half were louder, {at}"),
        KeyFigure("Average level (Lave)", decimal(levels.every.lave), "dB", "By energy: loud ones weigh more"),
        KeyFigure("Possible gain", "–", "", "Cannot be estimated")
        if gain is None
        else KeyFigure("Possible gain", decimal(gain), "dB", f"From {source}"),
    ]
