"""Drafting, issuing and finding reports."""

from functools import partial
from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment.display.typesetting import unprintable
from assessment.epa.caveats import missing_details
from assessment.models import Report
from assessment.reports.actions import issue_report, withdraw_report
from assessment.reports.clips import issued_clips
from assessment.reports.downloads import issued_pdf, issued_word
from assessment.reports.draft import Draft, FrozenDraft
from assessment.reports.forms import SiteIssueForm, WithdrawalForm
from assessment.reports.issuing import draft_context, issue_or_explain
from assessment.reports.site_draft import SiteDraft, report_in_force
from assessment.reports.site_topics import TOPICS
from assessment.reports.states import state_of, with_states
from assessment.reports.updating import check_reports_soon, shows_site, site_to_show
from assessment.results.lookup import requested_result
from assessment.results.snapshots import at_snapshot
from assessment.results.stored import site_result, site_results
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.downloads import DOCX, PDF, download, file_name
from surveys.common.network import shared_link
from surveys.common.pages import form_page, page, submitted
from surveys.models import Site
from surveys.recordings.clips.actions import campaign_recordings


@shows_site
def site_reports(request: SignedInRequest, site: Site) -> HttpResponse:
    results = {each.campaign: each for each in site_results(site)}
    result = results.get(request.GET.get("campaign", "")) or next(iter(results.values()), None)
    reports = with_states(site.jurisdiction, list(site.reports.without_contents()), seen=site)
    if result is None:
        return page(request, "assessment/reports/site_reports.html", site, site=site, reports=reports)
    draft = SiteDraft(site, result)
    typed = [site.jurisdiction, site, site.notes, result.campaign, request.user, *draft.memo.words.values()]
    return page(
        request,
        "assessment/reports/site_reports.html",
        site,
        site=site,
        reports=reports,
        result=result,
        campaigns=list(results),
        topics=[(topic, topic.key in draft.settings, topic.always_reported(result)) for topic in TOPICS.values()],
        missing=missing_details(result),
        recordings=campaign_recordings(site, result.campaign),
        clips=[(clip, reverse("clip_sound", args=[clip.key])) for clip in draft.clips],
        unprintable=unprintable(" ".join(map(str, typed))),
        **draft_context(draft),
    )


def draft(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    found = _requested_draft(request, pk)
    name = file_name(found.site, found.result.campaign, "draft", ending="pdf")
    return download(_as_read(request, found).pdf(), name, PDF, save=False)


def draft_word(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    found = _requested_draft(request, pk)
    name = file_name("draft memo", found.site, found.result.campaign, ending="docx")
    return download(_as_read(request, found).word(), name, DOCX)


def draft_cover(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return HttpResponse(_as_read(request, _requested_draft(request, pk)).cover_png(), content_type="image/png")


def _requested_draft(request: SignedInRequest, pk: UUID) -> SiteDraft:
    site = get_object_or_404(Site.objects.visible_to(request.user), pk=pk)
    site = ("digest" in request.GET and at_snapshot(site)) or site
    return SiteDraft(site, requested_result(request, site))


def _as_read(request: SignedInRequest, draft: Draft) -> FrozenDraft:
    """The one that the Report tab would issue, if it is the tab that asks."""
    return draft.as_read(request.GET.get("digest", "")) or draft.frozen()


@require_POST
def issue(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user), pk=pk)
    shown = at_snapshot(site) or site
    result = site_result(shown, request.POST.get("campaign", ""))
    current = SiteDraft(shown, result) if result else None
    if issued := issue_or_explain(request, SiteIssueForm(request.POST), current, partial(issue_report, site=site)):
        return redirect(issued)
    return redirect(reverse("site_reports", args=[pk], query={"campaign": request.POST.get("campaign", "")}))


def report(request: SignedInRequest, pk: UUID) -> HttpResponse:
    report = get_object_or_404(Report.objects.visible_to(request.user).defer("pdf", "word"), pk=pk)
    site = site_to_show(report.site) if report.site else None
    results = site_results(site) if site else []
    path = report.share_token and reverse("shared_report", args=[report.share_token])
    link = path and shared_link(request, path)
    clips = issued_clips(report)
    return page(
        request,
        "assessment/reports/report.html",
        report,
        report=report,
        state=state_of(report, seen=site),
        latest=next(iter(results), None),
        successor=next((each for each in results if site and report_in_force(site, each) == report), None),
        link=link or (path and request.build_absolute_uri(path)),
        local=not link,
        clips=clips,
        audible=sum(bool(address) for _, address in clips),
    )


def withdraw(request: SignedInRequest, pk: UUID) -> HttpResponse:
    report = get_object_or_404(Report.objects.editable_by(request.user).without_contents(), pk=pk)

    def save(reason: str) -> HttpResponse:
        withdraw_report(report=report, reason=reason, by=request.user)
        return redirect(report)

    intro = (
        "The report’s page and its shared link will say that it is withdrawn, and why. It keeps its number and its "
        f"PDF. {'Its sound clips will no longer play. ' * bool(report.clips)}This cannot be undone, but you can issue "
        "a new report."
    )
    form, title = WithdrawalForm(**submitted(request)), f"Withdraw {str(report).lower()}"
    return form_page(request, form, save, report, title=title, intro=intro, submit="Withdraw the report")


def report_file(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    return issued_pdf(get_object_or_404(Report.objects.visible_to(request.user), pk=pk))


def report_word(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    report = get_object_or_404(Report.objects.visible_to(request.user).without_contents(), pk=pk)
    if not report.has_memo:
        raise Http404
    return issued_word(report)


def all_reports(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    shown = Paginator(jurisdiction.reports.without_contents().select_related("site", "study"), 50).get_page(
        request.GET.get("page")
    )
    job = check_reports_soon(jurisdiction, listed := list(shown))
    reports = [(each, "" if job and each.is_in_force else each.state) for each in listed]
    return page(request, "assessment/reports/reports.html", jurisdiction, reports=reports, shown=shown, job=job)
