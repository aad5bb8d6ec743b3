"""Spending a week's officer-hours where and when they would stop the most loud vehicles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.remedies.expected_rates import SiteHours, expected_rates
from assessment.methods.street.common_level import LONGEST_WAIT_HOURS
from assessment.methods.street.hours import HOURS_IN_WEEK, NIGHT_TO_HOUR, Indices
from surveys.vocabulary.periods import Flags

SHORTEST_SHIFT, USUAL_SHIFT, LONGEST_SHIFT = 2, 4, 6


def stops_per_hour(loud_per_hour: Floats, stop_minutes: float) -> Floats:
    """By one officer, who misses those that pass during a stop: Erlang's loss formula for one server."""
    return np.asarray(loud_per_hour / (1 + loud_per_hour * stop_minutes / 60))


@dataclass(frozen=True)
class Shift:
    """One officer at one site, every week."""

    site: int  # its place among those given
    start: int  # the hour of the week, from midnight on Monday morning
    rates: tuple[float, ...]  # the loud vehicles to expect in each of its hours
    stopped: float

    @property
    def hours(self) -> int:
        return len(self.rates)

    @property
    def met(self) -> float:
        return sum(self.rates)

    @property
    def week_hours(self) -> Indices:
        return (self.start + np.arange(self.hours)) % HOURS_IN_WEEK


@dataclass(frozen=True)
class PatrolPlan:
    shifts: tuple[Shift, ...]  # in the order of the week
    hours_offered: int
    stop_minutes: float

    @property
    def hours(self) -> int:
        return sum(shift.hours for shift in self.shifts)

    @property
    def met(self) -> float:
        return sum(shift.met for shift in self.shifts)

    @property
    def stopped(self) -> float:
        return sum(shift.stopped for shift in self.shifts)

    @property
    def best(self) -> list[Shift]:
        """The shift that would see the most in an hour, with its equals on other days. The plan must have one."""

        def merit(shift: Shift) -> tuple[float, int, int, int]:
            return round(shift.met / shift.hours, 6), shift.hours, -shift.site, -(shift.start % 24)

        highest = max(map(merit, self.shifts))
        return [shift for shift in self.shifts if merit(shift) == highest]

    @property
    def officers_at_once(self) -> int:
        return int(np.bincount([hour for shift in self.shifts for hour in shift.week_hours], minlength=1).max())


def plan_patrols(sites: Sequence[SiteHours], *, hours: int, stop_minutes: float, officers: int = 1) -> PatrolPlan:
    """Only hours that were watched are used, and `officers` at most at one time, so some of `hours` may be left."""
    if hours < 0 or officers < 1 or not 0 <= stop_minutes < math.inf:
        raise ValueError("A plan needs an officer, and hours and minutes of 0 or more.")
    if not sites:
        return PatrolPlan((), hours, stop_minutes)
    rates = expected_rates(sites)
    measured = np.array([each.loud / each.watched.clip(min=1) for each in sites])
    chosen = _Roster(rates, measured, stop_minutes, officers).filled(np.zeros(rates.shape, dtype=bool), hours)
    shifts = [
        Shift(int(site), int(cells[0]), tuple(own.tolist()), float(stops_per_hour(own, stop_minutes).sum()))
        for site in np.flatnonzero(chosen.any(axis=1))
        for cells in _shift_hours(chosen[site])
        for own in [rates[site, cells]]
    ]
    shifts.sort(key=lambda shift: ((shift.start - NIGHT_TO_HOUR) % HOURS_IN_WEEK, -shift.met))
    return PatrolPlan(tuple(shifts), hours, stop_minutes)


def _next(values: np.ndarray, hours: int = 1) -> np.ndarray:
    return np.roll(values, -hours, axis=1)


class _Roster:
    """Each step opens a shift of two hours or adds an hour to one, whichever stops more in an hour."""

    def __init__(self, rates: Floats, measured: Floats, stop_minutes: float, officers: int) -> None:
        self.measured, self.officers = measured, officers
        self.stops = np.nan_to_num(stops_per_hour(rates, stop_minutes))
        self.known = ~np.isnan(rates)
        least = 1 / LONGEST_WAIT_HOURS
        self.worth_one, self.worth_two = rates >= least, (rates + _next(rates)) / 2 >= least
        # A shift of one hour is allowed only where nothing on either side of it was watched.
        self.alone = ~_next(self.known) & ~_next(self.known, -1)

    def filled(self, chosen: Flags, hours: int) -> Flags:
        while hours and (steps := self._steps(chosen, hours)):
            if hours == SHORTEST_SHIFT:  # adding one hour may leave the last with nowhere to go
                ends = [self.filled(chosen | step, hours - int(step.sum())) for step in steps]
                return max(ends, key=lambda end: round(float(self.stops[end].sum()), 6))
            chosen, hours = chosen | steps[0], hours - int(steps[0].sum())
        return chosen

    def _steps(self, chosen: Flags, hours: int) -> list[Flags]:
        """The best hour to add and the best shift to open, the better first.

        Of equals, a short shift is lengthened, and then the hours that had more loud vehicles are taken.
        """
        free = self.known & ~chosen & (chosen.sum(axis=0) < self.officers)
        beside = [np.array([_next(chosen, way * away) for away in range(1, USUAL_SHIFT + 1)]) for way in (1, -1)]
        joined = sum(each.cumprod(axis=0).sum(axis=0) for each in beside)
        one = free & self.worth_one & ((joined > 0) | self.alone)
        two = free & _next(free) & self.worth_two & (hours >= SHORTEST_SHIFT)
        steps = []
        for length, allowed, stops, lengthens, measured in (
            (1, one, self.stops, (joined > 0) & (joined < USUAL_SHIFT), self.measured),
            (2, two, (self.stops + _next(self.stops)) / 2, two & False, (self.measured + _next(self.measured)) / 2),
        ):
            if allowed.any():
                merits = np.array([stops[allowed].round(6), np.asarray(lengthens)[allowed], measured[allowed]])
                best = np.lexsort(-merits[::-1])[0]
                site, start = np.argwhere(allowed)[best]
                step = np.zeros_like(chosen)
                step[site, (start + np.arange(length)) % HOURS_IN_WEEK] = True
                steps.append((tuple(merits[:, best]), step))
        return [step for _, step in sorted(steps, key=lambda each: each[0], reverse=True)]


def _shift_hours(chosen: Flags) -> Iterator[Indices]:
    """Each unbroken run of one site's hours, cut evenly if it is too long for one shift."""
    week = np.roll(np.arange(HOURS_IN_WEEK), -int(chosen.argmin()))
    for run in np.split(week, np.flatnonzero(np.diff(chosen[week])) + 1):
        if chosen[run[0]]:
            yield from np.array_split(run, math.ceil(len(run) / LONGEST_SHIFT))
