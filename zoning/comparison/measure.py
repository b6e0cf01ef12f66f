"""Two maps of one hazard, read at the same places."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from shapely import Geometry

from zoning.atlas.format.contents import Layer
from zoning.comparison.changes import (
    KINDS,
    TOLERANCE,
    Change,
    ChangeGrid,
    HazardComparison,
    Move,
    Town,
    kinds_of,
    percent_of,
)
from zoning.comparison.sides import AtlasSide, MapValues, Side
from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.geography.area import Area, polygons_of
from zoning.geography.grid import Grid
from zoning.geography.outline import join_parts
from zoning.geography.towns import in_own_language, towns_in

LEAST_OVERLAP = 0.005
"""Maps that share less than this part of the smaller one are neighbours whose borders differ a little."""


def measure(old: Side, layer: Layer, return_period: float, notes: list[Message]) -> HazardComparison:
    """Compare on a grid of its own, which depends on neither map's and covers just the common area."""
    new, area = AtlasSide(layer, return_period), layer.atlas.area
    before = join_parts(list(shapely.get_parts(old.outline)), area.centre_longitude)
    common = Area(polygons_of(before & area.outline), area.crs)
    old_km2, new_km2, km2 = map(_km2, (before, area.outline, common.outline))
    if km2 <= LEAST_OVERLAP * min(old_km2, new_km2):
        raise InputError(
            tr(
                "The two maps have no area in common: the old one spans {old}, and the new one spans {new}. "
                "Give two maps of the same land.",
                old=_extent(before),
                new=_extent(area.outline),
            )
        )
    grid = Grid.over(common.projected.bounds, None)
    centres = grid.centres()
    shapely.prepare(common.projected)
    inside = shapely.contains_xy(common.projected, centres[..., 0], centres[..., 1])
    if inside.sum() < 100:
        raise InputError(
            tr("The maps' common area is too scattered to measure. Compare it in smaller parts.")
        )
    longitude, latitude = common.to_degrees(centres[inside]).T
    was, now = _read_both(old, new, longitude, latitude, np.full(len(latitude), np.nan))
    values = {"zone_value": (was.zone_value, now.zone_value)}
    if was.estimate is not None and now.estimate is not None:
        values["estimate"] = (was.estimate, now.estimate)
    factors = _partial_factors(old, new, was, now)
    if (unlike := np.isfinite(was.zone_value + now.zone_value) & (abs(factors[0] - factors[1]) > 0)).any():
        values["factored_value"] = _factored(was, now, factors, layer.hazard)
        notes = [*notes, *_factor_notes(old, new, factors[:, unlike], float(unlike.mean()), layer.hazard)]
    cell_km2 = km2 / inside.sum()
    changes = {key: Change.between(*pair, cell_km2) for key, pair in values.items()}

    only_old, only_new = (round(max(whole - km2, 0), 1) + 0.0 for whole in (old_km2, new_km2))
    scope = Message("compare.shared", area_km2=km2, points=inside.sum(), resolution_m=grid.resolution_m)
    if max(only_old, only_new) >= 1:
        side = "old" if only_new < 1 else "new" if only_old < 1 else "both"
        left_out = Message(f"compare.left_out.{side}", old_km2=only_old, new_km2=only_new)
        scope = Message("common.sentences", sentences=[scope, left_out])
    if np.isfinite(was.altitude_m).any():
        source = "new" if "elevation" in layer.covariates else "old"
        notes = [*notes, Message(f"compare.altitudes.{source}")]
    return HazardComparison(
        unit=layer.hazard.unit,
        old_return_period=old.return_period,
        new_return_period=return_period,
        common_km2=round(km2, 3),
        only_old_km2=only_old,
        only_new_km2=only_new,
        resolution_m=grid.resolution_m,
        zone_value=changes["zone_value"],
        estimate=changes.get("estimate"),
        factored_value=changes.get("factored_value"),
        zones=tuple(_moves(old, new, was, now, cell_km2)),
        towns=tuple(_towns(old, new, common, layer.hazard)),
        notes=(scope, *notes, Message("compare.tolerance", share=TOLERANCE)),
        cells=ChangeGrid(common, grid, inside, values),
    )


def _km2(shape: Geometry) -> float:
    """Measure on the ellipsoid, since a map may reach far beyond the other's plane."""
    rings = shapely.orient_polygons(shapely.segmentize(shape, 0.05))
    return 0.0 if shape.is_empty else pyproj.Geod(ellps="WGS84").geometry_area_perimeter(rings)[0] / 1e6


