"""The area that a project asks for: a country, or a boundary file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from shapely import Geometry

from zoning.core.errors import InputError
from zoning.core.frames import Frame, Source, wrong_type
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.geography import world
from zoning.geography.area import Area, near_meridian, polygons_of
from zoning.geography.towns import towns_of
from zoning.settings.area import AreaSettings

OVERSEAS_KM = 1000
"""A country's parts that lie this far from the rest share no climate with it, and are left out."""
STRAY_TOWN_KM = 5
"""A built-in outline is coarse enough to miss a port or a border town by this much."""


def load_area(settings: AreaSettings, otherwise: Sequence[Geometry] = ()) -> tuple[Area, tuple[Message, ...]]:
    """Return the area, and warnings about it. `otherwise` are its polygons if the settings name none."""
    overseas: list[Geometry] = []
    if settings.boundary:
        layer = read_polygons(settings.boundary, "area.boundary")
        parts = list(shapely.get_parts(layer.geometry.array))
    elif settings.country is None:
        parts = list(otherwise)
    else:
        parts, overseas = _without_overseas(world.country_parts(str(settings.country)))
    outline = join_parts(parts)
    west, south, east, north = outline.bounds
    if east - west > 200 or max(-south, north) > 89:
        raise InputError(
            tr("area: it holds a pole or spans over 200° of longitude. Map it in smaller parts.")
        )
    centre = (float(near_meridian((west + east) / 2, 0)), (south + north) / 2)
    crs = (
        settings.crs
        or f"+proj=laea +lat_0={centre[1]:.2f} +lon_0={centre[0]:.2f} +datum=WGS84 +units=m +no_defs"
    )
    _check_plane(crs, centre)
    area = Area(outline, crs)
    if settings.country is not None:
        return area, _country_warnings(settings.country, area, overseas)
    return area, layer.attrs["warnings"] if settings.boundary else ()


def _country_warnings(code: str, area: Area, overseas: list[Geometry]) -> tuple[Message, ...]:
    """Say what a built-in outline leaves out: parts overseas, and the country's own towns."""
    warnings = []
    country = world.country_facts(code)
    towns = towns_of(country["iso"])
    towns = towns.assign(km=area.distance_km(towns["longitude"], towns["latitude"]))
    towns = towns[towns["km"] > STRAY_TOWN_KM]
    if overseas:
        warnings.append(Message("area.overseas", distance_km=OVERSEAS_KM, count=len(overseas)))
        points = shapely.points(near_meridian(towns["longitude"], area.centre_longitude), towns["latitude"])
        abroad = shapely.distance(shapely.MultiPolygon(overseas), points)
        towns = towns[shapely.distance(area.outline, points) < abroad]
    if len(towns):
        furthest = towns.loc[towns["km"].idxmax()]
        warnings.append(
            Message(
                "area.towns_left_out",
                country=country["name"],
                count=len(towns),
                towns=towns["name"].iloc[:3],
                furthest=furthest["name"],
                distance_km=furthest["km"],
            )
        )
    return tuple(warnings)


def read_polygons(path: Source, key: str) -> Any:
    """Return a layer's polygons as a GeoDataFrame in WGS 84, made valid. `key` is named in errors.

    Its index numbers the features as their user would. Its `attrs["warnings"]` tell of those without a shape.
    """
    layer = _frame_layer(path) if isinstance(path, Frame) else _file_layer(path, key)
    # GDAL drops a shape with a bad coordinate, and keeps its feature.
    lost = layer.index[layer.geometry.isna()]
    warnings = tuple(
        Message("area.shapeless_features", key=key, count=len(lost), number=first, source=path.name)
        for first in lost[:1]
    )
    layer = layer[shapely.get_dimensions(layer.geometry.array) == 2].to_crs(4326)
    if not (np.abs(layer.total_bounds) <= [360, 90, 360, 90]).all():
        raise InputError(
            tr(
                "{path}: its coordinates do not fit the CRS that it states. Save it with the right CRS.",
                path=path,
            )
        )
    layer = layer.set_geometry([_mend(shape) for shape in layer.geometry], crs=4326)
    layer.attrs["warnings"] = warnings
    return layer


def _file_layer(path: Path, key: str) -> Any:
    import pyogrio

    if not path.exists():
        raise InputError(tr("{path}: no such file. Correct {key}.", path=path, key=key))
    try:
        layers = [
            name
            for name, kind in pyogrio.list_layers(path)
            if kind and "Point" not in kind and "Line" not in kind
        ]
        if len(layers) > 1:
            raise InputError(
                tr(
                    "{path} has several layers ({layers}). Save the one for {key} on its own.",
                    path=path,
                    layers=list(layers),
                    key=key,
                )
            )
        layer = pyogrio.read_dataframe(path, layer=layers[0], force_2d=True) if layers else None
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            tr(
                "{path}: cannot be read as a vector file ({error}). Correct {key}.",
                path=path,
                error=error,
                key=key,
            )
        ) from None
    if layer is None or not (shapely.get_dimensions(layer.geometry.array) == 2).any():
        raise InputError(
            tr(
                "{path} holds no polygon that can be read. Give {key} a file of polygons, not of lines "
                "or points, with numbers for all their coordinates.",
                path=path,
                key=key,
            )
        )
    if layer.crs is None:
        raise InputError(
            tr("{path} does not state its CRS. Add its .prj file, or save it as a GeoPackage.", path=path)
        )
    return layer.set_axis(layer.index + 1)


