"""Planning a survey: from the complaint, and by the EPA's procedure. A site's plan starts from its own traffic."""

from dataclasses import replace
from typing import Any

from crispy_forms.layout import HTML, Div, Fieldset
from django import forms

from assessment.display.phrases import capitalize_first, group_noun
from assessment.display.section import Section
from assessment.display.street_phrases import written_days, written_hour
from assessment.display.topic import Topic, number_field
from assessment.epa.guide.steps import ALMOST_NONE_PER_HOUR, USUAL_CUT, USUAL_MARGIN, Equipment
from assessment.epa.planning.nights import Complaint, Expected, NightAims, nights_section
from assessment.epa.planning.sections import CHANGES, PRECISIONS, Aims, vehicles_section
from assessment.methods.baseline import Zone
from assessment.methods.measures import Measure
from assessment.methods.planner import Mix, local_mix
from assessment.methods.street.hours import Hours
from assessment.methods.street.sources import SourceKind
from assessment.published.epa_mix import PERCENT_DEFECTIVE, epa_mix
from assessment.results.site_topic import SiteTopic, volume_field
from surveys.common.caching import cached
from surveys.sites.specialist import offered_categories
from surveys.vocabulary.categories import BUILT_IN, LARGE_CARS

TODAY = "today"
TODAYS_SHARE_DEFECTIVE = 0.02  # the project's own assumption
DOUBTS = {
    TODAY: "That share is an assumption. After your first visit, the site’s own plan uses what you heard.",
    "epa": "That was the traffic of 1978. If fewer are defective on your street, it will take longer.",
}
# Each is the days of the week as digits, with Monday as 0.
USUAL_DAYS = ("45", "345", "56", "01234", "60123", "0123456", *"0123456")
EPA_FIELDS = ["mix percent_defective vehicles_per_hour", "precision_of precision_db fall fall_in"]
FOLDED = {
    "Change the goals and the assumptions": [
        "margin_percent cut_percent almost_none_per_hour",
        "scatter_percent control_per_hour",
    ],
    "Change the plan for the EPA’s procedure": EPA_FIELDS,
}


