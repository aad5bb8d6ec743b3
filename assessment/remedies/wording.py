"""Remedies, costs and expected counts, as they stand in a sentence."""

from assessment.display.phrases import db, decimal, group_noun, join_with_and, kind, percent
from assessment.display.street_phrases import what_the_camera_missed
from assessment.methods.epa import Assessment
from assessment.methods.scenarios import Remedy, Scenario
from assessment.methods.street.answer import Street


def remedy_names(scenario: Scenario, assessment: Assessment) -> dict[Remedy, str]:
    """Of those that it has, a limit aside."""
    catalogue = assessment.catalogue
    removed = join_with_and([group_noun(each.code, catalogue) for each in catalogue if each.code in scenario.removed])
    cars = kind(assessment.lead, catalogue, many=True)
    names = {
        Remedy.REPAIR: (scenario.repair_share, f"repairing {percent(scenario.repair_share)} of the defective exhausts"),
        Remedy.CALM: (scenario.calm_db, f"driving the {cars} {db(scenario.calm_db)} more quietly"),
        Remedy.REMOVE: (scenario.removed, f"removing the {removed}"),
    }
    return {remedy: name for remedy, (chosen, name) in names.items() if chosen}


def trigger_cautions(street: Street) -> list[str]:
    missed = what_the_camera_missed(street)
    return [f"{missed}, so these counts of loud vehicles may be low."] if street.fit and missed else []


def dollars(amount: float) -> str:
    """With cents only where they matter."""
    if 0 < amount < 0.005:
        return "under $0.01"
    return f"${amount:,.2f}" if amount < 100 and round(amount, 2) % 1 else f"${amount:,.0f}"


def expected_count(count: float) -> str:
    """An average, which is whole unless it is small."""
    return decimal(count, 1 if count < 10 else 0).removesuffix(".0")
