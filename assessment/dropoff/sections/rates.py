"""The rates of the traffic stream: their mean, each run's, and where distances are measured from."""

from collections.abc import Mapping, Sequence

from assessment.display.phrases import capitalize_first, db, join_with_and
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.dropoff.wording import PER_DOUBLING, falls, mean_cell, setup_name
from assessment.methods.dropoff import DropoffResult, Origin, Run, RunRates, StreamDescriptor, StudyOutcome
from assessment.methods.dropoff.effects import USUAL_RATES
from assessment.methods.dropoff.runs import STRONGEST_WIND_KN
from assessment.published import kentucky
from surveys.vocabulary.details import count_of
from surveys.vocabulary.runs import MPH_PER_KNOT
from surveys.vocabulary.units import Units

MOST_LISTED = 30
MOST_NAMED = 5
NO_RATE = {
    StudyOutcome.NO_LEVELS: "No survey in this study has a run. Single vehicles and loudspeakers have their own tabs.",
    StudyOutcome.ONE_DISTANCE: "A rate needs two distances, at the same height and over the same ground.",
    StudyOutcome.TOO_WINDY: "There is no rate, because every run was too windy.",
    StudyOutcome.CURVES_ONLY: "No single run has two distances at one height, so only the site’s curve gives a rate.",
}


def no_rate(study: DropoffResult) -> str:
    return NO_RATE.get(study.outcome, "No run has a rate for this level at the chosen height and ground.")


def stream_answer(study: DropoffResult, descriptor: StreamDescriptor, units: Units) -> str:
    mean = study.findings[descriptor].effects.mean if descriptor in study.findings else None
    if mean is None or study.setup is None:
        return no_rate(study)
    return (
        f"The traffic’s {descriptor.label} {falls(mean.db_per_doubling)}, on average over {count_of(mean.n, 'run')} "
        f"with microphones {setup_name(study.setup, units)}."
    )


def run_cautions(study: DropoffResult, units: Units) -> list[str]:
    cautions = []
    if study.too_windy:
        cautions.append(
            f"The wind blew over {units.speed(STRONGEST_WIND_KN * MPH_PER_KNOT)} toward or away from the road in "
            f"{_named(study.too_windy)}. Such a run still has a rate, but is used only to study the wind."
        )
    rising = [
        each.run
        for each in study.rates
        if (each.rate(StreamDescriptor.LEQ) or each.rate(StreamDescriptor.L10) or 0) < 0
    ]
    if rising:
        cautions.append(
            f"The level rises with distance in {_named(rising)}. Check whether two microphones were swapped."
        )
    if study.out_of_order:
        runs = [run for run, _ in study.out_of_order]
        cautions.append(f"A reading whose levels are in an impossible order is left out of {_named(runs)}.")
    return cautions


def _named(runs: Sequence[Run]) -> str:
    names = list(dict.fromkeys(run.name for run in runs))
    return (
        f"run{'s' * (len(names) > 1)} {join_with_and(names)}"
        if len(names) <= MOST_NAMED
        else count_of(len(names), "run")
    )


def mean_section(study: DropoffResult, descriptor: StreamDescriptor, units: Units) -> Section:
    question, answer = "How fast does the traffic’s noise fall?", stream_answer(study, descriptor, units)
    rows: list[Row] = [
        [
            each.label,
            Number(mean.n, 0),
            mean_cell(mean),
            Number(kentucky.rates().descriptor.get(each)),
            Number(found.effects.below_usual, 0),
            Number(found.effects.above_usual, 0),
        ]
        for each, found in study.findings.items()
        if (mean := found.effects.mean)
    ]
    if not rows:
        return Section(question, answer)
    lowest, highest = USUAL_RATES
    headings = ["Level", "Runs", "Rate (95% interval)", "Kentucky", f"Runs under {lowest}", f"Runs over {highest}"]
    note = "Kentucky’s rate is a mean of three sites. L10 is exceeded a tenth of the time; Leq is the energy mean."
    return Section(
        question,
        answer,
        tables=[Table(f"Mean rate, {PER_DOUBLING}", headings, rows, note)],
        method="A run’s rate is the drop from its nearest to its farthest microphone at the same height and ground, "
        "divided by the number of times that the distance doubles. Runs on the same day share their weather, so the "
        "intervals may be too narrow.",
    )


def runs_table(study: DropoffResult, units: Units, rates: Sequence[RunRates], note: str = "") -> Table:
    rows: list[Row] = [
        [
            each.run.name + " (too windy)" * each.run.too_windy,
            capitalize_first(setup_name(each.setup, units)),
            *(Number(each.rate(descriptor)) for descriptor in study.findings),
        ]
        for each in rates
    ]
    return Table(
        f"Rate of each run, {PER_DOUBLING}", ["Run", "Microphones", *(d.label for d in study.findings)], rows, note
    )


def runs_section(study: DropoffResult, descriptor: StreamDescriptor, units: Units) -> Section:
    question, rated = (
        "How much do the runs differ?",
        [each for each in study.rates if each.rate(descriptor) is not None],
    )
    rates = sorted(each.rate(descriptor) or 0.0 for each in rated)
    if not rates:
        return Section(question, no_rate(study))
    note = f"These are the first {MOST_LISTED} of {len(rated):,}. The workbook has them all." * (
        len(rated) > MOST_LISTED
    )
    return Section(
        question,
        f"The runs’ rates of {descriptor.label} range from {db(rates[0])} to {db(rates[-1])} per doubling."
        if len(rates) > 1
        else "There is only one rate, so there is nothing to compare.",
        tables=[runs_table(study, units, rated[:MOST_LISTED], note)],
    )


def origins_section(studies: Mapping[Origin, DropoffResult], descriptor: StreamDescriptor, units: Units) -> Section:
    """The same runs, with their distances taken from each origin."""
    question = "What if distances are measured from the middle of the road?"
    means = {
        origin: {each: found.effects.mean for each, found in study.findings.items()}
        for origin, study in studies.items()
    }
    near, center = (means[origin].get(descriptor) for origin in (Origin.NEAR_LANE, Origin.CENTER_LINE))
    if not (near and center):
        return Section(question, no_rate(studies[Origin.NEAR_LANE]))
    spacing = units.length(studies[Origin.CENTER_LINE].basis.lane_spacing_ft)
    rows: list[Row] = [
        [origin.label, *(mean_cell(mean, interval=False) for mean in own.values())] for origin, own in means.items()
    ]
    headings = ["Distances from", *(each.label for each in means[Origin.NEAR_LANE])]
    return Section(
        question,
        f"With the near and far lanes {spacing} apart, the rate of {descriptor.label} is {db(center.db_per_doubling)} "
        f"from the center line, and {db(near.db_per_doubling)} from the near lane.",
        tables=[Table(f"Mean rate by equivalent distance, {PER_DOUBLING}", headings, rows)],
        method="Kentucky gives no formula for its equivalent distance, so both formulas here are Passby’s own. Under "
        "“Surveys and settings”, you can set the lane spacing, and which distance the site curve and the effects use.",
    )
