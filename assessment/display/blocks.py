"""The parts that a printed document is made of. templates/print/document.typ lays out each kind."""

import json
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from typing import Any

from assessment.display.charts.chart import Chart
from assessment.display.section import Section
from assessment.display.street_phrases import end_sentence
from assessment.display.table import Flagged, Table
from assessment.display.terms import terms_in
from assessment.methods import METHOD_VERSION
from surveys.common.caching import digest_of
from surveys.vocabulary.details import written_date, written_time
from surveys.vocabulary.units import Units

CHARACTERS_ACROSS = 110  # of a table, on the narrower paper

Block = dict[str, Any]
# All that a document says, as lines under the name of each of its parts.
Contents = dict[str, list[str]]

DRAFT_STAMP = "Draft, not issued"
CAUTION = "Caution: "
# The kinds of block that need no heading.
OPENING_PARTS = {"summary": "Summary", "decision": "Options and follow-up", "masthead": "Title"}
ABOUT_ITSELF = ("glossary", "provenance")  # kinds that follow from the rest
NOT_CONTENT = ("kind", "stamp", "parts", "logo")


@dataclass(frozen=True)
class Issue:
    number: str
    author: str
    day: date
    supersedes: str = ""
    reviewer: str = ""  # on the author's word alone
    data_as_of: datetime | None = None  # in the jurisdiction's zone, if a sensor was adding to the data


def stamp(issue: Issue, units: Units) -> list[str]:
    """What a report says of itself at its head."""
    lines = [f"Report {issue.number}", f"Issued {written_date(issue.day)}", f"by {issue.author}"]
    lines += [f"Data as of {written_time(issue.data_as_of, units)}"] if issue.data_as_of else []
    lines += [f"Supersedes {issue.supersedes}"] * bool(issue.supersedes)
    return lines + [f"Reviewer, as stated by the issuer: {issue.reviewer}"] * bool(issue.reviewer)


@dataclass(frozen=True)
class Picture:
    load: Callable[[], bytes]  # only typesetting needs it, or storing a draft
    shows: Sequence[str]  # what is in it, as lines


