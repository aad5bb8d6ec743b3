"""Hourly Leq beside straight lanes: the FHWA-RD-77-108 model, on any curve. A screening estimate, not TNM.

Leq = REMEL(S) + 10 lg(N π D0 / 1000 S) + 10 (1 + α) lg(D0 / D) + 10 lg(ψ / π) + shielding, in km/h and meters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from assessment.methods.emission.curves import Curve
from assessment.methods.emission.vocabulary import Ground, VehicleClass
from assessment.methods.levels import energy_mean
from surveys.vocabulary.conditions import Flow
from surveys.vocabulary.units import KILOMETERS_PER_MILE, METERS_PER_FOOT

REFERENCE_M = 15.0
GROUND_ALPHA = {Ground.HARD: 0.0, Ground.SOFT: 0.5}
# NCHRP Report 117's addition for heavy trucks uphill, as Calveno's Table XI-1 implies it.
UPHILL_GRADES_PERCENT, UPHILL_ADDITIONS_DB = (2.0, 7.0), (0.0, 5.0)


class Note(StrEnum):
    EXTRAPOLATED = "extrapolated"  # the speed is outside the curve's range
    LOW_SPEED_RULE = "low_speed_rule"  # the 1978 model's flat 87 dBA for heavy trucks under 31 mph
    UPHILL_ADDITION = "uphill_addition"
    NEAR_FIELD = "near_field"  # inside 15 m: 3 dB per doubling on any ground
    NO_LEVEL_AT_SPEED = "no_level_at_speed"  # a local grade curve has none this far outside its range


@dataclass(frozen=True)
class Stream:
    """Vehicles of one class at one speed. For a 24-hour Leq, give the daily count over 24."""

    curve: Curve
    vehicles_per_hour: float
    speed_mph: float

    def __post_init__(self) -> None:
        if not (0 <= self.vehicles_per_hour < math.inf and 0 < self.speed_mph < math.inf):
            raise ValueError("A stream needs a volume of 0 or more and a speed above 0 mph.")


@dataclass(frozen=True)
class Lane:
    """A straight length of lane. Angles run from the perpendicular to its ends, negative to the left."""

    streams: tuple[Stream, ...]
    distance_ft: float
    ground: Ground
    from_deg: float = -90.0
    to_deg: float = 90.0
    shielding_db: float = 0.0  # 0 or negative
    grade_percent: float = 0.0  # adds to heavy trucks on a cruise curve; other curves include the effort

    def __post_init__(self) -> None:
        if not 0 < self.distance_ft < math.inf:
            raise ValueError(f"The distance must be above 0 ft, got {self.distance_ft}.")
        if not (self.from_deg >= -90 and self.from_deg + 0.01 <= self.to_deg <= 90):
            raise ValueError("A lane's angles must rise, between -90° and 90°.")
        if not (-math.inf < self.shielding_db <= 0 and math.isfinite(self.grade_percent)):
            raise ValueError("Shielding must be 0 dB or negative, and the grade a number.")


@dataclass(frozen=True)
class StreamTerms:
    """One stream's terms, which add up to its Leq."""

    stream: Stream
    emission_dba: float
    flow_db: float
    distance_db: float
    segment_db: float
    shielding_db: float

    @property
    def leq_dba(self) -> float:
        return self.emission_dba + self.flow_db + self.distance_db + self.segment_db + self.shielding_db


@dataclass(frozen=True)
class HourlyLevel:
    contributions: tuple[StreamTerms, ...]  # streams with no vehicles have none
    notes: tuple[tuple[Note, VehicleClass], ...]

    @property
    def leq_dba(self) -> float | None:
        """None with no traffic, or with the note NO_LEVEL_AT_SPEED."""
        if any(note is Note.NO_LEVEL_AT_SPEED for note, _ in self.notes):
            return None
        return _total([each.leq_dba for each in self.contributions])

    @property
    def by_class(self) -> dict[VehicleClass, float]:
        totals = {
            kind: _total([each.leq_dba for each in self.contributions if each.stream.curve.vehicle_class == kind])
            for kind in VehicleClass
        }
        return {kind: total for kind, total in totals.items() if total is not None}


