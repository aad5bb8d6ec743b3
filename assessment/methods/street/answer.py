"""How bad, who and when, from whatever was recorded. Levels are in dB(A) at 25 ft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from functools import cached_property

import numpy as np
import pandas as pd

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Distribution, Floats
from assessment.methods.shares import SAME_LEVEL_DB
from assessment.methods.street import counting
from assessment.methods.street.clocks import ClockMove, on_one_clock
from assessment.methods.street.counting import FEWEST_HOURS, PlacedSource
from assessment.methods.street.hours import Hours, Quarters, day_of, is_night
from assessment.methods.street.kinds import kind_of
from assessment.methods.street.log_notes import LogLimit, LogNotes, SetAside
from assessment.methods.street.rates import Rate
from assessment.methods.street.sources import Source, SourceKind, event_frame, prefer_fit, without_overlap
from assessment.methods.street.triggers import Trigger, find_trigger
from assessment.methods.street.worst_hours import WorstHours, find_worst_hours
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.periods import HOUR_S, Periods

# The project's own. With either share, a log hides about one loud vehicle in ten: that of its steps which are loud, and
# that of the overloads which read as quiet to the loud ones.
MOST_STEPS_LOUD, MOST_OVERLOADS = 0.2, 0.1


@dataclass(frozen=True)
class Night:
    date: date  # of its evening
    hours_watched: float | None  # None for a noise camera whose periods are not known
    n_loud: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Street:
    """An event is a vehicle, or a peak in a log that nobody has identified. A million take little room here."""

    loud_dba: float
    zone: tzinfo
    fit: bool  # unfit readings have a pattern in time, but are set against no yardstick
    source_kinds: frozenset[SourceKind]
    # Every event, by level. An unidentified one has no category.
    counts: tuple[LevelCount, ...]
    # The loud ones: `at` on the local clock or NaT, `level_dba`, `category`, `exhaust`, `identified`, `hour` (its row
    # in `hours`, or -1) and `n`, which is 1 except in a tally.
    loud: pd.DataFrame
    watched: Periods
    watched_is_inferred: bool  # whether any of it was worked out from the vehicles' own times
    hours: Hours  # the part of `watched` whose vehicles have times
    # Two rows, for each of `hours`: the loud vehicles and all vehicles, of the sources that have every vehicle.
    loud_and_all_by_hour: Floats
    per_hour: Rate | None  # its count leaves out any loud ones that lie outside the time watched
    per_vehicle: Rate | None
    vehicles_per_hour: float | None
    vehicle_counts: tuple[LevelCount, ...]  # the part of `counts` behind `per_vehicle`, which is a fair sample
    night_levels: Mapping[int, Distribution]  # every event in the night hours of `hours`, by the hour of the clock
    # The quiet events that have times: `seconds` after midnight, and `level_dba`.
    quiet_marks: pd.DataFrame
    trigger: Trigger | None  # of the sources that have only loud vehicles
    logs: tuple[LogNotes, ...] = ()  # of those that it rests on
    shared_hours: float = 0.0  # of records that gave way to another of the same time
    clocks_differ: bool = False  # whether a log that gave way has its loud peaks at other moments
    clock_move: ClockMove | None = None  # the largest, if a record was put on another's clock

    @property
    def n(self) -> int:
        return sum(count.n for count in self.counts)

    @property
    def complete_from_dba(self) -> float | None:
        """Below it, the counts may be short."""
        return self.trigger.level_dba if self.trigger else None

    @property
    def n_loud(self) -> int:
        """To the nearest vehicle, where a tally's interval straddles the loud level."""
        return round(float(self.loud["n"].sum()))

    @property
    def n_unidentified(self) -> int:
        """Of the loud ones."""
        return int((~self.loud["identified"]).sum())

    @property
    def n_to_review(self) -> int:
        """Of the unidentified. Someone may have heard a peak and not known it, and a coarse log has no review."""
        waiting = sum(self._count_loud(log.unreviewed_dba) for log in self.logs if not log.is_coarse)
        return min(waiting, self.n_unidentified)

    @property
    def can_count(self) -> bool:
        """False if its only records are logs that cannot show single events. Its counts then mean nothing."""
        return bool(self.n or self.per_hour or not any(LogLimit.NO_EVENTS in log.limits for log in self.logs))

    @property
    def may_be_more(self) -> bool:
        """Whether a log may have had loud events that it does not show. A step's maximum can rule them out."""
        limits = {limit for log in self.logs for limit in log.limits} - {LogLimit.NO_EVENTS}
        return bool(self.n_overloaded_below_loud or limits - (set() if self.n_loud else {LogLimit.LONG_STEPS}))

    @property
    def is_undercounted(self) -> bool:
        """Whether a log may hide so many that its rate cannot be set beside another street's."""
        if self.n_overloaded_below_loud > MOST_OVERLOADS * self.n_loud:
            return True
        step_s = max((log.step_s for log in self.logs if LogLimit.LONG_STEPS in log.limits), default=0)
        return bool(step_s and self.peak_rate and self.peak_rate.value * step_s / HOUR_S > MOST_STEPS_LOUD)

    @property
    def n_overloaded(self) -> int:
        return sum(len(log.overloaded_dba) for log in self.logs)

    @property
    def n_overloaded_below_loud(self) -> int:
        return self.n_overloaded - sum(self._count_loud(log.overloaded_dba) for log in self.logs)

    @property
    def set_aside(self) -> dict[SetAside, int]:
        """The loud peaks that a review took out of the count."""
        counts: Counter[SetAside] = Counter()
        for log in self.logs:
            counts.update({why: self._count_loud(levels) for why, levels in log.set_aside_dba.items()})
        return dict(+counts)

    def _count_loud(self, level_dba: Floats) -> int:
        return int(np.count_nonzero(level_dba >= self.loud_dba - SAME_LEVEL_DB))

    @property
    def has_unidentified(self) -> bool:
        """Whether a log has peaks of any level that nobody has identified."""
        return SourceKind.LOG in self.source_kinds and self.n > sum(count.n for count in self.vehicle_counts)

    @cached_property
    def levels(self) -> Distribution:
        return Distribution.of([count.entry for count in self.counts])

    @property
    def loudest_dba(self) -> float | None:
        return max((count.level_dba for count in self.counts), default=None)

    @property
    def hours_watched(self) -> float | None:
        return self.per_hour.exposure if self.per_hour else None

    @property
    def loud_by_category(self) -> dict[str, int]:
        """The identified ones, the commonest first."""
        sums = self.loud[self.loud["identified"]].groupby("category")["n"].sum()
        sums = sums.sort_values(ascending=False, kind="stable")
        return {str(code): n for code, n in zip(sums.index, whole_numbers(sums.tolist()), strict=True) if n}

    def loud_by_kind(self, catalogue: Catalogue) -> dict[str, int]:
        kinds: Counter[str] = Counter()
        for code, n in self.loud_by_category.items():
            kinds[kind_of(code, catalogue)] += n
        return dict(kinds.most_common())

    def count_by_hour(self, loud: pd.DataFrame) -> Floats:
        """How many of these rows of `loud` passed in each of `hours`."""
        hour = loud["hour"].to_numpy()
        return np.bincount(hour[hour >= 0], minlength=len(self.hours)).astype(float)

    @cached_property
    def nights(self) -> tuple[Night, ...]:
        hours, at = self.hours.where(self.hours.at_night), self.loud["at"].dropna().to_numpy()
        days, counts = np.unique(day_of(at[is_night(at)]), return_counts=True)
        nights = {day: Night(day, None, n) for day, n in zip(days.tolist(), counts.tolist(), strict=True)}
        watched = (np.unique(hours.day), hours.by_day(hours.watched), hours.by_day(hours.loud).astype(int))
        nights |= {row[0]: Night(*row) for row in zip(*(column.tolist() for column in watched), strict=True)}
        return tuple(nights[day] for day in sorted(nights))

    @cached_property
    def worst_hours(self) -> WorstHours | None:
        return find_worst_hours(self.hours)

    @property
    def peak_rate(self) -> Rate | None:
        """In its worst hours, if any stand out. A week's average would hide them beside a street watched only then."""
        return self.worst_hours.rate if self.worst_hours else self.per_hour


