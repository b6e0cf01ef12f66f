"""One hazard, from its records to what its map prescribes. Nothing is written here."""

from dataclasses import astuple, replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from zoning.atlas.result import HazardResult
from zoning.core.arrays import Floats
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.core.work import SERIAL, Workers
from zoning.extremes.network import Network, StationFits
from zoning.extremes.reliability import Target
from zoning.extremes.stage import fit_stations
from zoning.factors.stage import derive_annex
from zoning.factors.zoned_curves import zoned_network
from zoning.fields.covariates.available import Sources
from zoning.fields.covariates.rasters import elevation_cell_m
from zoning.fields.field_grid import FieldGrid
from zoning.fields.gridding import RasterSink
from zoning.fields.model import FieldModel
from zoning.fields.stage import map_stations
from zoning.fields.survey import Survey, grid_and_survey
from zoning.fields.validation import Validation
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.pipeline.cache import StageCache
from zoning.pipeline.climate import load_climate
from zoning.pipeline.exceptional import set_aside, with_exceptional
from zoning.pipeline.exposure import with_exposure, with_exposure_factors
from zoning.pipeline.guards import check_station_count, reach_warnings, stray_warnings
from zoning.pipeline.records import load_series
from zoning.pipeline.stations import station_table, with_zones
from zoning.pipeline.target import target_of
from zoning.rules.prescription import Sites
from zoning.series.stage import Series, monthly_maxima
from zoning.settings.area import AreaSettings
from zoning.settings.project import HazardSettings
from zoning.zones.official import OfficialMap
from zoning.zones.official_audit import audit_official
from zoning.zones.stage import Zoning, draw_zones

AFTER_FIELD = (
    "zones",
    "zoning",
    "annex",
    "official",
    "climate_factor",
    "allow_climate_reduction",
    "download",
)
"""The keys that act only once the field is mapped, and `download`, whose files other keys name.

A change to any other key maps the field again.
"""
AFTER_SERIES = (*AFTER_FIELD, "fit", "exceptional", "target")


class MappedField(NamedTuple):
    """The field, and all that the zones are drawn from."""

    model: FieldModel
    validation: Validation
    grid: FieldGrid
    survey: Survey


def map_hazard(
    hazard: Hazard,
    settings: HazardSettings,
    area_settings: AreaSettings,
    area: Area,
    cells: Grid,
    workers: Workers = SERIAL,
    sink: RasterSink | None = None,
    cache: StageCache | None = None,
    official_map: OfficialMap | None = None,
) -> HazardResult:
    """Run the stages in order. Only `sink` sees the rasters at their full resolution."""
    period = settings.return_period
    official, repairs = official_map.within(area, period) if official_map else (None, [])
    climate = load_climate(settings, hazard, area)
    target = target_of(settings)
    cache, given = cache or StageCache(), [hazard.name, area_settings, area.outline.wkb_hex, area.crs]
    sources = cache.stage(
        settings,
        AFTER_SERIES,
        ["sources", given],
        lambda settings, _: Sources.of(area, area_settings, settings.field, hazard),
    )
    files, series = cache.stage(
        settings,
        AFTER_SERIES,
        ["series", given],
        lambda settings, _: load_series(settings, hazard, sources, area_settings.reach_km, workers),
    )
    check_station_count(series, hazard)
    recorded = series.maxima
    series, exceptional = set_aside(series, settings)

    def fit_and_map(
        settings: HazardSettings, sink: RasterSink | None
    ) -> tuple[StationFits | None, MappedField]:
        fits = fit_extremes(series, sources, settings, hazard, workers)
        return fits, map_field(series, fits, sources, settings, hazard, target, cells, workers, sink)

    fits, mapped = cache.stage(settings, AFTER_FIELD, ["field", given, astuple(cells)], fit_and_map, sink)
    model, validation, grid, _ = mapped
    covariates = sources.to_store(model.covariates)
    stations = station_table(series, sources.elevation_m(series.stations), fits, model, validation.held_out)
    series, stations = with_exposure_factors(series, stations, fits, period)
    zoning, stations = zone_field(mapped, stations, sources, settings, hazard, workers)
    with workers.stage(f"Deriving the {hazard.name} annex"):
        zoned = zoned_network(stations, fits, model, grid, zoning.prescription, area) if fits else None
        factors = derive_annex(series, zoned, period, settings.annex, hazard)

    warnings = field_warnings(series, fits, mapped, stations, hazard)
    warnings += [*zoning.warnings, *factors.warnings, *repairs]
    audit = None
    if official:
        with workers.stage(f"Auditing the official {hazard.name} map"):
            audit = audit_official(official, model, covariates, grid, stations, recorded, hazard)
        if audit is None:
            claimed = official.periods.characteristic_period
            warnings.append(Message("audit.other_period", claimed=claimed, mapped=period))
    result = HazardResult(
        hazard=hazard,
        prescription=factors.completing(zoning.prescription),
        warnings=tuple(warnings),
        files=files,
        series=series,
        fits=fits,
        model=model,
        validation=validation,
        covariates=tuple(covariates),
        elevation_cell_m=elevation_cell_m(covariates),
        grid=grid,
        zoning=zoning,
        stations=stations,
        annex=factors.annex,
        official=official,
        official_audit=audit,
    )
    return climate.applied_to(with_exceptional(result, exceptional, settings))


