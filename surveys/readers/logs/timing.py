"""When each sample of a log began, and how long it lasted."""

from dataclasses import dataclass
from datetime import UTC, datetime, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from surveys.readers.arrays import map_blocks, row_numbers, select_rows, shrink_if_constant
from surveys.readers.cells import Bools, Floats, Ints
from surveys.readers.dates import stated_moment
from surveys.readers.findings import Findings, Inquiry
from surveys.readers.logs import overlaps
from surveys.readers.logs.clocks import LONGEST_LOG_S, Clock, close_skipped_hours
from surveys.readers.logs.levels import CodedLevels
from surveys.readers.logs.plan import Plan
from surveys.readers.logs.result import any_level
from surveys.readers.logs.steps import Steps, held_steps, looks_logged_on_change, measure_steps, usual_step
from surveys.readers.logs.words import matches_log_pattern
from surveys.readers.logs.zones import zone_of_stamps
from surveys.readers.notes import Note
from surveys.readers.stamps import DAY, SECOND
from surveys.vocabulary.periods import HOUR_S


@dataclass(frozen=True, eq=False)
class SampleTimes:
    rows: Ints  # of the table, in the order of the samples
    start_s: Floats
    duration_s: Floats
    ends: bool  # whether a stamp marks the end of its sample
    started_at: datetime | None
    clock_start_s: float | None


@dataclass(frozen=True, eq=False)
class _Ordered:
    rows: Ints
    times: Ints  # counting on past the end of summer time
    put_back: Ints | None  # how many seconds each row's stamp is behind that count

    def landmarks(self) -> "_Ordered":
        """Only the first row, and the first at midnight."""
        at = np.unique([0, map_blocks(lambda some: some % DAY == 0, self.times).argmax()])
        return _Ordered(self.rows[at], self.times[at], None if self.put_back is None else self.put_back[at])


def read_timing(
    plan: Plan, clock: Clock, levels: CodedLevels, zone: ZoneInfo | None, findings: Findings
) -> SampleTimes | None:
    """None if no good row has a level, or the file is refused."""
    has_level = ~np.isnan(any_level(levels))
    if not (has_level & ~findings.bad).any():
        return None
    ordered, stop = _in_order(clock, levels, has_level, findings), None
    rows, times, put_back = ordered.rows, ordered.times, ordered.put_back
    ordered = ordered.landmarks()
    on_change = any(matches_log_pattern(heading, "changed") for heading in plan.headings("time"))
    if not on_change and not has_level[rows].all():
        kept, stop = _without_events(times, has_level[rows])
        rows, times = select_rows(rows, kept), select_rows(times, kept)
        put_back = None if put_back is None else select_rows(put_back, kept)
    zero, last = int(times[0]), int(times[-1])
    stamps_s = map_blocks(lambda some: (some - zero) / SECOND, times)
    del times
    if np.ptp(stamps_s) > LONGEST_LOG_S:
        odd = rows[[np.argmax(np.abs(stamps_s - np.median(stamps_s)))]]
        findings.refuse(f"The times cover more than ten years. Correct the time in {findings.table.name_rows(odd)}.")
        return None
    place: tzinfo = zone or UTC
    if zone and clock.dated and clock.offset is None:
        place = zone_of_stamps(plan, [clock.moment(at, zone) for at in (zero, last)], zone, findings)
    if clock.dated and clock.stamped and (usual_s := usual_step(np.diff(stamps_s[:1000]))):
        close_skipped_hours(stamps_s, clock.moment(zero, place), usual_s)

    steps = measure_steps(stamps_s)
    ends = clock.stamped and "time" not in plan.columns
    exact = len(plan.headings("time", "end_time")) != 1
    stated_s = clock.stated_s if clock.stated_s is None else shrink_if_constant(clock.stated_s[rows])
    stated_s = stated_s if stated_s is not None and _fits(stated_s, steps, exact=exact) else None
    if steps and stated_s is None and _holds(steps, stamps_s, any_level(levels.take(rows)), findings, said=on_change):
        steps = held_steps(stamps_s, steps)
    elif steps and "end_time" not in plan.columns and stop is None:
        ends = steps.last_is_short or (clock.stamped and _file_shows_ends(plan, clock, ordered, steps, findings))
    duration_s = steps.durations(ends=ends) if steps else None
    if duration_s is not None and stop is not None and not ends:
        duration_s[-1] = min(duration_s[-1], (stop - last) / SECOND)
    if stated_s is not None:
        duration_s = _as_stated(stated_s, duration_s, stamps_s, rows, clock, findings)
        if clock.stamped and "end_time" not in plan.columns:
            ends = _marks_ends(stamps_s, duration_s, otherwise=ends)
    if duration_s is None and len(rows) > 1:
        findings.refuse("Every sample has the same time. Export the log again, with seconds in the times.")
        return None
    duration_s = np.ones(1) if duration_s is None else shrink_if_constant(duration_s)
    if (endless := duration_s > LONGEST_LOG_S).any():
        findings.refuse(f"A sample lasts more than ten years. Correct {findings.table.name_rows(rows[endless])}.")
        return None

    start_s, good = stamps_s, ~findings.bad[rows]  # the stamps become the starts, in place
    if ends:
        start_s -= duration_s
    if not (counted := has_level[rows] & good).any():
        return None
    first_s = float(start_s.min(where=counted, initial=np.inf))
    inside = good & (start_s >= first_s)
    if put_back is not None and zone is None:  # only the stamps can then tell the methods that an hour came twice
        start_s -= put_back
    if not inside.all():
        rows, start_s, duration_s = rows[inside], start_s[inside], shrink_if_constant(duration_s[inside])
    began = clock.moment(zero + first_s * SECOND, place)
    began = began if clock.offset is None else began.astimezone(timezone(clock.offset))
    start_s -= first_s
    return SampleTimes(
        rows,
        start_s.round(6, out=start_s),
        duration_s,
        ends,
        started_at=(began if zone or clock.offset is not None else began.replace(tzinfo=None)) if clock.dated else None,
        clock_start_s=(zero / SECOND + first_s) % 86_400 if clock.stamped and not clock.dated else None,
    )


