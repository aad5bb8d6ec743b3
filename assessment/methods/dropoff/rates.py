"""The rate of each run, and the site's curve over all runs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from assessment.methods.dropoff.fitting import DistanceCurve, grouped
from assessment.methods.dropoff.runs import Reading, Run, Setup, StreamDescriptor
from surveys.vocabulary.choices import Choice


class Origin(Choice):
    """Where distances are measured from. The report gives no formula for its "equivalent distance"."""

    NEAR_LANE = "near lane", "Center of the near lane"
    CENTER_LINE = "centre line", "Center line of the road"
    GEOMETRIC = "geometric", "Geometric mean of the near and far lanes"


@dataclass(frozen=True)
class DistanceBasis:
    origin: Origin = Origin.NEAR_LANE
    lane_spacing_ft: float = 0.0  # between the centers of the near and the far lane

    def __post_init__(self) -> None:
        if not 0 <= self.lane_spacing_ft < math.inf:
            raise ValueError(f"The spacing of the lanes must be 0 ft or more, got {self.lane_spacing_ft}.")

    def distance_ft(self, near_lane_ft: float) -> float:
        if self.origin == Origin.CENTER_LINE:
            return near_lane_ft + self.lane_spacing_ft / 2
        if self.origin == Origin.GEOMETRIC:
            return math.sqrt(near_lane_ft * (near_lane_ft + self.lane_spacing_ft))
        return near_lane_ft


NEAR_LANE = DistanceBasis()


@dataclass(frozen=True)
class RunRates:
    """One run at the microphones of one set-up."""

    run: Run
    setup: Setup
    curves: Mapping[StreamDescriptor, DistanceCurve]  # for every descriptor, read or not

    def rate(self, descriptor: StreamDescriptor) -> float | None:
        """The end-point rate, or None with fewer than two distances."""
        return self.curves[descriptor].db_per_doubling


def run_rates(runs: Iterable[Run], basis: DistanceBasis = NEAR_LANE) -> tuple[RunRates, ...]:
    """In the order of the runs, then by height. Readings that are not `in_order` count as not read."""
    return tuple(
        RunRates(run, setup, {descriptor: _curve(readings, descriptor, basis) for descriptor in StreamDescriptor})
        for run in runs
        for setup, readings in _by_setup(run.readings).items()
    )


def site_curves(
    runs: Iterable[Run], descriptor: StreamDescriptor, basis: DistanceBasis = NEAR_LANE
) -> dict[Setup, DistanceCurve]:
    """The mean level at each distance, over the runs that were not too windy."""
    readings = (reading for run in runs if not run.too_windy for reading in run.readings)
    curves = {setup: _curve(members, descriptor, basis) for setup, members in _by_setup(readings).items()}
    return {setup: curve for setup, curve in curves.items() if curve.points}


def _by_setup(readings: Iterable[Reading]) -> dict[Setup, list[Reading]]:
    return dict(sorted(grouped((reading.setup, reading) for reading in readings).items()))


def _curve(readings: Sequence[Reading], descriptor: StreamDescriptor, basis: DistanceBasis) -> DistanceCurve:
    return DistanceCurve.of(
        (basis.distance_ft(each.distance_ft), each.level(descriptor)) for each in readings if each.in_order
    )
