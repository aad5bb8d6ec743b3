"""What reaches a home beside the road, now and under a scenario. Barriers and buildings are not modeled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from assessment.methods.dropoff import choosing
from assessment.methods.dropoff.calculator import Carried, Rate, Rule, published_rate
from assessment.methods.dropoff.choosing import Measured, StreamLevel
from assessment.methods.dropoff.fleets import Fleet, Fleets, fleets_of
from assessment.methods.dropoff.runs import Run, Setup, Volume, check_finite, check_position
from assessment.methods.dropoff.vehicles import VehicleRates
from assessment.methods.epa import Assessment
from assessment.methods.obstacles import Obstacle
from assessment.methods.scenarios import Scenario
from surveys.vocabulary.conditions import EPA_HEIGHT_FT, Kinds
from surveys.vocabulary.meters import LOUD_DBA
from surveys.vocabulary.runs import USUAL_HEIGHT_FT

# The project's own starting value, for a user who has not chosen one. It is no limit.
THRESHOLD_DBA = 60.0


def slant_ft(distance_ft: float, height_ft: float) -> float:
    """The straight line to the traffic. The rates are for the usual height, so only the rise above it counts."""
    return math.hypot(distance_ft, max(height_ft - USUAL_HEIGHT_FT, 0))


@dataclass(frozen=True)
class Home:
    distance_ft: float  # from the center of the near lane
    height_ft: float = USUAL_HEIGHT_FT
    ground: str = ""

    def __post_init__(self) -> None:
        check_position(self.distance_ft, self.height_ft)

    @property
    def setup(self) -> Setup:
        return Setup(self.height_ft, self.ground)

    @property
    def slant_ft(self) -> float:
        return slant_ft(self.distance_ft, self.height_ft)


class HomeCaveat(StrEnum):
    OUTSIDE_STUDIED_RANGE = "outside 25 to 400 ft"
    BEYOND_MICROPHONES = "the rate was measured over other distances"
    MEASURED_RATE_UNUSED = "the site's rate is of another height or ground, or is not to be trusted"
    OTHER_HEIGHT = "the level was measured on the other side of 10 ft"
    UNFIT_READINGS = "unfit readings"
    PART_OF_TRAFFIC = "the survey left out some kinds of vehicle"
    REPAIR_WITHHELD = "the scenario's repairs could not be estimated"


@dataclass(frozen=True)
class Reach:
    """Single vehicles at the home. Each count is for every 1,000 vehicles as measured."""

    ordinary_dba: float  # the maximum of the median vehicle
    per_1000: float  # those that reach the threshold
    per_hour: float | None  # None without a volume
    loud_per_1000: float  # those that are loud, as they are judged everywhere: at 25 ft
    loud_per_hour: float | None


@dataclass(frozen=True)
class Path:
    """How a level gets to the home."""

    rate: Rate
    gain_db: float  # at the home, less where it is known. For single vehicles, that is at 25 ft
    error_db: float
    caveats: frozenset[HomeCaveat]


@dataclass(frozen=True)
class VehiclesAtHome(Path):
    now: Reach
    after: Reach | None  # None without a scenario, or if it removes every vehicle
    energy_change_db: float = 0.0  # of all the vehicles together, under the scenario


@dataclass(frozen=True)
class HourAtHome:
    rate: Rate
    source: StreamLevel
    now_dba: float
    after_dba: float | None  # None without a scenario and vehicles to apply it to, or if it removes them all
    error_db: float
    caveats: frozenset[HomeCaveat]


@dataclass(frozen=True)
class AtHome:
    home: Home
    threshold_dba: float
    path: Path | None  # of single vehicles, however they were recorded. None without an assessment
    vehicles: VehiclesAtHome | None  # None too if the sample is `unrepresentative`
    hourly: HourAtHome | None  # None where no Leq was measured


def at_homes(
    homes: Sequence[Home],
    assessment: Assessment | None,
    *,
    threshold_dba: float = THRESHOLD_DBA,
    loud_dba: float = LOUD_DBA,
    vehicles_per_hour: float | None = None,
    scenario: Scenario | None = None,
    vehicle_rates: VehicleRates | None = None,
    runs: Sequence[Run] = (),
    level_runs: Sequence[Run] | None = None,
    hourly: StreamLevel | None = None,
) -> tuple[AtHome, ...]:
    """Single vehicles come from the assessment, at the site's `vehicle_rates` or else the published rule.

    The hourly level comes from `hourly` or else the `runs`, at the runs' rate or else the published rule.
    `level_runs` are those that may give the level, if not all that give the rate.
    The threshold is at the home, and `loud_dba` at 25 ft. The volume is of the kinds that the survey counted.
    """
    check_finite(threshold_dba)
    volume = None if vehicles_per_hour is None else Volume(vehicles_per_hour)
    fleets = fleets_of(assessment, scenario) if assessment and homes else None
    of_stream = choosing.stream_candidates(runs)

    def at(home: Home) -> AtHome:
        source = hourly or choosing.level_from_runs(
            runs if level_runs is None else level_runs, home.setup, home.distance_ft
        )
        path = vehicle_path(home, assessment, vehicle_rates) if assessment else None
        return AtHome(
            home=home,
            threshold_dba=threshold_dba,
            path=path,
            vehicles=_vehicles(path, fleets, threshold_dba, loud_dba, volume) if path and fleets else None,
            hourly=_hour(home, source, of_stream, fleets) if source else None,
        )

    return tuple(map(at, homes))


def stream_path(home: Home, distance_ft: float, height_ft: float, runs: Sequence[Run]) -> Path:
    """For an average over time, such as Ldn, from a microphone at this place."""
    return _stream_path(home, distance_ft, height_ft, choosing.stream_candidates(runs))


def _stream_path(home: Home, distance_ft: float, height_ft: float, candidates: Sequence[Measured]) -> Path:
    published = published_rate(height_ft=home.height_ft, ground=home.ground)
    return _path(home, choosing.measured_rate(candidates, home.setup) or published, distance_ft, height_ft, candidates)


def vehicle_path(home: Home, assessment: Assessment, rates: VehicleRates | None) -> Path:
    """For the maximum of a single vehicle, from its level at 25 ft."""
    candidates = choosing.vehicle_candidates(rates)
    rate = choosing.measured_rate(candidates, home.setup) or Rate.of(Rule.SINGLE_VEHICLE)
    # The assessment moved its levels to 25 ft by a rule of its own. That is undone, so that the rate applies
    # all the way from the microphone. Where surveys stood at different distances, the largest decides.
    record = max(assessment.pool.samples, key=lambda sample: sample.n).record
    path = _path(home, rate, record.distance_ft, record.height_ft or EPA_HEIGHT_FT, candidates)
    return replace(
        path, gain_db=path.gain_db - record.correction_db, caveats=path.caveats | _survey_caveats(assessment)
    )


def _path(home: Home, rate: Rate, distance_ft: float, height_ft: float, candidates: Sequence[Measured]) -> Path:
    carried = rate.carry(0.0, from_ft=slant_ft(distance_ft, height_ft), to_ft=home.slant_ft)
    along_the_ground = rate.carry(0.0, from_ft=distance_ft, to_ft=home.distance_ft)  # as its ranges are stated
    return Path(
        rate, carried.level_dba, carried.error_db, _caveats(home, rate, along_the_ground, candidates, height_ft)
    )


def _vehicles(
    path: Path, fleets: Fleets, threshold_dba: float, loud_dba: float, volume: Volume | None
) -> VehiclesAtHome:
    def per_hour(per_1000: float) -> float | None:
        return volume.total_vph * per_1000 / 1000 if volume else None

    def reach(fleet: Fleet) -> Reach:
        reaching, loud = map(fleet.per_1000_reaching, (threshold_dba - path.gain_db, loud_dba))
        return Reach(fleet.ordinary_dba + path.gain_db, reaching, per_hour(reaching), loud, per_hour(loud))

    caveats = path.caveats | _scenario_caveats(fleets)
    after = reach(fleets.after) if fleets.after else None
    change_db = fleets.after.energy_change_db if fleets.after else 0.0
    return VehiclesAtHome(path.rate, path.gain_db, path.error_db, caveats, reach(fleets.now), after, change_db)


def _hour(home: Home, source: StreamLevel, candidates: Sequence[Measured], fleets: Fleets | None) -> HourAtHome:
    path = _stream_path(home, source.distance_ft, source.height_ft, candidates)
    now_dba, after_dba, caveats = source.leq_dba + path.gain_db, None, path.caveats
    if fleets and fleets.after:
        after_dba = now_dba + fleets.after.energy_change_db
        caveats |= _survey_caveats(fleets.assessment) | _scenario_caveats(fleets)
    return HourAtHome(path.rate, source, now_dba, after_dba, path.error_db, caveats)


def _caveats(
    home: Home, rate: Rate, carried: Carried, candidates: Sequence[Measured], source_height_ft: float
) -> frozenset[HomeCaveat]:
    applies = {
        HomeCaveat.OUTSIDE_STUDIED_RANGE: carried.outside_studied_range,
        HomeCaveat.BEYOND_MICROPHONES: carried.beyond_microphones,
        HomeCaveat.MEASURED_RATE_UNUSED: bool(candidates) and not rate.measured,
        HomeCaveat.OTHER_HEIGHT: choosing.is_high(source_height_ft) != choosing.is_high(home.height_ft),
    }
    return frozenset(caveat for caveat, met in applies.items() if met)


def _survey_caveats(assessment: Assessment) -> frozenset[HomeCaveat]:
    samples = assessment.pool.samples
    applies = {
        HomeCaveat.UNFIT_READINGS: Obstacle.UNFIT in assessment.lead.obstacles,
        HomeCaveat.PART_OF_TRAFFIC: any(sample.record.kinds in (Kinds.NO_TRUCKS, Kinds.CARS) for sample in samples),
    }
    return frozenset(caveat for caveat, met in applies.items() if met)


def _scenario_caveats(fleets: Fleets) -> frozenset[HomeCaveat]:
    return frozenset([HomeCaveat.REPAIR_WITHHELD] * fleets.repair_withheld)
