"""What a recording's audio gives, with the calibration and the start that the user entered."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, tzinfo
from functools import partial

from assessment.methods.logs.alignment import AudioAlignment
from surveys.logs.actions import only_samples
from surveys.models import MeterLog
from surveys.readers import Choices, Samples, UnreadableFile
from surveys.readers.audio.calibration import FULL_SCALE
from surveys.readers.audio.decoding import Block
from surveys.readers.audio.files import Source
from surveys.readers.audio.measuring import audio_blocks
from surveys.readers.audio.meter import STEPS_PER_S
from surveys.readers.audio.reader import read_audio
from surveys.readers.audio.result import AudioLog
from surveys.readers.audio.timeline import Timeline
from surveys.readers.findings import Inquiry
from surveys.readers.logs.result import NO_SAMPLES
from surveys.recordings.measurements import measure_once
from surveys.recordings.storage import AudioFileFacts
from surveys.sites.log_hours import periods_of
from surveys.uploads.kinds import Progress
from surveys.vocabulary.periods import HOUR_S, Periods

# Keys of `Choices.answers`, whose values the user types or picks.
FULL_SCALE_DB, TONE_FILE, CALIBRATOR_DB = "calibration:full_scale_db", "calibration:file", "calibration:calibrator_db"
START = "clock:given"


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordingFile(AudioLog):
    """It has `samples` only if its own levels are to be stored, so that relative ones can reach no page or table."""

    sent: Sequence[AudioFileFacts]
    spans_s: Mapping[str, tuple[float, float]]  # of each file with sound, by its name, in seconds of the audio
    sound: Samples  # in seconds of the audio. Without a calibration, the levels are relative
    blocks: Callable[[], Iterator[Block]]  # decodes the audio again
    tone_file: str | None
    why_uncalibrated: str
    recorded: Periods  # what will be imported, in seconds of the log that it is beside, or else from `zero_s`
    zero_s: float = 0.0  # the time in the audio at which `samples` and `started_at` begin
    beside: MeterLog | None = None
    alignment: AudioAlignment | None = None
    correction_db: float = 0.0  # which its own log will take over from an earlier import

    @property
    def size(self) -> int:
        """In steps of 0.1 s."""
        return round(self.recorded.hours * HOUR_S * STEPS_PER_S)

    @property
    def has_good_rows(self) -> bool:
        return bool(self.size if len(self.sound.start_s) else self.files)  # nothing is measured while anything is open

    @property
    def gives_levels(self) -> bool:
        return bool(self.calibration and not self.beside)

    @property
    def with_sound(self) -> Periods:
        """In seconds of the audio."""
        return periods_of(self.sound)

    def audio_periods(self, periods: Periods) -> Periods:
        """From the clock of `recorded`."""
        return Periods.of(
            self.alignment.audio_s(periods.pairs.ravel()) if self.alignment else periods.pairs + self.zero_s
        )

    def with_only_recorded_samples(self) -> "RecordingFile":
        """Its log then starts with the first of them."""
        if not (self.gives_levels and 0 < self.size < self.samples.count):
            return self
        kept = self.recorded.contains(self.samples.start_s + 0.5 / STEPS_PER_S)
        rest = only_samples(self, kept)
        zero_s, recorded = float(self.samples.start_s[kept].min()), periods_of(rest.samples)
        return replace(self, samples=rest.samples, started_at=rest.started_at, zero_s=zero_s, recorded=recorded)


def read_recording(
    sources: Sequence[Source],
    sent: Sequence[AudioFileFacts],
    *,
    choices: Choices,
    zone: tzinfo,
    folder: str | None = None,
    progress: Progress = lambda share: None,
) -> RecordingFile:
    """Calibrated if it can be. `folder` is where its measurements are kept, in the storage of audio."""
    answers = choices.answers
    tone = next((each for each in sources if each.name == answers.get(TONE_FILE)), None)
    street = [each for each in sources if each is not tone]
    if tone and not street:
        raise UnreadableFile(f"{tone} is the only file, so it cannot be used as the calibration file.")
    timeline = Timeline(street, zone, Inquiry(choices), any_channel=True)
    measured = measure_once(timeline, tone=tone, zone=zone, folder=folder, progress=progress)
    given = {key: float(answers[key]) for key in (FULL_SCALE_DB, CALIBRATOR_DB) if key in answers}
    read = partial(
        read_audio,
        street,
        choices=choices,
        zone=zone,
        full_scale_db=given.get(FULL_SCALE_DB),
        tone_file=tone,
        calibrator_db=given.get(CALIBRATOR_DB),
    )
    try:  # as if it had one channel, since a phone's two need no choice
        file = read(measured=measured and replace(measured, differing=None))
        why_uncalibrated = next((each.text for each in file.questions if each.key == FULL_SCALE), "")
    except UnreadableFile as error:
        if tone or given:
            raise
        why_uncalibrated = str(error)
    if why_uncalibrated or (measured and measured.differing):
        file = read(measured=measured, calibrated=not why_uncalibrated)
    own = {each.name: getattr(file, each.name) for each in fields(file)}
    own["samples"] = file.samples if file.calibration else NO_SAMPLES
    if START in answers:
        own["started_at"] = datetime.fromisoformat(answers[START]).astimezone(zone)
    return RecordingFile(
        **own,
        sent=sent,
        spans_s=timeline.spans_s,
        sound=file.samples,
        blocks=partial(audio_blocks, street, choices=choices, zone=zone),
        tone_file=tone.name if tone else None,
        why_uncalibrated=why_uncalibrated,
        recorded=periods_of(file.samples),
    )
