"""Finding the one place in a log where a window of the recording belongs, if there is one."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from assessment.methods.logs.alignment.slopes import (
    EVENT,
    TICKS_PER_S,
    AudioAndLog,
    Gain,
    Slopes,
    agreement,
    pages_with_samples,
)
from assessment.methods.logs.history import Indices

LONGEST_WINDOW_S = 7200  # in which a drift of 100 ppm is still under a second
# A place must be this much likelier than chance, after allowing for all that were tried, and this much better than any
# other. The second is what refuses regular traffic, whose events are not independent.
ODDS, TIMES_THE_RIVAL = 1000.0, 1.7
CANDIDATES, DISTINCT_S = 4, 6
_STANDS_OUT = 1.3  # in plain correlation too, since two small sums of agreement can have any ratio
# Only traffic that repeats itself has several places that correlate this well and this alike, over so many events.
_FITS_WELL, _ALIKE, _MANY_EVENTS = 0.45, 0.95, 8
# Chance is judged on pieces of this length, set against the log at these wrong offsets on each side.
_PIECE_S, _WRONG_BY_S = 30, np.arange(15, 300, 2)
_WEIGHTS = np.geomspace(0.05, 5, 26)
# The gains that are tried: quantiles of the log for the threshold, shares, and recoveries in dB/s.
_GAINS = (0.1, 0.5, 0.75, 0.9), (0.7, 1.0), (0.5, 1.5, 4.0, 100.0)
_FFT_S = 2**15
_PAGE_S = _FFT_S - LONGEST_WINDOW_S


@dataclass(frozen=True)
class Anchor:
    pair: AudioAndLog  # with the gain that fits best
    at_s: int  # in the recording, amid the events that agree
    offset: int  # in ticks
    weight: float  # turns a sum of agreement into the log of its odds against chance


class Search:
    """Holds the log's spectrum, a page at a time, so that each window costs one inverse transform a page."""

    def __init__(self, pair: AudioAndLog) -> None:
        from scipy.fft import rfft

        self.pair = pair
        self.ambiguous = False  # whether some window fitted well in several places
        self.pages_searched = 0
        self._pages = {}
        firsts = pages_with_samples(pair.log, _PAGE_S)
        for first in sorted({*firsts, *(each - _PAGE_S for each in firsts)}):
            slopes = np.nan_to_num(pair.log_slopes(first, _FFT_S))
            if slopes.any():
                self._pages[first] = rfft(slopes), np.append(0, np.cumsum(slopes**2, dtype=float)).astype(np.float32)
        self.log_events = sum(float(energy[_PAGE_S]) for _, energy in self._pages.values()) / EVENT

    def find(self, seconds: Indices, slopes: Slopes, within_s: tuple[float, float], tries: int) -> Anchor | None:
        """For a window of `audio_seconds`, among offsets `within_s`. It is one of about `tries` such windows."""
        first, count = int(seconds[0]), int(seconds[-1] - seconds[0]) + 1
        window = np.full(count, np.nan, dtype=np.float32)
        window[seconds - first] = slopes
        places, searched = self._likeliest_places(window, first + within_s[0], first + within_s[1])
        if not places:
            return None
        (fit, start), *others = places
        if (energy := float(np.square(slopes).sum())) >= _MANY_EVENTS * EVENT:
            self.ambiguous |= sum(other >= max(_FITS_WELL * energy**0.5, _ALIKE * fit) for other, _ in others) > 2
        if others and fit < _STANDS_OUT * others[0][0]:
            return None
        heard = self.pair.audio_slopes(first, count)
        heard[np.isnan(window)] = np.nan
        pair, offset = self.pair, (start - first) * TICKS_PER_S
        needed = math.log(ODDS * searched * tries)

        def beats_chance(total: float) -> bool:
            return total * _WEIGHTS[-1] >= needed and _is_fair(needed / total, _by_chance(pair, window, start))

        scores = _best_near(pair, heard, first, offset)[1]
        if not beats_chance(scores.sum()):
            # A limiter on a busy street leaves little of each vehicle, until the log is put through it too.
            pair, needed = _fit_gain(pair, heard, first, offset)[0], needed + math.log(math.prod(map(len, _GAINS)))
            if not beats_chance((scores := _best_near(pair, heard, first, offset)[1]).sum()):
                return None
        rivals = (_best_near(pair, heard, first, (other - first) * TICKS_PER_S)[1].sum() for _, other in others)
        if any(scores.sum() < TIMES_THE_RIVAL * rival for rival in rivals):
            self.ambiguous = True
            return None
        pair, offset = _fit_gain(self.pair, heard, first, offset)
        pieces, agreed = _by_chance(pair, window, start), np.cumsum(scores.clip(min=0))
        weight = next((each for each in _WEIGHTS[::-1] if _is_fair(each, pieces)), _WEIGHTS[0])
        return Anchor(pair, first + int(np.searchsorted(agreed, agreed[-1] / 2)), offset, float(weight))

    def _likeliest_places(self, window: Slopes, from_s: float, to_s: float) -> tuple[list[tuple[float, int]], int]:
        """The best fits, each with the log's second at which the window would begin, and how many were tried."""
        from scipy.fft import irfft, rfft

        spectrum, share = rfft(np.nan_to_num(window), _FFT_S).conj(), float(np.mean(~np.isnan(window)))
        found, searched = list[tuple[float, int]](), 0
        for first, (logged, energy) in self._pages.items():
            low, high = int(max(from_s - first, 0)), int(min(to_s - first, _PAGE_S))
            if low >= high:
                continue
            under = energy[low + len(window) : high + len(window)] - energy[low:high]
            fit = irfft(logged * spectrum)[low:high] / np.sqrt(under * share + EVENT)
            searched += int(np.count_nonzero(under))
            self.pages_searched += 1
            for _ in range(CANDIDATES):
                if fit[top := int(fit.argmax())] > 0.01:
                    found.append((float(fit[top]), first + low + top))
                    fit[max(top - DISTINCT_S, 0) : top + DISTINCT_S + 1] = 0
        places: list[tuple[float, int]] = []
        for each, start in sorted(found, reverse=True)[: 2 * CANDIDATES]:
            if all(abs(start - better) > DISTINCT_S for _, better in places):
                places.append((each, start))
        return places[:CANDIDATES], searched


