"""A site's result for the terminal."""

from collections.abc import Iterator
from textwrap import fill

from assessment.display.panel import Panel
from assessment.display.terminal import PLAIN, WIDTH, table_text
from assessment.epa.answers import answers
from assessment.reports.overview import Banner, Overview
from assessment.results.phrases import setting
from assessment.results.result import Result


def result_text(result: Result) -> str:
    banner, overview = Banner.of(result), Overview.of(result)
    paragraphs = [
        f"{result.site}\n{'; '.join(setting(result))}",
        fill(banner.answer, WIDTH),
        fill(banner.verdict and f"By the EPA method: {banner.verdict}", WIDTH),
        *(text for panel in overview.panels for text in _paragraphs(panel)),
        *(fill(f"{each.question} {each.short} {each.text}", WIDTH) for each in answers(result.assessment)),
        *map(table_text, overview.epa.more_tables),
    ]
    return "\n\n".join(filter(None, paragraphs)).translate(PLAIN)


def _paragraphs(panel: Panel) -> Iterator[str]:
    figures = [
        f"{each.label}: {each.value} {each.unit}".strip() + f" ({each.note})" * bool(each.note)
        for each in panel.figures
    ]
    lines = [panel.title, panel.answer, *figures, *(note.text for note in panel.notes)]
    yield "\n".join(fill(line, WIDTH) for line in lines if line)
    if panel.table:
        yield table_text(panel.table)
