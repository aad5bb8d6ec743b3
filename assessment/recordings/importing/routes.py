"""Where a recording's levels come from: its own calibration, a meter's log that it is lined up with, or nowhere."""

from dataclasses import replace
from functools import cached_property

from assessment.methods.logs import History
from assessment.methods.logs.alignment import AudioAlignment, Unaligned, align
from assessment.recordings.importing.file import RecordingFile
from assessment.results.stored_logs import history_of
from surveys.models import MeterLog, Upload
from surveys.readers.audio.starts import NO_START
from surveys.readers.findings import Answer, Inquiry, Question
from surveys.readers.logs.result import NO_SAMPLES
from surveys.readers.notes import Note
from surveys.sites.log_hours import is_at_another_microphone, overlap_s, periods_left
from surveys.uploads import destination
from surveys.uploads.checked import Checked
from surveys.vocabulary.details import written_seconds, written_time
from surveys.vocabulary.periods import HOUR_S, Periods

LEVELS = "levels"  # the question's key. An answer is one of these two, or a log's key
OWN, ALONE = "own", "none"
QUESTION = "Where should the levels come from?"
LOG_FIRST = "If a meter has the levels, import its log first, because importing a recording deletes its audio."
MOST_OFFERED, MOST_TRIED = 20, 3
NEAR_S = 24 * HOUR_S  # as far as a wrong time zone puts a clock out
MOSTLY = 0.9


class SiteLogs:
    """The meters' logs that a recording could be beside, the likeliest first."""

    def __init__(self, upload: Upload, file: RecordingFile) -> None:
        self.upload, self.file = upload, file
        self.tried: dict[MeterLog, AudioAlignment | Unaligned] = {}
        logs = MeterLog.objects.not_undone().filter(upload__kind=Upload.Kind.LOG, microphone__survey__archived=False)
        own = logs.filter(upload__site=upload.site).select_related("microphone__survey__site", "upload__jurisdiction")
        self.all = sorted(own.order_by("-upload") if upload.site else (), key=self.apart_s)

    def ahead_s(self, log: MeterLog) -> float | None:
        """The recording's start less the log's, by their clocks."""
        start = self.file.started_at
        return start.timestamp() - log.started_at.timestamp() if start and log.started_at else None

    def apart_s(self, log: MeterLog) -> float:
        """By their clocks, and below 0 by as much as they overlap. With no clock, a log may be near."""
        if (ahead_s := self.ahead_s(log)) is None:
            return NEAR_S
        return max(ahead_s, 0) - min(ahead_s + self.file.sound.seconds, log.seconds)

    @property
    def near(self) -> list[MeterLog]:
        return [log for log in self.all if self.apart_s(log) <= NEAR_S]

    @cached_property
    def _history(self) -> History:
        sound = self.file.sound
        return History.of(sound.start_s, sound.duration_s, **sound.levels, overload=sound.overload)

    def align(self, log: MeterLog) -> AudioAlignment | Unaligned:
        if log not in self.tried:
            self.tried[log] = align(self._history, history_of(log), expected_offset_s=self.ahead_s(log))
        return self.tried[log]

    def first_aligned(self, logs: list[MeterLog]) -> MeterLog | None:
        return next((log for log in logs[:MOST_TRIED] if isinstance(self.align(log), AudioAlignment)), None)

    def logged(self) -> dict[MeterLog, Periods]:
        """When, in seconds of the audio, each has the same vehicles as a calibrated recording would give again."""
        logs = [log for log in self.near if not (is_at_another_microphone(self.upload, log) or log.meter.unfit)]
        logs = [log for log in logs if not history_of(log).coarse]  # a result prefers the recording to such a one
        self.first_aligned(logs)
        found = {}
        for log in logs:
            history, parts = history_of(log), []
            if (ahead_s := self.ahead_s(log)) is not None:
                gaps = Periods.of([(gap.from_s, gap.to_s) for gap in history.gaps if gap.seconds > 60])
                parts.append(Periods.of(Periods.of([0, log.seconds]).without(gaps).pairs - ahead_s))
            if isinstance(fit := self.tried.get(log), AudioAlignment):
                parts.append(Periods.of(fit.audio_s(fit.recorded.pairs.ravel())))
            if overlap_s(self.file.recorded, periods := Periods.union(parts)):
                found[log] = periods
        return found