def whole_numbers(parts: Sequence[float]) -> list[int]:
    """Rounded so that they add up to their rounded total. A tally's interval can give a fraction of a vehicle."""
    return [int(n) for n in np.diff(np.round(np.cumsum([0, *parts])))]


def answer_for(sources: Sequence[Source], *, loud_dba: float, zone: tzinfo) -> Street:
    """Days and nights are those of `zone`."""
    sources, moves = on_one_clock(prefer_fit(sources))
    sources = without_overlap(sources, loud_dba)
    untimed = Periods.union(each.watched for each in sources if not each.is_timed)
    watched = Periods.union(each.watched for each in sources)
    quarters = Quarters(watched.without(untimed), zone)
    placed = sources or [Source(kind=SourceKind.ALL_VEHICLES, events=event_frame([], []))]
    parts = [PlacedSource(source, quarters, loud_dba, zone) for source in placed]
    hours = quarters.hours(np.concatenate([part.quarter[part.is_loud] for part in parts]))
    hours_watched = watched.hours + sum(each.undated_hours for each in sources)
    counts = {part: part.counts() for part in parts}
    fair = [part for part in parts if part.source.has_every_vehicle]
    used = [each for each in sources if each.n or each.watched or each.undated_hours] or sources
    return Street(
        loud_dba=loud_dba,
        zone=zone,
        fit=all(each.fit for each in sources),
        source_kinds=frozenset(each.kind for each in sources),
        counts=tuple(sorted(count for part in parts for count in counts[part])),
        loud=pd.concat([part.loud for part in parts], ignore_index=True),
        watched=watched,
        watched_is_inferred=any(each.inferred and each.watched for each in sources),
        hours=hours,
        loud_and_all_by_hour=counting.loud_and_all_by_hour(fair, hours),
        per_hour=counting.rate_per_hour(parts, hours, hours_watched) if hours_watched >= FEWEST_HOURS else None,
        per_vehicle=counting.rate_per_vehicle(fair, hours),
        vehicles_per_hour=counting.vehicles_per_hour(fair),
        vehicle_counts=tuple(sorted(count for part in fair for count in counts[part])),
        night_levels=counting.night_levels(parts, hours),
        quiet_marks=counting.quiet_marks(parts, zone),
        trigger=find_trigger(used, loud_dba),
        logs=tuple(replace(each.log, watched=each.watched) for each in used if each.log),
        shared_hours=sum(each.shared_hours for each in sources),
        clocks_differ=any(each.clock_differs for each in sources),
        clock_move=max(moves, key=lambda move: abs(move.by_s), default=None),
    )
