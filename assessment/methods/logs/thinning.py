"""A window of a log, thinned for drawing without losing a peak or a trough."""

from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.history import Flags, History, Indices, Series
from assessment.methods.logs.stamps import Span

COLUMNS = 1000


@dataclass(frozen=True, eq=False)
class Trace:
    """Real samples in order of time. Empty if the window has none."""

    series: Series | None
    start_s: Floats
    duration_s: Floats
    level_dba: Floats
    after_gap: Flags  # lift the pen before this point
    thinned: bool


def thin(
    history: History, window: Span | None = None, *, columns: int = COLUMNS, series: Series | None = None
) -> Trace:
    """The highest and the lowest sample in each of `columns` equal parts of the window, or all if they are as few.

    The series is by default the one that shows peaks best.
    """
    if columns < 1:
        raise ValueError(f"A trace needs at least one column, got {columns}.")
    series = series or history.peak_series
    start_s, duration_s, level = values(history, series, slice(None) if window is None else history.rows(window))
    kept = np.arange(len(level)) if len(level) <= 2 * columns else None
    if kept is None:
        shown = window or history.span
        edges_s = np.linspace(max(shown.from_s, history.span.from_s), min(shown.to_s, history.span.to_s), columns + 1)
        firsts = np.unique(np.append(0, np.searchsorted(start_s, edges_s[1:-1])))
        firsts = firsts[firsts < len(level)]
        kept = np.union1d(highest_of_each(level, firsts), highest_of_each(-level, firsts))
    resumes = resumptions(start_s, duration_s, history.gap_s)
    after_gap = np.diff(np.searchsorted(resumes, kept, side="right"), prepend=0) > 0
    return Trace(series, start_s[kept], duration_s[kept], level[kept], after_gap, len(kept) < len(level))


def values(history: History, series: Series | None, rows: slice = slice(None)) -> tuple[Floats, Floats, Floats]:
    """The starts, durations and levels of the samples that have a value in one series."""
    if series not in history.levels:
        return np.empty(0), np.empty(0), np.empty(0)
    level = history.levels[series][rows]
    present = ~np.isnan(level) if np.isnan(level).any() else slice(None)
    return history.start_s[rows][present], history.duration_s[rows][present], level[present]


def resumptions(start_s: Floats, duration_s: Floats, after_s: float) -> Indices:
    """The samples that follow a hole longer than `after_s`."""
    return np.flatnonzero(np.diff(start_s) - duration_s[:-1] > after_s) + 1


def highest_of_each(level: Floats, firsts: Indices) -> Indices:
    """In each block, the first sample at its highest level. `firsts` ascend from 0."""
    highest = np.repeat(np.maximum.reduceat(level, firsts), np.diff(firsts, append=len(level)))
    tops = np.flatnonzero(level == highest)
    return tops[np.searchsorted(tops, firsts)]