def settle_route(checked: Checked, inquiry: Inquiry) -> None:
    file: RecordingFile = checked.file
    if not file.size:
        return
    logs = SiteLogs(checked.upload, file)
    logged = logs.logged() if file.calibration else {}
    unlogged = periods_left(file.recorded, Periods.union(logged.values()))
    offered = {str(log.pk): log for log in logs.all[:MOST_OFFERED]}
    options = {key: f"From the meter’s log {_described(log)}" for key, log in offered.items()}
    if not file.calibration:
        options[ALONE] = "Continue without levels, and keep only times and clips"
    elif unlogged:
        only = f", only for the {written_seconds(unlogged.hours * HOUR_S)} that no log covers" * bool(logged)
        options = {OWN: f"From the recording itself{only}"} | options

    if (answer := inquiry.choices.answers.get(LEVELS)) not in options:
        if file.calibration:
            answer = None if logged else OWN
        else:
            answer = str(log.pk) if (log := logs.first_aligned(logs.near or logs.all[:1])) else None
    if answer in offered and isinstance(logs.align(offered[answer]), Unaligned):
        answer = None
    if answer is None:
        inquiry.ask(LEVELS, _question(logs, logged), options.items())
        return
    if len(options) > 1 or answer != OWN:
        inquiry.answers.append(Answer(Question(LEVELS, QUESTION, tuple(options.items())), answer))

    if answer in offered:
        _put_beside(checked, offered[answer], logs, inquiry)
        return
    if logged:
        checked.file = replace(file, recorded=unlogged)
        checked.upload.portion = "the hours that no log has"
    if answer == ALONE:
        inquiry.note(Note.NO_DECIBELS)
    if not file.started_at:
        text = "The files do not say when the recording began, and Passby needs its start to show nights and hours."
        inquiry.decide(NO_START, text, {"unknown": "The start is not known"})


def _question(logs: SiteLogs, logged: dict[MeterLog, Periods]) -> str:
    file = logs.file
    failures = [f"{log}: {fit}" for log, fit in logs.tried.items() if isinstance(fit, Unaligned)]
    if not file.calibration:
        return " ".join([file.why_uncalibrated, *failures, LOG_FIRST, QUESTION])
    if not logged:
        return " ".join([*failures, QUESTION])
    seconds = written_seconds(overlap_s(file.recorded, Periods.union(logged.values())))
    names = " and ".join(map(str, list(logged)[:MOST_TRIED]))
    twice = f"The site already has levels for {seconds} of this recording, from {names}. They must not count twice."
    remedy = "If the recording’s start is wrong, correct it. To use only its levels, undo the log’s import."
    return " ".join([twice, *failures, remedy, QUESTION])


def _described(log: MeterLog) -> str:
    town = log.jurisdiction
    start = f", from {written_time(log.started_at.astimezone(town.zone), town.units)}" if log.started_at else ""
    return f"{log} ({log.survey}{start})"


def _put_beside(checked: Checked, log: MeterLog, logs: SiteLogs, inquiry: Inquiry) -> None:
    upload, file, alignment = checked.upload, checked.file, logs.align(log)
    assert isinstance(alignment, AudioAlignment)
    destination.join(upload, log.survey)
    upload.microphone = None if log.microphone.is_reference else log.microphone
    upload.portion = f"beside {log.upload.digest[:16]}"  # a week of sound may be sent again, for each night's log
    checked.repeated.add(log.upload_id)  # so that Import goes beside no log that the page did not name
    checked.file = replace(
        file,
        samples=NO_SAMPLES,
        facts=replace(file.facts, distance_ft=None),
        recorded=alignment.recorded,
        beside=log,
        alignment=alignment,
    )
    if alignment.recorded.hours < MOSTLY * file.recorded.hours:
        part, whole = (written_seconds(round(each.hours * HOUR_S)) for each in (alignment.recorded, file.recorded))
        inquiry.note(Note.PARTLY_LINED_UP, part=part, whole=whole, log=log)
