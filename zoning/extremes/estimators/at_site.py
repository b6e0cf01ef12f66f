"""A network whose stations are each fitted alone, as the older maps were."""

from dataclasses import fields, replace

import numpy as np

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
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
    samples = samples_of(network)[able]
    warnings = []
    if (lacking := ~able & (network.maxima > 0).any(axis=1)).any():
        code = "extremes.too_few_months" if settings.method == "monthly" else "extremes.too_few_seasons"
        fewest, stations = fewest_values(settings), network.some(lacking)
        warnings.append(Message(code, method=title(settings), fewest=fewest, stations=stations))
    if not able.any():
        return replace(pooled, warnings=tuple(warnings))

    fitted = estimate(samples, settings, return_period)
    notes, drawn_by = _notes(settings, return_period), settings
    if fitted.no_maximum is not None and settings.trend_year is None and able.sum() > _MOST_REFITTED:
        drawn_by = FitSettings(distribution=settings.distribution, method="lmoments")
        notes += (Message("extremes.large_network"),)
    draws = draw_parameters(samples, drawn_by, DRAWS, rng)
    if fitted.no_maximum is not None and fitted.no_maximum.any():
        stations = network.some(np.flatnonzero(able)[fitted.no_maximum])
        warnings.append(Message("extremes.no_maximum", stations=stations))
    if (wild := np.abs(fitted.parameters.shape) > WILD_SHAPE).any():
        stations = network.some(np.flatnonzero(able)[wild])
        warnings.append(Message("extremes.wild_shape", limit=WILD_SHAPE, stations=stations))

    curves, shape_sd = fitted.parameters.curves(samples.zero_share, return_period), pooled.shape_sd.copy()
    if settings.distribution == "gev" and not is_equivalent(settings):
        shape_sd[able] = draws.shape.std(axis=0)
    else:
        # The shape is assumed, so its error is that of one record plus its distance from the record's shape.
        distance = curves.shape - gev_by_l_moments(samples.positive).shape
        shape_sd[able] = np.sqrt(_SHAPE_VARIANCE / (samples.maxima > 0).sum(axis=1) + distance**2)
    zero_shares = draw_zero_share(samples.maxima, DRAWS, rng)
    drawn = draws.curves(zero_shares, return_period)
    if pooled.extension:
        curves, drawn = pooled.extension[able].applied(curves, drawn)
    return StationFits(
        _overlay(pooled.curves, curves, able),
        _overlay(pooled.draws, drawn, able),
        shape_sd,
        notes=notes,
        warnings=tuple(warnings),
        extension=pooled.extension,
    )


def _overlay(base: Curves, alone: Curves, chosen: Bools) -> Curves:
    def merged(name: str) -> Floats:
        values = np.array(getattr(base, name))
        values[..., chosen] = getattr(alone, name)
        return values

    return Curves(alone.family, *(merged(field.name) for field in fields(Curves)[1:]))


def _notes(settings: FitSettings, return_period: float) -> tuple[Message, ...]:
    notes = [Message("extremes.fitted_alone", method=title(settings))]
    if is_equivalent(settings):
        notes.append(Message("extremes.regression", return_period=return_period))
    if settings.distribution != "gev":
        notes.append(Message("extremes.assumed_tail"))
    return tuple(notes)
