"""What a log's samples come to, on the preview of its file."""

from base64 import b64encode
from typing import Any

from django import template

from assessment.display.street_phrases import end_sentence
from assessment.logs import wording as words
from assessment.logs.sections import history_chart
from assessment.results.log_analysis import Analysis
from surveys.readers import LogFile

register = template.Library()


@register.inclusion_tag("assessment/logs/_preview.html", takes_context=True)
def log_preview(context: template.Context, file: LogFile, tones: int = 0) -> dict[str, Any]:
    log = Analysis.of_file(file, context["jurisdiction"].units)
    chart = history_chart(log)
    # At an address of its own, the picture would have the whole file read again.
    source = f"data:image/svg+xml;base64,{b64encode(chart.svg().encode()).decode()}"
    return {
        "extent": end_sentence(f"It has {words.extent(log)}"),
        "headline": words.headline(log),
        "cautions": words.level_cautions(log, tones=tones) + words.peak_cautions(log),
        "numbers": words.history_table(log),
        "sketch": {"source": source, "size": chart.size_px},
    }
