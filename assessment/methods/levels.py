"""Vehicles counted by level, and the decibel arithmetic on them. Levels are in dB(A) re 20 µPa."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

DB_PER_LN = 10 / math.log(10)
READING_WIDTH_DB = 0.1


def energy(level_db: ArrayLike) -> Floats:
    """10^(L/10)."""
    return np.asarray(np.exp(np.asarray(level_db, dtype=float) / DB_PER_LN))


def energy_mean(level_db: ArrayLike, weights: ArrayLike | None = None) -> float:
    """10 lg of the mean of 10^(L/10), for one level or more."""
    return 10 * math.log10(np.average(energy(level_db), weights=None if weights is None else np.asarray(weights)))


def distance_correction_db(*, measured_ft: float, target_ft: float) -> float:
    """What a maximum passby level gains when moved to another distance from the lane center.

    20 lg(measured / target): a point source, with no ground or facade effect. Distances are above zero.
    """
    if not (measured_ft > 0 and target_ft > 0):
        raise ValueError(f"Distances must be above 0 ft, got {measured_ft} and {target_ft}.")
    return 20 * math.log10(measured_ft / target_ft)


@dataclass(frozen=True, eq=False)
class Distribution:
    """How many vehicles reached each level.

    An entry is `count` vehicles somewhere from `low_dba` up to `high_dba`, whose energy is taken at
    `level_dba`. For single readings the three are equal. Build one with `of`, which sorts and merges the
    entries, so that the order of the data cannot reach even the last digit of a result.
    """

    level_dba: Floats
    low_dba: Floats
    high_dba: Floats
    count: Floats

    @classmethod
    def of(cls, entries: ArrayLike) -> "Distribution":
        """From rows of (level, low, high, count)."""
        table = np.asarray(entries, dtype=float).reshape(-1, 4)
        if not np.isfinite(table).all() or (table[:, 3] < 0).any() or (table[:, 1] > table[:, 2]).any():
            raise ValueError("Levels must be finite, intervals run upward, and counts be 0 or more.")
        table = table[table[:, 3] > 0]
        table = table[np.lexsort(table.T[2::-1])]  # np.unique is several times slower on rows
        is_first = np.ones(len(table), dtype=bool)
        is_first[1:] = (table[1:, :3] != table[:-1, :3]).any(axis=1)
        distinct = table[is_first, :3]
        count = np.bincount(is_first.cumsum() - 1, weights=table[:, 3])
        return cls(distinct[:, 0], distinct[:, 1], distinct[:, 2], count.astype(float))

    @classmethod
    def of_readings(cls, level_dba: ArrayLike, count: ArrayLike = 1) -> "Distribution":
        """From single levels, each that of `count` vehicles."""
        return cls.of(np.column_stack(np.broadcast_arrays(level_dba, level_dba, level_dba, count)))

    @classmethod
    def pooled(cls, parts: Iterable["Distribution"]) -> "Distribution":
        tables = [np.column_stack([p.level_dba, p.low_dba, p.high_dba, p.count]) for p in parts]
        return cls.of(np.concatenate(tables) if tables else [])

    @property
    def n(self) -> int:
        return int(self.count.sum())

    @property
    def heard(self) -> int:
        """How many of them someone saw or heard. It is less than `n` only where that is an estimate."""
        return self.n

    @property
    def energy(self) -> float:
        """The sum of 10^(L/10) over the vehicles."""
        return float(self.count @ 10 ** (self.level_dba / 10))

    @property
    def lave(self) -> float | None:
        """The energy-average level (EPA report, section 2.2.4), or None with no vehicles."""
        return 10 * math.log10(self.energy / self.n) if self.n else None

    @property
    def l50(self) -> float | None:
        """The level that half of the vehicles exceed (section 2.2.3), or None with no vehicles.

        Single readings give their ordinary median. With any tally, vehicles are spread evenly over their
        intervals and counted down from the loudest until half are reached.
        """
        if not self.n:
            return None
        if (self.low_dba == self.high_dba).all():
            middle = np.searchsorted(self.count.cumsum(), [(self.n + 1) // 2, self.n // 2 + 1])
            return float(self.level_dba[middle].mean())
        edges, above = self.exceedance()
        half = self.n / 2
        last = np.flatnonzero(above >= half * (1 - 1e-9))[-1]
        fraction = (above[last] - half) / (above[last] - above[last + 1])
        return float(edges[last] + fraction * (edges[last + 1] - edges[last]))

    def exceedance(self) -> tuple[Floats, Floats]:
        """Ascending levels, and the vehicles at or above each; between them the count is linear.

        A reading of 64.0 stands for 64.0 up to 64.1, as a tally's 64.0-64.4 stands for 64.0 up to 64.5.
        """
        high = np.where(self.high_dba > self.low_dba, self.high_dba, self.low_dba + READING_WIDTH_DB)
        per_db = self.count / (high - self.low_dba)
        edges, which = np.unique(np.concatenate([self.low_dba, high]), return_inverse=True)
        density = np.bincount(which, weights=np.concatenate([per_db, -per_db])).cumsum()
        between = density[:-1] * np.diff(edges)
        return edges, np.append(between[::-1].cumsum()[::-1], 0.0).clip(min=0)

    def histogram(self, edges_dba: Floats) -> Floats:
        """Vehicles between consecutive edges. An interval that straddles an edge is shared out."""
        if not self.n:
            return np.zeros(len(edges_dba) - 1)
        return -np.diff(np.interp(edges_dba, *self.exceedance()))
