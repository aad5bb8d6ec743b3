"""How many vehicles the EPA's procedure needs, and for how long."""

from dataclasses import dataclass

from assessment.display.phrases import db, decimal, percent, roughly
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.methods.measures import Measure
from assessment.methods.planner import Mix, Plan, plan_change, plan_defective, plan_precision

PRECISIONS = {Measure.DM_MINUS_NON: "D/M − NON", Measure.L50: "L50", Measure.LAVE: "Lave"}
CHANGES = {Measure.L50: "L50", Measure.LAVE: "Lave", Measure.LOUD: "Loud vehicles per 1,000"}


@dataclass(frozen=True)
class Aims:
    precision: tuple[Measure, float]  # the half-width, in dB
    fall: tuple[Measure, float]  # in the measure's unit


def vehicles_section(mix: Mix, aims: Aims, *, vehicles: str, vehicles_per_hour: float, loud_dba: float) -> Section:
    """`vehicles` names those of interest, in mid-sentence."""
    defective = plan_defective(mix)
    answer = "No vehicle in this mix is known to be defective, so enter the share that you expect."
    if defective:
        fewest, most = defective
        hours = " to ".join(_hours(plan, vehicles_per_hour) for plan in defective)
        answer = (
            f"To hear 30 to 50 defective {vehicles}, measure about {roughly(fewest.vehicles)} to "
            f"{roughly(most.vehicles)} vehicles: {hours} hours at {vehicles_per_hour:,.0f} an hour."
        )
    (sharp, half_width_db), (changed, fall) = aims.precision, aims.fall
    size = f"{fall:g} in loud vehicles per 1,000" if changed == Measure.LOUD else f"{db(fall)} in {CHANGES[changed]}"
    plans = {
        "30 defective": defective and defective[0],
        "50 defective": defective and defective[1],
        f"{PRECISIONS[sharp]} to within {db(half_width_db)}": plan_precision(mix, sharp, half_width_db),
        f"Show a fall of {size}, in each campaign": plan_change(mix, changed, -fall, loud_dba=loud_dba),
    }
    rows: list[Row] = [
        [aim, Number(plan.vehicles, 0), Number(plan.in_group, 0), Number(plan.hours(vehicles_per_hour))]
        if plan
        else [aim, *[Number(None)] * 3]
        for aim, plan in plans.items()
    ]
    share = "an unknown share" if mix.share_dm is None else f"{decimal(100 * mix.share_dm)}%"
    traffic = f"{vehicles} are {percent(mix.group_share)} of the traffic, and that {share} of them"
    if mix.group_share == 1:
        traffic = f"{share} of the {vehicles}"
    note = "A dash means that this mix has too few defective or loud vehicles to plan for that." * (
        None in plans.values()
    )
    return Section(
        "How many vehicles does the EPA’s procedure need?",
        answer,
        paragraphs=[f"This assumes that {traffic} are defective."],
        tables=[Table("What each goal takes", ["Goal", "Vehicles to measure", "Of that kind", "Hours"], rows, note)],
        method="A survey of this size reaches the precision about half the time, and shows the fall four times in "
        "five. These figures come from simulated surveys of this mix of traffic, so use them only as a guide.",
    )


def _hours(plan: Plan, vehicles_per_hour: float) -> str:
    hours = plan.hours(vehicles_per_hour)
    return decimal(hours, 1 if hours < 10 else 0)
