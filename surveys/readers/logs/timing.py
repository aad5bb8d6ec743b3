"""When each sample of a log began, and how long it lasted."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from surveys.readers.cells import Bools, Floats, Ints
from surveys.readers.choices import Choices
from surveys.readers.findings import Findings, quoted
from surveys.readers.logs.clocks import HOUR_S, Clock, read_clock, seconds_from, start_in_titles, without_skipped_hours
from surveys.readers.logs.columns import Plan
from surveys.readers.logs.steps import measure_steps, usual_step
from surveys.readers.logs.words import parse_seconds, seconds_per_unit
from surveys.readers.quantities import read_numbers
from surveys.readers.stamps import DAY, SECOND

LONGEST_LOG_S = 10 * 366 * 86_400
# With more of its steps going back than this, a log is newest first or shuffled.
_DISORDER = 0.25
_UNIX_MILLISECONDS = 1e12


@dataclass(frozen=True, eq=False)
class Timing:
    rows: Ints  # of the table, in the order of the samples
    start_s: Floats
    duration_s: Floats
    ends: bool  # whether a stamp marks the end of its sample
    started_at: datetime | None
    clock_start_s: float | None


def read_timing(
    plan: Plan, has_level: Bools, choices: Choices, zone: ZoneInfo | None, findings: Findings
) -> Timing | None:
    """None if no good row has a level, or the file is refused. With no zone, dates are not asked about."""
    stamped = bool(plan.headings("time", "end_time"))
    titled = start_in_titles(findings.table.titles, choices)
    stated_s = None
    if stamped:
        clock, stated_s = _stamps(plan, choices, findings, ask_order=zone is not None)
    if stated_s is None and "duration" in plan.columns:
        stated_s = _seconds(plan.columns["duration"], None if stamped else has_level, findings)
    if not stamped:
        clock = _counted(plan, stated_s, titled, findings)
    if not (has_level & ~findings.bad).any():
        return None

    rows = _in_order(np.flatnonzero(~findings.bad), clock.times, findings)
    rows, stop = _without_events(rows, clock.times, has_level)
    zero, place = int(clock.times[rows[0]]), zone or ZoneInfo("UTC")
    stamps_s = seconds_from(clock.times[rows], zero)
    if np.ptp(stamps_s) > LONGEST_LOG_S:
        odd = rows[[np.argmax(np.abs(stamps_s - np.median(stamps_s)))]]
        findings.refuse(f"The times span over ten years. Correct the one in {findings.table.name_rows(odd)}.")
        return None
    if clock.dated and stamped and (usual_s := usual_step(np.diff(stamps_s[:1000]))):
        stamps_s = without_skipped_hours(stamps_s, clock.moment(zero, place), usual_s)

    steps = measure_steps(stamps_s)
    if steps and not steps.steady and stated_s is None:
        findings.warn("The rows come at no steady step, so each is taken to last until the next. Is this a log?")
    ends = stamped and "time" not in plan.columns
    if steps and "end_time" not in plan.columns and stop is None:
        # A meter that gives its start above the table shows by it what its stamps mark.
        lead_s = (zero - titled) / SECOND if stamped and titled is not None else None
        ends = steps.last_is_short or (lead_s is not None and 0 < lead_s <= steps.first_s <= 2 * lead_s)
    duration_s = steps.durations(ends=ends) if steps else None
    if duration_s is not None and stop is not None and not ends:
        duration_s[-1] = min(duration_s[-1], (stop - clock.times[rows[-1]]) / SECOND)
    if stated_s is not None and _fits(stated_s[rows], duration_s, exact="end_time" in plan.columns or not stamped):
        duration_s = _as_stated(stated_s, duration_s, stamps_s, rows, findings)
        if stamped and "end_time" not in plan.columns:
            ends = _marks_ends(stamps_s, duration_s, otherwise=ends)
    if duration_s is None and len(rows) > 1:
        findings.refuse("Every sample has the same time. Export the log again with its seconds.")
        return None
    duration_s = np.ones(1) if duration_s is None else duration_s
    if (endless := duration_s > LONGEST_LOG_S).any():
        findings.refuse(f"A sample lasts over ten years. Correct {findings.table.name_rows(rows[endless])}.")
        return None

    start_s = stamps_s - duration_s if ends else stamps_s
    first_s = float(start_s[has_level[rows]].min())
    inside = start_s >= first_s
    began = clock.moment(zero + first_s * SECOND, place)
    began = began if clock.offset is None else began.astimezone(timezone(clock.offset))
    return Timing(
        rows[inside],
        (start_s[inside] - first_s).round(6),
        duration_s[inside],
        ends,
        started_at=(began if zone or clock.offset is not None else began.replace(tzinfo=None)) if clock.dated else None,
        clock_start_s=(zero / SECOND + first_s) % 86_400 if stamped and not clock.dated else None,
    )


def _stamps(plan: Plan, choices: Choices, findings: Findings, *, ask_order: bool) -> tuple[Clock, Floats | None]:
    """The starts if there are any, else the ends; and the time between them if there are both."""
    read = partial(read_clock, choices=choices, findings=findings, ask_order=ask_order)
    if "time" not in plan.columns:
        return read(plan.headings("end_time", "end_date", "date")), None
    starts = read(plan.headings("time", "date"))
    if "end_time" not in plan.columns:
        return starts, None
    # The time of day is enough, and spares the end a date of its own.
    ends = read(plan.headings("end_time", "end_date"), choices=replace(choices, day="1970-01-02"))
    between = np.where(findings.bad, 0, ends.times - starts.times)
    return starts, np.where((between > 0) & (between <= 31 * DAY), between, between % DAY) / SECOND


def _seconds(heading: str, needed: Bools | None, findings: Findings) -> Floats:
    """A column of lengths of time. A row that is not `needed` may lack one, and gets 0."""
    factor = seconds_per_unit(heading) or 1.0
    seconds = read_numbers(findings.table[heading], partial(parse_seconds, bare_factor=factor), bare_factor=factor)
    usable = (seconds >= 0) & (seconds < 4 * _UNIX_MILLISECONDS)
    if needed is not None:
        findings.reject(~usable & needed, heading, lambda text: f"{quoted(text)} is not a time in seconds. Correct it.")
    return np.where(usable, seconds, 0.0)


def _counted(plan: Plan, stated_s: Floats | None, titled: int | None, findings: Findings) -> Clock:
    """The clock of a log that gives only the time gone by, or each sample's length."""
    if "elapsed" in plan.columns:
        heading = plan.columns["elapsed"]
        gone_s = _seconds(heading, np.ones(len(findings.table), dtype=bool), findings)
        if np.median(gone_s) * 1000 ** (seconds_per_unit(heading) == 0.001) > _UNIX_MILLISECONDS:
            unix_s = gone_s / 1000 if np.median(gone_s) > _UNIX_MILLISECONDS else gone_s
            return Clock(_microseconds(unix_s), True, timedelta())
        if findings.table[heading][0].count(":") == 1:  # minutes and seconds begin again each hour
            gone_s += HOUR_S * np.cumsum((np.diff(gone_s, prepend=0) < -HOUR_S / 2) & ~findings.bad)
    else:
        assert stated_s is not None
        gone_s = np.cumsum(stated_s) - stated_s
    if titled is not None:
        findings.warn("The rows have no time of day, so the log’s start is taken from above the headings.")
    return Clock(_microseconds(gone_s) + (titled or 0), titled is not None, None)


