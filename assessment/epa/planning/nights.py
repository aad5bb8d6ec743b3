"""Which method, which hours, and how many nights."""

import math
from dataclasses import dataclass, replace

import numpy as np

from assessment.display.phrases import capitalize_first
from assessment.display.section import Section
from assessment.display.street_phrases import end_sentence, every, written_days, written_hour
from assessment.display.table import Number, Row, Table
from assessment.epa.guide.steps import USUAL_WATCH, Equipment, methods
from assessment.methods.street import planning
from assessment.methods.street.hours import HOURS_IN_WEEK, NIGHT_FROM_HOUR, NIGHT_TO_HOUR, Hours
from assessment.methods.street.planning import Watch
from assessment.methods.street.worst_hours import WorstHours
from surveys.vocabulary.details import written_duration
from surveys.vocabulary.units import Units

# The project's own: less time than this in the complaint's hours gives no rate to plan from.
FEWEST_HOURS_MEASURED = 1.0
LONGEST_SHIFT_HOURS = 4
METHOD = (
    "The margin is half the width of the 95% interval. A survey of this length meets the margin, and shows the "
    "reduction, about four times in five. Each {unit} is assumed to vary independently, so spread them over "
    "several weeks, and follow up in the same season."
)


@dataclass(frozen=True)
class Complaint:
    """When it happens. If the two hours are the same, it lasts all day."""

    days: tuple[int, ...] = (4, 5)  # on which the hours begin. Monday is 0
    from_hour: int = 23
    to_hour: int = 2

    @classmethod
    def at_site(cls, hours: Hours, worst: WorstHours | None) -> "Complaint":
        """The worst hours, or else the shortest stretch of the day that holds the hours which were watched most."""
        if worst:
            return cls(worst.days, worst.from_hour, worst.to_hour)
        if not len(hours):
            return cls()
        by_hour = np.bincount(hours.of_week % 24, hours.watched, 24)
        usual = np.flatnonzero(by_hour >= by_hour.max() / 4)
        first = int(usual[np.diff(usual, prepend=usual[-1] - 24).argmax()])
        length = int(((usual - first) % 24).max()) + 1
        since = (hours.of_week - first) % HOURS_IN_WEEK
        return cls(tuple(np.unique(since[since % 24 < length] // 24).tolist()), first, (first + length) % 24)

    @property
    def length(self) -> int:
        return (self.to_hour - self.from_hour) % 24 or 24

    @property
    def unit(self) -> str:
        hours = (self.from_hour + np.arange(self.length)) % 24
        return "night" if np.mean((hours >= NIGHT_FROM_HOUR) | (hours < NIGHT_TO_HOUR)) >= 0.5 else "day"

    def written(self, units: Units) -> str:
        days = f"{'on ' * (len(self.days) < 7)}{written_days(self.days)}"
        if self.length == 24:
            return f"{days}, around the clock"
        return f"{days}, from {written_hour(self.from_hour, units)} to {written_hour(self.to_hour, units)}"

    def each_night(self, hours: Hours) -> tuple[np.ndarray, np.ndarray]:
        """The loud vehicles and the hours watched, on each occasion when any of its hours were."""
        since = (hours.of_week - self.from_hour) % HOURS_IN_WEEK
        own = hours.where(np.isin(since // 24, self.days) & (since % 24 < self.length))
        began = (own.start - np.timedelta64(self.from_hour, "h")).astype("datetime64[D]")
        night = np.unique(began, return_inverse=True)[1]
        return np.bincount(night, own.loud), np.bincount(night, own.watched)


@dataclass(frozen=True)
class Expected:
    """What the plan rests on, each with the words for where it came from."""

    loud_per_hour: float
    rate_source: str
    scatter: float
    scatter_source: str

    @classmethod
    def of(cls, complaint: Complaint, hours: Hours | None, per_hour: float | None, scatter: float | None) -> "Expected":
        """What the user gave, or else what was measured in the complaint's hours, or else an assumption."""
        expected = cls(USUAL_WATCH.loud_per_hour, "an assumption", USUAL_WATCH.scatter, "an assumption")
        if hours is not None and len(hours):
            loud, watched = complaint.each_night(hours)
            if watched.sum() >= FEWEST_HOURS_MEASURED:
                source = f"measured here in {written_duration(watched.sum())}"
                expected = replace(expected, loud_per_hour=float(loud.sum() / watched.sum()), rate_source=source)
            if own := planning.measured_scatter(loud, watched):
                source = "measured here" if own > planning.LEAST_SCATTER else "the minimum that Passby assumes"
                expected = replace(expected, scatter=own, scatter_source=source)
        if per_hour is not None:
            expected = replace(expected, loud_per_hour=per_hour, rate_source="your figure")
        return expected if scatter is None else replace(expected, scatter=scatter, scatter_source="your figure")


@dataclass(frozen=True)
class NightAims:
    margin: float  # a share of the rate
    cut: float  # likewise
    control_per_hour: float | None  # None if it is as this street's
    almost_none_per_hour: float


def nights_section(
    complaint: Complaint, equipment: Equipment, expected: Expected, aims: NightAims, units: Units
) -> Section:
    unit, method = complaint.unit, methods(units)[equipment]
    rare = Watch(complaint.length, aims.almost_none_per_hour, expected.scatter)
    for_none = planning.nights_to_rule_out(rare)
    ruled_out = f"under one {every(rare.loud_per_hour)}"
    plans = {f"Show that the rate is {ruled_out}, if none passes": for_none}
    if expected.loud_per_hour:
        watch = replace(rare, loud_per_hour=expected.loud_per_hour)
        for_rate = planning.nights_for_margin(watch, aims.margin)
        for_cut = planning.nights_for_cut(watch, aims.cut, aims.control_per_hour or watch.loud_per_hour)
        plans = {
            f"Know the rate to within {aims.margin:.0%}": for_rate,
            **plans,
            f"Show a reduction of {aims.cut:.0%} (on both streets, before and again after)": for_cut,
        }
        how_long = f"It takes {_count(for_rate, unit)} to know the rate of loud vehicles to within {aims.margin:.0%}."
        control = f"{aims.control_per_hour:g}" if aims.control_per_hour else "as many"
        rate = f"a loud vehicle {every(watch.loud_per_hour)} ({expected.rate_source}), "
        rate += f"{control}{' an hour' * bool(aims.control_per_hour)} on the control street,"
    else:
        how_long = f"If no loud vehicle passes in {_count(for_none, unit)}, the rate is {ruled_out}."
        rate = f"no loud vehicles ({expected.rate_source}),"
    rows: list[Row] = [
        [aim, *(Number(each, 0) for each in (n, n and math.ceil(n / len(complaint.days)), n and n * complaint.length))]
        for aim, n in plans.items()
    ]
    note = f"A dash means more than {planning.MOST_NIGHTS} {unit}s." * (None in plans.values())
    long_shift = equipment in (Equipment.HAND_HELD, Equipment.PHONE) and complaint.length > LONGEST_SHIFT_HOURS
    shifts = f"That is {complaint.length} hours at a time. Take turns, or leave a meter that logs."
    return Section(
        f"When should you measure, and for how many {unit}s?",
        f"{end_sentence(f'{method.action} {complaint.written(units)}')} {how_long}",
        paragraphs=[
            method.gives,
            f"The plan expects {rate} and {unit}s that vary by {expected.scatter:.0%} ({expected.scatter_source}).",
        ],
        cautions=[shifts] * long_shift,
        tables=[
            Table(f"{capitalize_first(unit)}s to watch", ["Goal", f"{unit.title()}s", "Weeks", "Hours"], rows, note)
        ],
        method=METHOD.format(unit=unit),
    )


def _count(nights: int | None, unit: str) -> str:
    return f"{nights or f'more than {planning.MOST_NIGHTS}'} {unit}s"
