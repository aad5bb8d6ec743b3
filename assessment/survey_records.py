"""A stored survey as the methods see it, and whether a study may use it."""

from dataclasses import fields

from assessment.methods.protocol import SurveyRecord, unfit_items
from surveys.conditions import Selection
from surveys.models import Survey


def record_of(survey: Survey) -> SurveyRecord:
    return SurveyRecord(**{field.name: survey.recorded(field.name) for field in fields(SurveyRecord)})


def why_left_out(survey: Survey) -> str:
    if survey.archived or survey.site.archived:
        return f"{'it' if survey.archived else 'its site'} is archived"
    if survey.selection == Selection.LOUD_ONLY:
        return "only its loud vehicles were recorded"
    return "its readings are not fast, A-weighted maxima from a meter" if unfit_items(record_of(survey)) else ""
