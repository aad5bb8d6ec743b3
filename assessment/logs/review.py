"""A log's peaks beside what has been decided about them."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import timedelta
from itertools import compress, starmap
from typing import Any

import numpy as np

from assessment.logs import wording as words
from assessment.methods.logs import DetectedPassby, PeakFlag
from assessment.methods.shares import SAME_LEVEL_DB
from assessment.methods.street.sources import is_same_vehicle
from assessment.results.log_analysis import Analysis
from assessment.results.log_sources import correction_of
from surveys.logs.peaks import Found
from surveys.models import MeterLog, Passby, Peak
from surveys.models.logs import Decision


def found(offset_ms: int, peak: DetectedPassby) -> Found:
    notes = words.FLAGS[PeakFlag.OVERLOAD] * (PeakFlag.OVERLOAD in peak.flags)
    return Found(offset_ms, peak.lmax_dba, peak.before_dba, peak.after_dba, peak.quality, notes)


def unflagged(log: Analysis) -> list[Found]:
    """The peaks that rise and fall by 6 dB, and show nothing odd."""
    return list(starmap(found, compress(log.peaks.items(), log.sound_peaks)))


def loud_at_microphone(stored: MeterLog) -> float:
    return stored.jurisdiction.loud_dba - correction_of(stored) - SAME_LEVEL_DB


def loud_peaks(stored: MeterLog, log: Analysis) -> list[int]:
    """Those that the result counts as loud, and any other that overloaded the meter, the loudest first."""
    if not (log.peaks and (events := log.events)):
        return []
    rows = np.flatnonzero(events.overloaded | (events.level_dba >= loud_at_microphone(stored)))
    offsets_ms = events.offset_ms[rows[np.argsort(-events.level_dba[rows], kind="stable")]].astype(int)
    return list(offsets_ms.tolist())


def peak_to_wait_for(stored: MeterLog, log: Analysis, offset_ms: int) -> int | None:
    """For a loud peak, the sound, quiet one before it, or else the first of those. None for any other.

    A review in order of time has decided that one already, and so has accepting the rest. A loud peak is therefore as
    likely to be in the sample as a quiet one, whichever were heard first.
    """
    peak, loud_dba = log.peaks[offset_ms], loud_at_microphone(stored)
    if peak.lmax_dba < loud_dba and PeakFlag.OVERLOAD not in peak.flags:
        return None
    offsets_ms, level_dba = log.peak_columns
    quiet_ms = offsets_ms[log.sound_peaks & (level_dba < loud_dba)]
    if not len(quiet_ms):
        quiet_ms = offsets_ms[level_dba == level_dba.min()][-1:]  # it is the last to be offered
    chosen_ms = int(quiet_ms[max(int(np.searchsorted(quiet_ms, offset_ms)) - 1, 0)])
    return None if chosen_ms == offset_ms else chosen_ms


def decided_peaks(stored: MeterLog) -> set[int]:
    return set(stored.peaks.not_undone().values_list("offset_ms", flat=True))


def counted_elsewhere(stored: MeterLog, log: Analysis) -> set[int]:
    """The peaks that came as the survey measured a vehicle in another way: by eye, or from another log."""
    if stored.started_at is None or not log.peaks:
        return set()
    others = Passby.objects.not_excluded().filter(microphone=stored.microphone_id, lmax_dba__isnull=False)
    others = others.exclude(upload=stored.upload_id).exclude(matched_peaks__log=stored)
    during = (stored.started_at, stored.started_at + timedelta(seconds=stored.seconds))
    times = list(others.filter(matched_peaks=None, time__range=during).values_list("time", flat=True))
    # A tap keeps the phone's time, and its peak the meter's.
    matched = Peak.objects.filter(tap__in=others).values_list("log__started_at", "offset_ms")
    times += [start + timedelta(milliseconds=offset_ms) for start, offset_ms in matched if start]
    others_s = np.sort([time.timestamp() for time in times if time]) - stored.started_at.timestamp()
    offsets_ms, _ = log.peak_columns
    return set(offsets_ms[is_same_vehicle(offsets_ms / 1000, others_s)].tolist())


def remarks(log: Analysis) -> list[str]:
    """For a result that counts vehicles from this log."""
    return ["Passby found these vehicles as peaks in its level history.", *words.clipping(log), *words.crowding(log)]


def decisions(stored: MeterLog, offsets_ms: Collection[int]) -> dict[int, dict[str, str]]:
    """How each of these peaks stands."""
    peaks = stored.peaks.filter(offset_ms__in=offsets_ms).select_related("passby", "tap__upload")
    decided = {peak.offset_ms: peak.decision for peak in peaks}
    return {offset_ms: asdict(decided.get(offset_ms, Decision())) for offset_ms in offsets_ms}


def peak_rows(log: Analysis, states: Mapping[int, dict[str, Any]]) -> list[dict[str, Any]]:
    """For static/js/logs/review.js. `states` are the decisions to show, by offset and in order."""
    return [
        {
            "id": offset_ms,
            "at": peak.offset_s,
            "level": round(peak.lmax_dba, 2),
            "overloaded": PeakFlag.OVERLOAD in peak.flags,
            "before": round(peak.before_dba, 2),
            "after": round(peak.after_dba, 2),
            "quality": words.QUALITIES[peak.quality],
            "flags": words.flag_words(peak.flags),
            "state": states[offset_ms],
        }
        for offset_ms in states
        for peak in [log.peaks[offset_ms]]
    ]
