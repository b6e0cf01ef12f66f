"""The annex's map: an overview, and sheets at a scale on which a town can be placed."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely import Geometry

from zoning.atlas.format.contents import Layer
from zoning.core.language import tr
from zoning.geography.area import Area
from zoning.geography.towns import LEAST_POPULATION, in_own_language, towns_in
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.zone_values import marked_local_values
from zoning.publish.document.maps import map_drawing, map_svg
from zoning.publish.document.palette import INK, TAILS, channels, zone_colours
from zoning.publish.document.parts import Clause, Drawing, Part
from zoning.publish.printmap.backdrop import MapFrame
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.shapes import paint
from zoning.publish.printmap.sheet import FRAME_WIDTH_IN, MapSheet
from zoning.publish.printmap.themes import zone_key

SCALE = 2_500_000
"""The sheets are as few as reach one to this, at which a millimetre is 2.5 km."""
MOST_SHEETS = 6
_HEIGHT_IN, _OVERLAP_IN, _METRES_PER_IN = 7.8, 0.2, 0.0254
_MOST_TOWNS, _TOWN_GAP_IN, _MOST_CANDIDATES = 70, 0.42, 1500


@dataclass(frozen=True)
class _Window(MapFrame):
    """A frame that shows a part of the area."""

    @cached_property
    def _bounds(self) -> tuple[float, float, float, float]:
        return self.degrees()

    def shape(self, degrees: Geometry) -> Geometry:
        return super().shape(shapely.clip_by_rect(degrees, *self._bounds))


def sheet_frames(area: Area) -> list[MapFrame]:
    """Divide an area into overlapping sheets, in reading order. One that would be empty is left out."""
    layouts = [_layout(area, across, down) for across, down in product(range(1, MOST_SHEETS + 1), repeat=2)]
    return min(
        (frames for frames in layouts if len(frames) <= MOST_SHEETS),
        key=lambda frames: (
            max(frames[0].metres_per_in, SCALE * _METRES_PER_IN),
            len(frames),
            frames[0].metres_per_in,
        ),
    )


def _layout(area: Area, across: int, down: int) -> list[MapFrame]:
    west, south, east, north = area.projected.bounds
    wide, high = (east - west) / across, (north - south) / down
    scale = max(wide / (FRAME_WIDTH_IN - 2 * _OVERLAP_IN), high / (_HEIGHT_IN - 2 * _OVERLAP_IN))
    height = max(high / scale + 2 * _OVERLAP_IN, 2.5)
    frames: list[MapFrame] = []
    for row, column in product(range(down), range(across)):
        x, y = west + (column + 0.5) * wide, north - (row + 0.5) * high
        if area.projected.intersects(shapely.box(x - wide / 2, y - high / 2, x + wide / 2, y + high / 2)):
            corner = x - FRAME_WIDTH_IN * scale / 2, y - height * scale / 2
            frames.append(_Window(area, *corner, scale, FRAME_WIDTH_IN, height))
    return frames


class _DetailSheet(MapSheet):
    """It names many more towns, and marks each local value's circle."""

    def circles(self, layer: Layer) -> None:
        turn = np.linspace(0, 2 * np.pi, 33)
        for mark, local in marked_local_values(layer.prescription).items():
            # A degree of latitude is 111.2 km. The plane's own scale may be far from true.
            north = local.radius_km / 111.2 * np.column_stack([np.sin(turn), np.cos(turn)])
            ring = north / [np.cos(np.radians(local.latitude)), 1] + [local.longitude, local.latitude]
            circle = shapely.LineString(self.frame.points(ring))
            if not self._box.intersects(circle):
                continue
            paint(self.axes, circle, line="#b3261e", width=0.9, zorder=4.5)
            (x, y), half = circle.centroid.coords[0], 0.032 * len(mark)
            reach = circle.length / (2 * np.pi)
            places = [(0, reach + 0.06), (0, -reach - 0.06), (reach + half, 0), (-reach - half, 0)]
            if free := next((at for at in places if self._claim(x + at[0], y + at[1], half, 0.05)), None):
                plate = {"fc": "#ffffffd8", "ec": "none", "pad": 0.4}
                self._text(
                    x + free[0], y + free[1] - 0.03, mark, ha="center", color="#b3261e", size=6, bbox=plate
                )

    def _towns(self) -> None:
        towns = in_own_language(towns_in(self.frame.area, LEAST_POPULATION))
        towns = towns[~towns["is_borough"]]
        places = self.frame.points(towns[["longitude", "latitude"]].to_numpy(dtype=np.float64))
        shown = np.flatnonzero(shapely.contains_xy(self._box, *places.T))[:_MOST_CANDIDATES]
        named = np.empty((0, 2))
        for name, (x, y) in zip(towns["name"].to_numpy()[shown], places[shown], strict=True):
            if len(named) == _MOST_TOWNS or (np.hypot(*(named - [x, y]).T) < _TOWN_GAP_IN).any():
                continue
            half = 0.026 * len(name) + 0.05
            if side := next((s for s in (1, -1) if self._claim(x + s * (half - 0.03), y, half, 0.055)), 0):
                style = {"size": 6, "bbox": {"fc": "#ffffffc8", "ec": "none", "pad": 0.4}}
                self._text(x + side * 0.05, y - 0.03, name, ha="left" if side > 0 else "right", **style)
                named = np.vstack([named, [x, y]])
        self.axes.plot(*named.T, "s", ms=2.8, mfc=INK, mec="#ffffff", mew=0.5, zorder=4)


