"""How firm the zones are: what was done, the map and the figures."""

from functools import partial
from itertools import pairwise

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.language import tr
from zoning.publish.document.maps import HEIGHT_IN, map_svg
from zoning.publish.document.parts import Drawing
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.sheet import MapSheet
from zoning.publish.report.elements import Part, stage_tables
from zoning.zones.firmness import FIRM

_EDGES = (1 - FIRM, 0.3, 0.6, 1)
_COLOURS = ("#3f7fb8", "#8dbbdd", "#d3e5f3", "#ffffff", "#fde3c0", "#f7ab66", "#cf5f2a")


def firmness(layer: Layer) -> list[Part]:
    if layer.model.growth is None:
        return [
            tr("Ready station values come without their sampling error, so the zones' firmness is unknown.")
        ]
    if layer.firmness is None:
        return []
    method = tr(
        "Other years would have given the stations other values. Their values were "
        "therefore drawn again from their sampling errors, which neighbours share, and each such resample "
        "was mapped. The zones' values stayed as they are. The error of interpolating between stations is "
        "not included."
    )
    caption = tr("How often a place's zone would change, and which way it would more often go.")
    return [method, Drawing(caption, partial(_draw, layer)), *stage_tables(layer, "firmness")]


def _draw(layer: Layer) -> str:
    assert layer.firmness is not None
    grid, (rises, falls) = layer.firmness
    moves = rises + falls
    steps = np.searchsorted(_EDGES[:-1], moves - 1e-6) * np.where(rises >= falls, 1, -1)
    sheet = MapSheet(layer.atlas.area, HEIGHT_IN)
    sheet.raster(grid, steps.astype(float), np.arange(-3.5, 4).tolist(), _COLOURS, smooth=False)
    for zone in layer.prescription.zones:
        sheet.borders(zone.geometry, "" if zone.zone_value is None else zone.name)
    title = tr("Share of the resamples in which the zone changes")
    sheet.legend.text(
        tr("{title} (synthetic data)", title=title) if layer.atlas.synthetic else title, bold=True
    )
    spans = [{"low": low, "high": high} for low, high in pairwise(_EDGES)]
    up = [tr("{low:.0%} to {high:.0%}, mostly up", **span) for span in spans]
    down = [tr("{low:.0%} to {high:.0%}, mostly down", **span) for span in spans]
    texts = [*up, *down, tr("Up to {high:.0%}: firm", high=_EDGES[0])]
    sheet.legend.keys(list(map(Key, texts, (*_COLOURS[4:], *_COLOURS[2::-1], _COLOURS[3]))))
    return map_svg(sheet.finish())
