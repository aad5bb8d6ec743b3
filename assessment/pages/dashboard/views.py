"""A jurisdiction's sites: the list, the map and the priorities."""

import json
from collections.abc import Sequence
from operator import attrgetter
from urllib.parse import urlsplit

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from assessment.display.chart_views import charts_of, requested_chart
from assessment.methods.street.standing import Standing
from assessment.models import Report, Summary
from assessment.pages.dashboard.forms import SiteFilter
from assessment.pages.dashboard.geojson import feature_collection
from assessment.reports.town.entries import Entry
from assessment.reports.town.epa_sections import band_chart, gain_section
from assessment.reports.town.patrol import needs_section, patrol_answer, patrol_section
from assessment.reports.town.ranking import Ranking
from assessment.reports.updating import check_reports_soon, update_summaries_soon
from assessment.results import summaries
from assessment.results.stored import baseline_in_use, baselines_of
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.downloads import download, file_name
from surveys.common.pages import page
from surveys.models import Site, catalogue_of
from surveys.vocabulary.units import Units

SITES_PER_PAGE = 25
# What each kind of pin means, and the figure that static/js/map.js gives its area by.
PINS = {
    Standing.RATE: ("Larger symbols mean more loud vehicles an hour. The largest is {largest}.", "peak_per_hour"),
    Standing.SHARE: (
        "No hourly rate. Larger symbols mean a larger share of loud vehicles. The largest is {largest}.",
        "loud_per_1000",
    ),
    Standing.COUNT: ("Loud vehicles, with no hourly rate.", ""),
    Standing.NONE_LOUD: ("No vehicle was loud.", ""),
    Standing.UNFIT: ("Unsuitable readings.", ""),
    Standing.NO_DATA: ("No vehicles yet.", ""),
}


def dashboard(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    status = update_summaries_soon(jurisdiction)
    form, found, ranking = _filtered(request, jurisdiction)
    if not (found or jurisdiction.sites.exists()):
        return page(request, "assessment/pages/no_sites.html", jurisdiction)
    baseline = baseline_in_use(jurisdiction)
    chart = band_chart([each for each in found if each.finding], baselines_of(baseline))
    if drawn := requested_chart(request, [chart] if chart else [], jurisdiction):
        return drawn
    shown = Paginator(found, SITES_PER_PAGE).get_page(request.GET.get("page"))
    in_force = list(jurisdiction.reports.in_force().without_contents().filter(site__in=[each.site for each in shown]))
    lagging = {site.pk for site in status.lagging}  # the job that updates them checks their reports too
    checking = status.job or check_reports_soon(
        jurisdiction, [each for each in in_force if each.site_id not in lagging]
    )
    waiting = summaries.stale_sites(jurisdiction, [each.site.pk for each in shown]) if status.job else []
    placed, units = [each for each in found if each.site.latitude is not None], jurisdiction.units
    response = page(
        request,
        "assessment/pages/dashboard.html",
        jurisdiction,
        form=form,
        shown=shown,
        patrol=patrol_answer(ranking, jurisdiction),
        rows=[(each, ranking.entry(each, units), _latest_report(each, in_force)) for each in shown],
        updating=status,
        checking=checking,
        waiting=waiting,
        baseline=baseline,
        chart=chart,
        placed=len(placed),
        legend=_legend(placed, units),
    )
    if jurisdiction.tile_url:
        scheme, host, *_ = urlsplit(jurisdiction.tile_url.replace("{s}", "*"))
        response.image_source = f"{scheme}://{host}"  # type: ignore[attr-defined]  # for config.headers
    return response


def geojson(request: SignedInRequest, slug: str) -> HttpResponseBase:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    if "map" not in request.GET:  # the dashboard's own map is to agree with its table
        summaries.refresh(jurisdiction)
    _, found, ranking = _filtered(request, jurisdiction)
    content = json.dumps(feature_collection(found, ranking, jurisdiction.units)).encode()
    return download(content, file_name(jurisdiction, "sites", ending="geojson"), "application/geo+json")


def priorities(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    status, sections = update_summaries_soon(jurisdiction), []
    if not status.job:
        ranking = Ranking(summaries.active_summaries(jurisdiction, with_week_hours=True))
        patrol = patrol_section(ranking, jurisdiction, catalogue_of(jurisdiction))
        sections = [patrol, gain_section(ranking), needs_section(ranking, jurisdiction.units)]
    return requested_chart(request, charts_of(sections), jurisdiction) or page(
        request, "assessment/pages/priorities.html", jurisdiction, sections=sections, updating=status
    )


def _filtered(request: SignedInRequest, jurisdiction: Jurisdiction) -> tuple[SiteFilter, list[Summary], Ranking]:
    """The ranking is of all the active sites, whatever the filter."""
    form = SiteFilter(request.GET)
    found = form.summaries(Site.objects.filter(jurisdiction=jurisdiction))
    ranking = Ranking(summaries.active_summaries(jurisdiction) if form.narrows else found)
    return form, form.in_order(found, ranking), ranking


def _legend(placed: Sequence[Summary], units: Units) -> list[tuple[str, str]]:
    """Each kind of pin that is on the map, and what it means."""
    legend = []
    for standing, (meaning, size) in PINS.items():
        if own := [each for each in placed if each.standing == standing]:
            largest = Entry(max(own, key=attrgetter(size)), units).figure if size else ""
            legend.append((standing.name.lower(), meaning.format(largest=largest)))
    return legend


def _latest_report(summary: Summary, in_force: Sequence[Report]) -> Report | None:
    """The site's report on its latest campaign, or on one that has since been renamed."""
    own = [report for report in in_force if report.site_id == summary.site.pk]
    current = [report for report in own if report.campaign == summary.campaign]
    renamed = [report for report in own if report.campaign not in summary.campaigns]
    return next(iter(current + renamed), None)
