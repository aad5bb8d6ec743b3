"""Keeping the dashboard's summaries in step with the data."""

from django.db.models import F

from assessment.methods import METHOD_VERSION
from assessment.models import Summary
from assessment.result import Result
from assessment.stored import compute_results
from assessment.wording.findings import finding_of, is_tentative
from surveys.accounts.models import Jurisdiction
from surveys.categories import LARGE_CARS
from surveys.models import Site


def refresh(jurisdiction: Jurisdiction) -> None:
    """Rewrite the summaries that are missing or stale. Call it before reading any."""
    fresh = Summary.objects.filter(data_version=F("site__data_version"), method_version=METHOD_VERSION)
    if stale := list(jurisdiction.sites.exclude(summary__in=fresh)):
        results = compute_results(jurisdiction, stale)
        Summary.objects.bulk_create(
            [_summarise(site, results[site.pk]) for site in stale],
            update_conflicts=True,
            unique_fields=["site"],
            update_fields=[field.name for field in Summary._meta.fields if not field.primary_key],
        )


def digests(results: list[Result]) -> dict[str, str]:
    return {result.campaign: result.digest for result in results}


def _summarise(site: Site, results: list[Result]) -> Summary:
    summary = Summary(
        site=site, data_version=site.data_version, method_version=METHOD_VERSION, digests=digests(results)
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
    for group in (assessment.lead, *assessment.groups.values()):
        if group.baseline and group.baseline.group == LARGE_CARS and (point := group.dm_placement):
            summary.l50_non_dba, summary.dm_minus_non_db = point.l50_non_dba, point.difference_db
            summary.indicative = group.indicative
            break
    return summary
