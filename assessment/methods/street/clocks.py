"""Two records of the same traffic whose clocks disagree, and how to line them up. The rules are the project's own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.methods.levels import Floats
from assessment.methods.logs.matching import FEWEST_TAPS, SEARCH_S
from assessment.methods.logs.offset import is_decisive, rank_offsets, robust_deviation
from assessment.methods.street.sources import SAME_VEHICLE_S, Source, SourceKind, pair_nearest
from surveys.vocabulary.periods import Periods

# A busy road has a vehicle at every moment, so only those that are the loudest in this much time are compared.
STANDS_OUT_S = 40
# A signal's cycle can make two different hours keep step, so the paired levels must rise and fall together too: by
# this much, and by this many standard errors of Fisher's z. Their differences may have this standard deviation.
LEAST_CORRELATION, LEAST_ERRORS, MOST_SPREAD_DB = 0.7, 4.0, 2.0

SpanS = tuple[float, float]  # the first and last time


class ClockMove(NamedTuple):
    """What puts one visit's times on another record's clock. A clock may be set between two visits."""

    visit: Periods
    by_s: float
    name: str
    other_name: str


def reach_of(span_s: SpanS) -> SpanS:
    """The times that another clock may give to the vehicles of this span."""
    first_s, last_s = span_s
    return first_s - SEARCH_S, last_s + SEARCH_S


def is_within_reach(one: SpanS, other: SpanS) -> bool:
    (first_s, last_s), (from_s, to_s) = one, reach_of(other)
    return first_s <= to_s and from_s <= last_s


def on_one_clock(sources: Sequence[Source]) -> tuple[list[Source], list[ClockMove]]:
    """Of two that have the same vehicles, the one that watched for less time takes the other's clock.

    Two observers or two cameras both count in any case, so each keeps its own.
    """
    lined_up, made = list(sources), []
    longest_first = sorted(range(len(sources)), key=lambda at: -sources[at].watched.hours)
    for rank, at in enumerate(longest_first):
        source, longer = sources[at], (lined_up[each] for each in longest_first[:rank])
        others = [each for each in longer if each.kind != source.kind or each.kind == SourceKind.LOG]
        moves = [move for move in find_moves(source, others) if abs(move.by_s) > SAME_VEHICLE_S]
        lined_up[at] = moved(source, moves)
        made += moves
    return lined_up, made


def find_moves(source: Source, others: Sequence[Source]) -> list[ClockMove]:
    """For each of its visits that clearly shares vehicles with one of the others. The first such gives the clock."""
    others = [each for each in others if not each.is_coarse and is_within_reach(each.span_s, source.span_s)]
    moves = []
    for visit_s in _visits(source) if others and not source.is_coarse else ():
        for other in (each for each in others if is_within_reach(each.span_s, visit_s)):
            from_s, to_s = reach_of(other.span_s)
            ours = _standing_out(source, (max(visit_s[0], from_s), min(visit_s[1], to_s)))
            if (by_s := _behind_s(ours, _standing_out(other, reach_of(visit_s)))) is not None:
                moves.append(ClockMove(Periods.of(visit_s), by_s, source.name, other.name))
                break
    return moves


def _offsets_at(at_s: Floats, moves: Sequence[ClockMove]) -> Floats:
    by_s = np.zeros(len(at_s))
    for move in moves:
        by_s[move.visit.contains(at_s)] = move.by_s
    return by_s


def moved(source: Source, moves: Sequence[ClockMove]) -> Source:
    """Its periods go with its vehicles, unless someone gave them by the true clock already."""
    if not moves:
        return source
    at_s, watched = source.at_s + _offsets_at(source.at_s, moves), source.watched
    gained = watched.contains(at_s).astype(int) - watched.contains(source.at_s)
    moves = [move for move in moves if gained[move.visit.contains(source.at_s)].sum() <= 0]
    return replace(source, events=source.events.assign(at_s=at_s), watched=moved_periods(watched, moves))


def moved_periods(periods: Periods, moves: Sequence[ClockMove]) -> Periods:
    return Periods.of(periods.pairs + _offsets_at(periods.start_s, moves)[:, None])


def _visits(source: Source) -> Iterator[SpanS]:
    """Its times to the minute, between breaks that are longer than the search."""
    minutes_s = 60 * np.unique(source.at_s[~np.isnan(source.at_s)] // 60)
    pairs = np.concatenate([source.watched.pairs, np.column_stack([minutes_s, minutes_s + 60])])
    for first_s, last_s in Periods.of(np.add(pairs, (0, SEARCH_S))).pairs:
        yield first_s, last_s - SEARCH_S


def _standing_out(source: Source, span_s: SpanS) -> Floats:
    """Two rows, in order of time: the times and levels of its louder vehicles in a span."""
    near = Periods.of(span_s).contains(source.at_s)
    vehicles = np.array([source.at_s[near], source.events["level_dba"].to_numpy()[near]])
    at_s, level_dba = vehicles = vehicles[:, np.argsort(vehicles[0])]
    around = pd.Series(level_dba, pd.to_timedelta(pd.Index(at_s), "s")).rolling(f"{STANDS_OUT_S}s", center=True)
    return vehicles[:, level_dba >= around.max().to_numpy()]


def _behind_s(ours: Floats, theirs: Floats) -> float | None:
    """None unless one offset fits both the times and the levels, and no other does."""
    if ours.size > theirs.size:
        return None if (ahead_s := _behind_s(theirs, ours)) is None else -ahead_s
    ranked = rank_offsets(ours[0], theirs[0], SEARCH_S) if ours.shape[1] >= FEWEST_TAPS else []
    if not (ranked and is_decisive(ranked, SEARCH_S)):
        return None
    best_s, *rest_s = (each.offset_s for log_odds, each in ranked if log_odds > 0)
    pairs_dba = _paired_levels(ours, theirs, best_s)
    rivals = (_paired_levels(ours, theirs, each) for each in rest_s if abs(each - best_s) > 3 * SAME_VEHICLE_S)
    if not _rise_together(pairs_dba) or any(map(_rise_together, rivals)):
        return None
    differences_db = pairs_dba[0] - pairs_dba[1]
    return best_s if robust_deviation(differences_db - np.median(differences_db)) <= MOST_SPREAD_DB else None


def _paired_levels(ours: Floats, theirs: Floats, offset_s: float) -> Floats:
    (times_s, levels_dba), (others_s, others_dba) = ours, theirs
    paired, nearest = pair_nearest(times_s + offset_s, others_s)
    return np.array([levels_dba[paired], others_dba[nearest]])


def _rise_together(pairs_dba: Floats) -> bool:
    if (n := pairs_dba.shape[1]) < FEWEST_TAPS or not np.ptp(pairs_dba, axis=1).all():
        return False
    return bool(np.corrcoef(pairs_dba).min() >= max(LEAST_CORRELATION, np.tanh(LEAST_ERRORS / np.sqrt(n - 3))))
