"""One hazard at many sites at once. Every kind of query goes through here."""

from dataclasses import dataclass, replace

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.messages import Message
from zoning.extremes.curves import BEYOND_RECORDS, Curves
from zoning.fields.observed import Places
from zoning.rules.prescription import Prescribed, Prescription, Sites

STEEP_M = 150
"""Where the ground around a site spans more than this, the grid's altitude is a poor guess at the site's."""


@dataclass(frozen=True)
class SiteValues:
    """Arrays over the sites."""

    altitude_m: Floats
    prescribed: Prescribed
    numbers: dict[str, Floats]
    """By the names of `HazardAnswer`; NaN for None."""
    messages: list[tuple[Message, Bools]]
    """Each warning, with the sites that it holds for."""


def look_up(
    layer: Layer, sites: Sites, subregion: Ints, return_period: float | None, direction: float | None
) -> SiteValues:
    """Evaluate the model and the prescription at sites whose subregions are known."""
    model, period = layer.model, return_period or layer.return_period
    places, steep = _places(layer, sites)
    xy, altitude = places.xy_km, places.covariates["elevation"]

    local = model.evaluate(places, growth=period != layer.return_period or bool(layer.target))
    prescribed = layer.prescription.at(
        replace(sites, altitude_m=altitude), subregion, period, direction, local.curves
    )
    estimate, lower, upper = prescribed.factors.get("direction", 1.0) * local.at(period)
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
    if layer.target and local.curves:
        numbers["target_load"] = layer.target.load(local.curves)

    far, high_or_low = model.extrapolated(places)
    low_m, high_m = model.altitude_limits or (0, 0)
    everywhere = np.ones(len(xy), dtype=bool)
    below = prescribed.value / (1 if climate is None else climate) < estimate - 1e-9
    messages = [
        *prescribed.lacking,
        (
            Message("query.below_estimate" if climate is None else "query.below_estimate_before_climate"),
            below,
        ),
        *_decided(layer.prescription, sites, below),
        (Message("query.far_from_stations", distance_km=model.far_km), far),
        (Message("query.outside_altitudes", low_m=low_m, high_m=high_m), high_or_low),
        (Message("query.steep_ground"), steep & ("elevation" in model.field.covariates)),
    ]
    if model.growth and period > BEYOND_RECORDS * model.growth.years:
        messages.append(
            (Message("query.beyond_records", return_period=period, years=model.growth.years), everywhere)
        )
    messages += [*prescribed.messages, *((message, everywhere) for message in layer.unit_warnings)]
    return SiteValues(altitude, prescribed, numbers, messages)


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
    """Return sites as the model sees them, and which take their altitude from steep ground."""
    grid = layer.atlas.grid
    xy = layer.atlas.area.to_plane(sites.longitude, sites.latitude)
    covariates = {
        name: grid.sample(cells, xy) for name, cells in layer.covariates.items() if name != "elevation"
    }
    altitude, steep = sites.altitude_m, np.zeros(len(xy), dtype=bool)
    if "elevation" in layer.covariates:
        around, weights = grid.corners(layer.covariates["elevation"], xy)
        steep = np.isnan(altitude) & (np.ptp(around, axis=0) > STEEP_M)
        altitude = np.where(np.isnan(altitude), (around * weights).sum(axis=0), altitude)
    return Places(xy / 1000, covariates | {"elevation": altitude}), steep
