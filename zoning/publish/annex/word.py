"""The annex as a Word file, in which styles, captions and references are Word's own."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from zoning.atlas.format.contents import Contents
from zoning.core.language import language, tr, worded
from zoning.publish.annex.clauses import annex_title, rule_chapters
from zoning.publish.annex.numbering import RULES, Numbered, Title, label, numbered, spans, table_note
from zoning.publish.document.parts import Caution, Drawing, Equation, PlacedListing, Roster
from zoning.publish.document.svg import localise_ticks
from zoning.publish.printmap.sheet import CREDIT

DPI = 300
_WIDTH_MM, _MOST_HEIGHT_MM = 174, 232
_FONT = "Arial"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLES = {  # size, bold, and the space before and after, in points
    "Normal": (10, False, 0, 6),
    "Title": (22, True, 0, 8),
    "Subtitle": (12, True, 0, 4),
    "Heading 1": (13, True, 16, 6),
    "Heading 2": (11, True, 12, 4),
    "Caption": (9, True, 8, 4),
    "Header": (8, False, 0, 0),
    "Footer": (8, False, 0, 0),
    "toc 1": (10, True, 4, 0),
    "toc 2": (10, False, 0, 0),
    "Table Text": (9, False, 1, 1),
    "Table Heading": (9, True, 1, 1),
    "Note": (8, False, 4, 8),
    "Caution": (10, True, 4, 6),
    "Formula": (10, False, 2, 8),
    "Figure": (10, False, 6, 0),
}


def write_annex_document(atlas: Contents, path: Path) -> None:
    """Write the rules as a `.docx` file for A4. Its figures are pictures."""
    entries = numbered(rule_chapters(atlas), RULES)
    writer = _Writer(atlas)
    writer.contents(entries)
    for entry in entries:
        writer.add(entry)
    made = tr("Made by zoning {version}.", version=atlas.software_version)
    writer.paragraph(" ".join([made, tr(CREDIT), *map(worded, atlas.credits)]), "Note")
    writer.save(path)


def _element(tag: str, **attributes: Any) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def _field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run()._r.append(_element("fldChar", fldCharType=kind))


def _open_field(paragraph: Paragraph, instruction: str) -> None:
    code = _element("instrText")
    code.text = instruction
    _field_mark(paragraph, "begin")
    paragraph.add_run()._r.append(code)
    _field_mark(paragraph, "separate")


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Add a field with its present result, which Word renews when the document is edited."""
    _open_field(paragraph, instruction)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")


def _write(paragraph: Paragraph, text: str) -> None:
    for span in spans(text):
        if span.anchor:
            _field(paragraph, f"REF {span.anchor} \\h \\* MERGEFORMAT", span.text)
        else:
            run = paragraph.add_run(_NOT_XML.sub("\N{REPLACEMENT CHARACTER}", span.text))
            if span.subscript:
                run.font.subscript = True


