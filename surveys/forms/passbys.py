from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from surveys.accounts.forms import EditForm
from surveys.forms.fields import RecordForm, check_year
from surveys.models import Passby, Tally, catalogue_of
from surveys.readers import MAX_VEHICLES


class LocalTimeField(forms.DateTimeField):
    """A time in the jurisdiction's zone.

    An untouched one stays as stored: the widget can show neither a fraction of a second, nor which of the
    two it is in the hour that daylight saving repeats.
    """

    def __init__(self, zone: ZoneInfo, stored: datetime | None) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local", "step": 1}, format="%Y-%m-%dT%H:%M:%S")
        super().__init__(required=False, widget=widget)
        self.zone, self.stored = zone, stored

    def to_python(self, value: Any) -> datetime | None:
        if self.stored:
            shown = self.stored.astimezone(self.zone).replace(tzinfo=None, microsecond=0)
            if value in (shown.isoformat(), shown.isoformat().removesuffix(":00")):
                return self.stored
        with timezone.override(self.zone):
            time = super().to_python(value)
        if time:
            check_year(time)
        return time


class PassbyForm(RecordForm, EditForm, forms.ModelForm):
    instance: Passby
    notes = forms.CharField(required=False)
    exclusion_reason = forms.CharField(required=False)

    sections = {"": ["lmax_dba category exhaust", "time speed_mph notes", "visibly", "exclusion_reason"]}
    help_texts = {
        "lmax_dba": "Leave it empty for a vehicle that passed unmeasured.",
        "exhaust": "Judge it by ear, not by the level.",
        "exclusion_reason": "A passby with a reason here is kept, but left out of the results. Reports list why.",
    }

    class Meta:
        model = Passby
        fields = [
            "lmax_dba",
            "category",
            "exhaust",
            "visibly",
            "time",
            "speed_mph",
            "notes",
            "exclusion_reason",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["lmax_dba"].widget.attrs["autofocus"] = True
        self.fields["category"] = forms.ChoiceField(choices=catalogue_of(self.jurisdiction).choices())
        self.fields["time"] = LocalTimeField(self.jurisdiction.zone, self.instance.time)


class TallyForm(RecordForm, EditForm, forms.ModelForm):
    """Not its interval, whose true edges depend on the rest of the tally."""

    instance: Tally
    count = forms.IntegerField(label="Vehicles", min_value=1, max_value=MAX_VEHICLES)
    exclusion_reason = forms.CharField(required=False)

    sections = {"": ["count category exhaust", "exclusion_reason"]}

    class Meta:
        model = Tally
        fields = ["count", "category", "exhaust", "exclusion_reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["count"].widget.attrs["autofocus"] = True
        self.fields["category"] = forms.ChoiceField(choices=catalogue_of(self.jurisdiction).choices())
