"""How firm each place's zone is under the stations' sampling error."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.tables import Column, Table
from zoning.geography.grid import Grid, fill_from_nearest
from zoning.rules.prescription import Prescription, Sites
from zoning.zones.tiles import SLIVER, Tiles
from zoning.zones.units import Units
from zoning.zones.value_points import Ground, Terrain
from zoning.zones.values import SLACK

FIRM = 0.9
"""A place is firm if it keeps its zone in at least this share of the resamples."""


@dataclass(frozen=True)
class Firmness:
    """Shares of the resamples. Each array has two rows: the zone is too low, and a lower one would do."""

    grid: Grid
    cells: Floats
    units: Floats | None
    tables: dict[str, Table]


def zone_firmness(
    prescription: Prescription, terrain: Terrain, units: Units | None, tiles: Tiles | None
) -> Firmness | None:
    """Hold the zones against the survey's resamples, if it has any."""
    if terrain.survey is None or terrain.survey.resamples is None:
        return None
    grid, inside = terrain.surveyed.grid, terrain.surveyed.inside
    sites = tiles.sites if tiles else terrain.sites
    subregion = prescription.locate(sites.longitude, sites.latitude, nearby=False)
    kept, names = np.flatnonzero(subregion >= 0), [zone.name for zone in prescription.zones]
    if not len(kept):  # islets that hold no site
        return None
    sites, km2 = sites[kept], tiles.km2[kept] if tiles else np.ones(len(kept))
    zone = np.array([names.index(region.zone) for region in prescription.subregions])[subregion[kept]]
    # A tile moves whole, but a decision may have cut it in parts.
    place = np.unique(tiles.tile[kept] * len(names) + zone, return_inverse=True)[1] if tiles else None
    cell = KDTree(terrain.sites.xy).query(sites.xy)[1] if tiles else kept
    chances = _chances(prescription, sites, zone, place, terrain.survey.resamples, cell)

    nearest, cells = KDTree(sites.xy), np.zeros((2, *grid.shape))
    cells[:, inside] = chances[:, nearest.query(terrain.sites.xy)[1]]
    facts = {"resamples": terrain.survey.resamples.shape[1], "firm": FIRM}
    columns = [Column(key, "%", 0) for key in ("stays", "rises", "falls")]
    firm, rows = chances.sum(axis=0) <= 1 - FIRM + 1e-9, []
    for number in np.unique(zone):
        *moves, share = np.average([*chances, firm], 1, km2 * (zone == number))
        rows.append([names[number], *_percentages(*moves), 100 * share])
    tables = {
        "firm_zones": Table("firmness.zones", [Column("zone"), *columns, Column("firm", "%", 0)], rows, facts)
    }
    by_unit = None
    if units:
        if tiles:
            unit, site = tiles.tile[kept], np.arange(len(kept))
        else:
            points = shapely.STRtree(shapely.points(sites.longitude, sites.latitude))
            unit, site = points.query(units.shapes, "intersects")
        middles = shapely.get_coordinates(shapely.point_on_surface(units.shapes))
        spare = nearest.query(prescription.area.to_plane(*middles.T))[1]
        by_unit = _means(chances, unit, site, spare)
        order = np.argsort(-by_unit.sum(axis=0), kind="stable")
        rows = [[units.label(number), *_percentages(*by_unit[:, number])] for number in order]
        facts = facts | {"firm_units": (by_unit.sum(axis=0) <= 1 - FIRM + 1e-9).sum(), "units": len(rows)}
        tables["firm_units"] = Table("firmness.units", [Column("unit"), *columns], rows, facts)
    return Firmness(grid, fill_from_nearest(cells, inside), by_unit, tables)


def _percentages(rises: float, falls: float) -> list[float]:
    return [100 * (1 - rises - falls), 100 * rises, 100 * falls]


def _means(chances: Floats, unit: Ints, site: Ints, spare: Ints) -> Floats:
    """Return each unit's mean over its sites. One that holds none takes its `spare` site."""
    count = np.bincount(unit, minlength=len(spare))[: len(spare)]
    sums = np.array([np.bincount(unit, row[site], len(spare))[: len(spare)] for row in chances])
    return np.where(count, sums / np.maximum(count, 1), chances[:, spare])


def _chances(
    prescription: Prescription,
    sites: Ground,
    zone: Ints,
    place: Ints | None,
    ratios: NDArray[np.float32],
    cell: Ints,
) -> Floats:
    """Return each site's two shares. Sites of one `place` share those of the site that sets its zone."""
    value, usage = _by_each_zone(prescription, sites)
    governing = np.broadcast_to(np.arange(len(sites)), usage.shape)
    if place is not None:
        count = np.bincount(place)
        rank = np.cumsum(count) - 1 - (SLIVER * count).astype(np.intp)
        governing = np.array([np.lexsort((row, place))[rank] for row in usage])
        value, zone = np.array([np.bincount(place, row) for row in value]), zone[governing[0]]
    usage, each = np.take_along_axis(usage, governing, 1), np.arange(len(zone))
    # A lower zone that covers the place already was passed over for another cause, such as smoothing.
    candidate = (value < value[zone, each]) & (usage > SLACK)
    lower = np.where(candidate, usage, np.inf).argmin(axis=0)

    def exceeds(zones: Ints, at: Ints) -> Bools:
        drawn = ratios[cell[governing[zones[at], at]]]
        drawn *= usage[zones[at], at, None].astype("f4")
        return np.asarray(drawn > SLACK)

    chances = np.zeros((2, len(zone)))
    for at in np.array_split(each, 1 + len(each) // 1000):  # so many stay in the processor's cache
        rises = exceeds(zone, at)
        chances[:, at] = rises.mean(axis=1), (~(exceeds(lower, at) | rises)).mean(axis=1)
    chances[1] *= candidate.any(axis=0)
    return chances if place is None else chances[:, place]


def _by_each_zone(prescription: Prescription, sites: Ground) -> tuple[Floats, Floats]:
    """Return what each zone would give each site, and the share of that which the site needs."""
    rules = replace(prescription, local_values=(), max_altitude_m=None)
    altitudes_m = [sites.altitude_m, *(sites.span_m.T if rules.laws or rules.formulas else ())]
    needed = np.array([sites.value_at(altitude_m) for altitude_m in altitudes_m])
    values, usage = [], []
    for index in {region.zone: index for index, region in enumerate(rules.subregions)}.values():
        subregion = np.full(len(sites), index)
        given = [
            rules.at(Sites(sites.longitude, sites.latitude, h), subregion).characteristic for h in altitudes_m
        ]
        # A site study covers any load.
        covered = np.where(np.isnan(given), np.inf, np.maximum(given, 1e-9))
        values.append(covered[0])
        usage.append((needed / covered).max(axis=0))
    return np.array(values), np.array(usage)
