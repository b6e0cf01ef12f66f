"""Zones whose borders are those of administrative units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from zoning.core.arrays import Floats, Ints
from zoning.extremes.curves import tail_score
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, terms_at
from zoning.zones.coverage import Pieces, areas_km2, dissolve, faces_of
from zoning.zones.drawing import TAIL_LIMITS, Levels
from zoning.zones.profiles import SQUARES, squares
from zoning.zones.units import Units
from zoning.zones.value_points import Ground, Need, Terrain, needed_by, sampled_points
from zoning.zones.values import SLACK, Demand

SLIVER = 0.005
"""The share of a district that may need more than its zone gives."""
GRID_SLIVER = 0.02
"""The same on the project's own grid. It is wider, so that the grid seldom decides a district's zone."""
_POINTS = 60_000
_LEAST_POINTS = 200


@dataclass(frozen=True)
class Tiles:
    """The area cut into the units and, after them, the gaps that they leave. Each tile takes one zone."""

    terrain: Terrain
    shapes: Any
    """In degrees. Neighbours share their edges vertex for vertex."""
    sites: Ground
    """Points spread evenly over each tile, with the survey's values."""
    on_grid: Ground
    """The same points with the values of the project's grid."""
    tile: Ints
    km2: Floats
    """The area that each point stands for."""

    @classmethod
    def of(cls, terrain: Terrain, units: Units) -> Self:
        area = terrain.area
        shapes = _cut([*units.shapes, *units.gaps], area)
        xy, tile = _spread(area.project(shapes), area.projected.area / _POINTS)
        sites, on_grid = (
            Ground.of(sampled_points(grid, xy, area, terrain.basis), terrain.survey, terrain.basis)
            for grid in (terrain.surveyed, terrain.field_grid)
        )
        return cls(terrain, shapes, sites, on_grid, tile, (areas_km2(shapes, area) / np.bincount(tile))[tile])

    @property
    def groups(self) -> Ints:
        """The tile of each site. Where there are very many, neighbours are taken together."""
        if len(self.shapes) <= 2 * SQUARES:
            return self.tile
        middles = np.column_stack([self.mean(axis) for axis in self.sites.xy.T])
        return squares(middles, self.terrain.area.projected.area)[self.tile]

    def mean(self, values: Floats) -> Floats:
        """Return each tile's mean of values at its sites."""
        return np.asarray(np.bincount(self.tile, values) / np.bincount(self.tile))

    def highest(self, values: Floats, share: float) -> Floats:
        """Return the value that no more than a share of each tile exceeds."""
        count = np.bincount(self.tile)
        ranked = values[np.lexsort((values, self.tile))]
        return np.asarray(ranked[np.cumsum(count) - 1 - (share * count).astype(np.intp)])

    def holding(self, longitude: Floats, latitude: Floats) -> Ints:
        """Return the tile that is nearest to each point."""
        points = shapely.points(longitude, latitude)
        return np.asarray(shapely.STRtree(self.shapes).query_nearest(points, all_matches=False)[1])

    def needs(self, need: Need) -> Floats:
        """Return what each tile needs, but for a sliver."""
        needed = np.maximum(
            self.highest(need(self.sites), SLIVER), self.highest(need(self.on_grid), GRID_SLIVER)
        )
        if len(stations := self.terrain.stations):
            np.fmax.at(needed, self.holding(stations.longitude, stations.latitude), need(stations))
        return np.asarray(needed)

    def by_values(self, laws: Sequence[Law], zones: int | tuple[float, ...], step: float | None) -> Levels:
        """Give each tile the lowest value that covers it."""
        sites, needed = self.sites, self.needs(needed_by(laws, self.sites))
        gain, offset = terms_at(laws, sites.longitude, sites.latitude, sites.altitude_m)
        count = zones if isinstance(zones, int) else len(zones)
        columns = areas_km2(self.shapes, self.terrain.area), self.mean(gain), self.mean(sites.value - offset)
        demand = Demand.for_count(count, step, needed, *columns)
        values = demand.plainest(count).values if isinstance(zones, int) else zones
        return Levels(values, self._pieces(np.searchsorted(np.array(values) * SLACK, needed)), demand, np.inf)

    def usage(self, formulas: Sequence[Formula]) -> Floats:
        """Return the ratio of need to formula, as formulas by tiles."""
        return np.array([self.needs(partial(Ground.usage, rule=rule, among=formulas)) for rule in formulas])

    def by_formulas(self, formulas: Sequence[Formula]) -> Pieces:
        """Give each tile the formula that covers it with the least mean value."""
        covers = self.usage(formulas) <= SLACK
        cost = np.where(covers, [self.mean(rule.at(self.sites.altitude_m)) for rule in formulas], np.inf)
        return self._pieces(np.where(covers.any(axis=0), cost.argmin(axis=0), len(formulas)))

    def by_tails(self, pieces: Pieces) -> Pieces:
        """Give each tile its heaviest tail, but for a sliver."""
        surveyed: FieldGrid = self.terrain.surveyed
        assert surveyed.growth is not None
        score = surveyed.grid.sample(np.clip(tail_score(*surveyed.growth[1:3]), -3, 3), self.sites.xy)
        return replace(pieces, level=np.searchsorted(TAIL_LIMITS, self.highest(score, SLIVER)))

    def _pieces(self, level: Ints) -> Pieces:
        return Pieces(self.shapes, np.arange(len(level)), level)