def _frame_layer(frame: Frame) -> Any:
    if not frame.is_layer:
        raise wrong_type(frame, frame.name, tr("Give a GeoDataFrame of polygons, with its geometry set."))
    layer = frame.flat()
    shapes, crs = shapely.force_2d(layer.geometry.to_numpy()), layer.crs
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes[owners[~np.isfinite(points).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    if not (shapely.get_dimensions(shapes) == 2).any():
        raise InputError(tr("{key} holds no polygon. Give polygons, not lines or points.", key=frame.name))
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            tr("{key} does not state its CRS. Give it one, as in set_crs(4326) for degrees.", key=frame.name)
        )
    attributes = pd.DataFrame(layer.loc[:, layer.dtypes.map(str) != "geometry"]).rename(columns=str)
    if len(repeated := attributes.columns[attributes.columns.duplicated()]):
        raise InputError(
            tr('{key} has two columns "{column}". Rename or remove one.', key=frame.name, column=repeated[0])
        )
    coded = attributes.select_dtypes("category")
    attributes = attributes.astype(dict.fromkeys(coded, object)).infer_objects()
    return type(layer)(attributes, geometry=shapes, crs=crs)


def _mend(shape: Geometry) -> Geometry:
    """Make a shape valid. A ring that was projected across the 180th meridian comes back torn."""
    parts = []
    for part in polygons_of(shape).geoms:
        longitude = shapely.get_coordinates(part.exterior)[:, 0]
        if np.abs(np.diff(longitude)).max() > 300:
            part = shapely.transform(
                part, lambda xy: np.column_stack([near_meridian(xy[:, 0], 180), xy[:, 1]])
            )
        parts.append(shapely.make_valid(part, method="structure", keep_collapsed=False))
    return polygons_of(shapely.union_all(parts))


def join_parts(parts: list[Geometry], centre: float | None = None) -> Geometry:
    """Unite polygons on the same side of the 180th meridian: that of `centre`, or of the largest."""
    if centre is None:
        centre = float(near_meridian(max(parts, key=lambda part: part.area).centroid.x, 0))
    moved = []
    for part in parts:
        shift = 360 * round((part.centroid.x - centre) / 360)
        moved.append(shapely.transform(part, lambda xy, shift=shift: xy - [shift, 0]))
    return polygons_of(shapely.union_all(moved))


def _without_overseas(parts: list[Geometry]) -> tuple[list[Geometry], list[Geometry]]:
    """Return the parts to be mapped, and those that are too far from them."""
    from scipy.sparse.csgraph import connected_components

    shapes = shapely.get_parts(join_parts(parts))
    squeeze = np.cos(np.radians(max(shapes, key=lambda part: part.area).centroid.y))
    hulls = shapely.transform(shapely.convex_hull(shapes), lambda xy: xy * [111 * squeeze, 111])
    _, group = connected_components(shapely.dwithin(hulls[:, None], hulls[None, :], OVERSEAS_KM))
    home = group == group[np.argmax(shapely.area(shapes))]
    return list(shapes[home]), list(shapes[~home])


def _check_plane(crs: str, centre: tuple[float, float]) -> None:
    remedy = tr("Choose a projected CRS in metres that is made for this area, or leave it out.")
    try:
        plane = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            tr('area.crs: "{crs}" is not a known CRS. {remedy}', crs=crs, remedy=remedy)
        ) from None
    if not plane.is_projected or plane.axis_info[0].unit_conversion_factor != 1:
        raise InputError(tr('area.crs: "{crs}" is not in metres. {remedy}', crs=crs, remedy=remedy))
    if not 0.95 < pyproj.Proj(plane).get_factors(*centre).areal_scale < 1.05:
        raise InputError(
            tr('area.crs: "{crs}" distorts areas here by over 5%. {remedy}', crs=crs, remedy=remedy)
        )


def out_of_reach(stations: pd.DataFrame, area: Area, reach_km: float, key: str) -> dict[str, Message]:
    """Return the reason for each station too far from the area to be used. Refuse if all of them are."""
    distance = area.distance_km(stations["longitude"], stations["latitude"])
    far = distance > reach_km
    lost = stations[far]
    swapped = area.distance_km(lost["latitude"], lost["longitude"].clip(-90, 90)) <= reach_km
    if far.all():
        remedy = (
            tr("Latitude and longitude seem to be swapped: exchange the two headings.")
            if swapped.any()
            else tr("Check the stations' positions and the [area] table, or raise area.reach_km.")
        )
        raise InputError(
            tr(
                "{key}: no station is within {reach_km:g} km of the area. {remedy}",
                key=key,
                reach_km=reach_km,
                remedy=remedy,
            )
        )
    return {
        station: _too_far(km, reach_km, turned)
        for station, km, turned in zip(lost["station"], distance[far], swapped, strict=True)
    }


def _too_far(distance_km: float, reach_km: float, swapped: bool) -> Message:
    reason = Message("area.far_outside", reach_km=reach_km)
    if np.isfinite(distance_km):
        reason = Message("area.outside", distance_km=distance_km, reach_km=reach_km)
    return Message("area.perhaps_swapped", reason=reason) if swapped else reason
