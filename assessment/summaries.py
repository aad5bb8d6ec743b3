"""Keeping the dashboard's summaries in step with the data."""

from collections.abc import Collection

from django.db.models import F
from django.db.models.functions import Lower

from assessment.methods import METHOD_VERSION
from assessment.methods.obstacles import Obstacle
from assessment.models import Summary
from assessment.result import Result
from assessment.stored import compute_results
from assessment.wording.findings import finding_of, is_tentative
from assessment.wording.needs import FIRST_SURVEY, gain_doubt, need
from surveys.accounts.models import Jurisdiction
from surveys.categories import LIGHT
from surveys.models import Site


def refresh(jurisdiction: Jurisdiction, only: Collection[str] | None = None) -> None:
    """Rewrite the missing or stale summaries, of all sites or those with these keys. Call it before reading any."""
    fresh = Summary.objects.filter(
        data_version=F("site__data_version"), loud_dba=jurisdiction.loud_dba, method_version=METHOD_VERSION
    )
    sites = jurisdiction.sites.all() if only is None else jurisdiction.sites.filter(pk__in=only)
    if stale := list(sites.exclude(summary__in=fresh)):
        results = compute_results(jurisdiction, stale)
        Summary.objects.bulk_create(
            [_summarise(site, results[site.pk]) for site in stale],
            update_conflicts=True,
            unique_fields=["site"],
            update_fields=[field.name for field in Summary._meta.fields if not field.primary_key],
        )


def active_summaries(jurisdiction: Jurisdiction) -> list[Summary]:
    refresh(jurisdiction)
    summaries = Summary.objects.filter(site__jurisdiction=jurisdiction, site__archived=False)
    return list(summaries.select_related("site").order_by(Lower("site__name")))


def _summarise(site: Site, results: list[Result]) -> Summary:
    summary = Summary(
        site=site,
        data_version=site.data_version,
        loud_dba=site.jurisdiction.loud_dba,
        method_version=METHOD_VERSION,
        digests={result.source: result.digest for result in results},
        need=need(results[0].assessment) if results else FIRST_SURVEY,
    )
    if not results:
        return summary
    result, assessment = results[0], results[0].assessment
    summary.campaign = result.campaign
    summary.finding = finding_of(assessment)
    summary.tentative = is_tentative(assessment)
    summary.surveyed_on = result.dates[1] if result.dates else None
    summary.vehicles = assessment.overall.every.n
    summary.defective = assessment.overall.dm.n if assessment.overall.judged.n else None
    summary.l50_dba = assessment.overall.every.l50
    summary.gain_db = assessment.total_gain_db
    summary.gain_doubt = gain_doubt(result)
    if interval := result.intervals.total_gain:
        summary.gain_low_db, summary.gain_high_db = interval.low, interval.high
    summary.loud_per_1000 = result.loud.per_1000 if result.loud else None
    for_cars = assessment.baselines.for_group(LIGHT)
    for group in (assessment.lead, *assessment.groups.values()):
        if group.baseline is for_cars and Obstacle.TOO_FEW not in group.obstacles and (point := group.dm_placement):
            summary.l50_non_dba, summary.dm_minus_non_db = point.l50_non_dba, point.difference_db
            summary.indicative = group.indicative
            break
    return summary
