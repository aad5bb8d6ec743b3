"""What a combination of remedies would do."""

from dataclasses import replace
from functools import partial

from assessment.display.phrases import capitalize_first, db, decimal, join_with_and
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.methods.scenarios import Noise, NoiseChange, Scenario, run_scenario
from assessment.methods.traffic import unrepresentative
from assessment.remedies.wording import remedy_names
from assessment.results.phrases import estimate_cautions, loud_means, reason
from assessment.results.result import Result


def scenario_section(result: Result, scenario: Scenario) -> Section:
    assessment = result.assessment
    section = partial(Section, "What would these remedies do together?")
    if obstacle := unrepresentative(assessment):
        return section(reason(obstacle, assessment))
    cautions = []
    if scenario.repair_share and (obstacle := assessment.exhaust_gain_withheld):
        cautions.append(f"Repairs are left out. {reason(obstacle, assessment)}")
    elif scenario.repair_share and not assessment.overall.dm.n:
        cautions.append("There is no defective exhaust to repair.")
        scenario = replace(scenario, repair_share=0)
    outcome = run_scenario(assessment, scenario, loud_dba=result.loud_dba)
    assert outcome is not None
    names = remedy_names(scenario, assessment)
    if not outcome.steps:
        return section(
            "None of the chosen remedies can be estimated here." if cautions else "No remedy is chosen.",
            cautions=cautions,
        )
    total = outcome.total
    if total.energy_change_db is None:
        return section("No traffic would be left.")
    if scenario.calm_db > (assessment.lead.driving.gain_db if assessment.lead.driving else 0) + 0.05:
        cautions.append(
            "The gain from gentler driving is an assumption. This survey does not show that so much is possible."
        )
    rows = [_row("As measured", total.before, None)]
    rows += [
        _row(f"{'Then' if at else 'After'} {names[remedy]}", step.after, NoiseChange(total.before, step.after))
        for at, (remedy, step) in enumerate(outcome.steps.items())
    ]
    headings = ["Step", "Vehicles", "L50, dB", "Lave, dB", "Loud per 1,000", "Total noise, dB"]
    return section(
        f"{capitalize_first(join_with_and([names[remedy] for remedy in outcome.steps]))} would lower the total noise "
        f"by {db(-total.energy_change_db)}. Loud vehicles would go from {decimal(total.before.loud_per_1000 or 0)} to "
        f"{decimal(total.after.loud_per_1000 or 0)} in 1,000.",
        cautions=[*cautions, *estimate_cautions(assessment)],
        tables=[
            Table("Step by step", headings, rows, f"Each row includes the remedies above it. {loud_means(result)}")
        ],
        method="A repaired vehicle is assumed to sound like the normal ones of its kind. Gentler driving lowers every "
        "vehicle of a kind by the same amount. Removed vehicles are not replaced, so the total falls even where "
        "the average of the rest does not.",
    )


def _row(name: str, noise: Noise, so_far: NoiseChange | None) -> Row:
    change = Number(so_far.energy_change_db if so_far else None, signed=True)
    return [name, Number(noise.n, 0), Number(noise.l50), Number(noise.lave), Number(noise.loud_per_1000), change]
