"""Whether loud vehicles became rarer: overall and by kind, in matched hours, against a control street.

The rules are the project's own.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np

from assessment.methods.change.counting import Count, Counts, count_matched, count_shares
from assessment.methods.change.ratios import Ratio, Shown, ratio_of
from assessment.methods.change.spells import Spell
from assessment.methods.levels import Distribution
from assessment.methods.obstacles import FEWEST_VEHICLES
from assessment.methods.shares import SAME_LEVEL_DB, loud_share
from assessment.methods.street.hours import HOURS_IN_WEEK
from assessment.methods.street.like_hours import cell_weights, level_to_count_from, match_hours
from surveys.vocabulary.categories import UNCLASSIFIED

Pair = tuple[Spell, Spell]  # before and after

# Kinds are compared if no more than this share of either side's loud ones is of no known kind.
MOST_UNKNOWN = 0.1
# A kind with fewer than this on both sides together could never show a change, and is not tested.
FEWEST_OF_A_KIND = 6
# The loud ones before rest on one week if it has this share of them.
ONE_WEEK_SHARE = 2 / 3
# A bad week has at least so many loud ones, at so many times the other weeks' rate, and makes this share of the fall.
BAD_WEEK_COUNT, BAD_WEEK_TIMES, BAD_WEEK_SHARE = 10, 2, 0.5


class Barrier(StrEnum):
    """Why two spells cannot be compared, or a control cannot be used."""

    UNFIT = "unfit"
    COARSE_LOG = "coarse_log"
    OTHER_HOURS = "other_hours"
    NO_TIMES = "no_times"  # and no fair sample to give a share
    # Of a control only:
    NONE_LOUD = "none_loud"
    NOT_WATCHED = "not_watched"
    OWN_MEASURE = "own_measure"


class Bias(StrEnum):
    """What one side alone has, which would pass for a change."""

    UNHEARD = "unheard"  # peaks that nobody has identified, and which need not be vehicles
    MISSED = "missed"  # a log that can miss loud vehicles


@dataclass(frozen=True)
class Change:
    """In all the loud vehicles, or in those of one kind."""

    counts: Counts
    control: Counts | None
    own: Ratio  # with no regard to the control
    ratio: Ratio
    bias: Bias | None = None  # what could explain the change that `ratio` shows

    @property
    def shown(self) -> Shown:
        return Shown.NONE if self.bias else self.ratio.shown

    @property
    def n(self) -> float:
        return self.counts.n

    @property
    def has_loud(self) -> bool:
        return self.n > 0


@dataclass(frozen=True)
class BadWeek:
    """One of several weeks before, without which much of the fall would be gone."""

    first: date
    last: date
    n: float
    rate: float
    usual_rate: float  # of the other weeks before


@dataclass(frozen=True, kw_only=True)
class Effect:
    overall: Change
    kinds: Mapping[str, Change]  # the commonest first; empty if the kinds are not known
    per_hour: bool  # or else per 1,000 vehicles
    level_dba: float  # the loud level, or a higher one from which every side has every vehicle
    raised: bool  # whether it is such a higher one
    same_days: bool  # the same hours of the week, and not only the same hours on the same sort of day
    unmatched_hours: tuple[float, float]  # watched before and after, and left out
    unheard: bool  # whether some of the counts are of events that nobody has identified
    one_week_before: bool
    bad_week: BadWeek | None
    control_barrier: Barrier | None
    control_in_other_hours: bool


def measure_effect(street: Pair, control: Pair | Barrier | None = None) -> Effect | Barrier:
    """A control that cannot be used is left out, and `control_barrier` says why."""
    per_hour = all(len(side.hours) for side in street)
    ours = _match(street, per_hour)
    if isinstance(ours, Barrier):
        return ours
    theirs = _match(control, per_hour, like=ours) if isinstance(control, tuple) else control
    in_other_hours = theirs == Barrier.OTHER_HOURS and isinstance(control, tuple)
    if in_other_hours and isinstance(control, tuple):
        theirs = _match(control, per_hour)
    if isinstance(theirs, _Matched) and not theirs.count(_shared_level([ours, theirs])).n:
        theirs = Barrier.NONE_LOUD
    used = theirs if isinstance(theirs, _Matched) else None
    level_dba = _shared_level([ours, used] if used else [ours])
    biases = {**(_biases(used, level_dba, flip=True) if used else {}), **_biases(ours, level_dba, flip=False)}

    def change(kind: str | None = None, comparisons: int = 1) -> Change:
        counts, other = ours.count(level_dba, kind), used.count(level_dba, kind) if used else None
        if used and other and kind and not (used.kinds(level_dba) and other.n):
            other = used.count(level_dba)  # all that the control can say of this kind
        own, ratio = (ratio_of(counts, each, comparisons=comparisons) for each in (None, other))
        return Change(counts, other, own, ratio, biases.get(ratio.shown))

    overall, kinds = change(), ours.kinds(level_dba)
    # The kinds share a further 2.5% between them, so that looking at several adds few false changes.
    tested = 2 * max(sum(n >= FEWEST_OF_A_KIND for n in kinds.values()), 1)
    watched = [float(side.hours.watched.sum()) for side in street]
    return Effect(
        overall=overall,
        kinds={kind: change(kind, tested) if len(kinds) > 1 else overall for kind in kinds},
        per_hour=per_hour,
        level_dba=level_dba,
        raised=level_dba > min(side.loud_dba for side in street),
        same_days=ours.same_days,
        unmatched_hours=(watched[0] - overall.counts.before.exposure, watched[1] - overall.counts.after.exposure)
        if per_hour
        else (0.0, 0.0),
        unheard=per_hour and any(_unheard_share(side, level_dba) for side in ours.sides),
        one_week_before=_rests_on_one_week(overall.counts),
        bad_week=_find_bad_week(overall.counts),
        control_barrier=theirs if isinstance(theirs, Barrier) else None,
        control_in_other_hours=in_other_hours and used is not None,
    )


class _Matched:
    """Both sides' fair samples. `_MatchedHours` has their hours instead."""

    same_days = True

    def __init__(self, sides: Sequence[Spell]) -> None:
        self.sides = sides

    def count(self, level_dba: float, kind: str | None = None) -> Counts:
        loud = [sum(n for k, n in self._loud(side, level_dba).items() if kind in (None, k)) for side in self.sides]
        vehicles = [sum(count.n for count in side.vehicles) for side in self.sides]
        return count_shares(loud, vehicles, [side.vehicle_days for side in self.sides])

    def kinds(self, level_dba: float) -> dict[str, float]:
        """The count of each on both sides together, the commonest first. Empty if too many are not known."""
        each_side = [self._loud(side, level_dba) for side in self.sides]
        if any(side.get(UNCLASSIFIED, 0) > MOST_UNKNOWN * sum(side.values()) for side in each_side):
            return {}
        totals = {kind: sum(side.get(kind, 0) for side in each_side) for side in each_side for kind in side}
        ordered = sorted(totals, key=lambda kind: (-totals[kind], kind))
        return {kind: totals[kind] for kind in ordered if totals[kind] and kind != UNCLASSIFIED}

    def _loud(self, side: Spell, level_dba: float) -> dict[str, float]:
        return {
            kind: loud_share(Distribution.of([c.entry for c in side.vehicles if c.category == kind]), level_dba).count
            for kind in {count.category for count in side.vehicles}
        }


