"""Whether observers' results differ by more than chance. They heard different vehicles, so traffic may be why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.counts import GroupLevels, LevelCount
from assessment.methods.measures import Measure, Resampled
from assessment.methods.obstacles import FEWEST_VEHICLES
from assessment.methods.resampling import Interval
from assessment.methods.shares import Share
from assessment.methods.worksheet import Worksheet, fill_worksheet

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Observer:
    name: str
    worksheet: Worksheet
    defective: Share  # of the vehicles that they judged
    l50_non_interval: Interval | None
    dm_minus_non_interval: Interval | None


@dataclass(frozen=True)
class ObserverComparison:
    observers: tuple[Observer, ...]
    # For each measure that two or more observers have: the chance of as wide a spread if they were alike.
    p_values: Mapping[Measure, float]

    @property
    def differing(self) -> tuple[Measure, ...]:
        """The measures on which they differ. The 5% risk of a false alarm is shared among the tests."""
        return tuple(measure for measure, p in self.p_values.items() if p < SIGNIFICANCE / len(self.p_values))

    @property
    def differ(self) -> bool | None:
        """None if there were too few vehicles for any test."""
        return bool(self.differing) if self.p_values else None


def compare_observers(counts: Mapping[str, Sequence[LevelCount]]) -> ObserverComparison:
    """From each observer's vehicles of one group, at 25 ft."""
    heard = {name: Resampled(GroupLevels.of(counts[name])) for name in sorted(counts)}
    compared = {name: each for name, each in heard.items() if each.levels.judged.n >= FEWEST_VEHICLES}
    observers = tuple(
        Observer(
            name=name,
            worksheet=fill_worksheet(each.levels),
            defective=each.defective,
            l50_non_interval=each.interval(Measure.L50_NON),
            dm_minus_non_interval=each.interval(Measure.DM_MINUS_NON),
        )
        for name, each in heard.items()
    )
    together = Resampled(GroupLevels.of(count for name in compared for count in counts[name]))
    each = list(compared.values())
    p_values = {
        Measure.SHARE_DM: _test_shares(each, together),
        Measure.L50_NON: _test_medians(each, together),
        Measure.DM_MINUS_NON: _test_differences(each),
    }
    return ObserverComparison(observers, {measure: p for measure, p in p_values.items() if p is not None})


def _test_shares(observers: Sequence[Resampled], together: Resampled) -> float | None:
    """With the pooled share's variance, this is Pearson's chi-squared test."""
    pooled = together.defective.fraction or 0.0
    shares = [observer.defective for observer in observers]
    return _homogeneity([(share.count / share.total, pooled * (1 - pooled) / share.total) for share in shares])


def _test_medians(observers: Sequence[Resampled], together: Resampled) -> float | None:
    """The mean of the draws is the median without the steps that rounded readings give it."""
    pooled = together.estimate(Measure.L50_NON)
    variance_of_one = float(pooled.draws.var()) * together.levels.non.n if pooled else 0.0
    medians = [(observer.estimate(Measure.L50_NON), observer.levels.non.n) for observer in observers]
    return _homogeneity([(float(l50.draws.mean()), variance_of_one / n) for l50, n in medians if l50])


def _test_differences(observers: Sequence[Resampled]) -> float | None:
    differences = [observer.estimate(Measure.DM_MINUS_NON) for observer in observers]
    return _homogeneity([(each.value, float(each.draws.var())) for each in differences if each])


def _homogeneity(values_and_variances: Sequence[tuple[float, float]]) -> float | None:
    """The p-value of Cochran's Q: the squared deviations from the weighted mean, each over its variance."""
    from scipy.special import chdtrc  # a third of a second, which some commands need not pay

    values, variances = np.reshape(values_and_variances, (-1, 2)).T
    if len(values) < 2 or not variances.all():
        return None
    mean = np.average(values, weights=1 / variances)
    return float(chdtrc(len(values) - 1, ((values - mean) ** 2 / variances).sum()))
