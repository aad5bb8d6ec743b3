"""A survey's drop-off runs and loudspeaker tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from surveys.accounts.access import SignedInRequest
from surveys.common.downloads import spreadsheet
from surveys.common.pages import form_page, page, submitted
from surveys.common.spreadsheets import Sheet
from surveys.dropoff import actions
from surveys.dropoff.exports import runs_sheet, speaker_sheet
from surveys.dropoff.forms import RunForm, RunGridForm, SpeakerForm
from surveys.models import Run, SpeakerReading, Survey, Upload
from surveys.readers import ReadFile
from surveys.uploads.typed import grid_context, store_typed
from surveys.vocabulary.units import Units


@dataclass(frozen=True)
class Listing:
    """What differs between the pages of runs and those of loudspeaker readings."""

    route: str
    template: str
    per_page: int
    rows: Callable[[], Any]  # a queryset
    form: type[RunForm | SpeakerForm]
    sheet: Callable[[Sequence[Survey], Units], Sheet]


RUNS = Listing("survey_runs", "runs.html", 20, lambda: Run.objects.with_readings().with_origin(), RunForm, runs_sheet)
LOUDSPEAKER = Listing("speaker_tests", "speaker_tests.html", 50, SpeakerReading.objects.all, SpeakerForm, speaker_sheet)


def list_rows(request: SignedInRequest, pk: UUID, listing: Listing) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.visible_to(request.user), pk=pk)
    rows = listing.rows().of(survey)
    pages = Paginator(rows.not_undone(), listing.per_page)
    shown, recorded = pages.get_page(request.GET.get("page")), rows.recorded().count()
    context = {"listing": listing, "recorded": recorded, "deleted": pages.count - recorded}
    return page(request, f"surveys/dropoff/{listing.template}", survey, survey=survey, shown=shown, **context)


def export(request: SignedInRequest, pk: UUID, ending: str, listing: Listing) -> HttpResponseBase:
    survey = get_object_or_404(Survey.objects.visible_to(request.user), pk=pk)
    sheet = listing.sheet([survey], survey.jurisdiction.units)
    return spreadsheet([sheet], survey.site, survey, sheet.name, ending=ending)


def type_in(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk)
    initial = {"day": survey.started_on, "ground": survey.microphone.ground}
    form = RunGridForm(**submitted(request), initial=initial, jurisdiction=survey.jurisdiction)
    context = grid_context(request, survey, form, "runs")

    def show_faults(file: ReadFile) -> HttpResponse:
        form.show_faults(file)
        return page(request, "surveys/dropoff/run_grid.html", survey, form=form, **context)

    store = partial(store_typed, request, survey, Upload.Kind.RUNS, show_faults=show_faults, then="survey_runs")
    return form_page(request, form, store, survey, template="surveys/dropoff/run_grid.html", **context)


def edit(request: SignedInRequest, pk: int, listing: Listing) -> HttpResponse:
    row = _find(request, pk, listing)

    def save(**values: Any) -> HttpResponse:
        actions.edit_run_or_reading(row=row, by=request.user, **values)
        messages.success(request, f"{row} is saved.")
        return redirect(listing.route, row.survey_id)

    form = listing.form(**submitted(request), instance=_find(request, pk, listing), jurisdiction=row.jurisdiction)
    return form_page(request, form, save, row.survey, title=str(row))


@require_POST
def delete(request: SignedInRequest, pk: int, deleted: bool, listing: Listing) -> HttpResponse:
    row = _find(request, pk, listing)
    actions.set_deleted(row=row, deleted=deleted, by=request.user)
    messages.success(request, f"{row} is {'deleted' if deleted else 'restored'}.")
    return redirect(listing.route, row.survey_id)


def _find(request: SignedInRequest, pk: int, listing: Listing) -> Any:
    return get_object_or_404(listing.rows().editable_by(request.user).not_undone(), pk=pk)
