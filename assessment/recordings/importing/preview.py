"""What was read from a recording, for its preview."""

from typing import Any

from assessment.recordings.importing.file import RecordingFile
from surveys.models import Upload
from surveys.readers.audio.starts import NO_START
from surveys.uploads.recovery import DRAFT_LIFE
from surveys.vocabulary.clocks import later_by
from surveys.vocabulary.details import count_of, written_elapsed, written_seconds, written_time
from surveys.vocabulary.periods import HOUR_S, Periods

MOST_LISTED = 200
CLOCKS_DIFFER_S = 120


def preview_context(upload: Upload, file: RecordingFile) -> dict[str, Any]:
    def when(audio_s: float) -> str:
        if start := file.started_at:
            return written_time(later_by(start, audio_s - file.zero_s), upload.jurisdiction.units)
        return f"{written_elapsed(audio_s)} from the start"

    files = [
        (name, when(from_s), written_seconds(round(to_s - from_s))) for name, (from_s, to_s) in file.spans_s.items()
    ]
    facts = {
        "Files": count_of(len(file.files), "file") + " with sound",
        "Start": when(0) if file.started_at else "Not given",
    }
    if with_sound := file.with_sound:
        gaps = Periods.of([with_sound.start_s[0], with_sound.end_s[-1]]).without(with_sound)
        has_tone = any(with_sound.start_s[0] < tone.start_s < with_sound.end_s[-1] for tone in file.tones)
        with_tones = ", including the calibrator’s tones" * has_tone
        gap_length = written_seconds(round(gaps.hours * HOUR_S, 1))
        clipped_s = float(file.sound.duration_s[file.sound.overload].sum())
        facts |= {
            "Sound": written_seconds(round(with_sound.hours * HOUR_S, 1)),
            "Gaps": f"{len(gaps):,}, lasting {gap_length} in all{with_tones}" if gaps else "None",
            "Overloads": f"The sound is clipped for {written_seconds(round(clipped_s, 1))}" if clipped_s else "None",
        }
    if file.calibration:
        facts["Calibrator’s tones"] = "; ".join(when(tone.start_s) for tone in file.tones[:MOST_LISTED]) or "None"
        if file.calibration.drift_db is not None:
            facts["Drift between the tones"] = f"{file.calibration.drift_db:.1f} dB"
    return {
        "facts": facts,
        "asks_start": any(each.key == NO_START for each in file.questions),
        "clocks_differ": bool(file.alignment and abs(file.alignment.clock_ahead_s or 0) > CLOCKS_DIFFER_S),
        "audio_files": files[:MOST_LISTED],
        "more_files": len(files[MOST_LISTED:]),
        "amount": written_seconds(round(file.recorded.hours * HOUR_S)),
        "kept_until": upload.active_at + DRAFT_LIFE,
    }
