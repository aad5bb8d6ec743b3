"""Measurements as a sheet that reads back in, and the templates to fill."""

from collections.abc import Iterator, Sequence
from typing import Any

from surveys.categories import UNCLASSIFIED, Catalogue, Exhaust
from surveys.models import Passby, Survey, Tally
from surveys.spreadsheets import Cell, Sheet

PASSBY_FIELDS = [
    "time",
    "category",
    "exhaust",
    "visibly",
    "lmax_dba",
    "speed_mph",
    "notes",
    "exclusion_reason",
]
TALLY_FIELDS = ["category", "exhaust", "level_from_dba", "level_to_dba", "count", "exclusion_reason"]
HEADINGS = [*PASSBY_FIELDS[:5], *TALLY_FIELDS[2:5], *PASSBY_FIELDS[5:], "survey", "distance_ft"]

TEMPLATES = {
    "passbys": Sheet("Passbys", ["time", "category", "exhaust", "lmax_dba", "notes"], [], widths=[20, 24, 14, 12, 40]),
    "tally": Sheet("Tally", TALLY_FIELDS[:5], [], widths=[24, 14]),
}


def measurements(surveys: Sequence[Survey]) -> Sheet:
    """Levels as measured, with excluded rows and their reasons."""
    return Sheet("Measurements", HEADINGS, _rows(surveys), widths=[27, 13, 13])


def _rows(surveys: Sequence[Survey]) -> Iterator[list[Cell]]:
    for survey in surveys:
        zone = survey.jurisdiction.zone
        for model, fields in ((Passby, PASSBY_FIELDS), (Tally, TALLY_FIELDS)):
            stored = model.objects.of(survey).recorded().order_by("pk")
            for *values, distance_ft in stored.values_list(*fields, "microphone__distance_ft").iterator():
                row: dict[str, Any] = dict(
                    zip(fields, values, strict=True), survey=survey.number, distance_ft=distance_ft
                )
                row["visibly"] = "yes" if row.get("visibly") else None
                if row.get("time"):
                    row["time"] = row["time"].astimezone(zone).isoformat(sep=" ")
                yield [row.get(heading) for heading in HEADINGS]


def template(kind: str, catalogue: Catalogue) -> list[Sheet]:
    """Headings only, so that no made-up vehicle can be left in by mistake. A workbook adds the help."""
    help_by_column = {
        "time": "Optional. For example 2026-10-14 07:00:14.",
        "category": "A name or a code: "
        + "; ".join(f"{each.name} ({each.code})" for each in catalogue if each.code != UNCLASSIFIED),
        "exhaust": f"Judged by ear: {', '.join(Exhaust)}. Defective includes modified.",
        "lmax_dba": "The vehicle’s maximum A-weighted level, such as 67.4. Empty for a vehicle you missed.",
        "notes": "Optional.",
        "level_from_dba": "The lowest reading in the interval, such as 64.0.",
        "level_to_dba": "The highest reading in the interval, such as 64.4.",
        "count": "How many vehicles of this category and exhaust fell in the interval.",
    }
    sheet = TEMPLATES[kind]
    notes = [[heading, help_by_column[heading]] for heading in sheet.headings]
    return [sheet, Sheet("How to fill it in", ["Column", "What goes in it"], notes, widths=[18, 90])]
