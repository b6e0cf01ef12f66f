"""Return-period factors k_T = 1 + b lg(T/T_k), with b a function of CV or of altitude (Pochinok, Aksenov)."""

from dataclasses import replace

import numpy as np

from zoning.core.arrays import Floats
from zoning.factors.annex import ComparedGrowthRow, GrowthFactors, GrowthFit, GrowthRow
from zoning.factors.zoned_curves import ZonedCurves
from zoning.rules.periods import gumbel_ratio, probability_factor

PERIODS = np.array([10.0, 25.0, 50.0, 75.0, 100.0, 150.0, 200.0])
MOUNTAINS_FROM_M = 500.0
FEWEST_FOR_A_SLOPE = 5
_NARROWEST = 0.1
"""A slope is fitted only if lg CV or lg h spans this much."""


def growth_factors(places: ZonedCurves, period: float, load_exponent: int) -> GrowthFactors | None:
    """Fit the factors to the places' curves. Return None if none of them has a characteristic value."""
    places = places[places.curves.level(period) > 0]
    if not len(places):
        return None
    growth = (places.curves.level(PERIODS[:, None]) / places.curves.level(period)).T
    cv, altitude = places.curves.cv, places.altitude_m
    by_cv = _fit(growth, period, cv)
    high = altitude > MOUNTAINS_FROM_M
    mountains = _fit(growth[high], period, altitude[high]) if high.any() else None

    # Annex D is for loads. For a speed, whose square is the load, the Eurocode gives c_prob.
    def compared(row: GrowthRow) -> ComparedGrowthRow:
        assert row.at is not None
        periods = np.append(PERIODS, period)
        ratios = gumbel_ratio(periods, row.at) if load_exponent == 1 else probability_factor(periods)
        return ComparedGrowthRow(row.at, row.factors, ratios[:-1] / ratios[-1])

    return GrowthFactors(
        return_periods=PERIODS,
        eurocode="EN 1991-1-3, Annex D" if load_exponent == 1 else "EN 1991-1-4, c_prob",
        by_cv=replace(by_cv, table=[compared(row) for row in by_cv.table]),
        mountains_from_m=MOUNTAINS_FROM_M,
        plain=_fit(growth[~high], period, None) if not high.all() else None,
        mountains=mountains,
    )


def _fit(growth: Floats, period: float, variable: Floats | None) -> GrowthFit:
    """Fit k_T = 1 + (b0 + b1 lg variable) lg(T/T_k), and tabulate it over the variable's range."""
    span = np.log10(PERIODS / period)
    slopes = (growth - 1) @ span / (span @ span)
    lg = np.zeros(len(growth)) if variable is None else np.log10(variable)
    b1, b0 = 0.0, slopes.mean()
    if len(growth) >= FEWEST_FOR_A_SLOPE and np.ptp(lg) >= _NARROWEST:
        b1, b0 = np.polyfit(lg, slopes, 1)
    b0, b1 = round(float(b0), 3), round(float(b1), 3)
    error = 1 + np.outer(b0 + b1 * lg, span) - growth
    shown = np.unique([float(f"{value:.2g}") for value in 10 ** np.quantile(lg, [0, 0.5, 1])])
    return GrowthFit(
        b0=b0,
        b1=b1,
        stations=len(growth),
        rms_error=np.sqrt(np.mean(error**2)),
        largest_error=np.abs(error).max(),
        table=[
            GrowthRow(None if variable is None else at, 1 + (b0 + b1 * np.log10(at)) * span) for at in shown
        ],
    )
