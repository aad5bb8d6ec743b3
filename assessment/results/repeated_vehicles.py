"""The vehicles that a log shares with another record of the same hours, so that each is counted or listed once.

Two observers are both kept, since each may have a lane. A log's own peaks give way to an observer or a sensor, and then
to a log that says more about its vehicles. A record of bare levels gives way to a log whose vehicles were identified.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from uuid import UUID

import numpy as np
import pandas as pd
from django.db.models.expressions import RawSQL

from assessment.methods.levels import Floats
from assessment.methods.street.clocks import ClockMove, SpanS, find_moves, is_within_reach, moved, moved_periods
from assessment.methods.street.same_vehicles import time_nearest, time_observed
from assessment.methods.street.sources import Source, SourceKind, is_unlabeled
from assessment.results.listening import Listened
from assessment.results.log_sources import peaks_of
from surveys.models import MeterLog, Survey
from surveys.models.measurements import PassbyQuerySet
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.periods import Periods


@dataclass(frozen=True)
class Overlaps:
    repeats: set[int] = field(default_factory=set)  # the keys of the passbys that another record has too
    periods: dict[MeterLog, Periods] = field(default_factory=dict)  # when each log gives way, if it ever does


@dataclass(eq=False)
class _Log:
    stored: MeterLog
    passbys: pd.DataFrame
    sample: Listened | None

    @cached_property
    def start_s(self) -> float:
        assert self.stored.started_at is not None
        return self.stored.started_at.timestamp()

    @cached_property
    def span_s(self) -> SpanS:
        return self.start_s, self.start_s + self.stored.seconds

    @cached_property
    def peaks(self) -> Source:
        return peaks_of(self.stored).source(self.start_s, 0.0)

    @cached_property
    def vehicles(self) -> pd.DataFrame:
        """The rows of `passbys` that have their levels from this log, with `at_s` on its clock."""
        rows = self.stored.peaks.exclude(passby=None, tap=None).values_list("offset_ms", "passby", "tap")
        own = pd.DataFrame([(ms, tap or passby) for ms, passby, tap in rows], columns=["offset_ms", "pk"], dtype=int)
        return own.merge(self.passbys, on="pk").assign(at_s=lambda rows: self.start_s + rows["offset_ms"] / 1000)

    @property
    def tapped_s(self) -> Floats:
        return self.vehicles["at_s"][self.vehicles["tapped"]].to_numpy(float)

    @cached_property
    def counted_s(self) -> Floats:
        """When each of its vehicles passed, including those that a listening sample stands for."""
        estimated_ms = self.sample.estimated_ms if self.sample else ()
        return np.append(self.vehicles["at_s"].to_numpy(float), self.start_s + np.divide(estimated_ms, 1000))

    @cached_property
    def labels(self) -> tuple[int, int]:
        """How many of its vehicles were judged or heard in a sample, and how many were classified."""
        own, heard = self.vehicles, self.sample.progress.heard if self.sample and self.sample.counts else 0
        judged = heard + (own["exhaust"] != Exhaust.NOT_JUDGED.value).sum()
        return int(judged), int((own["category"] != UNCLASSIFIED).sum())

    @property
    def precedence(self) -> tuple[int, ...]:
        """The log with the most taps comes first, and then the one with the most vehicles judged."""
        judged, classified = self.labels
        return -len(self.tapped_s), -judged, -classified, self.stored.survey.number, self.stored.upload_id


def _is_bare(source: Source) -> bool:
    """Whether it gives each vehicle a time and a level, and nothing else."""
    timed = source.events["at_s"].count() == source.n
    return source.kind == SourceKind.ALL_VEHICLES and timed and bool(is_unlabeled(source.events).all())


def find_overlaps(
    passbys: pd.DataFrame,
    logs: Iterable[MeterLog],
    observers: Mapping[Survey, Sequence[Source]],
    *,
    samples: Mapping[MeterLog, Listened] = {},
    together: Callable[[Survey, Survey], bool],
    moves_of: Callable[[Source, Sequence[Source]], list[ClockMove]] = find_moves,
) -> Overlaps:
    """`passbys` come from `read_passby_rows`, and `observers` are each survey's sources other than its logs.

    `together` is asked of a log's survey and then another at its site: whether the other's records can stand for the
    log's. They cannot if, for example, the two are assessed apart. `moves_of` puts an observer on a log's clock.
    """
    logs_at: dict[UUID, list[_Log]] = defaultdict(list)
    for stored in logs:
        if stored.started_at:
            logs_at[stored.survey.site_id].append(_Log(stored, passbys, samples.get(stored)))
    observers_at: dict[UUID, list[tuple[Survey, Source]]] = defaultdict(list)
    for survey, sources in observers.items():
        observers_at[survey.site_id] += [(survey, each) for each in sources]

    found = Overlaps()
    for site, site_logs in logs_at.items():
        for log in site_logs:
            own = log.stored.survey
            near = [
                (survey, each)
                for survey, each in observers_at[site]
                if is_within_reach(each.span_s, log.span_s) and together(own, survey)
            ]
            rivals = [
                other
                for other in site_logs
                if other is not log and is_within_reach(other.span_s, log.span_s)
                if together(own, other.stored.survey)
            ]
            if not ((near or rivals) and len(log.counted_s)):
                continue
            taken = [_time_of_rival(log, each) for each in rivals]
            for survey, source in near:
                lined_up = moved(source, moves_of(source, [log.peaks]))
                if any(log.labels) and _is_bare(source):
                    found.repeats.update(_rows_given_up(survey, source.at_s, lined_up.at_s, log, site_logs))
                else:
                    taken.append(time_observed(lined_up, log.peaks))
            if periods := Periods.union(taken):
                rows = log.vehicles
                found.repeats.update(rows["pk"][periods.contains(rows["at_s"].to_numpy()) & ~rows["tapped"]].tolist())
                found.periods[log.stored] = periods
    return found


def _rows_given_up(survey: Survey, bare_s: Floats, on_log_s: Floats, log: _Log, logs: Sequence[_Log]) -> set[int]:
    """The keys of a bare source's passbys that came while the log has vehicles of its own."""
    at_s = bare_s[time_nearest(log.counted_s, log.peaks).contains(on_log_s)]
    rows = log.passbys[(log.passbys["microphone"] == survey.microphone.pk) & log.passbys["at_s"].isin(at_s)]
    return set(rows["pk"][is_unlabeled(rows)].tolist()).difference(*(each.vehicles["pk"].tolist() for each in logs))


def _time_of_rival(log: _Log, rival: _Log) -> Periods:
    """On the log's clock, the time in which it gives way to another log."""
    at_s = rival.counted_s if rival.precedence < log.precedence else rival.tapped_s
    if not len(at_s):
        return Periods.of()
    return moved_periods(time_nearest(at_s, rival.peaks), find_moves(rival.peaks, [log.peaks]))


def without_repeats(passbys: PassbyQuerySet, repeats: Collection[int]) -> PassbyQuerySet:
    """The keys are written into the query, since there can be more than a database takes as parameters."""
    return passbys.exclude(pk__in=RawSQL(",".join(f"{key:d}" for key in repeats), ())) if repeats else passbys
