"""The XML templates of this folder."""

from functools import cache
from typing import Any

from jinja2 import Environment

from zoning.publish.document.palette import channels, ink_on
from zoning.publish.document.templating import templates_beside
from zoning.publish.exports.layers import printable


@cache
def _environment() -> Environment:
    environment = templates_beside(__file__)
    environment.filters |= {"channels": channels, "ink_on": ink_on, "printable": printable}
    return environment


def render(template: str, **content: Any) -> str:
    """Fill a template in. Text is escaped."""
    return _environment().get_template(template).render(**content)