class _Writer:
    def __init__(self, atlas: Contents) -> None:
        self._document = docx.Document()
        self._bookmarks = count()
        self._styles = {name: self._style(name, *look) for name, look in _STYLES.items()}
        self._page(atlas)
        self.paragraph(annex_title(atlas), "Subtitle")
        self.paragraph(atlas.name, "Title")
        self.paragraph(" ".join(map(worded, atlas.notices)), "Caution" if atlas.synthetic else "Normal")

    def _style(self, name: str, size: int, bold: bool, before: int, after: int) -> str:
        styles = self._document.styles
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name.startswith("toc")).base_style = styles[
                "Normal"
            ]
        style = styles[name]
        for inherited in style.element.xpath("w:rPr | w:pPr/w:tabs | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold = _FONT, Pt(size), bold
        font.color.rgb = RGBColor.from_string("B3261E" if name == "Caution" else "000000")
        style.element.rPr.append(_element("lang", val=language()))
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        if name in ("Caption", "Figure"):
            layout.alignment = WD_ALIGN_PARAGRAPH.CENTER
        if name in ("Header", "Footer", "Formula"):
            layout.tab_stops.add_tab_stop(Mm(_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
        if name.startswith(("Heading", "toc")):
            layout.left_indent, layout.first_line_indent = Mm(20), Mm(-20)
            layout.tab_stops.add_tab_stop(Mm(20))
        if name == "Formula":
            layout.left_indent = Mm(10)
        return str(style.style_id)

    def _page(self, atlas: Contents) -> None:
        section, about = self._document.sections[0], self._document.core_properties
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm((210 - _WIDTH_MM) / 2)
        section.top_margin = section.bottom_margin = Mm(20)
        section.header_distance = section.footer_distance = Mm(10)
        _write(section.header.paragraphs[0], f"{atlas.name}\t{annex_title(atlas)}")
        footer = section.footer.paragraphs[0]
        _write(footer, f"{tr('Synthetic data') if atlas.synthetic else ''}\t")
        _field(footer, "PAGE", "1")
        footer.add_run(" / ")
        _field(footer, "NUMPAGES", "1")
        about.title, about.subject = _NOT_XML.sub("", atlas.name)[:255], annex_title(atlas)
        about.author = about.last_modified_by = "zoning"
        about.comments, about.language = "", language()
        about.created = about.modified = datetime(2000, 1, 1)

    def paragraph(self, text: str, style: str = "Normal") -> Paragraph:
        paragraph = self._document.add_paragraph()
        self._fill(paragraph, text, style)
        return paragraph

    def _fill(self, paragraph: Paragraph, text: str, style: str) -> None:
        paragraph._p.style = self._styles[style]  # by id, since the search for a name is slow in a long table
        _write(paragraph, text)

    def contents(self, entries: Sequence[Numbered]) -> None:
        """List the clauses. Page numbers are left out, since only a word processor knows them."""
        titles = [(entry, entry.item) for entry in entries if isinstance(entry.item, Title)]
        for place, (entry, title) in enumerate(titles):
            line = self.paragraph("", f"toc {title.level}")
            if not place:
                _open_field(line, 'TOC \\o "1-2" \\h \\n')
            link = _element("hyperlink", anchor=entry.anchor)
            link.append(line.add_run(f"{entry.mark}\t{worded(title.text)}")._r)
            line._p.append(link)
        _field_mark(line, "end")

    def add(self, entry: Numbered) -> None:
        item = entry.item
        if isinstance(item, Title):
            self._numbered(entry, f"{entry.mark}\t{worded(item.text)}", f"Heading {item.level}")
        elif isinstance(item, Equation):
            self._numbered(entry, f"\t({entry.mark})", "Formula", before=item.text)
        elif isinstance(item, Drawing):
            self._figure(entry, item)
        elif isinstance(item, Caution):
            self.paragraph(item.text, "Caution")
        elif isinstance(item, str):
            self.paragraph(f"{entry.mark}\N{EN SPACE}{item}")
        elif isinstance(item, Roster):
            self._roster(entry, item)
        elif item.printed:
            self._table(entry, item)
        else:
            self.paragraph(tr("In annex.xlsx only: {title}.", title=item.title), "Note")

    def _numbered(self, entry: Numbered, text: str, style: str, before: str = "") -> Paragraph:
        """Add a paragraph in whose text the entry's number is a bookmark, and but for a heading a counter."""
        head, _, tail = text.partition(entry.mark)
        paragraph, bookmark = self.paragraph(before + head, style), next(self._bookmarks)
        paragraph._p.append(_element("bookmarkStart", id=bookmark, name=entry.anchor))
        if entry.kind == "clause":
            paragraph.add_run(entry.mark)
        else:
            prefix, _, number = entry.mark.rpartition(".")
            paragraph.add_run(f"{prefix}.")
            _field(paragraph, f"SEQ {entry.kind.title()} \\* ARABIC", number)
        paragraph._p.append(_element("bookmarkEnd", id=bookmark))
        _write(paragraph, tail)
        return paragraph

    def _figure(self, entry: Numbered, drawing: Drawing) -> None:
        assert drawing.figure
        figure, picture = drawing.figure(), io.BytesIO()
        localise_ticks(figure)
        figure.savefig(picture, format="png", dpi=DPI, metadata={"Software": None})
        width, height = figure.get_size_inches()
        holder = self.paragraph("", "Figure")
        holder.paragraph_format.keep_with_next = True
        shape = holder.add_run().add_picture(picture, Mm(min(_WIDTH_MM, _MOST_HEIGHT_MM * width / height)))
        shape._inline.docPr.set("descr", _NOT_XML.sub("", worded(drawing.caption)))
        self._numbered(entry, f"{label(entry)} {worded(drawing.caption)}", "Caption")

    def _roster(self, entry: Numbered, roster: Roster) -> None:
        """Set the names across three columns, so that their order survives a page break."""
        lead = self.paragraph(f"{entry.mark}\N{EN SPACE}{roster.text}")
        lead.paragraph_format.keep_with_next, lead.paragraph_format.space_before = True, Pt(8)
        table = self._document.add_table(0, 3)
        for first in range(0, len(roster.names), 3):
            for cell, name in zip(table.add_row().cells, roster.names[first : first + 3], strict=False):
                self._fill(cell.paragraphs[0], name, "Table Text")

    def _table(self, entry: Numbered, listing: PlacedListing) -> None:
        caption = self._numbered(entry, f"{label(entry)} {worded(listing.title)}", "Caption")
        caption.paragraph_format.keep_with_next = True
        headings, numeric = [worded(heading.text) for heading in listing.headings], listing.numeric
        rows = [
            [heading.cell(cell) for heading, cell in zip(listing.headings, row, strict=True)]
            for row in listing.rows[: listing.most]
        ]
        table = self._document.add_table(0, len(headings), "Table Grid")
        table.autofit = False
        for column, width in zip(table.columns, _widths_mm(headings, rows), strict=True):
            column.width = Mm(width)
        for place, texts in enumerate([headings, *rows]):
            row = table.add_row()
            row._tr.get_or_add_trPr().extend(
                map(_element, ["cantSplit"] if place else ["cantSplit", "tblHeader"])
            )
            for cell, text, right in zip(row.cells, texts, numeric, strict=True):
                paragraph = cell.paragraphs[0]
                self._fill(paragraph, text, "Table Text" if place else "Table Heading")
                if place < (len(rows) if len(rows) <= 16 else 3):  # a short table stays on one page
                    paragraph.paragraph_format.keep_with_next = True
                if right:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                for run in paragraph.runs if len(headings) > 10 else ():
                    run.font.size = Pt(7.5)
        self.paragraph(table_note(listing), "Note")

    def save(self, path: Path) -> None:
        """Pack the parts without their times, so that equal annexes give equal files."""
        timed, timeless = io.BytesIO(), io.BytesIO()
        self._document.save(timed)
        with zipfile.ZipFile(timed) as source, zipfile.ZipFile(timeless, "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        path.write_bytes(timeless.getvalue())


def _widths_mm(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    """Give each column room for its longest word, and share the rest by the length of its longest cell."""
    least, wanted = [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        word = max(map(len, " ".join([heading, *cells]).split(" ")), default=1)
        letter_mm = 1.85 if heading.isascii() else 2.15  # bold Cyrillic is wide
        least.append(4.5 + letter_mm * min(word, 24))
        wanted.append(max(least[-1], 4.5 + 1.6 * min(max(len(heading) // 2, *map(len, cells), 0), 70)))
    spare, asked = _WIDTH_MM - sum(least), sum(wanted) - sum(least)
    share = min(max(spare, 0) / asked, 1) if asked else 0
    widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    return [width * _WIDTH_MM / sum(widths) for width in widths]
