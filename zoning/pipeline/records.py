"""From a hazard's settings to its series. `zoning check` and a run share this, so they cannot disagree."""

from dataclasses import replace

from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.available import Sources
from zoning.geography.outline import out_of_reach
from zoning.observations.tidy import InputFile, Records
from zoning.series.stage import Series, prepare
from zoning.settings.project import HazardSettings


def load_series(
    settings: HazardSettings, hazard: Hazard, sources: Sources, reach_km: float, workers: Workers = SERIAL
) -> tuple[tuple[InputFile, ...], Series]:
    """Read one hazard's files, and prepare the stations that are in reach and have every covariate.

    The series carries the warnings about its files too. The raw readings, which are large, are not kept.
    """
    from zoning.observations.stage import read_records

    records = read_records(settings, hazard, workers)
    return records.files, prepare_series(records, settings, hazard, sources, reach_km, workers)


def ruled_out(records: Records, hazard: Hazard, sources: Sources, reach_km: float) -> dict[str, Message]:
    """Return the reason for each station that is out of reach or lacks a covariate."""
    far = out_of_reach(records.stations, sources.area, reach_km, f"{hazard.name}.stations")
    return far | sources.lacking(records.stations[~records.stations["station"].isin(list(far))])


def prepare_series(
    records: Records,
    settings: HazardSettings,
    hazard: Hazard,
    sources: Sources,
    reach_km: float,
    workers: Workers,
) -> Series:
    """Do as `load_series` does, for records that are read already."""
    excluded = ruled_out(records, hazard, sources, reach_km)
    with workers.stage(f"Checking {hazard.name} records"):
        series = prepare(records, settings, hazard, excluded)
    warnings = (*records.warnings, *series.warnings, *sources.warnings(series.stations))
    return replace(series, warnings=warnings)
