"""A site's next report: its result, and the topics that were chosen for it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from assessment.caching import cached, digest_of
from assessment.models import Report
from assessment.output.result_json import result_json
from assessment.reports.assessment_report import full_report, summary_page
from assessment.reports.blocks import Issue
from assessment.reports.typesetting import first_page_png, to_pdf
from assessment.result import Result
from assessment.stored import site_results
from assessment.topics import TOPICS, Topic
from assessment.wording.caveats import caveats
from assessment.wording.findings import headline
from surveys.models import Photo, Site


@dataclass(frozen=True)
class SiteDraft:
    site: Site
    result: Result

    @cached_property
    def topics(self) -> list[Topic]:
        saved = dict(self.site.report_parts.values_list("topic", "settings"))
        return [
            topic(site=self.site, result=self.result, saved=saved.get(key))
            for key, topic in TOPICS.items()
            if key in saved or topic.always_reported(self.result)
        ]

    @cached_property
    def sources(self) -> dict[str, str]:
        others = (each for topic in self.topics for results in topic.sources().values() for each in results)
        return {result.source: result.digest for result in (self.result, *others)}

    @cached_property
    def digest(self) -> str:
        return digest_of(
            sorted(self.sources.items()), [each.words() for topic in self.topics for each in topic.reported()]
        )

    def pdf(self, issue: Issue | None = None) -> bytes:
        photos = Photo.objects.filter(pk__in=[key for _, key in self.result.photos])
        jpegs = {str(photo.pk): bytes(photo.jpeg) for photo in photos}
        parts = {topic.name: topic.reported() for topic in self.topics}
        return to_pdf(full_report(self.result, issue, photos=jpegs, parts=parts))

    def standing(self) -> Report | None:
        return standing_report(self.site, self.result)

    def record(self) -> dict[str, Any]:
        result = self.result
        return {
            "site": self.site,
            "campaign": result.campaign,
            "title": f"Vehicle noise at {result.site}",
            "headline": headline(result.assessment),
            "result": {**result_json(result), "warnings": caveats(result)},
            "sources": self.sources,
            "surveys": [sample.key for sample in result.samples],
            "baseline": result.assessment.baselines.name,
        }

    def cover_png(self) -> bytes:
        inputs = (self.result.digest, self.site.jurisdiction.version)
        return cached(lambda: first_page_png(summary_page(self.result)), "cover", *inputs)


def standing_report(site: Site, result: Result) -> Report | None:
    """The report that a new one would supersede: this campaign's, or that of its surveys under an earlier name."""
    campaigns, surveys = {each.campaign for each in site_results(site)}, {sample.key for sample in result.samples}
    standing = list(site.reports.standing().listed())
    own = [report for report in standing if report.campaign == result.campaign]
    renamed = [report for report in standing if report.campaign not in campaigns and surveys & set(report.surveys)]
    return next(iter(own + renamed), None)
