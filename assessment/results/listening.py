"""The listening samples of stored recordings: how far each has come, and the vehicles that it stands for.

`Passby.objects.counted()` has none of a recording's own passbys until all of its peaks have been heard. Meanwhile they
enter a result only from here, and only once its sample is complete.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import Q

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Floats
from assessment.methods.listening.weighting import SampledPeak, estimate_counts
from assessment.methods.logs import is_crowded
from assessment.results.result import SampleProgress
from assessment.results.stored_logs import analysis_of
from surveys.common.caching import cached
from surveys.models import Clip, MeterLog, Recording
from surveys.sites.recorded_peaks import own_strata
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.periods import Periods

# A later detector may place the top of the same peak a little differently.
SAME_PEAK_MS = 1000
DELETED = "\0deleted"  # in place of a reason for excluding it
NO_PERIODS = Periods.of()


class Listened(NamedTuple):
    progress: SampleProgress
    counts: list[LevelCount]  # as measured, and none of them among the counted passbys
    estimated_ms: list[int]  # the offsets of the peaks that `counts` stand for


class Decided(NamedTuple):
    """A stored peak."""

    heard: bool
    unsure: bool  # what it was, to the person who heard it
    tapped: bool
    peak_dba: float
    level_dba: float
    label: tuple[str, str] | None  # of its own passby
    removed: str  # why the survey's table took that passby out, if it did
    counted_as_it_is: bool

    @property
    def is_labeled(self) -> bool:
        return self.label != (UNCLASSIFIED, Exhaust.NOT_JUDGED)


def sample_progress(log: MeterLog) -> SampleProgress | None:
    """None unless the log has a recording with peaks."""
    return next((each.listen().progress for each in recorded_logs([log]).values()), None)


def recorded_logs(logs: Iterable[MeterLog]) -> dict[MeterLog, "RecordedLog"]:
    """Those of these logs that have a recording with peaks."""
    logs = list(logs)
    recordings: dict[UUID | None, list[Recording]] = defaultdict(list)
    for recording in Recording.objects.not_undone().filter(log__in=logs).only("log", "upload", "strata"):
        recordings[recording.log_id] += [recording] * any(recording.strata)
    return {log: RecordedLog(log, recordings[log.pk]) for log in logs if recordings[log.pk]}


@dataclass
class RecordedLog:
    log: MeterLog
    recordings: Sequence[Recording]

    def listen(self, left_out: Periods = NO_PERIODS) -> Listened:
        """The counts rest only on the peaks outside `left_out`, which is in seconds since 1970."""
        left, counts, estimated_ms, tally = [], [], list[int](), defaultdict[str, int](int)
        for recording, strata in own_strata(self.recordings):
            drawn, offsets = self._playable[recording.pk], {offset_ms for each in strata for offset_ms in each}
            heard = {ms for ms in offsets & drawn.keys() if ms in self.decided and self.decided[ms].heard}
            to_hear = [ms for ms in offsets & drawn.keys() - heard if drawn[ms] and ms in self.found[0]]
            # In no order of time or level, so that a listener who tires or learns does so alike for all.
            left += sorted(to_hear, key=lambda offset_ms: (zlib.crc32(str(offset_ms).encode()), offset_ms))
            tally["heard"] += len(heard)
            tally["n_peaks"] += len(offsets)
            if to_hear:
                tally["n_waiting"] += len(offsets)
            elif not any(self.decided[ms].counted_as_it_is for ms in offsets & self.decided.keys()):
                kept = [self._outside(left_out, stratum) for stratum in strata]
                peaks = [list(self._peaks(stratum, set(drawn))) for stratum in kept]
                if (estimated := estimate_counts(peaks, recording=str(recording.pk))) is None:
                    tally["n_lost"] += len(offsets)
                else:
                    counts += estimated
                    estimated_ms += chain(*kept)
        progress = SampleProgress(
            log=str(self.log.pk),
            name=str(self.log),
            survey=str(self.log.microphone.survey_id),
            left=tuple(left),
            crowded=self.found[1],
            left_out=left_out,
            **tally,
        )
        return Listened(progress, counts, estimated_ms)

    def _outside(self, periods: Periods, offsets_ms: list[int]) -> list[int]:
        if self.log.started_at is None:
            return offsets_ms
        at_s = self.log.started_at.timestamp() + np.divide(offsets_ms, 1000)
        return list(compress(offsets_ms, ~periods.contains(at_s)))

    def _peaks(self, stratum: Sequence[int], drawn: set[int]) -> Iterator[SampledPeak]:
        """Leaves out the peaks that count as taps or not at all, which is so whether or not they were drawn."""
        for stored_ms in stratum:
            offset_ms = stored_ms if stored_ms in self.decided else self._found_near(stored_ms)
            if offset_ms is None:
                continue
            if (row := self.decided.get(offset_ms)) is None:
                level_dba = self.found[0][offset_ms]
                yield SampledPeak(level_dba, level_dba, drawn=stored_ms in drawn, heard=False)
            elif not (row.tapped or row.removed in self._removed_unheard):
                label = None if row.removed else row.label
                yield SampledPeak(row.peak_dba, row.level_dba, stored_ms in drawn, row.heard and not row.unsure, label)

    def _found_near(self, offset_ms: int) -> int | None:
        if offset_ms in self.found[0]:
            return offset_ms
        at = int(np.searchsorted(self._found_ms, offset_ms - SAME_PEAK_MS))
        return next((int(ms) for ms in self._found_ms[at : at + 1] if ms <= offset_ms + SAME_PEAK_MS), None)

    @cached_property
    def _playable(self) -> dict[UUID, dict[int, bool]]:
        """For each recording's drawn peaks, whether the clip is still there."""
        clips = Clip.objects.filter(recording__in=self.recordings, in_sample=True)
        playable: dict[UUID, dict[int, bool]] = defaultdict(dict)
        for key, offset_ms, deleted_at in clips.values_list("recording", "offset_ms", "deleted_at"):
            playable[key][offset_ms] = deleted_at is None
        return playable

    @cached_property
    def _removed_unheard(self) -> set[str]:
        """A reason that needed no listening, such as an hour of rain, takes out its peaks and speaks for no others."""
        return {row.removed for row in self.decided.values() if row.removed and not row.is_labeled}

    @cached_property
    def _found_ms(self) -> Floats:
        return np.fromiter(self.found[0], float)

    @cached_property
    def found(self) -> tuple[dict[int, float], bool]:
        """The level of each peak that the detector finds now, and whether they are crowded."""

        def detect() -> tuple[dict[int, float], bool]:
            analysis = analysis_of(self.log)
            return {ms: peak.lmax_dba for ms, peak in analysis.peaks.items()}, is_crowded(analysis.detection)

        return cached(detect, "peak levels", self.log.pk, self.log.correction_db, self.log.meter)

    @cached_property
    def decided(self) -> dict[int, Decided]:
        peaks = self.log.peaks.not_undone()
        heard = set(peaks.heard().values_list("offset_ms", flat=True))
        unsure = set(peaks.unsure().values_list("offset_ms", flat=True))
        tapped = set(peaks.filter(~Q(tap=None), tap__deleted=False).values_list("offset_ms", flat=True))
        of_passby = (f"passby__{name}" for name in ("lmax_dba", "category", "exhaust", "deleted", "exclusion_reason"))
        rows = peaks.values_list("offset_ms", "recording_heard", "lmax_dba", *of_passby)
        return {
            ms: Decided(
                heard=ms in heard,
                unsure=ms in unsure,
                tapped=ms in tapped,
                peak_dba=peak_dba,
                level_dba=peak_dba if level_dba is None else level_dba,
                label=None if level_dba is None else (category, exhaust),
                removed=DELETED if deleted else reason or "",
                counted_as_it_is=bool(in_full),
            )
            for ms, in_full, peak_dba, level_dba, category, exhaust, deleted, reason in rows
        }
