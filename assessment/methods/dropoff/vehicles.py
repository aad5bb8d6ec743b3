"""The rates of single vehicles, each heard at several microphones. They do not apply to a traffic stream.

Report 540 takes the mean difference between two microphones. The pairs and the rules on quality are those of
Caltrans, California Vehicle Noise Emission Levels (1987), called Calveno.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from assessment.methods.dropoff.fitting import MeanRate, Point, Step, grouped, means_by
from assessment.methods.dropoff.runs import Setup, check_finite, check_position

# Calveno: a peak of quality 1 serves this far, and only quality 2 beyond.
QUALITY_1_SERVES_FT = 50.0
SPEED_CLASS_MPH = 10


@dataclass(frozen=True)
class Heard:
    """One vehicle's maximum at one microphone."""

    vehicle: str  # the same at every microphone, and unique among all that are analyzed together
    distance_ft: float
    height_ft: float
    lmax_dba: float
    ground: str = ""
    group: str = ""  # any class of vehicle, or of road
    speed_mph: float | None = None
    quality: int | None = None  # 2, 1 or 0; one that was not recorded is taken as good

    def __post_init__(self) -> None:
        check_position(self.distance_ft, self.height_ft)
        check_finite(self.lmax_dba, self.speed_mph)


@dataclass(frozen=True, order=True)
class MicrophonePair:
    """Two microphones over one cover."""

    ground: str
    near_ft: float
    far_ft: float
    near_height_ft: float
    far_height_ft: float

    @property
    def far_setup(self) -> Setup:
        return Setup(self.far_height_ft, self.ground)


@dataclass(frozen=True)
class PairRates:
    pair: MicrophonePair
    mean: MeanRate
    by_group: Mapping[str, MeanRate]
    by_speed: Mapping[int, MeanRate]  # to the nearest 10 mph


@dataclass(frozen=True)
class VehicleRates:
    """Both tuples are empty if no vehicle has two usable distances over one cover."""

    steps: tuple[PairRates, ...]  # to each microphone from the next nearer
    spans: tuple[PairRates, ...]  # to the farthest microphone at each height from the nearest of all
    vehicles: int  # that gave a rate
    rejected: int  # for a peak of quality 0
    unpaired: int  # with only one usable distance


Rated = tuple[Heard, Heard]  # near, far


def vehicle_rates(heard: Iterable[Heard]) -> VehicleRates:
    steps: list[Rated] = []
    spans: list[Rated] = []
    by_vehicle, rejected = grouped((each.vehicle, each) for each in heard), 0
    for peaks in by_vehicle.values():
        if any(peak.quality == 0 for peak in peaks):
            rejected += 1
            continue
        usable = [peak for peak in peaks if peak.quality != 1 or peak.distance_ft <= QUALITY_1_SERVES_FT]
        for row in grouped((peak.ground, peak) for peak in usable).values():
            steps += _steps(row)
            spans += _spans(row)
    vehicles = len({far.vehicle for _, far in steps})
    return VehicleRates(_by_pair(steps), _by_pair(spans), vehicles, rejected, len(by_vehicle) - rejected - vehicles)


def _at(row: Sequence[Heard], distance_ft: float, height_ft: float) -> Heard:
    """The microphone at that distance whose height is closest."""
    there = (peak for peak in row if peak.distance_ft == distance_ft)
    return min(there, key=lambda peak: (abs(peak.height_ft - height_ft), peak.height_ft, peak.lmax_dba))


def _steps(row: Sequence[Heard]) -> Iterator[Rated]:
    """With Calveno's five microphones this gives its pairs: 1-2, 1-3, 2-4 and 3-5."""
    for distance_ft, height_ft in {(peak.distance_ft, peak.height_ft) for peak in row}:
        if nearer := [peak.distance_ft for peak in row if peak.distance_ft < distance_ft]:
            yield _at(row, max(nearer), height_ft), _at(row, distance_ft, height_ft)


def _spans(row: Sequence[Heard]) -> Iterator[Rated]:
    nearest_ft = min(peak.distance_ft for peak in row)
    for height_ft, distances_ft in grouped((peak.height_ft, peak.distance_ft) for peak in row).items():
        if max(distances_ft) > nearest_ft:
            yield _at(row, nearest_ft, height_ft), _at(row, max(distances_ft), height_ft)


def _by_pair(rated: Iterable[Rated]) -> tuple[PairRates, ...]:
    by_pair = grouped(
        (
            MicrophonePair(far.ground, near.distance_ft, far.distance_ft, near.height_ft, far.height_ft),
            (near.group or far.group, _speed_class(near, far), Step(_point(near), _point(far)).db_per_doubling),
        )
        for near, far in rated
    )
    return tuple(
        PairRates(
            pair=pair,
            mean=MeanRate.of([rate for _, _, rate in rates]),
            by_group=dict(sorted(means_by((group, rate) for group, _, rate in rates if group).items())),
            by_speed=dict(sorted(means_by((mph, rate) for _, mph, rate in rates if mph is not None).items())),
        )
        for pair, rates in sorted(by_pair.items())
    )


def _point(peak: Heard) -> Point:
    return Point(peak.distance_ft, peak.lmax_dba, 1)


def _speed_class(near: Heard, far: Heard) -> int | None:
    speeds = [peak.speed_mph for peak in (near, far) if peak.speed_mph is not None]
    return SPEED_CLASS_MPH * math.floor(fmean(speeds) / SPEED_CLASS_MPH + 0.5) if speeds else None
