"""DXF, for CAD: a drawing in the atlas's plane, in metres. A legend stands in for the attributes."""

import re
from pathlib import Path
from typing import Any

import shapely
from ezdxf import filemanagement, units, zoom
from ezdxf.colors import RGB
from ezdxf.document import Drawing
from ezdxf.entities.mtext import MText
from ezdxf.lldxf import const
from pyproj import CRS
from pyproj.enums import WktVersion
from shapely import Geometry

from zoning.atlas.format.contents import Contents
from zoning.core.language import figures, tr, unit_text, worded
from zoning.core.messages import Message
from zoning.geography.area import Area
from zoning.publish.document.palette import channels, ink_on
from zoning.publish.exports.layers import Features, printable


def write_dxf(atlas: Contents, layers: dict[str, Features], path: Path) -> list[Message]:
    """Write a CAD layer for each zone, such as `snow_zones_II`, and the plane's definition beside it."""
    # Later versions are UTF-8, which GDAL reads as a code page; earlier ones lack true colours.
    drawing = filemanagement.new("R2004", units=units.M)
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    west, south, east, north = atlas.area.projected.bounds
    size = max(east - west, north - south) / 80
    of_layers = (notice for layer in atlas.layers.values() for notice in layer.notices)
    lines = [
        atlas.name,
        *map(worded, dict.fromkeys([*atlas.small_print, *of_layers])),
        tr("Metres, in the plane of {name}", name=path.with_suffix(".prj").name),
    ]
    for number, (name, layer) in enumerate(layers.items()):
        _draw(drawing, name, layer, atlas.area, size, shown=number == 0)
        if "" not in layer.keys:
            lines += [
                "",
                layer.title,
                *(key.text for key in layer.keys.values()),
                layer.table["note"].iloc[0],
            ]
    drawing.layers.add("legend")
    for row, line in enumerate(lines):
        if line:
            _text(drawing, "legend", line, west, south - (3 + 1.6 * row) * size, size)
    corners = (west, south - (3 + 1.6 * len(lines)) * size, 0), (east, north, 0)
    drawing.modelspace().reset_extents(*corners)
    zoom.window(drawing.modelspace(), *corners)
    drawing.saveas(path)
    plane = CRS(atlas.area.crs)
    path.with_suffix(".prj").write_bytes((plane.to_wkt(WktVersion.WKT1_ESRI) or plane.to_wkt()).encode())
    return []


def _draw(drawing: Drawing, name: str, layer: Features, area: Area, size: float, shown: bool) -> None:
    space, names = drawing.modelspace(), f"{name}_names"

    def cad_layer(title: str, colour: str = "") -> dict[str, Any]:
        if title not in drawing.layers:
            added = drawing.layers.add(title)
            if colour:
                added.rgb = RGB(*channels(colour))
            if not shown:
                added.off()
        return {"layer": title}

    for label, shape, value in zip(layer.table[layer.label], layer.shapes, _values(layer), strict=True):
        planar, filled = area.project(shape), label in layer.keys
        attributes = cad_layer(f"{name}_{label}", layer.key(label).colour) if filled else cad_layer(name)
        if layer.points:
            space.add_point((planar.x, planar.y), attributes)
        for part in () if layer.points else shapely.get_parts(planar):
            rings = [shapely.get_coordinates(ring)[:-1].round(2).tolist() for ring in shapely.get_rings(part)]
            if filled:
                paths = space.add_hatch(const.BYLAYER, attributes).paths
                for number, ring in enumerate(rings):
                    paths.add_polyline_path(
                        ring, flags=const.BOUNDARY_PATH_OUTERMOST if number else const.BOUNDARY_PATH_EXTERNAL
                    )
            for ring in rings:
                space.add_lwpolyline(
                    ring, close=True, dxfattribs=cad_layer(f"{name}_borders") if filled else attributes
                )
        cad_layer(names)
        text = _text(drawing, names, label + value, *_middle(planar), size * (1.5 if filled else 0.5))
        if filled:
            text.rgb = RGB(*channels(ink_on(layer.key(label).colour)))
            text.dxf.attachment_point = const.MTEXT_MIDDLE_CENTER


def _values(layer: Features) -> list[str]:
    """Return what follows each name: a local value has nowhere else to say how much it is."""
    table = layer.table
    if "radius_km" not in table:
        return [""] * len(table)
    return [
        figures(f": {value:g} ") + unit_text(unit)
        for value, unit in zip(table["zone_value"], table["unit"], strict=True)
    ]


def _middle(shape: Geometry) -> tuple[float, float]:
    point = max(shapely.get_parts(shape), key=lambda part: part.area).point_on_surface()
    return point.x, point.y


def _text(drawing: Drawing, layer: str, text: str, x: float, y: float, height: float) -> MText:
    """Add MTEXT, the only text in which GDAL decodes other alphabets, with nothing that would format it."""
    literal = re.sub(r"[\\{}]", r"\\\g<0>", printable(text)).replace("^", r"\U+005E").replace("%", r"\U+0025")
    return drawing.modelspace().add_mtext(literal, {"layer": layer, "insert": (x, y), "char_height": height})
