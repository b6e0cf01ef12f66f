"""A query for many sites, as a table."""

from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.lookup import SiteValues, look_up
from zoning.atlas.query import LIMITS, answering, checked
from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr, worded
from zoning.core.work import SERIAL, threads
from zoning.rules.prescription import Sites

CHUNK = 30_000
STATUSES = ("ok", "outside", "invalid")


def query_sites(
    atlas: Contents,
    latitude: ArrayLike,
    longitude: ArrayLike,
    altitude_m: ArrayLike | None = None,
    return_period: float | None = None,
    direction: float | None = None,
    zones_only: bool = False,
    hazard: str | None = None,
) -> pd.DataFrame:
    """See `Atlas.query_many`. With `hazard`, the other maps are not evaluated."""
    return_period = None if return_period is None else checked("return_period", return_period)
    direction = None if direction is None else checked("direction", direction)
    layers, reasons = answering(atlas, return_period)
    if hazard:
        layers = {hazard: layers[hazard]}
    north, east, up, valid = site_arrays(latitude, longitude, altitude_m)
    columns: dict[str, Any] = {"latitude": north, "longitude": east, "altitude_m": up, "status": None}
    covered = valid
    for name, layer in layers.items():
        index = np.full(len(north), -1)
        index[valid] = layer.prescription.locate(east[valid], north[valid])
        covered = covered & (index >= 0)
        answers = {
            key: _labels(
                index, [getattr(subregion, attribute) for subregion in layer.prescription.subregions]
            )
            for key, attribute in (("zone", "zone"), ("subregion", "name"), ("tail", "tail"))
        }
        official: dict[str, Any] = {}
        if layer.official:
            official_index = np.full(len(north), -1)
            official_index[index >= 0] = layer.official.locate(east[index >= 0], north[index >= 0])
            official["official_zone"] = _labels(
                official_index, [zone.zone for zone in layer.official.subregions]
            )
        if not zones_only:
            values = _values(layer, Sites(east, north, up), index, return_period, direction)
            columns["altitude_m"] = np.where(index >= 0, values.pop("altitude_m"), columns["altitude_m"])
            answers = {key: values.pop(key) for key in ("estimate", "lower", "upper")} | answers | values
            official |= {key: answers.pop(key) for key in ["official_value"] if key in answers}
        columns |= {f"{name}_{key}": column for key, column in (answers | official).items()}
    columns["status"] = pd.Categorical.from_codes((~covered).astype(np.int8) + ~valid, STATUSES)
    if atlas.synthetic:
        columns["data"] = _labels(np.zeros(len(north), dtype=np.intp), ["synthetic"])
    table = pd.DataFrame(
        columns, index=latitude.index if isinstance(latitude, pd.Series) else None, copy=False
    )
    table.attrs = {
        "notices": (*reasons, *atlas.notices),
        "units": {name: layer.hazard.unit for name, layer in layers.items()},
    }
    return table


def site_arrays(
    latitude: ArrayLike, longitude: ArrayLike, altitude_m: ArrayLike | None
) -> tuple[Floats, Floats, Floats, Bools]:
    """Return the three as arrays of one length, and which sites are within the limits."""
    north, east, up = _arrays(latitude, longitude, np.nan if altitude_m is None else altitude_m)
    placed = _within("latitude", north) & _within("longitude", east)
    return north, east, up, placed & (_within("altitude_m", up) | np.isnan(up))


def _arrays(*given: ArrayLike) -> list[Floats]:
    try:
        arrays = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(column, dtype=np.float64)) for column in given)
        )
    except (TypeError, ValueError):
        arrays = None
    if arrays is None or arrays[0].ndim != 1:
        raise InputError(
            tr("Give latitude, longitude and altitude_m as lists of numbers, all of one length.")
        )
    return [array.copy() for array in arrays]


def _within(name: str, values: Floats) -> Bools:
    return np.asarray((values >= LIMITS[name][0]) & (values <= LIMITS[name][1]))


def _labels(index: Ints, names: list[str | None]) -> pd.Categorical:
    """Look names up without making a string for each site. An index of −1 gives none."""
    codes, categories = pd.factorize(pd.array([*names, None], dtype="str"))
    return pd.Categorical.from_codes(codes[index], categories)


def _values(
    layer: Layer, sites: Sites, index: Ints, return_period: float | None, direction: float | None
) -> dict[str, Any]:
    def find(rows: Ints) -> SiteValues:
        return look_up(layer, sites[rows], index[rows], return_period, direction)

    inside = np.flatnonzero(index >= 0)
    chunks = np.array_split(inside, len(inside) // CHUNK + 1)
    columns: dict[str, Any] = {}
    said, texts = np.zeros(len(index), dtype=np.intp), [""]
    layer.atlas.preload()
    with threads() if len(chunks) > 1 else nullcontext(SERIAL) as workers:
        for rows, looked_up in zip(chunks, workers.map("Sites", find, chunks), strict=True):
            for key, values in (looked_up.numbers | {"altitude_m": looked_up.altitude_m}).items():
                if key not in columns:
                    columns[key] = np.full(len(index), np.nan)
                columns[key][rows] = values
            for message, holds in looked_up.messages:
                codes, so_far = pd.factorize(said[rows[holds]])
                said[rows[holds]] = len(texts) + codes
                texts += [f"{texts[number]} {worded(message)}".lstrip() for number in so_far]
    if np.isnan(columns["direction_factor"]).all() and (direction is None or len(inside)):
        del columns["direction_factor"]
    codes, kinds = pd.factorize(said)
    return columns | {"warnings": _labels(codes, [texts[kind] for kind in kinds])}
