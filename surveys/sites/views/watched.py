from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from surveys.accounts.access import SignedInRequest
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page
from surveys.models import MeterLog, Survey
from surveys.sites.actions.watched import set_periods
from surveys.sites.forms.watched import PeriodsForm
from surveys.sites.watched import PassbySource, find_source, read_sources
from surveys.vocabulary.periods import Periods


def survey_watched(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.visible_to(request.user).with_equipment(), pk=pk)
    sources = [(each, _form(each)) for each in read_sources(survey) if each.n]
    logs = MeterLog.objects.of(survey).not_undone().select_related("upload").order_by("upload")
    return page(request, "surveys/sites/survey_watched.html", survey, survey=survey, sources=sources, logs=logs)


def edit_watched(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).with_equipment(), pk=pk)
    try:
        upload = UUID(request.GET["file"]) if request.GET.get("file") else None
    except ValueError:
        raise Http404 from None
    if (source := find_source(survey, upload)) is None:
        raise Http404

    def save(periods: Periods | None, **values: Any) -> HttpResponse:
        if periods is None:
            messages.info(request, "Nothing was changed.")
        else:
            set_periods(survey=survey, upload=upload, periods=periods, by=request.user, **values)
            messages.success(
                request, "The time watched is saved." if periods else "The times that were entered have been removed."
            )
        return redirect("survey_watched", pk)

    if "take_back" in request.POST:
        try:
            return save(Periods.of(), version=request.POST["take_back"])
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect("survey_watched", pk)
    form = _form(source, request.POST)
    form.initial["confirmed"] = form.seen["suggested"]  # unlike a preview, this page is opened to settle the times
    template = "surveys/sites/edit_watched.html"
    return form_page(request, form, save, survey, template=template, title="Time watched", survey=survey, source=source)


def _form(source: PassbySource, data: Any = None) -> PeriodsForm:
    survey = source.survey
    return PeriodsForm(
        data,
        watched=source.watched,
        at_s=source.at_s,
        selection=survey.selection,
        jurisdiction=survey.jurisdiction,
        version=source.version,
    )
