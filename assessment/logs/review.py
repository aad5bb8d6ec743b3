"""A log's peaks beside what has been decided about them."""

from collections.abc import Sequence
from typing import Any

from assessment.logs.analysis import Analysis
from assessment.methods.logs import DetectedPassby, PeakFlag
from assessment.wording import logs as words
from surveys.actions.peaks import Found
from surveys.models import MeterLog, Peak

MATCHED = "matched"


def found(offset_ms: int, peak: DetectedPassby) -> Found:
    notes = words.FLAGS[PeakFlag.OVERLOAD] * (PeakFlag.OVERLOAD in peak.flags)
    return Found(offset_ms, peak.lmax_dba, peak.before_dba, peak.after_dba, peak.quality, notes)


def unflagged(log: Analysis) -> list[Found]:
    """The peaks that rise and fall by 6 dB, and show nothing odd."""
    return [found(offset_ms, peak) for offset_ms, peak in log.peaks.items() if peak.quality and not peak.flags]


def remarks(log: Analysis) -> list[str]:
    """For a result that counts vehicles from this log."""
    return ["Its levels are peaks found in a meter’s log.", *words.crowding(log)]


def decisions(stored: MeterLog, offsets_ms: Sequence[int]) -> dict[int, dict[str, str]]:
    """As the survey now has each: its table may have changed or deleted the passby."""
    if not offsets_ms:
        return {}
    peaks = stored.peaks.filter(offset_ms__range=(offsets_ms[0], offsets_ms[-1])).select_related("passby", "tap")
    states = {}
    for peak in peaks:
        vehicle = peak.tap or peak.passby or peak
        verdict = Peak.Verdict.REJECTED.value if peak.passby and peak.passby.deleted else peak.verdict
        states[peak.offset_ms] = {
            "verdict": MATCHED if peak.tap else verdict,
            "category": vehicle.category,
            "exhaust": vehicle.exhaust,
        }
    return states


def peak_rows(stored: MeterLog, log: Analysis, offsets_ms: Sequence[int]) -> list[dict[str, Any]]:
    """For static/js/logs/review.js."""
    states = decisions(stored, offsets_ms)
    return [
        {
            "id": offset_ms,
            "at": peak.offset_s,
            "level": round(peak.lmax_dba, 2),
            "before": round(peak.before_dba, 2),
            "after": round(peak.after_dba, 2),
            "quality": words.QUALITIES[peak.quality],
            "flags": words.flag_words(peak.flags),
            "state": states.get(offset_ms),
        }
        for offset_ms in offsets_ms
        for peak in [log.peaks[offset_ms]]
    ]