def _microseconds(seconds: Floats) -> Ints:
    return np.asarray(np.rint(seconds.clip(max=20 * LONGEST_LOG_S) * SECOND), dtype=np.int64)


def _in_order(rows: Ints, times: Ints, findings: Findings) -> Ints:
    """A few rows out of order are left to the methods, which know the end of summer time from them."""
    steps = np.diff(times[rows])
    back, forward = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    if back <= _DISORDER * (back + forward):
        return rows
    if forward:
        findings.warn("The rows were out of order, and have been sorted by time.")
    rows = rows[::-1] if back > forward else rows
    return rows[np.argsort(times[rows], kind="stable")]


def _without_events(rows: Ints, times: Ints, has_level: Bools) -> tuple[Ints, int | None]:
    """Leave out rows with no level that stand between two samples, or after the last: a pause, or the stop.

    Also gives the time of the stop, where it closes the last sample.
    """
    filled = has_level[rows]
    if filled.all():
        return rows, None
    last = len(rows) - 1 - int(np.argmax(filled[::-1]))
    stop = int(times[rows[last + 1]]) if last + 1 < len(rows) and times[rows[last + 1]] > times[rows[last]] else None
    rows, filled = rows[: last + 1], filled[: last + 1]
    steps = np.diff(times[rows]).astype(float)
    usual = usual_step(steps) or 0.0
    if np.count_nonzero(steps == 0) > len(steps) / 2:
        return rows, stop
    crowded = np.minimum(np.append(usual, steps), np.append(steps, usual)) < 0.75 * usual
    return rows[filled | ~crowded], stop


def _fits(stated_s: Floats, measured_s: Floats | None, *, exact: bool) -> bool:
    """Whether a column gives the samples' lengths. Its heading may mean something else, or hide another unit."""
    if not (stated_s > 0).any():
        return False
    return exact or measured_s is None or bool(0.5 <= np.median(stated_s) / np.median(measured_s) <= 1.5)


def _as_stated(stated_s: Floats, measured_s: Floats | None, stamps_s: Floats, rows: Ints, findings: Findings) -> Floats:
    """Except where a sample has no length, or one that runs far into its neighbours."""
    stated_s = stated_s[rows]
    if measured_s is None:
        return stated_s
    steps_s = np.diff(stamps_s)
    room_s = np.maximum.reduce([measured_s, np.append(steps_s, 0), np.append(0, steps_s)])
    if (overlong := stated_s - room_s >= HOUR_S / 2).any():
        findings.warn(
            f"The length of {findings.table.name_rows(rows[overlong])} does not fit the rows around it, as when the "
            "clocks change. The usual step is taken."
        )
    return np.where((stated_s > 0) & ~overlong, stated_s, measured_s)


def _marks_ends(stamps_s: Floats, duration_s: Floats, *, otherwise: bool) -> bool:
    steps = np.diff(stamps_s)
    as_ends, as_starts = (np.count_nonzero(np.isclose(steps, each)) for each in (duration_s[1:], duration_s[:-1]))
    return otherwise if as_ends == as_starts else bool(as_ends > as_starts)
