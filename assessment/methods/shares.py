"""Shares of vehicles, such as the loud ones: their counts, intervals, and the changes that they can show."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Distribution, Floats
from assessment.methods.listening.strata import EstimatedLevels
from assessment.methods.quantiles import TAILS, Z_95, Z_POWER, beta_quantile
from assessment.methods.resampling import Interval
from surveys.vocabulary.meters import LOUD_DBA

# Levels closer than this are equal. It absorbs the rounding of a correction for distance.
SAME_LEVEL_DB = 1e-6


@dataclass(frozen=True)
class Share:
    """`count` of `total` vehicles. The count is fractional where a tally's interval was shared out."""

    count: float
    total: int
    # Where both are estimates: the size of an ordinary sample that would be as sure (Korn and Graubard's method).
    effective: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.count <= self.total:
            raise ValueError(f"A count must be from 0 to its total, got {self.count} of {self.total}.")

    @property
    def fraction(self) -> float | None:
        return self.count / self.total if self.total else None

    @property
    def evidence(self) -> tuple[float, float]:
        """The count and the total that its interval rests on."""
        if self.effective is None:
            return self.count, self.total
        return self.effective * (self.count / self.total), self.effective

    @property
    def interval(self) -> Interval | None:
        """Of the fraction: the Clopper-Pearson interval, which `draw_share` approximates."""
        return clopper_pearson(*self.evidence) if self.total else None

    @property
    def per_1000(self) -> float | None:
        return None if self.fraction is None else 1000 * self.fraction

    @property
    def per_1000_interval(self) -> Interval | None:
        interval = self.interval
        return None if interval is None else interval.times(1000)


def clopper_pearson(count: float, total: float) -> Interval:
    """The exact interval of a fraction. Neither number need be whole."""
    others = total - count
    return Interval(
        low=beta_quantile(count, others + 1, TAILS[0]) if count else 0.0,
        high=beta_quantile(count + 1, others, TAILS[1]) if others > 0 else 1.0,
    )


def counts_above(levels: Distribution, threshold_dba: float, *, or_equal: bool) -> Floats:
    """For each entry, its vehicles above a level. A tally's vehicles are spread evenly over their interval."""
    if not math.isfinite(threshold_dba):
        raise ValueError(f"A threshold must be a level in dB, got {threshold_dba}.")
    excess_db = levels.high_dba - threshold_dba
    excess_db[np.abs(excess_db) < SAME_LEVEL_DB] = 0
    width_db = levels.high_dba - levels.low_dba
    part = (excess_db >= 0 if or_equal else excess_db > 0).astype(float)
    np.divide(excess_db, width_db, out=part, where=width_db > 0)
    return np.asarray(levels.count * part.round(9).clip(0, 1))


def loud_share(levels: Distribution, loud_dba: float = LOUD_DBA) -> Share:
    """The vehicles at or above a level, in dB(A) at the same distance as `levels`."""
    return share_by_level(levels, lambda some: counts_above(some, loud_dba, or_equal=True))


def share_by_level(levels: Distribution, counted: Callable[[Distribution], Floats]) -> Share:
    """`counted` picks vehicles by their level alone, which is known even where they were not heard."""
    count = float(counted(levels).sum())
    if not (isinstance(levels, EstimatedLevels) and levels.n):
        return Share(count, levels.n)
    parts = (
        part if part.n else Distribution.of_readings([stratum.level_dba])
        for part, stratum in zip(levels.parts, levels.strata, strict=True)
    )
    picked = np.array([counted(part).sum() / part.n for part in parts])
    total = levels.n + 1 + levels.overlooked.sum()
    fraction = (count + 0.5 + levels.overlooked @ picked) / total
    variance = levels.variances @ (picked * (1 - fraction) ** 2 + (1 - picked) * fraction**2)
    return Share(count, levels.n, _effective(levels.n, fraction, variance / total**2))


def share_between(counted: Distribution, others: Distribution) -> Share:
    """Of two kinds of vehicle in one group, such as the defective and the normal."""
    n = counted.n + others.n
    if not (isinstance(counted, EstimatedLevels) and isinstance(others, EstimatedLevels) and n):
        return Share(counted.n, n)
    fraction = (counted.n + 0.5 + counted.overlooked.sum()) / (n + 1 + (counted.overlooked + others.overlooked).sum())
    # At most this, which it is where what one kind gains the other loses.
    variance = ((np.sqrt(counted.variances) * (1 - fraction) + np.sqrt(others.variances) * fraction) ** 2).sum()
    return Share(counted.n, n, _effective(n, fraction, variance / n**2))


def _effective(n: int, fraction: float, listening_variance: float) -> float:
    return float(1 / (1 / n + listening_variance / (fraction * (1 - fraction))))


def add_shares(shares: Collection[Share]) -> Share:
    """Of separate vehicles."""
    count, total = sum(share.count for share in shares), sum(share.total for share in shares)
    if all(share.effective is None for share in shares):
        return Share(count, total)
    return Share(count, total, total**2 / sum(each.total**2 / each.evidence[1] for each in shares if each.total))


def smallest_change(before: float, n_before: float, n_after: float, *, towards: float) -> float | None:
    """The least move of a fraction, toward 0 or 1, that the samples could show. None if no move would do."""
    moves = (towards - before) * np.geomspace(1e-7, 1, 8000)  # in steps of 0.2%
    enough = np.abs(moves) > _sampling_gap(before, before + moves, n_before, n_after) + (1 / n_before + 1 / n_after) / 2
    return abs(float(moves[enough][0])) if enough.any() else None


def vehicles_to_show(before: float, after: float) -> float:
    """The size of two equal samples at which `smallest_change` is the gap between two different fractions."""
    gap, sampling = abs(after - before), float(_sampling_gap(before, after, 1, 1))
    return ((sampling + math.sqrt(sampling**2 + 4 * gap)) / (2 * gap)) ** 2  # solves gap = sampling / √n + 1 / n


def _sampling_gap(before: float, after: Floats | float, n_before: float, n_after: float) -> Floats:
    """The gap between two true fractions that samples show 80% of the time, by the normal approximation.

    Since vehicles come whole, the callers add half a vehicle on each side (the continuity correction).
    """
    pooled = (before * n_before + after * n_after) / (n_before + n_after)
    error_if_same = np.sqrt(pooled * (1 - pooled) * (1 / n_before + 1 / n_after))
    error_if_changed = np.sqrt(before * (1 - before) / n_before + after * (1 - after) / n_after)
    return np.asarray(Z_95 * error_if_same + Z_POWER * error_if_changed)
