"""The legend under a map. Its axes count inches to the right and down from its upper left corner."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import shapely
from matplotlib.axes import Axes

from zoning.core.language import worded
from zoning.publish.document.palette import INK, ink_on
from zoning.publish.printmap.shapes import hatching, paint

SIZE_PT = 8
_LINE_IN, _GAP_IN, _LETTER_IN, _SWATCH_IN = 0.14, 0.06, 0.066, 0.38


@dataclass(frozen=True)
class Key:
    """One entry: a swatch of a colour, or else a marker or a dashed line."""

    text: str
    colour: str = "#ffffff"
    hatch: tuple[int, ...] = ()
    marker: str = ""
    """One of Matplotlib's, or "--" for the line."""


class Legend:
    """Rows are added from the top down, and `height` grows with them."""

    def __init__(self, axes: Axes, width: float) -> None:
        self.axes, self.width, self.height = axes, width, 0.0

    def text(self, text: str, size: float = SIZE_PT, colour: str = INK, bold: bool = False) -> None:
        """Add a paragraph."""
        lines = textwrap.wrap(
            worded(text), int(self.width / _LETTER_IN * SIZE_PT / size * (0.9 if bold else 1.05))
        )
        for line in lines:
            self.height += _LINE_IN * size / SIZE_PT
            weight = "bold" if bold else "normal"
            self.axes.text(0, -self.height, line, size=size, color=colour, weight=weight, parse_math=False)
        self.height += _GAP_IN

    def keys(self, keys: Sequence[Key]) -> None:
        """Add entries, in as many columns as their texts allow."""
        if not keys:
            return
        texts = [textwrap.wrap(worded(key.text), int((self.width - _SWATCH_IN) / _LETTER_IN)) for key in keys]
        widest = _SWATCH_IN + 0.15 + _LETTER_IN * max(len(line) for text in texts for line in text)
        across = max(1, min(4, int(self.width / widest)))
        down, pitch = -(-len(keys) // across), _LINE_IN * max(map(len, texts)) + _GAP_IN
        for number, (key, text) in enumerate(zip(keys, texts, strict=True)):
            left, top = number // down * self.width / across, -self.height - number % down * pitch - 0.02
            self._symbol(key, left, top)
            for row, line in enumerate(text):
                baseline = top - 0.115 - row * _LINE_IN
                self.axes.text(left + _SWATCH_IN, baseline, line, size=SIZE_PT, color=INK, parse_math=False)
        self.height += down * pitch + _GAP_IN

    def _symbol(self, key: Key, left: float, top: float) -> None:
        if key.marker == "--":
            self.axes.plot([left, left + 0.3], [top - 0.075] * 2, "--", color=INK, lw=1)
        elif key.marker:
            self.axes.plot(left + 0.15, top - 0.075, key.marker, ms=4.5, mfc=key.colour, mec=INK, mew=0.6)
        else:
            swatch = shapely.box(left + 0.005, top - 0.15, left + 0.3, top)
            paint(self.axes, swatch, key.colour, INK)
            paint(self.axes, [hatching(swatch, angle) for angle in key.hatch], line=ink_on(key.colour))

    def bar(self, edges: Sequence[str], colours: Sequence[str]) -> None:
        """Add a row of colour classes, with the values between them."""
        left, top, step = 0.15, -self.height - 0.02, min(0.6, (self.width - 0.3) / len(colours))
        for number, colour in enumerate(colours):
            swatch = shapely.box(left + number * step, top - 0.15, left + (number + 1) * step, top)
            paint(self.axes, swatch, colour, INK, 0.4)
        for number, edge in enumerate(edges):
            self.axes.text(left + number * step, top - 0.29, edge, size=SIZE_PT, color=INK, ha="center")
        self.height += 0.34 + _GAP_IN
