"""Each row's time as the meter's clock showed it, and that clock against a time zone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial

import numpy as np

from surveys.readers.arrays import map_blocks, shrink_if_constant
from surveys.readers.cells import Bools, Floats, Ints
from surveys.readers.dates import stated_days, stated_moment
from surveys.readers.durations import parse_seconds, seconds_per_unit
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import matches_pattern
from surveys.readers.logs.plan import Plan
from surveys.readers.logs.words import matches_log_pattern
from surveys.readers.notes import Note
from surveys.readers.quantities import read_numbers
from surveys.readers.stamps import DAY, EPOCH, NONE, SECOND, Stamps, read_stamps
from surveys.readers.times import NOT_A_TIME, read_times
from surveys.vocabulary.periods import HOUR_S

LONGEST_LOG_S = 10 * 366 * 86_400
NO_TIMES = "The samples have no times. Add a column with each sample’s time, or with its length in seconds."
_CELLS_JUDGED = 200
_UNIX_MILLISECONDS = 1e12


@dataclass(frozen=True, eq=False)
class Clock:
    """Microseconds since 1970 on the meter's clock, or in UTC where the stamps give their offset from it."""

    times: Ints
    dated: bool
    offset: timedelta | None = None
    stamped: bool = False  # whether the rows give times of day
    stated_s: Floats | None = None  # each sample's length, where the file gives it

    def moment(self, time: float, zone: tzinfo) -> datetime:
        read = EPOCH + timedelta(microseconds=time)
        return read.replace(tzinfo=zone if self.offset is None else UTC)


def read_clock(plan: Plan, has_level: Bools, findings: Findings) -> Clock:
    """Of the samples' starts if the file gives them, and else of their ends."""
    stamped = bool(plan.headings("time", "end_time"))
    stated_s = None
    if "duration" in plan.columns and len(plan.headings("time", "end_time")) < 2:
        stated_s = _seconds(plan.columns["duration"], None if stamped else has_level, findings)
    if not stamped:
        return _counted(plan, stated_s, findings)
    if "time" not in plan.columns:
        return replace(_stamped(plan.headings("end_time", "end_date", "date"), findings), stated_s=stated_s)
    starts = _stamped(plan.headings("time", "date"), findings)
    if "end_time" in plan.columns:
        stated_s = _until_the_ends(plan, starts, findings)
    return replace(starts, stated_s=stated_s)


def _first_stamps(headings: Sequence[str], findings: Findings) -> list[Stamps]:
    return [read_stamps(findings.table[heading].take(slice(_CELLS_JUDGED))) for heading in headings]


def _have_dates(firsts: Sequence[Stamps]) -> bool:
    return any((stamps.day != NONE).any() or stamps.unordered.any() for stamps in firsts)


def _stamped(headings: Sequence[str], findings: Findings) -> Clock:
    firsts = _first_stamps(headings, findings)
    dated = _have_dates(firsts) or bool((stated_days(findings) != NONE).any())
    likely = partial(_likely_orders, findings)
    times = read_times(findings, headings, "UTC", by_hand=False, undated=NONE if dated else 0, likely_orders=likely)
    findings.reject((times.moments == NOT_A_TIME) & ~findings.bad, headings[0], "This sample has no time. Add it.")
    offsets = [0] if matches_pattern(headings[0], "utc") else firsts[0].offset[firsts[0].offset != NONE][:1].tolist()
    return Clock(times.moments, dated, timedelta(minutes=offsets[0]) if offsets else None, stamped=True)


def _until_the_ends(plan: Plan, starts: Clock, findings: Findings) -> Floats:
    headings = plan.headings("end_time", "end_date")
    dated = _have_dates(_first_stamps(headings, findings))
    # An end with no date borrows its start's, which may be the day before.
    ends = _stamped(headings if dated else [*headings, *plan.headings("time", "date")], findings)

    def seconds(start: Ints, end: Ints, bad: Bools) -> Floats:
        between = np.where(bad, 0, end - start)
        return np.where(dated & (between > 0) & (between <= 31 * DAY), between, between % DAY) / SECOND

    return shrink_if_constant(map_blocks(seconds, starts.times, ends.times, findings.bad))


def _likely_orders(findings: Findings, stamps: Stamps, heading: str) -> list[str]:
    """Those in which the days follow on from each other. Only those who put the day first write dots."""
    dates = stamps.unordered_dates()
    jumps = {order: _days_jumped(dates.days(order)) for order in dates.plausible_orders()}
    orders = [order for order, jump in jumps.items() if jump == min(jumps.values())]
    first = findings.table[heading][int(np.argmax(stamps.unordered > 0))]
    return ["dmy"] if "dmy" in orders and re.match(r"\s*\d+\.\d+\.", first) else orders


