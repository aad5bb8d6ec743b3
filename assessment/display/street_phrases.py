"""Rates, hours and kinds of vehicle, as they stand in a sentence."""

import calendar
from collections.abc import Sequence
from datetime import datetime, time

import numpy as np

from assessment.display.phrases import db, group_noun, join_with_and, roughly
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import NIGHT_TO_HOUR, Hours, hour_of_week
from assessment.methods.street.kinds import TRUCKS
from assessment.methods.street.like_hours import high_trigger_dba
from assessment.methods.street.sources import SourceKind
from assessment.methods.street.standing import MOSTLY, PartOfWeek, part_of_week
from assessment.methods.street.worst_hours import WorstHours
from surveys.vocabulary.categories import LIGHT, Catalogue
from surveys.vocabulary.details import written_date, written_time_of_day
from surveys.vocabulary.schedules import written_clock
from surveys.vocabulary.units import Units

KINDS = {
    LIGHT: ("a car or pickup", "cars or pickups"),
    TRUCKS: ("a truck", "trucks"),
    "M/C": ("a motorcycle", "motorcycles"),
    "BUS": ("a bus", "buses"),
}
MAY_BE_A_SIREN = "A peak that nobody has identified may have been a siren or some other sound."


def not_comparable(yardstick: str) -> str:
    return (
        f"These readings cannot be compared with {yardstick}, because they are not fast, A-weighted maximum levels "
        "from a meter."
    )


def every(per_hour: float) -> str:
    """ "every 8 minutes", for a rate above zero."""
    seconds = 3600 / per_hour
    # Days would be misread where only some hours of each were watched.
    unit, length = ("second", 1) if seconds < 90 else ("minute", 60) if seconds < 5400 else ("hour", 3600)
    number = seconds / length
    written = f"{number:.1f}".removesuffix(".0") if number < 3 and length > 1 else roughly(max(round(number), 1))
    return f"every {unit}" if written == "1" else f"every {written} {unit}s"


def written_hour(hour: int, units: Units) -> str:
    return written_clock(time(int(hour) % 24), units)


def written_days(days: Sequence[int]) -> str:
    """In the order given, with Monday as 0."""
    names = [calendar.day_name[day] for day in days]
    if len(days) == 7:
        return "every day"
    is_run = all((day - days[0]) % 7 == at for at, day in enumerate(days))
    return f"{names[0]} to {names[-1]}" if is_run and len(days) > 2 else join_with_and(names)


def written_moment(at: datetime, units: Units, *, dated: bool = False) -> str:
    """ "Saturday at 1:05 a.m.", or with its date."""
    clock = written_time_of_day(at, units)
    return f"{at:%a}, {written_date(at)}, {clock}" if dated else f"{at:%A} at {clock}"


def written_worst_hours(worst: WorstHours, units: Units) -> str:
    return written_weekly_hours(worst.days, worst.from_hour, worst.to_hour, units)


def written_weekly_hours(days: Sequence[int], from_hour: int, to_hour: int, units: Units) -> str:
    """ "Friday and Saturday, 11 p.m. to 2 a.m." The small hours are named for the night that they belong to."""
    names = written_days(days)
    if from_hour < to_hour <= NIGHT_TO_HOUR and len(days) < 7:
        names = f"{written_days([(day - 1) % 7 for day in days])} night{'s' * (len(days) > 1)}"
    return f"{names}, {written_hour(from_hour, units)} to {written_hour(to_hour, units)}"


def is_day_and_night(hours: Hours) -> bool:
    return part_of_week(hours) == PartOfWeek.DAY_AND_NIGHT


def is_part_of_one_day(hours: Hours) -> bool:
    """Whether most of the time watched is in one daytime, evening or night."""
    if part_of_week(hours) in (None, PartOfWeek.DAY_AND_NIGHT):
        return False
    watched = hours.by_day(hours.watched)
    return bool(watched.max() >= MOSTLY * watched.sum())


def when_watched(hours: Hours) -> str:
    """ "on weekend nights", or "" if no hour is known."""
    if (part := part_of_week(hours)) is None:
        return ""
    if part == PartOfWeek.DAY_AND_NIGHT:
        return "on average, day and night"
    if not is_part_of_one_day(hours):
        return part.label
    longest = hours.by_day(hours.watched).argmax()
    one_day = f"on a {calendar.day_name[hour_of_week(np.unique(hours.day))[longest] // 24]}"
    if part == PartOfWeek.DAYTIME:
        return f"{one_day}, in the daytime"
    return f"{one_day} {'night' if part in (PartOfWeek.NIGHTS, PartOfWeek.WEEKEND_NIGHTS) else 'evening'}"


def kind_noun(kind: str, catalogue: Catalogue, *, many: bool = True) -> str:
    """Of a code from `kind_of`. One alone has its article."""
    if kind in KINDS:
        return KINDS[kind][many]
    return group_noun(kind, catalogue) if many else f"of the kind “{catalogue[kind].name}”"


def counts_events(street: Street) -> bool:
    """A peak is no vehicle until someone has seen or heard what made it."""
    unheard_log = SourceKind.LOG in street.source_kinds and not street.n_loud and not street.per_vehicle
    return bool(street.n_unidentified) or unheard_log


def loud_noun(street: Street) -> str:
    return "loud event" if counts_events(street) else "loud vehicle"


def end_sentence(text: str) -> str:
    """With one period, even after "a.m."."""
    return text if text.endswith(".") else f"{text}."


def recorded_nothing_under(level: str, is_partial: bool) -> str:
    """What a camera with a high trigger did."""
    return f"recorded nothing under {level}{' for part of the time' * is_partial}"


def what_the_camera_missed(street: Street) -> str:
    """The start of a sentence, or "" unless its trigger may have been set above the loud level."""
    if not (street.trigger and (lowest_dba := high_trigger_dba(street))):
        return ""
    return f"The camera {recorded_nothing_under(db(lowest_dba), street.trigger.is_partial)}"
