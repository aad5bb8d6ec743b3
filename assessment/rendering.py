"""Charts and PDFs of stored results. Each chart is drawn once per version of its data."""

import hashlib
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from django.core.cache import cache

from assessment.charts.listing import Chart
from assessment.reports.assessment_report import Issue, full_report, summary_page
from assessment.reports.typesetting import first_page_png, to_pdf
from assessment.result import Result
from surveys.models import Photo

Drawing = TypeVar("Drawing", str, bytes)


def cached(make: Callable[[], Drawing], *inputs: object) -> Drawing:
    """`inputs` must be everything that the drawing depends on."""
    return cast(Drawing, cache.get_or_set(f"drawing:{hashlib.sha256(ascii(inputs).encode()).hexdigest()}", make))


def chart_svg(result: Result, group: str, chart: Chart) -> str:
    return cached(chart.svg, result.digest, result.units, group, chart.key)


def report_pdf(result: Result, issue: Issue | None = None) -> bytes:
    photos = Photo.objects.filter(pk__in=[key for _, key in result.photos])
    jpegs = {str(photo.pk): bytes(photo.jpeg) for photo in photos}
    return to_pdf(full_report(result, issue, photos=jpegs, svg_of=partial(chart_svg, result)))


def draft_cover_png(result: Result) -> bytes:
    return cached(lambda: first_page_png(summary_page(result)), result.digest, result.units, result.jurisdiction)
