"""A topic's page, and choosing the topics for a report."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment.display.chart_views import charts_of, requested_chart
from assessment.display.topic import query_of, sent
from assessment.epa.planning.forms import PlanTool
from assessment.remedies.patrols import TownPatrols
from assessment.reports.actions import set_part
from assessment.reports.site_topics import TOPICS
from assessment.reports.updating import shows_site, site_to_show, update_summaries_soon
from assessment.results.campaigns import topic_settings
from assessment.results.lookup import requested_result
from assessment.results.site_topic import SiteTopic
from assessment.results.stored import site_results
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.pages import page
from surveys.models import Site

# The topics that have a tab of the site. The rest are reached from a panel of the result.
TABS = {"What to do": ("options", "limit", "remedies"), "Did it work": ("change",)}


@shows_site
def topic(request: SignedInRequest, site: Site, key: str) -> HttpResponse:
    tab = next((name for name, keys in TABS.items() if key in keys), "Result")
    if not site_results(site):
        return page(request, "assessment/pages/site_without_data.html", site, site=site, current_tab=tab)
    form = _topic(request, site, key)
    sections = [] if form.errors else form.shown()
    reported = TOPICS[key](site=form.site, result=form.result, saved=form.saved)
    return requested_chart(request, charts_of(sections), site) or page(
        request,
        "assessment/pages/topic.html",
        form.site,
        site=form.site,
        result=form.result,
        campaigns=[each.campaign for each in site_results(form.site)],
        current_tab=tab,
        topics=[TOPICS[each] for each in TABS.get(tab, ())],
        form=form,
        sections=sections,
        settings_under=sections[form.settings_under] if sections and form.fields else None,
        always=form.always_reported(form.result),
        part=key in form.saved,
        other_settings=not form.errors and form.settings != reported.settings,
    )


@require_POST
def report_part(request: SignedInRequest, pk: UUID, key: str) -> HttpResponse:
    """Takes the settings in its query string, as the topic's page does."""
    form = _topic(request, site_to_show(get_object_or_404(Site.objects.editable_by(request.user), pk=pk)), key)
    removing = "remove" in request.POST
    if form.errors and not removing:
        messages.error(request, "The report is unchanged, because those settings contain an error.")
    else:
        set_part(site=form.site, result=form.result, topic=key, settings=None if removing else form.settings_to_keep)
    route, args = ("site_reports", [str(pk)]) if "from_report" in request.POST else ("topic", [str(pk), key])
    return redirect(reverse(route, args=args, query=query_of(request)))


def plan(request: SignedInRequest, slug: str) -> HttpResponse:
    """The planner, before there is any data."""
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    form = PlanTool(sent(request), jurisdiction=jurisdiction)
    return page(
        request, "assessment/epa/plan.html", jurisdiction, form=form, sections=[] if form.errors else form.shown()
    )


def patrols(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    status, form = update_summaries_soon(jurisdiction), TownPatrols(sent(request), jurisdiction=jurisdiction)
    sections = [] if form.errors or status.job else form.build()
    return page(
        request,
        "assessment/remedies/patrols.html",
        jurisdiction,
        form=form,
        sections=sections,
        settings_under=sections[0] if sections else None,
        updating=status,
    )


def _topic(request: SignedInRequest, site: Site, key: str) -> SiteTopic:
    if key not in TOPICS:
        raise Http404
    result = requested_result(request, site)
    return TOPICS[key](sent(request), site=site, result=result, saved=topic_settings(site, result), on_page=True)