def _best_near(pair: AudioAndLog, heard: Slopes, first: int, offset: int) -> tuple[int, Slopes]:
    offsets = offset + np.arange(-7, 8)
    scores = pair.agreement(heard, first, offsets)
    best = int(scores.sum(axis=0).argmax())
    return int(offsets[best]), scores[:, best]


def _fit_gain(pair: AudioAndLog, heard: Slopes, first: int, offset: int) -> tuple[AudioAndLog, int]:
    """A gain that falls quickly and recovers slowly makes each peak early, unless it is allowed for."""
    level, known = pair.log_levels(first + offset // TICKS_PER_S, len(heard))
    gains = product(np.quantile(level[known] if known.any() else level, _GAINS[0]), *_GAINS[1:])
    pairs = [pair, *(replace(pair, gain=Gain(*each)) for each in gains)]
    fits = ((each, *_best_near(each, heard, first, offset)) for each in pairs)
    return max(fits, key=lambda fit: fit[2].sum())[:2]


def _by_chance(pair: AudioAndLog, window: Slopes, start: int) -> Slopes:
    """The agreement of pieces of the window with this very street, at offsets that are wrong."""
    reach = int(_WRONG_BY_S[-1])
    logged = pair.log_slopes(start - reach, len(window) + 2 * reach)
    shifted = np.lib.stride_tricks.sliding_window_view(logged, len(window))[reach + np.r_[-_WRONG_BY_S, _WRONG_BY_S]]
    return np.add.reduceat(agreement(window, shifted), np.arange(0, len(window), _PIECE_S), axis=1).ravel()


def _is_fair(weight: float, by_chance: Slopes) -> bool:
    """Whether exp(weight × agreement) averages 1 or less.

    If so, by Markov's inequality, independent pieces reach a sum of x / weight with a chance under exp(-x).
    """
    return bool(np.expm1(weight * by_chance).sum() <= 0)
