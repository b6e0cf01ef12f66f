"""The code in force against the records: where its values are too low or too high, and for whom."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.messages import Message, station_label
from zoning.core.tables import Column, Table
from zoning.fields.covariates.rasters import Covariate
from zoning.fields.field_grid import FieldGrid
from zoning.fields.gridding import grid_field
from zoning.fields.model import FieldModel, LocalModel
from zoning.fields.observed import Places
from zoning.geography.grid import Grid
from zoning.geography.towns import LEAST_POPULATION, towns_in
from zoning.rules.prescription import Prescription, Sites
from zoning.zones.adequacy import (
    LONGEST,
    NO_VALUE,
    SHORTEST,
    TOO_HIGH,
    TOO_LOW,
    VERDICTS,
    Exceedances,
    count_exceedances,
    return_periods,
    verdicts,
)

_MOST_CELLS = 250_000
_PERIODS = ["period", "period_lower", "period_upper"]


@dataclass(frozen=True)
class Extent:
    """What one verdict covers."""

    area_km2: float
    share: float
    extrapolated_km2: float
    """The part that is far from the stations or outside their altitudes."""
    towns: int
    people: int
    ratio: float | None
    """The median over the area of the official value divided by the estimate."""


@dataclass(frozen=True)
class OfficialAudit:
    """The audit of an official map. Its tables and cells are for the report."""

    return_period: float
    """The one that the code claims."""
    extents: dict[str, Extent]
    """By the names in `VERDICTS`."""
    periods: tuple[float, ...] | None
    """The real return period: its 5%, 50% and 95% quantiles over the area."""
    exceedances: Exceedances | None
    """None for a map of ready station values, as `periods` is."""
    tables: dict[str, Table]
    grid: Grid
    cells: dict[str, NDArray[np.float32]]
    """`verdict`, and `period`, `period_lower` and `period_upper`. NaN outside the area."""


def audit_official(
    official: Prescription,
    model: FieldModel,
    covariates: dict[str, Covariate],
    field: FieldGrid,
    stations: pd.DataFrame,
    maxima: pd.DataFrame | None,
    hazard: Hazard,
) -> OfficialAudit | None:
    """Judge the official value at every cell, town and station. `maxima` has a row for each station.

    There is no audit if the model cannot give the return period that the code claims.
    """
    area, period = official.area, official.periods.characteristic_period
    if model.growth is None and period != model.return_period:
        return None
    if field.inside.size > _MOST_CELLS:  # such a grid may hold the highest of each block, which is no sample
        field = grid_field(model, covariates, area, Grid.over(area.projected.bounds, None))
    centres = field.grid.centres()
    shapely.prepare(area.projected)
    inside = field.inside & shapely.contains_xy(area.projected, centres[..., 0], centres[..., 1])
    if not inside.any():
        inside = field.inside
    cells = _judged_cells(official, model, field, inside)
    towns = _judged_towns(official, model, covariates)
    cell_km2 = area.projected.area / 1e6 / len(cells)
    extents = {name: _extent(cells, towns, verdict, cell_km2) for verdict, name in enumerate(VERDICTS)}

    tables = {
        "verdicts": _verdict_table(extents),
        "zones": _zone_table(official, cells, cell_km2, hazard.unit),
    }
    tables |= {VERDICTS[verdict]: _town_table(towns, verdict, hazard) for verdict in (TOO_LOW, TOO_HIGH)}
    exceedances = None
    if maxima is not None:
        sites = _station_sites(stations, official, field)
        value = official.at(sites).value
        kept = np.isfinite(value)
        exceedances = count_exceedances(maxima.to_numpy()[kept], value[kept], period)
        tables |= _record_tables(stations[kept], maxima[kept], value[kept], period, hazard)

    known = cells["period"].dropna()
    quantiles = tuple(known.quantile([0.05, 0.5, 0.95]).round(1)) if len(known) else None
    arrays = {name: np.full(field.grid.shape, np.nan, np.float32) for name in ("verdict", *_PERIODS)}
    for name, array in arrays.items():
        array[inside] = cells[name]
    return OfficialAudit(period, extents, quantiles, exceedances, tables, field.grid, arrays)


def _judged(official: Prescription, sites: Sites, local: LocalModel) -> pd.DataFrame:
    prescribed = official.at(sites)
    value, (estimate, lower, upper) = prescribed.value, local.at(official.periods.characteristic_period)
    periods = return_periods(value, local) if local.curves else np.full((3, len(value)), np.nan)
    zones = np.array([*(region.zone for region in official.subregions), None], dtype=object)
    return pd.DataFrame(
        {
            "zone": zones[prescribed.subregion],
            "altitude_m": sites.altitude_m,
            "value": value,
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
            "ratio": np.divide(value, estimate, out=np.full(len(value), np.inf), where=estimate > 0),
            "verdict": verdicts(value, lower, upper),
            **dict(zip(_PERIODS, periods, strict=True)),
        }
    )


def _judged_cells(official: Prescription, model: FieldModel, field: FieldGrid, inside: Any) -> pd.DataFrame:
    longitude, latitude = official.area.to_degrees(field.grid.centres()[inside]).T
    altitude = np.nan if field.elevation_m is None else field.elevation_m[inside]
    growth = None if field.growth is None else field.growth[:, inside]
    local = model.local(field.estimate[inside], field.lower[inside], field.upper[inside], growth)
    judged = _judged(official, Sites.of(longitude, latitude, altitude), local)
    return judged.assign(extrapolated=field.flags[inside] > 0)


def _judged_towns(
    official: Prescription, model: FieldModel, covariates: dict[str, Covariate]
) -> pd.DataFrame:
    towns = towns_in(official.area, LEAST_POPULATION)
    towns = towns[~towns["is_borough"]].reset_index(drop=True)
    if towns.empty:
        return pd.DataFrame(columns=["verdict", "population"])
    xy = official.area.to_plane(towns["longitude"], towns["latitude"])
    known = {name: source.at(xy) for name, source in covariates.items()}
    height = towns["height_m"].to_numpy()
    known["elevation"] = np.where(np.isnan(height), known.get("elevation", np.nan), height)
    places = Places(xy / 1000, known)
    sites = Sites.of(towns["longitude"], towns["latitude"], known["elevation"])
    judged = _judged(official, sites, model.evaluate(places))
    return judged.assign(
        label=towns["label"],
        population=towns["population"],
        extrapolated=np.logical_or(*model.extrapolated(places)),
    )


def _station_sites(stations: pd.DataFrame, official: Prescription, field: FieldGrid) -> Sites:
    sites = Sites.of(stations["longitude"], stations["latitude"], stations["elevation_m"])
    if field.elevation_m is None:
        return sites
    ground = field.grid.sample(field.elevation_m, official.area.to_plane(sites.longitude, sites.latitude))
    return Sites(
        sites.longitude, sites.latitude, np.where(np.isnan(sites.altitude_m), ground, sites.altitude_m)
    )


def _extent(cells: pd.DataFrame, towns: pd.DataFrame, verdict: int, cell_km2: float) -> Extent:
    land, people = cells[cells["verdict"] == verdict], towns["population"][towns["verdict"] == verdict]
    ratio = land["ratio"].median() if len(land) and verdict != NO_VALUE else np.nan
    return Extent(
        area_km2=round(len(land) * cell_km2, 3),
        share=len(land) / len(cells),
        extrapolated_km2=round(int(land["extrapolated"].sum()) * cell_km2, 3),
        towns=len(people),
        people=int(people.sum()),
        ratio=round(float(ratio), 4) if np.isfinite(ratio) else None,
    )


def years(period: float) -> Message:
    """Return a return period to two figures, or the limit that it has reached.

    >>> [years(period) for period in (2, 7.4, 137, 1000)]
    ['≤2', '7', '140', '≥1,000']
    """
    kind = "at_most" if period <= SHORTEST else "at_least" if period >= LONGEST else "about"
    return Message(f"audit.years.{kind}", years=round(float(f"{period:.2g}")))


def _with_interval(period: float, low: float, high: float) -> Message | None:
    if np.isnan(period):
        return None
    return Message("audit.years.interval", period=years(period), low=years(low), high=years(high))


def _verdict_table(extents: dict[str, Extent]) -> Table:
    columns = [Column("verdict"), Column("area", "km²", 0), Column("share", "%", 1)]
    columns += [Column("towns", None, 0), Column("people", None, 0), Column("ratio", None, 2)]
    rows = [
        [
            Message(f"audit.verdict.{name}"),
            *(extent.area_km2, 100 * extent.share, extent.towns, extent.people, extent.ratio),
        ]
        for name, extent in extents.items()
        if name != "no_value" or extent.area_km2 or extent.towns
    ]
    return Table("audit.verdicts", columns, rows, {"population": LEAST_POPULATION})


def _zone_table(official: Prescription, cells: pd.DataFrame, cell_km2: float, unit: str) -> Table:
    columns = [Column("zone"), Column("formula"), Column("period"), Column("area", "km²", 0)]
    columns += [Column("too_low", "%", 0), Column("too_high", "%", 0)]
    rows = []
    for zone in official.zones:
        land = cells[(cells["zone"] == zone.name) & (cells["verdict"] != NO_VALUE)]
        if len(land):
            shares = [100 * (land["verdict"] == verdict).mean() for verdict in (TOO_LOW, TOO_HIGH)]
            period = _with_interval(*np.median(land[_PERIODS].to_numpy(), axis=0))
            formula = zone.shown_formula(official.laws, unit)
            rows.append([zone.name, formula, period, len(land) * cell_km2, *shares])
    return Table("audit.zones", columns, rows)


def _town_table(towns: pd.DataFrame, verdict: int, hazard: Hazard) -> Table:
    columns = [Column("town"), Column("people", None, 0), Column("altitude", "m", 0), Column("zone")]
    columns += [Column("period")]
    columns += [Column(key, hazard.unit, hazard.decimals) for key in ("official", "estimate")]
    chosen = towns[towns["verdict"] == verdict]
    rows = [
        [
            Message("audit.extrapolated_town", town=town.label) if town.extrapolated else town.label,
            *(town.population, town.altitude_m, town.zone),
            _with_interval(town.period, town.period_lower, town.period_upper),
            *(town.value, town.estimate),
        ]
        for town in chosen.itertuples()
    ]
    notes = [Message("audit.extrapolated_towns")] if rows and chosen["extrapolated"].any() else []
    return Table("audit.towns", columns, rows, {"verdict": Message(f"audit.for.{VERDICTS[verdict]}")}, notes)


def _record_tables(
    stations: pd.DataFrame, maxima: pd.DataFrame, value: Floats, period: float, hazard: Hazard
) -> dict[str, Table]:
    """List the seasons and the maxima that exceeded the official value, the worst first."""
    recorded, seasons = maxima.to_numpy(), [str(season) for season in maxima.columns]
    above, labels = recorded > value[:, None], [station_label(row) for row in stations.to_dict("records")]
    counts, reporting = above.sum(axis=0), np.isfinite(recorded).sum(axis=0)
    by_season = [
        [seasons[season], reporting[season], counts[season], reporting[season] / period]
        for season in np.argsort(-counts, kind="stable")
        if counts[season]
    ]
    station, season = np.nonzero(above)
    with np.errstate(divide="ignore"):
        ratio = recorded[above] / value[station]
    by_maximum = [
        [labels[station[n]], seasons[season[n]], recorded[station[n], season[n]], value[station[n]], ratio[n]]
        for n in np.argsort(-ratio, kind="stable")
    ]
    counted = [Column(key, None, 0) for key in ("stations", "exceeded")] + [Column("expected", None, 1)]
    loads = [Column(key, hazard.unit, hazard.decimals) for key in ("maximum", "official")]
    return {
        "seasons": Table("audit.seasons", [Column("season"), *counted], by_season),
        "maxima": Table(
            "audit.maxima",
            [Column("station"), Column("season"), *loads, Column("ratio", None, 2)],
            by_maximum,
        ),
    }