def _days_jumped(days: Ints) -> tuple[int, int]:
    return int(np.count_nonzero(days == NONE)), int(np.abs(np.diff(days[days != NONE].astype(np.int64))).sum())


def _seconds(heading: str, needed: Bools | None, findings: Findings) -> Floats:
    """A column of lengths of time. A row that is not `needed` may lack one, and gets 0."""
    factor = seconds_per_unit(heading) or 1.0
    seconds = read_numbers(findings.table[heading], partial(parse_seconds, bare_factor=factor), bare_factor=factor)
    usable = (seconds >= 0) & (seconds < 4 * _UNIX_MILLISECONDS)
    if needed is not None:
        findings.reject(~usable & needed, heading, lambda text: f"{quoted(text)} is not a time in seconds. Correct it.")
    return shrink_if_constant(np.where(usable, seconds, 0.0))


def _counted(plan: Plan, stated_s: Floats | None, findings: Findings) -> Clock:
    """The clock of a log that gives only the time gone by, each sample's length, or just its own start and end."""
    if "elapsed" in plan.columns:
        heading = plan.columns["elapsed"]
        gone_s = _seconds(heading, np.ones(len(findings.table), dtype=bool), findings)
        if np.median(gone_s) * 1000 ** (seconds_per_unit(heading) == 0.001) > _UNIX_MILLISECONDS:
            unix_s = gone_s / 1000 if np.median(gone_s) > _UNIX_MILLISECONDS else gone_s
            return Clock(_microseconds(unix_s), True, timedelta(), stated_s=stated_s)
        if findings.table[heading][0].count(":") == 1:  # minutes and seconds begin again each hour
            gone_s = gone_s + HOUR_S * np.cumsum((np.diff(gone_s, prepend=0) < -HOUR_S / 2) & ~findings.bad)
    else:
        stated_s = np.full(len(findings.table), _titled_step(plan, findings)) if stated_s is None else stated_s
        gone_s = np.cumsum(stated_s) - stated_s
    if (start := stated_moment(findings, "start")) is not None:
        findings.note(Note.START_IN_TITLE)
    return Clock(_microseconds(gone_s) + (start or 0), start is not None, stated_s=stated_s)


def step_in_titles(titles: Sequence[str]) -> float | None:
    """As in "Sample interval: 1 s". A bare number has no unit to go by."""
    for line in titles:
        label, *value = re.split(r"[:=\t]", line, maxsplit=1)
        if value and matches_log_pattern(label, "step"):
            seconds = parse_seconds(" ".join(value[0].strip(":\t ").split()), seconds_per_unit(label) or 0)
            if 0 < seconds <= 86_400:
                return seconds
    return None


def _titled_step(plan: Plan, findings: Findings) -> float:
    """Of levels that stand alone."""
    count, step_s = len(findings.table), step_in_titles(plan.titles)
    start, end = (stated_moment(findings, fact) for fact in ("start", "end"))
    if start is None or end is None or end == start or end < start - DAY:
        if step_s is None:
            findings.refuse(NO_TIMES)
        return step_s or 1.0
    span_s = (end - start + DAY * (end < start)) / SECOND
    # The end may be that of the last sample, or its stamp. A meter's step is a round number.
    spread_s = next((s for n in (count, count - 1) if n and float(f"{(s := span_s / n):.2g}") == round(s, 9)), None)
    spread_s = spread_s or span_s / count
    if step_s is None:
        findings.note(Note.STEP_FROM_TITLES, seconds=spread_s)
        return spread_s
    if abs(step_s * count - span_s) <= max(2 * step_s, 0.01 * span_s):
        return step_s
    text = (
        f"The file’s {count:,} samples of {step_s:g} s do not add up to the {span_s:g} s between its start and its end."
    )
    options = {
        "stated": f"{step_s:g} s, as the file says",
        "spread": f"{spread_s:.3g} s, which fits the start and the end",
    }
    return spread_s if findings.decide("step", f"{text} How long is each sample?", options) == "spread" else step_s


def _microseconds(seconds: Floats) -> Ints:
    return np.asarray(np.rint(seconds.clip(max=20 * LONGEST_LOG_S) * SECOND), dtype=np.int64)


def close_skipped_hours(stamps_s: Floats, first: datetime, step_s: float) -> None:
    """Close the hour that a clock skips when it is put forward for the summer. Most meters' clocks are not."""
    skips = map_blocks(lambda a, b: np.abs(b - a - HOUR_S - step_s) <= step_s / 2 + 1, stamps_s[:-1], stamps_s[1:])
    for row in np.flatnonzero(skips)[::-1].tolist():
        before, after = ((first + timedelta(seconds=at_s)).utcoffset() for at_s in stamps_s[row : row + 2].tolist())
        if before is not None and after == before + timedelta(hours=1):
            stamps_s[row + 1 :] -= HOUR_S