class _MatchedHours(_Matched):
    """The hours that both sides watched, with Mantel-Haenszel weights."""

    def __init__(self, sides: Sequence[Spell], cell: np.ndarray, *, same_days: bool) -> None:
        self.cell, self.same_days = cell, same_days
        self.weight = cell_weights(cell, *(side.hours.by_week_hour(side.hours.watched) for side in sides))
        self.week_hours = self.weight[cell] > 0
        super().__init__([side.where(self.week_hours[side.hours.of_week]) for side in sides])

    def count(self, level_dba: float, kind: str | None = None) -> Counts:
        loud = []
        for side in self.sides:
            rows = side.loud["level_dba"] >= level_dba - SAME_LEVEL_DB
            loud.append(side.count_by_hour(rows & (side.loud["kind"] == kind) if kind else rows))
        return count_matched([side.hours for side in self.sides], loud, self.cell, self.weight)

    def _loud(self, side: Spell, level_dba: float) -> dict[str, float]:
        return dict(Counter(side.loud["kind"][side.loud["level_dba"] >= level_dba - SAME_LEVEL_DB]))


def _match(sides: Pair, per_hour: bool, like: _Matched | None = None) -> _Matched | Barrier:
    """`like` keeps a control to the hours in which the street itself is compared."""
    if not all(side.fit for side in sides):
        return Barrier.UNFIT
    if not all(side.can_count for side in sides):
        return Barrier.COARSE_LOG
    if not per_hour:
        is_fair = all(sum(count.n for count in side.vehicles) >= FEWEST_VEHICLES for side in sides)
        return _Matched(sides) if is_fair else Barrier.NO_TIMES
    if not all(len(side.hours) for side in sides):
        return Barrier.NO_TIMES
    kept = like.week_hours if isinstance(like, _MatchedHours) else np.ones(HOURS_IN_WEEK, dtype=bool)
    own = [side.where(kept[side.hours.of_week]) for side in sides]
    before, after = (side.hours.by_week_hour(side.hours.watched) for side in own)
    # Judged from the shorter watch, most of which should be used.
    match = match_hours(*sorted((before, after), key=np.sum))
    return _MatchedHours(own, match.cell, same_days=match.same_days) if match else Barrier.OTHER_HOURS


