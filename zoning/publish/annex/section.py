"""The annex as a section of the report."""

import re
from itertools import count

from markupsafe import Markup, escape

from zoning.atlas.format.contents import Contents
from zoning.publish.annex.clauses import chapters_of
from zoning.publish.document.templating import templates_beside

MOST_ROWS = 60
_SUBSCRIPT = re.compile(r"\b([cksvxQ])_(Ad|T|k|b,0|dir|prob|s|d)\b")


def annex_section(atlas: Contents) -> Markup:
    """Return one `<section id="annex">`, with its own styles."""
    environment = templates_beside(__file__)
    environment.filters |= {"typeset": _typeset}
    return Markup(
        environment.get_template("annex.html").render(
            atlas=atlas,
            chapters=chapters_of(atlas),
            typeset=_typeset,
            most_rows=MOST_ROWS,
            next_table=count(1).__next__,
            next_figure=count(1).__next__,
        )
    )


def _typeset(text: str) -> Markup:
    """Escape text, and set the subscripts of the annex's symbols.

    >>> str(_typeset("c_dir < 1 at Lida_2"))
    'c<sub>dir</sub> &lt; 1 at Lida_2'
    """
    return Markup(_SUBSCRIPT.sub(r"\1<sub>\2</sub>", str(escape(text))))
