"""The questions that a council asks, each answered or honestly declined."""

from dataclasses import dataclass

from assessment.methods.bands import Placement, Position
from assessment.methods.epa import Assessment
from assessment.methods.groups import Group
from assessment.methods.obstacles import FEWEST_VEHICLES, Conclusion, Obstacle
from assessment.wording.findings import SMALLEST_GAIN_DB
from assessment.wording.phrases import ZONES, db, decimal, group_noun, listed, ranked
from surveys.categories import UNCLASSIFIED
from surveys.conditions import Kinds
from surveys.details import counted

NO_VERDICT = "No verdict."
NOT_ESTIMATED = "Not estimated."


@dataclass(frozen=True)
class Answer:
    question: str
    short: str
    text: str


def answers(assessment: Assessment) -> list[Answer]:
    return [_levels(assessment), _exhausts(assessment), _driving(assessment), _gains(assessment)]


def reason(obstacle: Obstacle, group: Group) -> str:
    """Why a conclusion is withheld, as a sentence."""
    return {
        Obstacle.UNFIT: "The readings are not of the kind that the EPA took.",
        Obstacle.LOUD_ONLY: "Only loud vehicles were recorded, so they are not a fair sample.",
        Obstacle.TOO_FEW: f"It takes at least {FEWEST_VEHICLES} vehicles of one kind.",
        Obstacle.NO_BANDS: "The EPA’s baseline is for cars, and no categories were recorded."
        if group.code == UNCLASSIFIED
        else "The EPA’s baseline is for cars only.",
        Obstacle.UNJUDGED: f"{group.worksheet.n_unjudged:,} of the {group.n:,} exhausts were not judged; "
        "the method allows a fifth.",
        Obstacle.NO_NORMAL: "No vehicle was judged normal.",
        Obstacle.NO_DEFECTIVE: "No vehicle was judged defective.",
        Obstacle.NOT_FROM_STOP: "The EPA’s baseline describes a start from a stop.",
        Obstacle.BELOW_RANGE: "Normal cars here are quieter than any the EPA’s baseline covers.",
        Obstacle.ABOVE_RANGE: "Normal cars here are louder than any the EPA’s baseline covers.",
    }[obstacle]


def placed(placement: Placement) -> str:
    """Where a point lies, to follow "is"."""
    if placement.near_edge is None:
        return f"{placement.position} the band"
    if placement.position != Position.WITHIN:
        return f"just {placement.position} the band, near its edge"
    return f"within the band, near its {'upper' if placement.near_edge == Position.ABOVE else 'lower'} edge"


def _levels(assessment: Assessment) -> Answer:
    question, lead = "How loud are the vehicles?", assessment.lead
    vehicles = group_noun(lead.code, assessment.catalogue)
    if not lead.ranks:
        every = assessment.overall.every
        assert every.l50 is not None
        lowest, highest = every.level_dba.min(), every.level_dba.max()
        spread = f"They ranged from {decimal(lowest)} to {db(highest)}. " if highest > lowest else ""
        return Answer(question, f"Typically {db(every.l50)}.", f"{spread}They cannot be ranked against the EPA’s.")
    typical, *averages = lead.ranks
    normal = "" if typical.measure == "l50" else "normal "
    guide = ", as a guide only" if lead.indicative else ""
    text = f"That is the L50 of the {normal}{vehicles}: {ranked(typical)}{guide}."
    for rank in averages:
        if rank.measure == "lave_dm":
            text += f" The defective ones average {db(rank.level_dba)}: {ranked(rank)}."
    return Answer(question, f"A {normal}car is typically {db(typical.level_dba)}.", text)


