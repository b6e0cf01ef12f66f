"""How the publishers load their templates."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from zoning.core.language import figures, language, tr, tr_count, unit_text, worded


def templates_beside(module_file: str) -> Environment:
    """Load from a module's folder, then this one. Text is escaped, and an unknown name is an error.

    A `Message` is printed in the language in force, and `tr` translates a template's own text.
    """
    environment = Environment(
        loader=FileSystemLoader([Path(module_file).parent, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=worded,
    )
    environment.globals |= {
        "tr": tr,
        "tr_count": tr_count,
        "language": language,
        "figures": figures,
        "unit_text": unit_text,
    }
    environment.filters["css_string"] = _css_string
    return environment


def _css_string(text: str) -> Markup:
    r"""Quote text for a style sheet, where HTML's escapes do not count.

    >>> print(_css_string('a "b"'))
    "a\000020\000022b\000022"
    """
    return Markup('"' + "".join(sign if sign.isalnum() else f"\\{ord(sign):06x}" for sign in text) + '"')
