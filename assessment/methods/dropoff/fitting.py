"""The arithmetic that every kind of rate shares. A rate is in dB per doubling, positive where the level falls."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import TypeVar

from assessment.methods.quantiles import t_critical
from assessment.methods.regression import Line, fit_line
from assessment.methods.resampling import Interval

Key = TypeVar("Key")
Value = TypeVar("Value")


def grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return dict(groups)


@dataclass(frozen=True)
class MeanRate:
    """The unweighted mean of `n` rates, each from one run or one vehicle."""

    db_per_doubling: float
    n: int
    sd_db: float | None  # None with one rate

    @classmethod
    def of(cls, rates: list[float]) -> "MeanRate":
        return cls(fmean(rates), len(rates), stdev(rates) if len(rates) > 1 else None)

    @property
    def interval(self) -> Interval | None:
        """Student's 95% interval. Runs of one day share their weather, so it can be too narrow."""
        if self.sd_db is None:
            return None
        half = t_critical(self.n - 1) * self.sd_db / math.sqrt(self.n)
        return Interval(self.db_per_doubling - half, self.db_per_doubling + half)


def means_by(pairs: Iterable[tuple[Key, float]]) -> dict[Key, MeanRate]:
    return {key: MeanRate.of(rates) for key, rates in grouped(pairs).items()}


@dataclass(frozen=True)
class Point:
    """The arithmetic mean of `n` levels at one distance."""

    distance_ft: float
    level_db: float
    n: int


@dataclass(frozen=True)
class Step:
    near: Point
    far: Point

    @property
    def drop_db(self) -> float:
        return self.near.level_db - self.far.level_db

    @property
    def db_per_doubling(self) -> float:
        return self.drop_db / math.log2(self.far.distance_ft / self.near.distance_ft)


@dataclass(frozen=True)
class DistanceCurve:
    """Levels against distance, the nearest first. With fewer than two distances it has no rate."""

    points: tuple[Point, ...]

    @classmethod
    def of(cls, levels: Iterable[tuple[float, float | None]]) -> "DistanceCurve":
        """From (distance in feet, level or None)."""
        at = grouped((distance_ft, level) for distance_ft, level in levels if level is not None)
        return cls(
            tuple(Point(distance_ft, fmean(at[distance_ft]), len(at[distance_ft])) for distance_ft in sorted(at))
        )

    @property
    def steps(self) -> tuple[Step, ...]:
        """Between neighboring distances."""
        return tuple(map(Step, self.points, self.points[1:]))

    @property
    def db_per_doubling(self) -> float | None:
        """The end-point rate, from the nearest distance to the farthest: the one that Report 540 prints."""
        return Step(self.points[0], self.points[-1]).db_per_doubling if len(self.points) > 1 else None

    @property
    def fit(self) -> Line | None:
        """The level against log2 of the distance in feet. Each distance weighs the same."""
        return fit_line([math.log2(each.distance_ft) for each in self.points], [each.level_db for each in self.points])

    @property
    def fitted_db_per_doubling(self) -> float | None:
        return -fit.slope if (fit := self.fit) else None
