"""Did it work: the change between two sets of vehicles at 25 ft, and the trend over several.

The intervals allow for the sampling of vehicles, and not for a change of weather, position or meter.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.counts import GroupLevels, LevelCount
from assessment.methods.levels import Distribution
from assessment.methods.measures import Measure, Resampled
from assessment.methods.obstacles import FEWEST_VEHICLES, MOST_UNJUDGED
from assessment.methods.quantiles import Z_95, Z_POWER
from assessment.methods.resampling import Estimate, Interval
from assessment.methods.shares import loud_share, smallest_change
from assessment.methods.traffic import by_category
from surveys.vocabulary.meters import LOUD_DBA

COMPARED = (Measure.LOUD, Measure.L50, Measure.LAVE, Measure.SHARE_DM)
FEWEST_CAMPAIGNS = 3


@dataclass(frozen=True)
class Change:
    """All in the measure's unit. The interval is of after less before."""

    before: float
    after: float
    interval: Interval
    # The least true change, above 0, that such samples would show 80% of the time. None if none would do.
    smallest_fall: float | None
    smallest_rise: float | None

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def shown(self) -> bool:
        return 0 not in self.interval


@dataclass(frozen=True)
class MixAndWithin:
    """A change as two parts that add up to it: from the mix of categories, and from within them."""

    mix: float
    within: float


@dataclass(frozen=True)
class Comparison:
    """None means too few vehicles on a side or, for the share defective, too many unjudged."""

    n_before: int
    n_after: int
    changes: Mapping[Measure, Change | None]  # in the order of COMPARED
    lave_split: MixAndWithin | None  # dB
    loud_split: MixAndWithin | None  # per 1,000
    # Categories on one side only. All of their effect counts as mix.
    only_before: tuple[str, ...]
    only_after: tuple[str, ...]


def compare(before: Sequence[LevelCount], after: Sequence[LevelCount], *, loud_dba: float = LOUD_DBA) -> Comparison:
    """Both sides must be fair samples of the traffic, at 25 ft."""
    first, second = (Resampled(GroupLevels.of(counts), loud_dba) for counts in (before, after))
    old, new = ({code: each.every for code, each in by_category(counts).items()} for counts in (before, after))
    enough = min(first.levels.every.heard, second.levels.every.heard) >= FEWEST_VEHICLES
    # Where most vehicles have no counterpart, it is the labels that differ, and all would pass for mix.
    enough = enough and all(
        sum(ours[c].n for c in ours if c in theirs) >= sum(each.n for each in ours.values()) / 2
        for ours, theirs in ((old, new), (new, old))
    )
    return Comparison(
        n_before=first.levels.every.n,
        n_after=second.levels.every.n,
        changes={measure: change_in(measure, first, second) for measure in COMPARED},
        lave_split=_split(old, new, lambda levels: levels.energy, lambda mean: 10 * math.log10(mean))
        if enough
        else None,
        loud_split=_split(old, new, lambda levels: loud_share(levels, loud_dba).count, lambda mean: 1000 * mean)
        if enough
        else None,
        only_before=tuple(code for code in old if code not in new),
        only_after=tuple(code for code in new if code not in old),
    )


def change_in(measure: Measure, before: Resampled, after: Resampled) -> Change | None:
    first, second = _usable(measure, before), _usable(measure, after)
    if first is None or second is None:
        return None
    change = second.change_from(first)
    if measure in (Measure.LOUD, Measure.SHARE_DM):
        per = 1000 if measure == Measure.LOUD else 1
        old, new = ((each.loud if measure == Measure.LOUD else each.defective).evidence[1] for each in (before, after))
        fractions = [smallest_change(first.value / per, old, new, towards=end) for end in (0, 1)]
        fall, rise = (None if fraction is None else per * fraction for fraction in fractions)
    else:
        fall = rise = change.interval.width / 2 * (Z_95 + Z_POWER) / Z_95
    return Change(first.value, second.value, change.interval, fall, rise)


def _size(measure: Measure, vehicles: Resampled) -> int:
    return vehicles.levels.judged.heard if measure == Measure.SHARE_DM else vehicles.levels.every.heard


