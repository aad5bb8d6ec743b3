"""Records of a street's traffic, joined so that neither a vehicle nor an hour counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Floats
from assessment.methods.street.hours import Indices
from assessment.methods.street.log_notes import LogNotes
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.periods import Flags, Periods
from surveys.vocabulary.time_watched import GivenPeriods, find_time_watched

# The project's own. Two records of a loud passby are of the same vehicle if they are this close.
SAME_VEHICLE_S, SAME_VEHICLE_DB = 5.0, 3.0
# Someone who taps every vehicle still leaves a few of a log's peaks without one.
MOST_UNIDENTIFIED = 0.1
# Fewer loud vehicles than this say nothing about a clock.
FEWEST_TO_CHECK_A_CLOCK = 4


class SourceKind(IntEnum):
    """Where two watched at once, the earlier of these counts."""

    ALL_VEHICLES = 0  # an observer, a sensor, or a file of either's
    LOG = 1
    LOUD_ONLY = 2  # a noise camera


def event_frame(
    at_s: ArrayLike,
    level_dba: ArrayLike,
    category: "str | pd.Series[str]" = UNCLASSIFIED,
    exhaust: "str | pd.Series[str]" = Exhaust.NOT_JUDGED.value,
    *,
    identified: bool = True,
) -> pd.DataFrame:
    """Passbys in the order recorded. A time is in seconds since 1970, or NaN, and a level is in dB(A) at 25 ft.

    A peak in a log is not `identified` until someone has seen or heard what made it.
    """
    frame = pd.DataFrame({"at_s": np.asarray(at_s, dtype=float), "level_dba": np.asarray(level_dba, dtype=float)})
    labels = {"category": category, "exhaust": exhaust}
    for name, value in labels.items():
        frame[name] = value.array if isinstance(value, pd.Series) else pd.Series(value, index=frame.index)
    return frame.astype(dict.fromkeys(labels, "category")).assign(identified=identified)


def is_unlabeled(rows: pd.DataFrame) -> Flags:
    """For each row, whether it has neither a category nor a judgment of its exhaust."""
    return np.asarray((rows["category"] == UNCLASSIFIED) & (rows["exhaust"] == Exhaust.NOT_JUDGED.value))


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """One file, one log, or what was entered by hand in one survey."""

    kind: SourceKind
    events: pd.DataFrame  # an `event_frame`
    tallies: Sequence[LevelCount] = ()  # at 25 ft
    watched: Periods = field(default_factory=Periods.of)
    inferred: bool = False  # whether `watched` comes from the vehicles' own times, and so covers no untimed one
    n_unwatched: int = 0  # vehicles that the periods given for it leave out
    undated_hours: float = 0.0  # in place of `watched`, for a log whose start is not known
    fit: bool = True  # whether its levels are fast, A-weighted maxima from a meter
    cars_only: bool = False  # so that it lacks the motorcycles that a log or a camera has
    log: LogNotes | None = None
    name: str = ""  # as a sentence gives it
    # `without_overlap` sets these:
    recorded: pd.DataFrame | None = None  # a camera's `n` at each `level_dba`, before any were trimmed
    shared_hours: float = 0.0  # the part of its time that another source stands for
    clock_differs: bool = False  # whether, in that time, the two have their loud vehicles at different moments

    @property
    def at_s(self) -> Floats:
        return np.asarray(self.events["at_s"])

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """The first and last of its times, watched or not. With none, the first is after the last."""
        at_s = np.append(self.at_s[~np.isnan(self.at_s)], self.watched.pairs)
        return at_s.min(initial=np.inf), at_s.max(initial=-np.inf)

    @property
    def n(self) -> int:
        return len(self.events) + sum(count.n for count in self.tallies)

    @property
    def is_timed(self) -> bool:
        """Whether its vehicles can be placed in the hours that it watched."""
        return not self.undated_hours and (self.inferred or 2 * self.events["at_s"].count() >= self.n)

    @property
    def covers_untimed(self) -> bool:
        """Whether its vehicles with no time are known to have passed while it watched."""
        return bool(self.undated_hours or (self.watched and not self.inferred))

    @property
    def in_time_watched(self) -> Flags:
        return np.asarray(self.watched.contains(self.at_s) | (np.isnan(self.at_s) & self.covers_untimed))

    @property
    def has_every_vehicle(self) -> bool:
        """A log's peaks are not a count of vehicles while more than a few are unidentified."""
        few = (~self.events["identified"]).sum() <= MOST_UNIDENTIFIED * len(self.events)
        return self.kind != SourceKind.LOUD_ONLY and not self.is_coarse and bool(few)

    @property
    def is_coarse(self) -> bool:
        return self.log is not None and self.log.is_coarse


