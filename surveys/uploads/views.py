"""A file that has been sent: checking how it was understood, importing it, and undoing that."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from surveys.accounts.access import SignedInRequest
from surveys.common.downloads import streamed_download
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, to_whole_page
from surveys.common.spreadsheets import Sheet
from surveys.jobs.exports import Export, export_response
from surveys.jobs.views import job_response, outcome_response
from surveys.models import Upload
from surveys.readers import UnreadableFile
from surveys.uploads import importing, recovery
from surveys.uploads.bad_rows import with_lengths_in_meters
from surveys.uploads.kinds import file_kind
from surveys.uploads.large_files import enqueue_reading, large_preview, read_draft
from surveys.uploads.preview import Preview, enqueue_import, latest_import_job, without_token
from surveys.uploads.reading import origin_heading, read_upload
from surveys.vocabulary.units import Units


def preview(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if upload.survey and upload.status in (Upload.Status.PUBLISHED, Upload.Status.WITHDRAWN):
        return redirect(upload.survey)
    # Someone who closed the tab learns here why the file is still a draft.
    if (job := latest_import_job(upload)) and not (job.is_finished and (job.reported or job.by != request.user)):
        return job_response(request, job)
    if upload.status == Upload.Status.PENDING:
        return _pending(request, upload)
    if not upload.is_large:
        return _preview(request, upload, and_import=False)
    if request.method != "POST":
        return large_preview(request, upload)
    enqueue_reading(read_draft, upload, by=request.user, posted=without_token(request.POST))
    return redirect(upload)


@require_POST
def import_upload(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    """The preview's form, sent by its Import button."""
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if upload.is_large and upload.status in (Upload.Status.DRAFT, Upload.Status.PENDING):
        return job_response(request, enqueue_import(upload, request.POST, by=request.user))
    if upload.status == Upload.Status.PENDING:  # a second click, or another try after a failure
        recovery.recover(upload=upload)
        upload = get_object_or_404(Upload, pk=upload.pk)
    if upload.status == Upload.Status.PUBLISHED:  # a second click
        return to_whole_page(request, file_kind(upload.kind).result_url(upload))
    return _preview(request, upload, and_import=True) if upload.status == Upload.Status.DRAFT else redirect(upload)


def _preview(request: SignedInRequest, upload: Upload, *, and_import: bool) -> HttpResponse:
    try:
        shown = Preview(upload, request.POST if request.method == "POST" else None)
    except UnreadableFile as error:  # it was sent to an earlier version
        return page(request, "surveys/uploads/unreadable.html", upload, upload=upload, reason=error)

    def apply(draft: Upload) -> HttpResponse:
        now = shown.save(draft, check=and_import)
        if not and_import:
            return redirect(draft)
        try:
            return outcome_response(request, shown.import_as_shown(now, by=request.user))
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(draft)

    return form_page(request, shown.form, apply, upload, template=shown.template, once=and_import, **shown.context())


def _pending(request: SignedInRequest, upload: Upload) -> HttpResponse:
    if not recovery.recover(upload=upload):
        return page(request, "surveys/uploads/importing.html", upload, upload=upload)
    messages.warning(request, f"The import of {upload} was interrupted, and nothing was stored. Import it again.")
    kept = Upload.objects.filter(pk=upload.pk).first()
    return redirect(kept or upload.survey or upload.site or upload.jurisdiction)


@require_POST
def discard_upload(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).unfinished(), uuid=uuid)
    if not recovery.discard_draft(upload=upload):
        return redirect(upload)  # its import has begun
    messages.info(request, f"Nothing from {upload.filename} was stored.")
    return redirect(upload.survey or upload.site or upload.jurisdiction)


@require_POST
def withdraw_upload(request: SignedInRequest, uuid: UUID, withdrawn: bool) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).finished(), uuid=uuid)
    try:
        importing.set_withdrawn(upload=upload, withdrawn=withdrawn, by=request.user)
        what = f"{file_kind(upload.kind).noun}s"
        messages.success(request, f"The {what} from {upload} {'no longer count' if withdrawn else 'count again'}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("survey", upload.survey_id)


def original(request: SignedInRequest, uuid: UUID) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.visible_to(request.user).finished().with_original(), uuid=uuid)
    name = "".join(character for character in upload.filename if character.isprintable())
    response = streamed_download(upload.original_parts(), name, "application/octet-stream")
    response["Content-Length"] = upload.size
    return response


def rejected_rows(request: SignedInRequest, uuid: UUID) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).with_original(), uuid=uuid)
    try:
        return export_response(
            rejected_export,
            {"uuid": upload.uuid},
            ending="csv",
            within=upload,
            is_slow=upload.is_large,
            version=[upload.kind, upload.choices, [*upload.jurisdiction.categories.values_list("code", "name")]],
        )
    except Refused as refusal:
        return page(request, "surveys/uploads/unreadable.html", upload, upload=upload, reason=refusal)


def rejected_export(uuid: UUID) -> Export | None:
    if (upload := Upload.objects.filter(uuid=uuid).first()) is None:
        return None
    try:
        file = read_upload(upload)
    except UnreadableFile as error:
        raise Refused(str(error)) from None
    rows = file.rejected().astype(object).assign(**{origin_heading(upload): upload.filename})
    if upload.jurisdiction.units is Units.METRIC:
        rows = with_lengths_in_meters(rows, file.layout)
    sheet = Sheet("Bad rows", list(rows.columns), rows.where(rows.notna(), None).itertuples(index=False))
    return Export([upload.filename.rpartition(".")[0], "bad rows"], [sheet], rows.__len__)
