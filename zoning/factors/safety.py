"""How safe the prescribed values are, over the rules' range of return periods."""

from typing import Any

import numpy as np

from zoning.core.arrays import Floats
from zoning.factors.recalculation import MULTIPLE
from zoning.factors.zoned_curves import ZonedCurves, return_period_of
from zoning.rules.periods import PeriodRules

PERIODS = (10.0, 20.0, 25.0, 50.0, 75.0, 100.0)


def audit(
    rules: PeriodRules,
    names: list[str],
    stations: ZonedCurves,
    maxima: Floats,
    cells: ZonedCurves,
    load_exponent: int,
) -> list[dict[str, Any]]:
    """Hold the rules against the map, the stations' curves and the recorded maxima, a row for each T."""
    maxima = maxima[stations.subregion >= 0]
    stations, cells = stations[stations.subregion >= 0], cells[cells.subregion >= 0]
    if not len(cells):
        return []

    def prescribed(places: ZonedCurves, period: float) -> tuple[Floats, Floats]:
        value = places.prescribed * rules.factors(names, places.subregion, places.curves, period)
        return value, value * rules.partial_factors(names, places.subregion) ** (1 / load_exponent)

    rows = []
    for period in sorted({*PERIODS, rules.characteristic_period}):
        mapped, mapped_design = prescribed(cells, period)
        value, design = prescribed(stations, period)
        estimate = cells.curves.level(period)
        rows.append(
            {
                "return_period": period,
                "area_below_estimate": np.mean(mapped < estimate),
                "largest_shortfall": np.max(1 - mapped / np.maximum(estimate, 1e-12), initial=0),
                "area_failing_5t": np.mean(mapped_design < cells.curves.level(MULTIPLE * period)),
                "stations": len(stations),
                "stations_below_estimate": np.sum(value < stations.curves.level(period)),
                "stations_failing_5t": np.sum(design < stations.curves.level(MULTIPLE * period)),
                "station_years": np.isfinite(maxima).sum(),
                "exceedances": np.sum(maxima > value[:, None]),
                "design_exceedances": np.sum(maxima > design[:, None]),
            }
        )
    return rows


def zone_return_periods(
    zones: dict[str, float], stations: ZonedCurves, ids: list[str], factor: float
) -> list[dict[str, Any]]:
    """Return, for each station, how often each zone's value and its own prescribed value are exceeded.

    `factor` is the partial factor as it acts on the mapped value.
    """
    values = np.array([*(np.full(len(ids), value) for value in zones.values()), stations.prescribed])
    plain, factored = (return_period_of(stations.curves, values * by).T for by in (1, factor))
    return [
        {
            "station": station,
            "prescribed": value,
            "return_period": own[-1] if np.isfinite(value) else None,
            "factored_return_period": design[-1] if np.isfinite(value) else None,
            "zones": own[:-1],
            "zones_factored": design[:-1],
        }
        for station, value, own, design in zip(ids, stations.prescribed, plain, factored, strict=True)
    ]
