"""A topic about one of a site’s results."""

from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.utils.datastructures import MultiValueDict

from assessment.display.section import Section
from assessment.display.topic import Saved, Topic
from assessment.results.result import Result
from assessment.results.stored import results_until, site_results
from surveys.models import Site

MOST_AN_HOUR = 20_000
# Among an issued report's settings: each topic's `as_issued`, which it keeps to when the report is checked.
AS_ISSUED = "as issued"


class StreetAsIssued(NamedTuple):
    """Another street that a report rests on, and how far its data went."""

    key: str
    edit_version: str
    last_passby: int


class SiteTopic(Topic):
    settings_under = 0  # which of its sections the form belongs to

    def __init__(
        self,
        data: "MultiValueDict[str, Any] | None" = None,
        *,
        site: Site,
        result: Result,
        saved: Saved | None = None,
        on_page: bool = False,
    ) -> None:
        """Only `on_page` need it offer every choice."""
        self.site, self.result, self.on_page = site, result, on_page
        super().__init__(data, jurisdiction=site.jurisdiction, saved=saved)

    def derived_fields(self) -> list[list[str]]:
        """Groups of fields whose defaults come from other records. A group is kept whole, or not at all."""
        return [["vehicles_per_hour"], ["calm_db"]]

    @property
    def settings_to_keep(self) -> dict[str, Any]:
        """Without the derived ones that were left as they were, so that those go on following their records."""
        untouched = [
            name
            for group in self.derived_fields()
            if all(self.settings.get(name) == self.defaults.get(name) for name in group)
            for name in group
        ]
        return {name: value for name, value in self.settings.items() if name not in untouched}

    def sources(self) -> dict[Site, list[Result]]:
        """Every result that the sections rest on."""
        return {self.site: [self.result]}

    def other_streets(self) -> list[Site]:
        """Those whose sensors are not to put its report out of date. It reads them with `results_of`."""
        return []

    def as_issued(self) -> list[StreetAsIssued]:
        last = {site: max(each.last_passby for each in self.results_of(site)) for site in self.other_streets()}
        return [StreetAsIssued(str(site.pk), str(site.edit_version), key) for site, key in last.items()]

    @cached_property
    def issued(self) -> dict[str, StreetAsIssued]:
        streets = map(StreetAsIssued._make, self.saved.get(AS_ISSUED, {}).get(self.key, []))
        return {each.key: each for each in streets}

    def results_of(self, site: Site) -> list[Result]:
        """Another street's sensor never stops, so an issued report reads it no further until a person edits it."""
        then = self.issued.get(str(site.pk))
        if then and then.edit_version == str(site.version_before_sensor):
            return results_until(site, self.last_to_count(site, then.last_passby))
        return site_results(site)

    def last_to_count(self, site: Site, last_issued: int) -> int:
        """The key of the last of that street's passbys which an issued report answers for."""
        return last_issued

    @classmethod
    def always_reported(cls, result: Result) -> bool:
        """Whether a report has it without its being chosen."""
        return False

    def brief(self) -> str:
        """A yardstick's answer in a sentence or two, for the result's first page. "" if the data allows none."""
        return ""

    @classmethod
    def without_brief(cls, result: Result) -> str:
        """What the site's page says in place of an empty `brief`: what the yardstick lacks."""
        return "Nothing was recorded to compare."

    def headline_clause(self) -> str:
        """What a yardstick adds to the result's first sentence, such as "three times as often as on Elm Street"."""
        return ""

    def reported(self) -> list[Section]:
        return self.shown()

    def inputs(self) -> object:
        return [(site.data_version, [each.source for each in results]) for site, results in self.sources().items()]

    @property
    def measured_volume(self) -> int | None:
        volume = self.result.street.vehicles_per_hour
        return min(max(round(volume), 1), MOST_AN_HOUR) if volume else None


def volume_field(**kwargs: Any) -> forms.IntegerField:
    return forms.IntegerField(label="Vehicles an hour", min_value=1, max_value=MOST_AN_HOUR, **kwargs)