def _usable(measure: Measure, vehicles: Resampled) -> Estimate | None:
    levels = vehicles.levels
    if _size(measure, vehicles) < FEWEST_VEHICLES:
        return None
    if measure == Measure.SHARE_DM and levels.unjudged.n / levels.every.n > MOST_UNJUDGED:
        return None
    return vehicles.estimate(measure)


def _split(
    old: Mapping[str, Distribution],
    new: Mapping[str, Distribution],
    total: Callable[[Distribution], float],
    express: Callable[[float], float],
) -> MixAndWithin:
    """Split the change in a mean per vehicle. `total` sums it over a category; `express` gives it its unit.

    Either the mix or the categories could be changed first, so each part is the average of both orders.
    """

    def value(mix: Mapping[str, Distribution], within: Mapping[str, Distribution]) -> float:
        like = {**mix, **within}
        summed = sum(levels.n * total(like[code]) / like[code].n for code, levels in mix.items())
        return express(summed / sum(levels.n for levels in mix.values()))

    return MixAndWithin(
        mix=(value(new, old) - value(old, old) + value(new, new) - value(old, new)) / 2,
        within=(value(old, new) - value(old, old) + value(new, new) - value(new, old)) / 2,
    )


@dataclass(frozen=True)
class TrendPoint:
    campaign: int  # its position among those given
    year: float
    value: float
    interval: Interval


@dataclass(frozen=True)
class Trend:
    """A straight line through the campaigns, in the measure's unit."""

    points: tuple[TrendPoint, ...]
    per_year: float
    interval: Interval  # of the slope
    mean_year: float
    mean_value: float

    @property
    def shown(self) -> bool:
        return 0 not in self.interval

    def at(self, year: float) -> float:
        return self.mean_value + self.per_year * (year - self.mean_year)


def trends(
    campaigns: Sequence[tuple[float, Sequence[LevelCount]]], *, loud_dba: float = LOUD_DBA
) -> dict[Measure, Trend | None]:
    """From each campaign's date in years (2026.5 is mid-2026) and its vehicles at 25 ft.

    A measure needs three campaigns with enough vehicles, not all of one date.
    """
    samples = [Resampled(GroupLevels.of(counts), loud_dba) for _, counts in campaigns]
    dated = [(year, at, each) for at, ((year, _), each) in enumerate(zip(campaigns, samples, strict=True))]
    dated.sort(key=lambda campaign: (campaign[0], campaign[2].levels.every.energy))
    return {measure: _trend(measure, dated) for measure in COMPARED}


def _trend(measure: Measure, campaigns: Sequence[tuple[float, int, Resampled]]) -> Trend | None:
    """Least squares, weighted by vehicles: weights from the variances would favor the quiet campaigns."""
    usable = [
        (year, _size(measure, each), found, at) for year, at, each in campaigns if (found := _usable(measure, each))
    ]
    if len(usable) < FEWEST_CAMPAIGNS or usable[0][0] == usable[-1][0]:
        return None
    years, weights, values = np.array([(year, n, estimate.value) for year, n, estimate, _ in usable]).T
    # Rolled, since like data has like random numbers.
    draws = np.array([np.roll(estimate.draws, index) for index, (_, _, estimate, _) in enumerate(usable)])
    mean_year, mean_value = np.average(years, weights=weights), np.average(values, weights=weights)
    offsets = years - mean_year
    to_slope = weights * offsets / (weights @ offsets**2)
    slope = float(to_slope @ (values - values[0]))  # exactly 0 where nothing changed
    sampling = Estimate(slope, to_slope @ draws).interval
    # Campaigns that scatter about the line by more than their sampling explains widen the interval to match.
    residuals = values - mean_value - slope * offsets
    widening = math.sqrt(max(1.0, (residuals**2 / draws.var(axis=1)).sum() / (len(usable) - 2)))
    return Trend(
        points=tuple(TrendPoint(at, year, each.value, each.interval) for year, _, each, at in usable),
        per_year=slope,
        interval=Interval(slope - widening * (slope - sampling.low), slope + widening * (sampling.high - slope)),
        mean_year=float(mean_year),
        mean_value=float(mean_value),
    )
