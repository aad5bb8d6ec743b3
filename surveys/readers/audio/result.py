"""What reading a recording gives."""

from dataclasses import dataclass

from surveys.readers.audio.calibration import Calibration
from surveys.readers.audio.files import AudioFile
from surveys.readers.audio.tones import Tone
from surveys.readers.logs.result import LogFile
from surveys.vocabulary.details import count_of

# From this rate up, a recording holds all that A-weighting counts in a street's sound.
_FULL_RANGE_HZ = 32_000


@dataclass(frozen=True, eq=False, kw_only=True)
class AudioLog(LogFile):
    """A log like any other, whose bad rows are files. It has no samples while anything is open."""

    files: tuple[AudioFile, ...]  # those with sound to read, in order of time
    calibration: Calibration | None  # without one, any levels are only relative
    tones: tuple[Tone, ...]  # those that were left out

    @property
    def has_good_rows(self) -> bool:
        return bool(self.files)

    @property
    def basis(self) -> str:
        """What the levels rest on, in words."""
        if not self.calibration:
            return "The recording is not calibrated, so it gives times and sound, but no decibels."
        rate_hz, tones = min(file.rate_hz for file in self.files), len(self.tones)
        sentences = [
            f"Passby calculated these levels from {count_of(len(self.files), 'audio file')}.",
            str(self.calibration),
            f"The calibrator’s {'tone is' if tones == 1 else 'tones are'} not counted as street sound." * bool(tones),
            f"Sound above {rate_hz / 2000:g} kHz was not recorded." * (rate_hz < _FULL_RANGE_HZ),
            "The audio was compressed, which can alter levels a little." * any(file.lossy for file in self.files),
            "The levels are only as accurate as the microphone and the recorder, whose gain must have stayed fixed.",
        ]
        return " ".join(filter(None, sentences))
