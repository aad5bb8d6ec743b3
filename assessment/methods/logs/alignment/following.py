"""Following an offset from an anchor, through drift and the joins of files, for as long as the sound agrees.

The offset is the hidden state of a Markov chain, which has one more state for "lost". Each few seconds then get an
offset, and the chance that it is right, from the events both before and after them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.alignment.anchors import Anchor
from assessment.methods.logs.alignment.slopes import EVENT, RELIEF_S, TICKS_PER_S, AudioAndLog, Slopes
from assessment.methods.logs.history import Flags, Indices

BLOCK_S, PAGE_S = 5, 300
# Sound is lined up where its offset is this surely within this time. A clip runs 3 s to each side of its peak.
SURE, WITHIN_S = 0.95, 1.5
# To have lost the log is worse, since a clip is then of another vehicle.
MOST_LOST = 0.003
# So the last few events before it is lost are given up as well: as many as make up this much of the log of the odds.
_MARGIN = 15.0
# A pause near either end leaves too little beyond it to show that the log was lost. So within this much of the log of
# the odds from an end, sound is given up from the first event that does not correlate this well by itself.
_NEAR_END, _SAME_EVENT = 7.0, 0.85
_SLIGHT = EVENT / 100  # a ripple in the background, which is no event
# A block's chance of drifting by a tick, and of losing the log.
_DRIFTS, _LOSES = 0.01, 1e-4
# Its chance of holding a join of two files that left no gap: in one long file, and in a recorder's many.
_JOINS = 1e-7, 5e-3
# After a gap, the next file has a stamp of its own, which is only to the second and may be plain wrong.
_STAMP_S, _LOSES_AT_GAP = 0.6, 5e-3
# Following ends at so long a gap, or once the log of the odds has fallen so far. Another anchor may take it up.
_LONGEST_GAP_S, _GIVE_UP = 3600, 40.0
_MOST_PAGES = 12 * 3600 // PAGE_S  # each way, which bounds the memory
# An event counts for less toward being sure, since one may agree by chance just past a pause, and for more toward the
# exact time, once the sound is known to belong.
_WARIER, _SHARPER = 0.75, 1.5
_BAND = np.arange(-4 * TICKS_PER_S, 4 * TICKS_PER_S + 1)


@dataclass(frozen=True, eq=False)
class Track:
    """Blocks of the recording, in order."""

    start_s: Indices
    offset_s: Floats
    sure: Flags


def follow(anchor: Anchor, free_s: Indices, gap_ends_s: Floats) -> Track:
    """`free_s` are the recording's seconds that may be taken, in order. The anchor is among them."""
    blocks_s = np.unique(free_s // BLOCK_S) * BLOCK_S
    pages = np.split(blocks_s, np.flatnonzero(np.diff(blocks_s // PAGE_S)) + 1)
    at = int(np.searchsorted([page[0] for page in pages], anchor.at_s, side="right")) - 1
    walked = [*reversed([*_walk(anchor, pages[:at][::-1])]), *_walk(anchor, pages[at:])]
    start_s, centers, scores = (np.concatenate(each) for each in zip(*walked, strict=True))
    after_gap = np.diff(np.searchsorted(gap_ends_s, start_s + BLOCK_S / 2), prepend=0) > 0
    odds = anchor.weight * scores
    steps = list(zip(np.diff(centers).tolist(), after_gap[1:].tolist(), strict=True))
    models = ([_moves(*step, joins) for step in steps] for joins in _JOINS)
    moves = max(models, key=lambda each: _forward(odds, each)[1])
    chances, exact = _chances(_WARIER * odds, moves), _chances(_SHARPER * odds, moves) + 1e-300
    ticks = exact @ _BAND / exact.sum(axis=1)
    near = np.abs(_BAND - ticks[:, None]) <= WITHIN_S * TICKS_PER_S
    sure = (chances.sum(axis=1, where=near) >= SURE) & (chances.sum(axis=1) >= 1 - MOST_LOST)
    evidence = (chances * odds).sum(axis=1).clip(min=0)
    sure &= _evidence_from(chances.sum(axis=1) < 0.5, evidence) >= _MARGIN
    for inward in (np.arange(len(sure)), np.arange(len(sure))[::-1]):
        # The last to be taken is the block in which that much is reached.
        near_end = inward[: np.searchsorted(np.cumsum(evidence[inward]), _NEAR_END) + 1]
        if len(outward := near_end[sure[near_end]][::-1]):
            offset = round((centers + ticks)[outward[0]])
            sure[outward] = np.logical_and.accumulate(_same_events(anchor.pair, start_s[outward], offset))
    return Track(start_s, (centers + ticks) / TICKS_PER_S, sure)


def _same_events(pair: AudioAndLog, blocks_s: Indices, offset: int) -> Flags:
    """For each block, whether the sound has every event that the log has in it."""
    first, count = int(blocks_s.min()) - RELIEF_S, int(np.ptp(blocks_s)) + BLOCK_S + 2 * RELIEF_S
    heard = pair.audio_slopes(first, count)[:, -offset % TICKS_PER_S]
    logged = pair.log_slopes(first - (-offset // TICKS_PER_S), count)
    heard, logged = np.where(np.isnan(heard + logged), 0, [heard, logged])
    event = np.cumsum(np.diff(logged != 0, prepend=False))  # the quiet between two has a number too
    both, own, logs = (np.bincount(event, each) for each in (heard * logged, heard**2, logged**2))
    same = (logs < _SLIGHT) | (both > _SAME_EVENT * np.sqrt(own * logs))
    return np.asarray(same[event][blocks_s[:, None] - first + np.arange(BLOCK_S)].all(axis=1))


def _evidence_from(lost: Flags, evidence: Floats) -> Floats:
    """How much lies between each block and the nearest that is lost."""
    so_far = np.cumsum(evidence)
    before = np.maximum.accumulate(np.where(lost, so_far, -np.inf))
    after = np.minimum.accumulate(np.where(lost, so_far, np.inf)[::-1])[::-1]
    return np.asarray(np.minimum(so_far - before, after - so_far))


def _walk(anchor: Anchor, pages: list[Indices]) -> Iterator[tuple[Indices, Indices, Slopes]]:
    """Each page's blocks, the middle of their band of offsets, which keeps up with the best, and their agreement."""
    center, last_s, fallen = anchor.offset, anchor.at_s, 0.0
    for blocks_s in pages[:_MOST_PAGES]:
        first = int(blocks_s[0])
        if abs(first - last_s) > _LONGEST_GAP_S or fallen > _GIVE_UP:
            return
        heard = anchor.pair.audio_slopes(first, int(blocks_s[-1]) + BLOCK_S - first)
        scores = anchor.pair.agreement(heard, first, center + _BAND).reshape(-1, BLOCK_S, len(_BAND)).sum(axis=1)
        scores = scores[(blocks_s - first) // BLOCK_S]
        yield blocks_s, np.full(len(blocks_s), center), scores
        odds = anchor.weight * scores.sum(axis=0)
        fallen, last_s = max(fallen - float(odds.max()), 0), first
        if odds.max() > np.log(len(_BAND)):
            center += int(_BAND[odds.argmax()].clip(-TICKS_PER_S, TICKS_PER_S))


@cache
def _moves(shift: int, after_gap: bool, joins: float) -> Floats:
    """From each state to each, where the band's middle moves by `shift`. The last state is "lost"."""
    step = _BAND + shift - _BAND[:, None]
    spread = _STAMP_S * TICKS_PER_S
    jump = np.exp(-0.5 * (step / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
    creep = (1 - _DRIFTS - joins) * (step == 0) + _DRIFTS / 2 * (np.abs(step) == 1) + joins * jump
    loses = _LOSES_AT_GAP if after_gap else _LOSES
    moves = np.full((len(_BAND) + 1,) * 2, loses / len(_BAND))
    moves[:-1, :-1] = (1 - loses) * (jump if after_gap else creep)
    moves[:, -1] = 1 - moves[:, :-1].sum(axis=1)
    return moves


def _forward(odds: Slopes, moves: list[Floats]) -> tuple[Floats, float]:
    """Each state's chance, given the blocks so far, and the log of the likelihood of them all."""
    chances, totals = np.exp(np.pad(odds, ((0, 0), (0, 1))), dtype=float), np.ones(len(odds))
    chances[0, :-1] /= len(_BAND)
    for block, move in enumerate(moves, 1):
        state = chances[block - 1] @ move * chances[block]
        totals[block] = total = state.sum()
        chances[block] = state / total
    return chances, float(np.log(totals).sum())


def _chances(odds: Slopes, moves: list[Floats]) -> Floats:
    """Of each offset in each block, by the forward-backward algorithm. What they lack of 1 is the chance of "lost"."""
    chances, _ = _forward(odds, moves)
    later, fits = np.ones(len(_BAND) + 1), np.exp(np.pad(odds, ((0, 0), (0, 1))))
    for block in reversed(range(len(moves))):
        later = moves[block] @ (later * fits[block + 1])
        later /= later.sum()
        chances[block] *= later
    chances /= chances.sum(axis=1, keepdims=True)
    return chances[:, :-1]
