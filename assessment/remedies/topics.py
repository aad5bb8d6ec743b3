"""Topics on what would help."""

from dataclasses import replace
from functools import cached_property

from django import forms

from assessment.display.phrases import group_noun, stated_limit
from assessment.display.section import Section
from assessment.methods.limits import Limit
from assessment.methods.remedies.expected_rates import SiteHours
from assessment.methods.remedies.patrols import plan_patrols
from assessment.methods.remedies.targets import Verdict, verdict_of
from assessment.methods.remedies.week import average_week
from assessment.methods.scenarios import Scenario
from assessment.methods.street.standing import BRIEF_MINUTES, is_brief
from assessment.models import Assumptions, Ordinance
from assessment.models.assumptions import STOP_MINUTES
from assessment.remedies.assumptions import AssumptionsForm
from assessment.remedies.epa_advice import epa_advice
from assessment.remedies.forms import SHARED, LimitFields, as_fields, as_values, limit_as_values
from assessment.remedies.limit import count_over, limit_section
from assessment.remedies.options import Options
from assessment.remedies.patrols import hours_field, shifts_section
from assessment.remedies.scenario import scenario_section
from assessment.remedies.street_advice import Advice
from assessment.results.change_phrases import named
from assessment.results.result import Result
from assessment.results.site_topic import SiteTopic
from surveys.vocabulary.categories import UNCLASSIFIED

PATROLS = "When should an officer be here?"


def percent_field(label: str, initial: int, help_text: str = "") -> forms.IntegerField:
    return forms.IntegerField(label=f"{label} (%)", min_value=0, max_value=100, initial=initial, help_text=help_text)


def compliance_field() -> forms.IntegerField:
    return percent_field("Compliance", 75, "The share of the vehicles caught that would comply.")


class RemedyFields(SiteTopic):
    repaired = percent_field("Exhausts repaired", 50)
    calm_db = forms.FloatField(label="Gentler driving", min_value=0, max_value=20, initial=0)
    removed = forms.MultipleChoiceField(label="Remove", required=False, initial=[], widget=forms.CheckboxSelectMultiple)

    sections = {"": ["repaired calm_db", "removed"]}

    def prepare(self) -> None:
        assessment = self.result.assessment
        self.set_choices("removed", [(category.code, category.plural) for category in assessment.categories])
        self.fields["calm_db"].help_text = f"Applies to the {group_noun(assessment.lead.code, assessment.catalogue)}."
        if driving := assessment.lead.driving:
            self.initial["calm_db"] = min(round(driving.gain_db, 1), 20)

    def scenario(self) -> Scenario:
        chosen = self.settings
        return Scenario(
            chosen["repaired"] / 100, chosen["calm_db"], frozenset(chosen["removed"]), self.result.assessment.lead.code
        )


class RemediesTopic(RemedyFields):
    key, name = "remedies", "Repairs and driving"
    blurb = "What repairs or gentler driving would gain, by the EPA’s method."
    settings_under = 1

    def build(self) -> list[Section]:
        return [epa_advice(self.result.assessment).section, scenario_section(self.result, self.scenario())]


