from collections.abc import Iterable
from typing import Any

from django import forms

from surveys.accounts.forms import EditForm
from surveys.forms.fields import RecordForm
from surveys.forms.sites import microphone_field
from surveys.models import Microphone, Survey
from surveys.units import Units


def microphone_choices(microphones: Iterable[Microphone], units: Units) -> list[tuple[str, str]]:
    return [
        (str(each.pk), each.position.written(units) + (" (reference)" if each.is_reference else ""))
        for each in microphones
    ]


class SurveyVersionForm(EditForm, forms.Form):
    """A change to the microphones, made by someone who saw this version of the survey."""

    def __init__(self, *args: Any, survey: Survey, **kwargs: Any) -> None:
        self.instance = survey
        super().__init__(*args, **kwargs)


class MicrophoneForm(RecordForm, SurveyVersionForm):
    distance_ft = microphone_field("distance_ft")
    height_ft = microphone_field("height_ft")
    past_stop_ft = microphone_field("past_stop_ft")
    ground = microphone_field("ground")

    sections = {"": ["distance_ft height_ft", "past_stop_ft ground"]}
    help_texts = {
        "past_stop_ft": "Leave it empty where traffic does not stop.",
        "ground": "Between the road and the microphone.",
    }

    def __init__(self, *args: Any, survey: Survey, like: Microphone, **kwargs: Any) -> None:
        initial = {name: getattr(like, name) for name in (*Microphone.POSITION, "ground")}
        super().__init__(*args, survey=survey, initial=initial, jurisdiction=survey.jurisdiction, **kwargs)