def _in_order(clock: Clock, levels: CodedLevels, has_level: Bools, findings: Findings) -> _Ordered:
    rows, times = row_numbers(~findings.bad), select_rows(clock.times, ~findings.bad)
    if (times[1:] > times[:-1]).all():
        return _Ordered(rows, times, None)
    if overlaps.is_newest_first(times):
        rows, times = rows[::-1], times[::-1]
    written = overlaps.with_midnights_moved(times)
    if (moved := written != times).any():
        findings.note(Note.MIDNIGHT_UNDER_OLD_DATE, rows=findings.table.name_rows(rows[moved]))
    times = overlaps.past_clock_changes(written, clock)
    put_back = None
    if (changed := times != written).any():
        findings.note(Note.CLOCKS_WENT_BACK, rows=findings.table.name_rows(rows[changed][:1]))
        put_back = np.zeros(len(has_level), dtype=np.int32)
        put_back[rows] = map_blocks(lambda a, b: ((a - b) // SECOND).astype(np.int32), times, written)
    del written

    # An event, such as a pause, may fairly share a sample's stamp.
    filled = has_level[rows]
    if settled := overlaps.settle_overlap(select_rows(rows, filled), select_rows(times, filled), levels, findings):
        rows, times = settled
    if (times[1:] < times[:-1]).any():
        findings.note(Note.ROWS_SORTED)
        order = np.argsort(times, kind="stable")
        rows, times = rows[order], times[order]
    return _Ordered(rows, times, None if put_back is None else put_back[rows])


def _without_events(times: Ints, filled: Bools) -> tuple[Bools, int | None]:
    """Leave out rows with no level that stand between two samples, or after the last: a pause, or the stop.

    Also gives the time of the stop, where it closes the last sample.
    """
    end = len(times) - int(np.argmax(filled[::-1]))
    stop = int(times[end]) if end < len(times) and times[end] > times[end - 1] else None
    steps = map_blocks(lambda before, after: (after - before).astype(float), times[: end - 1], times[1:end])
    usual = usual_step(steps) or 0.0
    short = (steps < 0.75 * usual) & (np.count_nonzero(steps == 0) <= len(steps) / 2)
    crowded = np.append(False, short) | np.append(short, False)
    return np.append(filled[:end] | ~crowded, filled[end:]), stop


def _holds(steps: Steps, stamps_s: Floats, level: Floats, findings: Findings, *, said: bool) -> bool:
    """Whether each level lasts until the next row, however long that is."""
    if said and "uneven_steps" not in findings.choices.answers:
        findings.note(Note.LEVELS_HOLD)
        return True
    if steps.steady and not said and not looks_logged_on_change(stamps_s, steps, level):
        return False
    options = {
        "hold": "Each level lasted until the next row, because the meter logs only changes",
        "gaps": "Each row is one reading, and the time between readings was not measured",
    }
    return (
        findings.decide(
            "uneven_steps",
            "The rows are not evenly spaced in time. What happened between one row and the next?",
            options,
        )
        == "hold"
    )


def _file_shows_ends(plan: Plan, clock: Clock, ordered: _Ordered, steps: Steps, findings: Findings) -> bool:
    """By a start above the table that is one step before the first stamp, or by days that run up to 24:00."""
    first, table = int(ordered.times[0]), findings.table
    # Only its time of day matters, so a date there that reads two ways is no reason to ask.
    titled = stated_moment(Findings(table.take(slice(1)), Inquiry(findings.choices)), "start")
    if titled is not None and 0 < (lead_s := (first - titled) % DAY / SECOND) <= steps.first_s <= 2 * lead_s:
        return True
    if steps.first_s < 60 or not first % DAY:
        return False
    midnights = ordered.rows[ordered.times % DAY == 0][:1]
    if any("24:00" in table[plan.columns["time"]][row].replace(":24:00", "") for row in midnights.tolist()):
        return True
    under_old_date = (clock.times[midnights] < ordered.times[np.isin(ordered.rows, midnights)]).any()
    return bool(under_old_date and ordered.put_back is None and first % DAY == steps.first_s * SECOND)


def _fits(stated_s: Floats, steps: Steps | None, *, exact: bool) -> bool:
    """Whether a column gives the samples' lengths. Its heading may mean something else, or hide another unit."""
    if not (stated_s > 0).any():
        return False
    return exact or steps is None or bool(0.5 <= np.median(stated_s) / np.median(steps.lasted_s) <= 1.5)


def _as_stated(
    stated_s: Floats, measured_s: Floats | None, stamps_s: Floats, rows: Ints, clock: Clock, findings: Findings
) -> Floats:
    """Except where a sample has no length, or the clocks changed within it. Any other that runs far on is bad."""
    if measured_s is None:
        return stated_s
    long = np.flatnonzero(stated_s >= HOUR_S / 2)
    before_s, own_s, after_s = (stamps_s.take(long + step, mode="clip") for step in (-1, 0, 1))
    room_s = np.maximum.reduce([measured_s[long], after_s - own_s, own_s - before_s])
    overlong = np.zeros(len(rows), dtype=bool)
    overlong[long] = stated_s[long] - room_s >= HOUR_S / 2
    wrong = np.zeros(len(findings.table), dtype=bool)
    wrong[rows[overlong]] = [
        not overlaps.could_be_a_clock_change(at, clock) for at in clock.times[rows[overlong]].tolist()
    ]
    findings.reject(wrong, "", "This sample ends long after the next one starts. Correct its end time or its length.")
    if (changed := overlong & ~wrong[rows]).any():
        findings.note(Note.CLOCKS_CHANGED_WITHIN, rows=findings.table.name_rows(rows[changed]))
    return np.where((stated_s > 0) & ~overlong, stated_s, measured_s)


def _marks_ends(stamps_s: Floats, duration_s: Floats, *, otherwise: bool) -> bool:
    as_ends, as_starts = (
        np.count_nonzero(map_blocks(lambda a, b, own_s: np.isclose(b - a, own_s), stamps_s[:-1], stamps_s[1:], each))
        for each in (duration_s[1:], duration_s[:-1])
    )
    return otherwise if as_ends == as_starts else bool(as_ends > as_starts)
