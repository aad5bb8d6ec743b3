"""Remedies in combination: enforce a limit, repair exhausts, then calm the driving, then remove categories."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from assessment.methods.counts import GroupLevels
from assessment.methods.epa import Assessment
from assessment.methods.levels import Distribution
from assessment.methods.limits import Limit, obeying
from assessment.methods.shares import counts_above
from assessment.methods.traffic import (
    by_category,
    check_names,
    counts_of,
    names_for,
    repaired_levels,
    unrepresentative,
)
from surveys.vocabulary.meters import LOUD_DBA

# `Distribution.l50` counts whole vehicles and a repair moves parts of them, so it is given millionths.
PARTS = 1_000_000


@dataclass(frozen=True)
class Scenario:
    repair_share: float = 0.0  # of the defective vehicles, from 0 to 1
    calm_db: float = 0.0  # taken off every vehicle, or those of `calmed`
    removed: frozenset[str] = frozenset()  # categories, groups or `light`
    calmed: str = ""  # likewise
    limit: Limit | None = None
    compliance: float = 1.0  # of the vehicles that the limit catches, from 0 to 1

    def __post_init__(self) -> None:
        if not (0 <= self.repair_share <= 1 and 0 <= self.compliance <= 1 and 0 <= self.calm_db < math.inf):
            raise ValueError("The shares repaired and complying must be from 0 to 1, and the calming 0 dB or more.")


class Remedy(StrEnum):
    LIMIT = "limit"
    REPAIR = "repair"
    CALM = "calm"
    REMOVE = "remove"


@dataclass(frozen=True)
class Noise:
    """Of all vehicles, with levels in dB(A) at 25 ft. None means that no vehicle is left."""

    n: int
    energy: float  # the sum of 10^(L/10)
    lave: float | None
    l50: float | None
    loud_per_1000: float | None


@dataclass(frozen=True)
class NoiseChange:
    """Each change is after less before, so a remedy that helps is negative."""

    before: Noise
    after: Noise

    @property
    def energy_ratio(self) -> float:
        """The total energy after over that before. Removing quiet vehicles lowers it, though Lave rises."""
        return self.after.energy / self.before.energy

    @property
    def energy_change_db(self) -> float | None:
        return 10 * math.log10(self.energy_ratio) if self.after.n else None


@dataclass(frozen=True)
class ScenarioOutcome:
    total: NoiseChange
    # What each remedy adds to those before it. There is no repair where the exhaust gain is withheld.
    steps: Mapping[Remedy, NoiseChange]


def run_scenario(assessment: Assessment, scenario: Scenario, *, loud_dba: float = LOUD_DBA) -> ScenarioOutcome | None:
    """None if the sample is `unrepresentative`. `loud_dba` is at 25 ft."""
    check_names(scenario.removed, assessment.catalogue)
    if unrepresentative(assessment):
        return None
    present = by_category(counts_of(assessment))
    traffic = {code: levels.every for code, levels in present.items()}
    start = _noise(traffic.values(), loud_dba)
    reached = {}
    if scenario.limit:
        for code, threshold_dba in scenario.limit.thresholds_dba(assessment.catalogue).items():
            if code in present:
                repaired = repaired_levels(assessment, code)
                present[code] = obeying(present[code], threshold_dba, repaired, scenario.compliance)
        traffic = {code: levels.every for code, levels in present.items()}
        reached[Remedy.LIMIT] = _noise(traffic.values(), loud_dba)
    if scenario.repair_share and (gain := assessment.exhaust_gain):
        if gain.gain_db > 0:  # as in the gain itself, repairs never make the traffic louder
            traffic = {
                code: _repair(levels, repaired_levels(assessment, code), scenario.repair_share)
                for code, levels in present.items()
            }
        reached[Remedy.REPAIR] = _noise(traffic.values(), loud_dba)
    if scenario.calm_db:
        traffic = {
            code: _lowered(levels, scenario.calm_db * (scenario.calmed in ("", *names_for(code, assessment.catalogue))))
            for code, levels in traffic.items()
        }
        reached[Remedy.CALM] = _noise(traffic.values(), loud_dba)
    if scenario.removed:
        kept = [code for code in traffic if scenario.removed.isdisjoint(names_for(code, assessment.catalogue))]
        reached[Remedy.REMOVE] = _noise([traffic[code] for code in kept], loud_dba)
    states = [start, *reached.values()]
    return ScenarioOutcome(
        NoiseChange(start, states[-1]), dict(zip(reached, map(NoiseChange, states, states[1:]), strict=True))
    )


def _repair(levels: GroupLevels, normal: Distribution | None, share: float) -> Distribution:
    """A share of the defective vehicles at every level is spread over the levels of the normal ones."""
    if normal is None:
        return levels.every
    still_defective = replace(levels.dm, count=levels.dm.count * (1 - share))
    repaired = replace(normal, count=normal.count * share * levels.dm.count.sum() / normal.n)
    return Distribution.pooled([still_defective, repaired, levels.non, levels.unjudged])


def _lowered(levels: Distribution, by_db: float) -> Distribution:
    return Distribution(levels.level_dba - by_db, levels.low_dba - by_db, levels.high_dba - by_db, levels.count)


def _noise(parts: Iterable[Distribution], loud_dba: float) -> Noise:
    levels = Distribution.pooled(parts)
    n = round(float(levels.count.sum()))
    if not n:
        return Noise(0, 0.0, None, None, None)
    return Noise(
        n=n,
        energy=levels.energy,
        lave=10 * math.log10(levels.energy / n),
        l50=replace(levels, count=(levels.count * PARTS).round()).l50,
        loud_per_1000=1000 * float(counts_above(levels, loud_dba, or_equal=True).sum()) / n,
    )
