"""The Bayesian bootstrap on counts per level, from which every interval comes. See docs/methods/epa.md.

Each function returns draws: values that the whole traffic might have, given the vehicles measured.
The random numbers are seeded from the data, so the same data always gives the same draws.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add

import numpy as np

from assessment.methods.levels import READING_WIDTH_DB, Distribution, Floats
from assessment.methods.listening.strata import EstimatedLevels
from assessment.methods.quantiles import TAILS

DRAWS = 2000
# The project's own. The unseen vehicle has twice the energy of the loudest one measured, or more: a sample that
# lacks the rare loud vehicles gives no sign of them, so it also stands as far above L50 as they do elsewhere.
UNSEEN_EXCESS_DB = 3.0
# At the EPA's sites the loudest stood 9 to 18 dB above L50 among cars of one exhaust, and 17 to 29 in all traffic.
ONE_EXHAUST_REACH_DB, MIXED_REACH_DB = 15.0, 27.0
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
    """Some vehicles as measured, and one unseen vehicle, which is silent for a lower limit and loud for an upper one.

    This is Learned-Miller and Thomas's (2019) interval for a bounded mean, with `unseen_dba` as the bound.
    """

    measured: Totals
    unseen_weight: Floats
    unseen_dba: float
    # Of a listening sample, the vehicles that it may have missed: for a lower limit, and for an upper one.
    unheard: tuple[Totals, Totals] | None = None

    def totals(self, *, loud: bool) -> Totals:
        return self.measured + self.unseen(loud=loud)

    def unseen(self, *, loud: bool) -> Totals:
        unseen = Totals(self.unseen_weight, loud * self.unseen_weight * 10 ** (self.unseen_dba / 10))
        return unseen + self.unheard[loud] if self.unheard else unseen

    @property
    def lave(self) -> Floats:
        return join_limits(self.totals(loud=False).lave, self.totals(loud=True).lave)


@lru_cache(maxsize=64)  # a group's own intervals and the site's gains use the same draws
def draw_vehicles(levels: Distribution, *, stream: str, draws: int = DRAWS) -> Drawn:
    """Weigh each level of vehicles of one exhaust by Gamma(count), and the unseen vehicle by Gamma(1).

    Sets of vehicles that enter one result need different names for `stream`. No vehicles weigh nothing.
    """
    if not levels.n:
        return Drawn(Totals(np.zeros(draws), np.zeros(draws)), np.zeros(draws), -np.inf)
    random = generator(levels, stream)
    measured = draw_totals(levels, random, draws=draws)
    return Drawn(measured, random.standard_exponential(draws), _unseen_dba(levels, ONE_EXHAUST_REACH_DB))


def draw_totals(levels: Distribution, random: np.random.Generator, *, draws: int, steps: int = ENERGY_STEPS) -> Totals:
    if not levels.n:
        return Totals(np.zeros(draws), np.zeros(draws))
    count, mean_energy = _energy_steps(levels, steps)
    weights = random.standard_gamma(count, (draws, len(count)))
    return Totals(weights.sum(axis=1), (weights * mean_energy).sum(axis=1))


def pool_drawn(parts: Sequence[Drawn], levels: Distribution) -> Drawn:
    """Vehicles of any exhaust, with one unseen vehicle for them all. `levels` are those of the parts together.

    Its reach is 10 lg n, between the two reaches: a small sample gives its unseen vehicle much weight already.
    """
    reach_db = min(max(10 * math.log10(levels.n), ONE_EXHAUST_REACH_DB), MIXED_REACH_DB)
    unseen_weight = next(part.unseen_weight for part in parts if part.unseen_weight.any())
    return Drawn(reduce(add, (part.measured for part in parts)), unseen_weight, _unseen_dba(levels, reach_db))


def _unseen_dba(levels: Distribution, reach_db: float) -> float:
    return max(float(levels.level_dba.max()) + UNSEEN_EXCESS_DB, (levels.l50 or 0) + reach_db)


def join_limits(lower: Floats, higher: Floats) -> Floats:
    """The lower half of the draws for a lower limit and the upper half of those for an upper one, in random order."""
    half, joined = len(lower) // 2, np.empty_like(lower)
    joined[(lower + higher).argsort()] = np.concatenate([np.sort(lower)[:half], np.sort(higher)[half:]])
    return joined


def draw_l50(levels: Distribution, *, draws: int = DRAWS) -> Floats:
    """Draws of the median, in dB(A), of one or more vehicles.

    Under the bootstrap's weights, the number of vehicles louder than the median is binomial. Drawing that
    number needs no weights and no merging of levels, so it is as fine for a million vehicles as for a hundred.
    """
    random = generator(levels, "median")
    louder = random.binomial(levels.n, 0.5, draws) + random.uniform(-0.5, 0.5, draws)
    if isinstance(levels, EstimatedLevels):
        # Each vehicle more or less, on either side of the median, moves the middle by half of one (Woodruff's method).
        louder += random.normal(0, math.sqrt(levels.variances.sum()) / 2, draws)
    edges_dba, above = _unrounded(levels).exceedance()
    return np.interp(louder, above[::-1], edges_dba[::-1])


def draw_share(count: float, total: float, *, draws: int = DRAWS) -> Floats:
    """Draws of a share from 0 to 1, with Gamma weights on both kinds of vehicle and one unseen vehicle.

    The unseen one is of the counted kind in the higher half of the draws, and of the other in the lower half.
    """
    random = np.random.default_rng([round(count), round(total)])
    counted, others, unseen = random.standard_gamma([count, total - count, 1], (draws, 3)).T
    lower, higher = np.array([counted, counted + unseen]) / (counted + others + unseen)
    return join_limits(lower, higher)


def generator(levels: Distribution, stream: str) -> np.random.Generator:
    """Seeded from the counts and the gaps between levels, which a correction for distance leaves alone."""
    pattern = np.concatenate([levels.count, np.diff(levels.level_dba) * 1000]).round().astype("<i8")
    return np.random.default_rng([zlib.crc32(stream.encode()), zlib.crc32(pattern.tobytes())])


def _energy_steps(levels: Distribution, steps: int) -> tuple[Floats, Floats]:
    """The vehicles in each step that has any, and their mean energy. The total energy is unchanged."""
    above_quietest = levels.level_dba - levels.level_dba.min()
    step = (steps * above_quietest / (above_quietest.max() or 1)).round(6).astype(int)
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