class LimitTopic(LimitFields, SiteTopic):
    key, name, blurb = "limit", "Try a limit", "Which vehicles a decibel limit would catch, and how much it would help."

    compliance = compliance_field()

    def prepare(self) -> None:
        result = self.result
        self.ordinance = rule = self.site.jurisdiction.ordinances.governing(result.assessment.speed_limit_mph)
        if rule and rule.published:
            self.initial.update(limit_as_values(self._limit_of(rule)))
        else:
            self.initial.update(as_values(rule or Ordinance(level_dba=result.loud_dba)))
        codes = {count.category for count in result.street.counts} | {c.code for c in result.assessment.categories}
        if rule and UNCLASSIFIED in codes:  # which could be of any kind
            codes |= set(rule.by_category)
        categories = self.add_categories(each for each in result.catalogue if each.code in codes)
        self.sections = {"": [" ".join([*SHARED, "compliance"])], "A category’s own limit, in dB": [categories]}

    def derived_fields(self) -> list[list[str]]:
        return [self.limit_fields]

    @property
    def follows_ordinance(self) -> bool:
        return bool(self.ordinance) and "level_dba" not in self.settings_to_keep

    @property
    def limit(self) -> Limit:
        return self._limit_of(
            self.ordinance if self.ordinance and self.follows_ordinance else Ordinance(**as_fields(self.settings))
        )

    @property
    def limit_name(self) -> str:
        """As it stands in a sentence."""
        if self.follows_ordinance:
            return f"the limit in “{self.ordinance}”"
        catalogue = self.result.catalogue
        return stated_limit(Ordinance(**as_fields(self.settings)).limit(catalogue), catalogue, self.result.units)

    def inputs(self) -> object:
        return super().inputs(), self.ordinance and (self.ordinance.title, self._limit_of(self.ordinance))

    def build(self) -> list[Section]:
        section = limit_section(self.result, self.limit, compliance=self.settings["compliance"] / 100)
        if self.ordinance and not self.follows_ordinance and self.result.street.n:
            in_force = count_over(self.result, self._limit_of(self.ordinance), f"the limit in “{self.ordinance}”")
            section = replace(section, paragraphs=[*section.paragraphs, f"This is not the limit in force. {in_force}"])
        return [section]

    def _limit_of(self, rule: Ordinance) -> Limit:
        return rule.limit_on(self.result.assessment.speed_limit_mph, self.result.catalogue)


class OptionsTopic(SiteTopic):
    key, name, blurb = "options", "Options", "What to do, the cost and effect of each option, and a patrol plan."
    settings_under = -1
    second_template = "assessment/remedies/_assumptions.html"  # shown after the second section

    hours = hours_field(6)

    sections = {"": ["hours"]}

    def prepare(self) -> None:
        if not self.has_options:
            del self.fields["hours"]
        # A report that tries a limit sets that limit among the options.
        self.tried = LimitTopic(site=self.site, result=self.result, saved=self.saved)

    def derived_fields(self) -> list[list[str]]:
        return [["hours"]]

    def inputs(self) -> object:
        return super().inputs(), self.assumed.entered, self.tried.limit, self.tried.limit_name

    @property
    def has_options(self) -> bool:
        return verdict_of(self.result.street_since_measure) == Verdict.ACT

    @cached_property
    def assumed(self) -> Assumptions:
        return Assumptions.of(self.jurisdiction)

    @cached_property
    def assumptions_form(self) -> AssumptionsForm:
        return AssumptionsForm(self.jurisdiction)

    def brief(self) -> str:
        """A suggested recommendation."""
        return self.remembered(lambda: Advice(self._since_measure).recommendation(), "brief")

    def options_section(self) -> Section | None:
        """None where there is nothing to choose between."""
        return self.shown()[1] if self.has_options else None

    @property
    def _since_measure(self) -> Result:
        street = self.result.street_since_measure
        return self.result if street is self.result.street else replace(self.result, street=street)

    def build(self) -> list[Section]:
        sections = self._sections(result := self._since_measure)
        if measure := self.result.measure_within:
            scope = "mix the time before and after" if result is self.result else "use only the time since"
            caution = f"These figures {scope} {named([measure])}."
            # The memo prints the options without the advice.
            sections[:2] = [replace(each, cautions=[*each.cautions, caution]) for each in sections[:2]]
        return sections

    def _sections(self, result: Result) -> list[Section]:
        advice = Advice(result).section()
        if not self.has_options:
            return [advice]
        week = None if is_brief(result.street) else average_week(result.street)
        plan = plan_patrols(
            [SiteHours(week.watched, week.loud, result.street.worst_hours)] if week else [],
            hours=self.settings["hours"],
            stop_minutes=self.assumed.stop_minutes or STOP_MINUTES,
        )
        options = Options(result, week, plan, self.tried.limit, self.tried.limit_name, self.assumed)
        if week is None or not week.watched.any():
            why = "the days and hours watched are not known"
            if is_brief(result.street):
                why = f"the street was watched for under {BRIEF_MINUTES} minutes"
            patrols = Section(PATROLS, f"A patrol plan cannot be made, because {why}.")
        else:
            unheard = "at this site" * bool(result.street.n_unidentified)
            patrols = shifts_section(
                PATROLS, plan, result.units, paragraphs=options.patrol_difference(), unidentified=unheard
            )
        return [advice, options.section(), patrols]
