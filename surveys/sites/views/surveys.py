from collections import Counter
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from surveys.accounts.access import SignedInRequest
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, submitted
from surveys.models import Microphone, Passby, Site, Survey, Tally
from surveys.sites.actions import sites as actions
from surveys.sites.actions.microphones import is_in_use
from surveys.sites.forms.sites import SurveyForm
from surveys.sites.recorded import (
    has_only_levels_from_audio,
    recorder_details,
    recordings_giving_levels,
    session_details,
    survey_details,
)
from surveys.vocabulary import details
from surveys.vocabulary.meters import is_certificate_overdue

FORM_INTRO = "Fill in only what you know. The report says what was not recorded, and what is assumed in its place."


def add_survey(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user).active(), pk=pk)

    def save(**values: Any) -> HttpResponse:
        return redirect("type_in", actions.create_survey(site=site, by=request.user, **values).pk, "passbys")

    form = SurveyForm(**submitted(request), site=site, jurisdiction=site.jurisdiction)
    return form_page(
        request,
        form,
        save,
        site,
        title="Details at the top of the sheet",
        intro=FORM_INTRO,
        submit="Continue to the vehicles",
    )


def edit_survey(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user), pk=pk)

    def save(**values: Any) -> HttpResponse:
        actions.edit_survey(survey=survey, by=request.user, **values)
        messages.success(request, "The survey is saved.")
        return redirect(survey)

    form = SurveyForm(**submitted(request), instance=Survey.objects.get(pk=pk), jurisdiction=survey.jurisdiction)
    return form_page(
        request,
        form,
        save,
        survey,
        template="surveys/sites/edit_survey.html",
        title="Edit the survey",
        intro=FORM_INTRO,
    )


@require_POST
def archive_survey(request: SignedInRequest, pk: UUID, archived: bool) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user), pk=pk)
    try:
        actions.set_archived(subject=survey, archived=archived, by=request.user)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(survey)


def survey(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.visible_to(request.user).with_equipment().with_logs(), pk=pk)
    recordings, units = recordings_giving_levels(survey), survey.jurisdiction.units
    only_audio = has_only_levels_from_audio(survey)

    def as_measured(values: dict[str, Any]) -> dict[str, Any]:
        return values | recorder_details(values) if only_audio else values

    recorded = as_measured(survey_details(survey))
    sections = {title: {name: recorded[name] for name in names} for title, names in details.SURVEY_SECTIONS.items()}
    if further := details.recorded(survey.site, details.SITE_DETAILS) | details.recorded(
        survey, details.SURVEY_DETAILS
    ):
        sections[details.FURTHER] = further
    uploads = survey.uploads.finished().select_related("by", "log", "recording").order_by("pk")
    return page(
        request,
        "surveys/sites/survey.html",
        survey,
        survey=survey,
        sections=sections,
        overdue=[
            name
            for name in ("lab_calibrated_on", "calibrator_certified_on")
            if recorded[name] and is_certificate_overdue(recorded[name], recorded["measured_on"])
        ],
        sessions=[
            (each, details.session_in_words(as_measured(session_details(each)), units))
            for each in survey.sessions.all()
        ],
        uploads=uploads,
        recordings=recordings,
        microphones=_microphones(survey),
    )


def _microphones(survey: Survey) -> list[tuple[Microphone, int, bool]]:
    """Each with its number of vehicles, and whether it could be removed."""
    vehicles: Counter[int] = Counter()
    for rows in (Passby.objects.of(survey).recorded(), Tally.objects.of(survey).recorded()):
        vehicles.update(dict(rows.values_list("microphone").annotate(n=rows.vehicles)))
    return [
        (each, vehicles[each.pk], not (each.is_reference or vehicles[each.pk] or is_in_use(each)))
        for each in survey.microphones.present().order_by("pk")
    ]
