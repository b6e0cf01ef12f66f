"""The fitted model of one hazard: a value with its bounds at any place and return period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from zoning.core.arrays import Bools, Floats
from zoning.extremes.curves import Curves
from zoning.extremes.reliability import Target
from zoning.fields.field import Field
from zoning.fields.observed import Z_90, Places

ERROR_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500, 1000, 10_000)


@dataclass(frozen=True)
class Scores:
    """How well the field predicts each station from the others (leave-one-out), in the hazard's unit."""

    mae: float
    rmse: float
    bias: float
    coverage: float
    """The share of the stations that lie within their 90% bounds."""
    mean_mae: float
    """The mean absolute error of the plain mean, which a map must beat."""


@dataclass(frozen=True)
class Growth:
    """How values change with the return period."""

    family: str
    field: Field
    """Its rows are ln L-CV, the shape, the shape's standard error, and the share of empty seasons."""
    relative_error: Floats
    """The typical standard error of a station's logarithm, at each of `ERROR_PERIODS`."""
    years: float
    """The median length of the records."""


@dataclass(frozen=True)
class LocalModel:
    """The model at some places. Without growth curves, only the first four attributes are there."""

    return_period: float
    estimate: Floats
    lower: Floats
    upper: Floats
    curves: Curves | None = None
    """Scaled to pass through `estimate`, so that the levels of different return periods never cross."""
    shape_sd: Floats | None = None
    relative_error: Floats | None = None

    def at(self, return_period: float) -> Floats:
        """Return three rows: the estimate and its 90% bounds. None of them falls as the period rises.

        The true value rises with the period, so a bound at one period also limits the bounds at the others.
        They are therefore carried outwards from the map's period through `ERROR_PERIODS`, and between two of
        those they move in step with the estimate.
        """
        near = far = np.array([self.estimate, self.lower, self.upper])
        if return_period == self.return_period:
            return near
        if self.curves is None:
            raise ValueError("there are no growth curves")
        longer = return_period > self.return_period
        onwards = [p for p in ERROR_PERIODS if p != self.return_period and (p > self.return_period) == longer]
        for period in onwards if longer else onwards[::-1]:
            near, far = far, (np.maximum if longer else np.minimum)(far, self._scaled(period))
            if period == return_period:
                return np.asarray(far)
            if (period > return_period) == longer:
                break
        else:  # beyond the last of them, the bounds keep their ratio to the estimate
            near, far = far, np.zeros_like(far)
        level, span = self.curves.level(return_period), far[0] - near[0]
        share = np.divide(level - near[0], span, out=np.zeros_like(span), where=span != 0)
        lower, upper = near[1:] + share * (far[1:] - near[1:])
        return np.array([level, np.clip(lower, 0, level), np.maximum(upper, level)])

    def _scaled(self, return_period: float) -> Floats:
        """Return the estimate at another period, with the map's bounds scaled to it."""
        assert self.curves is not None and self.relative_error is not None
        known = np.array([self.lower, self.upper])
        level, side = self.curves.level(return_period), np.reshape([-1, 1], (2,) + (1,) * self.estimate.ndim)
        old, new = np.interp(
            np.log([self.return_period, return_period]), np.log(ERROR_PERIODS), self.relative_error
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.log(known / self.estimate) ** 2
            # Only the stations' share of the variance changes with the period; local variation stays.
            reach = np.maximum(reach + Z_90**2 * (new**2 - old**2), reach * min(new / old, 1) ** 2)
            bounds = level * np.exp(np.sqrt(reach) * side)
        # Where the estimate is zero there is no ratio to scale the bounds by.
        dry = (self.estimate == 0) | (level == 0)
        return np.array([level, *np.where(dry, known * (side > 0), bounds)])


@dataclass(frozen=True)
class FieldModel:
    """The field of the characteristic value and, if it was fitted to series, the growth curves."""

    return_period: float
    field: Field
    growth: Growth | None
    altitude_limits: tuple[float, float] | None = None
    """The stations' range of altitudes with a margin. The model does not follow height beyond it."""
    target: Target | None = None
    """The reliability for which the curves also give a load. It needs `growth`."""

    @property
    def covariates(self) -> list[str]:
        """The covariates that places must carry."""
        return list(
            dict.fromkeys(self.field.covariates + (self.growth.field.covariates if self.growth else []))
        )

    def evaluate(self, places: Places, growth: bool = True) -> LocalModel:
        """Return the model at places; `growth=False` skips what only other return periods need."""
        estimate, lower, upper = self.field.predict(places)
        rows = self.growth.field.predict(places) if self.growth and growth else None
        return self.local(estimate, lower, upper, rows)

    def local(self, estimate: Floats, lower: Floats, upper: Floats, growth: Floats | None) -> LocalModel:
        """Put together what the two fields give. The arrays may have any shape, such as a `FieldGrid`'s."""
        if self.growth is None or growth is None:
            return LocalModel(self.return_period, estimate, lower, upper)
        log_l_cv, shape, shape_sd, zero_share = growth
        # A place with a load has snow more often than once in the return period, whatever its neighbours say.
        zero_share = np.minimum(zero_share, max(1 - 2 / self.return_period, 0))
        unit = Curves(self.growth.family, np.ones_like(estimate), np.exp(log_l_cv), shape, zero_share)
        mean = estimate / np.maximum(unit.level(self.return_period), 1e-3)
        curves = Curves(unit.family, mean, unit.l_cv, shape, zero_share)
        return LocalModel(
            self.return_period, estimate, lower, upper, curves, shape_sd, self.growth.relative_error
        )

    @cached_property
    def _stations(self) -> KDTree:
        return KDTree(self.field.observed.places.xy_km)

    @cached_property
    def far_km(self) -> float:
        """The distance from the nearest station beyond which a value rests on little."""
        spacing = self._stations.query(self._stations.data, k=[2])[0]
        return float(np.clip(np.round(3 * np.quantile(spacing, 0.75)), 30, 150))

    def extrapolated(self, places: Places) -> tuple[Bools, Bools]:
        """Return which places are far from every station, and which are well outside their altitudes."""
        far = np.isinf(self._stations.query(places.xy_km, distance_upper_bound=self.far_km)[0])
        low, high = self.altitude_limits or (-np.inf, np.inf)
        heights = places.covariates.get("elevation", np.full(len(places), np.nan))
        return far, (heights < low) | (heights > high)
