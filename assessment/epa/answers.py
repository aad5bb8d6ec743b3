"""The questions that a council asks, each answered or honestly declined."""

from dataclasses import dataclass

from assessment.display.phrases import (
    ZONES,
    db,
    decimal,
    group_noun,
    join_with_and,
    kind,
    percent,
    ranked,
    span_db,
    whose,
)
from assessment.epa.findings import SMALLEST_GAIN_DB, typical_rank
from assessment.methods.bands import Placement, Side
from assessment.methods.epa import Assessment
from assessment.methods.findings import main_sources
from assessment.methods.groups import Group
from assessment.methods.intervals import Call
from assessment.methods.measures import FEWEST_FOR_INTERVAL
from assessment.methods.obstacles import Conclusion, Obstacle
from assessment.results.phrases import about, reason
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.conditions import Kinds
from surveys.vocabulary.details import count_of

NO_VERDICT = "No verdict."
NOT_ESTIMATED = "Not estimated."


@dataclass(frozen=True)
class Answer:
    question: str
    short: str
    text: str


def answers(assessment: Assessment) -> list[Answer]:
    """Less those that could only repeat why there is no verdict."""
    if not assessment.overall.every.n:
        return []
    every = [_levels(assessment), _exhausts(assessment), _driving(assessment), _gains(assessment)]
    return [answer for answer in every if answer.text]


def _other_reason(obstacle: Obstacle, assessment: Assessment) -> str:
    return "" if obstacle == assessment.lead.withheld(Conclusion.VERDICT) else reason(obstacle, assessment)


def placed(placement: Placement) -> str:
    """Where a point lies, to follow "is"."""
    if placement.near_edge is None:
        return f"{placement.position} the band"
    if placement.position != Side.WITHIN:
        return f"just {placement.position} the band, near its edge"
    return f"within the band, near its {'upper' if placement.near_edge == Side.ABOVE else 'lower'} edge"


def _levels(assessment: Assessment) -> Answer:
    question, lead, baseline = "How loud are the vehicles?", assessment.lead, assessment.baselines.name
    typical = typical_rank(lead)
    defective = "".join(
        f" The defective ones average {db(rank.level_dba)}: {ranked(rank, baseline)}."
        for rank in lead.ranks
        if rank.measure == "lave_dm"
    )
    if typical is None:
        every = assessment.overall.every
        assert every.l50 is not None
        lowest, highest = every.level_dba.min(), every.level_dba.max()
        spread = f"They ranged from {decimal(lowest)} to {db(highest)}." if highest > lowest else ""
        text = spread + (defective or f" They cannot be ranked against {whose(baseline)} sites.")
        return Answer(question, f"Typically {db(every.l50)}.", text.strip())
    normal = "" if typical.measure == "l50" else "normal "
    guide = ", as a guide only" if lead.indicative else ""
    return Answer(
        question,
        f"A {normal}{kind(lead, assessment.catalogue, many=False)} is typically {db(typical.level_dba)}.",
        f"That is the L50 of the {normal}{group_noun(lead.code, assessment.catalogue)}: "
        f"{ranked(typical, baseline)}{guide}.{defective}",
    )


def _exhausts(assessment: Assessment) -> Answer:
    question, lead = "Are the defective vehicles unusually loud?", assessment.lead
    sheet, vehicles = lead.worksheet, group_noun(lead.code, assessment.catalogue)
    obstacle, placement = lead.withheld(Conclusion.VERDICT), lead.dm_placement
    if obstacle == Obstacle.NO_DEFECTIVE:
        judged = f"All {lead.levels.non.heard:,} {vehicles} that were judged sounded normal."
        return Answer(question, "None was heard." if lead.levels.is_estimated else "There were none.", judged)
    facts = ""
    if lead.share_dm is not None and sheet.dm_minus_non is not None:
        facts = (
            f"Of {sheet.n_all:,} {vehicles}, {sheet.n_dm:,} ({lead.share_dm:.1%}) sounded defective or modified, and "
            if not lead.levels.is_estimated
            else f"From the {lead.levels.judged.heard:,} that were judged, an estimated {lead.share_dm:.1%} of the "
            f"{vehicles} were defective or modified, and "
        )
        facts += (
            f"averaged {db(abs(sheet.dm_minus_non))} {'more' if sheet.dm_minus_non >= 0 else 'less'} than the rest. "
        )
    if obstacle:
        return Answer(question, NO_VERDICT, facts.strip())
    assert placement is not None
    if lead.verdict_is_firm:
        firm = {Side.ABOVE: "Yes", Side.WITHIN: "No", Side.BELOW: "No, they stand out less than usual"}
        short = firm[placement.position] + (
            ", as a guide" if lead.indicative else ", provisionally" * lead.few_defective
        )
    else:
        leaning = "Probably" if placement.position == Side.ABOVE else "Probably not"
        unclear = placement.near_edge == Side.ABOVE or lead.intervals.dm_minus_non is None
        short = "Too close to call" if unclear else f"{leaning}, but too close to call"
    band = f"{decimal(placement.band_low_db)} to {db(placement.band_high_db)}"
    return Answer(
        question,
        f"{short}.",
        f"{facts}The band for an average site is {band}, so this is {placed(placement)}. {sureness(lead)}",
    )


