from typing import Any, Literal
from uuid import UUID

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Status
from pydantic import Field

from assessment import models
from assessment.actions import reports as actions
from assessment.api.results import Campaign, result_or_refuse
from assessment.reports.site_draft import SiteDraft
from assessment.states import state_of, with_states
from assessment.views.reports import issued_pdf
from surveys.api.access import TokenRequest
from surveys.api.errors import replies
from surveys.api.paging import Page, Paging
from surveys.api.shapes import Shape, TimeInUtc
from surveys.downloads import PDF
from surveys.models import Site

A_PDF = {"responses": {200: {"content": {PDF: {"schema": {"type": "string", "format": "binary"}}}}}}

router = Router(tags=["Reports"])


class ReportDraft(Shape):
    """What a site's next report would rest on. Send it back unchanged to issue that report."""

    campaign: str
    digest: str
    supersedes: str | None = Field(description="The number of the report that it would replace.")


class Report(Shape):
    id: UUID
    number: str
    title: str
    headline: str
    site_id: UUID | None = Field(description="Null for the report of a study.")
    campaign: str
    author: str
    issued_at: TimeInUtc
    state: Literal["current", "outdated", "superseded"]
    superseded_by_id: UUID | None


class ReportFilter(Paging):
    site_id: UUID | None = Field(None, description="Only this site's.")


@router.get("/sites/{site_id}/report-draft", response=replies(200, ReportDraft))
def get_report_draft(request: TokenRequest, site_id: UUID, query: Query[Campaign]) -> Any:
    site = get_object_or_404(Site.objects.visible_to(request.auth.user), pk=site_id)
    draft = SiteDraft(site, result_or_refuse(site, query.campaign))
    standing = draft.standing()
    return ReportDraft(
        campaign=draft.result.campaign, digest=draft.digest, supersedes=standing.number if standing else None
    )


@router.post("/sites/{site_id}/reports", response=replies(201, Report))
def issue_report(request: TokenRequest, site_id: UUID, body: ReportDraft) -> Any:
    """Issue the draft, unless its data has changed or a report has been issued since. So a repeat issues nothing."""
    user = request.auth.user
    site = get_object_or_404(Site.objects.editable_by(user), pk=site_id)
    report = actions.issue_report(
        site=site, campaign=body.campaign, digest=body.digest, supersedes=body.supersedes or "", by=user
    )
    return Status(201, _shown(report, state_of(report)))


@router.get("/reports", response=replies(200, Page[Report]))
def list_reports(request: TokenRequest, query: Query[ReportFilter]) -> Any:
    """In order of `number`, as text."""
    reports = models.Report.objects.visible_to(request.auth.user).listed().select_related("study")
    if query.site_id:
        reports = reports.filter(site=query.site_id)
    jurisdiction = request.auth.jurisdiction
    return query.page(reports, "number", lambda found: [_shown(*each) for each in with_states(jurisdiction, found)])


@router.get("/reports/{report_id}", response=replies(200, Report))
def get_report(request: TokenRequest, report_id: UUID) -> Any:
    report = get_object_or_404(models.Report.objects.visible_to(request.auth.user).listed(), pk=report_id)
    return _shown(report, state_of(report))


@router.get("/reports/{report_id}/pdf", response=replies(200, None), openapi_extra=A_PDF)
def get_report_pdf(request: TokenRequest, report_id: UUID) -> HttpResponseBase:
    """As it was issued."""
    return issued_pdf(get_object_or_404(models.Report.objects.visible_to(request.auth.user), pk=report_id))


def _shown(report: models.Report, state: str) -> dict[str, Any]:
    return Report.read(report, author=report.author_name, state=state)
