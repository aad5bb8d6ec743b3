"""Importing a checked file, all or nothing, and undoing that. See also `recovery`."""

from contextlib import suppress
from typing import Any

from django.db import Error, transaction

from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.models import Site, Survey, Upload
from surveys.shifts.actions import extend_shifts
from surveys.sites.actions.sites import create_site, create_survey, edit_survey, refuse_archived
from surveys.sites.derived import refresh_derived
from surveys.sites.history import record_change
from surveys.uploads import repeats
from surveys.uploads.answers import answers_in_words
from surveys.uploads.checked import Checked
from surveys.uploads.destination import twin_of_new_site
from surveys.uploads.drafts import keep_draft, update_pending
from surveys.uploads.kinds import Finish, Progress, file_kind
from surveys.uploads.left_out import SUPPLIES, rows_supplied
from surveys.uploads.locks import lock_place
from surveys.uploads.meter_settings import refuse_restoring_other_setting
from surveys.uploads.recovery import ADDED_MICROPHONES, SENT_TO, discard_draft, sent_to, writing
from surveys.uploads.roadside_entries import refuse_sent_since
from surveys.vocabulary.conditions import Selection

_DESTINATION = ("site", "survey", "new_site", "new_survey", "microphone", "kind", "choices", "portion")


def import_checked(
    checked: Checked, *, by: User | None, skip_bad_rows: bool = False, progress: Progress = lambda share: None
) -> Upload:
    """Store the file's good rows, or nothing.

    Vehicles go in short transactions while the upload is pending, and one flag then makes them all count.
    """
    upload, file = checked.upload, checked.file
    _refuse_unready(checked, skip_bad_rows=skip_bad_rows)

    def after_chunk(share: float) -> None:
        update_pending(upload)  # which refuses if the import has been rolled back
        progress(share)

    with writing(upload):
        microphones = _begin(checked, by)
        finish = checked.kind.write(upload, file, microphones, by, after_chunk)
        with transaction.atomic():
            _publish(checked, finish, by)
            extend_shifts(upload, checked.shifts, by)
    return upload


def import_at_once(checked: Checked, data: bytes, *, by: User | None) -> Upload:
    """Import the good rows of a file that has no preview, and so has not been kept as a draft."""
    _refuse_unready(checked, skip_bad_rows=True)  # before the file is stored for nothing
    upload = keep_draft(checked.upload, data)
    try:
        return import_checked(checked, by=by, skip_bad_rows=True)
    except BaseException:
        with suppress(Error):
            discard_draft(upload=upload)
        raise


def _refuse_unready(checked: Checked, *, skip_bad_rows: bool) -> None:
    file = checked.file
    if checked.refusal:
        raise Refused(checked.refusal)
    if file.questions:
        raise Refused("Answer the questions about this file first.")
    if file.problems and not skip_bad_rows:
        raise Refused("This file has problems, so nothing was stored.")
    if not file.has_good_rows:
        raise Refused(" ".join([f"This file has no new {checked.kind.noun} to import.", *checked.cautions]))


@transaction.atomic
def _begin(checked: Checked, by: User | None) -> list[int]:
    """Make a draft pending, with any site, survey and microphones that it needs."""
    upload = checked.upload
    lock_place(upload)
    if not Upload.objects.filter(pk=upload.pk, status=Upload.Status.DRAFT).update(status=Upload.Status.PENDING):
        raise Refused("This file is being imported now, or has already been imported.")
    if upload.site is None and (twin := twin_of_new_site(upload)):
        raise Refused(f"{twin} has just been added. Check the file again, and it will be imported into that site.")
    for record in filter(None, (upload.site, upload.survey)):
        record.refresh_from_db(fields=["archived"])
    refuse_archived(upload.site, upload.survey)
    if upload.survey is None:
        assumed = {"distance_assumed": checked.is_distance_assumed}
        selection = {"selection": Selection.LOUD_ONLY.value} if checked.loud_only else {}
        details = (
            (upload.new_survey or {}) | assumed | selection | checked.kind.reference(checked.file, checked.distance_ft)
        )
        upload.site = upload.site or create_site(jurisdiction=upload.jurisdiction, by=by, **(upload.new_site or {}))
        upload.survey = create_survey(site=upload.site, by=by, **details)
    microphones, added = checked.kind.place(upload, checked.file, by)
    undoing = {ADDED_MICROPHONES: added, SENT_TO: sent_to(upload)}
    update_pending(upload, rollback=undoing, **{name: getattr(upload, name) for name in _DESTINATION})
    return microphones


