"""Figures as SVG text that can stand inside a page."""

import io
import re

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH_IN = 7.2
INK, BLUE, PALE, RED = "#222222", "#1f5c99", "#cfe0f1", "#b3261e"


def style(axes: Axes, xlabel: str = "", ylabel: str = "", title: str = "") -> None:
    """Give axes the sheets' small type."""
    axes.set_xlabel(xlabel, fontsize=9)
    axes.set_ylabel(ylabel, fontsize=9)
    axes.set_title(title, fontsize=9, y=1)
    axes.tick_params(labelsize=8)


def svg_text(figure: Figure) -> str:
    """Return the same text for the same figure, with no id that could clash with another figure's."""
    text = io.StringIO()
    # With a fixed salt, the ids that remain are hashes of what they name, so equal ids are harmless.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "zoning"}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return re.sub(r'<g id="[^"]*"', "<g", svg).replace("<svg", '<svg role="img" stroke-linejoin="round"', 1)
