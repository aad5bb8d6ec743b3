"""Who makes the noise: shares of the vehicles beside shares of their sound energy, the sum of 10^(L/10)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Distribution, Floats
from assessment.methods.traffic import by_category


@dataclass(frozen=True)
class Part:
    """Some of the vehicles. Both shares are of all the vehicles, from 0 to 1."""

    n: int
    lave: float | None
    share_of_vehicles: float
    share_of_energy: float


@dataclass(frozen=True)
class Contribution:
    every: Part
    defective: Part


@dataclass(frozen=True)
class Contributions:
    categories: dict[str, Contribution]  # the most energy first
    defective: Part  # of every category together


def contributions(counts: Iterable[LevelCount]) -> Contributions | None:
    """From vehicles at one distance. None with no vehicles."""
    categories = by_category(counts)
    whole = Distribution.pooled(levels.every for levels in categories.values())
    if not whole.n:
        return None

    def part(levels: Distribution) -> Part:
        return Part(levels.n, levels.lave, levels.n / whole.n, levels.energy / whole.energy)

    ranked = sorted(categories.items(), key=lambda item: -item[1].every.energy)
    return Contributions(
        categories={code: Contribution(part(levels.every), part(levels.dm)) for code, levels in ranked},
        defective=part(Distribution.pooled(levels.dm for levels in categories.values())),
    )


@dataclass(frozen=True, eq=False)
class EnergyCurve:
    """The loudest share of the vehicles against their share of the energy. Both run from 0 to 1."""

    vehicles: Floats
    energy: Floats

    def energy_of_loudest(self, share_of_vehicles: float) -> float:
        return float(np.interp(share_of_vehicles, self.vehicles, self.energy))


def energy_curve(levels: Distribution) -> EnergyCurve | None:
    """One point for each level, with straight lines between. None with no vehicles."""
    if not levels.n:
        return None
    vehicles = np.append(0.0, levels.count[::-1].cumsum())
    energy = np.append(0.0, (levels.count * 10 ** (levels.level_dba / 10))[::-1].cumsum())
    return EnergyCurve(vehicles / vehicles[-1], energy / energy[-1])
