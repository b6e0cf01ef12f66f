"""The legend under a map. Its axes count inches to the right and down from its upper left corner."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import shapely
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font

from zoning.core.language import worded
from zoning.publish.document.palette import INK, ink_on
from zoning.publish.printmap.shapes import hatching, paint

SIZE_PT = 8
_LINE_IN, _GAP_IN, _SWATCH_IN = 0.14, 0.06, 0.38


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
        for line in _wrapped(worded(text), self.width, size, bold):
            self.height += _LINE_IN * size / SIZE_PT
            weight = "bold" if bold else "normal"
            self.axes.text(0, -self.height, line, size=size, color=colour, weight=weight, parse_math=False)
        self.height += _GAP_IN

    def keys(self, keys: Sequence[Key]) -> None:
        """Add entries, in as many columns as their texts allow."""
        if not keys:
            return
        texts = [_wrapped(worded(key.text), self.width - _SWATCH_IN) for key in keys]
        widest = _SWATCH_IN + 0.15 + max(_width_in(line) for text in texts for line in text)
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


def _wrapped(text: str, width_in: float, size: float = SIZE_PT, bold: bool = False) -> list[str]:
    """Break a text into the longest lines that fit. Cyrillic letters are wider than Latin ones."""
    lines = [text]
    letters = int(1.1 * len(text) * width_in / (_width_in(text, size, bold) or 1))
    for most in range(max(letters, 1), 0, -1):
        lines = textwrap.wrap(text, most)
        if all(_width_in(line, size, bold) <= width_in for line in lines):
            break
    return lines


def _width_in(text: str, size: float = SIZE_PT, bold: bool = False) -> float:
    return size / 72 * sum(_advance(letter, bold) for letter in text)


@cache
def _advance(letter: str, bold: bool) -> float:
    """Return a letter's width in ems. One that the font lacks is taken as square."""
    font = get_font(findfont(FontProperties(weight="bold" if bold else "normal")))
    if not (index := font.get_char_index(ord(letter))):
        return 1
    font.set_size(100, 72)
    return font.load_glyph(index).linearHoriAdvance / 65536 / 100
