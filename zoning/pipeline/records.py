"""From a hazard's settings to its series. `zoning check` and a run share this, so they cannot disagree."""

from dataclasses import replace

from zoning.core.hazards import Hazard
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.available import Sources
from zoning.geography.outline import out_of_reach
from zoning.observations.stage import read_records
from zoning.observations.tidy import InputFile
from zoning.series.stage import Series, prepare
from zoning.settings.project import HazardSettings


def load_series(
    settings: HazardSettings, hazard: Hazard, sources: Sources, reach_km: float, workers: Workers = SERIAL
) -> tuple[tuple[InputFile, ...], Series]:
    """Read one hazard's files, and prepare the stations that are in reach and have every covariate.

    The series carries the warnings about its files too. The raw readings, which are large, are not kept.
    """
    records = read_records(settings, hazard, workers)
    excluded: dict[str, str] = dict(
        out_of_reach(records.stations, sources.area, reach_km, f"{hazard.name}.stations")
    )
    excluded |= sources.lacking(records.stations[~records.stations["station"].isin(list(excluded))])
    with workers.stage(f"Checking {hazard.name} records"):
        series = prepare(records, settings, hazard, excluded)
    warnings = (*records.warnings, *series.warnings, *sources.warnings(series.stations))
    return records.files, replace(series, warnings=warnings)
