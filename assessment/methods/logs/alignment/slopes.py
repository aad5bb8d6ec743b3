"""What is compared: whether the level is rising or falling, second by second.

A gain that changes, a limiter and another microphone alter how far a level moves, but seldom which way. So each
history becomes a slope from -1 to 1, which is 0 where little happens and NaN where there is no level.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assessment.methods.levels import Floats
from assessment.methods.logs.history import History, Indices, Series
from assessment.methods.logs.stamps import Span

Slopes = NDArray[np.float32]

TICKS_PER_S = 10  # offsets are counted in these
# A slope is smoothed over the first time, less its trend over the second, which is mostly a gain that is recovering.
SMOOTH_S, TREND_S = 0.6, 1.6
STEEP_DB_PER_S = 1.0
# A slope counts not at all, and in full, if the level moves this far within so many seconds.
# A recorder's gain may have flattened it.
LOGGED_RELIEF_DB, HEARD_RELIEF_DB, RELIEF_S = (4.0, 7.0), (2.0, 4.0), 9
# Sound agrees with a log, on balance, where it has this share of the log's slopes. What the log lacks costs nothing,
# since a recorder hears wind and hands that the meter does not.
LEAST_SHARE = 0.36
# The sum of the squared slopes of one passing vehicle, roughly.
EVENT = 6.0
_MARGIN_S, _BRIDGED_S, _PAGE_S = 30, 2.5, 2**14


@dataclass(frozen=True)
class Gain:
    """A model of a recorder's automatic gain or limiter, which falls at once and recovers steadily."""

    threshold_db: float = 0.0  # on the meter
    share: float = 0.0  # of each decibel above that, which it takes off
    recovery_db_per_s: float = 0.0

    def apply(self, level_db: Floats) -> Floats:
        """To a level for each second."""
        recovered_db = np.arange(len(level_db)) * self.recovery_db_per_s
        wanted_db = self.share * (level_db - self.threshold_db).clip(min=0)
        return np.asarray(level_db - np.maximum.accumulate(wanted_db + recovered_db) + recovered_db)


@dataclass(frozen=True, eq=False)
class AudioAndLog:
    """A recording and a log. An offset is the log's time less the recording's."""

    audio: History
    log: History
    gain: Gain = Gain()  # through which the log is passed, to be more like the recording

    def log_slopes(self, first: int, count: int) -> Slopes:
        """Of each whole second."""
        level, known = self.log_levels(first, count)
        return _slopes(self.gain.apply(level), known, _relief(level, LOGGED_RELIEF_DB, per_s=1))

    def log_levels(self, first: int, count: int) -> tuple[Floats, NDArray[np.bool_]]:
        """With a margin at each end, and which of them are known."""
        assert self.log.peak_series
        edges_s = np.arange(first - _MARGIN_S, first + count + _MARGIN_S + 1)
        rows = np.searchsorted(self.log.start_s, edges_s - 1e-6)
        some, sizes = slice(rows[0], rows[-1]), np.diff(rows)
        if not sizes.any():
            return np.zeros(len(sizes)), sizes > 0
        # An instant's level is that at its stamp, and any other is of the time that follows.
        middle_s = self.log.start_s[some] + self.log.duration_s[some] / 2 * (self.log.peak_series != Series.LAF)
        at_s, level = (
            np.add.reduceat(each, rows[:-1][sizes > 0] - rows[0]) / sizes[sizes > 0]
            for each in (middle_s, self.log.levels[self.log.peak_series][some])
        )
        # Seconds are sampled where the log's own levels fall, so that interpolation does not blur them.
        return _resample(at_s, level, np.add(edges_s[:-1], self._phase_s), _BRIDGED_S)

    def audio_slopes(self, first: int, count: int) -> Slopes:
        """As this meter would have logged them: a row for each second, and a column for each tick it might start on."""
        from scipy.ndimage import maximum_filter1d, uniform_filter1d

        audio, series = self.audio, self.log.peak_series
        own = Series.LAEQ if series == Series.LAEQ and Series.LAEQ in audio.levels else audio.peak_series
        assert own
        rows = audio.rows(Span(first - _MARGIN_S, first + count + _MARGIN_S))
        ticks = np.arange((first - _MARGIN_S) * TICKS_PER_S, (first + count + _MARGIN_S) * TICKS_PER_S)
        middle_s = audio.start_s[rows] + audio.duration_s[rows] / 2
        grid_s = ticks.astype(np.float64) / TICKS_PER_S + self._phase_s
        level, known = _resample(middle_s, audio.levels[own][rows], grid_s, max(2.5 * audio.step_s, 0.25))
        step = max(round(self.log.step_s * TICKS_PER_S) - 1, 0) | 1  # odd, to have a middle
        if series == Series.LAFMAX:
            level = maximum_filter1d(level, step)
        elif series == Series.LAEQ:
            level = 10 * np.log10(np.convolve(10 ** (level / 10), np.full(step, 1 / step), "same"))
        level = uniform_filter1d(level, max(TICKS_PER_S - step, 3) | 1)
        return _slopes(level, known, _relief(level, HEARD_RELIEF_DB, per_s=TICKS_PER_S)).reshape(count, TICKS_PER_S)

    @property
    def _phase_s(self) -> float:
        return 0.0 if self.log.peak_series == Series.LAF else 0.5

    def agreement(self, heard: Slopes, first: int, offsets: Indices) -> Slopes:
        """For each second of `audio_slopes(first, ...)`, and each of some offsets in ticks that lie close together."""
        seconds = -(-offsets // TICKS_PER_S)
        logged = self.log_slopes(first + int(seconds.min()), len(heard) + int(np.ptp(seconds)))
        shifted = np.lib.stride_tricks.sliding_window_view(logged, int(np.ptp(seconds)) + 1)
        return agreement(heard[:, -offsets % TICKS_PER_S], shifted[:, seconds - seconds.min()])

    def audio_seconds(self) -> tuple[Indices, Slopes]:
        """Every whole second that has a slope, and that slope."""
        found = [(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.float32))]
        for first in pages_with_samples(self.audio, _PAGE_S):
            slopes = self.audio_slopes(first, _PAGE_S)[:, 0]
            known = np.flatnonzero(~np.isnan(slopes))
            found.append((first + known, slopes[known]))
        return np.concatenate([seconds for seconds, _ in found]), np.concatenate([slopes for _, slopes in found])


