"""Runs and loudspeaker tests: typed and corrected."""

from typing import Any

from django import forms

from surveys.common.forms import EditForm
from surveys.models import Reading, Run, SpeakerReading
from surveys.sites.fields import LocalTimeField, RecordForm, day_field
from surveys.uploads.typed_form import Grid, TypedForm
from surveys.vocabulary.conditions import Cover
from surveys.vocabulary.runs import LEVELS, RUN_RANGES, USUAL_HEIGHT_FT, USUAL_MINUTES, VOLUMES, WEATHER, disorder
from surveys.vocabulary.units import Units

LABELS = {"wind_mph": "Wind speed", "wind_direction_deg": "Wind angle"}
HELP = {"wind_direction_deg": "0° is wind from the road toward the microphones, and 180° is the opposite."}


def ranged(name: str, label: str | None = None, *, required: bool = False, **kwargs: Any) -> forms.FloatField:
    lowest, highest = RUN_RANGES[name]
    return forms.FloatField(label=label, min_value=lowest, max_value=highest, required=required, **kwargs)


def run_headings(units: Units) -> dict[str, str]:
    """Of a typed or exported file, in words that the reader knows."""
    length = units.length.symbol
    return {
        "distance_ft": f"Distance, {length}",
        "height_ft": f"Height, {length}",
        "wind_mph": f"Wind speed, {units.speed.symbol}",
        "wind_direction_deg": "Wind angle",
        "temperature_f": f"Temperature, {units.temperature.symbol}",
        "humidity_percent": "Humidity, %",
    }


class RunGridForm(TypedForm):
    day = day_field(label="Day")
    minutes = ranged("minutes", "Minutes in a run", required=True, initial=USUAL_MINUTES)
    height_ft = ranged("height_ft", required=True, initial=USUAL_HEIGHT_FT)
    ground = forms.ChoiceField(choices=[("", ""), *Cover.choices()], required=False)
    wind_mph = ranged("wind_mph")
    wind_direction_deg = ranged("wind_direction_deg")
    temperature_f = ranged("temperature_f")
    humidity_percent = ranged("humidity_percent")

    sections = {"": ["day minutes height_ft ground", " ".join(WEATHER)]}
    labels, help_texts = {**LABELS, "height_ft": "An empty height means"}, HELP

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.units = kwargs["jurisdiction"].units
        self.headings = run_headings(self.units)
        place = [self.headings[name] for name in ("distance_ft", "height_ft")]
        columns = ["Run", "Time", *place, "L10", "L50", "L90", "Leq", "Cars", "Medium trucks", "Heavy trucks"]
        super().__init__(*args, grid=Grid("sheet of runs", {name: name for name in columns}), **kwargs)

    def usual(self, cells: dict[str, str]) -> dict[str, str]:
        given, units = self.cleaned_data, self.units
        shown = {"height_ft": units.length, "wind_mph": units.speed, "temperature_f": units.temperature}
        values = {
            heading: shown[name].shown(given[name]) if name in shown else given[name]
            for name, heading in self.headings.items()
            if given.get(name) is not None
        }
        numbers = {heading: f"{value:g}" for heading, value in {**values, "Minutes": given["minutes"]}.items()}
        return numbers | {"Ground": given["ground"]}


class RunForm(RecordForm, EditForm, forms.ModelForm):
    instance: Run

    minutes = ranged("minutes")
    cars_vph = ranged("cars_vph")
    medium_trucks_vph = ranged("medium_trucks_vph")
    heavy_trucks_vph = ranged("heavy_trucks_vph")
    total_vph = ranged("total_vph", help_text="Leave it empty to use the sum of the other counts.")

    labels, help_texts = {**LABELS, "name": "Name"}, HELP

    class Meta:
        model = Run
        fields = ["name", "time", "minutes", *VOLUMES, *WEATHER, "exclusion_reason"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time"] = LocalTimeField(self.jurisdiction.zone, self.instance.time, label="Start")
        self.readings = list(self.instance.readings.all())
        self.sections = {"": ["name time minutes"]}
        if Reading.objects.filter(run=self.instance, log_offset_s__isnull=False).exists():  # its logs give these
            del self.fields["time"], self.fields["minutes"]
        for reading in self.readings:
            own = {f"{reading.pk}-{name}": ranged(name, label) for name, label in LEVELS.items()}
            self.fields |= own
            self.initial.update({f"{reading.pk}-{name}": getattr(reading, name) for name in LEVELS})
            microphone = reading.microphone
            ground = f", over {Cover(microphone.ground).label.lower()}" if microphone.ground else ""
            self.sections[f"{microphone.position.written(self.jurisdiction.units)}{ground}: dB"] = [" ".join(own)]
        self.sections |= {"Traffic": [" ".join(VOLUMES)], "Weather": [" ".join(WEATHER), "exclusion_reason"]}

    def clean(self) -> None:
        for key, levels in self._levels().items():
            if fault := disorder(levels):
                self.add_error(f"{key}-{fault[0]}", fault[1])

    def values(self) -> dict[str, Any]:
        return {name: value for name, value in super().values().items() if "-" not in name} | {"levels": self._levels()}

    def _levels(self) -> dict[int, dict[str, float | None]]:
        return {
            each.pk: {name: self.cleaned_data.get(f"{each.pk}-{name}") for name in LEVELS} for each in self.readings
        }


class SpeakerForm(RecordForm, EditForm, forms.ModelForm):
    distance_ft = ranged("distance_ft", required=True)
    source_height_ft = ranged("source_height_ft", required=True)
    level_db = ranged("level_db", required=True)
    ambient_db = ranged("ambient_db")

    sections = {
        "": ["ground band", "source_height_ft height_ft distance_ft", "level_db ambient_db", "exclusion_reason"]
    }
    labels = {"distance_ft": "Distance"}

    class Meta:
        model = SpeakerReading
        fields = [
            "ground",
            "band",
            "source_height_ft",
            "height_ft",
            "distance_ft",
            "level_db",
            "ambient_db",
            "exclusion_reason",
        ]
