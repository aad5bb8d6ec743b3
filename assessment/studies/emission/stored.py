"""Stored surveys as the events of an emission study."""

from collections.abc import Sequence
from dataclasses import fields

import pandas as pd

from assessment.events import events_of
from assessment.methods.emission.events import Events
from assessment.methods.protocol import SurveyRecord, unfit_items
from surveys.categories import Catalogue
from surveys.conditions import Flow, Reflectors, Road, Selection
from surveys.models import Passby, Survey
from surveys.speeds import radar_speed

NUMBERS = [
    "lmax_dba",
    "speed_mph",
    "lmin_before_dba",
    "lmin_after_dba",
    "background_dba",
    "quality",
    "speed_change_mph",
    "neighbour_ft",
    "neighbour_louder_db",
    "wind_mph",
    "wind_direction_deg",
]
TEXTS = ["category", "subtype", "vehicle_key", "fault"]
POSITION = ["distance_ft", "height_ft", "past_stop_ft"]


def record_of(survey: Survey) -> SurveyRecord:
    return SurveyRecord(**{field.name: survey.recorded(field.name) for field in fields(SurveyRecord)})


def why_left_out(survey: Survey) -> str:
    if survey.archived:
        return "it is archived"
    if survey.selection == Selection.LOUD_ONLY:
        return "only its loud vehicles were recorded"
    return "its readings are not fast, A-weighted maxima from a meter" if unfit_items(record_of(survey)) else ""


def stored_events(surveys: Sequence[Survey], catalogue: Catalogue) -> tuple[Events, list[int]]:
    """A row for each passby at each microphone, and the passbys' numbers."""
    parts, numbers = [], []
    for survey in surveys:
        frame, site = _frame(survey), survey.site
        numbers += frame["id"].tolist()
        events = events_of(
            frame,
            catalogue,
            site=site.code,
            flow=site.flow,
            region=site.region,
            grade_percent=site.grade_percent,
            reflectors=survey.reflectors == Reflectors.NEAR,
            humidity_percent=survey.humidity_percent,
            wet_road=survey.road == Road.WET,
            calibration_drift_db=record_of(survey).drift_db,
        )
        parts.append(events)
    return Events.joined(parts), numbers


def _frame(survey: Survey) -> pd.DataFrame:
    own, of_microphone = ["id", *NUMBERS, *TEXTS], [*POSITION, "ground", "confirmed"]
    rows = Passby.objects.of(survey).heard().order_by("pk").values_list(*own, *(f"microphone__{n}" for n in of_microphone))
    frame = pd.DataFrame(list(rows), columns=[*own, *of_microphone]).astype(dict.fromkeys([*NUMBERS, *POSITION], float))
    frame["speed_mph"] = radar_speed(frame["speed_mph"], survey.radar_angle_deg or 0)
    frame["past_stop_ft"] = frame["past_stop_ft"].where(frame["confirmed"].astype(bool) & (survey.site.flow == Flow.STOP))
    # The survey's direction goes only with the survey's speed.
    general = frame["wind_mph"].isna()
    for name in ("wind_mph", "wind_direction_deg"):
        if getattr(survey, name) is not None:
            frame.loc[general, name] = getattr(survey, name)
    return frame
