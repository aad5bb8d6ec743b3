"""Issuing a report."""

from django.db import transaction
from django.utils import timezone

from assessment.as_json import result_json
from assessment.methods import METHOD_VERSION
from assessment.models import Report
from assessment.rendering import report_pdf
from assessment.reports.assessment_report import Issue
from assessment.stored import site_result
from assessment.wording.caveats import caveats
from assessment.wording.findings import headline
from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction, User
from surveys.models import Site


def issue_report(*, site: Site, campaign: str, digest: str, supersedes: str, by: User) -> Report:
    """Issue the draft that the user saw: the one with this digest, in place of the report with this number.

    The PDF carries its number but takes seconds, too long to hold the database. So it is made first, and
    made again if another report took the number meanwhile.
    """
    jurisdiction = site.jurisdiction
    while True:
        result = site_result(Site.objects.get(pk=site.pk), campaign)
        if result is None or result.digest != digest:
            raise Refused("The data changed after this draft was made, so nothing was issued. Check the new draft.")
        issue = Issue(_next_number(jurisdiction), by.name, jurisdiction.today(), supersedes)
        pdf = report_pdf(result, issue)
        with transaction.atomic():
            Jurisdiction.objects.select_for_update().get(pk=jurisdiction.pk)
            earlier = site.reports.standing().listed().filter(campaign=campaign).first()
            if (earlier.number if earlier else "") != supersedes:
                raise Refused("Another report on this campaign has just been issued, so this one was not.")
            if _next_number(jurisdiction) != issue.number:
                continue
            report = Report.objects.create(
                jurisdiction=jurisdiction,
                site=site,
                campaign=campaign,
                number=issue.number,
                author=by,
                author_name=by.name,
                issued_at=timezone.now(),
                headline=headline(result.assessment),
                result={**result_json(result), "warnings": caveats(result)},
                pdf=pdf,
                digest=digest,
                method_version=METHOD_VERSION,
            )
            if earlier:
                Report.objects.filter(pk=earlier.pk).update(superseded_by=report)
            return report


def _next_number(jurisdiction: Jurisdiction) -> str:
    """Reports are never deleted, so a year's count is its last number."""
    prefix = f"{jurisdiction.today().year}-"
    return f"{prefix}{jurisdiction.reports.filter(number__startswith=prefix).count() + 1:03}"
