"""The topic that says what a site's measures did, and compares a campaign with another or with another site."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Max

from assessment.display.section import Section
from assessment.evaluation.change import NamedResult, comparison_section
from assessment.evaluation.sections import QUESTION, campaign_sections, earlier_section, measure_sections
from assessment.evaluation.trend import trend_section
from assessment.methods.street.hours import NIGHT_TO_HOUR
from assessment.results.before_and_after import A_DAY, Evaluation, evaluate_measures, in_force
from assessment.results.change_phrases import Lead, lead_of
from assessment.results.result import Result
from assessment.results.site_topic import SiteTopic
from assessment.results.stored import site_results
from assessment.results.summaries import active_summaries, refresh, stale_sites, was_edited
from surveys.models import Passby, Site, Survey

HOW = (
    "Record the measure and its date. Then watch the same spot again, in the same season and hours of the week. Watch "
    "a second street on the same nights too, both before and after, as a control."
)


class ChangeTopic(SiteTopic):
    """A report keeps the campaign to compare with as its `surveys`, which outlast its name and a merge of sites."""

    key, name, blurb = (
        "change",
        "Did it work",
        "Compare before with after, or this site with another, and see the trend.",
    )
    records_template = "assessment/evaluation/_measures.html"

    against = forms.ChoiceField(label="Compare with", required=False)

    @classmethod
    def always_reported(cls, result: Result) -> bool:
        return result.follows_a_measure

    def prepare(self) -> None:
        self.campaigns = site_results(self.site)  # the latest first
        at = self.at = [each.campaign for each in self.campaigns].index(self.result.campaign)
        own = [(each.source, f"Campaign {each.campaign}") for each in self.campaigns[at + 1 :] + self.campaigns[:at]]
        if self.on_page:  # only the names of their campaigns are needed, and no baseline changes those
            refresh(self.jurisdiction, [site for site in stale_sites(self.jurisdiction) if was_edited(site)])
        others = {
            f"{each.site.pk}/{campaign}": _site_label(each.site, campaign)
            for each in (active_summaries(self.jurisdiction) if self.on_page else ())
            for campaign in sorted(each.campaigns, reverse=True)
            if each.site != self.site
        }
        if self._kept and self._kept[0] != self.site:  # it stays chosen, though that site is archived
            others[self._kept[1].source] = _site_label(self._kept[0], self._kept[1].campaign)
        nothing = "Only the time before the measure" if self.result.follows_a_measure else "Nothing"
        self.set_choices("against", [("", nothing), *own, *others.items()])
        # Across a measure, two campaigns alone would give a second answer, without its control street.
        default = (self.campaigns[at + 1 :] + self.campaigns[:at])[:1]
        is_across = any(each.follows_a_measure for each in (self.result, *default))
        self.initial["against"] = own[0][0] if own and not is_across else ""
        self.settings_under = -1 if self.result.follows_a_measure else 0
        if not (own or others):
            del self.fields["against"]

    def restore(self, saved: Mapping[str, Any]) -> None:
        if "surveys" in saved:
            self.initial["against"] = self._kept[1].source if self._kept else ""

    @property
    def settings_to_keep(self) -> dict[str, Any]:
        if self.other is None:
            return {"surveys": []}
        return {"surveys": sorted(self.other[1].survey_keys), "campaign": self.other[1].campaign}

    @cached_property
    def _kept(self) -> tuple[Site, Result] | None:
        """The campaign that now has the most of the saved surveys."""
        if not (keys := self.saved.get(self.key, {}).get("surveys")):
            return None
        surveys = Survey.objects.filter(pk__in=keys, site__jurisdiction=self.jurisdiction).order_by("number")
        sources = Counter(f"{survey.site_id}/{survey.campaign_name}" for survey in surveys)
        found = (self._find(source) for source, _ in sources.most_common() if source != self.result.source)
        return next(filter(None, found), None)

    @property
    def _lost(self) -> str:
        """The name of a saved campaign that is gone, or has become part of this one."""
        return "" if self.is_bound or self._kept else str(self.saved.get(self.key, {}).get("campaign", ""))

    @cached_property
    def other(self) -> tuple[Site, Result] | None:
        return self._find(source) if (source := self.settings.get("against")) else None

    def _find(self, source: str) -> tuple[Site, Result] | None:
        key = source.partition("/")[0]
        sites = [self.site] if key == str(self.site.pk) else list(self.jurisdiction.sites.filter(pk=key))
        return next(((site, each) for site in sites for each in site_results(site) if each.source == source), None)

    @cached_property
    def evaluations(self) -> list[Evaluation]:
        return evaluate_measures(self.site, self.result, self._results)

    def _results(self, site: Site) -> list[Result]:
        """A control is read at the version that `inputs` and `as_issued` name, though its sensor has moved on."""
        return self.campaigns if site == self.site else self.results_of(self._controls[self._controls.index(site)])

    def other_streets(self) -> list[Site]:
        """A control that could not be used is left out, since later nights may make it usable."""
        return [site for site in self._controls if any(each.control_used == site for each in self.evaluations)]

    def last_to_count(self, site: Site, last_issued: int) -> int:
        """A sensor that was behind may yet send the very nights that were compared."""
        end = datetime.combine(self.result.days[-1] + A_DAY, time(NIGHT_TO_HOUR), self.jurisdiction.zone)
        late = Passby.objects.at(site).filter(pk__gt=last_issued, time__lt=end)
        return late.aggregate(last=Max("pk"))["last"] or last_issued

    @property
    def in_trend(self) -> list[Result]:
        """This campaign and the earlier ones, so that a later one does not alter what was said of it."""
        return self.campaigns[self.at :] if len(self.campaigns) - self.at > 2 else []

    @cached_property
    def _controls(self) -> list[Site]:
        keys = {each.control for each in self.result.measures if each.control}
        return list(self.jurisdiction.sites.filter(pk__in=keys).order_by("pk")) if keys else []

    def sources(self) -> dict[Site, list[Result]]:
        """Any campaign of a control may hold the nights that are needed, so none is named."""
        sources: dict[Site, list[Result]] = {site: [] for site in self._controls}
        sources[self.site] = [self.result, *self.in_trend]
        if self.other:
            sources.setdefault(self.other[0], []).append(self.other[1])
        return sources

    def inputs(self) -> object:
        return super().inputs(), self._lost, list(self.issued.values())

    def lead(self) -> Lead:
        """What the result's banner says of the site's measures."""
        lead = self.remembered(lambda: lead_of(self.evaluations, self.result), "lead")
        # An earlier campaign is not waiting for anything.
        return lead if self.at == 0 else replace(lead, note="")

    def brief(self) -> str:
        """The change since the measure, or else that of a comparison which the report has."""
        if brief := self.lead().brief:
            return brief
        if self.key in self.saved and self.other and self.other[0] == self.site:
            return self.reported()[0].answer
        return ""

    def reported(self) -> list[Section]:
        """A measure that came after this campaign is no part of its report."""
        return self.remembered(lambda: self._sections(with_later=False), "reported")

    def build(self) -> list[Section]:
        return self._sections(with_later=True)

    def _sections(self, *, with_later: bool) -> list[Section]:
        current = in_force(self.evaluations)
        waiting = [each for each in self.evaluations[:1] if each is not current and with_later]
        sections = measure_sections(current, self.result) if current else []
        sections += self._comparison()
        if waiting:
            later = self.at > 0 and self.campaigns[0].follows_a_measure
            notice = measure_sections(waiting[0], self.result, see=self.campaigns[0].campaign * later)
            sections = [*sections, *notice] if sections else notice
        if earlier := [each for each in self.evaluations if each.after and each is not current]:
            sections.append(earlier_section(earlier, self.result))
        if self.in_trend:
            sections.append(
                trend_section([NamedResult(each.campaign, each, each.street.hours) for each in self.in_trend])
            )
        return sections or [
            Section(QUESTION, "To find out, the street must be watched both before and after a measure.", [HOW])
        ]

    def _comparison(self) -> list[Section]:
        if self._lost:
            gone = f"The campaign that this one was compared with, {self._lost}, no longer has a result of its own."
            return [Section("How does it compare?", gone)]
        if self.other is None:
            return []
        site, other = self.other
        if site != self.site:
            sides = (
                NamedResult(f"{each.site}, {each.campaign}", each, each.street.hours) for each in (other, self.result)
            )
            return [comparison_section(*sides)]
        is_later = any(each.source == other.source for each in self.campaigns[: self.at])
        return campaign_sections(*((self.result, other) if is_later else (other, self.result)))


def current_lead(site: Site, result: Result) -> Lead:
    """No setting bears on it."""
    return (
        ChangeTopic(site=site, result=result, saved={ChangeTopic.key: {"surveys": []}}).lead()
        if result.measures
        else Lead()
    )


def _site_label(site: Site, campaign: str) -> str:
    return f"{site.name} ({site.code}), {campaign}"
