"""How far a meter's clock is from that of the taps. Every threshold is the project's own."""

import math
from dataclasses import dataclass, replace

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.history import Indices

# Most taps scatter about their peaks by one standard deviation, and a tenth by three.
USUAL_SCATTER_S, SCATTER_RANGE_S, WILD_SHARE, WILD_FACTOR = 1.0, (0.5, 2.0), 0.1, 3.0
REACH_SCATTERS = 6.0
# At least this share of the taps is expected to have no peak of their own.
STRAY_SHARE = 0.1
# Chance is judged by the peaks within this time of a tap.
NEIGHBORHOOD_S = 60.0
BIN_S = 0.5
VOTING_TAPS, CANDIDATES, DISTINCT_S = 400, 20, 5.0
# An offset is found if it is this much likelier than the next best, and than that none fits.
DECISIVE_ODDS = 100.0
# Drift is fitted over a longer time than this, where it is four standard errors from none.
DRIFT_FROM_S, DRIFT_ERRORS = 1800.0, 4.0


@dataclass(frozen=True)
class Alignment:
    """A tap at t belongs with a peak near t + offset_s + drift (t - pivot_s)."""

    offset_s: float
    scatter_s: float = USUAL_SCATTER_S
    drift: float = 0.0
    pivot_s: float = 0.0

    @property
    def reach_s(self) -> float:
        return REACH_SCATTERS * self.scatter_s

    def on_log(self, taps_s: Floats) -> Floats:
        return taps_s + self.offset_s + self.drift * (taps_s - self.pivot_s)

    def likelihood(self, residual_s: Floats) -> Floats:
        """The density, per second, of a tap's distance from its own peak."""
        parts = ((1 - WILD_SHARE, self.scatter_s), (WILD_SHARE, WILD_FACTOR * self.scatter_s))
        density = sum(share / sd_s * np.exp(-0.5 * (residual_s / sd_s) ** 2) for share, sd_s in parts)
        return np.asarray(density / math.sqrt(2 * math.pi))


def pairs_within(times_s: Floats, peaks_s: Floats, reach_s: float) -> tuple[Indices, Indices]:
    """Every time with every peak in reach of it, by time and then by peak. The peaks ascend."""
    first = np.searchsorted(peaks_s, times_s - reach_s)
    count = np.searchsorted(peaks_s, times_s + reach_s, side="right") - first
    which = np.repeat(np.arange(len(times_s)), count)
    return which, np.arange(len(which)) + np.repeat(first - (count.cumsum() - count), count)


def per_second(times_s: Floats, events_s: Floats) -> Floats:
    """The rate of some ascending events in the neighborhood of each time."""
    near = np.searchsorted(events_s, times_s + NEIGHBORHOOD_S) - np.searchsorted(events_s, times_s - NEIGHBORHOOD_S)
    return near / (2 * NEIGHBORHOOD_S)


def share_with_peak(peaks_per_second: Floats, taps_per_second: Floats) -> Floats:
    """Of the taps. In dense traffic they outnumber the peaks, since most vehicles are masked."""
    return np.asarray((1 - STRAY_SHARE) * (peaks_per_second / taps_per_second).clip(max=1))


def rank_offsets(taps_s: Floats, peaks_s: Floats, search_s: float) -> list[tuple[float, Alignment]]:
    """Distinct offsets, the best first, each with the log of its odds against chance. Taps and peaks ascend."""
    taps_s = taps_s[(taps_s >= peaks_s[0] - search_s) & (taps_s <= peaks_s[-1] + search_s)]
    voters_s = taps_s[:: math.ceil(len(taps_s) / VOTING_TAPS) or 1]
    taps_per_second = per_second(voters_s, taps_s)
    found = [_centered(voters_s, peaks_s, offset_s) for offset_s in _most_voted(voters_s, peaks_s, search_s)]
    ranked: list[tuple[float, Alignment]] = []
    scored = [(_log_odds(voters_s, taps_per_second, peaks_s, each), each) for each in found]
    for odds, each in sorted(scored, key=lambda pair: -pair[0]):
        if all(abs(each.offset_s - better.offset_s) > DISTINCT_S for _, better in ranked):
            ranked.append((odds, each))
    return ranked


