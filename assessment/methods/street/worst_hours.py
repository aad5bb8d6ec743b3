"""The hours of the week in which the loud vehicles cluster, if chance would seldom give so strong a cluster.

A scan statistic (M. Kulldorff, "A spatial scan statistic", 1997) over the same hours on a run of days. Its null is the
project's own: see docs/methods/street.md, "The worst hours".
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from assessment.methods.levels import Floats
from assessment.methods.street.hours import HOURS_IN_WEEK, Hours, Indices
from assessment.methods.street.rates import Rate
from surveys.vocabulary.periods import Flags

LONGEST_HOURS = 12
MOST_OF_THE_TIME = 2 / 3
LEAST_WATCHED_HOURS = 0.5
FEWEST_LOUD = 5
TRIALS = 199
# Under the 5% that is promised, because laps of the block give rarer, larger bunches than the trials do.
MOST_CHANCE = 0.02


@dataclass(frozen=True)
class WorstHours:
    days: tuple[int, ...]  # on which the hours begin, in the order of their run. Monday is 0
    from_hour: int
    to_hour: int  # from 0 to 23, and on the next day if it is not above `from_hour`
    share_of_loud: float
    share_of_time: float
    rate: Rate  # in those hours, which were chosen for being high

    @property
    def week_hours(self) -> Indices:
        length = (self.to_hour - self.from_hour) % 24
        hours = np.add.outer(24 * np.array(self.days), self.from_hour + np.arange(length))
        return np.asarray(hours.ravel() % HOURS_IN_WEEK)


def find_worst_hours(hours: Hours) -> WorstHours | None:
    total = float(hours.loud.sum())
    if total < FEWEST_LOUD:
        return None
    watched = hours.by_week_hour(hours.watched)
    windows, cells = _windows_within(watched)
    if not len(windows):
        return None
    shares = _sums(cells, watched) / watched.sum()
    scores = _likelihood_ratio(_sums(cells, hours.by_week_hour(hours.loud)), total, shares)
    best = int(scores.argmax())
    if not _beats_chance(scores[best] / hours.clumping, hours, cells, shares):
        return None
    first_day, days, from_hour, length = windows[best].tolist()
    starts = ((first_day + np.arange(days)) % 7).tolist()
    seen = cells[best] * watched > 0
    inside = hours.where(cells[best][hours.of_week])
    rate = inside.rate()
    assert rate is not None
    return WorstHours(
        days=tuple(day for day in starts if np.roll(seen, -24 * day - from_hour)[:length].any()),
        from_hour=from_hour,
        to_hour=(from_hour + length) % 24,
        share_of_loud=rate.count / total,
        share_of_time=float(shares[best]),
        rate=rate,
    )


@cache
def _every_window() -> tuple[Indices, Flags]:
    """Each one's first day, days, first hour and hours, the smallest first, and which hours of the week it holds."""
    runs = [(first, days) for days in range(1, 8) for first in range(7 if days < 7 else 1)]
    windows = np.array([(*run, hour, n) for run in runs for n in range(1, LONGEST_HOURS + 1) for hour in range(24)])
    first_day, days, from_hour, length = windows.T.astype(np.int16)
    week = np.arange(HOURS_IN_WEEK, dtype=np.int16)
    day, hour = np.divmod((week - week[:, None]) % HOURS_IN_WEEK, 24)  # since each hour at which one may start
    start = 24 * first_day + from_hour
    return windows, (day[start] < days[:, None]) & (hour[start] < length[:, None])


def _windows_within(watched: Floats) -> tuple[Indices, Flags]:
    """Those that differ in what they hold of the time watched. Of several alike, the smallest stands for all."""
    windows, cells = _every_window()
    held = np.ascontiguousarray(np.packbits(cells[:, watched > 0], axis=1))
    distinct = np.sort(np.unique(held.view(f"V{held.shape[1]}").ravel(), return_index=True)[1])
    time = _sums(cells[distinct], watched)
    kept = distinct[(time >= LEAST_WATCHED_HOURS) & (time <= MOST_OF_THE_TIME * watched.sum())]
    return windows[kept], cells[kept]


def _sums(cells: Flags, by_week_hour: Floats) -> Floats:
    """In each window. Unlike `@`, it makes no copy of the cells as floats."""
    return np.asarray(np.einsum("wh,h->w", cells, by_week_hour))


def _likelihood_ratio(inside: NDArray[np.floating], total: float, shares: NDArray[np.floating]) -> Floats:
    """Its logarithm, for a higher rate inside each window than outside it."""
    expected, outside = total * shares, total - inside
    ratio = inside * np.log(np.maximum(inside, expected) / expected)
    ratio += outside * np.log(np.clip(outside / (total - expected), 1e-30, 1))
    return np.asarray(ratio)


def _beats_chance(score: float, hours: Hours, cells: Flags, shares: Floats) -> bool:
    """Against traffic that is even within each daytime and each night, while their rates change places at random.

    So one bad night is no cluster, and the same hours on that night and others can be.
    """
    part = np.unique(2 * hours.day.astype(int) + hours.at_night, return_inverse=True)[1]
    exposure = np.zeros((part.max() + 1, HOURS_IN_WEEK))
    np.add.at(exposure, (part, hours.of_week), hours.watched)
    time = exposure.sum(axis=1)
    long = time >= np.average(time, weights=time) / 4  # the rate of a short part says too little
    rates = np.full((TRIALS, len(time)), hours.loud.sum() / time.sum())
    random = np.random.default_rng(0)
    if (measured := (np.bincount(part, hours.loud) / time)[long]).any():
        rates[:, long] = random.permuted(np.tile(measured, (TRIALS, 1)), axis=1)
    chances = rates @ exposure
    total = max(round(hours.loud.sum() / hours.clumping), 1)
    counts = random.multinomial(total, chances / chances.sum(axis=1, keepdims=True)).astype(np.float32)
    members, as_strong = cells.astype(np.float32).T, 0
    for some in np.array_split(counts, 10):  # most streets with no cluster need only the first few
        trials = _likelihood_ratio(some @ members, total, shares.astype(np.float32)).max(axis=1)
        as_strong += int(np.count_nonzero(trials >= score * (1 - 1e-4)))
        if (as_strong + 1) / (TRIALS + 1) > MOST_CHANCE:
            return False
    return True
