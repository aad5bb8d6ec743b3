"""A page's charts are served at its own address, with `chart=KEY` added, so they share its access and its query."""

from collections.abc import Iterable, Sequence

from django.http import Http404, HttpRequest, HttpResponse

from assessment.charts.chart import Chart
from assessment.sections.section import Section


def requested_chart(request: HttpRequest, charts: Iterable[Chart]) -> HttpResponse | None:
    """None if the request is for the page itself."""
    if "chart" not in request.GET:
        return None
    for chart in charts:
        if chart.key == request.GET["chart"]:
            return HttpResponse(chart.svg(), content_type="image/svg+xml")
    raise Http404


def charts_of(sections: Sequence[Section]) -> list[Chart]:
    return [chart for section in sections for chart in section.charts]