class PlanTool(Topic):
    key, name, blurb = "plan", "Plan a survey", "The method, hours and number of nights for your next survey."

    days = forms.ChoiceField(label="The noise comes on")
    from_hour = forms.ChoiceField(label="From")
    to_hour = forms.ChoiceField(label="Until")
    equipment = forms.ChoiceField(label="You have", choices=Equipment.choices(), initial=Equipment.LOGGER.value)
    loud_per_hour = number_field("Loud vehicles an hour", 0, 1000, None, help_text="Your guess, if you have one.")

    margin_percent = forms.IntegerField(
        label="Know the rate to within (%)", min_value=5, max_value=100, initial=round(100 * USUAL_MARGIN)
    )
    cut_percent = forms.IntegerField(
        label="Show a reduction of (%)", min_value=5, max_value=95, initial=round(100 * USUAL_CUT)
    )
    almost_none_per_hour = number_field("Rule out an hourly rate of", 0.01, 10, ALMOST_NONE_PER_HOUR)
    scatter_percent = number_field("Nights vary by (%)", 0, 200, None, help_text="Optional.")
    control_per_hour = number_field(
        "Loud vehicles an hour on the control street", 0.01, 1000, None, help_text="Optional."
    )

    mix = forms.ChoiceField(label="Assume traffic like")
    percent_defective = number_field("Defective (%)", 0.01, 100, None, help_text="Optional.")
    vehicles_per_hour = volume_field(initial=200, help_text="Count only those that you can measure.")
    precision_of = forms.ChoiceField(
        label="Measure", choices=[(str(m), name) for m, name in PRECISIONS.items()], initial=str(Measure.DM_MINUS_NON)
    )
    precision_db = forms.FloatField(label="To within", min_value=0.1, max_value=20, initial=3)
    fall_in = forms.ChoiceField(
        label="In", choices=[(str(m), name) for m, name in CHANGES.items()], initial=str(Measure.L50)
    )
    fall = forms.FloatField(
        label="Show a fall of",
        help_text="In dB, or in loud vehicles per 1,000.",
        min_value=0.1,
        max_value=1000,
        initial=1,
    )

    sections = {"": ["days from_hour to_hour", "equipment loud_per_hour"], **FOLDED}
    hours_watched: Hours | None = None

    def prepare(self) -> None:
        self.offer_hours(Complaint())
        self.offer_mixes(Zone.LOW)

    def offer_hours(self, complaint: Complaint) -> None:
        own = "".join(map(str, complaint.days))
        usual = next((each for each in USUAL_DAYS if set(each) == set(own)), own)
        days = dict.fromkeys([*USUAL_DAYS, usual])
        self.set_choices("days", [(key, capitalize_first(written_days(list(map(int, key))))) for key in days])
        for name in ("from_hour", "to_hour"):
            self.set_choices(name, [(str(hour), written_hour(hour, self.jurisdiction.units)) for hour in range(24)])
        self.initial.update(days=usual, from_hour=str(complaint.from_hour), to_hour=str(complaint.to_hour))

    def offer_mixes(self, zone: Zone, local: dict[str, tuple[str, Mix]] | None = None) -> None:
        """`local` holds, by key, what each of a site's own mixes is of."""
        # No set of single vehicles from today's fleet is published, so this borrows the spread of the EPA's levels.
        today = replace(epa_mix(LARGE_CARS, zone), group_share=1.0, share_dm=TODAYS_SHARE_DEFECTIVE)
        offered = offered_categories(self.jurisdiction, keep=[self.data.get("mix", "").removeprefix("epa ")])
        codes = [code for code in PERCENT_DEFECTIVE if code in offered]
        theirs = {f"epa {code}": (group_noun(code, BUILT_IN), epa_mix(code, zone)) for code in codes}
        self.mixes = (local or {}) | {TODAY: ("vehicles", today)} | theirs
        self.set_choices(
            "mix",
            [
                *((key, f"This site’s: {of}") for key, (of, _) in (local or {}).items()),
                (TODAY, "Today’s: all vehicles"),
                *((key, f"The EPA’s, 1978: {of}") for key, (of, _) in theirs.items()),
            ],
        )
        self.initial["mix"] = next(iter(self.mixes))

    def _section(self, legend: str, rows: list[str]) -> Div | Fieldset:
        """A fold is open while it holds an error, or a setting that was changed."""
        if legend not in FOLDED:
            return super()._section(legend, rows)
        names = " ".join(rows).split()
        in_use = bool(self.errors) or any(self.settings[name] != self.defaults[name] for name in names)
        opening = f'<details class="fold further"{" open" * in_use}><summary>{legend}</summary>'
        return Div(HTML(opening), super()._section("", rows), HTML("</details>"))

    def build(self) -> list[Section]:
        """The EPA's plan is simulated, so it is kept while only the other settings change."""
        epas = [self.settings[name] for name in " ".join(EPA_FIELDS).split()]
        town = self.jurisdiction
        return [self._nights(), cached(self._vehicles, "vehicles plan", town.pk, town.cache_key, self.inputs(), epas)]

    def _nights(self) -> Section:
        chosen: dict[str, Any] = self.settings
        complaint = Complaint(tuple(map(int, chosen["days"])), int(chosen["from_hour"]), int(chosen["to_hour"]))
        scatter = None if chosen["scatter_percent"] is None else chosen["scatter_percent"] / 100
        expected = Expected.of(complaint, self.hours_watched, chosen["loud_per_hour"], scatter)
        aims = NightAims(
            chosen["margin_percent"] / 100,
            chosen["cut_percent"] / 100,
            chosen["control_per_hour"],
            chosen["almost_none_per_hour"],
        )
        return nights_section(complaint, Equipment(chosen["equipment"]), expected, aims, self.jurisdiction.units)

    def _vehicles(self) -> Section:
        chosen: dict[str, Any] = self.settings
        vehicles, mix = self.mixes[chosen["mix"]]
        if chosen["percent_defective"]:
            mix = replace(mix, share_dm=chosen["percent_defective"] / 100)
        aims = Aims(
            (Measure(chosen["precision_of"]), chosen["precision_db"]), (Measure(chosen["fall_in"]), chosen["fall"])
        )
        section = vehicles_section(
            mix,
            aims,
            vehicles=vehicles,
            vehicles_per_hour=chosen["vehicles_per_hour"],
            loud_dba=self.jurisdiction.loud_dba,
        )
        doubt = None if chosen["percent_defective"] else DOUBTS.get(chosen["mix"].split()[0])
        return replace(section, cautions=[doubt] if doubt else [])

    def clean_loud_per_hour(self) -> float | None:
        rate: float | None = self.cleaned_data["loud_per_hour"]
        if rate and rate < 0.01:
            raise forms.ValidationError("Enter 0, or at least 0.01.")
        return rate


class PlanTopic(PlanTool, SiteTopic):
    def prepare(self) -> None:
        assessment, street = self.result.assessment, self.result.street
        self.hours_watched = street.hours
        self.offer_hours(Complaint.at_site(street.hours, street.worst_hours))
        self.initial["equipment"] = self._equipment_used().value
        mixes = {
            f"here {code}": (group_noun(code, assessment.catalogue), mix)
            for code in ((assessment.lead.code, *assessment.groups) if assessment.groups else ())
            if (mix := local_mix(assessment, code))
        }
        self.offer_mixes(assessment.zone, mixes)
        if self.measured_volume:
            self.initial["vehicles_per_hour"] = self.measured_volume

    def derived_fields(self) -> list[list[str]]:
        return [*super().derived_fields(), ["days", "from_hour", "to_hour"], ["equipment"]]

    def _equipment_used(self) -> Equipment:
        """Unfit readings are planned with a meter, which is what the site needs next."""
        kinds = self.result.street.source_kinds
        if SourceKind.LOG in kinds:
            return Equipment.LOGGER
        return Equipment.CAMERA if kinds == {SourceKind.LOUD_ONLY} else Equipment.HAND_HELD