def sureness(group: Group) -> str:
    """What the interval on D/M - NON adds to a verdict."""
    interval, placement = group.intervals.dm_minus_non, group.dm_placement
    if interval is None or placement is None:
        return f"An interval needs {FEWEST_FOR_INTERVAL} defective and {FEWEST_FOR_INTERVAL} normal vehicles."
    if placement.band_high_db in interval:
        return f"The 95% interval, {span_db(interval)}, crosses the top of the band."
    if not group.verdict_is_firm:
        return f"The 95% interval is {span_db(interval)}, but the result is above the band only because of one vehicle."
    side = "above" if placement.position == Side.ABOVE else "below the top of"
    return f"All of the 95% interval, {span_db(interval)}, is {side} the band."


def _driving(assessment: Assessment) -> Answer:
    question, lead = "Is the driving unusually loud?", assessment.lead
    driving = lead.driving
    if driving is None:
        obstacle = lead.withheld(Conclusion.DRIVING_GAIN)
        assert obstacle is not None
        return Answer(question, NO_VERDICT, _other_reason(obstacle, assessment))
    short, meaning = {
        Side.ABOVE: ("It seems so", " That is consistent with hard acceleration."),
        Side.WITHIN: ("No", ""),
        Side.BELOW: ("No, it is quieter than usual", " That is consistent with gentle acceleration."),
    }[driving.position]
    if not lead.driving_is_firm:
        short = f"{'Possibly' if driving.position == Side.ABOVE else 'Probably not'}, but too close to call"
    elif lead.borrows_baseline:
        short += ", as a guide"
    gap = f"{db(abs(driving.excess_db))} {'above' if driving.excess_db > 0 else 'below'}"
    return Answer(
        question,
        f"{short}.",
        f"The typical normal {kind(lead, assessment.catalogue, many=False)} is "
        f"{gap if abs(driving.excess_db) >= SMALLEST_GAIN_DB else 'level with'} the {db(driving.zone_mean)} of "
        f"{whose(assessment.baselines.name)} {ZONES[assessment.zone]} streets.{meaning}",
    )


def _gains(assessment: Assessment) -> Answer:
    question, lead = "What would each remedy gain?", assessment.lead
    exhaust, driving = assessment.exhaust_gain, lead.driving
    if obstacle := assessment.exhaust_gain_withheld:
        return Answer(question, NOT_ESTIMATED, _other_reason(obstacle, assessment))
    assert exhaust is not None
    cars = kind(lead, assessment.catalogue, many=True)
    of_driving = f", and gentler driving {db(driving.gain_db)}." if driving else ". Gentler driving is not estimated."
    short = f"Repairs would gain {db(exhaust.gain_db)}{of_driving}"
    sentences = ["Repairs lower the average level of all vehicles."]
    if driving and driving.gain_db >= SMALLEST_GAIN_DB:
        only = f", which make only {percent(assessment.share_of_energy(lead))} of the sound energy"
        sentences.append(
            f"Gentler driving applies to the {cars}{only if main_sources(assessment) else ''}. The two gains add up."
        )
    if lead.verdict and lead.all_placement and lead.all_placement.position != Side.WITHIN:
        more = "more" if lead.all_placement.position == Side.ABOVE else "less"
        would = "may" if lead.all_call == Call.TOO_CLOSE else "would"
        sentences.append(f"Repairing the {cars} {would} help {more} here than at an average site.")
    if exhaust.unchanged:
        kinds = join_with_and([group_noun(code, assessment.catalogue) for code in exhaust.unchanged])
        sentences.append(f"Repairs are not estimated for {kinds}, because too few were judged or none was normal.")
    return Answer(question, short, " ".join([*sentences, _trucks(assessment, exhaust.gain_db)]))


def _trucks(assessment: Assessment, gain_db: float) -> str:
    if assessment.trucks:
        return f"The figures include {about(assessment.overall)}{count_of(assessment.trucks, 'truck')}."
    if any(sample.record.kinds == Kinds.ALL for sample in assessment.pool.samples):
        return f"Trucks were counted, but none {'was heard' if assessment.overall.is_estimated else 'passed'}."
    if UNCLASSIFIED in assessment.groups:
        return "Whether trucks were counted is not recorded."
    return f"No trucks were counted{'; with them, the gain would probably be smaller' * (gain_db >= SMALLEST_GAIN_DB)}."
