"""How many vehicles to measure, and for how long (EPA report, section 3.2.1, and the project's own rules)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.counts import GroupLevels
from assessment.methods.epa import Assessment
from assessment.methods.levels import Distribution
from assessment.methods.measures import Measure, Resampled
from assessment.methods.obstacles import DEFECTIVE_WANTED, FEWEST_VEHICLES
from assessment.methods.quantiles import POWER, TAILS
from assessment.methods.resampling import Estimate, generator
from assessment.methods.shares import loud_share, vehicles_to_show
from assessment.methods.traffic import unrepresentative
from surveys.vocabulary.meters import LOUD_DBA

DEFECTIVE_RANGE = (DEFECTIVE_WANTED, 50)  # EPA report, section 3.2.1
# Trial surveys of each of these sizes are simulated, until one size is enough.
TRIAL_SIZES = (FEWEST_VEHICLES, 100, 300, 1_000, 3_000, 10_000, 30_000)
TRIALS = 60
TRIAL_DRAWS = 400


@dataclass(frozen=True)
class Mix:
    """The traffic to plan for. Shares are from 0 to 1."""

    group_share: float  # the vehicles of interest, out of all that pass
    share_dm: float | None  # the defective ones, out of the vehicles of interest; None if unknown
    levels: GroupLevels  # a sample of the vehicles of interest, at 25 ft

    def __post_init__(self) -> None:
        if not (0 < self.group_share <= 1 and 0 <= (self.share_dm or 0) <= 1 and self.levels.every.n):
            raise ValueError("A mix needs some vehicles, and shares from 0 to 1.")


def local_mix(assessment: Assessment, group: str | None = None) -> Mix | None:
    """Of one group, or by default all vehicles. None if the sample is `unrepresentative` or the group small."""
    levels = assessment.overall if group is None else assessment.groups[group].levels
    if unrepresentative(assessment) or levels.every.heard < FEWEST_VEHICLES:
        return None
    share_dm = levels.dm.n / levels.every.n if levels.judged.n else None
    return Mix(levels.every.n / assessment.overall.every.n, share_dm, levels)


@dataclass(frozen=True)
class Plan:
    in_group: int  # vehicles of interest
    vehicles: int  # of all categories, that pass meanwhile

    def hours(self, vehicles_per_hour: float) -> float:
        """At a volume of all categories, if every vehicle can be measured."""
        if not 0 < vehicles_per_hour < math.inf:
            raise ValueError(f"A volume must be above 0 vehicles an hour, got {vehicles_per_hour}.")
        return self.vehicles / vehicles_per_hour


def plan_defective(mix: Mix) -> tuple[Plan, Plan] | None:
    """To meet 30, and 50, defective vehicles on average. None if the mix has none."""
    if not mix.share_dm:
        return None
    fewest, most = DEFECTIVE_RANGE
    return _plan(mix, fewest / mix.share_dm), _plan(mix, most / mix.share_dm)


def plan_precision(mix: Mix, measure: Measure, half_width_db: float) -> Plan | None:
    """For an even chance of a 95% interval no wider than twice `half_width_db`, on a level or a difference.

    None if the mix itself has too few vehicles for an interval on the measure.
    """
    if measure in (Measure.LOUD, Measure.SHARE_DM):
        raise ValueError(f"A precision in dB cannot be planned for {measure}.")
    return _search(mix, measure, half_width_db, _half_width_db)


def plan_change(mix: Mix, measure: Measure, change: float, *, loud_dba: float = LOUD_DBA) -> Plan | None:
    """For each of two campaigns, to show a true change 80% of the time. A fall is negative.

    `change` is in dB for L50 and Lave, where every vehicle is taken to change alike, or in loud vehicles per
    1,000. None if the mix has too few vehicles, or too few loud ones for such a fall.
    """
    if measure in (Measure.L50, Measure.LAVE):
        return _search(mix, measure, abs(change), _change_shown_db)
    if measure != Measure.LOUD or not 0 < abs(change) < math.inf:
        raise ValueError("A change must be in L50, Lave or loud vehicles per 1,000, and not be 0.")
    before = loud_share(mix.levels.every, loud_dba).count / mix.levels.every.n
    after = before + change / 1000
    if not 0 <= round(after, 12) <= 1 or after == before:
        return None
    return _plan(mix, vehicles_to_show(before, min(max(after, 0), 1)))


def simulate_survey(levels: GroupLevels, n: int, random: np.random.Generator, share_dm: float | None) -> GroupLevels:
    """The counts of `n` vehicles drawn from these, with replacement. `share_dm` replaces their own share."""
    parts = (levels.dm, levels.non, levels.unjudged)
    shares = np.array([part.n for part in parts]) / levels.every.n
    if share_dm is not None and 0 < shares[0] < 1:
        shares = np.append(share_dm, shares[1:] / shares[1:].sum() * (1 - share_dm))

    def drawn(part: Distribution, vehicles: int) -> Distribution:
        count = random.multinomial(vehicles, part.count / part.n) if part.n else part.count
        seen = count > 0
        return Distribution(part.level_dba[seen], part.low_dba[seen], part.high_dba[seen], count[seen].astype(float))

    dm, non, unjudged = map(drawn, parts, random.multinomial(n, shares))
    judged = Distribution.pooled([dm, non])
    return GroupLevels(dm, non, unjudged, judged, Distribution.pooled([judged, unjudged]) if unjudged.n else judged)


def _search(
    mix: Mix, measure: Measure, target_db: float, achieved_db: Callable[[Sequence[Estimate | None]], float]
) -> Plan | None:
    """The size at which trial surveys achieve the target, interpolated on logarithmic scales."""
    if not 0 < target_db < math.inf:
        raise ValueError(f"A precision or a change must be above 0 dB, got {target_db}.")
    if Resampled(mix.levels, draws=1).estimate(measure) is None:
        return None
    random = generator(mix.levels.every, "planner")
    last_n, last_db = 0, math.inf
    for n in TRIAL_SIZES:
        surveys = (simulate_survey(mix.levels, n, random, mix.share_dm) for _ in range(TRIALS))
        reached_db = achieved_db([Resampled(survey, draws=TRIAL_DRAWS).estimate(measure) for survey in surveys])
        if reached_db <= target_db:
            if math.isinf(last_db):
                return _plan(mix, n)
            return _plan(mix, last_n * (n / last_n) ** (math.log(last_db / target_db) / math.log(last_db / reached_db)))
        last_n, last_db = n, reached_db
    # Beyond the largest trial, errors fall with the square root of the size.
    return None if math.isinf(last_db) else _plan(mix, last_n * (last_db / target_db) ** 2)


def _half_width_db(trials: Sequence[Estimate | None]) -> float:
    return float(np.median([trial.interval.width / 2 if trial else math.inf for trial in trials]))


def _change_shown_db(trials: Sequence[Estimate | None]) -> float:
    """Pair every trial with every other. A fall is shown if it takes the top of the pair's interval below 0."""
    values = np.array([trial.value for trial in trials if trial])
    draws = np.array([trial.draws for trial in trials if trial])
    tops = np.maximum(np.quantile(draws[:, None] - draws[None, :, ::-1], TAILS[1], axis=2), values[:, None] - values)
    return float(np.quantile(tops[~np.eye(len(values), dtype=bool)], POWER))


def _plan(mix: Mix, in_group: float) -> Plan:
    in_group = max(in_group, FEWEST_VEHICLES)
    return Plan(math.ceil(round(in_group, 6)), math.ceil(round(in_group / mix.group_share, 6)))
