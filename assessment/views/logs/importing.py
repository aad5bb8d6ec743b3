"""Checking how a log was understood, and importing it."""

from base64 import b64encode
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from assessment.charts.chart import Chart
from assessment.logs.analysis import Analysis
from assessment.sections.logs import history_chart
from assessment.wording import logs as words
from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.accounts.pages import form_page, submitted
from surveys.actions import logs as actions
from surveys.actions.upload_checks import refuse_misfit
from surveys.actions.uploads import read_upload, set_choices
from surveys.details import counted
from surveys.forms.uploads import ChoicesForm
from surveys.models import MeterLog, Upload
from surveys.readers import Choices, UnreadableFile


def check(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if elsewhere := _settled(upload):
        return elsewhere
    file = actions.read_log_upload(upload)
    log = Analysis.of_file(file) if file.has_good_rows else None

    def reread(choices: Choices) -> HttpResponse:
        set_choices(upload=upload, choices=choices)
        return redirect(upload)

    return form_page(
        request,
        ChoicesForm(**submitted(request), file=file, choices=Choices.from_json(upload.choices)),
        reread,
        upload,
        template="assessment/logs/check.html",
        upload=upload,
        file=file,
        refusal=_refusal(upload),
        twin=actions.overlapped(upload, file),
        extent=log and words.extent(log),
        headline=log and words.headline(log),
        notes=[*file.warnings, *(words.level_cautions(log) + words.peak_cautions(log) if log else [])],
        numbers=log and words.history_table(log),
        sketch=log and _inline(history_chart(log)),
    )


@require_POST
def import_log(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user), uuid=uuid)
    if elsewhere := _settled(upload):
        return elsewhere
    try:
        file = actions.read_log_upload(upload)
        log = actions.import_log(
            upload=upload, file=file, by=request.user, skip_bad_rows="skip_bad_rows" in request.POST
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(upload)
    messages.success(request, f"Imported {counted(log.samples, 'sample')} from {log}.")
    return redirect(log)


@require_POST
def read_as_vehicles(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.editable_by(request.user).unfinished(), uuid=uuid)
    try:
        read_upload(upload)
        actions.set_kind(upload=upload, is_log=False)
    except UnreadableFile as error:
        messages.error(request, str(error))
    return redirect(upload)


def _inline(chart: Chart) -> dict[str, Any]:
    """At an address of its own, the picture would have the whole file read again."""
    return {"source": f"data:image/svg+xml;base64,{b64encode(chart.svg().encode()).decode()}", "size": chart.size_px}


def _settled(upload: Upload) -> HttpResponse | None:
    """Where to go if this is no log, or has been imported already."""
    if not upload.is_log:
        return redirect(upload)
    log = MeterLog.objects.filter(upload=upload).first()
    return redirect(log) if log else None


def _refusal(upload: Upload) -> str:
    try:
        refuse_misfit(upload, None)
    except Refused as error:
        return str(error)
    return ""
