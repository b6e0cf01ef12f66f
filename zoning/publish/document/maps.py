"""Maps as figures of a page. The report and its annex print the same ones, so each is drawn once."""

import re
from functools import partial
from weakref import WeakKeyDictionary

from matplotlib.figure import Figure

from zoning.atlas.format.contents import Layer
from zoning.core.language import language
from zoning.publish.document.parts import Drawing
from zoning.publish.document.svg import svg_text
from zoning.publish.printmap.themes import static_map

HEIGHT_IN = 4.4
_DRAWN: WeakKeyDictionary[Layer, dict[tuple[str, str], str]] = WeakKeyDictionary()


def map_drawing(layer: Layer, theme: str, caption: str, key: str = "") -> Drawing:
    """Return a map as a figure."""
    return Drawing(
        caption, partial(_once, layer, theme), partial(static_map, layer, theme, height_in=HEIGHT_IN), key
    )


def _once(layer: Layer, theme: str) -> str:
    drawn, key = _DRAWN.setdefault(layer, {}), (theme, language())
    if key not in drawn:
        drawn[key] = map_svg(static_map(layer, theme, height_in=HEIGHT_IN))
    return drawn[key]


def map_svg(figure: Figure) -> str:
    """Return a map as compact SVG text."""

    def shorten(path: re.Match[str]) -> str:
        return re.sub(r"(?<=\.\d)\d+| \n|(?<=[ML]) ", "", path[0])

    # A tenth of a point is finer than a printer's dot, and halves the size of a coastline.
    return re.sub(r'<path d="[^"]*"', shorten, svg_text(figure))
