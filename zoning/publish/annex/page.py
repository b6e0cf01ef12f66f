"""The annex as `annex.html`, and the evidence for it as a section of the report."""

from pathlib import Path

from jinja2 import Template
from markupsafe import Markup, escape

from zoning.atlas.format.contents import Contents
from zoning.core.language import tr
from zoning.publish.annex.clauses import annex_title, evidence_chapters, rule_chapters
from zoning.publish.annex.numbering import EVIDENCE, RULES, label, numbered, spans, table_note
from zoning.publish.document.templating import templates_beside
from zoning.publish.printmap.sheet import CREDIT


def write_annex_page(atlas: Contents, path: Path) -> None:
    """Write the rules as one file that needs nothing else."""
    page = _template("annex.html").render(
        atlas=atlas,
        title=annex_title(atlas),
        entries=numbered(rule_chapters(atlas), RULES),
        credit=tr(CREDIT),
    )
    path.write_bytes(page.encode())


def annex_section(atlas: Contents) -> Markup:
    """Return one `<section id="annex">` with its own styles: a link to the annex, and the evidence."""
    entries = numbered(evidence_chapters(atlas), EVIDENCE)
    return Markup(_template("section.html").render(title=annex_title(atlas), entries=entries))


def _template(name: str) -> Template:
    environment = templates_beside(__file__)
    environment.globals |= {"typeset": _typeset, "label": label, "table_note": table_note}
    return environment.get_template(name)


def _typeset(text: str) -> Markup:
    """Escape text, set the subscripts of the annex's symbols, and link its references.

    >>> str(_typeset("c_dir < 1 at Lida_2"))
    'c<sub>dir</sub> &lt; 1 at Lida_2'
    """
    return Markup().join(
        Markup('<a href="#{}">{}</a>').format(span.anchor, span.text)
        if span.anchor
        else Markup("<sub>{}</sub>").format(span.text)
        if span.subscript
        else escape(span.text)
        for span in spans(text)
    )
