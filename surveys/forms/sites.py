from typing import Any

from django import forms

from surveys import details
from surveys.accounts.forms import EditForm
from surveys.forms.fields import RecordForm, WithPhoto
from surveys.models import Microphone, Site, Survey

FLOW_HELP = "The EPA’s comparison is for vehicles pulling away from a stop sign or signal."
WIND_DIRECTION_HELP = "0 blows from the road to the microphone, and 180 the other way."
CAMPAIGN_HELP = "Surveys in one campaign are assessed together. Leave it empty to use the year."


def microphone_field(name: str) -> Any:
    return Microphone._meta.get_field(name).formfield()  # type: ignore[union-attr]


class SiteForm(RecordForm, WithPhoto, EditForm, forms.ModelForm):
    sections = {
        "": ["name", "speed_limit_mph flow"],
        "Optional": ["code", "latitude longitude", "new_photo", "remove_photo", "notes"],
        details.FURTHER: ["grade_percent pavement region"],
    }
    help_texts = {
        "grade_percent": "Positive where the traffic climbs.",
        "region": "Any name for a group of sites to compare with others.",
        "name": "For example, Main Street at Oak Avenue.",
        "flow": FLOW_HELP,
        "code": "Labels the site on charts and in commands. Leave it empty to use the name’s initials.",
        "latitude": "In decimal degrees.",
        "longitude": "Negative in the Americas.",
    }
    code = forms.CharField(required=False, max_length=10)

    class Meta:
        model = Site
        fields = ["name", "speed_limit_mph", "flow", "code", "latitude", "longitude", "notes", *details.SITE_DETAILS]

    def clean(self) -> None:
        position = {name: self.cleaned_data.get(name, "refused") for name in ("latitude", "longitude")}
        empty = [name for name, value in position.items() if value is None]
        if len(empty) == 1:
            self.add_error(empty[0], "Give both the latitude and the longitude, or neither.")


class SurveyForm(RecordForm, WithPhoto, EditForm, forms.ModelForm):
    distance_ft = microphone_field("distance_ft")
    height_ft = microphone_field("height_ft")
    past_stop_ft = microphone_field("past_stop_ft")

    sections = {
        "Survey": ["started_on ended_on", "observer campaign", "selection kinds"],
        "Microphone": ["distance_ft height_ft", "past_stop_ft reflectors"],
        "Meter": ["meter_model meter_serial meter_class", "weighting response descriptor"],
        "Calibration": ["calibration_before_db calibration_after_db lab_calibrated_on"],
        "Weather": ["wind_mph temperature_f road"],
        "Photo and notes": ["new_photo", "remove_photo", "notes"],
        details.FURTHER: ["wind_direction_deg humidity_percent radar_angle_deg"],
    }
    help_texts = {
        "wind_direction_deg": WIND_DIRECTION_HELP,
        "radar_angle_deg": "Between its beam and the road. Enter speeds as it showed them.",
        "campaign": CAMPAIGN_HELP,
        "weighting": "The EPA method needs A.",
        "response": "It needs fast.",
        "descriptor": "It needs the maximum.",
        "meter_class": "Also called type.",
        "calibration_before_db": "What the meter showed, such as 94.0.",
        "lab_calibrated_on": "The date on the meter’s certificate.",
        "new_photo": "Of the microphone and the road. It goes in the report.",
    }

    class Meta:
        model = Survey
        fields = [
            *(name for names in details.SURVEY_SECTIONS.values() for name in names if name not in Microphone.POSITION),
            *details.SURVEY_DETAILS,
            "campaign",
            "notes",
        ]

    def __init__(self, *args: Any, instance: Survey | None = None, **kwargs: Any) -> None:
        if instance:
            kwargs["initial"] = {name: getattr(instance.microphone, name) for name in Microphone.POSITION}
        super().__init__(*args, instance=instance, **kwargs)
        self.fields[
            "reflectors"
        ].help_text = f"Within {self.jurisdiction.units.length(50, 0)} of the microphone or the lane beside it."

    def clean(self) -> None:
        first, last = self.cleaned_data.get("started_on", "refused"), self.cleaned_data.get("ended_on")
        if last and first is None:
            self.add_error("started_on", "Give the first day too.")
        elif last and first != "refused" and last < first:
            self.add_error("ended_on", "The last day cannot be before the first.")