def with_fringes(units: Units, area: Area) -> Units:
    """Widen the units to the area's outline where the two were drawn differently, as along a coast."""
    tiles = _cut([*units.shapes, *units.gaps], area)[: len(units.names)]
    return replace(units, shapes=shapely.union(units.shapes, tiles))


def _cut(shapes: list[Any], area: Area) -> Any:
    """Share the area out among shapes. A fringe that none of them holds goes to the nearest."""
    rim = shapely.segmentize(shapely.union_all(shapes).boundary, np.sqrt(area.outline.area) / 300)
    points, ring = shapely.get_coordinates(shapely.get_parts(rim), return_index=True)
    seeds = np.unique(((points[1:] + points[:-1]) / 2)[ring[1:] == ring[:-1]].round(5), axis=0)
    tree = shapely.STRtree(shapes)
    owner = tree.query_nearest(shapely.points(seeds), all_matches=False)[1]
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=area.outline, ordered=True)
    )
    cells = shapely.make_valid(cells, method="structure", keep_collapsed=False)
    reaches = [shapely.union_all(cells[owner == number]) for number in np.unique(owner)]
    fringe = area.outline - shapely.union_all(shapes)
    # Only the lines across the fringe are wanted. They overshoot a little, so as to meet its edges.
    across = shapely.union_all(shapely.boundary(reaches)) & fringe.buffer(1e-5, quad_segs=1)
    faces = faces_of(
        shapely.get_parts(area.outline), shapes, [] if across.is_empty else shapely.get_parts(across)
    )
    middles = shapely.point_on_surface(faces)
    shapely.prepare(area.outline)
    faces, middles = (part[shapely.intersects(area.outline, middles)] for part in (faces, middles))
    tile = owner[KDTree(seeds).query(shapely.get_coordinates(middles))[1]]
    held, holder = tree.query(middles, "intersects")
    tile[held] = holder
    return np.array([dissolve(faces[tile == number]) for number in range(len(shapes))], dtype=object)


def _spread(shapes: Any, cell_m2: float) -> tuple[Floats, Ints]:
    """Return points on a lattice in each shape of the plane, and the shape of each."""
    found = []
    for shape in shapes:
        spacing, points = np.sqrt(min(cell_m2, shape.area / _LEAST_POINTS)), []
        for part in shapely.get_parts(shape):
            west, south, east, north = part.bounds
            step = max(spacing, np.sqrt((east - west) * (north - south) / _POINTS / 10))
            x, y = np.meshgrid(
                np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
            )
            shapely.prepare(part)
            within = shapely.contains_xy(part, x, y)
            middle = shapely.get_coordinates(part.point_on_surface())
            points.append(np.column_stack([x[within], y[within]]) if within.any() else middle)
        found.append(np.vstack(points))
    return np.vstack(found), np.repeat(np.arange(len(found)), [len(points) for points in found])
