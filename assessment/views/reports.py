"""Drafting, issuing and finding reports."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment import actions, summaries
from assessment.forms import IssueForm
from assessment.models import Report
from assessment.rendering import draft_cover_png, report_pdf
from assessment.stored import site_results
from assessment.views.sites import find_result
from assessment.wording.caveats import missing_details
from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction
from surveys.accounts.pages import page
from surveys.downloads import download, file_name
from surveys.models import Site

PDF = "application/pdf"


def site_reports(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.visible_to(request.user), pk=pk)
    results = site_results(site)
    result = next((each for each in results if each.campaign == request.GET.get("campaign")), None)
    result = result or next(iter(results), None)
    reports = [(report, report.state(summaries.digests(results))) for report in site.reports.listed()]
    standing = next(
        (r for r, state in reports if result and r.campaign == result.campaign and state != "superseded"),
        None,
    )
    return page(
        request,
        "assessment/site_reports.html",
        site,
        site=site,
        result=result,
        campaigns=[each.campaign for each in results],
        missing=result and missing_details(result),
        report=standing,
        reports=reports,
    )


def draft(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    site, result = find_result(request, pk)
    return download(report_pdf(result), file_name(site, result.campaign, "draft", ending="pdf"), PDF, save=False)


def draft_cover(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return HttpResponse(draft_cover_png(find_result(request, pk)[1]), content_type="image/png")


@require_POST
def issue(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user), pk=pk)
    form = IssueForm(request.POST)
    if form.is_valid():
        try:
            return redirect(actions.issue_report(site=site, by=request.user, **form.values()))
        except Refused as refusal:
            messages.error(request, str(refusal))
    return redirect(reverse("site_reports", args=[pk], query={"campaign": request.POST.get("campaign", "")}))


def report(request: SignedInRequest, pk: UUID) -> HttpResponse:
    report = get_object_or_404(Report.objects.visible_to(request.user).defer("pdf"), pk=pk)
    digests = summaries.digests(site_results(report.site))
    return page(
        request,
        "assessment/report.html",
        report,
        report=report,
        state=report.state(digests),
        campaigns=list(digests),
    )


def report_file(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    report = get_object_or_404(Report.objects.visible_to(request.user), pk=pk)
    return download(bytes(report.pdf), file_name(report, report.site, ending="pdf"), PDF)


def all_reports(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    summaries.refresh(jurisdiction)
    listed = jurisdiction.reports.listed().select_related("site__summary")
    shown = Paginator(listed, 50).get_page(request.GET.get("page"))
    reports = [(report, report.state(report.site.summary.digests)) for report in shown]
    return page(request, "assessment/reports.html", jurisdiction, reports=reports, shown=shown)
