from functools import partial

from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from assessment import summaries
from assessment.charts import bands
from assessment.charts.style import render_svg
from assessment.forms import SiteFilter
from assessment.models import Report
from assessment.published import epa
from assessment.rendering import cached
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.accounts.pages import page
from surveys.categories import LARGE_CARS
from surveys.models import Site
from surveys.models.sites import SiteQuerySet

SITES_PER_PAGE = 25


def dashboard(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction, form, sites = _filtered_sites(request, slug)
    standing = Prefetch("reports", Report.objects.standing().listed(), to_attr="standing_reports")
    listed = Paginator(sites.select_related("summary").prefetch_related(standing), SITES_PER_PAGE)
    shown = listed.get_page(request.GET.get("page"))
    return page(
        request,
        "assessment/dashboard.html",
        jurisdiction,
        form=form,
        sites=shown,
        rows=[(site, site.summary, _latest_report(site)) for site in shown],
        has_sites=bool(listed.count) or jurisdiction.sites.exists(),
        plotted=_plotted(sites).count(),
    )


def dashboard_chart(request: SignedInRequest, slug: str) -> HttpResponse:
    _, _, sites = _filtered_sites(request, slug)
    columns = ("code", "summary__l50_non_dba", "summary__dm_minus_non_db", "summary__indicative")
    points = [bands.Point(*row) for row in _plotted(sites).order_by("code").values_list(*columns)]
    draw = partial(
        bands.draw,
        baseline=epa.baselines()[LARGE_CARS],
        kind=bands.DM,
        points=points,
        name_baseline_sites=False,
    )
    return HttpResponse(cached(partial(render_svg, draw), points), content_type="image/svg+xml")


def _filtered_sites(request: SignedInRequest, slug: str) -> tuple[Jurisdiction, SiteFilter, SiteQuerySet]:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    summaries.refresh(jurisdiction)
    form = SiteFilter(request.GET)
    # A site added since the refresh has no summary yet, and waits for the next visit.
    return (
        jurisdiction,
        form,
        form.apply(Site.objects.filter(jurisdiction=jurisdiction, summary__isnull=False)),
    )


def _plotted(sites: SiteQuerySet) -> SiteQuerySet:
    return sites.filter(summary__dm_minus_non_db__isnull=False)


def _latest_report(site: Site) -> tuple[Report, str] | None:
    """The report that stands for the site's latest campaign, and its state."""
    reports: list[Report] = site.standing_reports  # type: ignore[attr-defined]
    report = next((report for report in reports if report.campaign == site.summary.campaign), None)
    return (report, report.state(site.summary.digests)) if report else None