@dataclass(frozen=True)
class WhatIf:
    before: HourlyLevel
    after: HourlyLevel

    @property
    def change_db(self) -> float | None:
        before, after = self.before.leq_dba, self.after.leq_dba
        return None if before is None or after is None else after - before


def _total(levels_dba: Sequence[float]) -> float | None:
    return energy_mean(levels_dba) + 10 * math.log10(len(levels_dba)) if levels_dba else None


def equivalent_distance_ft(near_lane_ft: float, far_lane_ft: float) -> float:
    """Where several lanes may be merged into one."""
    if not (near_lane_ft > 0 and far_lane_ft > 0):
        raise ValueError(f"Distances must be above 0 ft, got {near_lane_ft} and {far_lane_ft}.")
    return math.sqrt(near_lane_ft * far_lane_ft)


def segment_db(from_deg: float, to_deg: float, ground: Ground) -> float:
    """10 lg(ψ/π), where ψ is the integral of (cos φ)^α between the angles: an incomplete beta function."""
    from scipy.special import beta, betainc  # a third of a second, which some commands need not pay

    sines, b = np.sin(np.radians([from_deg, to_deg])), (GROUND_ALPHA[ground] + 1) / 2
    start, end = np.sign(sines) * beta(0.5, b) * betainc(0.5, b, sines**2) / 2
    return 10 * math.log10((end - start) / math.pi)


def _emission(stream: Stream, grade_percent: float) -> tuple[float, list[Note]]:
    curve = stream.curve
    level, notes = curve.at(stream.speed_mph), []
    if curve.low_speed_dba is not None and stream.speed_mph < curve.min_mph:
        level, notes = curve.low_speed_dba, [Note.LOW_SPEED_RULE]
    elif not curve.covers(stream.speed_mph):
        notes = [Note.NO_LEVEL_AT_SPEED if math.isnan(level) else Note.EXTRAPOLATED]
    addition = float(np.interp(grade_percent, UPHILL_GRADES_PERCENT, UPHILL_ADDITIONS_DB))
    if addition and curve.vehicle_class is VehicleClass.HEAVY_TRUCK and curve.flows == (Flow.CRUISING,):
        return level + addition, [*notes, Note.UPHILL_ADDITION]
    return level, notes


def hourly_leq(lanes: Sequence[Lane]) -> HourlyLevel:
    contributions, all_notes = [], []
    for lane in lanes:
        distance_m = lane.distance_ft * METERS_PER_FOOT
        near = distance_m < REFERENCE_M - 1e-6
        distance_db = 10 * (1 + (0 if near else GROUND_ALPHA[lane.ground])) * math.log10(REFERENCE_M / distance_m)
        length_db = segment_db(lane.from_deg, lane.to_deg, lane.ground)
        for stream in (stream for stream in lane.streams if stream.vehicles_per_hour):
            level, notes = _emission(stream, lane.grade_percent)
            all_notes += [(note, stream.curve.vehicle_class) for note in notes + near * [Note.NEAR_FIELD]]
            meters_per_hour = 1000 * stream.speed_mph * KILOMETERS_PER_MILE
            flow_db = 10 * math.log10(stream.vehicles_per_hour * math.pi * REFERENCE_M / meters_per_hour)
            if Note.NO_LEVEL_AT_SPEED not in notes:
                contributions.append(StreamTerms(stream, level, flow_db, distance_db, length_db, lane.shielding_db))
    return HourlyLevel(tuple(contributions), tuple(dict.fromkeys(all_notes)))


def what_if(before: Sequence[Lane], after: Sequence[Lane]) -> WhatIf:
    return WhatIf(hourly_leq(before), hourly_leq(after))
