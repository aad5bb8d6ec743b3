"""Sending a file, checking how it was understood, and importing it."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from surveys import exports
from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction
from surveys.accounts.pages import form_page, page, submitted
from surveys.actions import several_sites
from surveys.actions import upload_checks as checks
from surveys.actions import uploads as actions
from surveys.actions.logs import read_log_upload
from surveys.details import counted
from surveys.downloads import download, spreadsheet
from surveys.forms.uploads import AnotherSiteForm, ChoicesForm, NewSiteUploadForm, NewSurveyUploadForm, UploadForm
from surveys.models import Site, Survey, Upload, catalogue_of
from surveys.readers import Choices, LogFile, PassbyFile, UnreadableFile, looks_like_log, read_log
from surveys.readers.findings import quoted
from surveys.spreadsheets import Sheet
from surveys.views import preview

MOST_NAMED = 5


def upload_new_site(request: SignedInRequest, slug: str, is_log: bool = False) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.editable_by(request.user), slug=slug)
    return _upload_page(request, NewSiteUploadForm, jurisdiction, "Assess a new site", is_log)


def upload_new_survey(request: SignedInRequest, pk: UUID, is_log: bool = False) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user).active(), pk=pk)
    return _upload_page(request, NewSurveyUploadForm, site, "Upload a new survey", is_log)


def upload_to_survey(request: SignedInRequest, pk: UUID, is_log: bool = False) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk)
    return _upload_page(request, UploadForm, survey, "Add a file to this survey", is_log)


def _upload_page(
    request: SignedInRequest, form_class: type[UploadForm], into: Jurisdiction | Site | Survey, title: str, is_log: bool
) -> HttpResponse:
    def keep(file: "UploadedFile[bytes]", **values: Any) -> HttpResponse:
        data, name = file.read(), file.name or "upload"
        try:
            read = _first_reading(data, into.jurisdiction, is_log=is_log)
        except UnreadableFile as error:
            raise Refused(f"{name}: {error}") from None
        choices = actions.remembered_choices(read, jurisdiction=into.jurisdiction)
        if isinstance(read, PassbyFile):
            choices = several_sites.for_site(choices, read, _site_name(into) or values["name"])
            if choices != Choices():
                read = actions.read_file(data, jurisdiction=into.jurisdiction, choices=choices)
            _leave_distance_to(read, form, values)
        draft = {"data": data, "filename": name, "choices": choices, "is_log": isinstance(read, LogFile)}
        return redirect(actions.keep_draft(into=into, by=request.user, **draft, **_destination(values)))

    initial = into.last_position() if isinstance(into, Site) else {}
    form = form_class(**submitted(request), initial=initial, jurisdiction=into.jurisdiction)
    if is_log:
        form.for_a_log(into if isinstance(into, Survey) else None)
        title = "Upload a meter log"
    template = "surveys/upload_log.html" if is_log else "surveys/upload.html"
    return form_page(request, form, keep, into, template=template, title=title, submit="Check the file")


def another_site(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    """Import another site from a file that holds several, without sending it again."""
    first = get_object_or_404(Upload.objects.editable_by(request.user).finished(), uuid=uuid, is_log=False, readings=0)
    assert first.site is not None
    jurisdiction, file = first.jurisdiction, actions.read_upload(first)
    left = several_sites.not_yet_imported(first, file)

    def keep(**values: Any) -> HttpResponse:
        # Without a sheet or a site of this name, the next page asks which is meant.
        same = replace(Choices.from_json(first.choices), day=None)
        choices = several_sites.for_site(same if file.layout.sites else replace(same, sheet=None), file, values["name"])
        data = first.original()
        _leave_distance_to(actions.read_file(data, jurisdiction=jurisdiction, choices=choices), form, values)
        site = jurisdiction.sites.active().filter(name__iexact=values["name"]).first()
        destination: dict[str, Any] = _destination(values) | ({"new_site": None} if site else {})
        draft: dict[str, Any] = {"data": data, "filename": first.filename, "choices": choices}
        return redirect(actions.keep_draft(into=site or jurisdiction, by=request.user, **draft, **destination))

    initial = {"name": next(iter(left), ""), "flow": first.site.flow, **first.site.last_position()}
    form = AnotherSiteForm(**submitted(request), initial=initial, jurisdiction=jurisdiction)
    return form_page(
        request,
        form,
        keep,
        jurisdiction,
        title=f"Another site from {first}",
        intro=_still_to_import(left) or "Every site in it has been imported.",
        submit="Check the file",
    )


def _site_name(into: Jurisdiction | Site | Survey) -> str:
    return into.site.name if isinstance(into, Survey) else into.name if isinstance(into, Site) else ""


def _leave_distance_to(file: PassbyFile, form: UploadForm, values: dict[str, Any]) -> None:
    """Unless the user has changed the form's, the distance is that of whichever sheet or site is imported."""
    if file.distance_ft and "distance_ft" not in form.changed_data:
        values.pop("distance_ft", None)


def _destination(values: dict[str, Any]) -> dict[str, Any]:
    """A form's values, sorted into those of the site, the survey and the microphone."""
    site = {field: values.pop(field) for field in ("name", "speed_limit_mph", "flow") if field in values}
    return {"microphone": values.pop("microphone", None), "new_site": site, "new_survey": values}


