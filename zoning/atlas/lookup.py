"""One hazard at many sites at once. Every kind of query goes through here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from zoning.atlas.format.contents import Layer
from zoning.atlas.format.stored_exposure import NEARBY_STATIONS
from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.messages import Message
from zoning.extremes.curves import BEYOND_RECORDS, Curves
from zoning.fields.model import FieldModel
from zoning.fields.observed import Places
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.rules.prescription import Prescribed, Prescription, Sites

STEEP_M = 150
"""Where the ground around a site spans more than this, the grid's altitude is a poor guess at the site's."""


def steep_limit_m(grid: Grid, elevation_cell_m: float | None) -> float:
    """Return what four cells of the grid may span. A coarser raster's relief is spread over several.

    >>> steep_limit_m(Grid(0, 0, 2000, 1, 1), 30), steep_limit_m(Grid(0, 0, 2000, 1, 1), 10_000)
    (150.0, 30.0)
    """
    return STEEP_M * grid.resolution_m / max(grid.resolution_m, elevation_cell_m or 0)


@dataclass(frozen=True)
class SiteValues:
    """Arrays over the sites."""

    altitude_m: Floats
    prescribed: Prescribed
    numbers: dict[str, Floats]
    """By the names of `HazardAnswer`; NaN for None."""
    messages: list[tuple[Message, Bools]]
    """Each warning, with the sites that it holds for."""
    official: Prescribed | None = None
    """By the code in force, where the atlas has that beside its own map."""


def look_up(
    layer: Layer, sites: Sites, subregion: Ints, return_period: float | None, direction: float | None
) -> SiteValues:
    """Evaluate the model and the prescription at sites whose subregions are known."""
    period = return_period or layer.return_period
    places, steep = _places(layer, sites)
    xy, altitude = places.xy_km, places.covariates["elevation"]
    sites = replace(sites, altitude_m=altitude)

    growth_needed = period != layer.return_period or bool(layer.target)
    local = None if layer.official_alone else layer.model.evaluate(places, growth=growth_needed)
    prescribed = layer.prescription.at(sites, subregion, period, direction, local.curves if local else None)
    levels = local.at(period) if local else np.full((3, len(xy)), np.nan)
    estimate, lower, upper = prescribed.factors.get("direction", 1.0) * levels
    numbers = {
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "zone_value": prescribed.value,
        "partial_factor": prescribed.partial_factor,
        "direction_factor": prescribed.factors.get("direction", np.full(len(xy), np.nan)),
    }
    climate = prescribed.factors.get("climate")
    if climate is not None:
        numbers["climate_factor"] = climate
    if layer.prescription.accidental:
        numbers["accidental_load"] = prescribed.accidental
    if layer.target and local and local.curves:
        numbers["target_load"] = layer.target.load(local.curves)

    official = layer.official.at(sites, return_period=period) if layer.official else None
    by_altitude = layer.prescription.by_formula(subregion)
    if official:
        numbers["official_value"] = official.value
        by_altitude |= official.prescription.by_formula(official.subregion)

    below = prescribed.value / (1 if climate is None else climate) < estimate - 1e-9
    messages = [
        *prescribed.lacking,
        (
            Message("query.below_estimate" if climate is None else "query.below_estimate_before_climate"),
            below,
        ),
        *_decided(layer.prescription, sites, below),
    ]
    if local:
        by_altitude |= "elevation" in layer.model.field.covariates
        messages += extrapolation(layer.model, places)
    messages.append((Message("query.steep_ground"), steep & by_altitude))
    everywhere = np.ones(len(xy), dtype=bool)
    if exposure := layer.exposure:
        messages.append(
            (Message("query.uncorrected_nearby"), _near(layer.model, places, exposure.uncorrected))
        )
        if exposure.daily_directions:
            messages.append((Message("query.daily_directions"), numbers["direction_factor"] < 1))
    if local:
        messages += [(message, everywhere) for message in beyond_records(layer.model, period)]
    messages += [*prescribed.messages, *((message, everywhere) for message in layer.unit_warnings)]
    if official:
        messages += _of_official(official, period)
    return SiteValues(altitude, prescribed, numbers, messages, official)


def extrapolation(model: FieldModel, places: Places) -> list[tuple[Message, Bools]]:
    """Return each warning of extrapolation, with the places that it holds for."""
    far, high_or_low = model.extrapolated(places)
    low_m, high_m = model.altitude_limits or (0, 0)
    return [
        (Message("query.far_from_stations", distance_km=model.far_km), far),
        (Message("query.outside_altitudes", low_m=low_m, high_m=high_m), high_or_low),
    ]


def beyond_records(model: FieldModel, period: float) -> list[Message]:
    """Warn of a return period that is far longer than the records."""
    if model.growth and period > BEYOND_RECORDS * model.growth.years:
        return [Message("query.beyond_records", return_period=period, years=model.growth.years)]
    return []


def _of_official(official: Prescribed, period: float) -> list[tuple[Message, Bools]]:
    """Say why sites have no official value."""
    outside = official.subregion < 0
    messages = [(Message("query.outside_official"), outside)]
    if not official.prescription.periods.code_covers(period):
        return [*messages, (Message("query.official_period", return_period=period), ~outside)]
    return messages + [
        (Message("query.of_official", message=text), holds) for text, holds in official.lacking
    ]


def _decided(prescription: Prescription, sites: Sites, below: Bools) -> list[tuple[Message, Bools]]:
    """Name the decisions that gave sites a zone below their estimate."""
    index = np.full(len(below), -1)
    index[below] = prescription.decision_at(sites[below])
    found = ((number, prescription.decisions[number]) for number in np.unique(index[index >= 0]))
    return [
        (Message("query.decided", zone=decision.zone, reason=decision.reason), index == number)
        for number, decision in found
    ]


def site_curves(layer: Layer, sites: Sites) -> Curves:
    """Return the distribution of the seasonal maximum at sites. The layer must be made from records."""
    curves = layer.model.evaluate(_places(layer, sites)[0]).curves
    assert curves is not None
    return curves


def _places(layer: Layer, sites: Sites) -> tuple[Places, Bools]:
    return places_on(layer.atlas.area, layer.atlas.grid, layer.covariates, layer.elevation_cell_m, sites)


def places_on(
    area: Area,
    grid: Grid,
    rasters: Mapping[str, NDArray[np.float32]],
    elevation_cell_m: float | None,
    sites: Sites,
) -> tuple[Places, Bools]:
    """Return sites as the model sees them, and which take their altitude from steep ground."""
    xy = area.to_plane(sites.longitude, sites.latitude)
    covariates = {name: grid.sample(cells, xy) for name, cells in rasters.items() if name != "elevation"}
    altitude, steep = sites.altitude_m, np.zeros(len(xy), dtype=bool)
    if "elevation" in rasters:
        around, weights = grid.corners(rasters["elevation"], xy)
        steep = np.isnan(altitude) & (np.ptp(around, axis=0) > steep_limit_m(grid, elevation_cell_m))
        altitude = np.where(np.isnan(altitude), (around * weights).sum(axis=0), altitude)
    return Places(xy / 1000, covariates | {"elevation": altitude}), steep


def _near(model: FieldModel, places: Places, stations: tuple[int, ...]) -> Bools:
    """Say for each place whether one of some stations is among its nearest."""
    xy_km = model.field.observed.places.xy_km
    if len(stations) in (0, len(xy_km)):
        return np.full(len(places), bool(stations))
    _, nearest = KDTree(xy_km).query(places.xy_km, k=list(range(1, NEARBY_STATIONS + 1)))
    return np.asarray(np.isin(nearest, stations).any(axis=1))
