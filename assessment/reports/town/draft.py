"""The next report on all of a jurisdiction's active sites."""

from functools import cached_property
from typing import Any

from django.utils import timezone

from assessment.display.blocks import DRAFT_STAMP, Document
from assessment.display.section import Section
from assessment.epa.caveats import lasting_caveats
from assessment.methods.baseline import Baselines
from assessment.models import Report
from assessment.reports.draft import Draft
from assessment.reports.town.epa_sections import findings_section, gain_section
from assessment.reports.town.patrol import needs_section, patrol_section
from assessment.reports.town.ranking import Ranking
from assessment.results import summaries
from assessment.results.stored import baseline_in_use, baselines_of
from surveys.accounts.models import Jurisdiction
from surveys.models import Site, catalogue_of
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.details import count_of, written_date


class TownDraft(Draft):
    def __init__(self, town: Jurisdiction) -> None:
        self.subject = self.town = town
        self.read_at = timezone.now()

    @cached_property
    def ranking(self) -> Ranking:
        summaries.refresh(self.town)
        return Ranking(summaries.active_summaries(self.town, with_week_hours=True))

    @cached_property
    def baselines(self) -> Baselines:
        return baselines_of(baseline_in_use(self.town))

    @cached_property
    def patrol(self) -> Section:
        return patrol_section(self.ranking, self.town, catalogue_of(self.town))

    def reports_in_force(self) -> list[Report]:
        return list(self.town.reports.on_all_sites().in_force().without_contents())

    def sites(self) -> list[Site]:
        return list(self.town.sites.filter(archived=False))

    def choices(self) -> object:
        return None

    def record(self) -> dict[str, Any]:
        return {
            "title": self._title,
            "headline": self.patrol.answer.removesuffix("."),
            "result": {
                "sites": [
                    {"site_id": str(each.pk), **self.ranking.entry(each, self.town.units).values()}
                    for each in self.ranking.summaries
                ]
            },
            "baseline": self.baselines.name,
        }

    def build(self) -> Document:
        town, ranking = self.town, self.ranking
        document = Document.of_report(self._title, town.name, town.units)
        document.add(
            "masthead",
            kicker=town.name,
            title="Vehicle noise at all sites",
            subtitle=f"The latest campaign at {count_of(len(ranking.summaries), 'site')}. A loud vehicle reaches "
            f"{town.loud_dba:g} dB at {town.units.length(EPA_DISTANCE_FT)}. Each site’s own report gives its evidence.",
            stamp=[DRAFT_STAMP, written_date(town.today())],
        )
        document.section(self.patrol)
        if any(each.finding for each in ranking.summaries):
            document.section(findings_section(ranking, self.baselines))
            document.add("small", text=" ".join(lasting_caveats(self.baselines)))
            document.section(gain_section(ranking))
        document.section(needs_section(ranking, town.units))
        document.terms()
        document.provenance()
        return document

    @property
    def _title(self) -> str:
        return f"Vehicle noise at all sites in {self.town.name}"
