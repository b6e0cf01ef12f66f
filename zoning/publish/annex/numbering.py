"""Chapters as one numbered sequence, with their cross-references resolved. Every renderer prints this."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from zoning.core.language import tr, worded
from zoning.publish.document.parts import AnnexPart, Caution, Chapter, Drawing, Equation, PlacedListing

RULES, EVIDENCE = "NA", "E"
"""What the numbers of the annex, and of the evidence for it, begin with."""
# References travel inside sentences between two private-use characters, so a translation can move them.
_CITATION = re.compile("\ue000([\\w ]+)\ue001")
_SPAN = re.compile(
    "\ue000(?P<anchor>[a-z]+_\\w+) (?P<mark>[A-Z.0-9]+)\ue001"
    r"|(?<=\b[cfksvxQ])_(?P<low>(?:Ad|T|k|b,0|b|dir|prob|s|d|z|loc|cc|\d+)(?:,map)?)\b"
)


def cite(key: str) -> str:
    """Stand for the number of a clause, a table, a figure or a formula of the same chapter.

    The key is its kind and its own `key`, or for a table its `sheet`, as in "table zones".
    """
    return f"\ue000{key}\ue001"


@dataclass(frozen=True)
class Title:
    """The heading of a chapter, at level 1, or of a clause."""

    text: str
    level: int


Item: TypeAlias = AnnexPart | Title


class Numbered(NamedTuple):
    kind: str
    """One of clause, paragraph, caution, table, unprinted, figure and formula."""
    mark: str
    """Such as NA.1.2, or (3) for a paragraph."""
    item: Item
    chapter: Chapter

    @property
    def anchor(self) -> str:
        """A name that serves both a link and a bookmark of Word."""
        return f"{self.kind}_{self.mark.replace('.', '_')}"


class Span(NamedTuple):
    """A run of plain text."""

    text: str
    subscript: bool = False
    anchor: str = ""


def numbered(chapters: Sequence[Chapter], prefix: str) -> list[Numbered]:
    """Number clauses within chapters, paragraphs within clauses, and the rest through the document."""
    counts, sequence = Counter[str](), list[Numbered]()
    for place, chapter in enumerate(chapters, 1):
        keyed = list(_chapter(chapter, prefix, place, counts))
        targets = {f"{entry.kind} {key}": entry for key, entry in keyed if key}
        sequence += [entry._replace(item=_resolved(entry.item, targets)) for _, entry in keyed]
    return sequence


def _chapter(
    chapter: Chapter, prefix: str, place: int, counts: Counter[str]
) -> Iterator[tuple[str, Numbered]]:
    yield "", Numbered("clause", f"{prefix}.{place}", Title(chapter.title, 1), chapter)
    for index, clause in enumerate(chapter.clauses, 1):
        yield clause.key, Numbered("clause", f"{prefix}.{place}.{index}", Title(clause.title, 2), chapter)
        counts["paragraph"] = 0
        for part in clause.parts:
            kind, key = _kind_and_key(part)
            counts[kind] += 1
            mark = f"({counts[kind]})" if kind == "paragraph" else f"{prefix}.{counts[kind]}"
            yield key, Numbered(kind, mark, part, chapter)


def _kind_and_key(part: AnnexPart) -> tuple[str, str]:
    if isinstance(part, PlacedListing):
        return "table" if part.printed else "unprinted", part.sheet
    if isinstance(part, Drawing | Equation):
        return "figure" if isinstance(part, Drawing) else "formula", part.key
    return "caution" if isinstance(part, Caution) else "paragraph", ""


def _resolved(item: Item, targets: dict[str, Numbered]) -> Item:
    def link(citation: re.Match[str]) -> str:
        target = targets.get(citation[1])  # users' text may look like a citation
        return f"\ue000{target.anchor} {target.mark}\ue001" if target else citation[0]

    if isinstance(item, PlacedListing):
        return replace(item, note=_CITATION.sub(link, worded(item.note)))
    return _CITATION.sub(link, worded(item)) if isinstance(item, str) else item


def spans(text: str) -> list[Span]:
    """Word a text, and split it at its references and at the subscripts of the annex's symbols.

    >>> [(span.text, span.subscript) for span in spans("c_dir at Lida_2")]
    [('c', False), ('dir', True), (' at Lida_2', False)]
    """
    text, found, start = worded(text), [], 0
    for match in _SPAN.finditer(text):
        special = Span(match["low"], True) if match["low"] else Span(match["mark"], anchor=match["anchor"])
        found += [Span(text[start : match.start()]), special]
        start = match.end()
    return [span for span in (*found, Span(text[start:])) if span.text]


def unformatted(text: str) -> str:
    """Return a text for a cell, which has no links or subscripts."""
    return "".join(f"_{span.text}" if span.subscript else span.text for span in spans(text))


def label(entry: Numbered) -> str:
    """Return what stands before the caption of a table or a figure."""
    if entry.kind == "table":
        return tr("Table {number}.", number=entry.mark)
    return tr("Figure {number}.", number=entry.mark)


def table_note(table: PlacedListing) -> str:
    """Return a table's note, which says so if the table is cut."""
    if len(table.rows) <= table.most:
        return table.note
    cut = tr(
        "Rows printed: the first {shown:,} of {total:,}. annex.xlsx has them all.",
        shown=table.most,
        total=len(table.rows),
    )
    return f"{table.note} {cut}".strip()
