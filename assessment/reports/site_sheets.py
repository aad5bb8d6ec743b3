"""A site's result as a workbook. The cells hold unrounded numbers."""

from collections.abc import Iterator

from assessment.display.panel import Panel
from assessment.display.table import Number, Row, Table, table_sheet
from assessment.epa.answers import answers
from assessment.epa.caveats import lasting_caveats, missing_details
from assessment.epa.findings import written_finding
from assessment.epa.sheets import survey_sheets
from assessment.methods.street.answer import Street
from assessment.recordings.sections import recording_sections
from assessment.reports.overview import Banner, Overview
from assessment.results.phrases import setting
from assessment.results.result import Result
from surveys.common.spreadsheets import Sheet


def result_sheets(result: Result) -> list[Sheet]:
    assessment, overview = result.assessment, Overview.of(result)
    tables = [table for panel in overview.panels for table in (panel.table, *panel.more_tables) if table]
    listening = recording_sections(result.recordings)
    tables += [table for section in listening for table in section.tables]
    summary = [
        ("Site", f"{result.site} ({' · '.join(setting(result))})"),
        ("Campaign", result.campaign),
        ("The street", Banner.of(result).answer),
        *(row for panel in overview.street_panels for row in _summary_rows(panel)),
        ("Finding", written_finding(assessment)),
        *_summary_rows(overview.epa),
        *((answer.question, f"{answer.short} {answer.text}") for answer in answers(assessment)),
        *((each.question, " ".join([each.answer, *each.paragraphs, *each.cautions])) for each in listening),
        *(("Caveat", text) for text in (missing_details(result), *lasting_caveats(assessment.baselines)) if text),
        *((table.title, table.note) for table in tables if table.note),
    ]
    return [
        Sheet("Summary", ["Item", "Detail"], summary, widths=[40, 110]),
        *map(table_sheet, [_street_table(result.street), *tables]),
        *survey_sheets(result),
    ]


def _summary_rows(panel: Panel) -> Iterator[tuple[str, str]]:
    yield panel.title, panel.answer
    yield from (("Caveat", note.text) for note in (*panel.notes, *panel.more_notes))


def _street_table(street: Street) -> Table:
    rate, share = street.per_hour, street.per_vehicle
    rows: list[Row] = [
        ["Loud level, dB", Number(street.loud_dba)],
        ["Loud", Number(street.n_loud if street.can_count else None, 0)],
        ["Loudest, dB", Number(street.loudest_dba)],
        ["Hours watched", Number(street.hours_watched)],
        ["Loud an hour", Number(rate.value, interval=rate.interval) if rate else Number(None)],
        [
            "Loud per 1,000 vehicles",
            Number(1000 * share.value, interval=share.share_interval.times(1000)) if share else Number(None),
        ],
    ]
    return Table("How bad", ["Figure", "Value"], rows)
