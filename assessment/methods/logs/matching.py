"""Taps at the roadside, matched to the peaks of a log that kept its own time. Every threshold is the project's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.levels import Floats
from assessment.methods.logs.history import Indices
from assessment.methods.logs.offset import Alignment, is_decisive, rank_offsets, refitted
from assessment.methods.logs.pairing import Options, chances

# A clock left on winter time, and a quarter of an hour wrong besides.
SEARCH_S = 4500.0
WIDEST_SEARCH_S = 86_400.0
FEWEST_TAPS = 5
# A match is offered from the first chance, and sure from the second.
OFFERED, SURE = 0.2, 0.9
FAR_SCATTERS = 3.0
ALTERNATIVES = 3


class OffsetOutcome(StrEnum):
    FOUND = "found"
    GIVEN = "given"
    UNCERTAIN = "another offset fits about as well, or none fits"
    TOO_FEW = "too few taps or peaks"
    NO_OVERLAP = "no peak within the search of any tap"


class Doubt(StrEnum):
    OFFSET = "the offset is uncertain"
    AMBIGUOUS = "another pairing is plausible"
    SHARED = "a tap with no peak may be in this peak too"
    FAR = "the tap is unusually far from the peak"


@dataclass(frozen=True)
class Match:
    """`tap` and `peak` are positions in the sequences given."""

    tap: int
    peak: int | None
    at_s: float  # the tap's time on the log's clock
    residual_s: float | None  # the peak's time less that
    chance: float  # that the peak is right, if the offset is
    doubts: frozenset[Doubt]

    @property
    def sure(self) -> bool:
        return self.peak is not None and not self.doubts


@dataclass(frozen=True)
class Matching:
    outcome: OffsetOutcome
    # Add it to a tap's time. It takes in the observer's usual delay. If it drifts, it is that at the taps' mean time.
    offset_s: float | None = None
    scatter_s: float | None = None
    other_offsets_s: tuple[float, ...] = ()  # the next best, where the offset is uncertain
    matches: tuple[Match, ...] = ()  # one for each tap, in the order given; none without an offset


def match_taps(
    taps_s: ArrayLike, peaks_s: ArrayLike, *, offset_s: float | None = None, search_s: float = SEARCH_S
) -> Matching:
    """Both are in seconds from the log's first sample, each by its own clock, in any order.

    Unless it is given, the offset is sought within `search_s` either way, up to a day.
    """
    (taps, tap_order), (peaks, peak_order) = _sorted(taps_s), _sorted(peaks_s)
    if not 0 < search_s <= WIDEST_SEARCH_S or (offset_s is not None and not math.isfinite(offset_s)):
        raise ValueError("An offset must be finite, and the search above 0 s and at most a day.")
    others: tuple[float, ...] = ()
    if offset_s is not None:
        outcome, alignment = OffsetOutcome.GIVEN, Alignment(offset_s)
    elif min(len(taps), len(peaks)) < FEWEST_TAPS:
        return Matching(OffsetOutcome.TOO_FEW)
    elif ranked := rank_offsets(taps, peaks, search_s):
        (_, alignment), *rest = ranked
        outcome = OffsetOutcome.FOUND if is_decisive(ranked, search_s) else OffsetOutcome.UNCERTAIN
        if outcome == OffsetOutcome.UNCERTAIN:
            others = tuple(each.offset_s for _, each in rest[:ALTERNATIVES])
    else:
        return Matching(OffsetOutcome.NO_OVERLAP)

    for _ in range(2):
        if len(chosen := _choose(chances(taps, peaks, alignment))) >= FEWEST_TAPS:
            matched = taps[list(chosen)], peaks[list(chosen.values())]
            alignment = refitted(alignment, *matched, keep_offset=outcome == OffsetOutcome.GIVEN)
    matches = _matches(taps, peaks, alignment, outcome == OffsetOutcome.UNCERTAIN, tap_order, peak_order)
    return Matching(
        outcome=outcome,
        offset_s=alignment.offset_s,
        scatter_s=alignment.scatter_s,
        other_offsets_s=others,
        matches=tuple(sorted(matches, key=lambda match: match.tap)),
    )


def _sorted(times_s: ArrayLike) -> tuple[Floats, Indices]:
    times = np.asarray(times_s, dtype=float).reshape(-1)
    if not np.isfinite(times).all():
        raise ValueError("Every tap and peak needs a time.")
    order = np.argsort(times, kind="stable")
    return times[order], order


def _choose(options: Sequence[Options]) -> dict[int, int]:
    """A peak for each tap that can have one, the likeliest pairs first."""
    pairs = sorted((-chance, tap, peak) for tap, its in enumerate(options) for peak, chance in its if chance >= OFFERED)
    chosen, taken = {}, set()
    for _, tap, peak in pairs:
        if tap not in chosen and peak not in taken:
            chosen[tap] = peak
            taken.add(peak)
    return dict(sorted(chosen.items()))


def _matches(
    taps: Floats, peaks: Floats, alignment: Alignment, uncertain: bool, tap_order: Indices, peak_order: Indices
) -> list[Match]:
    options, times_s = chances(taps, peaks, alignment), alignment.on_log(taps).tolist()
    chosen, far_s = _choose(options), FAR_SCATTERS * alignment.scatter_s
    # A vehicle that made no peak of its own is most likely inside the nearest one.
    shared = {
        min((peak for peak, _ in its), key=lambda peak: abs(peaks[peak] - times_s[tap]))
        for tap, its in enumerate(options)
        if its and tap not in chosen
    }

    def match(tap: int) -> Match:
        peak = chosen.get(tap)
        if peak is None:
            return Match(int(tap_order[tap]), None, times_s[tap], None, 0.0, frozenset())
        residual_s, chance = float(peaks[peak] - times_s[tap]), dict(options[tap])[peak]
        applies = {
            Doubt.OFFSET: uncertain,
            Doubt.AMBIGUOUS: chance < SURE,
            Doubt.SHARED: peak in shared,
            Doubt.FAR: abs(residual_s) > far_s,
        }
        doubts = frozenset(doubt for doubt, met in applies.items() if met)
        return Match(int(tap_order[tap]), int(peak_order[peak]), times_s[tap], residual_s, chance, doubts)

    return list(map(match, range(len(taps))))