def map_field(
    series: Series,
    fits: StationFits | None,
    sources: Sources,
    settings: HazardSettings,
    hazard: Hazard,
    target: Target | None,
    cells: Grid,
    workers: Workers,
    sink: RasterSink | None,
) -> MappedField:
    """Fit the field to the stations, and evaluate it over the area."""
    model, validation = map_stations(
        series.stations, fits, series.maxima, sources, settings.field, settings.return_period, hazard, workers
    )
    model = replace(model, target=target)
    covariates = sources.to_store(model.covariates)
    draws = fits.draws.level(settings.return_period) if fits else None
    grid, survey = grid_and_survey(model, covariates, sources.area, cells, draws, workers, sink)
    return MappedField(model, validation, grid, survey)


def zone_field(
    mapped: MappedField,
    stations: pd.DataFrame,
    sources: Sources,
    settings: HazardSettings,
    hazard: Hazard,
    workers: Workers,
) -> tuple[Zoning, pd.DataFrame]:
    """Return the zones, and the table of stations with theirs."""
    model, validation, grid, survey = mapped
    with workers.stage(f"Drawing {hazard.name} zones"):
        area, estimator = sources.area, partial(_estimate_at, model, sources)
        zoning = draw_zones(grid, stations, area, settings, hazard, validation.noise, estimator, survey)
        return zoning, with_zones(stations, zoning.prescription, grid, area)


def field_warnings(
    series: Series, fits: StationFits | None, mapped: MappedField, stations: pd.DataFrame, hazard: Hazard
) -> list[str]:
    """Return the warnings of every stage up to the field."""
    warnings = [*series.warnings, *hazard.unit_warnings(mapped.model.field.observed.values)]
    warnings += [*stray_warnings(stations, hazard), *(fits.warnings if fits else ())]
    return [*warnings, *mapped.validation.warnings, *reach_warnings(mapped.grid)]


def _estimate_at(model: FieldModel, sources: Sources, sites: Sites) -> Floats:
    table = pd.DataFrame(vars(sites)).rename(columns={"altitude_m": "elevation_m"})
    return model.evaluate(sources.places(table), growth=False).estimate


def fit_extremes(
    series: Series, sources: Sources, settings: HazardSettings, hazard: Hazard, workers: Workers
) -> StationFits | None:
    """Fit the stations, unless their values are given ready."""
    if series.maxima is None:
        return None
    with workers.stage(f"Fitting {hazard.name} extremes"):
        fits = fit_stations(_network(series, sources, hazard), settings.fit, settings.return_period)
        if series.exposure is None:
            return fits
        measured = _network(series.measured, sources, hazard) if series.measured else None
        return with_exposure(fits, series.exposure, measured, settings.fit, settings.return_period)


def _network(series: Series, sources: Sources, hazard: Hazard) -> Network:
    assert series.maxima is not None
    return Network(
        names=series.stations["station"].tolist(),
        maxima=series.maxima.to_numpy(),
        seasons=series.maxima.columns.to_numpy(),
        xy_km=sources.xy(series.stations) / 1000,
        elevation_m=sources.elevation_m(series.stations),
        monthly=monthly_maxima(series, hazard),
        titles=dict(zip(series.stations["station"], series.stations["name"], strict=True)),
    )
