"""A site's runs, analyzed as in Report 540."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from assessment.methods.dropoff.effects import BUSY_VPH, Effects, effects
from assessment.methods.dropoff.fitting import DistanceCurve
from assessment.methods.dropoff.rates import NEAR_LANE, DistanceBasis, RunRates, run_rates, site_curves
from assessment.methods.dropoff.runs import Reading, Run, Setup, StreamDescriptor


class StudyOutcome(StrEnum):
    RATED = "rated"
    CURVES_ONLY = "no calm run has two distances at one set-up"
    ONE_DISTANCE = "only one distance at each set-up"
    TOO_WINDY = "every run was too windy"
    NO_LEVELS = "no usable level"


@dataclass(frozen=True)
class Findings:
    """For one descriptor."""

    curves: Mapping[Setup, DistanceCurve]  # by height, then cover
    height: Mapping[float, float]  # the end-point rate of each curve over the study's cover, by height in feet
    effects: Effects


@dataclass(frozen=True)
class DropoffResult:
    outcome: StudyOutcome
    basis: DistanceBasis
    rates: tuple[RunRates, ...]  # of every run, too windy or not
    setup: Setup | None  # the one that the effects describe; None with no readings
    findings: Mapping[StreamDescriptor, Findings]  # for each descriptor that was read
    too_windy: tuple[Run, ...]
    out_of_order: tuple[tuple[Run, Reading], ...]  # left out of everything


def study_runs(
    runs: Sequence[Run],
    *,
    basis: DistanceBasis = NEAR_LANE,
    setup: Setup | None = None,
    equivalent_volume: bool = False,
    wind_from_vph: float = BUSY_VPH,
) -> DropoffResult:
    """The rate of each run, the site's curves, and the effects.

    `setup` is by default the one with the most rates.
    With `wind_from_vph=0` the wind study takes every run, even one with no volume.
    """
    rates = run_rates(runs, basis)
    setup = setup or _main_setup(rates)
    findings = {}
    for descriptor in StreamDescriptor:
        if setup is None or not any(each.curves[descriptor].points for each in rates):
            continue
        curves = site_curves(runs, descriptor, basis)
        rated = [(each.run, each.setup, rate) for each in rates if (rate := each.rate(descriptor)) is not None]
        findings[descriptor] = Findings(
            curves=curves,
            height={
                its.height_ft: curve.db_per_doubling
                for its, curve in curves.items()
                if its.ground == setup.ground and curve.db_per_doubling is not None
            },
            effects=effects(rated, setup, equivalent_volume=equivalent_volume, wind_from_vph=wind_from_vph),
        )
    return DropoffResult(
        outcome=_outcome(rates, findings),
        basis=basis,
        rates=rates,
        setup=setup,
        findings=findings,
        too_windy=tuple(run for run in runs if run.too_windy),
        out_of_order=tuple((run, reading) for run in runs for reading in run.readings if not reading.in_order),
    )


def _is_rated(each: RunRates) -> bool:
    return not each.run.too_windy and any(curve.steps for curve in each.curves.values())


def _main_setup(rates: Sequence[RunRates]) -> Setup | None:
    rated, read = Counter(each.setup for each in rates if _is_rated(each)), Counter(each.setup for each in rates)
    return min(read, key=lambda setup: (-rated[setup], -read[setup], setup), default=None)


def _outcome(rates: Sequence[RunRates], findings: Mapping[StreamDescriptor, Findings]) -> StudyOutcome:
    if not findings:
        return StudyOutcome.NO_LEVELS
    if any(map(_is_rated, rates)):
        return StudyOutcome.RATED
    if all(each.run.too_windy for each in rates):
        return StudyOutcome.TOO_WINDY
    has_steps = any(curve.steps for found in findings.values() for curve in found.curves.values())
    return StudyOutcome.CURVES_ONLY if has_steps else StudyOutcome.ONE_DISTANCE
