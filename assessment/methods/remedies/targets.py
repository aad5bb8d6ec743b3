"""Whom a program should aim at, and in which hours."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pandas as pd

from assessment.methods.street.answer import Street
from assessment.methods.street.hours import Hours, Quarters, is_weekend_day
from assessment.methods.street.kinds import kind_of
from assessment.methods.street.standing import has_enough_vehicles, is_brief
from assessment.methods.street.worst_hours import FEWEST_LOUD, WorstHours, find_worst_hours
from surveys.vocabulary.categories import UNCLASSIFIED, Catalogue, Exhaust

# A kind with less of the loud vehicles is not aimed at, unless it is the commonest.
LEAST_SHARE = 0.2
MOSTLY = 0.6
# Exhausts say nothing of a kind if fewer were judged, since an observer may note only the bad ones.
LEAST_JUDGED = 1 / 3
DAWN_HOURS = range(4, 8)
# With fewer than FEWEST_LOUD, nothing is called for if there is at most one loud vehicle in this much.
HOURS_FOR_EACH, VEHICLES_FOR_EACH = 1.0, 150


class Verdict(Enum):
    UNFIT = auto()  # or few were loud, in a log that may have missed them
    TOO_LITTLE = auto()  # was watched to go by
    NOTHING_NEEDED = auto()
    ACT = auto()


class Timing(Enum):
    UNKNOWN = auto()
    DAWN = auto()
    WEEKEND_NIGHTS = auto()
    NIGHTS = auto()
    DAYTIME = auto()
    ALL_DAY = auto()


@dataclass(frozen=True)
class Target:
    kind: str  # from `kind_of`. UNCLASSIFIED takes in the peaks that nobody has identified
    n: int
    defective: int
    judged: int
    worst: WorstHours | None  # its own, which may not be the street's
    hours: Hours  # those, or else all that were watched, or else those in which they passed

    @property
    def timing(self) -> Timing:
        return _timing(self.hours) if len(self.hours) else Timing.UNKNOWN

    @property
    def enough_judged(self) -> bool:
        return self.judged >= max(FEWEST_LOUD, LEAST_JUDGED * self.n)

    @property
    def mostly_defective(self) -> bool:
        return self.enough_judged and 2 * self.defective >= self.judged

    @property
    def mostly_normal(self) -> bool:
        return self.enough_judged and 2 * self.defective < self.judged


def verdict_of(street: Street) -> Verdict:
    if not street.fit:
        return Verdict.UNFIT
    if street.n_loud < FEWEST_LOUD and (street.may_be_more or not street.can_count):
        return Verdict.UNFIT
    if is_brief(street) and not has_enough_vehicles(street):
        return Verdict.TOO_LITTLE
    if street.n_loud >= FEWEST_LOUD:
        return Verdict.ACT
    room = max(
        (street.hours_watched or 0) / HOURS_FOR_EACH, sum(c.n for c in street.vehicle_counts) / VEHICLES_FOR_EACH
    )
    return Verdict.NOTHING_NEEDED if room >= max(street.n_loud, 1) else Verdict.TOO_LITTLE


def find_targets(street: Street, catalogue: Catalogue) -> list[Target]:
    """The commonest kind first."""
    loud = street.loud
    kinds = loud["category"].map({code: kind_of(code, catalogue) for code in loud["category"].unique()})
    targets = [(float(rows["n"].sum()), str(kind), rows) for kind, rows in loud.groupby(kinds)]
    targets.sort(key=lambda each: (-each[0], each[1] == UNCLASSIFIED))
    main = targets[:1] + [each for each in targets[1:] if each[0] >= max(LEAST_SHARE * street.n_loud, 2)]
    return [_target(street, kind, rows) for _, kind, rows in main]


def _target(street: Street, kind: str, rows: pd.DataFrame) -> Target:
    hours = replace(street.hours, loud=street.count_by_hour(rows))
    worst = street.worst_hours if len(rows) == len(street.loud) else find_worst_hours(hours)
    by_exhaust = rows.groupby("exhaust")["n"].sum()
    defective, normal = (round(by_exhaust.get(each.value, 0)) for each in (Exhaust.DEFECTIVE, Exhaust.NORMAL))
    if worst:
        hours = hours.where(np.isin(hours.of_week, worst.week_hours))
    elif not hours.loud.any():  # a camera with no time watched, or a tally
        passed = rows["at"].dropna().to_numpy().astype("datetime64[h]")
        watched = Quarters(street.watched, street.zone).hours(np.empty(0, dtype=np.intp))
        hours = Hours(np.sort(passed), np.ones(len(passed)), np.ones(len(passed))) if len(passed) else watched
    return Target(kind, round(rows["n"].sum()), defective, defective + normal, worst, hours)


def _timing(hours: Hours) -> Timing:
    share = hours.share_of_time
    if share(np.isin(hours.of_week % 24, DAWN_HOURS)) >= MOSTLY:
        return Timing.DAWN
    if share(hours.is_late) > MOSTLY:
        return Timing.WEEKEND_NIGHTS if share(hours.is_late & is_weekend_day(hours.day)) >= MOSTLY else Timing.NIGHTS
    return Timing.DAYTIME if share(hours.at_night) < 0.1 else Timing.ALL_DAY
