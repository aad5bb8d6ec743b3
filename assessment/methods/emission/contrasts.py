"""Calveno's tests of two groups: hard against soft ground, one region against another, and the wind."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

from assessment.methods.emission.events import Bools, Ints, Labels
from assessment.methods.emission.fits import Points
from assessment.methods.emission.significance import Significance, Verdict, any_different, between_two
from assessment.methods.emission.speed_classes import FEWEST_FOR_SPREAD, SpeedRange, has_enough, rows_by_speed
from assessment.methods.emission.summaries import Summary
from assessment.methods.emission.vocabulary import Ground
from assessment.methods.levels import Floats, energy_mean

CROSSWIND_EDGES_MPH = (-12.0, -6.0, -3.0, 3.0, 6.0, 12.0)
ALL_SPEEDS = SpeedRange(None, None)


class Basis(StrEnum):
    """Which levels were compared. The first two need a second microphone at 25 ft."""

    NORMALIZED = "normalised"  # at 50 ft, shifted so that the groups agree at 25 ft: only the path differs
    NEAR = "near"  # at 25 ft: only the vehicles and the pavement differ
    REFERENCE = "reference"  # at 50 ft: source and path cannot be told apart
    SPEED_ADJUSTED = "speed_adjusted"  # the same, with the curve's effect of speed taken out


@dataclass(frozen=True)
class TwoGroups:
    speeds: SpeedRange
    first: Summary
    second: Summary  # after any normalizing
    test: Significance
    enough: bool  # whether both sides have the events for this pair to count in the verdict

    @property
    def difference_db(self) -> float:
        return self.first.energy_mean_db - self.second.energy_mean_db


@dataclass(frozen=True)
class Contrast:
    first: str
    second: str  # "" for all the other regions together
    basis: Basis
    pairs: tuple[TwoGroups, ...]  # the speed classes that both groups have

    @property
    def verdict(self) -> Verdict:
        return any_different([pair.test for pair in self.pairs if pair.enough])


@dataclass(frozen=True)
class WindBin:
    from_mph: float  # crosswind, positive from the road to the microphone
    to_mph: float
    levels: Summary | None


@dataclass(frozen=True)
class Wind:
    basis: Basis
    bins: tuple[WindBin, ...]
    # Downwind first, or None unless it blew both ways. Each is the outer bin, or the next if that has too few events.
    pair: TwoGroups | None

    @property
    def verdict(self) -> Verdict:
        return self.pair.test.verdict if self.pair and self.pair.enough else Verdict.NOT_TESTED


def normalized(reference: Summary, own_near_dba: float, common_near_dba: float) -> Summary:
    """A group's levels at 50 ft, had its vehicles given the common energy mean at 25 ft."""
    return reference.shifted(common_near_dba - own_near_dba)


def _contrast(
    names: tuple[str, str],
    sides: tuple[Bools, Bools],
    points: Points,
    near_dba: Floats,
    classes: dict[SpeedRange, Ints],
    basis: Basis,
) -> Contrast:
    paired = sides[0] & ~np.isnan(near_dba), sides[1] & ~np.isnan(near_dba)
    tails = 1 if basis is Basis.NORMALIZED else 2
    if paired[0].any() and paired[1].any():
        sides = paired
    else:
        basis = Basis.REFERENCE
    levels, pairs = near_dba if basis is Basis.NEAR else points.level_dba, []
    for speeds, rows in classes.items():
        ours, theirs = rows[sides[0][rows]], rows[sides[1][rows]]
        if len(ours) and len(theirs):
            first, second = Summary.of(levels[ours]), Summary.of(levels[theirs])
            if basis is Basis.NORMALIZED:
                second = normalized(second, energy_mean(near_dba[theirs]), energy_mean(near_dba[ours]))
            enough = has_enough(first) and has_enough(second)
            pairs.append(TwoGroups(speeds, first, second, between_two(first, second, tails=tails), enough))
    return Contrast(*names, basis, tuple(pairs))


def ground_contrast(points: Points, near_dba: Floats, ground: Labels, starts_mph: Sequence[int]) -> Contrast | None:
    """Hard against soft, one-tailed. None unless there are events on both."""
    hard, soft = ground.among(Ground.HARD), ground.among(Ground.SOFT)
    if not (hard.any() and soft.any()):
        return None
    classes = rows_by_speed(points.speed_mph, starts_mph)
    return _contrast((Ground.HARD, Ground.SOFT), (hard, soft), points, near_dba, classes, Basis.NORMALIZED)


def region_contrasts(
    points: Points, near_dba: Floats, region: Labels, starts_mph: Sequence[int]
) -> tuple[Contrast, ...]:
    """Two regions against each other, two-tailed. With more, each against the rest (the project's own)."""
    names = [name for name in region.groups() if name]
    if len(names) < 2:
        return ()
    classes, named = rows_by_speed(points.speed_mph, starts_mph), ~region.among("")
    return tuple(
        _contrast(
            (first, second), (region.among(first), named & ~region.among(first)), points, near_dba, classes, Basis.NEAR
        )
        for first, second in ([(names[0], names[1])] if len(names) == 2 else [(name, "") for name in names])
    )


def wind_contrast(points: Points, near_dba: Floats, residual_db: Floats, crosswind_mph: Floats) -> Wind | None:
    """All speeds together, two-tailed. A crosswind on an edge goes outwards. None if no wind was recorded."""
    known = abs(crosswind_mph) <= CROSSWIND_EDGES_MPH[-1]
    if not known.any():
        return None
    paired = known & ~np.isnan(near_dba)
    basis = Basis.NORMALIZED if 2 * paired.sum() > known.sum() else Basis.SPEED_ADJUSTED
    used = paired if basis is Basis.NORMALIZED else known
    strength = np.searchsorted(CROSSWIND_EDGES_MPH[3:-1], abs(crosswind_mph), "right")
    index = 2 + np.sign(crosswind_mph) * strength
    common = energy_mean(near_dba[used]) if basis is Basis.NORMALIZED else float(points.level_dba.mean())

    def levels(rows: Bools) -> Summary | None:
        if not rows.any():
            return None
        if basis is Basis.NORMALIZED:
            return normalized(Summary.of(points.level_dba[rows]), energy_mean(near_dba[rows]), common)
        return Summary.of(residual_db[rows]).shifted(common)

    bins = [WindBin(*edges, levels(used & (index == i))) for i, edges in enumerate(pairwise(CROSSWIND_EDGES_MPH))]
    downwind, upwind = _outermost(bins[4], bins[3]), _outermost(bins[0], bins[1])
    if not (downwind.levels and upwind.levels):
        return Wind(basis, tuple(bins), None)
    first, second = downwind.levels, upwind.levels
    enough = min(first.n, second.n) >= FEWEST_FOR_SPREAD
    pair = TwoGroups(ALL_SPEEDS, first, second, between_two(first, second, tails=2), enough)
    return Wind(basis, tuple(bins), pair)


def _outermost(outer: WindBin, inner: WindBin) -> WindBin:
    return max(outer, inner, key=lambda each: min(each.levels.n if each.levels else 0, FEWEST_FOR_SPREAD))
