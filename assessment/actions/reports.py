"""Choosing a report's parts, issuing it and sharing it."""

import secrets
from collections.abc import Callable
from typing import Any, Protocol

from django.db import transaction
from django.utils import timezone

from assessment.methods import METHOD_VERSION
from assessment.models import Report, Study
from assessment.reports.blocks import Issue
from assessment.reports.site_draft import SiteDraft
from assessment.reports.study_draft import StudyDraft
from assessment.stored import site_result
from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction, User
from surveys.actions.locks import lock_jurisdiction
from surveys.models import Site


class Issuable(Protocol):
    @property
    def digest(self) -> str: ...

    def pdf(self, issue: Issue | None = None) -> bytes: ...

    def standing(self) -> Report | None:
        """The report that it would supersede."""

    def record(self) -> dict[str, Any]:
        """The fields of its `Report` that say what it is about."""


def issue_report(*, site: Site, campaign: str, digest: str, supersedes: str, by: User) -> Report:
    """Issue the draft that the user saw: the one with this digest, in place of the report with this number."""

    def draft() -> SiteDraft | None:
        current = Site.objects.get(pk=site.pk)
        result = site_result(current, campaign)
        return SiteDraft(current, result) if result else None

    return _issue(site.jurisdiction, draft, digest, supersedes, by)


def issue_study(*, study: Study, digest: str, supersedes: str, by: User) -> Report:
    return _issue(study.jurisdiction, lambda: StudyDraft(Study.objects.get(pk=study.pk)), digest, supersedes, by)


def _issue(
    jurisdiction: Jurisdiction, fresh_draft: Callable[[], Issuable | None], digest: str, supersedes: str, by: User
) -> Report:
    """The PDF carries its number but takes seconds, too long to hold the database.

    So it is made first, and made again if another report took the number meanwhile.
    """
    while True:
        draft = fresh_draft()
        if draft is None or draft.digest != digest:
            raise Refused("The draft changed after you opened it, so nothing was issued. Check the new draft.")
        issue = Issue(_next_number(jurisdiction), by.name, jurisdiction.today(), supersedes)
        pdf, record = draft.pdf(issue), draft.record()
        with transaction.atomic():
            lock_jurisdiction(jurisdiction)
            earlier = draft.standing()
            if (earlier.number if earlier else "") != supersedes:
                raise Refused("Another report on this has just been issued, so this one was not.")
            if _next_number(jurisdiction) != issue.number:
                continue
            report = jurisdiction.reports.create(
                number=issue.number,
                author=by,
                author_name=by.name,
                issued_at=timezone.now(),
                pdf=pdf,
                digest=digest,
                method_version=METHOD_VERSION,
                **record,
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