@transaction.atomic
def _publish(checked: Checked, finish: Finish, by: User | None) -> None:
    """Make a pending upload count, in place of any that it replaces, and tell its survey what the file says."""
    upload, file, survey = checked.upload, checked.file, checked.upload.survey
    assert survey is not None
    Site.objects.lock(survey.site_id)
    repeats.refuse_same_bytes(upload)
    _refuse_imported_since(checked, survey.site)
    survey.refresh_from_db()
    if checked.loud_only and not survey.selection:  # an empty one that it was sent to
        edit_survey(survey=survey, version=None, by=by, selection=Selection.LOUD_ONLY.value)
    stated = _stated(checked, survey)
    for earlier in checked.replaces:
        set_withdrawn(upload=earlier, withdrawn=True, by=by)
    refuse_sent_since(upload, survey.site)
    of_vehicles = upload.kind == Upload.Kind.PASSBYS
    update_pending(
        upload,
        **finish(),
        status=Upload.Status.PUBLISHED,
        stated=stated,
        rollback={},
        distinct_from=upload.distinct_from,
        continues_id=upload.continues_id,
        watched=upload.watched if of_vehicles else None,
        meter_started_at=upload.meter_started_at,
        signature=file.layout.signature,
        skipped_rows=file.bad_rows,
        warnings=list(file.notes) if of_vehicles else [],
        notes=[*([] if of_vehicles else checked.kind.notes(file)), *checked.cautions],
        answers=answers_in_words(checked),
    )
    refresh_derived(survey)  # now that the rows count
    checked.kind.clear_up(upload)


def _stated(checked: Checked, survey: Survey) -> dict[str, Any]:
    days = checked.kind.stated_days(checked.file)
    if checked.replaces and not checked.days:  # it is of the same days as what it replaces
        days = [day for day in (survey.started_on, survey.ended_on) if day]
    span = {"days": [str(min(days)), str(max(days))]} if days else {}
    supplies = {SUPPLIES: rows} if (rows := rows_supplied(checked)) else {}
    return {**checked.kind.settings(checked.file), **span, **supplies}


def _refuse_imported_since(checked: Checked, site: Site) -> None:
    """Two files of the same vehicles may have been checked before either was in."""
    since = site.uploads.published().exclude(pk__in=checked.compared_with)
    if since.exists():
        repeat = repeats.find_repeat_of_file(checked.upload, checked.file, apart_from=checked.compared_with)
        if repeat and repeat.uploads:
            raise Refused(f"These {checked.kind.noun}s have just come from {repeat.sources}. Check the file again.")


@transaction.atomic
def set_withdrawn(*, upload: Upload, withdrawn: bool, by: User | None) -> None:
    """Undo a whole import, or put it back."""
    assert upload.survey is not None
    Site.objects.lock(upload.survey.site_id)
    status = Upload.Status.WITHDRAWN if withdrawn else Upload.Status.PUBLISHED
    changing = Upload.objects.finished().filter(pk=upload.pk).exclude(status=status)
    if not withdrawn and changing.exists():
        repeats.refuse_same_bytes(upload)
        refuse_sent_since(upload, upload.survey.site)
        repeats.refuse_restoring_repeat(upload, upload.survey.site)
        refuse_restoring_other_setting(upload, upload.survey)
    if changing.exists():
        with file_kind(upload.kind).undoing_or_restoring(upload, by):
            changing.update(status=status)
        record_change(upload.survey, f"{'Undid' if withdrawn else 'Restored'} the import of {upload.filename}", by=by)
