"""A recording, in the pipeline of uploads."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from assessment.logs.wording import drift_cautions
from assessment.recordings.importing.cutting import cut_recording
from assessment.recordings.importing.file import RecordingFile, read_recording
from assessment.recordings.importing.preview import preview_context
from assessment.recordings.importing.preview_form import RecordingPreviewForm
from assessment.recordings.importing.repeats import refuse_doubling, settle_repeats
from assessment.recordings.importing.routes import settle_route
from surveys.accounts.models import Jurisdiction, User
from surveys.common.edits import Refused
from surveys.logs.actions import add_log
from surveys.logs.file_kind import Log
from surveys.models import MeterLog, Upload
from surveys.models.packing import pack
from surveys.readers import Choices, UnreadableFile
from surveys.readers.audio.meter import STEPS_PER_S
from surveys.readers.findings import Inquiry
from surveys.recordings.actions import add_recording
from surveys.recordings.storage import audio_files, audio_sources, delete_audio, folder_of
from surveys.sites.log_hours import overlap_s
from surveys.uploads import compared
from surveys.uploads.checked import Checked
from surveys.uploads.kinds import FileKind, Finish, Progress
from surveys.vocabulary.clocks import days_logged, later_by
from surveys.vocabulary.details import written_seconds
from surveys.vocabulary.periods import Periods


class Recordings(FileKind[RecordingFile]):
    name, noun, fields = "a recording", "sound", {}
    title, file_label = "Upload a recording", "Audio files"
    tables, compares_rows = (compared.SAMPLES,), False
    preview_form = RecordingPreviewForm
    reading_share = 0.1  # the sound has been measured for the preview

    def read_upload(self, upload: Upload, data: bytes | None, progress: Progress) -> RecordingFile:
        if not (sources := audio_sources(upload)):
            raise UnreadableFile("Its audio is no longer on the server. Send it again.")
        # The preview lists damaged files beside what the others hold, and Import then agrees to leave them out.
        choices, zone = replace(Choices.from_json(upload.choices), skip_unknown=True), upload.jurisdiction.zone
        return read_recording(
            sources, audio_files(upload), choices=choices, zone=zone, folder=folder_of(upload), progress=progress
        )

    def amount(self, size: int) -> str:
        return f"{written_seconds(round(size / STEPS_PER_S))} of sound"

    def days(self, file: RecordingFile, jurisdiction: Jurisdiction) -> list[date]:
        if not (file.recorded and (start := file.beside.started_at if file.beside else file.started_at)):
            return []
        from_s, to_s = file.recorded.start_s[0], file.recorded.end_s[-1]
        return days_logged(later_by(start, from_s), to_s - from_s, jurisdiction.zone)

    def find_survey(self, checked: Checked, inquiry: Inquiry) -> None:
        settle_route(checked, inquiry)

    def settle_overlap(self, checked: Checked, inquiry: Inquiry) -> None:
        settle_repeats(checked, inquiry)

    def notes(self, file: RecordingFile) -> list[str]:
        left_out = (f"{problem} What could not be used is left out." for problem in file.problems)
        return [*file.notes, *(drift_cautions(file) if file.gives_levels else ()), *left_out]

    def write(
        self, upload: Upload, file: RecordingFile, microphones: list[int], by: User | None, progress: Progress
    ) -> Finish:
        cut, columns = cut_recording(upload, file, progress), pack(file.samples) if file.gives_levels else {}

        def finish() -> dict[str, Any]:
            log = add_log(upload=upload, file=file, columns=columns, by=by) if columns else file.beside
            if file.beside and not MeterLog.objects.not_undone().filter(pk=file.beside.pk).exists():
                raise Refused(f"The import of {file.beside} has just been undone. Check the recording again.")
            recording = add_recording(
                upload=upload,
                log=log,
                started_at=upload.meter_started_at if columns else file.started_at,
                recorded=file.recorded,
                files=_files_used(file),
                basis=str(file.alignment or file.basis),
                drift_db=file.calibration.drift_db if file.calibration and columns else None,
                strata=cut.chosen.strata,
                sampled=cut.chosen.sampled,
                sounds_ms=cut.sounds_ms,
                clips=cut.clips,
                by=by,
            )
            refuse_doubling(recording)
            return {}

        return finish

    def clear_up(self, upload: Upload) -> None:
        delete_audio(upload)

    def result_url(self, upload: Upload) -> str:
        return (upload.recording.log or upload.recording).get_absolute_url()

    def preview(self, upload: Upload, file: RecordingFile) -> dict[str, Any]:
        return preview_context(upload, file) | {"drift": drift_cautions(file) if file.gives_levels else []}

    @contextmanager
    def undoing_or_restoring(self, upload: Upload, by: User | None) -> Iterator[None]:
        if Upload.objects.filter(pk=upload.pk, status=Upload.Status.WITHDRAWN).exists():
            refuse_doubling(upload.recording)
        upload.recording.clips.drop_from_issued_reports()
        if upload.has_log:
            with Log().undoing_or_restoring(upload, by):
                yield
        else:
            yield


def _files_used(file: RecordingFile) -> list[dict[str, Any]]:
    """Those of the street have their `start_s`, by which they are known when they are sent again."""
    used, sent = file.audio_periods(file.recorded), {each["name"]: each for each in file.sent}
    tones = [dict(each) for name, each in sent.items() if name == file.tone_file]
    return tones + [
        {**sent[name], "start_s": span_s[0] - file.zero_s}
        for name, span_s in file.spans_s.items()
        if overlap_s(Periods.of(span_s), used) or used.contains(Periods.of(span_s).pairs.mean(axis=1)).any()
    ]
