"""Figures as SVG text that can stand inside a page."""

import io
import re

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FormatStrFormatter,
    Formatter,
    PercentFormatter,
    ScalarFormatter,
    StrMethodFormatter,
)

from zoning.core.language import ENGLISH, figures, language

WIDTH_IN = 7.2
INK, BLUE, PALE, RED = "#222222", "#1f5c99", "#cfe0f1", "#b3261e"


def style(axes: Axes, xlabel: str = "", ylabel: str = "", title: str = "") -> None:
    """Give axes the sheets' small type."""
    axes.set_xlabel(xlabel, fontsize=9)
    axes.set_ylabel(ylabel, fontsize=9)
    axes.set_title(title, fontsize=9, y=1)
    axes.tick_params(labelsize=8)


class _LocalTicks(Formatter):
    def __init__(self, plain: Formatter) -> None:
        self._plain = plain

    def __call__(self, x: float, pos: int | None = None) -> str:
        return figures(self._plain(x, pos))

    def set_locs(self, locs: list[float]) -> None:
        self._plain.set_locs(locs)

    def get_offset(self) -> str:
        return figures(self._plain.get_offset())


def localise_ticks(figure: Figure) -> None:
    """Give the numbers on a finished figure's axes the language's decimal mark. `svg_text` calls this.

    Labels that were set as text or by a function stay as they are, since they may be users' text.
    """
    numeric = ScalarFormatter | FormatStrFormatter | StrMethodFormatter | PercentFormatter
    for axis in figure.findobj(Axis) if language() != ENGLISH else ():
        if isinstance(plain := axis.get_major_formatter(), numeric):
            axis.set_major_formatter(_LocalTicks(plain))


def svg_text(figure: Figure) -> str:
    """Return the same text for the same figure, with no id that could clash with another figure's."""
    localise_ticks(figure)
    text = io.StringIO()
    # With a fixed salt, the ids that remain are hashes of what they name, so equal ids are harmless.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "zoning"}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return re.sub(r'<g id="[^"]*"', "<g", svg).replace("<svg", '<svg role="img" stroke-linejoin="round"', 1)
