"""The small map of the first page. It is plain SVG paths, at a fraction of the cost of a figure."""

from typing import NamedTuple

import numpy as np
import shapely

from zoning.atlas.format.contents import Layer
from zoning.core.language import worded
from zoning.publish.document.palette import ink_on, zone_colours
from zoning.publish.report.elements import zone_name

SIZE = 400
"""The longer side, in the units of the paths."""
_MOST_KEYS, _LONGEST_KEY = 10, 45


class Patch(NamedTuple):
    name: str
    value: str
    """Empty where the values would not fit the page."""
    colour: str
    ink: str
    path: str
    label_at: tuple[int, int] | None


class Thumbnail(NamedTuple):
    title: str
    width: int
    height: int
    patches: list[Patch]


def thumbnail(layer: Layer) -> Thumbnail:
    area, prescription = layer.atlas.area, layer.prescription
    west, south, east, north = area.projected.bounds
    scale, colours = SIZE / max(east - west, north - south), zone_colours(prescription.zones)
    values = [
        "" if zone.zone_value is None else worded(zone.shown_formula(prescription.laws, layer.hazard.unit))
        for zone in prescription.zones
    ]
    fit = len(values) <= _MOST_KEYS and max(map(len, values)) <= _LONGEST_KEY
    patches = []
    for zone, value in zip(prescription.zones, values, strict=True):
        drawn = shapely.transform(
            area.project(zone.geometry), lambda xy: (xy - [west, north]) * [scale, -scale]
        )
        parts = shapely.simplify(shapely.get_parts(drawn), 0.4)
        path = "".join(
            "M" + " ".join(f"{number:.1f}" for number in shapely.get_coordinates(ring)[:-1].ravel()) + "z"
            for ring in shapely.get_rings(parts)
        )
        label_at = None
        if len(parts) and zone.zone_value is not None:
            radius = shapely.maximum_inscribed_circle(parts[np.argmax(shapely.area(parts))], 2)
            x, y = radius.coords[0]
            label_at = (round(x), round(y)) if radius.length > 6 + 3 * len(zone.name) else None
        colour = colours[zone.name]
        patches.append(
            Patch(zone_name(zone.name), value if fit else "", colour, ink_on(colour), path, label_at)
        )
    size = (round(scale * side) for side in (east - west, north - south))
    return Thumbnail(layer.hazard.heading(layer.return_period), next(size), next(size), patches)