def _still_to_import(left: list[str]) -> str:
    more = f" and {len(left) - MOST_NAMED} more" * (len(left) > MOST_NAMED)
    return f"Not yet imported: {', '.join(map(quoted, left[:MOST_NAMED]))}{more}." * bool(left)


def _first_reading(data: bytes, jurisdiction: Jurisdiction, *, is_log: bool) -> PassbyFile | LogFile:
    """A log is recognised even where vehicles were expected."""
    if not is_log:
        try:
            file = actions.read_file(data, jurisdiction=jurisdiction, choices=Choices())
            if {"category", "exhaust", "count"} & set(file.layout.columns) or not looks_like_log(data):
                return file
        except UnreadableFile:  # a log may have more rows
            if not looks_like_log(data):
                raise
    return read_log(data, time_zone=jurisdiction.time_zone)


def check_upload(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if upload.survey and upload.status in (Upload.Status.PUBLISHED, Upload.Status.WITHDRAWN):
        return redirect(upload.survey)
    if upload.status == Upload.Status.PENDING:
        return _pending(request, upload)
    if upload.is_log:
        return redirect(upload)
    file = checks.without_known_entries(upload, actions.read_upload(upload))
    try:
        checks.refuse_misfit(upload, file)
        refusal = ""
    except Refused as error:
        refusal = str(error)

    def reread(choices: Choices) -> HttpResponse:
        actions.set_choices(upload=upload, choices=choices)
        return redirect(upload)

    return form_page(
        request,
        ChoicesForm(**submitted(request), file=file, choices=Choices.from_json(upload.choices)),
        reread,
        upload,
        template="surveys/check_upload.html",
        upload=upload,
        file=file,
        vehicles=file.vehicles,
        refusal=refusal,
        cautions=checks.cautions(upload, file),
        undated=not (checks.days_of(upload, file) or (upload.survey and upload.survey.started_on)),
        catalogue=catalogue_of(upload.jurisdiction),
        **preview.as_understood(upload, file),
    )


def _pending(request: SignedInRequest, upload: Upload) -> HttpResponse:
    if not actions.recover(upload=upload):
        return page(request, "surveys/importing.html", upload, upload=upload)
    messages.warning(request, f"The import of {upload} was interrupted, and nothing was stored. Import it again.")
    kept = Upload.objects.filter(pk=upload.pk).first()
    return redirect(kept or upload.survey or upload.site or upload.jurisdiction)


@require_POST
def import_upload(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if upload.status == Upload.Status.PENDING:  # a second click, or another try after a failure
        actions.recover(upload=upload)
        upload = get_object_or_404(Upload, pk=upload.pk)
    if upload.survey and upload.status == Upload.Status.PUBLISHED:  # a second click
        return _show_result(upload.survey)
    if upload.is_log or upload.status == Upload.Status.PENDING:
        return redirect(upload)
    file, skip = actions.read_upload(upload), "skip_bad_rows" in request.POST
    try:
        survey = actions.import_upload(upload=upload, file=file, by=request.user, skip_bad_rows=skip)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(upload)
    messages.success(request, f"Imported {counted(upload.vehicles, 'vehicle')} from {upload.filename}.")
    if left := several_sites.not_yet_imported(upload, file):
        link = reverse("another_site", args=[upload.uuid])
        messages.info(request, format_html('{} <a href="{}">Import another site</a>', _still_to_import(left), link))
    return _show_result(survey)


def progress(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    return JsonResponse({"status": upload.status, "percent": upload.percent_written})


@require_POST
def discard_upload(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).unfinished(), uuid=uuid)
    if not actions.discard_draft(upload=upload):
        return redirect(upload)  # its import has begun
    messages.info(request, f"Nothing from {upload.filename} was stored.")
    return redirect(upload.survey or upload.site or upload.jurisdiction)


@require_POST
def withdraw_upload(request: SignedInRequest, uuid: UUID, withdrawn: bool) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).finished(), uuid=uuid)
    try:
        actions.set_withdrawn(upload=upload, withdrawn=withdrawn, by=request.user)
        what = "levels" if upload.is_log or upload.readings else "vehicles"
        messages.success(request, f"The {what} from {upload} {'no longer count' if withdrawn else 'count again'}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("survey", upload.survey_id)


def original(request: SignedInRequest, uuid: UUID) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.visible_to(request.user).finished(), uuid=uuid)
    name = "".join(character for character in upload.filename if character.isprintable())
    return download(upload.original(), name, "application/octet-stream")


def rejected_rows(request: SignedInRequest, uuid: UUID) -> HttpResponseBase:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    rows = (read_log_upload if upload.is_log else actions.read_upload)(upload).rejected().astype(object)
    sheet = Sheet("Bad rows", list(rows.columns), rows.where(rows.notna(), None).itertuples(index=False))
    return spreadsheet([sheet], upload.filename.rpartition(".")[0], "bad rows", ending="csv")


def template(request: SignedInRequest, slug: str, kind: str, ending: str) -> HttpResponseBase:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    if kind not in exports.TEMPLATES:
        raise Http404
    return spreadsheet(exports.template(kind, catalogue_of(jurisdiction)), kind, "template", ending=ending)


def _show_result(survey: Survey) -> HttpResponse:
    return redirect(reverse("site", args=[survey.site_id], query={"campaign": survey.campaign_name}))
