"""Importing a meter's log, and correcting its clock. The rest of its file's life is that of any upload."""

from dataclasses import asdict
from datetime import UTC, date, datetime, timedelta

from django.db import transaction
from django.db.models import F

from surveys.accounts.changes import Refused
from surveys.accounts.models import User
from surveys.actions import uploads
from surveys.actions.history import record_change
from surveys.actions.sites import dates_covering, edit_survey
from surveys.details import counted, written
from surveys.models import LogColumn, MeterLog, Passby, Site, Upload
from surveys.models.packing import pack
from surveys.readers import Choices, LogFile, read_log


def read_log_upload(upload: Upload) -> LogFile:
    choices = Choices.from_json(upload.choices)
    return read_log(upload.original(), choices=choices, time_zone=upload.jurisdiction.time_zone)


def set_kind(*, upload: Upload, is_log: bool) -> None:
    """Have a draft read as the other kind of file."""
    upload.is_log, upload.choices = is_log, Choices().to_json()
    Upload.objects.filter(pk=upload.pk, status=Upload.Status.DRAFT).update(is_log=is_log, choices=upload.choices)


def import_log(*, upload: Upload, file: LogFile, by: User | None, skip_bad_rows: bool = False) -> MeterLog:
    uploads.refuse_unsettled(file, skip_bad_rows=skip_bad_rows)
    if not file.has_good_rows:
        raise Refused("This file has no sample to import.")
    columns = pack(file.samples)  # before the transaction, which must be short
    with transaction.atomic():
        survey = uploads.claim(upload, None, by)
        log = MeterLog.objects.create(
            microphone=upload.microphone or survey.microphone,
            upload=upload,
            started_at=file.started_at,
            seconds=file.samples.seconds,
            samples=file.samples.count,
            warnings=list(file.warnings),
            **{name: str(value or "") for name, value in asdict(file.meter).items()},
        )
        for name, packed in columns.items():
            LogColumn.objects.create(log=log, name=name, packed=packed)
        summary = f"Imported a meter log of {counted(log.samples, 'sample')} from {upload.filename}"
        uploads.publish(upload, survey, file, summary, by, learned=dates_covering(survey, _days(log)))
    return log


def overlapped(upload: Upload, file: LogFile) -> MeterLog | None:
    """A log that the same microphone, or the site if the survey is new, already has for some of this time."""
    if upload.site is None or file.started_at is None:
        return None
    logs = MeterLog.objects.landed().filter(upload__site=upload.site, started_at__isnull=False)
    if upload.survey:
        logs = logs.filter(microphone=upload.microphone or upload.survey.microphone)
    start = file.started_at.timestamp()
    return next(
        (
            log
            for log in logs
            if log.started_at and -file.samples.seconds < start - log.started_at.timestamp() < log.seconds
        ),
        None,
    )


@transaction.atomic
def set_start(*, log: MeterLog, started_at: datetime, by: User | None) -> None:
    """The passbys accepted from the log move with it. Taps keep their own times."""
    Site.objects.lock(log.survey.site_id)
    log.refresh_from_db(fields=["started_at"])  # someone else may just have moved it, and its passbys
    started_at = started_at.astimezone(UTC)
    if started_at == log.started_at:
        return
    before, log.started_at = log.started_at, started_at
    log.save(update_fields=["started_at"])
    moved = [
        Passby(
            pk=key,
            time=started_at + (time - before if time and before else timedelta(milliseconds=offset_ms)),
            version=F("version") + 1,
        )
        for key, time, offset_ms in log.peaks.exclude(passby=None).values_list("passby", "passby__time", "offset_ms")
    ]
    Passby.objects.bulk_update(moved, ["time", "version"], batch_size=200)
    local = written("time", started_at.astimezone(log.jurisdiction.zone), log.jurisdiction.units)
    record_change(log.survey, f"Set the start of {log} to {local}", by=by)
    edit_survey(survey=log.survey, version=None, by=by, **_dates_after_move(log))


def _dates_after_move(log: MeterLog) -> dict[str, date]:
    """Dates that came from the wrong clock alone go with it."""
    survey = log.survey
    learned = {name: str(new) for name, (old, new) in log.upload.learned.items() if old is None}
    if not learned or any(str(getattr(survey, name)) != day for name, day in learned.items()):
        return dates_covering(survey, _days(log))
    dates = dict(zip(("started_on", "ended_on"), _days(log), strict=True))
    Upload.objects.filter(pk=log.upload_id).update(learned={name: [None, day] for name, day in dates.items()})
    return dates


def _days(log: MeterLog) -> list[date]:
    if log.started_at is None:
        return []
    ends = (log.started_at.astimezone(UTC) + timedelta(seconds=at_s) for at_s in (0, max(log.seconds - 1, 0)))
    return [moment.astimezone(log.jurisdiction.zone).date() for moment in ends]
