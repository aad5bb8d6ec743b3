"""From the peaks that were heard to all of a recording's vehicles. The rules are the project's own.

Every peak keeps its measured level, so each stratum keeps its known count and energy. One that was not drawn takes
its kind and exhaust from the drawn one at the same rank in its stratum, so each of those stands for as many.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from assessment.methods.counts import LevelCount
from assessment.methods.levels import energy_mean
from assessment.methods.listening.strata import NO_STRATUM, SampleOrigin, Stratum

# A stratum may lose half of its sample, or this many, to clips that were deleted unheard or could not be identified.
FEW_PEAKS = 2


class SampledPeak(NamedTuple):
    found_dba: float  # as the log has it, which no listener can change
    level_dba: float  # with any correction
    drawn: bool
    heard: bool  # and known for what it was
    label: tuple[str, str] | None = None  # its category and exhaust, if it was heard to be one vehicle


def estimate_counts(strata: Sequence[Sequence[SampledPeak]], *, recording: str = "") -> list[LevelCount] | None:
    """The loudest stratum comes first. None if one has too little of its sample heard to stand for it.

    A peak that was heard without being drawn counts as heard only if all of its stratum was, or every louder peak.
    Any other may have been picked for what it is, and its label is not used.
    """
    certain: list[SampledPeak] = []
    sampled: list[list[SampledPeak]] = []
    unbroken = True
    for stratum in strata:
        ranked = sorted(stratum, key=lambda peak: -peak.found_dba)
        whole = all(peak.heard for peak in ranked)
        cut = len(ranked) if whole else _heard_from_the_top(ranked) * unbroken
        certain, rest, unbroken = certain + ranked[:cut], ranked[cut:], unbroken and whole
        heard, lost = (sum(peak.drawn and peak.heard == wanted for peak in rest) for wanted in (True, False))
        if lost > max(heard, FEW_PEAKS) or (not heard and len(rest) > FEW_PEAKS):
            return None
        if heard:
            sampled.append(rest)

    design = tuple(
        Stratum(len(peaks), len(_drawn_and_heard(peaks)), energy_mean([peak.level_dba for peak in peaks]))
        for peaks in sampled
    )
    counts = Counter((peak.label, peak.level_dba, NO_STRATUM, False) for peak in certain)
    for index, peaks in enumerate(sampled):
        models = _drawn_and_heard(peaks)
        for rank, peak in enumerate(peaks):
            unheard = not (peak.drawn and peak.heard)
            model = models[(2 * rank + 1) * len(models) // (2 * len(peaks))] if unheard else peak
            counts[model.label, peak.level_dba, index, unheard] += 1
    origins = {key[2:]: SampleOrigin(design, recording, *key[2:]) if design else SampleOrigin() for key in counts}
    return sorted(
        LevelCount(*label, level_dba, level_dba, level_dba, n, origins[index, unheard])
        for (label, level_dba, index, unheard), n in counts.items()
        if label
    )


def _drawn_and_heard(peaks: Sequence[SampledPeak]) -> list[SampledPeak]:
    return [peak for peak in peaks if peak.drawn and peak.heard]


def _heard_from_the_top(ranked: Sequence[SampledPeak]) -> int:
    """How many of the loudest were all heard, down to the last that was not drawn.

    It stops short, if need be, to leave two of the sample to stand for the rest.
    """
    run = takewhile(lambda peak: peak.heard, ranked)
    end = max((rank + 1 for rank, peak in enumerate(run) if not peak.drawn), default=0)
    drawn_at = [rank for rank, peak in enumerate(ranked) if peak.drawn and peak.heard]
    return min(end, next(iter(drawn_at[-2:]), 0))
