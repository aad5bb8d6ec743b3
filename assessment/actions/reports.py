"""Choosing a report's parts, issuing it and sharing it."""

import secrets
from typing import Any

from django.db import transaction
from django.utils import timezone

from assessment.as_json import result_json
from assessment.drafts import Draft, standing_report
from assessment.methods import METHOD_VERSION
from assessment.models import Report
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
        site = Site.objects.get(pk=site.pk)
        result = site_result(site, campaign)
        if result is None or (draft := Draft(site, result)).digest != digest:
            raise Refused("The draft changed after you opened it, so nothing was issued. Check the new draft.")
        issue = Issue(_next_number(jurisdiction), by.name, jurisdiction.today(), supersedes)
        pdf = draft.pdf(issue)
        with transaction.atomic():
            Jurisdiction.objects.select_for_update().get(pk=jurisdiction.pk)
            earlier = standing_report(site, result)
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
                sources=draft.sources,
                surveys=[sample.key for sample in result.samples],
                baseline=result.assessment.baselines.name,
                method_version=METHOD_VERSION,
            )
            if earlier:
                Report.objects.filter(pk=earlier.pk).update(superseded_by=report)
            return report


def set_part(*, site: Site, topic: str, settings: dict[str, Any] | None) -> None:
    """Put a topic in the site's next report with these settings, or with None take it out."""
    if settings is None:
        site.report_parts.filter(topic=topic).delete()
    else:
        site.report_parts.update_or_create(topic=topic, defaults={"settings": settings})


def set_shared(*, report: Report, shared: bool) -> None:
    """Sharing keeps a link that exists. One that was revoked never works again."""
    row = Report.objects.filter(pk=report.pk)
    if shared:
        row.filter(share_token="").update(share_token=secrets.token_urlsafe(24))
    else:
        row.update(share_token="")


def _next_number(jurisdiction: Jurisdiction) -> str:
    """Reports are never deleted, so a year's count is its last number."""
    prefix = f"{jurisdiction.today().year}-"
    return f"{prefix}{jurisdiction.reports.filter(number__startswith=prefix).count() + 1:03}"
