"""A report's first page, which a council member may read alone: the complaint, the finding and the recommendation."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from assessment.display.blocks import DRAFT_STAMP, Block, Document
from assessment.display.charts.chart import Chart
from assessment.display.panel import Panel
from assessment.epa.caveats import lasting_caveats
from assessment.reports.memo import MemoContent
from assessment.reports.overview import Banner, Overview, Yardstick
from assessment.results.change_phrases import Lead
from assessment.results.phrases import setting
from assessment.results.result import Result
from surveys.vocabulary.details import count_of

CAVEATS_HEADING, EPA_HEADING = "Exclusions and caveats", "The EPA assessment, in detail"
# It must stay on one page, so a panel takes its further caveats, the gravest first, up to this many characters.
CAVEAT_CHARACTERS = 260


def summary_page(
    result: Result,
    overview: Overview,
    yardsticks: Sequence[Yardstick],
    lead: Lead | None = None,
    change_chart: Chart | None = None,
    memo: MemoContent | None = None,
) -> tuple[Document, dict[str, list[str]]]:
    """The page, and the caveats that it leaves for each later heading. Without a verdict, all of the EPA's wait."""
    banner, lasting = Banner.of(result, yardsticks, lead), lasting_caveats(result.assessment.baselines)
    document = Document.of_report(f"Vehicle noise assessment: {result.site}", result.jurisdiction, result.units)
    on_levels, later_on_levels = _split_caveats(overview.how_bad, CAVEAT_CHARACTERS, CAVEATS_HEADING)
    epa = replace(overview.epa, more_notes=[*overview.epa.notes, *overview.epa.more_notes])
    on_verdict, later_on_verdict = _split_caveats(epa, CAVEAT_CHARACTERS * bool(banner.verdict), EPA_HEADING)

    def block(panel: Panel, notes: Sequence[str] = (), *, with_chart: bool = True) -> Block:
        table = panel.table and [[str(cell) for cell in row] for row in (panel.table.headings, *panel.table.rows)]
        return {
            "title": panel.title,
            "answer": panel.answer,
            "figures": [asdict(figure) for figure in panel.figures],
            "table": table or [],
            "picture": document.chart(panel.chart) if panel.chart and with_chart else None,
            "notes": [*(note.text for note in panel.notes), *notes],
        }

    logo = memo and memo.logo and document.picture(memo.logo, "jpg", title="Logo", alt=f"Logo of {result.jurisdiction}")
    document.add(
        "summary",
        logo=logo,
        kicker=" · ".join(
            filter(None, [result.jurisdiction, "Memo on vehicle noise" if memo else "Vehicle noise assessment"])
        ),
        title=result.site,
        subtitle=" · ".join(setting(result)),
        stamp=[DRAFT_STAMP],
        # Even with no complaint this is a line of the contents, so adding one is a change.
        words={"title": "The complaint", "text": memo.complaint} if memo else None,
        headline=banner.headline,
        standfirst=banner.standfirst,
        picture=change_chart and document.chart(change_chart),
        verdict=[["By the EPA method:", banner.verdict]] * bool(banner.verdict),
        recommendation={"title": "Recommendation", "text": memo.recommendation} if memo else None,
        notes=["About the EPA method’s finding:", *on_verdict, *lasting] * bool(banner.verdict),
        yardsticks=[[each.name, each.brief] for each in yardsticks if each.brief],
        parts=[
            block(overview.how_bad, on_levels, with_chart=change_chart is None),
            block(overview.who),
            block(overview.when),
        ],
    )
    return document, {
        CAVEATS_HEADING: [*later_on_levels, *(note.text for note in overview.when.more_notes)],
        EPA_HEADING: later_on_verdict + lasting * (not banner.verdict),
    }


def _split_caveats(panel: Panel, characters: int, heading: str) -> tuple[list[str], list[str]]:
    rest = [note.text for note in panel.more_notes]
    shown: list[str] = []
    while rest and len("".join([*shown, rest[0]])) <= characters:
        shown.append(rest.pop(0))
    if rest:
        shown.append(f"See “{heading}” for {count_of(len(rest), 'more caveat')}.")
    return shown, rest
