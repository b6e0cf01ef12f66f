"""How the field would move if the stations had seen other years."""

import numpy as np
from scipy.spatial import KDTree

from zoning.core.arrays import Floats
from zoning.fields.field import Field
from zoning.fields.kriging.interpolator import krige_again
from zoning.fields.observed import Places

RESAMPLES = 100
_NEIGHBOURS = 6
_LEAST_RATIO = 0.05
"""A draw is kept above this share of the station's value, since zero has no logarithm."""
_TRACE = 0.01
"""Added to both sides of a ratio, since a snow load may be zero."""


def resampled_ratios(field: Field, draws: Floats, places: Places) -> Floats:
    """Return the field of each resample over the field itself, as places by resamples.

    `draws` is draws by stations. They are centred on the stations' values. Kriging is repeated with its
    parameters as fitted. Other methods are too slow for that, so their ratios spread by inverse distance.
    """
    values, xy_km = field.observed.values, field.observed.places.xy_km
    ratios = np.maximum((draws[:RESAMPLES] + _TRACE) / (np.median(draws, axis=0) + _TRACE), _LEAST_RATIO).T
    if field.method != "kriging":
        distance_km, nearest = KDTree(xy_km).query(places.xy_km, min(_NEIGHBOURS, len(values)))
        weights = 1 / np.maximum(distance_km, 1e-3) ** 2
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray(sum(weights[:, [rank]] * ratios[near] for rank, near in enumerate(nearest.T)))
    columns = values[:, None] * np.column_stack([np.ones(len(values)), ratios])
    total, weights = np.zeros((len(places), columns.shape[1])), np.zeros(len(places))
    for patch in field.patches:
        weight = patch.weight(places.xy_km) if field.patches[1:] else np.ones(len(places))
        if len(near := np.flatnonzero(weight)):
            members = patch.members
            again = krige_again(field.observed[members], patch.parameters, columns[members], places[near])
            total[near] += weight[near, None] * again
            weights += weight
    total = total / weights[:, None] + _TRACE
    return np.asarray(total[:, 1:] / total[:, :1])
