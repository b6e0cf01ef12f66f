"""How safe the prescribed values are, over the rules' range of return periods."""

import numpy as np

from zoning.core.arrays import Floats
from zoning.factors.annex import PeriodAudit, Recurrence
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
) -> list[PeriodAudit]:
    """Check the rules against the map, the stations' curves and the recorded maxima, a row for each T."""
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
            PeriodAudit(
                return_period=period,
                area_below_estimate=float(np.mean(mapped < estimate)),
                largest_shortfall=np.max(1 - mapped / np.maximum(estimate, 1e-12), initial=0),
                area_failing_5t=float(np.mean(mapped_design < cells.curves.level(MULTIPLE * period))),
                stations=len(stations),
                stations_below_estimate=int(np.sum(value < stations.curves.level(period))),
                stations_failing_5t=int(np.sum(design < stations.curves.level(MULTIPLE * period))),
                station_years=np.isfinite(maxima).sum(),
                exceedances=int(np.sum(maxima > value[:, None])),
                design_exceedances=int(np.sum(maxima > design[:, None])),
            )
        )
    return rows


def zone_return_periods(
    zones: dict[str, float], stations: ZonedCurves, ids: list[str], factor: float
) -> list[Recurrence]:
    """Return, for each station, how often each zone's value and its own prescribed value are exceeded.

    `factor` is the partial factor as it acts on the mapped value.
    """
    values = np.array([*(np.full(len(ids), value) for value in zones.values()), stations.prescribed])
    plain, factored = (return_period_of(stations.curves, values * by).T for by in (1, factor))
    return [
        Recurrence(
            station=station,
            prescribed=value,
            return_period=bare[-1] if np.isfinite(value) else np.nan,
            factored_return_period=design[-1] if np.isfinite(value) else np.nan,
            zones=bare[:-1],
            zones_factored=design[:-1],
        )
        for station, value, bare, design in zip(ids, stations.prescribed, plain, factored, strict=True)
    ]
