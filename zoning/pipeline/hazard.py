"""One hazard, from its records to its folder in the atlas."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from zoning.atlas.format import csv_files
from zoning.atlas.format.stored_model import dump_model
from zoning.atlas.format.stored_rules import dump_prescription
from zoning.atlas.format.writer import write_files
from zoning.core.hazards import DISCLAIMER, SYNTHETIC, Hazard
from zoning.core.work import Workers
from zoning.extremes.network import Network
from zoning.extremes.stage import fit_stations
from zoning.factors.placing import zoned_network
from zoning.factors.stage import derive_annex
from zoning.fields.covariates.available import Sources
from zoning.fields.gridding import write_rasters
from zoning.fields.observed import Choices
from zoning.fields.stage import fit_model
from zoning.fields.validation import validate
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.pipeline.guards import check_station_count, reach_warnings, stray_warnings
from zoning.pipeline.records import load_series
from zoning.prescription.zones.stage import draw_zones
from zoning.series.stage import monthly_maxima
from zoning.settings.project import HazardSettings, Project


def map_hazard(
    project: Project,
    hazard: Hazard,
    settings: HazardSettings,
    area: Area,
    grid: Grid,
    atlas: Path,
    workers: Workers,
) -> dict[str, Any]:
    """Write the hazard's folder, and return its part of the manifest with the input `files`."""
    folder, period = atlas / hazard.name, settings.return_period
    folder.mkdir()
    sources = Sources.of(area, project.area, settings.field, hazard)
    records, series = load_series(settings, hazard, area, project.area.reach_km, workers, sources.lacking)
    files, warnings = records.files, [*records.warnings, *series.warnings]
    del records  # the raw readings are the largest thing in a run
    check_station_count(series, hazard)
    places, elevation_m = sources.places(series.stations), sources.elevation_m(series.stations)

    fits = None
    if series.maxima is not None:
        ids, seasons = series.stations["station"].tolist(), series.maxima.columns.to_numpy()
        monthly = monthly_maxima(series, hazard)
        network = Network(ids, series.maxima.to_numpy(), seasons, places.xy_km, elevation_m, monthly)
        with workers.stage(f"Fitting {hazard.name} extremes"):
            fits = fit_stations(network, settings.fit, period)

    source = fits or series.stations["value"].to_numpy(dtype=np.float64)
    years = series.stations["years"].to_numpy(dtype=np.float64, na_value=np.nan)
    choices = Choices(settings.field.transform, settings.field.covariates is not None)
    model = fit_model(places, source, years, period, settings.field.method, choices, workers, elevation_m)
    maxima = None if series.maxima is None else series.maxima.to_numpy(dtype=np.float64)
    validation = validate(model.field, choices, hazard, workers, maxima)
    stations = csv_files.stations(series, elevation_m, fits, model, validation.held_out)

    # Queries report the altitude even where the field does not follow it.
    needed = {
        name: own for name, own in sources.available.items() if name in ("elevation", *model.covariates)
    }
    tags = {"TITLE": f"{project.name}: {hazard.title}", "RETURN_PERIOD": f"{period:g}", "NOTICE": DISCLAIMER}
    tags |= {"SYNTHETIC": SYNTHETIC} if project.synthetic else {}
    overview = write_rasters(folder, model, needed, area, grid, hazard.unit, tags, workers)

    with workers.stage(f"Drawing {hazard.name} zones"):
        zoning = draw_zones(overview, stations, area, settings, hazard, validation.noise)
    stations = csv_files.with_zones(stations, zoning.prescription, overview, area)
    with workers.stage(f"Deriving the {hazard.name} annex"):
        zoned = zoned_network(stations, fits, model, overview, zoning.prescription, area) if fits else None
        annex = derive_annex(series, zoned, period, settings.annex, hazard)
    rules = dump_prescription(annex.completing(zoning.prescription))
    rules["zoning.json"] |= {
        "warnings": zoning.warnings,
        "audit": asdict(zoning.audit),
        "details": zoning.tables,
    }

    document, arrays = dump_model(model)
    details = {
        "series": {"notes": series.notes, "tables": series.details},
        "extremes": {"notes": fits.notes if fits else (), "tables": fits.details if fits else {}},
        "fields": {"notes": validation.notes, "tables": validation.tables},
        "zones": {"notes": (), "tables": zoning.tables},
    }
    stored = {
        "model.json": document,
        "model.npz": arrays,
        "overview.npz": csv_files.narrowed(overview.arrays()),
    }
    stored |= {"details.json": details, **rules, "annex.json": annex.tables}
    write_files(folder, stored | csv_files.files(series, stations, fits, zoning, period, project))

    warnings += [*sources.warnings(series.stations), *hazard.unit_warnings(model.field.observed.values)]
    warnings += stray_warnings(stations, hazard)
    warnings += [*(fits.warnings if fits else ()), *validation.warnings, *reach_warnings(overview)]
    warnings += [*zoning.warnings, *annex.warnings]
    return {
        "unit": hazard.unit,
        "return_period": period,
        "stations_used": len(stations),
        "stations_left_out": len(series.left_out),
        "validation": validation.scores,
        "only_noise": validation.noise,
        "zones": [
            {"zone": own.name, "zone_value": own.zone_value, "formula": own.formula, "area_km2": own.area_km2}
            for own in zoning.zones
        ],
        "audit": asdict(zoning.audit),
        "warnings": warnings,
        "covariate_grids": list(needed),
        "overview_grid": asdict(overview.grid),
        "files": files,
    }
