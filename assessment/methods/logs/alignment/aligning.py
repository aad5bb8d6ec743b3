"""Which windows of a recording are looked for, and how their tracks become one alignment."""

from collections.abc import Iterator, Sequence

import numpy as np

from assessment.methods.logs.alignment.anchors import LONGEST_WINDOW_S, Anchor, Search
from assessment.methods.logs.alignment.following import BLOCK_S, Track, follow
from assessment.methods.logs.alignment.result import AudioAlignment, Unaligned, WhyUnaligned
from assessment.methods.logs.alignment.slopes import EVENT, AudioAndLog, Slopes
from assessment.methods.logs.history import History, Indices
from surveys.vocabulary.periods import Periods

FEWEST_EVENTS = 4
# The events in a window, in each round. Short windows fit between a phone's pauses, and long ones hear through noise.
WINDOW_EVENTS = (40, 14, 160)
# A window is first looked for this near to where the clocks, or the nearest track, put it.
NEAR_S = 3700.0
# Bounds on the work in each round: windows, and pages of the log (about 7 hours each) searched far from there.
MOST_WINDOWS, MOST_PAGES = 600, 20_000
_GOLDEN = (5**0.5 - 1) / 2


def align(audio: History, log: History, *, expected_offset_s: float | None) -> AudioAlignment | Unaligned:
    """`expected_offset_s` is the recording's start less the log's, by their own clocks, if both have one."""
    if log.coarse:
        return Unaligned(WhyUnaligned.COARSE_LOG)
    if not len(log):
        return Unaligned(WhyUnaligned.QUIET_LOG)
    pair = AudioAndLog(audio, log)
    seconds, slopes = pair.audio_seconds()
    if np.square(slopes).sum() < FEWEST_EVENTS * EVENT:
        return Unaligned(WhyUnaligned.QUIET_AUDIO)
    search = Search(pair)
    if search.log_events < FEWEST_EVENTS:
        return Unaligned(WhyUnaligned.QUIET_LOG)
    tracks = _find_tracks(search, seconds, slopes, expected_offset_s)
    joined = _join(tracks, audio.covered, log.covered, expected_offset_s)
    return joined or Unaligned(WhyUnaligned.AMBIGUOUS if search.ambiguous else WhyUnaligned.NO_MATCH)


def _find_tracks(search: Search, seconds: Indices, slopes: Slopes, expected_s: float | None) -> list[Track]:
    tracks: list[Track] = []
    free, offsets_s = np.ones(len(seconds), dtype=bool), np.zeros(len(seconds))
    gap_ends_s = np.array([gap.to_s for gap in search.pair.audio.gaps])

    def find_anchor(rows: Indices, tries: int) -> Anchor | None:
        taken = np.flatnonzero(~free)
        hint_s = offsets_s[taken[np.abs(taken - rows[0]).argmin()]] if len(taken) else expected_s
        ranges_s = [] if hint_s is None else [(hint_s - NEAR_S, hint_s + NEAR_S)]
        ranges_s += [(-np.inf, np.inf)] * (search.pages_searched < MOST_PAGES)
        found = (search.find(seconds[rows], slopes[rows], within_s, tries) for within_s in ranges_s)
        return next(filter(None, found), None)

    for events in WINDOW_EVENTS:
        windows, search.pages_searched = list(_windows(seconds, slopes, np.flatnonzero(free), events)), 0
        # In an order that spreads over the whole recording, however early the work is cut short.
        for number in np.argsort(np.arange(len(windows)) * _GOLDEN % 1)[:MOST_WINDOWS]:
            rows = windows[number]
            if free[rows].all() and (anchor := find_anchor(rows, len(windows))):
                tracks.append(track := follow(anchor, seconds[free], gap_ends_s))
                won = free & np.isin(seconds // BLOCK_S * BLOCK_S, track.start_s[track.sure])
                free[won], offsets_s[won] = False, np.interp(seconds[won], track.start_s, track.offset_s)
    return tracks


def _windows(seconds: Indices, slopes: Slopes, rows: Indices, events: int) -> Iterator[Indices]:
    """Of about so many events, each overlapping the last by half, and none across sound that is already lined up."""
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        so_far, at_s = np.append(0, np.cumsum(np.square(slopes[run]), dtype=float)) / EVENT, seconds[run]
        first = last = 0
        while last < len(run):
            in_time = int(np.searchsorted(at_s, at_s[first] + LONGEST_WINDOW_S))
            last = min(int(np.searchsorted(so_far, so_far[first] + events)), in_time)
            if so_far[last] - so_far[first] >= FEWEST_EVENTS:
                yield run[first:last]
            first = (first + last + 1) // 2


def _both(one: Periods, other: Periods) -> Periods:
    return one.without(one.without(other))


def _join(tracks: Sequence[Track], sound: Periods, logged: Periods, expected_s: float | None) -> AudioAlignment | None:
    """Where two tracks claim the same time of the log, the one that was found first keeps it."""
    recorded, knots = Periods.of(), []
    for track in tracks:
        middle_s, offset_s = track.start_s[track.sure] + BLOCK_S / 2, track.offset_s[track.sure]
        if not len(middle_s):
            continue
        heard_s = _both(Periods.of(middle_s[:, None] + [-BLOCK_S / 2, BLOCK_S / 2]), sound).pairs
        own = _both(Periods.of(heard_s + np.interp(heard_s, middle_s, offset_s)), logged).without(recorded)
        log_s = middle_s + offset_s
        at_s = np.append(own.pairs, log_s[own.contains(log_s)])
        knots.append(np.array([at_s, np.interp(at_s, log_s, offset_s)]))
        recorded = Periods.union([recorded, own])
    if not len(recorded):
        return None
    log_s, offset_s = np.hstack(knots)
    order = np.argsort(log_s, kind="stable")
    ahead_s = None if expected_s is None else expected_s - float(offset_s[order[0]])
    return AudioAlignment(recorded, log_s[order], offset_s[order], sound.hours * 3600, ahead_s)
