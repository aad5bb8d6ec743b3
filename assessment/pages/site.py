"""A site's result, with its charts and downloads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.http import HttpResponse
from django.template.loader import render_to_string

from assessment.display.chart_views import requested_chart
from assessment.display.phrases import group_name
from assessment.display.section import Section
from assessment.epa import explanations, tables
from assessment.epa.answers import Answer, answers
from assessment.epa.caveats import ROUGH, lasting_caveats, missing_details
from assessment.epa.charts.listing import group_charts
from assessment.epa.panel import baseline_would_help
from assessment.evaluation.topics import current_lead
from assessment.methods.street.sources import SourceKind
from assessment.recordings.sections import recording_sections
from assessment.reports.overview import Banner, Overview
from assessment.reports.site_draft import report_in_force
from assessment.reports.site_topics import TOPICS
from assessment.reports.states import state_of
from assessment.reports.updating import shows_site
from assessment.reports.yardsticks import current_yardsticks
from assessment.results.phrases import setting
from assessment.results.result import Result
from assessment.results.stored import baselines_of, site_results
from assessment.street.explanation import street_method
from surveys.accounts.access import SignedInRequest
from surveys.common.caching import cached
from surveys.common.pages import page
from surveys.models import Site

TABLES = "assessment/display/_tables.html"
EPA = "epa"  # in place of a local baseline's key


@shows_site
def site(request: SignedInRequest, site: Site) -> HttpResponse:
    results = site_results(site)
    if not results:
        return page(request, "assessment/pages/site_without_data.html", site, site=site)
    result = next((each for each in results if each.campaign == request.GET.get("campaign")), results[0])
    local = {str(each.pk): each for each in site.jurisdiction.baselines.defer("summaries")}
    in_use = next((key for key, each in local.items() if each.in_use), EPA)
    baseline = request.GET.get("baseline", in_use)
    yardstick_result = result  # a preview of another baseline must not enter their cache
    if previewing := baseline != in_use and baseline in (EPA, *local):
        result = result.against(baselines_of(local.get(baseline), judging=site))
    version = (site.data_version, site.jurisdiction.cache_key)
    words = Words.of(result) if previewing else cached(lambda: Words.of(result), "page", result.source, version=version)
    assessment = result.assessment
    group = assessment.groups.get(request.GET.get("group", ""), assessment.lead)
    charts = group_charts(group, result.units)
    if chart := requested_chart(request, [*words.overview.charts, *charts], site):
        return chart
    yardsticks, report = current_yardsticks(site, yardstick_result), report_in_force(site, result)
    lead = current_lead(site, yardstick_result)
    return page(
        request,
        "assessment/pages/site.html",
        site,
        site=site,
        result=result,
        campaigns=[each.campaign for each in results],
        report=report,
        outdated=report and state_of(report, seen=site) == "outdated",
        baselines={EPA: "The EPA’s sites", **local},
        baseline=baseline if previewing else in_use,
        previewing=previewing,
        yardsticks=[(each, each.brief or TOPICS[each.key].without_brief(result)) for each in yardsticks],
        banner=Banner.of(result, yardsticks, lead),
        lead=lead,
        has_log=SourceKind.LOG in result.street.source_kinds,
        groups={code: group_name(code, assessment.catalogue) for code in assessment.groups},
        group=group,
        group_size=tables.group_size(group),
        charts=[each for each in charts if each.key != "dm-band" or group is not assessment.lead],
        **vars(words),
    )


@dataclass(frozen=True, kw_only=True)
class Words:
    """All that the page says from the result alone."""

    overview: Overview
    setting: Sequence[str]
    answers: Sequence[Answer]
    missing: str
    keep_in_mind: Sequence[str]
    baseline_would_help: bool
    tables: Mapping[str, str]  # the HTML in each fold. Rendering it would take most of the page's time
    method: Sequence[str]
    recording_sections: Sequence[Section]

    @classmethod
    def of(cls, result: Result) -> "Words":
        assessment, overview = result.assessment, Overview.of(result)
        folded = {
            "who": overview.who.more_tables,
            "when": overview.when.more_tables,
            "epa": overview.epa.more_tables,
            "surveys": [*filter(None, [tables.exclusions_table(result)]), *tables.survey_tables(result)],
        }
        return cls(
            overview=overview,
            setting=setting(result),
            answers=answers(assessment),
            missing=missing_details(result),
            keep_in_mind=[
                *(note.text for note in overview.epa.more_notes if note.text != ROUGH),  # "How sure" has it
                *lasting_caveats(assessment.baselines),
            ],
            baseline_would_help=baseline_would_help(assessment),
            tables={name: render_to_string(TABLES, {"tables": each}) for name, each in folded.items()},
            method=[
                *street_method(result.units),
                *explanations.method(result.units, assessment.baselines, estimated=assessment.overall.is_estimated),
            ],
            recording_sections=recording_sections(result.recordings),
        )
