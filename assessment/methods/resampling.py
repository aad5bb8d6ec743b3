"""The Bayesian bootstrap on counts per level, from which every interval comes. See docs/statistics.md.

Each function returns draws: values that the whole traffic might have, given the vehicles measured.
The random numbers are seeded from the data, so the same data always gives the same draws.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add

import numpy as np

from assessment.methods.levels import READING_WIDTH_DB, Distribution, Floats

DRAWS = 2000
TAILS = (0.025, 0.975)
# The project's own. The unseen vehicle is louder than the loudest one measured by this much, on average.
UNSEEN_EXCESS_DB = 3.0
# Levels are merged into this many steps for their energy, which bounds the time and the memory.
ENERGY_STEPS = 64
# Readings are taken to be rounded to the usual gap between them, within these limits.
FINEST_READING_DB, COARSEST_READING_DB = 1e-6, 1.0


@dataclass(frozen=True)
class Interval:
    """A 95% interval, in the unit of its estimate."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low

    def times(self, factor: float) -> "Interval":
        return Interval(factor * self.low, factor * self.high)

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value as measured, and its draws."""

    value: float
    draws: Floats

    @property
    def interval(self) -> Interval:
        """The central 95% of the draws, stretched if need be to hold the value."""
        low, high = np.quantile(self.draws, TAILS)
        return Interval(min(float(low), self.value), max(float(high), self.value))

    def change_from(self, before: "Estimate") -> "Estimate":
        """This less an independent estimate. One is reversed, since like data has like random numbers."""
        return Estimate(self.value - before.value, self.draws - before.draws[::-1])


@dataclass(frozen=True, eq=False)
class Totals:
    """In each draw, the weight of some vehicles and their sum of weight × 10^(L/10)."""

    weight: Floats
    energy: Floats

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.weight + other.weight, self.energy + other.energy)

    @property
    def lave(self) -> Floats:
        return 10 * np.log10(self.energy / self.weight)


@dataclass(frozen=True, eq=False)
class Drawn:
    """Some vehicles as measured, and one unseen vehicle above the loudest of them.

    A sample usually lacks the rare vehicles that carry much of the energy; the unseen one stands for them.
    """

    measured: Totals
    unseen: Totals
    loudest_dba: float

    @property
    def totals(self) -> Totals:
        return self.measured + self.unseen


@lru_cache(maxsize=64)  # a group's own intervals and the site's gains use the same draws
def draw_vehicles(levels: Distribution, *, stream: str, draws: int = DRAWS) -> Drawn:
    """Weigh each level by Gamma(count).

    Sets of vehicles that enter one result need different names for `stream`. No vehicles weigh nothing.
    """
    if not levels.n:
        nothing = Totals(np.zeros(draws), np.zeros(draws))
        return Drawn(nothing, nothing, -np.inf)
    random, loudest_dba = generator(levels, stream), float(levels.level_dba.max())
    count, mean_energy = _energy_steps(levels)
    weights = random.standard_gamma(count, (draws, len(count)))
    unseen_weight = random.standard_exponential(draws)  # Gamma(1)
    unseen_dba = loudest_dba + random.exponential(UNSEEN_EXCESS_DB, draws)
    return Drawn(
        Totals(weights.sum(axis=1), (weights * mean_energy).sum(axis=1)),
        Totals(unseen_weight, unseen_weight * 10 ** (unseen_dba / 10)),
        loudest_dba,
    )


def draw_lave(parts: Sequence[Drawn], *, further_db: float = 0.0) -> Floats:
    """Draws of the Lave, in dB(A), of one or more vehicles in these parts, with one unseen above them all.

    The unseen vehicle counts only in the louder half of the draws. In a difference there is one on each side,
    but in a single level it would lift the lower limit too, and often above the truth. It is made louder by
    `further_db` where another sample has shown that the tail can reach further.
    """
    measured = reduce(add, (part.measured for part in parts))
    unseen = max(parts, key=lambda part: part.loudest_dba).unseen
    with_unseen = (measured + Totals(unseen.weight, unseen.energy * 10 ** (further_db / 10))).lave
    return np.where(with_unseen > np.median(with_unseen), with_unseen, measured.lave)


def draw_l50(levels: Distribution, *, draws: int = DRAWS) -> Floats:
    """Draws of the median, in dB(A), of one or more vehicles.

    Under the bootstrap's weights, the number of vehicles louder than the median is binomial. Drawing that
    number needs no weights and no merging of levels, so it is as fine for a million vehicles as for a hundred.
    """
    random = generator(levels, "median")
    louder = random.binomial(levels.n, 0.5, draws) + random.uniform(-0.5, 0.5, draws)
    edges_dba, above = _unrounded(levels).exceedance()
    return np.interp(louder, above[::-1], edges_dba[::-1])


def draw_share(count: float, total: int, *, draws: int = DRAWS) -> Floats:
    """Draws of a share from 0 to 1, with Gamma weights on both kinds of vehicle and one unseen vehicle.

    The unseen one is of the counted kind in the higher half of the draws, and of the other in the lower half.
    """
    random = np.random.default_rng([round(count), total])
    counted, others, unseen = random.standard_gamma([count, total - count, 1], (draws, 3)).T
    lower, higher = np.array([counted, counted + unseen]) / (counted + others + unseen)
    return np.asarray(np.where(lower + higher > np.median(lower + higher), higher, lower))


def generator(levels: Distribution, stream: str) -> np.random.Generator:
    """Seeded from the counts and the gaps between levels, which a correction for distance leaves alone."""
    pattern = np.concatenate([levels.count, np.diff(levels.level_dba) * 1000]).round().astype("<i8")
    return np.random.default_rng([zlib.crc32(stream.encode()), zlib.crc32(pattern.tobytes())])


def _energy_steps(levels: Distribution) -> tuple[Floats, Floats]:
    """The vehicles in each step that has any, and their mean energy. The total energy is unchanged."""
    above_quietest = levels.level_dba - levels.level_dba.min()
    step = (ENERGY_STEPS * above_quietest / (above_quietest.max() or 1)).round(6).astype(int)
    count = np.bincount(step, weights=levels.count).astype(float)
    energy = np.bincount(step, weights=levels.count * 10 ** (levels.level_dba / 10))
    return count[count > 0], energy[count > 0] / count[count > 0]


def _unrounded(levels: Distribution) -> Distribution:
    """Single readings spread over their rounding. Otherwise whole decibels would give L50 no uncertainty."""
    if (levels.low_dba < levels.high_dba).any():
        return levels
    gaps = np.diff(levels.level_dba)
    half = np.clip(np.median(gaps) if len(gaps) else READING_WIDTH_DB, FINEST_READING_DB, COARSEST_READING_DB) / 2
    return Distribution(levels.level_dba, levels.level_dba - half, levels.level_dba + half, levels.count)
