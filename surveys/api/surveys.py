from typing import Any
from uuid import UUID

from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Status
from pydantic import Field

from surveys import conditions, meters, models
from surveys.actions import sites as actions
from surveys.api.access import TokenRequest
from surveys.api.errors import replies
from surveys.api.paging import Page, Paging
from surveys.api.records import checked, checked_changes
from surveys.api.shapes import Day, Edit, Number, OrUnrecorded, Shape
from surveys.forms.sites import SurveyForm

ASSUMED = ("height_ft", "past_stop_ft")  # the EPA's, until either is given

router = Router(tags=["Surveys"])


class NewSurvey(Shape):
    distance_ft: Number = Field(description="Of the reference microphone, from the lane centre.", examples=[25])
    height_ft: Number | None = None
    past_stop_ft: Number | None = None
    campaign: str = Field("", description="Surveys in one campaign are assessed together. If empty, it is the year.")
    started_on: Day | None = None
    ended_on: Day | None = None
    observer: str = ""
    selection: OrUnrecorded[conditions.Selection] = None
    kinds: OrUnrecorded[conditions.Kinds] = None
    reflectors: OrUnrecorded[conditions.Reflectors] = None
    meter_model: str = ""
    meter_serial: str = ""
    meter_class: OrUnrecorded[meters.MeterClass] = None
    weighting: OrUnrecorded[meters.Weighting] = None
    response: OrUnrecorded[meters.Response] = None
    descriptor: OrUnrecorded[meters.Descriptor] = None
    lab_calibrated_on: Day | None = None
    calibration_before_db: Number | None = None
    calibration_after_db: Number | None = None
    wind_mph: Number | None = None
    wind_direction_deg: Number | None = Field(None, description="0 blows from the road to the microphone.")
    temperature_f: Number | None = None
    humidity_percent: Number | None = None
    road: OrUnrecorded[conditions.Road] = None
    radar_angle_deg: Number | None = None
    notes: str = ""


class SurveyEdit(Edit, NewSurvey):
    distance_ft: Number = 0


class Microphone(Shape):
    id: int
    is_reference: bool = Field(description="An assessment counts each vehicle at this one.")
    distance_ft: float
    height_ft: float | None
    past_stop_ft: float | None
    ground: OrUnrecorded[conditions.Cover]


class Survey(NewSurvey):
    id: UUID
    site_id: UUID
    number: int
    version: int
    archived: bool
    campaign_name: str = Field(description="`campaign`, or else the year. Results go by this.")
    microphones: list[Microphone]


@router.get("/sites/{site_id}/surveys", response=replies(200, Page[Survey]))
def list_surveys(request: TokenRequest, site_id: UUID, query: Query[Paging]) -> Any:
    """In order of `number`, archived ones too."""
    site = get_object_or_404(models.Site.objects.visible_to(request.auth.user), pk=site_id)
    return query.page(site.surveys.prefetch_related("microphones"), "number", lambda found: [*map(_shown, found)])


@router.post("/sites/{site_id}/surveys", response=replies(201, Survey))
def create_survey(request: TokenRequest, site_id: UUID, body: NewSurvey) -> Any:
    user = request.auth.user
    site = get_object_or_404(models.Site.objects.editable_by(user), pk=site_id)
    actions.refuse_archived(site)
    values = checked(SurveyForm, body.model_dump(mode="json"), site.jurisdiction)
    if all(values[name] is None for name in ASSUMED):
        values = {name: value for name, value in values.items() if name not in ASSUMED}
    return Status(201, _shown(actions.create_survey(site=site, by=user, **values)))


@router.get("/surveys/{survey_id}", response=replies(200, Survey))
def get_survey(request: TokenRequest, survey_id: UUID) -> Any:
    return _shown(get_object_or_404(models.Survey.objects.visible_to(request.auth.user), pk=survey_id))


@router.patch("/surveys/{survey_id}", response=replies(200, Survey))
def edit_survey(request: TokenRequest, survey_id: UUID, body: SurveyEdit) -> Any:
    """Change the keys that are given, unless the survey has changed since `version`.

    Passbys from a new day change its dates, and so its version.
    """
    user, given = request.auth.user, body.given()
    survey = get_object_or_404(models.Survey.objects.editable_by(user), pk=survey_id)
    stored = _recorded(survey)
    values = checked_changes(SurveyForm, stored, given, survey.jurisdiction)
    if values.keys() & ASSUMED:  # giving one must not confirm what was only assumed of the other
        values = {name: stored[name] for name in ASSUMED} | values
    with transaction.atomic():
        actions.edit_survey(survey=survey, version=body.version, by=user, **values)
        if "archived" in given:
            actions.set_archived(subject=survey, archived=body.archived, by=user)
        return get_survey(request, survey_id)


def _recorded(survey: models.Survey) -> dict[str, Any]:
    return {name: survey.recorded(name) for name in NewSurvey.model_fields}


def _shown(survey: models.Survey) -> dict[str, Any]:
    microphones = sorted(survey.microphones.all(), key=lambda each: each.pk)
    survey.microphone = next(each for each in microphones if each.is_reference)  # or each survey costs a query
    shown = [Microphone.read(each, **vars(each.position)) for each in microphones]
    return Survey.read(survey, **_recorded(survey), microphones=shown)
