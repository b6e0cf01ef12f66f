"""What the zoning prescribes at sites: the zone's value with its rules applied."""

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.core.arrays import Bools, Floats, Ints
from zoning.fields.model import LocalModel
from zoning.rules.periods import rule_range


def period_factors(layer: Layer, subregion: Ints, local: LocalModel, return_period: float) -> Floats:
    """Return what each site's characteristic zone value is multiplied by at a return period."""
    if return_period == layer.return_period:
        return np.ones(len(subregion))
    assert local.curves is not None
    return layer.rules.factors(_names(layer), subregion, local.curves, return_period)


def partial_factors(layer: Layer, subregion: Ints) -> Floats:
    """Return the partial factor that each site's rule assumes, or NaN."""
    return layer.rules.partial_factors(_names(layer), subregion)


def direction_factors(layer: Layer, xy_km: Floats, direction: float | None) -> Floats:
    """Return each site's factor for a direction, or NaN if none was asked for or the hazard has none."""
    if direction is None or layer.compass is None:
        lacking = direction is not None and "direction_factors" in layer.annex["missing"]
        return np.full(len(xy_km), 1.0 if lacking else np.nan)
    # On the border of two sectors the larger factor holds, as the higher zone does on a border of the map.
    before, after = (layer.compass.at(xy_km, direction + side) for side in (-1e-9, 1e-9))
    return np.maximum(before, after)


def rule_warnings(layer: Layer, subregion: Ints, return_period: float, turn: Floats) -> dict[str, Bools]:
    """Return what must be said of the rules, with the sites that it holds for. `turn` is their c_dir."""
    warnings = {}
    low, high = rule_range(layer.return_period)
    if not low <= return_period <= high:
        sentence = (
            f"The rules for other return periods cover {low:g} to {high:g} years. The zone value is carried "
            f"on from {low if return_period < low else high:g} years in proportion to the estimate, and its "
            "safety with the partial factor was not checked."
        )
        warnings[sentence] = np.isfinite(partial_factors(layer, subregion))
    for index, name in enumerate(_names(layer)):
        if (rule := layer.rules.by_subregion.get(name)) and not rule.safe:
            sentence = (
                f"In subregion {name} the adopted partial factor is too low for the 5T criterion. "
                f"Design with {rule.partial_factor:g}."
            )
            warnings[sentence] = subregion == index
    lacking = (
        "Local direction factors are not known here"
        if layer.compass
        else "The atlas has no direction factors"
    )
    return warnings | {f"{lacking}, so 1.0 is used.": turn == 1}


def _names(layer: Layer) -> list[str]:
    return [subregion.name for subregion in layer.zoning.subregions]
