"""Other streets as a yardstick: the town's own in matching hours, a trial in Geneva, and the EPA's sites."""

from functools import cached_property

from django import forms
from django.db.models.functions import Lower

from assessment.display.section import Section
from assessment.display.street_phrases import not_comparable
from assessment.results.result import Result
from assessment.results.site_topic import AS_ISSUED, SiteTopic
from assessment.street import other_streets_town as town
from assessment.street.other_streets_choice import MOST_STREETS, best_matched_sites, matching_campaign
from assessment.street.other_streets_published import epa_section, geneva_section
from surveys.models import Site

NO_MATCH = "No other street has been watched in similar hours."
NEEDS_HOURS = "A comparison needs the times of the vehicles, and the hours that were watched."


class OtherStreetsTopic(SiteTopic):
    key, name, blurb = (
        "streets",
        "Other streets",
        "How this street compares with your other streets, Geneva and the EPA’s sites.",
    )

    street = forms.ChoiceField(label="Compare first with", required=False, initial="")

    def prepare(self) -> None:
        kept = self.saved.get(self.key, {}).get("street", "")
        sites = self.jurisdiction.sites.exclude(pk=self.site.pk).order_by(Lower("name"))
        rows = sites.values_list("pk", "name", "archived") if self._has_hours and (self.on_page or kept) else ()
        offered = [(str(key), name) for key, name, archived in rows if not archived or str(key) == kept]
        self.set_choices("street", [("", "The street whose hours match best"), *offered])
        if not offered:
            del self.fields["street"]

    @property
    def _has_hours(self) -> bool:
        return self.result.street.fit and len(self.result.street.hours) > 0

    @cached_property
    def _candidates(self) -> list[Site]:
        """An issued report keeps to the streets that it named, whatever has been surveyed since."""
        if not self._has_hours:
            return []
        keys = list(self.issued)
        if AS_ISSUED not in self.saved:
            keys = [self.settings.get("street", ""), *best_matched_sites(self.site, self.result)]
        keys = list(dict.fromkeys(filter(None, keys)))[:MOST_STREETS]
        sites = self.jurisdiction.sites.filter(pk__in=keys).exclude(pk=self.site.pk)
        return sorted(sites, key=lambda site: keys.index(str(site.pk)))

    def inputs(self) -> object:
        others = [(each.pk, each.data_version) for each in self._candidates]
        return self.site.data_version, self.result.source, others, list(self.issued.values())

    @cached_property
    def _named(self) -> list[town.OtherStreet]:
        """A report that has only the brief names only the first."""
        return self._others(MOST_STREETS if self.key in self.saved else 1)

    def _others(self, most: int) -> list[town.OtherStreet]:
        def compare() -> list[town.OtherStreet]:
            found: list[town.OtherStreet] = []
            for site in self._candidates:
                if len(found) < most and (match := matching_campaign(self.result, self.results_of(site))):
                    theirs, compared = match
                    unheard = bool(self.result.street.n_unidentified or theirs.street.n_unidentified)
                    short = self.result.street.may_be_more, theirs.street.may_be_more
                    found.append(town.OtherStreet(str(site.pk), site.name, theirs.campaign, compared, unheard, *short))
            return found

        return self.remembered(compare, f"{most} others")

    def other_streets(self) -> list[Site]:
        named = {each.key for each in self._named}
        return [site for site in self._candidates if str(site.pk) in named]

    def sources(self) -> dict[Site, list[Result]]:
        return super().sources() | {site: self.results_of(site) for site in self.other_streets()}

    def headline_clause(self) -> str:
        return town.clause(self._named[0], self.result.loud_dba) if self._named else ""

    def brief(self) -> str:
        """The town's own street comes first. The headline may name it too, but does not after a measure."""
        own = [town.sentence(each, self.result.loud_dba) for each in self._named[:1]]
        published = [section.answer for section in self._published()]
        return " ".join([*own, *published][:2])

    @classmethod
    def without_brief(cls, result: Result) -> str:
        if not result.street.can_count:
            return super().without_brief(result)
        return NO_MATCH if len(result.street.hours) else NEEDS_HOURS

    def build(self) -> list[Section]:
        if not self.result.street.fit:
            return [Section(town.QUESTION, not_comparable("other streets"))]
        return [self._in_town(), *self._published()]

    def _published(self) -> list[Section]:
        return [each for each in (geneva_section(self.result), epa_section(self.result)) if each]

    def _in_town(self) -> Section:
        if not self._has_hours:
            return Section(town.QUESTION, NEEDS_HOURS)
        if not (others := self._others(MOST_STREETS)):
            remedy = "To find out, watch a street that nobody complains about, in the same hours."
            return Section(town.QUESTION, NO_MATCH, [remedy])
        passed_over = self.settings.get("street") not in (None, "", others[0].key)
        notice = "The street you chose was not watched in similar hours, so the best match is shown." * passed_over
        return town.town_section(others, self.result.loud_dba, notice=notice)
