"""A site's report: the memo for a council member, then the evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from assessment.display.blocks import Document
from assessment.display.charts.chart import Chart
from assessment.display.phrases import group_name
from assessment.display.section import Section
from assessment.epa import explanations, tables
from assessment.epa.answers import answers
from assessment.epa.caveats import missing_details
from assessment.epa.charts.listing import group_charts
from assessment.recordings.sections import recording_sections
from assessment.reports.memo import LoadPhoto, MemoContent, add_second_page, stored_picture
from assessment.reports.overview import Overview, Yardstick
from assessment.reports.summary_page import CAVEATS_HEADING, EPA_HEADING, summary_page
from assessment.results.change_phrases import Lead
from assessment.results.result import SITE_PHOTO, Result
from assessment.street.explanation import street_method


def full_report(
    result: Result,
    *,
    yardsticks: Sequence[Yardstick] = (),
    lead: Lead | None = None,
    change_chart: Chart | None = None,
    memo: MemoContent | None = None,
    load_photo: LoadPhoto | None = None,
    parts: Mapping[str, Sequence[Section]] | None = None,
) -> Document:
    """`parts` are the sections of each further topic, by its name. Without a `memo`, it opens with one page."""
    overview = Overview.of(result)
    document, caveats = summary_page(result, overview, yardsticks, lead, change_chart, memo)
    if memo:
        add_second_page(document, memo, result.site)
    for name, sections in (parts or {}).items():
        document.heading(name)
        for section in sections:
            document.section(section, level=2)
    if street_tables := [table for panel in overview.street_panels for table in panel.more_tables]:
        document.heading("Who and when, in detail")
        for table in street_tables:
            document.table(table)
    _add_assessment(document, result, overview, caveats[EPA_HEADING])
    if overview.epa.more_tables:
        document.heading("The numbers")
        for table in overview.epa.more_tables:
            document.table(table)
    _add_details(document, result)
    if result.recordings:
        document.heading("Recordings and listening")
        for section in recording_sections(result.recordings):
            document.section(section, level=2)
    if load_photo:
        _add_photos(document, [each for each in result.photos if not (memo and each[0] == SITE_PHOTO)], load_photo)
    document.heading(CAVEATS_HEADING)
    if exclusions := tables.exclusions_table(result):
        document.table(exclusions)
    else:
        document.paragraphs("No vehicle was excluded, and no survey was left out.")
    document.add("list", items=caveats[CAVEATS_HEADING])
    document.heading("Method")
    of_epa = explanations.method(result.units, result.baselines, estimated=result.assessment.overall.is_estimated)
    document.paragraphs(*street_method(result.units), *of_epa)
    if (baseline := result.assessment.lead.baseline) and baseline.name:
        document.table(tables.baseline_table(baseline, result.assessment.catalogue))
    document.terms()
    document.provenance()
    return document


def _add_assessment(document: Document, result: Result, overview: Overview, caveats: list[str]) -> None:
    """Its answers, then the charts of the lead group and of each other group that has a point on the bands."""
    assessment = result.assessment
    document.heading(EPA_HEADING)
    document.paragraphs(overview.epa.answer, keep_with_next=True)
    document.add("figures", items=[asdict(figure) for figure in overview.epa.figures])
    for answer in answers(assessment):
        document.heading(answer.question, 2)
        document.paragraphs(f"{answer.short} {answer.text}")
    document.add("cautions", items=caveats)
    for group in [assessment.lead, *(each for each in assessment.others if each.dm_placement and each.ranks)]:
        charts = [each for each in group_charts(group, result.units) if each.key != "ranks" or group is assessment.lead]
        if group is assessment.lead and overview.epa.chart and "dm-band" not in {chart.key for chart in charts}:
            charts.insert(0, overview.epa.chart)
        if group.n:
            document.heading(f"Charts: {group_name(group.code, assessment.catalogue)}")
            document.paragraphs(tables.group_size(group), keep_with_next=True)
        document.charts(charts)


def _add_details(document: Document, result: Result) -> None:
    document.heading("Site and meter")
    document.paragraphs(missing_details(result), keep_with_next=True)
    document.table(tables.site_table(result), widths=[3, 7])
    for sample in result.all_samples:
        document.table(tables.survey_table(result, sample), widths=[3, 3.6, 2.4, 1], whole=True)
        if sessions := tables.sessions_table(result, sample):
            document.table(sessions, widths=[2.4, 1.6, 2, 2, 2])


def _add_photos(document: Document, photos: Sequence[tuple[str, str]], load_photo: LoadPhoto) -> None:
    if pictures := [
        document.picture(stored_picture(load_photo, caption, key), "jpg", title=caption, alt=f"Photo: {caption}")
        for caption, key in photos
    ]:
        document.add("pictures", items=pictures)
