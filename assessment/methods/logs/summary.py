"""A log overall, by clock hour, and as day-night levels."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from enum import StrEnum

import numpy as np

from assessment.methods.levels import energy_mean
from assessment.methods.logs.descriptors import Descriptors, describe, weighed_levels
from assessment.methods.logs.history import History
from assessment.methods.logs.stamps import Span
from assessment.methods.logs.wall_clock import WallClock

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
DAYTIME_FROM, NIGHT_FROM = time(7), time(22)
DAYTIME_HOURS, NIGHT_HOURS, NIGHT_PENALTY_DB = 15.0, 9.0, 10.0
# Lden's day, evening and night: when each begins, its hours, and its penalty in dB. Lnight is of the last.
LDEN_PARTS = ((time(7), 12.0, 0.0), (time(19), 4.0, 5.0), (time(23), 8.0, 10.0))
# The project's own: a day is whole if this much of its daytime and of its night has a level.
WHOLE_DAY = 0.95


class LogCaveat(StrEnum):
    NO_LEVELS = "no sample has a level"
    MAXIMA_ONLY = "only LAFmax, so no LAeq and no percentiles"
    NO_MAXIMA = "no LAFmax, so the highest level understates the maximum"
    COARSE = "steps above 1 s, so the percentiles are of short averages"
    OWN_PERCENTILES = "the percentiles are means of the meter's own"
    NO_PERCENTILES = "long averages, so no percentiles"
    GAPS = "gaps"
    OVERLOADS = "overloads"
    REORDERED = "the rows were out of order"


@dataclass(frozen=True)
class Hour:
    start: datetime  # local; the hour that repeats at the end of summer time comes twice
    window: Span
    levels: Descriptors

    @property
    def is_daytime(self) -> bool:
        return DAYTIME_FROM <= self.start.time() < NIGHT_FROM

    @property
    def coverage(self) -> float:
        """The share of the hour behind its LAeq."""
        return min(self.levels.seconds / HOUR.total_seconds(), 1.0)


@dataclass(frozen=True)
class Day:
    start: datetime  # local
    daytime_dba: float
    night_dba: float  # without the penalty
    ldn_dba: float
    lden_dba: float | None  # None if a gap takes too much of the evening, or of Lden's shorter day or night
    hours: float = 24.0  # 23 or 25 where the clocks change


@dataclass(frozen=True)
class LogSummary:
    overall: Descriptors
    hours: tuple[Hour, ...]  # those that have a sample; none without local time
    days: tuple[Day, ...]  # the whole ones
    ldn_dba: float | None  # the energy mean of the days
    lden_dba: float | None  # likewise
    lnight_dba: float | None  # 23:00 to 07:00. It needs one whole night, and no daytime
    gaps: tuple[Span, ...]
    overloads: tuple[Span, ...]
    caveats: frozenset[LogCaveat]


def summarize(history: History) -> LogSummary:
    overall = describe(history)
    hours = tuple(_hours(history, history.clock)) if history.clock else ()
    days = _days(history, hours)
    from_samples = overall.l50_dba is not None and not overall.own_percentiles
    applies = {
        LogCaveat.NO_LEVELS: not len(history),
        LogCaveat.MAXIMA_ONLY: len(history) and history.mean_series is None,
        LogCaveat.NO_MAXIMA: len(history) and overall.lmax_dba is None,
        LogCaveat.COARSE: history.coarse and from_samples,
        LogCaveat.OWN_PERCENTILES: overall.own_percentiles,
        LogCaveat.NO_PERCENTILES: overall.laeq_dba is not None and not (from_samples or overall.own_percentiles),
        LogCaveat.GAPS: history.gaps,
        LogCaveat.OVERLOADS: history.overloads,
        LogCaveat.REORDERED: history.reordered,
    }
    return LogSummary(
        overall=overall,
        hours=hours,
        days=days,
        ldn_dba=_mean([(day.ldn_dba, day.hours) for day in days]),
        lden_dba=_mean([(day.lden_dba, day.hours) for day in days]),
        lnight_dba=_lnight(history, hours, days),
        gaps=history.gaps,
        overloads=history.overloads,
        caveats=frozenset(caveat for caveat, met in applies.items() if met),
    )


def _hours(history: History, clock: WallClock) -> Iterator[Hour]:
    for stretch in clock.stretches:
        at_s = stretch.span.from_s
        # Each turn goes to the next sample, so a gap of years costs nothing.
        while at_s < stretch.span.to_s and len(ahead_s := history.start_s[history.rows(Span(at_s, stretch.span.to_s))]):
            start = stretch.local(max(at_s, ahead_s[0]) + 1e-5).replace(minute=0, second=0, microsecond=0)
            window = stretch.window(start, start + HOUR)
            yield Hour(start, window, describe(history, window))
            at_s = window.to_s


def _days(history: History, hours: tuple[Hour, ...]) -> tuple[Day, ...]:
    if history.mean_series is None or (clock := history.clock) is None:
        return ()
    midnights = sorted({hour.start.replace(hour=0) for hour in hours})

    def whole_days(begins: time) -> tuple[Day, ...]:
        starts = (datetime.combine(midnight, begins) for midnight in midnights)
        return tuple(day for start in starts if (day := _day(history, clock, start)))

    # A week logged from noon to noon has seven whole days, but only six of the calendar's.
    calendar, own = whole_days(time(0)), whole_days(clock.local(float(history.start_s[0])).time())
    return own if len(own) > len(calendar) else calendar


def _day(history: History, clock: WallClock, start: datetime) -> Day | None:
    """The 24 clock hours from `start`, or None unless they are whole."""
    daytime = _part_of_day(history, clock, start, DAYTIME_FROM, DAYTIME_HOURS)
    night = _part_of_day(history, clock, start, NIGHT_FROM, NIGHT_HOURS)
    if daytime is None or night is None:
        return None
    (daytime_dba, daytime_hours), (night_dba, night_hours) = daytime, night
    ldn = energy_mean([daytime_dba, night_dba + NIGHT_PENALTY_DB], [daytime_hours, night_hours])
    parts = [
        (part[0] + penalty_db, part[1])
        for begins, hours, penalty_db in LDEN_PARTS
        if (part := _part_of_day(history, clock, start, begins, hours))
    ]
    lden = _mean(parts) if len(parts) == len(LDEN_PARTS) else None
    return Day(start, daytime_dba, night_dba, ldn, lden, daytime_hours + night_hours)


def _part_of_day(
    history: History, clock: WallClock, start: datetime, begins: time, hours: float
) -> tuple[float, float] | None:
    """The LAeq of some of the 24 clock hours from `start`, with the hours that really passed. None unless whole."""
    firsts = [datetime.combine(start.date() + offset * DAY, begins) for offset in (-1, 0, 1)]
    windows = [
        window
        for first in firsts
        for window in clock.windows(max(first, start), min(first + hours * HOUR, start + DAY))
    ]
    parts = [weighed_levels(history, window) for window in windows]
    covered_s = math.fsum(weight_s.sum() for _, weight_s in parts)
    whole_s = sum(window.seconds for window in windows)
    if not covered_s or covered_s < WHOLE_DAY * whole_s:
        return None
    levels, weights_s = map(np.concatenate, zip(*parts, strict=True))
    return energy_mean(levels, weights_s), whole_s / HOUR.total_seconds()


def _lnight(history: History, hours: tuple[Hour, ...], days: tuple[Day, ...]) -> float | None:
    """Every night's samples count, but each hour of the clock weighs the same, so part of a night skews nothing."""
    begins, length, _ = LDEN_PARTS[-1]
    at_night = [hour for hour in hours if (hour.start.hour - begins.hour) % 24 < length]
    noons = sorted({(hour.start - DAY / 2).replace(hour=12) for hour in at_night})
    clock = history.clock
    if not (days or (clock and any(_part_of_day(history, clock, noon, begins, length) for noon in noons))):
        return None
    by_clock = defaultdict(list)
    for hour in at_night:
        by_clock[hour.start.hour].append((hour.levels.laeq_dba, hour.levels.seconds))
    return _mean([(_mean(levels), 1.0) for levels in by_clock.values()])


def _mean(weighed: Sequence[tuple[float | None, float]]) -> float | None:
    """The energy mean of those levels that are known, each with its weight."""
    known = [(level, weight) for level, weight in weighed if level is not None]
    return energy_mean(*np.transpose(known)) if known else None