def _exhausts(assessment: Assessment) -> Answer:
    question, lead = "Are the defective vehicles unusually loud?", assessment.lead
    sheet, vehicles = lead.worksheet, group_noun(lead.code, assessment.catalogue)
    obstacle, placement = lead.withheld(Conclusion.VERDICT), lead.dm_placement
    if obstacle == Obstacle.NO_DEFECTIVE:
        return Answer(question, "There were none.", f"All {sheet.n_non:,} {vehicles} that were judged sounded normal.")
    facts = ""
    if lead.share_dm is not None and sheet.dm_minus_non is not None:
        facts = (
            f"Of {sheet.n_all:,} {vehicles}, {sheet.n_dm:,} ({lead.share_dm:.1%}) sounded defective or modified, and "
            f"averaged {db(abs(sheet.dm_minus_non))} {'more' if sheet.dm_minus_non >= 0 else 'less'} than the rest. "
        )
    if obstacle:
        enlarged = " Quieter normal cars enlarge that difference." if facts and obstacle == Obstacle.BELOW_RANGE else ""
        return Answer(question, NO_VERDICT, f"{facts.strip()}{enlarged} {reason(obstacle, lead)}".strip())
    assert placement is not None
    short = {
        Position.ABOVE: "Yes",
        Position.WITHIN: "No",
        Position.BELOW: "No, they stand out less than usual",
    }
    if placement.near_edge == Position.ABOVE:
        short |= {Position.ABOVE: "Yes, narrowly", Position.WITHIN: "Borderline"}
    hedge = ", as a guide" if lead.indicative else ", provisionally" if lead.few_defective else ""
    band = f"The EPA’s sites give a usual band of {decimal(placement.band_low_db)} to {db(placement.band_high_db)}"
    return Answer(question, f"{short[placement.position]}{hedge}.", f"{facts}{band}, so this is {placed(placement)}.")


def _driving(assessment: Assessment) -> Answer:
    question, lead = "Is the driving unusually loud?", assessment.lead
    driving = lead.driving
    if driving is None:
        obstacle = lead.withheld(Conclusion.DRIVING_GAIN)
        assert obstacle is not None
        return Answer(question, NO_VERDICT, reason(obstacle, lead))
    short, meaning = {
        Position.ABOVE: ("It seems so", " That is consistent with hard acceleration."),
        Position.WITHIN: ("No", ""),
        Position.BELOW: ("No, it is quieter than usual", " That is consistent with gentle acceleration."),
    }[driving.position]
    gap = f"{db(abs(driving.excess_db))} {'above' if driving.excess_db > 0 else 'below'}"
    return Answer(
        question,
        f"{short}{', as a guide' if lead.borrows_baseline else ''}.",
        f"The typical normal car is {gap if abs(driving.excess_db) >= SMALLEST_GAIN_DB else 'level with'} the "
        f"{db(driving.zone_mean)} of the EPA’s {ZONES[assessment.zone]} streets.{meaning}",
    )


def _gains(assessment: Assessment) -> Answer:
    question, lead = "What would each remedy gain?", assessment.lead
    exhaust, driving = assessment.exhaust_gain, lead.driving
    if obstacle := assessment.exhaust_gain_withheld:
        return Answer(question, NOT_ESTIMATED, reason(obstacle, lead))
    assert exhaust is not None
    short = f"Repairs {db(exhaust.gain_db)}; gentler driving {db(driving.gain_db) if driving else 'not estimated'}."
    drop = "drop in the average level of all vehicles"
    sentences = [f"Each is a {drop}, and the two add." if driving else f"That is the {drop}."]
    if lead.verdict and lead.all_placement and lead.all_placement.position != Position.WITHIN:
        more = "more" if lead.all_placement.position == Position.ABOVE else "less"
        just = " a little" if lead.all_placement.near_edge else ""
        sentences.append(f"Repairing the cars would help{just} {more} here than at the EPA’s average site.")
    if exhaust.unchanged:
        kinds = listed([group_noun(code, assessment.catalogue) for code in exhaust.unchanged])
        sentences.append(f"No repairs are counted where judgments are lacking: {kinds}.")
    return Answer(question, short, " ".join([*sentences, _trucks(assessment)]))


def _trucks(assessment: Assessment) -> str:
    if assessment.trucks:
        return f"The figures include {counted(assessment.trucks, 'truck')}."
    if any(sample.record.kinds == Kinds.ALL for sample in assessment.pool.samples):
        return "Trucks were counted, but none passed."
    if UNCLASSIFIED in assessment.groups:
        return "Whether trucks were counted is not recorded."
    return "No trucks were counted; with them, the gain would be smaller."
