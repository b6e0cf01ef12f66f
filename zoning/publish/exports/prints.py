"""Maps to print: PNG, SVG and PDF."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeAlias

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from zoning.atlas.format.contents import Contents
from zoning.core.language import worded
from zoning.core.messages import Message
from zoning.publish.printmap.themes import static_map, themes_of

DPI = 300
A4_IN = 210 / 25.4, 297 / 25.4
Maps: TypeAlias = dict[str, Callable[[], Figure]]


def print_maps(atlas: Contents) -> Maps:
    """Return what draws each map, by a name such as `snow_zones`."""
    return {
        f"{name}_{theme}": partial(static_map, layer, theme, alone=True, height_in=7.5)
        for name, layer in atlas.layers.items()
        for theme in themes_of(layer)
    }


@contextmanager
def lettering(path: Path) -> Iterator[list[Message]]:
    """Keep text as text, and collect one warning in place of Matplotlib's for each missing letter."""
    sentences: list[Message] = []
    settings = {"svg.fonttype": "none", "svg.hashsalt": "zoning", "pdf.fonttype": 42}
    with rc_context(settings), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.simplefilter("always")
        yield sentences
    if path.suffix != ".svg" and any("missing from font" in str(warning.message) for warning in caught):
        sentences.append(Message("export.missing_letters", file=path.name))


def write_image(atlas: Contents, maps: Maps, path: Path) -> list[Message]:
    """Write one map, as PNG or SVG by the file's suffix."""
    (draw,) = maps.values()
    about = {
        "Title": atlas.name if atlas.name.isprintable() else "",
        "Description": " ".join(map(worded, atlas.small_print)),
        "Date": None,
    }
    with lettering(path) as sentences:
        figure = draw()
        figure.savefig(path, dpi=DPI, bbox_inches=figure.bbox_inches.padded(0.15), metadata=about)
    return sentences


def write_pdf(atlas: Contents, maps: Maps, path: Path) -> list[Message]:
    """Write an A4 page for each map. A page is longer only if its legend would not fit."""
    about = {"Title": atlas.name, "Subject": " ".join(map(worded, atlas.small_print)), "CreationDate": None}
    with lettering(path) as sentences, PdfPages(path, metadata=about) as pages:
        for draw in maps.values():
            figure = draw()
            width, height = figure.get_size_inches()
            left, top = (width - A4_IN[0]) / 2 + 0.1, height + 0.6
            page = Bbox([[left, min(top - A4_IN[1], -0.4)], [left + A4_IN[0], top]])
            pages.savefig(figure, dpi=DPI, bbox_inches=page)
    return sentences
