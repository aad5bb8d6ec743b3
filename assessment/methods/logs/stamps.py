"""Stamps that repeat, go back or skip, and the spans that they cover."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from surveys.vocabulary.periods import HOUR_S, Periods

# How far a step back may differ from an hour, and be the end of summer time.
CLOCK_CHANGE_TOLERANCE_S = 60.0


@dataclass(frozen=True)
class Span:
    from_s: float
    to_s: float

    @property
    def seconds(self) -> float:
        return self.to_s - self.from_s


def as_periods(spans: Iterable[Span]) -> Periods:
    return Periods.of([(span.from_s, span.to_s) for span in spans])


def past_clock_changes(start_s: Floats, duration_s: Floats) -> Floats:
    """Where the stamps go back an hour, carry on counting. Sorting would shuffle two hours together.

    In hourly rows, that is a stamp which repeats.
    """
    back = np.flatnonzero(start_s[1:] <= start_s[:-1])
    lost_s = start_s[back] + duration_s[back] - start_s[back + 1]
    changes = back[np.abs(lost_s - HOUR_S) <= CLOCK_CHANGE_TOLERANCE_S]
    # So many are a log with its newest row first, or with each stamp twice.
    if not len(changes) or max(int(np.count_nonzero(start_s[1:] < start_s[:-1])), len(changes)) > len(start_s) / 4:
        return start_s
    return np.asarray(start_s + HOUR_S * np.bincount(changes + 1, minlength=len(start_s)).cumsum())


def spread_repeats(start_s: Floats, duration_s: Floats, step_s: float) -> tuple[Floats, float]:
    """Lay the samples that share a stamp end to end, squeezed if they would pass the next. Also gives `gap_s`."""
    is_new = np.append(True, start_s[1:] > start_s[:-1])
    if is_new.all():
        return start_s, step_s / 2
    first, which = np.flatnonzero(is_new), is_new.cumsum() - 1
    before_s = duration_s.cumsum() - duration_s
    needed_s, room_s = np.add.reduceat(duration_s, first), np.diff(start_s[first], append=np.inf)
    squeeze = np.divide(room_s, needed_s, out=np.ones(len(first)), where=needed_s > room_s)
    stamp_step_s = float(np.median(room_s[:-1])) if len(first) > 1 else step_s
    # A stamp that repeats was rounded, and rounding can skip one too. That needs stamps of about a second.
    rounding_s = min(stamp_step_s, 1.0) if stamp_step_s <= 1.5 * max(step_s, 1.0) else stamp_step_s / 2
    return start_s + (before_s - before_s[first][which]) * squeeze[which], step_s / 2 + rounding_s


def holes(start_s: Floats, reached_s: Floats, span: Span, longer_than_s: float) -> tuple[Floats, Floats]:
    if not len(start_s):
        from_s, to_s = np.array([span.from_s]), np.array([span.to_s])
    else:
        before = np.flatnonzero(start_s[1:] - reached_s[:-1] > longer_than_s)
        from_s, to_s = (
            np.r_[span.from_s, reached_s[before], reached_s[-1]],
            np.r_[start_s[0], start_s[before + 1], span.to_s],
        )
    wide = to_s - from_s > longer_than_s
    return from_s[wide], to_s[wide]


def joined(start_s: Floats, duration_s: Floats, gap_s: float) -> tuple[Span, ...]:
    """Samples as spans, with those that touch made one."""
    if not len(start_s):
        return ()
    reached_s = np.maximum.accumulate(start_s + duration_s)
    whole = Span(float(start_s[0]), float(reached_s[-1]))
    stops, resumes = holes(start_s, reached_s, whole, gap_s)
    return tuple(map(Span, [whole.from_s, *resumes.tolist()], [*stops.tolist(), whole.to_s]))
