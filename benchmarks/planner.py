"""The planner's nights, tried on simulated counts with the intervals that a result would give.

    python -m benchmarks.planner [--trials 2000]

It exits with 1 if a target is missed. docs/methods/street.md has the results.
"""

import argparse
import math
import sys
from dataclasses import replace

import numpy as np

from assessment.methods.quantiles import Z_95
from assessment.methods.street.planning import Watch, nights_for_cut, nights_for_margin, nights_to_rule_out
from assessment.methods.street.rates import Rate

WATCHES = (Watch(3, 7), Watch(3, 1), Watch(9, 20), Watch(3, 7, 0.2), Watch(3, 7, 0.8))
LEAST_MET, MOST_EMPTY = 0.72, 0.035


def watched(random: np.random.Generator, watch: Watch, nights: int) -> Rate:
    counts = random.poisson(watch.loud * random.gamma(watch.scatter**-2, watch.scatter**2, nights))
    return Rate.of_days(counts, np.full(nights, watch.hours))


def meets_margin(rate: Rate, margin: float) -> bool:
    return rate.interval.width / 2 <= margin * rate.value


def shows_fall(*rates: Rate) -> bool:
    """The street before and after, then the control before and after. Half a vehicle stands in for none."""
    counts = [max(rate.count, 0.5) for rate in rates]
    variance = sum((rate.dispersion or 1) / count for rate, count in zip(rates, counts, strict=True))
    return math.log(counts[1] / counts[0] * counts[2] / counts[3]) + Z_95 * math.sqrt(variance) < 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials, random, met = range(parser.parse_args().trials), np.random.default_rng(2026), []
    for watch in WATCHES:
        print(f"{watch.loud_per_hour:g} an hour for {watch.hours:g} hours, nights varying by {watch.scatter:.0%}")
        for margin in (0.5, 0.25):
            nights = nights_for_margin(watch, margin) or 0
            share = np.mean([meets_margin(watched(random, watch, nights), margin) for _ in trials])
            print(f"  Within {margin:.0%}: {nights} nights, met {share:.0%}")
            met.append(share >= LEAST_MET)
        for cut, control in ((0.7, 1), (0.5, 1), (0.7, 1 / 3)):
            nights = nights_for_cut(watch, cut, control * watch.loud_per_hour) or 0
            four = [replace(watch, loud_per_hour=watch.loud_per_hour * each) for each in (1, 1 - cut, control, control)]
            share = np.mean([shows_fall(*(watched(random, each, nights) for each in four)) for _ in trials])
            print(f"  A cut of {cut:.0%}, control at {control:.0%} of the rate: {nights} nights, shown {share:.0%}")
            met.append(share >= LEAST_MET)
        rare = replace(watch, loud_per_hour=0.5)
        nights = nights_to_rule_out(rare) or 0
        share = np.mean([not watched(random, rare, nights).count for _ in trials])
        print(f"  Under 0.5 an hour: {nights} nights, in which a street at that rate showed none {share:.1%}")
        met.append(share <= MOST_EMPTY)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
