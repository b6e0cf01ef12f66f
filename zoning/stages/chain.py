"""The pipeline's stages, run a few at a time. Each is called as `pipeline.hazard.map_hazard` calls it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zoning.core.errors import InputError, suggest
from zoning.core.hazards import HAZARDS, Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.work import Workers, threads
from zoning.extremes.network import StationFits
from zoning.fields.covariates.available import Sources
from zoning.geography.grid import Grid
from zoning.geography.outline import load_area
from zoning.observations.stage import read_records
from zoning.observations.tidy import Records
from zoning.pipeline.exceptional import set_aside
from zoning.pipeline.exposure import with_exposure_factors
from zoning.pipeline.guards import check_station_count
from zoning.pipeline.hazard import MappedField, field_warnings, fit_extremes, map_field, zone_field
from zoning.pipeline.records import prepare_series, ruled_out
from zoning.pipeline.stations import fitted_stations, station_table
from zoning.series.stage import Series
from zoning.settings.dictionary import as_in_file, project_of
from zoning.settings.project import HazardSettings, Project, SnowSettings, WindSettings
from zoning.zones.stage import Zoning


class Step(IntEnum):
    """The public functions in their order."""

    seasonal_maxima = 1
    fit_network = 2
    fit_field = 3
    draw_zones = 4


PROJECT_KEYS = ("area", "synthetic")
STEP_OF_KEY = {
    "return_period": Step.fit_network,
    "fit": Step.fit_network,
    "exceptional": Step.fit_network,
    "field": Step.fit_field,
    "zones": Step.draw_zones,
    "zoning": Step.draw_zones,
}
"""Every other key acts on the records."""
ATLAS_KEYS = ("annex", "official", "target", "climate_factor", "allow_climate_reduction", "download")


@dataclass(frozen=True)
class MemoryRasters:
    """A sink that keeps the full rasters."""

    grid: Grid
    layers: dict[str, NDArray[np.float32]] = field(default_factory=dict)
    covariates: dict[str, NDArray[np.float32]] = field(default_factory=dict)

    def layer(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        self._cells(self.layers, name)[rows, columns] = values

    def covariate(self, name: str, rows: slice, columns: slice, values: Any) -> None:
        self._cells(self.covariates, name)[rows, columns] = values

    def _cells(self, arrays: dict[str, NDArray[np.float32]], name: str) -> NDArray[np.float32]:
        if name not in arrays:
            arrays[name] = np.empty(self.grid.shape, np.float32)
        return arrays[name]


@dataclass(frozen=True)
class Chain:
    """One hazard as far as `step`. What a later step finds is None."""

    step: Step
    hazard: Hazard
    keys: Mapping[str, object]
    """All that were given so far."""
    project: Project
    area_warnings: tuple[Message, ...]
    records: Records
    sources: Sources
    series: Series
    stations: pd.DataFrame
    warnings: tuple[str, ...]
    set_aside: int = 0
    """How many exceptional maxima the fits leave out."""
    fits: StationFits | None = None
    mapped: MappedField | None = None
    rasters: MemoryRasters | None = None
    zoning: Zoning | None = None

    @property
    def settings(self) -> HazardSettings:
        return self.project.hazards[0][1]


def advance(start: Chain | str, goal: Step, keys: Mapping[str, object]) -> Chain:
    """Run the steps after `start`, which may be a hazard's name, up to `goal`."""
    hazard, done = (HAZARDS[start], 0) if isinstance(start, str) else (start.hazard, start.step)
    _check_keys(keys, hazard, done, goal)
    given = {
        key: as_in_file(value, key if key in PROJECT_KEYS else f"{hazard.name}.{key}")
        for key, value in keys.items()
        if value is not None
    }
    keys = given if isinstance(start, str) else {**start.keys, **given}
    table = {key: value for key, value in keys.items() if key not in PROJECT_KEYS}
    whole = {key: value for key, value in keys.items() if key in PROJECT_KEYS}
    project = project_of({"name": hazard.name, hazard.name: table, **whole})
    if "station_values" in keys and goal < Step.fit_field:
        raise InputError(tr("station_values are fitted already. Give them to fit_field or draw_zones."))

    with threads() as workers:
        if isinstance(start, str):
            chain = _read(hazard, keys, project, workers)
        else:
            chain = replace(start, keys=keys, project=project)
        if "field" in given and done:
            chain = _with_covariates(chain, workers)
        for step, run in ((Step.fit_network, _fit), (Step.fit_field, _map), (Step.draw_zones, _zone)):
            if chain.step < step <= goal:
                chain = replace(run(chain, workers), step=step)
    return chain


