"""A run: the traffic stream read at several microphones at once, with its volume and weather."""

import math
from dataclasses import dataclass

from surveys.vocabulary.choices import Choice

# Report 540, recommendation 5: no readings with a stronger wind toward or away from the road.
STRONGEST_WIND_KN = 10.0


class StreamDescriptor(Choice):
    """The report gives no rate for Lmax, so that one is the user's own analysis."""

    L10 = "l10", "L10"
    L50 = "l50", "L50"
    L90 = "l90", "L90"
    LEQ = "leq", "Leq"
    LMAX = "lmax", "Lmax"


def check_position(distance_ft: float, height_ft: float | None) -> None:
    if not 0 < distance_ft < math.inf:
        raise ValueError(f"A distance must be above 0 ft, got {distance_ft}.")
    if height_ft is not None and not 0 <= height_ft < math.inf:
        raise ValueError(f"A height must be 0 ft or more, got {height_ft}.")


def check_finite(*values: float | None) -> None:
    if not all(value is None or math.isfinite(value) for value in values):
        raise ValueError("A value must be a finite number, or None where there is none.")


@dataclass(frozen=True, order=True)
class Setup:
    """Microphones of one height over one cover. Only those are compared."""

    height_ft: float
    ground: str = ""


@dataclass(frozen=True)
class Reading:
    """One microphone in one run. The distance is from the center of the near lane."""

    distance_ft: float
    height_ft: float
    ground: str = ""  # a `Cover`, any other name, or empty if not recorded
    l10_dba: float | None = None
    l50_dba: float | None = None
    l90_dba: float | None = None
    leq_dba: float | None = None
    lmax_dba: float | None = None
    lmin_dba: float | None = None

    def __post_init__(self) -> None:
        check_position(self.distance_ft, self.height_ft)
        check_finite(self.lmin_dba, *map(self.level, StreamDescriptor))

    @property
    def setup(self) -> Setup:
        return Setup(self.height_ft, self.ground)

    def level(self, descriptor: StreamDescriptor) -> float | None:
        level: float | None = getattr(self, f"{descriptor}_dba")
        return level

    @property
    def in_order(self) -> bool:
        """Whether Lmin ≤ L90 ≤ L50 ≤ L10 ≤ Lmax, among those that were read."""
        levels = (self.lmin_dba, self.l90_dba, self.l50_dba, self.l10_dba, self.lmax_dba)
        present = [level for level in levels if level is not None]
        return present == sorted(present)


@dataclass(frozen=True)
class Volume:
    """Vehicles an hour. The equivalent volume counts a medium truck as two cars and a heavy one as four."""

    total_vph: float
    equivalent_vph: float | None = None

    def __post_init__(self) -> None:
        if not all(0 <= vph < math.inf for vph in (self.total_vph, self.equivalent_vph or 0)):
            raise ValueError("A volume must be 0 or more vehicles an hour.")

    @classmethod
    def of(cls, cars: float, medium_trucks: float = 0, heavy_trucks: float = 0, *, minutes: float = 60) -> "Volume":
        """From the counts of a run that lasted `minutes`. Light trucks count as cars."""
        if not minutes > 0 or min(cars, medium_trucks, heavy_trucks) < 0:
            raise ValueError("A count must be 0 or more, over more than 0 minutes.")
        return cls(
            total_vph=(cars + medium_trucks + heavy_trucks) * 60 / minutes,
            equivalent_vph=(cars + 2 * medium_trucks + 4 * heavy_trucks) * 60 / minutes,
        )


def wind_vector_kn(speed_kn: float, direction_deg: float) -> float:
    """The wind's component toward the road. At 0° it blows from the road to the microphones, and is negative.

    Rounded to a billionth, so that 10 kn at 60° falls on the edge of its class and not beside it.
    """
    if not (0 <= speed_kn < math.inf and math.isfinite(direction_deg)):
        raise ValueError(f"A wind needs a speed of 0 kn or more and a direction, got {speed_kn} at {direction_deg}.")
    return round(-speed_kn * math.cos(math.radians(direction_deg)), 9) + 0.0  # never -0.0


@dataclass(frozen=True)
class Run:
    name: str
    readings: tuple[Reading, ...]
    volume: Volume | None = None
    wind_kn: float | None = None  # from `wind_vector_kn`
    temperature_f: float | None = None
    humidity_pct: float | None = None

    def __post_init__(self) -> None:
        check_finite(self.wind_kn, self.temperature_f, self.humidity_pct)

    @property
    def too_windy(self) -> bool:
        return self.wind_kn is not None and abs(self.wind_kn) > STRONGEST_WIND_KN