def _pale(colour: str) -> str:
    """Lighten a zone's colour, so that borders and the graticule show on it."""
    return "#" + bytes((channel + 255) // 2 for channel in channels(colour)).hex()


def _draw(layer: Layer, theme: str, frame: MapFrame) -> Figure:
    sheet, prescription = _DetailSheet(frame.area, frame=frame), layer.prescription
    colours = {name: _pale(colour) for name, colour in zone_colours(prescription.zones).items()}
    keys = [zone_key(layer, zone, colours[zone.name]) for zone in prescription.zones]
    if theme == "subregions":
        for region in prescription.subregions:
            hatch, name = TAILS[region.tail].angles if region.tail else (), region.name
            sheet.fill(
                region.geometry, colours[region.zone], hatch, "" if region.zone_value is None else name
            )
        keys += [
            Key(tr("Subregions {letter}", letter=name[0].upper()), hatch=tail.angles)
            for name, tail in TAILS.items()
            if any(region.tail == name for region in prescription.subregions)
        ]
    else:
        for zone in prescription.zones:
            sheet.fill(zone.geometry, colours[zone.name], label="" if zone.zone_value is None else zone.name)
    notes = [tr("Synthetic data.")] if layer.atlas.synthetic else []
    if shapes := layer.district_shapes:
        borders = frame.shape(shapely.multilinestrings(shapely.get_parts(shapely.boundary(shapes))))
        paint(sheet.axes, borders, line="#555555", width=0.25, zorder=1.4)
        for zone in prescription.zones:
            paint(sheet.axes, frame.shape(zone.geometry), line=INK, width=0.7, zorder=1.5)
        notes.append(tr("Thin lines are the borders of administrative units."))
    if parts := [law for law in prescription.laws if law.within is not None]:
        for law in parts:
            sheet.outline(law.within)
            sheet.borders(shapely.intersection(law.within, frame.area.outline), law.name)
        keys.append(Key(tr("Border between altitude laws"), marker="--"))
    if prescription.local_values:
        sheet.circles(layer)
        notes.append(tr("A red circle shows how far a local value reaches."))
    sheet.legend.keys(keys)
    sheet.legend.text(" ".join(notes))
    return sheet.finish()


def _svg(layer: Layer, theme: str, frame: MapFrame) -> str:
    return map_svg(_draw(layer, theme, frame))


def map_clause(layer: Layer) -> Clause:
    """The overview that the report prints too, and the sheets."""
    prescription, frames = layer.prescription, sheet_frames(layer.atlas.area)
    theme = "subregions" if len({region.tail for region in prescription.subregions} - {None}) > 1 else "zones"
    facts = {"hazard": layer.hazard.title, "total": len(frames)}
    marks = {"overview": cite("figure overview"), "first": cite("figure sheet 1")}
    parts: list[Part] = [
        tr(
            "Figure {overview} shows the whole area. Figures {first} to {last} show it in sheets, row by row "
            "from the north-west.",
            last=cite(f"figure sheet {len(frames)}"),
            **marks,
        )
        if frames[1:]
        else tr("Figure {overview} shows the zones, and Figure {first} shows them in detail.", **marks),
        tr("A site on a border takes the zone that is later in Table {table}.", table=cite("table zones")),
    ]
    caption = tr("{hazard}: zones.", **facts)
    if theme == "subregions":
        caption = tr("{hazard}: zones and their subregions.", **facts)
        parts.append(
            tr(
                "A subregion is named by its zone and a letter: W, G or F. The letter matters only for other "
                "return periods. On a border within a zone, F holds before G, and G before W."
            )
        )
    elif prescription.periods.by_subregion:
        name = next(iter(prescription.periods.by_subregion))
        parts.append(
            tr("Each zone is a single subregion, whose name adds a letter, as in {name}.", name=name)
        )
    if frames[0].metres_per_in > SCALE * _METRES_PER_IN:
        parts.append(
            tr(
                "The area is large, so a millimetre of a sheet is about {distance:.0f} km. For a site near a "
                "border, use the atlas's interactive map or a query.",
                distance=frames[0].metres_per_in / 25_400,
            )
        )
    parts.append(map_drawing(layer, theme, caption, "overview"))
    for number, frame in enumerate(frames, 1):
        caption = tr("{hazard}: sheet {number} of {total}.", number=number, **facts)
        svg, figure = partial(_svg, layer, theme, frame), partial(_draw, layer, theme, frame)
        parts.append(Drawing(caption, svg, figure, f"sheet {number}"))
    return Clause(tr("Map"), parts, "map")
