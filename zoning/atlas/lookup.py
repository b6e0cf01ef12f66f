"""One hazard at many sites at once. Every kind of query goes through here."""

from dataclasses import dataclass

import numpy as np

from zoning.atlas import prescribed
from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Bools, Floats, Ints
from zoning.extremes.curves import BEYOND_RECORDS
from zoning.fields.observed import Places

STEEP_M = 150
"""Where the ground around a site spans more than this, the grid's altitude is a poor guess at the site's."""


@dataclass(frozen=True)
class Sites:
    """Places that the atlas covers."""

    longitude: Floats
    latitude: Floats
    altitude_m: Floats
    """NaN where it was not given."""


@dataclass(frozen=True)
class SiteValues:
    """Arrays over the sites."""

    altitude_m: Floats
    numbers: dict[str, Floats]
    """By the names of `HazardAnswer`; NaN for None."""
    warnings: dict[str, Bools]
    """Each sentence, with the sites that it holds for."""


def look_up(
    layer: Layer, sites: Sites, subregion: Ints, return_period: float | None, direction: float | None
) -> SiteValues:
    """Evaluate the model and the zoning at sites whose subregions are known."""
    model, grid, period = layer.model, layer.atlas.grid, return_period or layer.return_period
    xy = layer.atlas.area.to_plane(sites.longitude, sites.latitude)
    covariates = {name: grid.sample(own, xy) for name, own in layer.covariates.items() if name != "elevation"}
    altitude, steep = sites.altitude_m, np.zeros(len(xy), dtype=bool)
    if "elevation" in layer.covariates:
        around, weights = grid.corners(layer.covariates["elevation"], xy)
        steep = np.isnan(altitude) & (np.ptp(around, axis=0) > STEEP_M)
        altitude = np.where(np.isnan(altitude), (around * weights).sum(axis=0), altitude)
    places = Places(xy / 1000, covariates | {"elevation": altitude})

    local = model.evaluate(places, growth=period != layer.return_period)
    turn = prescribed.direction_factors(layer, places.xy_km, direction)
    zone_value = layer.zoning.prescribe(subregion, sites.longitude, sites.latitude, altitude)
    zone_value = zone_value * prescribed.period_factors(layer, subregion, local, period)
    factor = np.nan_to_num(turn, nan=1)
    estimate, lower, upper, zone_value = factor * np.array([*local.at(period), zone_value])
    numbers = {
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "zone_value": zone_value,
        "partial_factor": prescribed.partial_factors(layer, subregion),
        "direction_factor": turn,
    }

    far, high_or_low = model.extrapolated(places)
    low, high = model.altitude_limits or (0, 0)
    steep &= "elevation" in model.field.covariates
    everywhere = np.ones(len(xy), dtype=bool)
    warnings = {
        "The site lies above the top zone, so it needs a study of its own.": np.isnan(zone_value),
        "The zone value is below the estimate for this site. Consider designing for the estimate.": (
            zone_value < estimate - 1e-9
        ),
        f"The nearest station is over {model.far_km:g} km away, so the estimate rests on little.": far,
        f"The altitude is outside {low:.0f} to {high:.0f} m, the stations' range with a margin. The estimate "
        "does not follow altitude there, and may be far off.": high_or_low,
        "The ground is steep here, and the altitude is taken from a grid. Give the site's own.": steep,
    }
    if model.growth and period > BEYOND_RECORDS * model.growth.years:
        sentence = f"{period:g} years is far beyond the records of about {model.growth.years:.0f} years."
        warnings[f"{sentence} The value depends on the assumed tail."] = everywhere
    warnings |= prescribed.rule_warnings(layer, subregion, period, turn)
    warnings |= dict.fromkeys(layer.unit_warnings, everywhere)
    return SiteValues(altitude, numbers, warnings)
