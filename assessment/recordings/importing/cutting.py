"""From a checked recording to the clips that are kept of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats, distance_correction_db
from assessment.methods.logs.detection import PeakFlag
from assessment.methods.shares import SAME_LEVEL_DB
from assessment.recordings.choosing import ChosenPeaks, choose_peaks, clip_windows, most_prominent
from assessment.recordings.importing.file import RecordingFile
from assessment.results.log_analysis import Analysis
from assessment.results.stored_logs import analysis_of
from surveys.common.edits import Refused
from surveys.models import Upload
from surveys.models.packing import pack, unpack
from surveys.readers.audio.clips import ClipSound, cut_clips
from surveys.readers.audio.decoding import Block
from surveys.uploads.kinds import Progress, survey_of
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.periods import Periods


@dataclass(frozen=True)
class Cut:
    chosen: ChosenPeaks
    sounds_ms: list[int]
    clips: dict[int, ClipSound]  # by the offsets of their peaks


def cut_recording(upload: Upload, file: RecordingFile, progress: Progress) -> Cut:
    """Decodes the audio, for the second and last time."""
    sounds_ms: list[int] = []
    if file.beside or file.gives_levels:
        # Its own peaks are found as they will be once its levels are stored, which rounds them.
        log = analysis_of(file.beside) if file.beside else _as_stored(file)
        chosen = _loud_and_sampled(upload, log, file.recorded)
    else:
        log = Analysis(file.sound, file.facts.meter, None, None)
        sounds_ms, chosen = _standing_out(log, file.recorded)
    offset_s = np.array(chosen.all) / 1000 + log.history.step_s / 2
    peaks_s: Floats = file.alignment.audio_s(offset_s) if file.alignment else offset_s + file.zero_s
    windows = clip_windows(peaks_s, file.audio_periods(file.recorded))
    blocks = _within(file.blocks(), windows, progress)
    clips = dict(cut_clips(blocks, dict(zip(chosen.all, peaks_s.tolist(), strict=True)))) if windows else {}
    # A lined-up peak may lie just beyond the sound. One that was measured in it cannot.
    with_sound = file.with_sound
    if len(clips) < np.count_nonzero(with_sound.contains(peaks_s - 0.1) & with_sound.contains(peaks_s + 0.1)):
        raise Refused("Part of the audio could no longer be read, so nothing was stored. Try again, or send it again.")
    return Cut(chosen, sounds_ms, clips)


def _as_stored(file: RecordingFile) -> Analysis:
    return Analysis(unpack(pack(file.samples), file.correction_db), file.facts.meter, file.mean_weighting, None)


def _loud_and_sampled(upload: Upload, log: Analysis, recorded: Periods) -> ChosenPeaks:
    if not (log.peaks and (events := log.events)):  # a log with long steps has events, but none to review
        return ChosenPeaks([], [], [])
    distance_ft = (upload.microphone or survey_of(upload).microphone).distance_ft
    correction_db = float(distance_correction_db(measured_ft=distance_ft, target_ft=EPA_DISTANCE_FT))
    loud_dba = upload.jurisdiction.loud_dba - correction_db - SAME_LEVEL_DB
    return choose_peaks(events, recorded=recorded, loud_dba=loud_dba, seed=int(upload.digest[:16], 16))


def _standing_out(sound: Analysis, recorded: Periods) -> tuple[list[int], ChosenPeaks]:
    """Sounds that rise and fall by 6 dB, and last as long as a vehicle does, or that overloaded the recorder."""
    peaks = {
        offset_ms: peak.lmax_dba
        for offset_ms, peak in sound.peaks.items()
        if PeakFlag.OVERLOAD in peak.flags or (peak.quality and PeakFlag.BRIEF not in peak.flags)
    }
    offsets_ms, level_db = np.array(list(peaks), dtype=int), np.array(list(peaks.values()))
    within = recorded.contains(offsets_ms / 1000)
    return offsets_ms[within].tolist(), most_prominent(offsets_ms[within], level_db[within])


def _within(blocks: Iterable[Block], windows: Periods, progress: Progress) -> Iterator[Block]:
    """No other sound reaches the cutter."""
    percent = 0
    for block in blocks:
        if (reached := min(int(100 * block.start_s / windows.end_s[-1]), 100)) > percent:
            progress((percent := reached) / 100)
        first, last = np.searchsorted(windows.end_s, block.start_s), np.searchsorted(windows.start_s, block.end_s)
        for edges_s in zip(windows.start_s[first:last], windows.end_s[first:last], strict=True):
            start, end = (max(round((each - block.start_s) * block.file.rate_hz), 0) for each in edges_s)
            if len((part := block.split(end)[0].split(start)[1]).samples):
                yield part
        if block.end_s >= windows.end_s[-1]:
            return