def _extent(shape: Geometry) -> str:
    edges = dict(zip(("west", "south", "east", "north"), shape.bounds, strict=True))
    return tr("latitudes {south:.1f} to {north:.1f} and longitudes {west:.1f} to {east:.1f}", **edges)


def _read_both(
    old: Side, new: Side, longitude: Floats, latitude: Floats, altitude_m: Floats
) -> tuple[MapValues, MapValues]:
    """Use one altitude for both, or a different elevation grid would pass for a change of the load."""
    now = new.read(longitude, latitude, altitude_m)
    was = old.read(longitude, latitude, now.altitude_m)
    if (np.isnan(now.altitude_m) & ~np.isnan(was.altitude_m)).any():
        now = new.read(longitude, latitude, was.altitude_m)
    return was, now


def _partial_factors(old: Side, new: Side, was: MapValues, now: MapValues) -> Floats:
    """Return the old and the new at each site. An official map takes what the other's project adopts."""
    adopted = (old.partial_factor or new.partial_factor, new.partial_factor or old.partial_factor)
    stated = np.array([was.partial_factor, now.partial_factor], dtype=np.float64)
    return np.where(np.isnan(stated), np.array(adopted, dtype=np.float64)[:, None], stated)


def _factored(was: MapValues, now: MapValues, factors: Floats, hazard: Hazard) -> tuple[Floats, Floats]:
    """A partial factor is on the load, so a speed takes its square root."""
    old, new = factors ** (1 / hazard.load_exponent)
    return was.zone_value * old, now.zone_value * new


def _factor_notes(old: Side, new: Side, factors: Floats, share: float, hazard: Hazard) -> Iterator[Message]:
    pairs, counts = np.unique(factors, axis=1, return_counts=True)
    first, second = pairs[:, counts.argmax()]
    code = "compare.factors.differ" if len(counts) == 1 else "compare.factors.differ_mostly"
    yield Message(code, share=share, old=first, new=second)
    if old.partial_factor is None or new.partial_factor is None:
        yield Message("compare.factors.assumed", factor=old.partial_factor or new.partial_factor)
    if hazard.load_exponent != 1:
        yield Message("compare.factors.speed")


def _number(value: Any) -> float | None:
    return round(float(value), 6) if math.isfinite(value) else None


def _moves(old: Side, new: Side, was: MapValues, now: MapValues, cell_km2: float) -> Iterator[Move]:
    table = pd.DataFrame({"was": was.zone_value, "now": now.zone_value}).replace(np.inf, np.nan)
    keys = [pd.Categorical(was.zone, old.zones), pd.Categorical(now.zone, new.zones)]
    for (first, second), points in table.groupby(keys, observed=True):
        yield Move(first, second, round(len(points) * cell_km2, 3), *map(_number, points.mean()))


def _towns(old: Side, new: Side, common: Area, hazard: Hazard) -> Iterator[Town]:
    towns = towns_in(common)
    towns = towns.assign(label=in_own_language(towns)["label"])
    towns = towns[common.distance_km(towns["longitude"], towns["latitude"]) == 0]
    if towns.empty:
        return
    was, now = _read_both(old, new, *(towns[key].to_numpy() for key in ("longitude", "latitude", "height_m")))
    factors = _partial_factors(old, new, was, now)
    factored = percent_of(*_factored(was, now, factors, hazard))
    source = np.select([towns["height_m"].notna(), np.isfinite(now.altitude_m)], ["town", "grid"], "none")
    kinds, percent = kinds_of(was.zone_value, now.zone_value), percent_of(was.zone_value, now.zone_value)
    for row, town in enumerate(towns.itertuples()):
        figures: dict[str, Any] = {}
        for name, side, factor in zip(("old", "new"), (was, now), factors, strict=True):
            figures[f"{name}_partial_factor"] = _number(factor[row])
            figures[f"{name}_zone"] = None if pd.isna(side.zone[row]) else side.zone[row]
            figures[f"{name}_zone_value"] = _number(side.zone_value[row])
            figures[f"{name}_estimate"] = None if side.estimate is None else _number(side.estimate[row])
        yield Town(
            town.name,
            town.latitude,
            town.longitude,
            int(town.population),
            _number(now.altitude_m[row]),
            KINDS[kinds[row]],
            _number(percent[row]),
            label=town.label,
            altitude_source=str(source[row]),
            factored_change_percent=_number(factored[row]),
            **figures,
        )
