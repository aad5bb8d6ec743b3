"""Sending a file of any kind, which is kept as a draft. `views` takes it from there."""

from contextlib import suppress
from dataclasses import replace
from typing import IO, Any
from uuid import UUID

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, submitted, to_whole_page
from surveys.jobs.queue import Outcome
from surveys.models import Job, Site, Survey, Upload
from surveys.readers import Choices, ReadFile, UnreadableFile
from surveys.readers.recognizing import recognize_kind
from surveys.uploads import several_sites
from surveys.uploads.checking import check_upload
from surveys.uploads.drafts import keep_draft, new_upload, save_draft
from surveys.uploads.forms import AnotherSiteForm, NewSiteUploadForm, NewSurveyUploadForm, UploadForm
from surveys.uploads.kinds import file_kind
from surveys.uploads.large_files import draft_of, enqueue_reading, store_preview
from surveys.uploads.preview import Preview
from surveys.uploads.reading import read_upload, read_with_earlier_answers
from surveys.uploads.recovery import discard_draft
from surveys.vocabulary.conditions import EPA_DISTANCE_FT

PASSBYS = Upload.Kind.PASSBYS


def upload_new_site(request: SignedInRequest, slug: str, kind: Upload.Kind = PASSBYS) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.editable_by(request.user), slug=slug)
    return _upload_page(request, NewSiteUploadForm, jurisdiction, "Assess a new site", kind)


def upload_new_survey(request: SignedInRequest, pk: UUID, kind: Upload.Kind = PASSBYS) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user).active(), pk=pk)
    return _upload_page(request, NewSurveyUploadForm, site, "Upload a new survey", kind)


def upload_to_survey(request: SignedInRequest, pk: UUID, kind: Upload.Kind = PASSBYS) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk)
    return _upload_page(request, UploadForm, survey, "Add a file to this survey", kind)


def _upload_page(
    request: SignedInRequest,
    form_class: type[UploadForm],
    into: Jurisdiction | Site | Survey,
    title: str,
    kind: Upload.Kind,
) -> HttpResponse:
    def keep(file: "UploadedFile[bytes]", **values: Any) -> HttpResponse:
        details = {"filename": file.name or "upload", "kind": kind, **form.destination(values)}
        upload = new_upload(data=file, into=into, by=request.user, **details)
        return _to_preview(request, upload, file, upload.site.name if upload.site else values["name"], recognize=True)

    assumed_ft = into.usual_distance_ft() if isinstance(into, Site) else EPA_DISTANCE_FT
    initial = _entered_for_recording(request)
    form = form_class(**submitted(request), initial=initial, assumed_ft=assumed_ft, jurisdiction=into.jurisdiction)
    form.for_kind(kind, into if isinstance(into, Survey) else None)
    form.recording_url = _recording_url(into)
    template = f"surveys/uploads/send_{kind}.html"
    return form_page(
        request, form, keep, into, template=template, title=file_kind(kind).title or title, submit="Check the file"
    )


def _entered_for_recording(request: SignedInRequest) -> dict[str, Any]:
    """The site and the distance of the draft that `?beside=` names, which is waiting for this log."""
    try:
        draft = Upload.objects.editable_by(request.user).unfinished().get(uuid=UUID(request.GET.get("beside", "")))
    except (ValueError, Upload.DoesNotExist):
        return {}
    campaign = (draft.new_survey or {}).get("campaign", "")
    return {**(draft.new_site or {}), "distance_ft": Choices.from_json(draft.choices).distance_ft, "campaign": campaign}


def _recording_url(into: Jurisdiction | Site | Survey) -> str:
    if isinstance(into, Jurisdiction):
        return reverse("recording_new_site", args=[into.slug])
    return reverse("recording_new_survey" if isinstance(into, Site) else "recording_to_survey", args=[into.pk])


def _to_preview(
    request: SignedInRequest, upload: Upload, data: bytes | IO[bytes], name: str, *, recognize: bool
) -> HttpResponse:
    if upload.is_large:
        enqueue_reading(read_large_file, keep_draft(upload, data), by=request.user, name=name, recognize=recognize)
    else:
        try:
            _, told = _read_first(upload, name, recognize=recognize)
        except UnreadableFile as error:
            raise Refused(f"{upload}: {error}") from None
        keep_draft(upload, data)
        for level, text in told:
            messages.add_message(request, level, text)
    # As a page of its own, so that Back returns to the form as it was filled in.
    return to_whole_page(request, upload.get_absolute_url())


