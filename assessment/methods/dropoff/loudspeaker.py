"""Rates from a loudspeaker playing steady noise. They compare covers, and do not apply to a traffic stream."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from assessment.methods.dropoff.fitting import DistanceCurve, grouped
from assessment.methods.dropoff.runs import check_finite, check_position
from surveys.vocabulary.conditions import Cover
from surveys.vocabulary.runs import FrequencyBand

# Report 540, Table 5, note a.
RATED_FROM_FT, RATED_TO_FT, MICROPHONE_HEIGHT_FT = 25.0, 100.0, 4.0
# The project's own: any closer to the ambient level, and that adds over 0.4 dB to a reading.
CLEAR_OF_AMBIENT_DB = 10.0


@dataclass(frozen=True)
class SpeakerTest:
    ground: str
    band: FrequencyBand = FrequencyBand.A
    source_height_ft: float = 0.0
    height_ft: float = MICROPHONE_HEIGHT_FT


@dataclass(frozen=True)
class SpeakerReading:
    test: SpeakerTest
    distance_ft: float  # from the point 3 ft before the loudspeaker where its level was set
    level_db: float
    ambient_db: float | None = None

    def __post_init__(self) -> None:
        check_position(self.distance_ft, self.test.height_ft)
        check_finite(self.level_db, self.ambient_db, self.test.source_height_ft)

    @property
    def near_ambient(self) -> bool:
        return self.ambient_db is not None and round(self.level_db - self.ambient_db, 9) < CLEAR_OF_AMBIENT_DB


@dataclass(frozen=True)
class SpeakerRate:
    test: SpeakerTest
    curve: DistanceCurve  # at every distance
    db_per_doubling: float | None  # None with one distance
    between_ft: tuple[float, float]
    near_ambient_ft: tuple[float, ...]
    over_short_grass_db: float | None = None  # less the rate of the same test over short grass, if there is one

    @property
    def shown_db_per_doubling(self) -> float | None:
        """To 0.5 dB, as in the report."""
        return None if self.db_per_doubling is None else math.floor(round(2 * self.db_per_doubling, 9) + 0.5) / 2

    @property
    def standard_distances(self) -> bool:
        return self.between_ft == (RATED_FROM_FT, RATED_TO_FT)

    @property
    def rate_near_ambient(self) -> bool:
        """Whether the ambient noise may have made the rate too low."""
        return any(distance_ft in self.near_ambient_ft for distance_ft in self.between_ft)


def speaker_rates(readings: Iterable[SpeakerReading]) -> tuple[SpeakerRate, ...]:
    """For each test in the order met: the end-point rate within 25 to 100 ft, or else over all its distances."""
    rates = {test: _rate(test, its) for test, its in grouped((each.test, each) for each in readings).items()}

    def compared(rate: SpeakerRate) -> SpeakerRate:
        grass = rates.get(replace(rate.test, ground=Cover.SHORT_GRASS))
        if grass is None or grass.db_per_doubling is None or rate.db_per_doubling is None:
            return rate
        return replace(rate, over_short_grass_db=rate.db_per_doubling - grass.db_per_doubling)

    return tuple(map(compared, rates.values()))


def _rate(test: SpeakerTest, readings: Sequence[SpeakerReading]) -> SpeakerRate:
    curve = DistanceCurve.of((each.distance_ft, each.level_db) for each in readings)
    within = DistanceCurve(tuple(point for point in curve.points if RATED_FROM_FT <= point.distance_ft <= RATED_TO_FT))
    rated = within if within.steps else curve
    return SpeakerRate(
        test=test,
        curve=curve,
        db_per_doubling=rated.db_per_doubling,
        between_ft=(rated.points[0].distance_ft, rated.points[-1].distance_ft),
        near_ambient_ft=tuple(sorted({each.distance_ft for each in readings if each.near_ambient})),
    )
