"""The base of every static map: sea, neighbours, graticule, scale and towns around whatever is drawn on it.

sheet = MapSheet(area)
sheet.fill(polygon, "#94cc90")
sheet.legend.keys([Key("Higher", "#94cc90")])
figure = sheet.finish()
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.language import tr, translatable
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.geography.towns import in_own_language, towns_in
from zoning.publish.document.palette import BORDER, COAST, INK, NEIGHBOURS, SEA, ink_on
from zoning.publish.document.svg import WIDTH_IN
from zoning.publish.printmap.backdrop import MapFrame, backdrop_of, meridian_text, parallel_text
from zoning.publish.printmap.legend import Legend
from zoning.publish.printmap.shapes import hatching, paint, path_of

CREDIT = translatable("Coasts and borders: Natural Earth. Towns: GeoNames (CC BY 4.0).")
_LEFT_IN, _RIGHT_IN, _TICKS_IN = 0.45, 0.03, 0.24
FRAME_WIDTH_IN = WIDTH_IN - _LEFT_IN - _RIGHT_IN
_MOST_TOWNS, _TOWN_GAP_IN = 16, 0.65


class MapSheet:
    """One map with its heading and its legend. Shapes and points are given in degrees."""

    def __init__(self, area: Area, most_height_in: float = 5.4, frame: MapFrame | None = None) -> None:
        self.frame = frame = frame or MapFrame.around(area, FRAME_WIDTH_IN, most_height_in)
        self._backdrop = backdrop = backdrop_of(frame)
        self.figure = Figure(dpi=150)
        self.axes = self._panel()
        """Its unit is the inch of `frame`."""
        self.heading, self.legend = Legend(self._panel(), frame.width), Legend(self._panel(), frame.width)
        self._box = shapely.box(0, 0, frame.width, frame.height)
        self._taken: list[Geometry] = []
        self._marks = np.empty((0, 2))
        """Labels keep off these where they can."""
        self._named: list[tuple[str, Geometry, str]] = []
        paint(self.axes, self._box, SEA)
        paint(self.axes, backdrop.land, NEIGHBOURS)
        paint(self.axes, backdrop.coasts, line=COAST, width=0.4)
        paint(self.axes, backdrop.borders, line=BORDER)
        self._scale()

    def _panel(self) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        return axes

    def fill(self, shape: Geometry, colour: str, hatch: Sequence[int] = (), label: str = "") -> None:
        """Colour polygons, hatch them at some angles, and name those that have the room."""
        drawn = self.frame.shape(shape)
        paint(self.axes, drawn, colour)
        paint(self.axes, drawn, line="#444444", width=0.3, zorder=1.5)
        paint(self.axes, [hatching(drawn, angle) for angle in hatch], line=ink_on(colour), width=0.4)
        self._named += [(label, drawn, colour)] * bool(label)

    def borders(self, shape: Geometry, label: str = "") -> None:
        """Outline polygons over a raster, and name those that have the room."""
        drawn = self.frame.shape(shape)
        paint(self.axes, drawn, line="#444444", width=0.4, zorder=1.5)
        self._named += [(label, drawn, "#ffffff")] * bool(label)

    def outline(self, shape: Geometry) -> None:
        """Draw a dashed line, as far as it runs inside the area."""
        self.line(shapely.intersection(shapely.boundary(shape), self.frame.area.outline))

    def line(self, line: Geometry) -> None:
        """Draw a dashed line."""
        paint(self.axes, self.frame.shape(line), line=INK, width=1, linestyle="--", zorder=2)

    def raster(
        self, grid: Grid, values: Floats, edges: Sequence[float], colours: Sequence[str], smooth: bool = True
    ) -> None:
        """Show a grid of the area's plane inside the outline, with a colour for each class."""
        span = grid.resolution_m * np.array([[0, -grid.height], [grid.width, 0]])
        (left, bottom), (right, top) = self.frame.from_plane(span + np.array([grid.west, grid.north]))
        image = self.axes.imshow(
            values,
            ListedColormap(colours),
            BoundaryNorm(edges, len(colours), clip=True),
            aspect="auto",
            extent=(left, right, bottom, top),
            interpolation="bilinear" if smooth else "nearest",
            interpolation_stage="data",
            zorder=1.2,
        )
        image.set_clip_path(path_of(self._backdrop.outline), self.axes.transData)

    def points(
        self, longitude: ArrayLike, latitude: ArrayLike, marker: str, colour: str, size: float = 3.6
    ) -> int:
        """Mark places, the smaller the more they are, and return how many are in the frame."""
        xy = self.frame.points(np.column_stack([longitude, latitude]))
        xy = xy[shapely.contains_xy(self._box, *xy.T)]
        self._marks = np.vstack([self._marks, xy]) if len(xy) <= 200 else self._marks
        many = len(xy) > 1500
        size *= np.clip(np.sqrt(200 / max(len(xy), 1)), 0.35, 1)
        self.axes.plot(
            *xy.T,
            marker,
            ms=size,
            mfc=colour,
            mec=INK,
            mew=size / 8,
            rasterized=many,
            zorder=2 if len(xy) > 200 else 4.5,
        )
        return len(xy)

    def finish(self) -> Figure:
        """Draw what lies on top, and fit the figure to the heading and the legend."""
        paint(self.axes, self._backdrop.outline, line=INK, width=0.6, zorder=1.8)
        self._graticule()
        self._towns()
        self._names()
        paint(self.axes, self._box, line=INK, width=0.7, zorder=5, clip_on=False)
        above, below, frame = self.heading.height + 0.04, self.legend.height + 0.01, self.frame
        height = above + frame.height + _TICKS_IN + below
        self.figure.set_size_inches(WIDTH_IN, height)
        for axes, bottom, low, high in (
            (self.heading.axes, height - above, -above, 0),
            (self.axes, below + _TICKS_IN, 0, frame.height),
            (self.legend.axes, 0, -below, 0),
        ):
            axes.set_position(
                (_LEFT_IN / WIDTH_IN, bottom / height, frame.width / WIDTH_IN, (high - low) / height)
            )
            axes.set(xlim=(0, frame.width), ylim=(low, high))
        return self.figure

    def _text(self, x: float, y: float, text: str, **style: Any) -> None:
        self.axes.text(x, y, text, size=7, color=INK, zorder=4, parse_math=False).set(**style)

    def _claim(self, x: float, y: float, half_width: float, half_height: float) -> bool:
        """Reserve room for a label around a point, if it is free."""
        room = shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
        free = self._box.contains(room) and not any(room.intersects(taken) for taken in self._taken)
        if free:
            self._taken.append(room)
        return bool(free)

    def _scale(self) -> None:
        """Draw a bar of a round length, in the corner where it hides least of the area."""
        most_km = 1.3 * self.frame.metres_per_in / 1000
        decade = 10 ** np.floor(np.log10(most_km))
        km = max(step * decade for step in (1, 2, 5) if step * decade <= most_km)
        length = 1000 * km / self.frame.metres_per_in
        rooms = [
            shapely.box(x, y, x + length + 0.4, y + 0.3)
            for y in (0.08, self.frame.height - 0.38)
            for x in (0.08, self.frame.width - length - 0.48)
        ]
        room = min(rooms, key=lambda room: shapely.clip_by_rect(self._backdrop.outline, *room.bounds).area)
        self._taken.append(room)
        x, y = room.bounds[0] + 0.1, room.bounds[1] + 0.06
        paint(self.axes, room, "#ffffffc0", zorder=3)
        paint(self.axes, shapely.box(x, y, x + length, y + 0.05), "#ffffff", INK, zorder=4)
        paint(self.axes, shapely.box(x, y, x + length / 2, y + 0.05), INK, zorder=4)
        self._text(x, y + 0.09, "0", ha="center")
        self._text(x + length, y + 0.09, tr("{length:,g} km", length=km), ha="center")

    def _graticule(self) -> None:
        meridians, parallels = self._backdrop.meridians, self._backdrop.parallels
        paint(self.axes, [*meridians.values(), *parallels.values()], line="#55555548", width=0.3, zorder=1.6)
        bottom = shapely.LineString([(0.15, 0), (self.frame.width - 0.2, 0)])
        left = shapely.LineString([(0, 0.05), (0, self.frame.height - 0.05)])
        for degrees, line in meridians.items():
            for x, _ in shapely.get_coordinates(line & bottom):
                self._text(x, -0.14, meridian_text(degrees), ha="center", color="#555555")
        for degrees, line in parallels.items():
            for _, y in shapely.get_coordinates(line & left):
                self._text(-0.04, y - 0.035, parallel_text(degrees), ha="right", color="#555555")

    def _towns(self) -> None:
        """Name the largest towns that stand clear of each other."""
        towns = in_own_language(towns_in(self.frame.area)).head(400)
        named = np.empty((0, 2))
        places = self.frame.points(towns[["longitude", "latitude"]].to_numpy(dtype=np.float64))
        for name, (x, y) in zip(towns["name"], places, strict=True):
            if len(named) == _MOST_TOWNS or (np.hypot(*(named - [x, y]).T) < _TOWN_GAP_IN).any():
                continue
            half = 0.03 * len(name) + 0.05
            level = self._marks[np.abs(self._marks[:, 1] - y) < 0.08, 0] - x
            hidden = {side: ((side * level > 0.04) & (side * level < 2 * half)).sum() for side in (1, -1)}
            sides = sorted(hidden, key=hidden.__getitem__)
            side = next((side for side in sides if self._claim(x + side * (half - 0.03), y, half, 0.06)), 0)
            if side:
                plate = {"boxstyle": "round,pad=0.12", "fc": "#ffffffd8", "ec": "none"}
                self._text(x + side * 0.06, y - 0.035, name, ha="left" if side > 0 else "right", bbox=plate)
                named = np.vstack([named, [x, y]])
        self.axes.plot(*named.T, "s", ms=3.2, mfc=INK, mec="#ffffff", mew=0.5, zorder=4)

    def _names(self) -> None:
        """Write each shape's label where its largest parts have most room."""
        marks = shapely.buffer(shapely.points(self._marks), 0.04, quad_segs=1)
        for label, drawn, colour in self._named:
            half = 0.05 * len(label) + 0.02
            taken = shapely.union_all([*self._taken, *marks])
            for part in sorted(shapely.get_parts(shapely.get_parts(drawn)), key=lambda part: -part.area)[:4]:
                free = shapely.make_valid(part, method="structure") - taken
                if free.area < 0.03:
                    continue
                radius = shapely.maximum_inscribed_circle(free, 0.02)
                x, y = radius.coords[0]
                if radius.length > 0.04 + half / 2 and self._claim(x, y, half, 0.07):
                    style = {"size": 9, "weight": "bold", "bbox": {"fc": colour, "ec": "none", "pad": 0.3}}
                    self._text(x, y, label, ha="center", va="center", color=ink_on(colour), **style)