def _shared_level(streets: Sequence[_Matched]) -> float:
    sides = [side for street in streets for side in street.sides]
    loud_dba = max(side.loud_dba for side in sides)
    if not isinstance(streets[0], _MatchedHours):  # a fair sample has every level
        return loud_dba
    return level_to_count_from(loud_dba, max(side.trigger.level_dba if side.trigger else 0 for side in sides))


def _unheard_share(side: Spell, level_dba: float) -> float | None:
    """Of its loud ones. None for a log that has none, since there was nothing to hear."""
    identified = side.loud["identified"][side.loud["level_dba"] >= level_dba - SAME_LEVEL_DB]
    return 1 - float(identified.mean()) if len(identified) else None if side.has_log else 0.0


def _biases(street: _Matched, level_dba: float, *, flip: bool) -> dict[Shown, Bias]:
    """The changes that the way of counting could give by itself. A control's work the other way."""
    before, after = reversed(street.sides) if flip else street.sides
    biases = {}
    if after.causes_of_misses - before.causes_of_misses:
        biases[Shown.FALL] = Bias.MISSED
    if before.causes_of_misses - after.causes_of_misses:
        biases[Shown.RISE] = Bias.MISSED
    first, second = (_unheard_share(side, level_dba) for side in (before, after))
    if first is not None and second is not None and abs(first - second) > MOST_UNKNOWN:
        biases[Shown.FALL if first > second else Shown.RISE] = Bias.UNHEARD
    return biases


def _rests_on_one_week(counts: Counts) -> bool:
    """Then a street that was chosen for those nights may only be returning to its usual rate."""
    if not counts.before.nights:
        return counts.before.days <= 2
    return sum(n for _, n, _ in _worst_week(counts.before)) >= ONE_WEEK_SHARE * counts.before.n


def _worst_week(side: Count) -> list[tuple[date, float, float]]:
    weeks: dict[tuple[int, ...], list[tuple[date, float, float]]] = {}
    for night in side.nights:
        weeks.setdefault(night[0].isocalendar()[:2], []).append(night)
    return max(weeks.values(), key=lambda nights: sum(n for _, n, _ in nights), default=[])


def _find_bad_week(counts: Counts) -> BadWeek | None:
    before, week = counts.before, _worst_week(counts.before)
    n, hours = sum(night[1] for night in week), sum(night[2] for night in week)
    # The other weeks must have been watched for long enough to say what is usual.
    if n < BAD_WEEK_COUNT or before.exposure - hours < hours / 2:
        return None
    average, usual = before.n / before.exposure, (before.n - n) / (before.exposure - hours)
    fall = average - counts.after.n / counts.after.exposure
    if n / hours < BAD_WEEK_TIMES * usual or not 0 < BAD_WEEK_SHARE * fall <= average - usual:
        return None
    return BadWeek(week[0][0], week[-1][0], n, n / hours, usual)
