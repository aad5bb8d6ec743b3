"""A jurisdiction's sites in order of their loud vehicles, and how sure that order is."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from uuid import UUID

from assessment.display.table import Link
from assessment.methods.resampling import Interval
from assessment.methods.street.standing import Rank, Standing, possible_ranks
from assessment.models import Summary
from assessment.reports.town.entries import Entry
from assessment.results.common_level import CommonLevel
from surveys.vocabulary.units import Units


class Ranking:
    """A site is ranked by its rate an hour, or else by its share of the traffic among others that have only that."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        by_name = sorted(summaries, key=lambda each: (each.site.name.lower(), each.site.code))
        self.level = CommonLevel(by_name)
        self.summaries = sorted(by_name, key=self.loudness, reverse=True)
        self.by_rate: dict[Summary, Interval] = {}
        self.by_share: dict[Summary, Interval] = {}
        self.unranked: list[Summary] = []
        for each in self.summaries:
            if each.ranked_by == Standing.RATE and (interval := self.level.peak(each)[1]):
                self.by_rate[each] = interval
            elif each.ranked_by == Standing.SHARE and (interval := each.per_1000_interval):
                self.by_share[each] = interval
            else:
                self.unranked.append(each)

    def loudness(self, summary: Summary) -> tuple[float, ...]:
        """To sort by. The low end of an interval, so that a short watch counts for less."""
        figures: dict[int, float | None] = {
            Standing.RATE: summary.peak_per_hour_low,
            Standing.SHARE: summary.loud_per_1000_low,
            Standing.COUNT: summary.n_loud,
        }
        own, recounted = figures.get(summary.standing) or 0, self.level.recounted(summary)
        return summary.standing, not summary.has_too_little, recounted.interval.low if recounted else own, own

    @cached_property
    def ranks(self) -> dict[UUID, Rank]:
        """Under each site's key."""
        ranks: dict[UUID, Rank] = {}
        for ranked in (self.by_rate, self.by_share):
            omissions, from_dba = [s.omissions for s in ranked], [self.level.from_dba(s) for s in ranked]
            found = possible_ranks([*ranked.values()], omissions, from_dba)
            ranks |= {each.pk: rank for each, rank in zip(ranked, found, strict=True)}
        return ranks

    @property
    def first(self) -> Summary | None:
        """None unless a fit meter has found a loud vehicle at a site that can be ranked."""
        return next((s for s in self.summaries[:1] if s.n_loud and s.ranked_by), None)

    def entry(self, summary: Summary, units: Units) -> Entry:
        rate = self.level.recounted(summary)
        return Entry(summary, units, self.ranks.get(summary.pk), (rate, self.level.vehicles) if rate else None)

    def peers(self, summary: Summary) -> dict[Summary, Interval]:
        """Those that it is ranked among, itself included."""
        return next((each for each in (self.by_rate, self.by_share) if summary in each), {})

    def rivals(self, summary: Summary) -> list[Summary]:
        """Those that may truly be as bad."""
        peers = self.peers(summary)
        return [each for each, interval in peers.items() if each != summary and interval.high >= peers[summary].low]

    def name(self, summary: Summary) -> str:
        """With its code only if another site has the same name."""
        site = summary.site
        return f"{site.name} ({site.code})" if self._names[site.name] > 1 else site.name

    def link(self, summary: Summary) -> Link:
        return Link.to(summary.site.get_absolute_url(), self.name(summary))

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(each.site.name for each in self.summaries)
