"""The vector layers that every GIS format holds: their shapes, their attributes and how they are drawn."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod
from shapely import Geometry

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import tr, worded
from zoning.geography.area import near_meridian, polygons_of, split_at_antimeridian
from zoning.publish.document.legend_notes import allowance_notes
from zoning.publish.document.palette import INK, TAILS, zone_colours
from zoning.publish.exports.town_table import climate_included, named_towns
from zoning.publish.printmap.legend import Key
from zoning.publish.printmap.themes import altitude_note, themes_of, zone_key
from zoning.rules.zones import DECIMALS, EARTH_RADIUS_KM, LocalValue, Zone

_CONTROL = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")


@dataclass(frozen=True)
class Features:
    """One layer."""

    title: str
    table: pd.DataFrame
    shapes: list[Geometry]
    """In degrees, as `Area.outline` counts them."""
    label: str
    """The column that names a feature."""
    keys: dict[str, Key]
    """How to draw each feature, by its label. The one key "" stands for all of them."""
    notice: str
    """The column of that name, without the credits."""

    @property
    def points(self) -> bool:
        return isinstance(self.shapes[0], shapely.Point)

    @property
    def wrapped(self) -> list[Geometry]:
        """The shapes with longitudes from −180 to 180."""
        if self.points:
            x, y = shapely.get_coordinates(self.shapes).T
            return list(shapely.points(near_meridian(x, 0), y))
        parts = [polygons_of(split_at_antimeridian(shape)) for shape in self.shapes]
        return list(shapely.orient_polygons(parts))

    def key(self, label: str) -> Key:
        return self.keys.get(label) or self.keys[""]


def printable(text: str) -> str:
    """Put spaces for control characters, which XML and DXF cannot hold."""
    return _CONTROL.sub(" ", text)


def vector_layers(atlas: Contents) -> dict[str, Features]:
    """Return every layer that has features, by a name such as `snow_zones`."""
    towns = named_towns(atlas)
    kinds: dict[str, Callable[[Layer], Features | None]] = {
        "zones": _zones,
        "subregions": _subregions,
        "local_values": _local_values,
        "altitude_laws": _altitude_laws,
        "stations": _stations,
        "towns": lambda layer: _towns(layer, towns),
    }
    layers = {
        f"{name}_{kind}": make(layer) for name, layer in atlas.layers.items() for kind, make in kinds.items()
    }
    return {name: features for name, features in layers.items() if features and features.shapes}


def credit_line(atlas: Contents) -> str:
    """Return the sources of what was downloaded. It is empty if nothing was."""
    return printable(" ".join(map(worded, atlas.credits)))


def _features(
    layer: Layer, subject: str, rows: Any, shapes: Any, label: str, keys: dict[str, Key]
) -> Features:
    """Put the unit and the notices on every row, since few formats have another place for them."""
    table, notices = pd.DataFrame(rows), list(layer.notices)
    if "official_value" in table and layer.official and layer.official.source:
        notices.append(layer.hazard.transcribed(layer.official.source))
    notice = printable(" ".join(map(worded, notices)))
    credited = f"{notice} {credit_line(layer.atlas)}".rstrip()
    table = table.assign(unit=layer.hazard.unit, return_period=float(layer.return_period), notice=credited)
    for name, column in table.items():
        if column.dtype.kind not in "iuf":
            table[name] = column.astype("str").map(printable, na_action="ignore").astype("str")
    title = tr("{heading}: {subject}", heading=layer.hazard.heading(layer.return_period), subject=subject)
    title = tr("{title} (synthetic)", title=title) if layer.atlas.synthetic else title
    return Features(title, table, list(shapes), label, keys, notice)


def _before_climate(layer: Layer) -> dict[str, str]:
    """Return the `note` of a layer whose values lack the climate factor, if there is one."""
    climate = layer.prescription.climate
    return {"note": worded(climate.instruction(layer.hazard))} if climate else {}


def _row(layer: Layer, zone: Zone) -> dict[str, Any]:
    local = (
        tr("A higher local value applies around some stations.") if layer.prescription.local_values else ""
    )
    by_formula = getattr(zone, "zone", zone.name) in layer.prescription.formulas
    level = tr("zone_value is the formula's at sea level.") if by_formula else ""
    notes = [altitude_note(layer), level, local, *allowance_notes(layer)]
    return {
        "zone_value": np.nan if zone.zone_value is None else float(zone.zone_value),
        "formula": zone.formula,
        "note": " ".join(map(worded, filter(None, notes))) if zone.zone_value is not None else "",
        "area_km2": zone.area_km2,
    }


def _zones(layer: Layer) -> Features:
    zones = layer.prescription.zones
    colours = zone_colours(zones)
    rows = [{"zone": zone.name, **_row(layer, zone)} for zone in zones]
    keys = {zone.name: zone_key(layer, zone, colours[zone.name]) for zone in zones}
    return _features(layer, tr("zones"), rows, [zone.geometry for zone in zones], "zone", keys)


def _subregions(layer: Layer) -> Features | None:
    if "subregions" not in themes_of(layer):
        return None
    subregions, colours = layer.prescription.subregions, zone_colours(layer.prescription.zones)
    rows = [
        {"subregion": region.name, "zone": region.zone, "tail": region.tail, **_row(layer, region)}
        for region in subregions
    ]
    keys = {
        region.name: zone_key(
            layer, region, colours[region.zone], TAILS[region.tail].angles if region.tail else ()
        )
        for region in subregions
    }
    return _features(
        layer, tr("subregions"), rows, [region.geometry for region in subregions], "subregion", keys
    )


def _local_values(layer: Layer) -> Features:
    values = layer.prescription.local_values
    rows = [
        {
            "station": local.station,
            "name": local.name or local.station,
            "zone_value": local.base_value,
            "station_value": local.value,
            "radius_km": float(local.radius_km),
        }
        | ({"formula": f"{local.rule.printed()} {layer.hazard.unit}"} if local.rule else {})
        | _before_climate(layer)
        for local in values
    ]
    circles = [_circle(local, layer.atlas.area.centre_longitude) for local in values]
    return _features(
        layer, tr("local values"), rows, circles, "name", {"": Key(tr("Local value"), "#ffffff", (45, 135))}
    )


def _circle(local: LocalValue, centre: float, corners: int = 72) -> Geometry:
    """Return a polygon that holds every site within the radius, on the sphere that queries use."""
    sphere, reach_m = Geod(a=1000 * EARTH_RADIUS_KM, f=0), 1000 * local.radius_km / np.cos(np.pi / corners)
    each = np.ones(corners)
    x, y, _ = sphere.fwd(
        local.longitude * each, local.latitude * each, np.arange(corners) * 360 / corners, reach_m * each
    )
    return shapely.Polygon(np.column_stack([near_meridian(x, centre), y]).round(DECIMALS))


def _altitude_laws(layer: Layer) -> Features | None:
    """Where each law holds, if there are several."""
    laws, rest, rows, shapes = layer.prescription.laws, layer.atlas.area.outline, [], []
    for law in laws if len(laws) > 1 else ():
        part = polygons_of(rest if law.within is None else rest & law.within)
        rest = polygons_of(rest - part)
        if not part.is_empty:
            rows.append(
                {
                    "name": law.name,
                    "formula": law.formula("z", layer.hazard.unit),
                    "base_m": float(law.base_m),
                }
            )
            shapes.append(part)
    return _features(layer, tr("altitude laws"), rows, shapes, "name", {"": Key(tr("Altitude law"), "")})


def _places(layer: Layer, subject: str, table: pd.DataFrame, key: Key) -> Features:
    longitude = near_meridian(table["longitude"], layer.atlas.area.centre_longitude)
    return _features(layer, subject, table, shapely.points(longitude, table["latitude"]), "name", {"": key})


def _stations(layer: Layer) -> Features | None:
    if layer.official_alone:
        return None
    table = layer.stations.drop(columns="data", errors="ignore")
    table = table.assign(name=table["name"].fillna(table["station"]), **_before_climate(layer))
    return _places(layer, tr("stations"), table, Key(tr("Station"), marker="o"))


def _towns(layer: Layer, towns: pd.DataFrame) -> Features:
    prefix = f"{layer.hazard.name}_"
    columns = {name: name.removeprefix(prefix) for name in towns if name.startswith(prefix)}
    places = ["name", "population", "latitude", "longitude", "altitude_m", "altitude_source", "region"]
    table = towns[[*places, *columns]].rename(columns=columns)
    notes = [climate_included()] if layer.prescription.climate else []
    notes += [f"target_load: {worded(layer.target.use())}"] if layer.target else []
    table = table.assign(note=" ".join(notes)) if notes else table
    return _places(
        layer, tr("towns, from GeoNames (CC BY 4.0)"), table.round(5), Key(tr("Town"), INK, marker="s")
    )
