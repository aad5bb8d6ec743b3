"""The topic that carries a street's noise to its homes, and sets their nights against the guidelines for sleep."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms

from assessment.display.section import Section
from assessment.dropoff.logs import hourly_level, usable_logs
from assessment.homes import sleep
from assessment.homes.day_levels import day_levels
from assessment.homes.evidence import Evidence, Homes, places_of
from assessment.homes.sections import HomeSections
from assessment.methods import dropoff
from assessment.methods.dropoff.homes import THRESHOLD_DBA, stream_path, vehicle_path
from assessment.methods.scenarios import Scenario
from assessment.models import Ordinance
from assessment.remedies.forms import PREFIX, SHARED, LimitFields, as_fields
from assessment.remedies.topics import LimitTopic, RemedyFields, compliance_field
from assessment.results.result import Result
from assessment.results.site_topic import volume_field
from surveys.common.caching import Made, cached
from surveys.models import Home, MeterLog
from surveys.sites.forms.homes import HOME_HELP, home_distance_field
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.conditions import EPA_DISTANCE_FT, Cover
from surveys.vocabulary.runs import USUAL_HEIGHT_FT

TYPED = ("home_ft", "height_ft", "ground")
NO_HOME = Section(sleep.QUESTION, "That depends on where the homes are, and none is recorded for this site.")


class HomeTopic(LimitFields, RemedyFields):
    key, name, blurb = "home", "Sleep", "What reaches a home at night, and what its resident would gain."
    settings_under = -1
    records_template = "assessment/homes/_homes.html"  # shown under the first answer

    home_ft = home_distance_field(required=False, help_text=HOME_HELP["distance_ft"])
    height_ft = forms.FloatField(initial=USUAL_HEIGHT_FT)
    ground = forms.ChoiceField(choices=[("", ""), *Cover.choices()], required=False, initial="")
    threshold_dba = forms.FloatField(label="Level to count", min_value=20, max_value=120, initial=THRESHOLD_DBA)
    vehicles_per_hour = volume_field(required=False)
    compliance = compliance_field()

    labels = {"home_ft": "Distance to the home", "height_ft": "Height of the window"}
    help_texts = {"level_dba": "Leave it empty for no limit."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_bound and "threshold_dba" not in self.data:
            self._take_from_another_topic()
        own = " ".join(name for name in self.fields if name.startswith(PREFIX) and self[name].value())
        self.sections = {
            "The home" if self.homes else "Or try a distance": [" ".join(TYPED), "threshold_dba vehicles_per_hour"],
            "Remedies": ["repaired calm_db", "removed"],
            "A limit": [" ".join([*SHARED, "compliance"])],
            "A category’s own limit, in dB": [own],
        }

    @classmethod
    def always_reported(cls, result: Result) -> bool:
        return result.has_homes

    @cached_property
    def homes(self) -> list[Home]:
        return list(self.site.homes.present()) if self.result.has_homes else []

    @property
    def _has_unknown_kinds(self) -> bool:
        """Such a vehicle could be of any kind, so every kind's limit bears on it."""
        return UNCLASSIFIED in self.result.assessment.groups

    def prepare(self) -> None:
        super().prepare()
        self.add_categories(self.result.catalogue if self._has_unknown_kinds else self.result.assessment.categories)
        for name in TYPED * bool(self.homes):
            del self.fields[name]
        self.initial.update(
            {
                "vehicles_per_hour": self.measured_volume,
                "calm_db": 0,
                "distance_ft": EPA_DISTANCE_FT,
                "tolerance_db": 0,
            }
        )
        if self.result.assessment.exhaust_gain is None or not self.result.assessment.overall.dm.n:
            self.initial["repaired"] = 0
        # A report that tests a limit says what that limit does at the home.
        if LimitTopic.key in self.saved:
            limit = LimitTopic(site=self.site, result=self.result, saved=self.saved)
            self.restore({**limit.settings, "repaired": 0})

    def derived_fields(self) -> list[list[str]]:
        return super().derived_fields() + [self.limit_fields] * (LimitTopic.key in self.saved)

    def _take_from_another_topic(self) -> None:
        """Its settings are the whole scenario. The rest are this topic's own."""
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        unchanged = {"repaired": 0, "calm_db": 0, "level_dba": None, "removed": None}
        for name, field in self.fields.items():
            value = unchanged.get(name, self.get_initial_for_field(field, name))
            if name not in data and value is not None and not name.startswith(PREFIX):
                data[name] = field.prepare_value(value)
        self.data = data

    def clean(self) -> None:
        """A limit is optional here."""

    def brief(self) -> str:
        street = self.result.street
        if not (self.homes and street.fit and (street.n or len(street.hours))):
            return ""
        return self._sleep().answer

    @classmethod
    def without_brief(cls, result: Result) -> str:
        return (
            super().without_brief(result)
            if result.has_homes
            else "Add a home to see how loud the traffic is there at night."
        )

    def build(self) -> list[Section]:
        if not self._places:
            return [NO_HOME]
        sections = self._sections()
        now, gain = sections.now(), sections.gain()
        # The answers come before the settings, and the evidence that they alter after them.
        return [
            *self._yardsticks(),
            replace(now, charts=(), tables=(), method=""),
            replace(gain, charts=now.charts, tables=[*now.tables, *gain.tables], method=now.method),
        ]

    def reported(self) -> list[Section]:
        if not self._places:
            return [NO_HOME]
        return self.remembered(lambda: [*self._yardsticks(), self._sections().in_brief()], "in brief")

    @cached_property
    def _places(self) -> Homes:
        """The site's homes, or else one that someone typed."""
        if self.homes or self.settings["home_ft"] is None:
            return places_of(self.homes)
        return [("", dropoff.Home(*(self.settings[name] for name in TYPED)))]

    def _name(self, name: str, home: dropoff.Home) -> sleep.HomeName:
        return sleep.HomeName.of(name, self.result.units.length(home.distance_ft))

    def _sleep(self) -> Section:
        assessment, rates = self.result.assessment, self._evidence.vehicles
        paths = [(self._name(name, home), vehicle_path(home, assessment, rates)) for name, home in self._places]
        return sleep.sleep_section(self.result, paths)

    def _yardsticks(self) -> list[Section]:
        runs = self._evidence.runs
        measured = self._cached(lambda: day_levels(self._logs, runs), "day levels", self.result.campaign)
        if measured is None:
            return [self._sleep()]
        paths = [
            (self._name(name, home), stream_path(home, measured.distance_ft, measured.height_ft, runs))
            for name, home in self._places
        ]
        return [self._sleep(), sleep.day_levels_section(measured, paths)]

    def _cached(self, make: Callable[[], Made], *purpose: str) -> Made:
        """What no setting bears on."""
        return cached(make, *purpose, self.site.data_version, self.jurisdiction.settings_key)

    @cached_property
    def _evidence(self) -> Evidence:
        surveys = self.site.surveys.order_by("number")
        return self._cached(lambda: Evidence.of(list(surveys), self.result.catalogue), "evidence")

    @cached_property
    def _logs(self) -> list[MeterLog]:
        return usable_logs(*(each for each in self.site.surveys.all() if each.campaign_name == self.result.campaign))

    def _sections(self) -> HomeSections:
        chosen, result, evidence = self.settings, self.result, self._evidence
        level_runs, hourly = evidence.runs_by_campaign.get(result.campaign, ()), None
        if not any(reading.leq_dba for run in level_runs if not run.too_windy for reading in run.readings):
            hourly = self._cached(lambda: hourly_level(self._logs), "hourly", result.campaign)
        scenario = self._scenario(chosen)
        found = dropoff.at_homes(
            [home for _, home in self._places],
            result.assessment,
            threshold_dba=chosen["threshold_dba"],
            loud_dba=result.loud_dba,
            vehicles_per_hour=chosen["vehicles_per_hour"],
            scenario=scenario,
            vehicle_rates=evidence.vehicles,
            runs=evidence.runs,
            level_runs=level_runs,
            hourly=hourly,
        )
        return HomeSections(result, [(name, at) for (name, _), at in zip(self._places, found, strict=True)], scenario)

    def _scenario(self, chosen: Mapping[str, Any]) -> Scenario | None:
        fields, scenario = as_fields(chosen), self.scenario()
        if fields["level_dba"] or fields["by_category"]:
            rule, catalogue, mph = Ordinance(**fields), self.result.catalogue, self.result.assessment.speed_limit_mph
            limit = rule.limit_on(mph, catalogue) if self._has_unknown_kinds else rule.limit(catalogue)
            return replace(scenario, limit=limit, compliance=chosen["compliance"] / 100)
        return scenario if scenario.repair_share or scenario.calm_db or scenario.removed else None
