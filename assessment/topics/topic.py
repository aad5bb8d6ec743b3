"""A topic is a form for its settings, which turns them and a result into sections."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from django import forms
from django.utils.datastructures import MultiValueDict

from assessment.caching import Made, cached
from assessment.forms.questions import QuestionForm
from assessment.methods.timing import Timing
from assessment.result import Result
from assessment.sections.section import Section
from assessment.times_and_observers import timing_of
from surveys.models import Site

MOST_AN_HOUR = 20_000


class Topic(QuestionForm):
    key: ClassVar[str]
    name: ClassVar[str]
    blurb: ClassVar[str]
    settings_under: ClassVar[int] = 0  # which of its sections the form belongs to
    do_not_call_in_templates = True  # so that a page can list the classes

    def __init__(
        self,
        data: "MultiValueDict[str, Any] | None" = None,
        *,
        site: Site,
        result: Result,
        saved: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(data, jurisdiction=site.jurisdiction)
        self.site, self.result = site, result
        self.prepare()
        self.restore(saved or {})

    def prepare(self) -> None:
        """Fit the fields and their initial values to the result."""

    def sources(self) -> dict[Site, list[Result]]:
        """Every result that the sections rest on."""
        return {self.site: [self.result]}

    @classmethod
    def always_reported(cls, result: Result) -> bool:
        """Whether a report has it without its being chosen."""
        return False

    def shown(self) -> list[Section]:
        return self.remembered(self.build)

    def reported(self) -> list[Section]:
        return self.shown()

    def remembered(self, make: Callable[[], Made], purpose: str = "") -> Made:
        versions = [(site.data_version, [each.source for each in results]) for site, results in self.sources().items()]
        return cached(make, self.key, purpose, self.jurisdiction.version, self.result.source, versions, self.settings)

    def timing(self, site: Site, result: Result) -> Timing | None:
        inputs = (self.jurisdiction.version, site.data_version, result.source)
        return cached(lambda: timing_of(result, self.jurisdiction), "timing", *inputs)

    @property
    def measured_volume(self) -> int | None:
        timing = self.timing(self.site, self.result)
        return min(round(timing.vehicles_per_hour), MOST_AN_HOUR) if timing and timing.vehicles_per_hour else None


def volume_field(**kwargs: Any) -> forms.IntegerField:
    return forms.IntegerField(label="Vehicles an hour", min_value=1, max_value=MOST_AN_HOUR, **kwargs)
