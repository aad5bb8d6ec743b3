"""Which of a site's measurements speak for a home. The rules are the project's own."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from assessment.methods.dropoff.calculator import HIGH_RECEIVER_FT, Rate, RateKind
from assessment.methods.dropoff.fitting import DistanceCurve, grouped
from assessment.methods.dropoff.ground import Absorption
from assessment.methods.dropoff.rates import run_rates, site_curves
from assessment.methods.dropoff.runs import Run, Setup, StreamDescriptor, check_finite, check_position
from assessment.methods.dropoff.vehicles import VehicleRates
from assessment.methods.levels import energy_mean
from surveys.vocabulary.conditions import EPA_HEIGHT_FT

Measured = tuple[Setup, Rate]
# Between microphones closer than this ratio, a slip of 1 dB moves the rate by more than the ground does.
LEAST_SPAN = 1.5
FEWEST_VEHICLES = 10
PLAUSIBLE_DB = (2.0, 10.0)


@dataclass(frozen=True)
class StreamLevel:
    """The Leq of the whole traffic at one place: an hour of a log, say."""

    leq_dba: float
    distance_ft: float
    height_ft: float = EPA_HEIGHT_FT

    def __post_init__(self) -> None:
        check_position(self.distance_ft, self.height_ft)
        check_finite(self.leq_dba)


def is_high(height_ft: float) -> bool:
    return height_ft > HIGH_RECEIVER_FT


def suits(setup: Setup, home: Setup) -> bool:
    """Both above 10 ft, or both lower and over ground of one kind. Unrecorded ground is of any kind."""
    if is_high(setup.height_ft) or is_high(home.height_ft):
        return is_high(setup.height_ft) == is_high(home.height_ft)
    return not (setup.ground and home.ground) or Absorption.of(setup.ground) == Absorption.of(home.ground)


def stream_candidates(runs: Sequence[Run], descriptor: StreamDescriptor = StreamDescriptor.LEQ) -> list[Measured]:
    """The rate of each calm run. A set-up with none gives the rate of its site curve."""
    own = [(each.setup, each.curves[descriptor], 1) for each in run_rates(runs) if not each.run.too_windy]
    rated = {setup for setup, curve, _ in own if curve.steps}
    pooled = [(setup, curve, 0) for setup, curve in site_curves(runs, descriptor).items() if setup not in rated]
    return [(setup, rate) for setup, curve, n in own + pooled if (rate := _stream_rate(curve, n))]


def _stream_rate(curve: DistanceCurve, n: int) -> Rate | None:
    if curve.db_per_doubling is None:
        return None
    return Rate(curve.db_per_doubling, n=n, between_ft=(curve.points[0].distance_ft, curve.points[-1].distance_ft))


def vehicle_candidates(rates: VehicleRates | None) -> list[Measured]:
    return [
        (
            span.pair.far_setup,
            Rate(
                span.mean.db_per_doubling,
                RateKind.VEHICLE,
                n=span.mean.n,
                between_ft=(span.pair.near_ft, span.pair.far_ft),
            ),
        )
        for span in (rates.spans if rates else ())
    ]


def measured_rate(candidates: Iterable[Measured], home: Setup) -> Rate | None:
    """The mean rate at the set-up most like the home. None if none suits it, or its rate is not to be trusted."""
    suitable = grouped((setup, rate) for setup, rate in candidates if suits(setup, home) and _is_sound(rate))
    if not suitable:
        return None
    rates = suitable[min(suitable, key=lambda setup: _unlikeness(setup, home))]
    mean = fmean([rate.db_per_doubling for rate in rates], [rate.n or 1 for rate in rates])
    ends_ft = [end for rate in rates for end in rate.between_ft or ()]
    n, kind = sum(rate.n for rate in rates), rates[0].kind
    if (kind == RateKind.VEHICLE and n < FEWEST_VEHICLES) or not PLAUSIBLE_DB[0] <= mean <= PLAUSIBLE_DB[1]:
        return None
    return Rate(mean, kind, n=n, between_ft=(min(ends_ft), max(ends_ft)))


def _is_sound(rate: Rate) -> bool:
    """A level that rises with distance is of swapped microphones, or of another sound than the road's."""
    assert rate.between_ft is not None
    return rate.db_per_doubling > 0 and rate.between_ft[1] >= LEAST_SPAN * rate.between_ft[0]


def _unlikeness(setup: Setup, home: Setup) -> tuple[bool, float, Setup]:
    return setup.ground != home.ground, abs(setup.height_ft - home.height_ft), setup


def level_from_runs(runs: Iterable[Run], home: Setup, distance_ft: float) -> StreamLevel | None:
    """The energy mean of the calm runs' Leq at the closest microphone that suits the home.

    If none suits it, the one nearest the road, which the ground has changed least.
    """
    places = grouped(
        ((reading.setup, reading.distance_ft), reading.leq_dba)
        for run in runs
        if not run.too_windy
        for reading in run.readings
        if reading.in_order and reading.leq_dba is not None
    )
    if not places:
        return None

    def remoteness(place: tuple[Setup, float]) -> tuple[object, ...]:
        setup, its_ft = place
        apart = (False, abs(math.log2(its_ft / distance_ft))) if suits(setup, home) else (True, its_ft)
        return *apart, _unlikeness(setup, home), its_ft

    setup, its_ft = min(places, key=remoteness)
    return StreamLevel(energy_mean(sorted(places[setup, its_ft])), its_ft, setup.height_ft)