def read_large_file(job: Job, *, draft: UUID, name: str, recognize: bool) -> Outcome:
    upload = draft_of(job, draft)
    try:
        file, told = _read_first(upload, name, recognize=recognize)
    except UnreadableFile as error:
        raise Refused(str(error)) from None
    save_draft(upload)
    store_preview(job, Preview(upload, None, check_upload(upload, file, remember=True)))
    return Outcome(messages=told)


def _read_first(upload: Upload, name: str, *, recognize: bool) -> tuple[ReadFile, list[tuple[int, str]]]:
    """Settle how a new file is read, and give any messages. `name` picks out its sheet or site of that name."""
    sent_as = file_kind(upload.kind).name
    file = _read_as_what_it_is(upload) if recognize else read_upload(upload)
    for _ in ("sheet", "site"):
        choices = Choices.from_json(upload.choices)
        if (picked := several_sites.for_site(choices, file, name)) != choices:
            upload.choices = picked.to_json()
            file = read_upload(upload)
    read_as = file_kind(upload.kind).name
    told = [
        (messages.INFO, f"This file was sent as {sent_as}, but it looks like {read_as}, so it is read that way.")
    ] * (read_as != sent_as)
    return _carry_answers_over(upload, read_with_earlier_answers(upload, remember=True, file=file)), told


def _carry_answers_over(upload: Upload, file: ReadFile) -> ReadFile:
    """An answer for another part of the file is used only where this part raises the same question."""
    earlier = several_sites.answers_for_other_parts(upload, file)
    while earlier:
        asked = {each.key: dict(each.options) for each in check_upload(upload, file).file.questions}
        if not (fitting := [key for key, value in earlier.items() if value in asked.get(key, ())]):
            break
        choices = Choices.from_json(upload.choices)
        for key in fitting:
            choices = choices.answered(key, earlier.pop(key))
        upload.choices = choices.to_json()
        file = read_with_earlier_answers(upload, remember=True)
    return file


def _read_as_what_it_is(upload: Upload) -> ReadFile:
    """Change the upload's kind, if the file was sent to the wrong place."""
    file = None
    if upload.kind == PASSBYS:
        with suppress(UnreadableFile):  # another kind may have more rows
            file = read_upload(upload)
    # Opening a workbook again is slow, and there is no need where it plainly lists vehicles.
    if file and {"category", "exhaust", "count"} & file.layout.columns.keys() and not file.questions:
        return file
    if (kind := recognize_kind(upload.original())) not in (None, upload.kind):
        upload.kind, file = str(kind), None
    return file or read_upload(upload)


def another_site(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    """Import another part of a file that holds several, without sending it again. From a draft, this skips its part."""
    uploads = Upload.objects.editable_by(request.user).exclude(status=Upload.Status.PENDING)
    first = get_object_or_404(uploads.with_original(), uuid=uuid)
    jurisdiction, data = first.jurisdiction, first.original()
    try:
        file = read_upload(first, data)
    except UnreadableFile as error:
        return page(request, "surveys/uploads/unreadable.html", first, upload=first, reason=error)
    left = several_sites.not_yet_imported(first, file)

    def keep(site: Site | None, **values: Any) -> HttpResponse:
        destination = form.destination(values)
        destination["choices"] = replace(destination["choices"], skipped=several_sites.skipped_parts(first, file))
        # Without a sheet or a site of this name, the next page asks which is meant.
        if set(left) & set(file.layout.sites):
            destination["choices"] = replace(destination["choices"], sheet=first.choices.get("sheet"))
        upload = new_upload(
            data=data,
            filename=first.filename,
            into=site or jurisdiction,
            by=request.user,
            kind=first.kind,
            **destination,
        )
        response = _to_preview(request, upload, data, values["name"], recognize=False)
        if first.status == Upload.Status.DRAFT:
            discard_draft(upload=first)
        return response

    initial = {"name": next(iter(left), ""), "flow": first.site.flow if first.site else None}
    assumed_ft = first.site.usual_distance_ft() if first.site else EPA_DISTANCE_FT
    form = AnotherSiteForm(**submitted(request), initial=initial, assumed_ft=assumed_ft, jurisdiction=jurisdiction)
    form.for_kind(Upload.Kind(first.kind), None)
    return form_page(
        request,
        form,
        keep,
        jurisdiction,
        title=f"More from {first}",
        intro=several_sites.still_to_import(left) or "This file has no more sheets or sites to import.",
        submit="Check the file",
    )
