"""Feet and mph are stored; these convert them for people who read metric. No Django."""

from dataclasses import dataclass

from surveys.vocabulary.choices import Choice

METERS_PER_FOOT = 0.3048
KILOMETERS_PER_MILE = 1.609344
FEET_PER = {"ft": 1.0, "yd": 3.0, "m": 1 / METERS_PER_FOOT}
MPH_PER = {"mph": 1.0, "km/h": 1 / KILOMETERS_PER_MILE, "m/s": 3600 / 1609.344, "ft/s": 3600 / 5280}


@dataclass(frozen=True)
class Unit:
    """A unit for display: shown = stored × factor + offset."""

    symbol: str
    factor: float = 1.0
    offset: float = 0.0

    def shown(self, stored: float) -> float:
        return stored * self.factor + self.offset

    def stored(self, shown: float) -> float:
        return (shown - self.offset) / self.factor

    def __call__(self, stored: float, decimals: int = 1) -> str:
        """Write a stored value in this unit, such as "7.6 m"."""
        space = "" if self.symbol in ("%", "°") else "\N{NO-BREAK SPACE}"
        return f"{round(self.shown(stored), decimals):g}{space}{self.symbol}"


class Units(Choice):
    US = "us", "US (feet, mph)"
    METRIC = "metric", "Metric (meters, km/h)"

    @property
    def length(self) -> Unit:
        return Unit("ft") if self is Units.US else Unit("m", METERS_PER_FOOT)

    @property
    def speed(self) -> Unit:
        return Unit("mph") if self is Units.US else Unit("km/h", KILOMETERS_PER_MILE)

    @property
    def temperature(self) -> Unit:
        return Unit("°F") if self is Units.US else Unit("°C", 5 / 9, -32 * 5 / 9)
