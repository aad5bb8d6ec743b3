"""A memo as a Word file, from the same blocks as its PDF. Text only ever goes into runs, so it is never markup."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Length, Mm, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph
from PIL import Image

from assessment.display.blocks import Block, Document
from assessment.display.typeface import showable
from assessment.display.typesetting import svg_to_png
from surveys.vocabulary.units import Units

COPY_NOTICE = "This is an editable copy of the memo. The PDF is the official record and includes the evidence."
PAPER_MM = {Units.US: (215.9, 279.4), Units.METRIC: (210.0, 297.0)}
MARGIN_MM = 16
INK, MUTED, BRAND = "1C2B33", "52616B", "0F566E"
# Each style's size in points, color, weight, and the points before and after it.
STYLES = {
    "Normal": (9.5, INK, False, 3, 3),
    "Title": (15, INK, True, 0, 2),
    "Subtitle": (10.5, BRAND, True, 0, 3),
    "Heading 1": (12, BRAND, True, 8, 2),
    "Heading 2": (10.5, INK, True, 7, 2),
    "Caption": (8, MUTED, False, 0, 2),
    "Note": (8, MUTED, False, 2, 2),
    "Table Text": (8.5, INK, False, 1, 1),
    "Header": (8, "B3470B", True, 0, 0),
    "Footer": (8, MUTED, False, 0, 0),
}


def memo_to_word(document: Document) -> bytes:
    writer = WordWriter(document.opening())
    for block in writer.document.blocks:
        writer.add(block)
    content = io.BytesIO()
    writer.file.save(content)
    return content.getvalue()


def _plain(text: str) -> str:
    """Without the characters that XML forbids."""
    return showable(text, lambda character: True)


class WordWriter:
    """Each `add_` method writes the kind of block that it is named for."""

    def __init__(self, document: Document) -> None:
        self.document, self.file = document, docx.Document()
        about = self.file.core_properties
        about.title, about.author = _plain(document.title)[:255], _plain(document.author)
        about.comments, about.last_modified_by, about.language = COPY_NOTICE, "", "en-US"
        about.created = about.modified = datetime.now(UTC)
        section = self.file.sections[0]
        section.page_width, section.page_height = map(Mm, PAPER_MM[document.units])
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(MARGIN_MM)
        section.header_distance = section.footer_distance = Mm(9)
        section.header.paragraphs[0].text = COPY_NOTICE
        section.footer.paragraphs[0].text = _plain(document.footer)
        self.width_mm = PAPER_MM[document.units][0] - 2 * MARGIN_MM
        self._set_styles()

    def add(self, block: Block) -> None:
        getattr(self, f"add_{block['kind']}")(block)

    def add_summary(self, block: Block) -> None:
        if block["logo"]:
            self._image(self.file.add_paragraph(), block["logo"], 50, 13)
        self._paragraph(block["kicker"], "Subtitle")
        self._paragraph(block["title"], "Title")
        self._paragraph(" · ".join([block["subtitle"], *block["stamp"]]), "Note")
        self._written(block["words"])
        self._paragraph(block["headline"], "Heading 1")
        self._paragraph(block["standfirst"])
        for label, text in block["verdict"]:
            self._paragraph(text, lead_in=label)
        self._written(block["recommendation"])
        how_bad, *others = block["parts"]
        self._pictures([each for each in (block["picture"], *(part["picture"] for part in block["parts"])) if each])
        self._part(how_bad)
        for name, text in block["yardsticks"]:
            self._paragraph(text, lead_in=f"{name}.")
        for part in others:
            self._part(part)
        self._paragraph(" ".join(block["notes"]), "Note")

    def add_decision(self, block: Block) -> None:
        for part in block["parts"]:
            self.add(part)

    def add_written(self, block: Block) -> None:
        self._written(block["words"])

    def add_photo(self, block: Block) -> None:
        paragraph = self.file.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        self._image(paragraph, block["picture"], 90, 34)
        self._paragraph(block["picture"]["title"], "Caption")

    def add_heading(self, block: Block) -> None:
        self._paragraph(block["text"], f"Heading {block['level']}")

    def add_paragraph(self, block: Block) -> None:
        self._paragraph(block["text"], sticky=block["sticky"])

    def add_small(self, block: Block) -> None:
        self._paragraph(block["text"], "Note")

    def add_cautions(self, block: Block) -> None:
        self._paragraph(" ".join(block["items"]), "Note", sticky=True)

    def add_table(self, block: Block) -> None:
        self._paragraph(block["title"], f"Heading {block['level']}")
        self._table([block["headings"], *block["rows"]], block["numeric"], first_column=1.7, sticky=bool(block["note"]))
        self._paragraph(block["note"], "Note")

    def _written(self, words: Block | None) -> None:
        if words and words["text"]:
            self._paragraph(words["title"], "Heading 1")
            for line in words["text"].split("\n"):
                self._paragraph(line)

    def _part(self, part: Block) -> None:
        self._paragraph(part["title"], "Heading 2")
        self._paragraph(part["answer"], sticky=bool(part["figures"] or part["table"]))
        if figures := part["figures"]:
            columns = [(each["label"], f"{each['value']} {each['unit']}".strip(), each["note"]) for each in figures]
            table = self._table(list(zip(*columns, strict=True)), [False] * len(figures))
            for cell in table.rows[1].cells:
                cell.paragraphs[0].runs[0].font.size = Pt(13)
        if rows := part["table"]:
            self._table(rows, [at > 0 for at in range(len(rows[0]))], first_column=1.7)
        self._paragraph(" ".join(part["notes"]), "Note")

    def _paragraph(self, text: str, style: str = "Normal", *, lead_in: str = "", sticky: bool = False) -> None:
        if text:
            paragraph = self.file.add_paragraph(style=style)
            paragraph.paragraph_format.keep_with_next = sticky or None
            if lead_in:
                paragraph.add_run(f"{_plain(lead_in)} ", "Strong")
            paragraph.add_run(_plain(text))

    def _table(
        self, rows: Sequence[Sequence[str]], numeric: Sequence[bool], first_column: float = 1, *, sticky: bool = False
    ) -> Table:
        """It stays on one page, if `sticky` with what follows, and its first row is marked as its headings."""
        table: Table = self.file.add_table(len(rows), len(numeric), "Table Grid")
        shares = [first_column, *[1] * (len(numeric) - 1)]
        widths = [Mm(self.width_mm * share / sum(shares)) for share in shares]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for at, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
            for cell, text, is_number, width in zip(row.cells, texts, numeric, widths, strict=True):
                cell.width, paragraph = width, cell.paragraphs[0]
                paragraph.style = "Table Text"
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else None
                paragraph.paragraph_format.keep_with_next = sticky or at < len(rows) - 1
                paragraph.add_run(_plain(text), "Strong" if at == 0 else None)
        return table

    def _pictures(self, pictures: Sequence[Block]) -> None:
        """Side by side, each under its title."""
        if not pictures:
            return
        for column, picture in zip(self.file.add_table(1, len(pictures)).columns, pictures, strict=True):
            (cell,) = column.cells
            cell.paragraphs[0].style = "Caption"
            cell.paragraphs[0].add_run(_plain(picture["title"]), "Strong")
            self._image(cell.add_paragraph(), picture, self.width_mm / max(len(pictures), 2) - 4, 50)
            if picture["caption"]:
                cell.add_paragraph(_plain(picture["caption"]), "Caption")

    def _image(self, paragraph: Paragraph, picture: Block, width_mm: float, height_mm: float) -> None:
        """As large as fits that box."""
        content = self.document.pictures[picture["file"]].load()
        file = io.BytesIO(svg_to_png(content) if picture["file"].endswith(".svg") else content)
        with Image.open(file) as image:
            scale = min(width_mm / image.width, height_mm / image.height)
            size: list[Length] = [Mm(scale * side) for side in image.size]
        inline = paragraph.add_run().add_picture(file, *size)._inline
        inline.attrib.update(dict.fromkeys(["distL", "distR"], "0"))  # or LibreOffice indents it
        inline.docPr.attrib.update({"descr": _plain(picture["alt"]), "title": _plain(picture["title"])})

    def _set_styles(self) -> None:
        styles = self.file.styles
        for name in ("Note", "Table Text"):
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        for name, (size, color, bold, before, after) in STYLES.items():
            style: Any = styles[name]
            # The template's theme fonts, letter spacing and rule would override or clutter these.
            for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
                inherited.getparent().remove(inherited)
            style.font.name, style.font.size, style.font.bold = "Arial", Pt(size), bold
            style.font.color.rgb = RGBColor.from_string(color)
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
        for border in styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
            border.set(qn("w:color"), "CFD8DD")
