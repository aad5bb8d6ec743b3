"""A meter's level history, checked and put in order of time. Times are seconds from the first sample."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.methods.levels import Floats
from assessment.methods.logs.stamps import Span, as_periods, holes, joined, past_clock_changes, spread_repeats
from assessment.methods.logs.wall_clock import WallClock
from surveys.vocabulary.meters import LONGEST_FINE_STEP_S
from surveys.vocabulary.periods import Periods

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Name = TypeVar("Name")

# No meter reads outside these, so such a value is a code for "no value".
POSSIBLE_DBA = (-50.0, 200.0)


class Series(StrEnum):
    LAEQ = "laeq"
    LAFMAX = "lafmax"
    LAF = "laf"  # the level at an instant


class Percentile(StrEnum):
    L10 = "l10"
    L50 = "l50"
    L90 = "l90"


@dataclass(frozen=True, eq=False)
class History:
    """Only the samples that have a level. Build one with `of`."""

    start_s: Floats
    duration_s: Floats
    levels: dict[Series, Floats]  # each series that has a value anywhere; NaN where it has none
    percentiles: dict[Percentile, Floats]  # likewise, the meter's own for each sample
    overload: Flags
    span: Span  # of every row, with a level or not
    step_s: float  # the median duration
    gap_s: float  # a hole longer than this is a gap; a shorter one is the stamps' rounding
    overloads: tuple[Span, ...]
    clock: WallClock | None
    reordered: bool  # whether the rows were out of order

    @classmethod
    def of(
        cls,
        start_s: ArrayLike,
        duration_s: ArrayLike,
        *,
        laeq_dba: ArrayLike | None = None,
        lafmax_dba: ArrayLike | None = None,
        laf_dba: ArrayLike | None = None,
        l10_dba: ArrayLike | None = None,
        l50_dba: ArrayLike | None = None,
        l90_dba: ArrayLike | None = None,
        overload: ArrayLike | None = None,
        local_time: ArrayLike | None = None,
    ) -> "History":
        """From columns in file order, with NaN for no level. One value may stand for a whole column.

        `local_time` is the wall clock's datetime64 at the start of each sample, or of the first alone.
        """
        start = np.asarray(start_s, dtype=float).reshape(-1)
        duration = np.broadcast_to(np.asarray(duration_s, dtype=float), start.shape)
        if not (np.isfinite(start).all() and np.isfinite(duration).all() and (duration >= 0).all()):
            raise ValueError("Each sample needs a finite start and a duration of 0 s or more.")
        step_s = float(np.median(duration)) if len(start) else 0.0
        start = past_clock_changes(start, duration)
        reordered = bool((start[1:] < start[:-1]).any())
        order = np.argsort(start, kind="stable") if reordered else slice(None)
        clock = None if local_time is None else WallClock.of(local_time, start, order)
        duration = duration[order]
        start, gap_s = spread_repeats(start[order], duration, step_s)

        levels = _possible({Series.LAEQ: laeq_dba, Series.LAFMAX: lafmax_dba, Series.LAF: laf_dba}, len(start), order)
        own = _possible({Percentile.L10: l10_dba, Percentile.L50: l50_dba, Percentile.L90: l90_dba}, len(start), order)
        has_level = np.zeros(len(start), dtype=bool)
        for level in levels.values():
            has_level |= ~np.isnan(level)
        over = np.broadcast_to(np.asarray(False if overload is None else overload, dtype=bool), start.shape)[order]
        span = Span(float(start[0]), float(start[-1] + duration[-1])) if len(start) else Span(0.0, 0.0)
        overloads = joined(start[over], duration[over], gap_s)
        whole = cls(start, duration, levels, own, over, span, step_s, gap_s, overloads, clock, reordered)
        return whole if has_level.all() else whole._only(has_level)

    def _only(self, rows: Flags) -> "History":
        return replace(
            self,
            start_s=self.start_s[rows],
            duration_s=self.duration_s[rows],
            levels={series: level[rows] for series, level in self.levels.items()},
            percentiles={name: level[rows] for name, level in self.percentiles.items()},
            overload=self.overload[rows],
        )

    def __len__(self) -> int:
        return len(self.start_s)

    @property
    def coarse(self) -> bool:
        return self.step_s > LONGEST_FINE_STEP_S

    @property
    def mean_series(self) -> Series | None:
        """The one that gives LAeq and the percentiles. A mean of maxima is not a mean level."""
        return self._first(Series.LAEQ, Series.LAF)

    @property
    def peak_series(self) -> Series | None:
        """The one that shows peaks best."""
        return self._first(Series.LAFMAX, Series.LAF, Series.LAEQ)

    def _first(self, *wanted: Series) -> Series | None:
        return next((series for series in wanted if series in self.levels), None)

    @cached_property
    def _reached_s(self) -> Floats:
        end_s = self.start_s + self.duration_s
        return np.maximum.accumulate(end_s, out=end_s)

    @cached_property
    def gaps(self) -> tuple[Span, ...]:
        """Where stamps are missing, or rows have no level."""
        from_s, to_s = holes(self.start_s, self._reached_s, self.span, self.gap_s)
        return tuple(map(Span, from_s.tolist(), to_s.tolist()))

    @property
    def covered(self) -> Periods:
        """Its span, less its gaps."""
        return as_periods([self.span]).without(as_periods(self.gaps))

    def rows(self, window: Span) -> slice:
        """The samples that overlap a window, by over a microsecond."""
        first = int(np.searchsorted(self._reached_s, window.from_s + 1e-6))
        return slice(first, max(first, int(np.searchsorted(self.start_s, window.to_s - 1e-6))))

    def overloaded_in(self, window: Span) -> bool:
        """Also by a row that has no level."""
        first = bisect_right(self.overloads, window.from_s + 1e-6, key=lambda span: span.to_s)
        return first < len(self.overloads) and self.overloads[first].from_s < window.to_s - 1e-6

    def seconds_in(self, window: Span) -> Floats:
        """For each of `rows`, the time that it spends inside the window."""
        start_s, duration_s = self.start_s[self.rows(window)], self.duration_s[self.rows(window)]
        outside_s = (window.from_s - start_s).clip(min=0) + (start_s + duration_s - window.to_s).clip(min=0)
        return np.asarray((duration_s - outside_s).clip(min=0))


def _possible(given: dict[Name, ArrayLike | None], length: int, order: Indices | slice) -> dict[Name, Floats]:
    """The columns that have a level anywhere, in order of time, and with NaN for the codes."""
    levels = {}
    for name, column in given.items():
        if column is not None:
            level = np.broadcast_to(np.asarray(column, dtype=float), length)[order]
            if (possible := (level > POSSIBLE_DBA[0]) & (level < POSSIBLE_DBA[1])).any():
                levels[name] = level if possible.all() else np.where(possible, level, np.nan)
    return levels
