"""A stored survey as the methods see it, and whether a study may use it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from assessment.methods.protocol import MOST_DRIFT_DB, SurveyRecord, unfit_items
from surveys.models import Recording, Session, Survey
from surveys.sites.recorded import (
    has_levels_from_a_meter,
    recorder_details,
    recordings_giving_levels,
    session_details,
    sessions_of,
    survey_details,
)
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.details import METER_DETAILS


def record_of(survey: Survey) -> SurveyRecord:
    """Vehicles that no session spans count as one more session, of which nothing was recorded."""
    record = SurveyRecord(**survey_details(survey), notes=survey.notes)
    sessions = tuple(replace(record, **session_details(each)) for each in sessions_of(survey))
    if survey.outside_sessions:
        sessions += (replace(record, **session_details(Session(survey=survey)), outside_sessions=True),)
    if recordings := recordings_giving_levels(survey):
        drift_db = _tone_drift_db(recordings)
        if has_levels_from_a_meter(survey):
            blank: dict[str, Any] = dict.fromkeys(METER_DETAILS, "") | {"lab_calibrated_on": None}
            recorder = replace(record, **session_details(Session(survey=survey)) | blank, of_recordings=True)
            sessions = (*(sessions or [record]), _as_recorder(recorder, drift_db))
        else:
            record, sessions = _as_recorder(record, drift_db), tuple(_as_recorder(each, drift_db) for each in sessions)
    return sessions[0] if len(sessions) == 1 else replace(record, sessions=sessions)


def _tone_drift_db(recordings: Sequence[Recording]) -> float | None:
    """The largest, to a tenth as a meter reads. One that passes cannot vouch for a recording that has no tones."""
    drifts = [round(each.drift_db, 1) for each in recordings if each.drift_db is not None]
    return max(drifts) if drifts and (len(drifts) == len(recordings) or max(drifts) > MOST_DRIFT_DB) else None


def _as_recorder(record: SurveyRecord, drift_db: float | None) -> SurveyRecord:
    """Calibrator readings that someone entered give way to the tones, unless they show a greater drift."""
    record = replace(record, **recorder_details(vars(record)))
    if drift_db is None or (record.drift_db or 0) > drift_db:
        return record
    return replace(record, calibration_before_db=None, calibration_after_db=None, tone_drift_db=drift_db)


def why_left_out(survey: Survey) -> str:
    if survey.archived or survey.site.archived:
        return f"{'it' if survey.archived else 'its site'} is archived"
    if survey.selection == Selection.LOUD_ONLY:
        return "only its loud vehicles were recorded"
    return "its readings are not fast, A-weighted maximum levels from a meter" if unfit_items(record_of(survey)) else ""
