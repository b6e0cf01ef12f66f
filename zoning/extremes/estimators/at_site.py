"""A network whose stations are each fitted alone, as the older maps were."""

from dataclasses import fields

import numpy as np

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import some_stations
from zoning.extremes.curves import Curves
from zoning.extremes.estimators.catalogue import Samples, estimate, fewest_values, is_equivalent, title
from zoning.extremes.estimators.classical import gev_by_l_moments
from zoning.extremes.estimators.resampling import draw_parameters
from zoning.extremes.network import DRAWS, Network, StationFits
from zoning.extremes.sampling_errors import draw_zero_share
from zoning.settings.fit import FitSettings

WILD_SHAPE = 0.5
"""A shape further than this from zero comes from sampling error, and not from the climate."""
_SHAPE_VARIANCE = 0.5633
"""N times the variance of ξ by L-moments in a Gumbel sample (Hosking, Wallis and Wood, 1985)."""
_MOST_REFITTED = 500
"""A station's draws take up to 1,200 likelihood fits, which is too slow for more stations than this."""


def samples_of(network: Network) -> Samples:
    """Return a network's series without their places."""
    return Samples(network.maxima, network.seasons.astype(np.float64), network.monthly)


def fit_alone(
    network: Network, settings: FitSettings, return_period: float, pooled: StationFits
) -> StationFits:
    """Fit each station by itself. One that the method cannot fit keeps its `pooled` fit."""
    rng = np.random.default_rng(settings.seed)
    able = samples_of(network).can_fit(settings)
    samples, names = samples_of(network)[able], np.array(network.names)
    warnings = []
    if (lacking := ~able & (network.maxima > 0).any(axis=1)).any():
        warnings.append(
            f"{title(settings)} needs {fewest_values(settings)} or more seasons with differing maxima above "
            f"zero{', and their months' * (settings.method == 'monthly')}. A steady fit pooled with the "
            f"neighbours stands in at {some_stations(names[lacking])}."
        )
    if not able.any():
        return StationFits(pooled.curves, pooled.draws, pooled.shape_sd, pooled.notes, tuple(warnings))

    fitted = estimate(samples, settings, return_period)
    notes, drawn_by = _notes(settings, return_period), settings
    if fitted.no_maximum is not None and settings.trend_year is None and able.sum() > _MOST_REFITTED:
        drawn_by = FitSettings(distribution=settings.distribution, method="lmoments")
        notes += ("In a network this large the intervals come from L-moments, and are a little wider.",)
    draws = draw_parameters(samples, drawn_by, DRAWS, rng)
    if fitted.no_maximum is not None and fitted.no_maximum.any():
        warnings.append(
            f"The likelihood has no maximum at {some_stations(names[able][fitted.no_maximum])}. "
            "L-moments stand in there."
        )
    if (wild := np.abs(fitted.parameters.shape) > WILD_SHAPE).any():
        warnings.append(
            f"The shape is beyond ±{WILD_SHAPE} at {some_stations(names[able][wild])}, so rare levels there "
            'cannot be trusted. The method "pooled" steadies it.'
        )

    curves, shape_sd = fitted.parameters.curves(samples.zero_share, return_period), pooled.shape_sd.copy()
    if settings.distribution == "gev" and not is_equivalent(settings):
        shape_sd[able] = draws.shape.std(axis=0)
    else:
        # The shape is assumed, so its error is that of one record plus its distance from the record's shape.
        distance = curves.shape - gev_by_l_moments(samples.positive).shape
        shape_sd[able] = np.sqrt(_SHAPE_VARIANCE / (samples.maxima > 0).sum(axis=1) + distance**2)
    zero_shares = draw_zero_share(samples.maxima, DRAWS, rng)
    return StationFits(
        _overlay(pooled.curves, curves, able),
        _overlay(pooled.draws, draws.curves(zero_shares, return_period), able),
        shape_sd,
        notes=notes,
        warnings=tuple(warnings),
    )


def _overlay(base: Curves, alone: Curves, chosen: Bools) -> Curves:
    def merged(name: str) -> Floats:
        values = np.array(getattr(base, name))
        values[..., chosen] = getattr(alone, name)
        return values

    return Curves(alone.family, *(merged(field.name) for field in fields(Curves)[1:]))


def _notes(settings: FitSettings, return_period: float) -> tuple[str, ...]:
    notes = [f"Each station is fitted alone: {title(settings)}."]
    if is_equivalent(settings):
        notes.append(
            f"The {return_period:g}-year value is the regression's own. Other return periods follow the GEV "
            "that meets the line there, and the intervals are those of a GEV fitted to the whole record."
        )
    if settings.distribution != "gev":
        notes.append("The tail is assumed and not tested, and the intervals hold only if it is the true one.")
    return tuple(notes)
