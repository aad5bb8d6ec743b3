"""Whether issued reports still hold."""

from collections import ChainMap
from collections.abc import Sequence

from assessment.models import Report, Summary
from assessment.studies import workup_of
from assessment.summaries import refresh
from surveys.accounts.models import Jurisdiction


def with_states(jurisdiction: Jurisdiction, reports: Sequence[Report]) -> list[tuple[Report, str]]:
    """Each report, and whether it is current, outdated or superseded."""
    standing = [report for report in reports if not report.superseded_by_id]
    sites = {source.partition("/")[0] for report in standing if report.site_id for source in report.sources}
    refresh(jurisdiction, sites)
    digests = dict(ChainMap(*Summary.objects.filter(site__in=sites).values_list("digests", flat=True)))
    digests |= {report.study.source: workup_of(report.study).digest for report in standing if report.study}
    return [(report, report.state(digests)) for report in reports]


def state_of(report: Report) -> str:
    return with_states(report.jurisdiction, [report])[0][1]
