"""A survey's drop-off runs and loudspeaker tests."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.accounts.pages import form_page, page, submitted
from surveys.actions import runs as actions
from surveys.details import counted
from surveys.downloads import spreadsheet
from surveys.exports import runs_sheet, speaker_sheet
from surveys.forms.runs import DropoffUploadForm, RunForm, RunGridForm, SpeakerForm
from surveys.models import Run, Site, SpeakerReading, Survey, Upload
from surveys.readers import Choices, UnreadableFile
from surveys.readers.dropoff.loudspeaker import read_speaker_tests
from surveys.readers.dropoff.runs import read_runs
from surveys.readers.dropoff.table import DropoffFile
from surveys.views.grid import grid_context

RUNS_PER_PAGE, SPEAKER_READINGS_PER_PAGE = 20, 50


def runs(request: SignedInRequest, pk: UUID, speaker: bool = False) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.visible_to(request.user), pk=pk)
    rows: Any = SpeakerReading.objects.of(survey) if speaker else Run.objects.of(survey).with_readings()
    listed = Paginator(rows.landed(), SPEAKER_READINGS_PER_PAGE if speaker else RUNS_PER_PAGE)
    template = "surveys/speaker_tests.html" if speaker else "surveys/runs.html"
    return page(
        request, template, survey, survey=survey, shown=listed.get_page(request.GET.get("page")), speaker=speaker
    )


def export(request: SignedInRequest, pk: UUID, ending: str, speaker: bool = False) -> HttpResponseBase:
    survey = get_object_or_404(Survey.objects.visible_to(request.user), pk=pk)
    sheet = (speaker_sheet if speaker else runs_sheet)([survey])
    return spreadsheet([sheet], survey.site, survey, sheet.name, ending=ending)


def upload_new_survey(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return _upload_page(request, get_object_or_404(Site.objects.editable_by(request.user).active(), pk=pk), False)


def upload(request: SignedInRequest, pk: UUID, speaker: bool = False) -> HttpResponse:
    return _upload_page(request, get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk), speaker)


def _upload_page(request: SignedInRequest, into: Site | Survey, speaker: bool) -> HttpResponse:
    what = "loudspeaker tests" if speaker else "runs"
    form = DropoffUploadForm(**submitted(request), label=f"File of {what}", jurisdiction=into.jurisdiction)
    context: dict[str, Any] = {"title": f"Upload {what}", "submit": "Upload", "speaker": speaker}

    def refused(file: DropoffFile[Any]) -> HttpResponse:
        for question in file.questions:
            form.ask(question)
        remedy = "Correct the problems below" if file.problems and not file.questions else "Answer the question below"
        form.add_error(None, f"Nothing was stored. {remedy}, and choose the file again.")
        return page(request, "surveys/upload_runs.html", into, form=form, file=file, **context)

    def store(**file: Any) -> HttpResponse:
        return _store(request, into, speaker, refused, **file)

    return form_page(request, form, store, into, template="surveys/upload_runs.html", **context)


def type_in(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk)
    initial = {"day": survey.started_on or survey.jurisdiction.today(), "ground": survey.microphone.ground}
    form = RunGridForm(**submitted(request), initial=initial, jurisdiction=survey.jurisdiction)
    context = grid_context(request, survey, form, "runs")

    def refused(file: DropoffFile[Any]) -> HttpResponse:
        form.show_faults(file)
        return page(request, "surveys/run_grid.html", survey, form=form, **context)

    def store(**file: Any) -> HttpResponse:
        return _store(request, survey, False, refused, **file)

    return form_page(request, form, store, survey, template="surveys/run_grid.html", **context)


def _store(
    request: SignedInRequest,
    into: Site | Survey,
    speaker: bool,
    refused: Callable[[DropoffFile[Any]], HttpResponse],
    *,
    data: bytes,
    filename: str,
    choices: Choices,
) -> HttpResponse:
    file: DropoffFile[Any]
    try:
        if speaker:
            file = read_speaker_tests(data, choices=choices)
        else:
            file = read_runs(data, choices=choices, time_zone=into.jurisdiction.time_zone)
    except UnreadableFile as error:
        raise Refused(f"{filename}: {error}") from None
    if file.problems or file.questions:
        return refused(file)
    sent: dict[str, Any] = {"data": data, "filename": filename, "choices": choices, "into": into, "by": request.user}
    records: Any = file.records
    stored: Upload = (
        actions.import_speaker_readings(readings=records, **sent)
        if speaker
        else actions.import_runs(runs=records, **sent)
    )
    messages.success(request, f"Stored {counted(len(file.records), 'reading' if speaker else 'run')}.")
    for warning in file.warnings:
        messages.warning(request, warning)
    return redirect(_list_of(speaker), stored.survey_id)


def edit(request: SignedInRequest, pk: int, speaker: bool = False) -> HttpResponse:
    row = _row(request, pk, speaker)

    def save(**values: Any) -> HttpResponse:
        actions.edit_taken(row=row, by=request.user, **values)
        messages.success(request, f"{row} is saved.")
        return redirect(_list_of(speaker), row.survey_id)

    with timezone.override(row.jurisdiction.zone):
        form = (SpeakerForm if speaker else RunForm)(
            **submitted(request), instance=_row(request, pk, speaker), jurisdiction=row.jurisdiction
        )
        return form_page(request, form, save, row.survey, title=str(row))


@require_POST
def delete(request: SignedInRequest, pk: int, deleted: bool, speaker: bool = False) -> HttpResponse:
    row = _row(request, pk, speaker)
    actions.set_deleted(row=row, deleted=deleted, by=request.user)
    messages.success(request, f"{row} is {'deleted' if deleted else 'restored'}.")
    return redirect(_list_of(speaker), row.survey_id)


def _row(request: SignedInRequest, pk: int, speaker: bool) -> Run | SpeakerReading:
    if speaker:
        return get_object_or_404(SpeakerReading.objects.editable_by(request.user).landed(), pk=pk)
    return get_object_or_404(Run.objects.editable_by(request.user).landed().with_readings(), pk=pk)


def _list_of(speaker: bool) -> str:
    return "speaker_tests" if speaker else "survey_runs"
