"""A drop-off study's settings, and the form that makes runs from logs."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Count

from assessment.display.topic import number_field
from assessment.dropoff.stored import at_several_distances
from assessment.methods.dropoff import Origin
from assessment.methods.dropoff.effects import BUSY_VPH
from assessment.results.workup import StudyForm
from surveys.common.forms import PageForm
from surveys.models import Passby, Run, SpeakerReading, Survey
from surveys.vocabulary.details import count_of
from surveys.vocabulary.runs import USUAL_MINUTES

LANE_SPACING_FT = 12.0  # of a two-lane road


class DropoffForm(StudyForm):
    no_surveys = (
        "No survey has runs, loudspeaker tests or vehicles heard at several distances yet. "
        "Choose “Always show the specialist tools” on the Studies page, then add runs on a survey’s Drop-off tab."
    )

    origin = forms.ChoiceField(label="Measure distances from", choices=Origin.choices(), initial=Origin.NEAR_LANE.value)
    lane_spacing_ft = number_field("Near lane to far lane", 0, 500, LANE_SPACING_FT, help_text="Between their centers.")
    wind_from_vph = number_field(
        "Fewest vehicles an hour for the wind study", 0, 50_000, BUSY_VPH, help_text="Enter 0 to use every run."
    )
    equivalent_volume = forms.BooleanField(
        label="In volumes, count a medium truck twice and a heavy one four times", required=False
    )

    sections = {"": ["title", "chosen"], "Runs": ["origin lane_spacing_ft", "wind_from_vph", "equivalent_volume"]}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.adding:
            self.fields = {name: self.fields[name] for name in ("title", "chosen")}

    def offer(self, surveys: Sequence[Survey]) -> dict[Survey, str]:
        heard = Passby.objects.of(*at_several_distances(surveys)).not_excluded().exclude(vehicle_key="")
        held = {
            "run": dict(Run.objects.of(*surveys).counted().order_by().values_list("survey").annotate(Count("pk"))),
            "loudspeaker reading": dict(
                SpeakerReading.objects.of(*surveys).counted().order_by().values_list("survey").annotate(Count("pk"))
            ),
            "vehicle": heard.vehicles_by_survey(),
        }
        found = {s: [count_of(sizes[s.pk], what) for what, sizes in held.items() if s.pk in sizes] for s in surveys}
        return {survey: f"{'; '.join(parts)}." for survey, parts in found.items() if parts}


class RunsFromLogsForm(PageForm, forms.Form):
    minutes = forms.IntegerField(label="Minutes in a run", min_value=1, max_value=1440, initial=int(USUAL_MINUTES))
