"""Two records of the same traffic whose clocks disagree, and how to line them up. The rules are the project's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.methods.levels import Floats
from assessment.methods.logs.matching import FEWEST_TAPS, SEARCH_S
from assessment.methods.logs.offset import is_decisive, rank_offsets
from assessment.methods.street.sources import SAME_VEHICLE_S, Source, SourceKind
from surveys.vocabulary.periods import Periods

# A busy road has a vehicle at every moment, so only those that are the loudest in this much time are compared.
STANDS_OUT_S = 40
# A signal's cycle can make two different hours keep step. Only the same vehicles also rise and fall in level together:
# by this much, and by this many standard errors of Fisher's z.
LEAST_CORRELATION, LEAST_ERRORS = 0.7, 4.0

SpanS = tuple[float, float]  # the first and last time


def reach_of(span_s: SpanS) -> SpanS:
    """The times that another clock may give to the vehicles of this span."""
    first_s, last_s = span_s
    return first_s - SEARCH_S, last_s + SEARCH_S


def is_within_reach(one: SpanS, other: SpanS) -> bool:
    (first_s, last_s), (from_s, to_s) = one, reach_of(other)
    return first_s <= to_s and from_s <= last_s


def clock_behind_s(one: Source, other: Source) -> float:
    """What to add to one's times to put them on the other's clock. It is 0 unless the two clearly share vehicles."""
    if one.is_coarse or other.is_coarse or not is_within_reach(one.span_s, other.span_s):
        return 0.0
    ours, theirs = _standing_out(one, other), _standing_out(other, one)
    return _offset_s(ours, theirs) if ours.size <= theirs.size else -_offset_s(theirs, ours)


def _standing_out(source: Source, other: Source) -> Floats:
    """Two rows, in order of time: the times and levels of its louder vehicles that are within the other's reach."""
    near = Periods.of(reach_of(other.span_s)).contains(source.at_s)
    vehicles = np.array([source.at_s[near], source.events["level_dba"].to_numpy()[near]])
    at_s, level_dba = vehicles = vehicles[:, np.argsort(vehicles[0])]
    around = pd.Series(level_dba, pd.to_timedelta(pd.Index(at_s), "s")).rolling(f"{STANDS_OUT_S}s", center=True)
    return vehicles[:, level_dba >= around.max().to_numpy()]


def _offset_s(fewer: Floats, more: Floats) -> float:
    (times_s, levels_dba), (others_s, others_dba) = fewer, more
    ranked = rank_offsets(times_s, others_s, SEARCH_S) if len(times_s) >= FEWEST_TAPS else []
    if not (ranked and is_decisive(ranked, SEARCH_S)):
        return 0.0
    offset_s = ranked[0][1].offset_s
    nearest = np.searchsorted((others_s[:-1] + others_s[1:]) / 2, times_s + offset_s)
    paired = np.abs(others_s[nearest] - times_s - offset_s) <= SAME_VEHICLE_S
    return offset_s if _levels_agree(levels_dba[paired], others_dba[nearest[paired]]) else 0.0


def _levels_agree(one_dba: Floats, other_dba: Floats) -> bool:
    if len(one_dba) < FEWEST_TAPS or not (np.ptp(one_dba) and np.ptp(other_dba)):
        return False
    beyond_chance = np.tanh(LEAST_ERRORS / np.sqrt(len(one_dba) - 3))
    return bool(np.corrcoef(one_dba, other_dba)[0, 1] >= max(LEAST_CORRELATION, beyond_chance))


def moved_near(source: Source, other: Source, by_s: float) -> Source:
    """Only its periods within the other's reach are moved, since a clock may have been set between visits."""
    if not by_s:
        return source
    (from_s, to_s), pairs = reach_of(other.span_s), source.watched.pairs
    near = (pairs[:, 0] <= to_s) & (from_s <= pairs[:, 1])
    moving = Periods.of([(from_s, to_s), *pairs[near]]).contains(source.at_s)
    return replace(
        source,
        events=source.events.assign(at_s=source.at_s + by_s * moving),
        watched=Periods.of(pairs + by_s * near[:, None]),
        moved_s=max(source.moved_s, abs(by_s)),
    )


def on_one_clock(sources: Sequence[Source]) -> list[Source]:
    """Of two that have the same vehicles, the one that watched for less time takes the other's clock.

    Two observers or two cameras both count in any case, so each keeps its own.
    """
    lined_up = list(sources)
    longest_first = sorted(range(len(sources)), key=lambda at: -sources[at].watched.hours)
    for rank, at in enumerate(longest_first):
        for longer in (lined_up[each] for each in longest_first[:rank]):
            source = lined_up[at]
            both_count = source.kind == longer.kind != SourceKind.LOG
            if not both_count and abs(by_s := clock_behind_s(source, longer)) > SAME_VEHICLE_S:
                lined_up[at] = moved_near(source, longer, by_s)
    return lined_up