def with_time_watched(source: Source, given: Periods) -> Source:
    """For a file on its own: the periods given, or else its stretches. Only all of the vehicles can show a stretch."""
    selection = Selection.LOUD_ONLY if source.kind == SourceKind.LOUD_ONLY else ""
    found = find_time_watched(source.at_s, selection=selection, given=GivenPeriods.of(given, source.at_s))
    return replace(source, watched=found.periods, inferred=found.inferred)


def prefer_fit(sources: Sequence[Source]) -> list[Source]:
    """Unfit readings count only if there are no others."""
    return [each for each in sources if each.fit] or list(sources)


def is_same_vehicle(at_s: ArrayLike, others_s: Floats) -> Flags:
    """For each time, whether one of `others_s`, which are in order, is within `SAME_VEHICLE_S` of it."""
    before, after = (others_s.searchsorted(np.add(at_s, by_s)) for by_s in (-SAME_VEHICLE_S, SAME_VEHICLE_S))
    return np.asarray(before < after)


def without_overlap(sources: Sequence[Source], loud_dba: float) -> list[Source]:
    """At any moment one kind of source counts, so clocks that disagree matter only at the edges.

    Two observers or two cameras both count, since each may have a lane. Two logs hear the same vehicles, so the first
    counts. One with long steps comes last.
    """
    sources = [_with_recorded(with_times_filled(each)) for each in sources]
    logs = [each for each in sources if each.kind == SourceKind.LOG and not each.is_coarse]
    observers = [each for each in sources if each.kind == SourceKind.ALL_VEHICLES and not each.cars_only]
    partial = [each for each in observers if any(misses_most(each, log) for log in logs)]
    ranks = [
        [each for each in observers if each not in partial],
        *([log] for log in logs),
        partial,
        [each for each in sources if each.kind == SourceKind.LOUD_ONLY and each.watched],
        [each for each in sources if each.kind == SourceKind.ALL_VEHICLES and each.cars_only],
        *([each] for each in sources if each.is_coarse),
        [each for each in sources if each.kind == SourceKind.LOUD_ONLY and not each.watched],
    ]
    kept: list[Source] = []
    for rank in ranks:
        ahead, taken = list(kept), Periods.union(each.watched for each in kept)
        for source in rank:
            repeats = taken.contains(source.at_s) | _has_twin(source, ahead)
            if repeats.any():
                kept = [_identified_by(each, source.events[repeats], loud_dba) for each in kept]
            own = source.watched.without(taken)
            if source.is_timed:
                rest = replace(source, watched=own, events=source.events[~repeats] if taken else source.events)
                differs = _clock_differs(source, ahead, loud_dba)
                kept.append(replace(rest, shared_hours=source.watched.hours - own.hours, clock_differs=differs))
            elif 2 * own.hours >= source.watched.hours:  # with no times, it can only count whole or not at all
                kept.append(source)
    return _without_strays(kept, loud_dba)


def pair_nearest(at_s: Floats, others_s: Floats) -> tuple[Flags, Indices]:
    """Which times have one of `others_s`, which are in order, within `SAME_VEHICLE_S`, and the nearest for each."""
    nearest = np.searchsorted((others_s[:-1] + others_s[1:]) / 2, at_s)
    paired = np.abs(others_s[nearest] - at_s) <= SAME_VEHICLE_S
    return paired, nearest[paired]


def nearest_to(at_s: Floats, others_s: Floats) -> Flags:
    """For each time, whether it is the nearest to one of `others_s`, and within `SAME_VEHICLE_S` of it."""
    twins, timed = np.zeros(len(at_s), bool), np.flatnonzero(~np.isnan(at_s))
    if len(timed):
        rows = timed[np.argsort(at_s[timed], kind="stable")]
        _, nearest = pair_nearest(others_s, at_s[rows])
        twins[rows[nearest]] = True
    return twins


