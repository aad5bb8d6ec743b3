"""The parts that a printed document is made of. templates/print/document.typ lays out each kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from assessment.charts.listing import Chart
from assessment.wording.tables import Table
from surveys.units import Units

Block = dict[str, Any]


@dataclass
class Document:
    title: str
    units: Units
    footer: str = ""
    author: str = ""
    draft: bool = False
    blocks: list[Block] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)

    def add(self, kind: str, **content: Any) -> None:
        self.blocks.append({"kind": kind, **content})

    def heading(self, text: str, level: int = 1) -> None:
        self.add("heading", text=text, level=level)

    def paragraphs(self, *texts: str, keep_with_next: bool = False) -> None:
        for text in filter(None, texts):
            self.add("paragraph", text=text, sticky=keep_with_next)

    def table(self, table: Table, widths: Sequence[float] = ()) -> None:
        """`widths` are proportions. Without them, the columns of text take what the numbers leave."""
        rows = [[str(cell) for cell in row] for row in table.rows]
        self.add(
            "table",
            title=table.title,
            headings=table.headings,
            rows=rows,
            numeric=table.numeric,
            note=table.note,
            widths=widths,
        )

    def picture(self, content: bytes, ending: str, *, title: str, alt: str, caption: str = "") -> Block:
        """Keep an image, and describe it for a block that shows pictures."""
        name = f"picture-{len(self.files)}.{ending}"
        self.files[name] = content
        return {"file": name, "title": title, "alt": alt, "caption": caption}

    def chart(self, chart: Chart, svg: str) -> Block:
        return self.picture(svg.encode(), "svg", title=chart.title, alt=chart.alt, caption=chart.caption)
