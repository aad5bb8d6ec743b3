"""What a street can be ranked by among others, and in which part of the week it was watched. The project's own."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from assessment.methods.resampling import Interval
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import Hours, is_weekend_day
from assessment.methods.street.triggers import TRIGGER_LEEWAY_DB
from surveys.vocabulary.choices import Choice

# The time watched is said to be of one sort if this much of it was.
MOSTLY = 0.9
# One group of riders can fill a shorter watch, and no interval allows for that. An hour's survey reaches this, even
# when it is timed from its first vehicle to its last.
BRIEF_MINUTES = 45
# With less time, or none known, a street needs this many vehicles, which a busy one carries in those minutes.
FEWEST_FOR_A_SHARE = 500


class Standing(IntEnum):
    """The best evidence that a street has of loud vehicles. Only streets of one standing can be set in order."""

    NO_DATA = 0
    UNFIT = 1
    NONE_LOUD = 2
    COUNT = 3
    SHARE = 4
    RATE = 5


class PartOfWeek(Choice):
    WEEKEND_NIGHTS = "weekend nights", "on weekend nights"
    WEEKEND_EVENINGS = "weekend evenings", "on weekend evenings"
    NIGHTS = "nights", "at night"
    EVENINGS = "evenings", "in the evening"
    DAYTIME = "daytime", "in the daytime"
    DAY_AND_NIGHT = "day and night", "by day and night"


class Rank(NamedTuple):
    """From 1, for the highest."""

    best: int
    worst: int
    among: int


def possible_ranks(intervals: Sequence[Interval], omissions: Sequence[int], from_dba: Sequence[float]) -> list[Rank]:
    """One is above another only if their intervals do not overlap, and the lower counted all that the higher did.

    `omissions` has a number for each, which is greater the more kinds of vehicle it left out. `from_dba` has the
    level from which each recorded every loud vehicle.
    """
    lows, highs, n = [each.low for each in intervals], [each.high for each in intervals], len(intervals)
    is_above = np.greater.outer(lows, highs) & np.greater_equal.outer(omissions, omissions)
    is_above &= np.greater_equal.outer(np.add(from_dba, TRIGGER_LEEWAY_DB), from_dba)
    return [Rank(1 + int(is_above[:, at].sum()), n - int(is_above[at].sum()), n) for at in range(n)]


def is_brief(street: Street) -> bool:
    """Whether most of its loud vehicles, if it had any, come from a watch too short for its hourly rate to be used."""
    rate = street.per_hour
    hours, n_watched = (rate.exposure, rate.count) if rate else (street.watched.hours, street.hours.loud.sum())
    return bool(0 < 60 * hours < BRIEF_MINUTES and 2 * n_watched >= street.n_loud)


def has_enough_vehicles(street: Street) -> bool:
    """Whether its share of loud vehicles can be ranked, whether or not they have times."""
    return bool(street.per_vehicle and street.per_vehicle.exposure >= FEWEST_FOR_A_SHARE)


def standing_of(street: Street) -> Standing:
    if not (street.n or street.per_hour):
        return Standing.NO_DATA
    if not street.fit:
        return Standing.UNFIT
    if street.is_undercounted:
        return Standing.COUNT if street.n_loud else Standing.UNFIT
    if not street.n_loud:
        return Standing.UNFIT if street.may_be_more else Standing.NONE_LOUD
    if street.per_hour and street.per_hour.count and 60 * street.per_hour.exposure >= BRIEF_MINUTES:
        return Standing.RATE
    return Standing.SHARE if street.per_vehicle and street.per_vehicle.count else Standing.COUNT


def part_of_week(hours: Hours) -> PartOfWeek | None:
    """None if no hour is known."""
    if not len(hours):
        return None
    share = hours.share_of_time
    if share(hours.is_late) >= MOSTLY:
        at_night = share(hours.at_night) >= 0.5
        if share(is_weekend_day(hours.day)) >= MOSTLY:
            return PartOfWeek.WEEKEND_NIGHTS if at_night else PartOfWeek.WEEKEND_EVENINGS
        return PartOfWeek.NIGHTS if at_night else PartOfWeek.EVENINGS
    return PartOfWeek.DAYTIME if share(~hours.at_night) >= MOSTLY else PartOfWeek.DAY_AND_NIGHT
