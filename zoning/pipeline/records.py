"""From a hazard's settings to its series. `zoning check` and a run share this, so they cannot disagree."""

from collections.abc import Callable

import pandas as pd

from zoning.core.hazards import Hazard
from zoning.core.work import SERIAL, Workers
from zoning.geography.area import Area
from zoning.geography.outline import out_of_reach
from zoning.observations.stage import read_records
from zoning.observations.tidy import Records
from zoning.series.stage import Series, prepare
from zoning.settings.project import HazardSettings


def load_series(
    settings: HazardSettings,
    hazard: Hazard,
    area: Area,
    reach_km: float,
    workers: Workers = SERIAL,
    lacking: Callable[[pd.DataFrame], dict[str, str]] | None = None,
) -> tuple[Records, Series]:
    """Read one hazard's files, rule out the stations beyond reach of the area, and prepare the rest.

    `lacking` gives the reason for each station in reach that a later stage could not use.
    """
    records = read_records(settings, hazard, workers)
    excluded = out_of_reach(records.stations, area, reach_km, f"{hazard.name}.stations")
    if lacking:
        excluded |= lacking(records.stations[~records.stations["station"].isin(list(excluded))])
    with workers.stage(f"Checking {hazard.name} records"):
        return records, prepare(records, settings, hazard, excluded)
