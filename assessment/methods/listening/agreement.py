"""How well two listeners agree on the same clips, and which clips the second one hears."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.history import Indices
from assessment.methods.quantiles import Z_95
from assessment.methods.resampling import Interval

# These three are the project's own.
SECOND_SAMPLE_SIZE = 50
LOUDEST_SHARE = 0.25  # of the clips, which gives half of the sample
ADDED_PAIRS = 2.0  # that agree, and as many that do not, for the interval alone


def draw_second_sample(level_db: Floats, *, seed: int, size: int = SECOND_SAMPLE_SIZE) -> Indices:
    """In the order to hear them. It goes by level alone, so being drawn says nothing of a clip's first label."""
    random, ranked = np.random.default_rng(seed), np.argsort(-level_db, kind="stable")
    loud, rest = np.split(ranked, [max(round(LOUDEST_SHARE * len(ranked)), size // 2)])
    drawn = random.permutation(loud)[: size // 2]
    return random.permutation(np.concatenate([drawn, random.permutation(rest)[: size - len(drawn)]]))


def cohens_kappa(table: Floats) -> tuple[float, float]:
    """Kappa and its large-sample standard error, from a square table of counts in which two labels or more occur.

    The variance is that of Fleiss, Cohen and Everitt (1969), which SAS's PROC FREQ also uses.
    """
    shares = table / table.sum()
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    chance = rows @ columns
    kappa = (np.trace(shares) - chance) / (1 - chance)
    influence = np.eye(len(table)) - (1 - kappa) * np.add.outer(columns, rows)
    variance = (shares * influence**2).sum() - (kappa - chance * (1 - kappa)) ** 2
    return float(kappa), float(np.sqrt(max(variance, 0) / table.sum()) / (1 - chance))


@dataclass(frozen=True)
class Agreement:
    """On one question. Each pair is the first listener's answer and the second's."""

    pairs: tuple[tuple[str, str], ...]

    @property
    def n(self) -> int:
        return len(self.pairs)

    @property
    def agreed(self) -> int:
        return sum(first == second for first, second in self.pairs)

    def count(self, first: str, second: str) -> int:
        return self.pairs.count((first, second))

    @property
    def table(self) -> Floats:
        labels = sorted({label for pair in self.pairs for label in pair})
        return np.array([[self.count(first, second) for second in labels] for first in labels], dtype=float)

    @property
    def kappa(self) -> float | None:
        """None if every answer was the same, since chance alone would then agree."""
        return cohens_kappa(table)[0] if len(table := self.table) > 1 else None

    @property
    def interval(self) -> Interval | None:
        """95%. Without `ADDED_PAIRS`, a few clips that all agreed would give an interval of no width."""
        if (kappa := self.kappa) is None:
            return None
        size = len(table := self.table)
        added = np.where(np.eye(size), ADDED_PAIRS / size, ADDED_PAIRS / (size * (size - 1)))
        middle, error = cohens_kappa(table + added)
        reach = Z_95 * error
        return Interval(max(min(middle - reach, kappa), -1.0), min(max(middle + reach, kappa), 1.0))


@dataclass(frozen=True)
class Label:
    """What one listener made of a clip. "" is a question left open."""

    is_vehicle: bool
    kind: str = ""
    exhaust: str = ""


@dataclass(frozen=True)
class ListenerAgreement:
    """A kind or an exhaust is compared only where both listeners gave one."""

    vehicle: Agreement
    kind: Agreement
    exhaust: Agreement
    n_judged_by_one: int  # exhausts


def compare_listeners(labels: Sequence[tuple[Label, Label]]) -> ListenerAgreement:
    def where_both(pairs: Iterable[tuple[str, str]]) -> Agreement:
        return Agreement(tuple(pair for pair in pairs if all(pair)))

    return ListenerAgreement(
        vehicle=where_both((str(first.is_vehicle), str(second.is_vehicle)) for first, second in labels),
        kind=where_both((first.kind, second.kind) for first, second in labels),
        exhaust=where_both((first.exhaust, second.exhaust) for first, second in labels),
        n_judged_by_one=sum(bool(first.exhaust) != bool(second.exhaust) for first, second in labels),
    )
