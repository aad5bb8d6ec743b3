"""Periods as people say them: "every night from June 1 to 30, 10 p.m. to 4 a.m." No Django."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import islice

import numpy as np

from surveys.vocabulary.choices import Choice
from surveys.vocabulary.details import written_date, written_dates, written_time_of_day
from surveys.vocabulary.periods import HOUR_S, Periods, Seconds
from surveys.vocabulary.units import Units

DAY = timedelta(days=1)
MIDNIGHT = time()
MOST_WRITTEN = 6
# The project's own. So many loud events, with none in these many hours of any day, suggest a camera on a timer.
EVENTS_TO_SHOW_A_TIMER, HOURS_OFF = 20, 10


class Recurrence(Choice):
    ONCE = "once", "Once"
    CONTINUOUS = "continuous", "Continuously, until the last day"
    DAILY = "daily", "Every day or night"
    WEEKENDS = "weekends", "Every Friday and Saturday"
    WEEKDAYS = "weekdays", "Every Monday to Friday"


DAYS_OF_WEEK = {Recurrence.DAILY: range(7), Recurrence.WEEKENDS: range(4, 6), Recurrence.WEEKDAYS: range(5)}


@dataclass(frozen=True)
class Schedule:
    """On the local clock. Hours that end no later than they begin end on the next day, and midnight ends a day."""

    repeat: Recurrence
    first_day: date
    from_time: time = MIDNIGHT
    to_time: time = MIDNIGHT
    last_day: date | None = None  # of hours that repeat, the last on which they begin

    def periods(self, zone: tzinfo) -> Periods:
        last_day = self.last_day or self.first_day
        if self.repeat == Recurrence.CONTINUOUS:
            days = [(self.first_day, last_day + DAY * (self.to_time == MIDNIGHT))]
        else:
            every = (self.first_day + DAY * n for n in range((last_day - self.first_day).days + 1))
            kept = DAYS_OF_WEEK.get(self.repeat, range(7))
            days = [(day, day + DAY * (self.to_time <= self.from_time)) for day in every if day.weekday() in kept]
        return Periods.between(
            (datetime.combine(first, self.from_time, zone), datetime.combine(last, self.to_time, zone))
            for first, last in days
        )

    def written(self, units: Units) -> str:
        start, end = (written_clock(each, units) for each in (self.from_time, self.to_time))
        dates = written_dates(self.first_day, self.last_day)
        if self.from_time == self.to_time == MIDNIGHT and self.repeat in (Recurrence.ONCE, Recurrence.CONTINUOUS):
            return f"{dates}, around the clock"
        if self.repeat == Recurrence.ONCE:
            return f"{self.first_day:%A}, {dates}, {start} to {end}"
        if self.repeat == Recurrence.CONTINUOUS:
            first = written_date(self.first_day) + f", {start}" * (self.from_time != MIDNIGHT)
            return f"Continuously from {first}, to {written_date(self.last_day or self.first_day)}, {end}"
        daily = "Every night" if self.to_time <= self.from_time else "Every day"
        return f"{daily if self.repeat == Recurrence.DAILY else self.repeat.label}, {dates}, {start} to {end}"


def written_clock(clock: time, units: Units) -> str:
    """As it is said: "11 p.m.", "11:30 p.m." or "noon"."""
    exact = written_time_of_day(clock, units)
    if units != Units.US or clock.minute:
        return exact
    return {0: "midnight", 12: "noon"}.get(clock.hour, exact.replace(":00", ""))


def written_instant(at_s: float, zone: tzinfo, units: Units) -> str:
    moment = datetime.fromtimestamp(at_s, zone)
    return f"{written_date(moment)}, {written_clock(moment.time(), units)}"


def written_periods(periods: Periods, zone: tzinfo, units: Units, most: int = MOST_WRITTEN) -> list[str]:
    schedules = [each for each, _ in schedules_of(periods, zone)]
    shown = schedules if len(schedules) <= most else schedules[: most - 1]
    lines = [each.written(units) for each in shown]
    if len(shown) < len(schedules):
        lines.append(
            f"and {len(schedules) - len(shown):,} more, until {written_instant(periods.end_s[-1], zone, units)}"
        )
    return lines


def schedules_of(periods: Periods, zone: tzinfo) -> list[tuple[Schedule, Periods]]:
    """Few lines that say the same to the minute, each with the exact periods that it stands for."""
    rounded_s = 60 * np.column_stack([np.floor(periods.start_s / 60), np.ceil(periods.end_s / 60)])
    singles = [_single(*(datetime.fromtimestamp(each, zone) for each in pair)) for pair in rounded_s.tolist()]
    found, at, pairs = [], 0, periods.pairs
    while at < len(singles):
        repeat, n = max(((each, _times_repeated(singles, at, each)) for each in DAYS_OF_WEEK), key=lambda pair: pair[1])
        run = replace(singles[at], repeat=repeat, last_day=singles[at + n - 1].first_day)
        found.append((run if n > 1 else singles[at], Periods.of(pairs[at : at + n])))
        at += n
    return found


def _single(start: datetime, end: datetime) -> Schedule:
    times = (start.time().replace(fold=0), end.time().replace(fold=0))
    if end.date() == start.date() + DAY * (times[1] <= times[0]):
        return Schedule(Recurrence.ONCE, start.date(), *times)
    return Schedule(Recurrence.CONTINUOUS, start.date(), *times, end.date() - DAY * (times[1] == MIDNIGHT))


def _times_repeated(singles: list[Schedule], at: int, repeat: Recurrence) -> int:
    first, n = singles[at], 1
    if first.repeat != Recurrence.ONCE or (day := first.first_day).weekday() not in DAYS_OF_WEEK[repeat]:
        return n
    for each in islice(singles, at + 1, None):
        day = next(later for ahead in range(1, 8) if (later := day + DAY * ahead).weekday() in DAYS_OF_WEEK[repeat])
        if each != replace(first, first_day=day):
            break
        n += 1
    return n


def suggest_periods(at_s: Seconds, zone: tzinfo, now: datetime) -> Periods:
    """When a camera with these events may have been on, for a person to confirm: whole hours, or whole days."""
    hours = [datetime.fromtimestamp(each, zone) for each in np.unique(at_s[~np.isnan(at_s)] // 900 * 900).tolist()]
    if not hours or hours[-1] - hours[0] > timedelta(days=5 * 366):
        return Periods.of()
    first, last = hours[0], hours[-1]
    of_day = np.unique([each.hour for each in hours])
    steps = np.diff(of_day, append=of_day[0] + 24)
    if last - first < DAY / 2:
        schedule = Schedule(Recurrence.ONCE, first.date(), time(first.hour), time((last.hour + 1) % 24))
    elif len(at_s) >= EVENTS_TO_SHOW_A_TIMER and steps.max() > HOURS_OFF:
        on, off = int(of_day[(steps.argmax() + 1) % len(of_day)]), int(of_day[steps.argmax()] + 1) % 24
        days = [(each - timedelta(hours=on)).date() for each in (first, last)]
        schedule = Schedule(Recurrence.DAILY, days[0], time(on), time(off), days[1])
    else:
        schedule = Schedule(Recurrence.CONTINUOUS, first.date(), last_day=last.date())
    return schedule.periods(zone).without(Periods.of([max(now.timestamp(), last.timestamp() + HOUR_S), 1e12]))