def agreement(heard: Slopes, logged: Slopes) -> Slopes:
    """Above 0 where both move alike, below it where the sound does not follow the log, and 0 if either is missing."""
    score = (heard - LEAST_SHARE * logged) * logged
    score[np.isnan(score)] = 0
    return np.asarray(score)


def pages_with_samples(history: History, page_s: int) -> list[int]:
    """The first second of each. Work goes by pages, so that months between two nights cost nothing."""
    firsts, row = [], 0
    while row < len(history):
        firsts.append(int(history.start_s[row] // page_s) * page_s)
        row = int(np.searchsorted(history.start_s, firsts[-1] + page_s))
    return firsts


def _resample(at_s: Floats, level: Floats, grid_s: Floats, bridged_s: float) -> tuple[Floats, NDArray[np.bool_]]:
    """The levels on a grid, and which of them lie between samples that are no more than `bridged_s` apart."""
    at_s, level = at_s[~np.isnan(level)], level[~np.isnan(level)]
    if not len(at_s):
        return np.zeros(len(grid_s)), np.zeros(len(grid_s), dtype=bool)
    apart_s = np.diff(at_s, prepend=-np.inf, append=np.inf)
    return np.interp(grid_s, at_s, level), apart_s[np.searchsorted(at_s, grid_s)] <= bridged_s


def _relief(level: Floats, range_db: tuple[float, float], *, per_s: int) -> Floats:
    """From 0 to 1, with a row for each second."""
    from scipy.ndimage import correlate1d, maximum_filter1d, minimum_filter1d

    smooth = correlate1d(level.reshape(-1, per_s), [0.2, 0.6, 0.2], axis=0)
    moved_db = maximum_filter1d(smooth, RELIEF_S, axis=0) - minimum_filter1d(smooth, RELIEF_S, axis=0)
    return np.asarray(np.interp(moved_db, range_db, (0, 1)))


def _slopes(level: Floats, known: NDArray[np.bool_], relief: Floats) -> Slopes:
    """Without the margins. Each tick's slope is from the levels whole seconds away, as a meter's would be."""
    from scipy.ndimage import correlate1d, minimum_filter1d

    away_s = np.arange(-5, 6)
    near, wide = (np.exp(-0.5 * (away_s / width_s) ** 2) for width_s in (SMOOTH_S, TREND_S))
    kernel = away_s * (near / (near @ away_s**2) - wide / (wide @ away_s**2))
    slopes = np.tanh(correlate1d(level.reshape(relief.shape), kernel, axis=0) / STEEP_DB_PER_S) * relief
    slopes[~minimum_filter1d(known.reshape(relief.shape), 3, axis=0)] = np.nan
    return np.asarray(slopes[_MARGIN_S:-_MARGIN_S].ravel(), dtype=np.float32)