def _check_keys(keys: Mapping[str, object], hazard: Hazard, done: int, goal: Step) -> None:
    known = [*PROJECT_KEYS, *(SnowSettings if hazard.name == "snow" else WindSettings).model_fields]
    for key in keys:
        step = STEP_OF_KEY.get(key, Step.seasonal_maxima)
        if key not in known:
            raise InputError(
                tr('There is no key "{key}". {remedy}', key=key, remedy=_remedy(key, known, goal))
            )
        if key in ATLAS_KEYS:
            raise InputError(tr("{key} acts only on a whole atlas. Give it to zoning.run.", key=key))
        if not done < step <= goal:
            raise InputError(
                tr("{key} acts in another stage. Give it to {function}.", key=key, function=step.name)
            )


def _remedy(key: str, known: list[str], goal: Step) -> str:
    """Point to the inner table that has a key, or else to the nearest key."""
    for top, *inner in (name.split(".") for name in SnowSettings.tables_with(key)):
        if STEP_OF_KEY.get(top) == goal:
            nested = "".join(f'{{"{name}": ' for name in (*inner, key))
            example = f"{top}={nested}…{'}' * (len(inner) + 1)}"
            return tr("Write {example}.", example=example)
    return suggest(key, [name for name in known if name not in ATLAS_KEYS])


def _read(hazard: Hazard, keys: Mapping[str, object], project: Project, workers: Workers) -> Chain:
    settings, (area, area_warnings) = project.hazards[0][1], load_area(project.area)
    sources = Sources.of(area, project.area, settings.field, hazard)
    records = read_records(settings, hazard, workers)
    series = prepare_series(records, settings, hazard, sources, project.area.reach_km, workers)
    return Chain(
        Step.seasonal_maxima, hazard, keys, project, area_warnings, records, sources, series, series.stations,
        series.warnings,
    )  # fmt: skip


def _with_covariates(chain: Chain, workers: Workers) -> Chain:
    """Take the field's covariates. A station that lacks one is left out from the start, as in a run."""
    area, hazard, records = chain.project.area, chain.hazard, chain.records
    sources = Sources.of(chain.sources.area, area, chain.settings.field, hazard)
    before, after = (ruled_out(records, hazard, known, area.reach_km) for known in (chain.sources, sources))
    if before == after:
        return replace(chain, sources=sources)
    series = prepare_series(records, chain.settings, hazard, sources, area.reach_km, workers)
    return replace(chain, step=Step.seasonal_maxima, sources=sources, series=series)


def _fit(chain: Chain, workers: Workers) -> Chain:
    hazard, settings, sources, period = (
        chain.hazard,
        chain.settings,
        chain.sources,
        chain.settings.return_period,
    )
    check_station_count(chain.series, hazard)
    series, found = set_aside(chain.series, settings)
    fits = fit_extremes(series, sources, settings, hazard, workers)
    if fits is None:
        return chain
    estimate = fits.curves.level(period)
    stations = fitted_stations(series, sources.elevation_m(series.stations), estimate, fits, period)
    return replace(
        chain,
        series=series,
        stations=with_exposure_factors(series, stations, fits, period)[1],
        warnings=(*series.warnings, *hazard.unit_warnings(estimate), *fits.warnings),
        set_aside=len(found.row) if found and series is not chain.series else 0,
        fits=fits,
    )


def _map(chain: Chain, workers: Workers) -> Chain:
    series, fits, sources, settings = chain.series, chain.fits, chain.sources, chain.settings
    rasters = MemoryRasters(Grid.over(sources.area.projected.bounds, chain.project.area.resolution_m))
    mapped = map_field(series, fits, sources, settings, chain.hazard, None, rasters.grid, workers, rasters)
    elevation_m = sources.elevation_m(series.stations)
    stations = station_table(series, elevation_m, fits, mapped.model, mapped.validation.held_out)
    _, stations = with_exposure_factors(series, stations, fits, settings.return_period)
    warnings = field_warnings(series, fits, mapped, stations, chain.hazard)
    return replace(chain, stations=stations, warnings=tuple(warnings), mapped=mapped, rasters=rasters)


def _zone(chain: Chain, workers: Workers) -> Chain:
    assert chain.mapped
    zoning, stations = zone_field(
        chain.mapped, chain.stations, chain.sources, chain.settings, chain.hazard, workers
    )
    return replace(chain, stations=stations, warnings=(*chain.warnings, *zoning.warnings), zoning=zoning)
