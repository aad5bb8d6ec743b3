"""A result as spreadsheet sheets. The cells hold unrounded numbers."""

from assessment.as_json import result_json
from assessment.result import Result
from assessment.wording import tables
from assessment.wording.answers import answers
from assessment.wording.caveats import STANDING, caveats, missing_details
from assessment.wording.findings import headline, standfirst
from assessment.wording.phrases import setting
from assessment.wording.tables import Number, Table
from surveys.spreadsheets import Cell, Sheet


def groups_sheet(result: Result) -> Sheet:
    """One row per group, under the same names as the JSON."""
    groups = result_json(result)["groups"]
    headings = ["site", "campaign", "group", *next(iter(groups.values()))]
    rows = [
        [
            result.site,
            result.campaign,
            code,
            *(str(v).lower() if isinstance(v, bool) else v for v in values.values()),
        ]
        for code, values in groups.items()
    ]
    return Sheet("Results", headings, rows)


def result_sheets(result: Result) -> list[Sheet]:
    assessment = result.assessment
    summary = [
        ("Site", f"{result.site} ({' · '.join(setting(result))})"),
        ("Campaign", result.campaign),
        ("Finding", f"{headline(assessment)}. {standfirst(assessment)}"),
        *((answer.question, f"{answer.short} {answer.text}") for answer in answers(assessment)),
        *(("Caveat", text) for text in (*caveats(result), missing_details(result), *STANDING) if text),
        *((table.title, table.note) for table in tables.number_tables(result) if table.note),
    ]
    surveys = [
        [sample.name, *_cells(row)] for sample in result.samples for row in tables.survey_table(result, sample).rows
    ]
    return [
        Sheet("Summary", ["Item", "Detail"], summary, widths=[40, 110]),
        *map(_table_sheet, tables.number_tables(result)),
        Sheet(
            "Surveys",
            ["Survey", "Item", "Recorded", "Protocol", "Check"],
            surveys,
            widths=[12, 32, 40, 24, 12],
        ),
    ]


def _table_sheet(table: Table) -> Sheet:
    widths = [14 if numeric else 36 for numeric in table.numeric]
    return Sheet(table.title, table.headings, [_cells(row) for row in table.rows], widths, number_format="0.0")


def _cells(row: tables.Row) -> list[Cell]:
    return [cell.value if isinstance(cell, Number) else cell for cell in row]