def is_decisive(ranked: list[tuple[float, Alignment]], search_s: float) -> bool:
    """Whether the best of `rank_offsets` stands out."""
    best, *rest = (odds for odds, _ in ranked)
    by_chance = math.log(1 + search_s / USUAL_SCATTER_S)  # among so many offsets, one fits this well
    return best - max([by_chance, *rest]) >= math.log(DECISIVE_ODDS)


def _most_voted(taps_s: Floats, peaks_s: Floats, search_s: float) -> list[float]:
    """Each tap votes for its distance to each peak. Votes are judged against those for offsets nearby."""
    tap, peak = pairs_within(taps_s, peaks_s, search_s)
    bins = ((peaks_s[peak] - taps_s[tap] + search_s) / BIN_S).round().astype(int)
    if not len(bins):
        return []
    votes = np.bincount(bins)

    def smoothed(over_s: float) -> Floats:
        half = round(over_s / BIN_S)
        kernel = np.bartlett(2 * half + 1)
        return np.asarray(np.convolve(votes, kernel / kernel.sum())[half:-half])

    chance = smoothed(NEIGHBORHOOD_S)
    excess = (smoothed(2 * USUAL_SCATTER_S) - chance) / np.sqrt(chance + 0.1)
    best: list[float] = []
    apart = round(DISTINCT_S / BIN_S)
    while len(best) < CANDIDATES and excess[top := int(excess.argmax())] > 0:
        best.append(top * BIN_S - search_s)
        excess[max(top - apart, 0) : top + apart + 1] = 0
    return best


def _centered(taps_s: Floats, peaks_s: Floats, offset_s: float) -> Alignment:
    """Moved to the middle of the residuals, each weighed by its likelihood."""
    for _ in range(3):
        alignment = Alignment(offset_s)
        tap, peak = pairs_within(alignment.on_log(taps_s), peaks_s, alignment.reach_s)
        if len(tap):
            residual_s = peaks_s[peak] - alignment.on_log(taps_s)[tap]
            offset_s += float(np.average(residual_s, weights=alignment.likelihood(residual_s)))
    return Alignment(offset_s)


def _log_odds(taps_s: Floats, taps_per_second: Floats, peaks_s: Floats, alignment: Alignment) -> float:
    """A tap with no peak in its neighborhood may lie outside the log, so it counts neither way."""
    times_s = alignment.on_log(taps_s)
    tap, peak = pairs_within(times_s, peaks_s, alignment.reach_s)
    fit = np.bincount(tap, alignment.likelihood(peaks_s[peak] - times_s[tap]), len(times_s))
    chance = per_second(times_s, peaks_s)
    heard = chance > 0
    share = share_with_peak(chance[heard], taps_per_second[heard])
    return float(np.log(1 - share + share * fit[heard] / chance[heard]).sum())


def refitted(alignment: Alignment, taps_s: Floats, their_peaks_s: Floats, *, keep_offset: bool) -> Alignment:
    """From three or more ascending taps that have been matched."""
    gaps_s = their_peaks_s - taps_s
    if not keep_offset:
        pivot_s, drift = float(taps_s.mean()), _drift(taps_s, gaps_s, alignment.scatter_s)
        offset_s = float(np.median(gaps_s - drift * (taps_s - pivot_s)))
        alignment = Alignment(offset_s, drift=drift, pivot_s=pivot_s)
    scatter_s = robust_deviation(their_peaks_s - alignment.on_log(taps_s))
    return replace(alignment, scatter_s=float(np.clip(scatter_s, *SCATTER_RANGE_S)))


def robust_deviation(residuals: Floats) -> float:
    """Their standard deviation about zero, from their median size, which a few wild ones cannot sway."""
    return float(1.4826 * np.median(np.abs(residuals)))


def _drift(taps_s: Floats, gaps_s: Floats, scatter_s: float) -> float:
    """From the medians of the first and last thirds, which a few late taps cannot tilt."""
    third = len(taps_s) // 3
    if np.ptp(taps_s) <= DRIFT_FROM_S:
        return 0.0
    apart_s, change_s = (float(np.median(each[-third:]) - np.median(each[:third])) for each in (taps_s, gaps_s))
    error_s = scatter_s * math.sqrt(math.pi / third)  # of the difference of two medians
    return change_s / apart_s if abs(change_s) > DRIFT_ERRORS * error_s and apart_s > DRIFT_FROM_S / 3 else 0.0
