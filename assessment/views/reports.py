"""Drafting, issuing and finding reports."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment.actions.reports import issue_report
from assessment.forms.reports import SiteIssueForm
from assessment.models import Report
from assessment.reports.site_draft import SiteDraft, standing_report
from assessment.reports.typesetting import unprintable
from assessment.states import state_of, with_states
from assessment.stored import site_results
from assessment.topics import TOPICS
from assessment.views.sites import find_result
from assessment.wording.caveats import missing_details
from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction
from surveys.accounts.pages import page
from surveys.downloads import PDF, download, file_name
from surveys.models import Site
from surveys.network import shared_link


def site_reports(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.visible_to(request.user), pk=pk)
    results = {each.campaign: each for each in site_results(site)}
    result = results.get(request.GET.get("campaign", "")) or next(iter(results.values()), None)
    reports = with_states(site.jurisdiction, list(site.reports.listed()))
    if result is None:
        return page(request, "assessment/site_reports.html", site, site=site, reports=reports)
    draft, standing = SiteDraft(site, result), standing_report(site, result)
    return page(
        request,
        "assessment/site_reports.html",
        site,
        site=site,
        reports=reports,
        result=result,
        campaigns=list(results),
        draft=draft,
        topics=[
            (topic, any(isinstance(each, topic) for each in draft.topics), topic.always_reported(result))
            for topic in TOPICS.values()
        ],
        missing=missing_details(result),
        unprintable=unprintable(f"{site.jurisdiction} {site} {site.notes} {result.campaign} {request.user}"),
        report=standing,
        state=standing and dict(reports)[standing],
    )


def draft(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    site, result = find_result(request, pk)
    return download(
        SiteDraft(site, result).pdf(), file_name(site, result.campaign, "draft", ending="pdf"), PDF, save=False
    )


def draft_cover(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return HttpResponse(SiteDraft(*find_result(request, pk)).cover_png(), content_type="image/png")


@require_POST
def issue(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user), pk=pk)
    form = SiteIssueForm(request.POST)
    if form.is_valid():
        try:
            return redirect(issue_report(site=site, by=request.user, **form.values()))
        except Refused as refusal:
            messages.error(request, str(refusal))
    return redirect(reverse("site_reports", args=[pk], query={"campaign": request.POST.get("campaign", "")}))


def report(request: SignedInRequest, pk: UUID) -> HttpResponse:
    report = get_object_or_404(Report.objects.visible_to(request.user).defer("pdf"), pk=pk)
    site, results = report.site, site_results(report.site) if report.site else []
    path = report.share_token and reverse("shared_report", args=[report.share_token])
    link = path and shared_link(request, path)
    return page(
        request,
        "assessment/report.html",
        report,
        report=report,
        state=state_of(report),
        latest=next(iter(results), None),
        successor=next((each for each in results if site and standing_report(site, each) == report), None),
        link=link or (path and request.build_absolute_uri(path)),
        local=not link,
    )


def report_file(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    return issued_pdf(get_object_or_404(Report.objects.visible_to(request.user), pk=pk))


def issued_pdf(report: Report) -> HttpResponseBase:
    return download(bytes(report.pdf), file_name(report, report.subject, ending="pdf"), PDF)


def all_reports(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    shown = Paginator(jurisdiction.reports.listed().select_related("site", "study"), 50).get_page(
        request.GET.get("page")
    )
    reports = with_states(jurisdiction, list(shown))
    return page(request, "assessment/reports.html", jurisdiction, reports=reports, shown=shown)