@dataclass
class Document:
    title: str
    units: Units
    footer: str = ""
    author: str = ""
    draft: bool = False
    blocks: list[Block] = field(default_factory=list)
    pictures: dict[str, Picture] = field(default_factory=dict)

    @classmethod
    def of_report(cls, title: str, jurisdiction: str, units: Units) -> "Document":
        """A draft, whose first block is to have a `stamp`."""
        return cls(title, units, " · ".join(filter(None, [jurisdiction, DRAFT_STAMP])), draft=True)

    def as_issued(self, issue: Issue) -> "Document":
        """A copy of this draft of a report, with its number and its author."""
        first, *middle, provenance = self.blocks
        text = provenance["text"]
        if issue.data_as_of:
            text += (
                " This report counts the passbys that had arrived by "
                f"{end_sentence(written_time(issue.data_as_of, self.units))}"
            )
        if issue.reviewer:
            text += f" {issue.author} named {issue.reviewer} as the reviewer. Passby does not confirm a review."
        blocks = [first | {"stamp": stamp(issue, self.units)}, *middle, provenance | {"text": text}]
        footer = self.footer.removesuffix(DRAFT_STAMP) + stamp(issue, self.units)[0]
        return replace(self, blocks=blocks, footer=footer, author=issue.author, draft=False)

    def opening(self) -> "Document":
        """Its first block, and any second page of its memo."""
        blocks = [self.blocks[0], *(block for block in self.blocks if block["kind"] == "decision")]
        parts = [part for block in blocks for part in (block, *block.get("parts", []))]
        names = [part[key]["file"] for part in parts for key in ("picture", "logo") if part.get(key)]
        return replace(self, blocks=blocks, pictures={name: self.pictures[name] for name in names})

    @contextmanager
    def one_page(self, kind: str) -> Iterator[None]:
        """What is added meanwhile becomes the `parts` of one block of this kind."""
        start = len(self.blocks)
        yield
        self.blocks[start:] = [{"kind": kind, "parts": self.blocks[start:]}]

    def add(self, kind: str, **content: Any) -> None:
        self.blocks.append({"kind": kind, **content})

    def heading(self, text: str, level: int = 1) -> None:
        self.add("heading", text=text, level=level)

    def paragraphs(self, *texts: str, keep_with_next: bool = False) -> None:
        for text in filter(None, texts):
            self.add("paragraph", text=text, sticky=keep_with_next)

    def table(self, table: Table, widths: Sequence[float] = (), level: int = 2, *, whole: bool = False) -> None:
        """`widths` are proportions. Without them, the columns of long text share what the others leave.

        A short table always stays on one page, and a `whole` one does if it can.
        """
        rows = [[str(cell) for cell in row] for row in table.rows]
        longest = [max((len(row[at]) for row in rows), default=0) for at in range(len(table.headings))]
        headings = list(table.headings)
        if not widths:
            headings = _wrapped(headings, longest)
            widths = [
                min(most, 60) * (most > 22 and not numeric)
                for most, numeric in zip(longest, table.numeric, strict=True)
            ]
            widths = widths if any(widths) else [1, *widths[1:]]
        self.add(
            "table",
            title=table.title,
            headings=headings,
            rows=rows,
            numeric=table.numeric,
            note=table.note,
            widths=widths,
            level=level,
            whole=whole,
            flagged=[
                [x, y] for y, row in enumerate(table.rows, 1) for x, cell in enumerate(row) if isinstance(cell, Flagged)
            ],
        )

    def picture(self, picture: Picture, ending: str, *, title: str, alt: str, caption: str = "") -> Block:
        """Keep an image, and describe it for a block that shows pictures."""
        name = f"picture-{len(self.pictures)}.{ending}"
        self.pictures[name] = picture
        return {"file": name, "title": title, "alt": alt, "caption": caption}

    def chart(self, chart: Chart) -> Block:
        numbers = [_row(chart.title, row) for table in chart.plot.tables() for row in (table.headings, *table.rows)]
        picture = Picture(partial(_svg_bytes, chart), numbers)
        return self.picture(picture, "svg", title=chart.title, alt=chart.alt, caption=chart.caption)

    def charts(self, charts: Sequence[Chart]) -> None:
        if charts:
            self.add("pictures", items=[self.chart(chart) for chart in charts])

    def terms(self) -> None:
        """Explain those that have been used so far."""
        if items := terms_in(json.dumps(self.blocks, ensure_ascii=False).replace(r"\n", " ")):
            self.add("glossary", title="What the terms mean", items=items)

    def provenance(self) -> None:
        text = f"Computed by Passby, method version {METHOD_VERSION}. Data digest {digest_of(self.contents())[:16]}."
        self.add("provenance", text=text)

    def contents(self) -> Contents:
        """Read from the blocks themselves, so whatever is added to a document is in it. A part is a top heading."""
        parts: Contents = {}
        part = ""
        for block in self.blocks:
            if block["kind"] == "heading" and block["level"] == 1:
                part = block["text"]
            elif block["kind"] not in ABOUT_ITSELF:
                part = OPENING_PARTS.get(block["kind"], part)
                parts.setdefault(part, []).extend(filter(None, self._lines(block)))
        return parts

    def _lines(self, block: Block) -> Iterator[str]:
        if block["kind"] == "table":
            yield from (_row(block["title"], row) for row in (block["headings"], *block["rows"]))
            yield block["note"]
            return
        for part in block.get("parts", []):
            yield from self._lines({"kind": "part", **part})
        for key, value in ((key, value) for key, value in block.items() if key not in NOT_CONTENT):
            prefix = CAUTION * (block["kind"] in ("cautions", "list") or key == "notes")
            for item in value if isinstance(value, list | tuple) else [value]:
                if isinstance(item, str):
                    yield prefix + item
                elif isinstance(item, dict) and "file" in item:
                    yield from (_row(item["title"], [item[key]]) for key in ("alt", "caption"))
                    yield from self.pictures[item["file"]].shows
                elif isinstance(item, dict | list | tuple):
                    yield _row("", list(item.values()) if isinstance(item, dict) else item)

    def section(self, section: Section, level: int = 1) -> None:
        self.heading(section.question, level)
        self.add(
            "answer",
            text=section.answer,
            sticky=any([*section.paragraphs, *section.cautions, *section.charts, *section.tables]),
        )
        self.paragraphs(*section.paragraphs)
        for kind, items in (("terms", section.points), ("cautions", section.cautions)):
            if items:
                self.add(kind, items=items)
        self.charts(section.charts)
        for table in section.tables:
            self.table(table, level=level + 1)
        if section.method:
            self.add("small", text=section.method)


def _svg_bytes(chart: Chart) -> bytes:
    return chart.svg().encode()


def _row(title: str, cells: Sequence[object]) -> str:
    """As one line, without the breaks that fitted it to the page."""
    text = " · ".join(filter(None, map(str, cells))).replace("-\n", "-").replace("\n", " ")
    return f"{title}: {text}" if title else text


def _wrapped(headings: list[str], longest_cells: Sequence[int]) -> list[str]:
    """The headings, broken into lines only as far as the page's width needs."""
    for least in (60, 24, 18, 13, 9):
        widths = [max(cell, min(len(text), least)) for text, cell in zip(headings, longest_cells, strict=True)]
        if sum(widths) + 3 * len(widths) <= CHARACTERS_ACROSS:
            break
    return [
        textwrap.fill(text, width or 1, break_long_words=False) for text, width in zip(headings, widths, strict=True)
    ]
