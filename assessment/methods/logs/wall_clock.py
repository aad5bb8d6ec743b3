"""Local time against a log's own seconds. The two part where summer time begins or ends."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.methods.levels import Floats
from assessment.methods.logs.stamps import Span

# Summer time moves a clock by at least half an hour. A smaller jump is in the stamps.
CLOCK_CHANGE_S = 1500.0


@dataclass(frozen=True)
class Stretch:
    """A part of a log with no clock change."""

    span: Span
    zero: datetime  # what this setting of the clock would have read at 0 s

    def local(self, at_s: float) -> datetime:
        return self.zero + timedelta(seconds=at_s)

    def window(self, start: datetime, end: datetime) -> Span:
        """The part between two local times. Its length is 0 or less if there is none."""
        from_s, to_s = ((moment - self.zero).total_seconds() for moment in (start, end))
        return Span(max(from_s, self.span.from_s), min(to_s, self.span.to_s))


@dataclass(frozen=True)
class WallClock:
    stretches: tuple[Stretch, ...]  # between them they cover all time

    @classmethod
    def of(cls, local_time: ArrayLike, start_s: Floats, order: NDArray[np.intp] | slice) -> "WallClock | None":
        """`order` sorts the samples. None if there are none."""
        local = np.asarray(local_time, dtype="datetime64[us]").reshape(-1)
        if not len(start_s):
            return None
        if len(local) not in (1, len(start_s)) or np.isnat(local).any():
            raise ValueError("Give a local time for every sample, or for the first alone.")
        local, start_s = (local[order], start_s[order]) if len(local) > 1 else (local, start_s[:1])
        ahead_s = (local - local[0]) / np.timedelta64(1, "s") - start_s
        changes = np.flatnonzero(np.abs(np.diff(ahead_s)) > CLOCK_CHANGE_S) + 1
        edges_s = [-math.inf, *start_s[changes].tolist(), math.inf]
        zeros = [local[row].item() - timedelta(seconds=float(start_s[row])) for row in (0, *changes)]
        return cls(tuple(map(Stretch, map(Span, edges_s, edges_s[1:]), zeros)))

    def local(self, at_s: float) -> datetime:
        return next(stretch for stretch in self.stretches if at_s < stretch.span.to_s).local(at_s)

    def windows(self, start: datetime, end: datetime) -> Iterator[Span]:
        """When the clock read from `start` up to `end`."""
        return (window for stretch in self.stretches if (window := stretch.window(start, end)).seconds > 0)
