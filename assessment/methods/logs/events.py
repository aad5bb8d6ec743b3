"""The sounds in a log that may be vehicles, with no review. Every rule is the project's own."""

from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.detection import NEAR_S, REACH_S, DetectedPassby, Detection, PeakFlag
from assessment.methods.logs.history import Flags, History, Series
from assessment.methods.logs.peaks import DIP_DB
from assessment.methods.logs.stamps import Span, as_periods
from assessment.methods.logs.thinning import values
from surveys.vocabulary.periods import Periods

# In shorter steps than this one vehicle often shows in two, so a step must be above its neighbors.
SEPARATE_STEP_S = 30.0
# It must also be this far above the quietest tenth of the log, or else reach the second level.
ABOVE_BACKGROUND_DB, NEVER_BACKGROUND_DBA = 10.0, 60.0
# A loud vehicle overloads in bursts. One this near a peak or another burst, with no dip between, is of the same sound.
SAME_SOUND_S, SAME_SOUND_DB = 5.0, 20.0


@dataclass(frozen=True, eq=False)
class LogEvents:
    """In order of time, in seconds from the log's start, with levels as measured."""

    offset_s: Floats
    level_dba: Floats  # of an overloaded one, the least that it can have been
    overloaded: Flags
    logged: Periods  # the time in which one would have been recorded

    @property
    def offset_ms(self) -> Floats:
        return np.round(1000 * self.offset_s)


def find_events(history: History, detection: Detection) -> LogEvents | None:
    """A fine log's peaks, less those too brief for a vehicle, or a coarse log's maxima. None if it has neither."""
    if history.peak_series is None or (history.coarse and history.peak_series != Series.LAFMAX):
        return None
    overloads = as_periods(history.overloads)
    if detection.passbys is None:
        offset_s, level_dba = _loudest_of_steps(history)
        before_s = after_s = history.step_s / 4
    else:
        kept = (
            each for each in detection.passbys if PeakFlag.BRIEF not in each.flags or PeakFlag.OVERLOAD in each.flags
        )
        offset_s, level_dba = np.fromiter(((each.offset_s, each.lmax_dba) for each in kept), (float, 2)).T
        before_s, after_s = NEAR_S, history.step_s + NEAR_S
    overloaded = np.zeros(len(offset_s), dtype=bool)
    # A meter that writes "OVER" in place of the level heard more than any level that it did write.
    highest_dba = float(np.nanmax(history.levels[history.peak_series]))
    unwritten = as_periods(history.gaps)
    level_dba = level_dba.copy()
    alone: list[tuple[float, float]] = []
    firsts = np.searchsorted(offset_s, overloads.start_s - after_s, side="right")
    for first, last, span in zip(
        firsts, np.searchsorted(offset_s, overloads.end_s + before_s), overloads.pairs, strict=True
    ):
        written = level_dba[:0] if unwritten.contains(span.mean(keepdims=True))[0] else _levels_in(history, Span(*span))
        least_dba = written.max() if len(written) else highest_dba
        burst = span[0], least_dba
        if first == last and not history.coarse:
            for row in range(max(first - 1, 0), min(first + 1, len(offset_s))):
                if _is_same_sound(history, (offset_s[row], level_dba[row]), burst):
                    first, last = row, row + 1
                    break
        if first < last:
            overloaded[first:last] = True
            top = first + level_dba[first:last].argmax()
            level_dba[top] = max(level_dba[top], least_dba)
        elif alone and not history.coarse and _is_same_sound(history, alone[-1], burst):
            alone[-1] = max(alone[-1], burst, key=lambda each: each[1])
        else:
            alone.append(burst)
    more_s, more_dba = np.reshape(alone, (-1, 2)).T
    order = np.argsort(offset_s := np.append(offset_s, more_s), kind="stable")
    return LogEvents(
        offset_s=offset_s[order],
        level_dba=np.append(level_dba, more_dba)[order],
        overloaded=np.append(overloaded, np.ones(len(alone), dtype=bool))[order],
        logged=as_periods([history.span]).without(unwritten.without(overloads)),
    )


def overload_as_peak(history: History, at_s: float, level_dba: float) -> DetectedPassby:
    """An overload with no peak near it, so that it can be reviewed like one. Its top is unknown, so it is poor."""
    sides = Span(at_s - REACH_S, at_s), Span(at_s, at_s + REACH_S)
    before_dba, after_dba = (float(_levels_in(history, side).min(initial=level_dba)) for side in sides)
    return DetectedPassby(at_s, level_dba, before_dba, after_dba, 0, frozenset({PeakFlag.OVERLOAD}))


def _is_same_sound(history: History, one: tuple[float, float], other: tuple[float, float]) -> bool:
    """Each is a time and a level."""
    (from_s, to_s), (lower_dba, higher_dba) = (sorted(pair) for pair in zip(one, other, strict=True))
    if to_s - from_s > SAME_SOUND_S or higher_dba - lower_dba > SAME_SOUND_DB:
        return False
    return bool((_levels_in(history, Span(from_s, to_s)) > lower_dba - DIP_DB[1]).all())


def _loudest_of_steps(history: History) -> tuple[Floats, Floats]:
    """Each is placed in the middle of its step."""
    start_s, duration_s, level = values(history, Series.LAFMAX)
    middle_s = start_s + duration_s / 2
    if history.step_s >= SEPARATE_STEP_S:
        return middle_s, level
    is_top = np.append(True, level[1:] > level[:-1]) & np.append(level[:-1] >= level[1:], True)
    is_top &= level >= min(np.quantile(level, 0.1) + ABOVE_BACKGROUND_DB, NEVER_BACKGROUND_DBA)
    return middle_s[is_top], level[is_top]


def _levels_in(history: History, window: Span) -> Floats:
    assert history.peak_series is not None
    level = history.levels[history.peak_series][history.rows(window)]
    return np.asarray(level[~np.isnan(level)])