def _has_twin(source: Source, others: Sequence[Source]) -> Flags:
    """For each event, whether it is the nearest in time to a vehicle that the others count, and is close to it.

    The record of an observer's first vehicle may come a second or two after its peak, which is then outside the
    observer's time watched.
    """
    if not others:
        return np.zeros(len(source.events), bool)
    return nearest_to(source.at_s, np.concatenate([each.at_s[each.watched.contains(each.at_s)] for each in others]))


def _clock_differs(source: Source, others: Sequence[Source], loud_dba: float) -> bool:
    """Whether a log has no loud peak at most of the moments when the others have a loud vehicle."""
    if source.kind != SourceKind.LOG or source.is_coarse or not others:
        return False
    loud_s = np.concatenate([each.at_s[each.events["level_dba"] >= loud_dba] for each in others])
    loud_s = loud_s[source.watched.contains(loud_s)]
    peaks_s = np.sort(source.at_s[source.events["level_dba"] >= loud_dba - SAME_VEHICLE_DB])
    enough = min(len(loud_s), len(peaks_s)) >= FEWEST_TO_CHECK_A_CLOCK
    return bool(enough and is_same_vehicle(loud_s, peaks_s).mean() < 0.5)


def _without_strays(sources: list[Source], loud_dba: float) -> list[Source]:
    """What an observer noted outside their own time watched, as in a sample, counts only if nothing else watched."""
    unattended = Periods.union(each.watched for each in sources if each.kind != SourceKind.ALL_VEHICLES)
    for at, source in enumerate(sources if unattended else ()):
        strays = unattended.contains(source.at_s) & ~source.in_time_watched
        if source.kind == SourceKind.ALL_VEHICLES and strays.any():
            sources = [_identified_by(each, source.events[strays], loud_dba) for each in sources]
            sources[at] = replace(source, events=source.events[~strays])
    return sources


def _with_recorded(source: Source) -> Source:
    if source.kind != SourceKind.LOUD_ONLY or not source.n:
        return source
    counts = [*source.events["level_dba"].value_counts().items(), *((c.low_dba, c.n) for c in source.tallies if c.n)]
    return replace(source, recorded=pd.DataFrame(counts, columns=["level_dba", "n"]))


def with_times_filled(source: Source) -> Source:
    """A row with no time, between two of the same period, passed in that period."""
    times = source.events["at_s"]
    if not (times.hasnans and source.watched):
        return source
    before, after = (source.watched.index_of(np.asarray(each)) for each in (times.ffill(), times.bfill()))
    filled = times.ffill().where((before == after) & (before >= 0), times)
    return replace(source, events=source.events.assign(at_s=filled))


def misses_most(observer: Source, log: Source) -> bool:
    """Whether the observer has under half as many vehicles as the log has peaks, in the time that they share."""
    shared = observer.watched.without(observer.watched.without(log.watched))
    if not shared:
        return False
    seen = (
        shared.contains(observer.at_s).sum()
        if observer.is_timed
        else observer.n * shared.hours / observer.watched.hours
    )
    return bool(2 * seen < shared.contains(log.at_s).sum())


def _identified_by(source: Source, others: pd.DataFrame, loud_dba: float) -> Source:
    """Its loud events that have no labels take the kind and the exhaust that another source noted at that moment."""
    events = source.events.reset_index(drop=True)
    unknown = events[is_unlabeled(events) & (events["level_dba"] >= loud_dba - SAME_VEHICLE_DB)].dropna()
    known = others[(others["category"] != UNCLASSIFIED) & (others["level_dba"] >= loud_dba - SAME_VEHICLE_DB)]
    if unknown.empty or known.empty:
        return source
    peaks = unknown[["at_s"]].assign(peak=unknown.index).sort_values("at_s")
    pairs = pd.merge_asof(known.sort_values("at_s"), peaks, on="at_s", direction="nearest", tolerance=SAME_VEHICLE_S)  # type: ignore[arg-type]
    pairs = pairs.dropna(subset="peak").drop_duplicates("peak")
    labels = ["category", "exhaust"]
    events = events.astype(dict.fromkeys(labels, str))
    for name in (*labels, "identified"):
        events.loc[pairs["peak"].to_numpy(int), name] = pairs[name].to_numpy()
    return replace(source, events=events.astype(dict.fromkeys(labels, "category")))
