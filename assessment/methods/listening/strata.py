"""What counts and levels remember of a listening sample, so that no estimate passes for vehicles that were judged."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assessment.methods.levels import Distribution, Floats

# The project's own, checked by benchmarks/listening.py. A kind of vehicle that nobody heard in a stratum may still be
# there, so an interval allows for this much of one more heard peak in each.
UNHEARD_PEAK = 0.35
NO_STRATUM = -1  # of a vehicle that stands for itself alone


class Stratum(NamedTuple):
    """Peaks of about one level, of which only some were heard."""

    peaks: int
    heard: int
    level_dba: float  # their average by energy

    @property
    def weight(self) -> float:
        """How many peaks' worth of evidence it gives on its own shares, which grows without limit as all are heard."""
        return max((self.heard - 1) / (1 - self.heard / self.peaks), 2.0)


class SampleOrigin(NamedTuple):
    """Where some vehicles stand in a listening sample. By default they are in none, and were judged one by one."""

    strata: tuple[Stratum, ...] = ()  # all of the sample's
    recording: str = ""
    stratum: int = NO_STRATUM
    unheard: bool = False  # whether they take their kind and exhaust from a peak that was heard
    shift_db: float = 0.0  # what their levels have gained since the strata were measured


@dataclass(frozen=True, eq=False)
class EstimatedLevels(Distribution):
    """Vehicles whose levels were all measured, but of which some are only estimated to be of this kind."""

    unheard: int
    known: Distribution  # those in no stratum
    strata: tuple[Stratum, ...]  # of every sample that has any of the group, at the vehicles' own distance
    parts: tuple[Distribution, ...]  # those in each of `strata`
    samples: int

    @property
    def heard(self) -> int:
        return self.n - self.unheard

    @property
    def peaks(self) -> Floats:
        return np.array([stratum.peaks for stratum in self.strata], dtype=float)

    @property
    def weights(self) -> Floats:
        return np.array([stratum.weight for stratum in self.strata])

    @property
    def shares(self) -> Floats:
        """Of each stratum's peaks."""
        return np.asarray(np.array([part.n for part in self.parts]) / self.peaks)

    @property
    def allowance(self) -> float:
        """`UNHEARD_PEAK`, which several samples share, as they would in one."""
        return UNHEARD_PEAK / self.samples

    @property
    def overlooked(self) -> Floats:
        """In each stratum, the vehicles of this kind that the allowance stands for."""
        return np.asarray(self.peaks * (1 - self.shares) * self.allowance / (self.weights + self.allowance))

    @property
    def variances(self) -> Floats:
        """Of its count in each stratum, from which peaks were heard: N² p (1 - p) (1 - n / N) / (n - 1)."""
        share = (self.shares * self.weights + self.allowance) / (self.weights + 2 * self.allowance)
        return np.asarray(self.peaks**2 * share * (1 - share) / self.weights)
