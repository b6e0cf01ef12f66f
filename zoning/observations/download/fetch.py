"""Fetch the records of the stations in and around an area, and lay them out for a run."""

import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from zoning.core.errors import InputError
from zoning.core.messages import Message
from zoning.core.spreadsheets import write_csv
from zoning.core.work import Progress, Workers
from zoning.geography.area import Area, near_meridian
from zoning.geography.outline import load_area
from zoning.observations.download.cache import Cache, DownloadError, Remote, pack, write_whole
from zoning.observations.download.sources import SOURCES
from zoning.observations.tidy import STATION_COLUMNS
from zoning.settings.download import DownloadSettings
from zoning.settings.project import Project

CONNECTIONS = 4


@dataclass(frozen=True)
class Fetched:
    """What one source gave."""

    hazard: str
    title: str
    folder: Path
    stations: int
    files: int
    absent: int
    """Files that the station list promised and the server does not have."""
    limits: Message


def fetch(project: Project, progress: Progress | None = None) -> Iterator[Fetched]:
    """Download what the project's `download` tables name, one hazard after the other."""
    wanted = [(hazard.name, table, table.download) for hazard, table in project.hazards if table.download]
    if all(table.official_alone for _, table in project.hazards):
        raise InputError(
            f"{project.path}: there is nothing to fetch, since an official map needs no records. "
            "Use `zoning run`."
        )
    if not wanted:
        raise InputError(
            f"{project.path}: there is nothing to fetch. Add a [snow.download] or a [wind.download] table."
        )
    area, _ = load_area(project.area)
    for hazard, settings, download in wanted:
        source, cache = SOURCES[download.source], Cache(download.address, download.home / "cache")
        try:
            download.records.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(download.home / ".lock", timeout=0):
                Workers(progress=progress).report(f"Listing {source.title} stations", 0, 1)
                stations = source.stations(cache, download.years[1])
                stations = _choose(stations, area, project.area.reach_km, download, settings.min_years)
                remotes = {
                    row.station: source.files(row.station, range(row.first_year, row.last_year + 1))
                    for row in stations.itertuples()
                }
                everything = [remote for files in remotes.values() for remote in files]
                copies = _get_all(cache, everything, f"Downloading {source.title}", progress)
                held = {name: [copies[r] for r in files if r in copies] for name, files in remotes.items()}
                count = _lay_out(stations, held, download)
                write_whole(download.receipt, project.download_request(settings).encode())
        except Timeout:
            raise DownloadError(f"{download.home}: another fetch is at work here. Let it finish.") from None
        except OSError as error:
            raise DownloadError(
                f"{download.home}: {error.strerror}. Make room there, or set {hazard}.download.folder."
            ) from None
        absent = len(everything) - len(copies)
        yield Fetched(hazard, source.title, download.home, count, len(copies), absent, source.limits)


def _choose(
    stations: pd.DataFrame, area: Area, reach_km: float, download: DownloadSettings, min_years: int
) -> pd.DataFrame:
    """Keep the stations within reach whose records could be long enough, cut to the years wanted."""
    first, last = download.years
    stations = stations.dropna(subset=["first_year", "last_year"]).drop_duplicates("station")
    stations = stations.assign(
        first_year=stations["first_year"].clip(lower=first).astype(int),
        last_year=stations["last_year"].clip(upper=last).astype(int),
    )
    west, south, east, north = area.surroundings(reach_km)
    longitude = near_meridian(stations["longitude"], area.centre_longitude)
    stations = stations[
        stations["latitude"].between(south, north)
        & (longitude >= west)
        & (longitude <= east)
        & (stations["last_year"] - stations["first_year"] + 1 >= min_years)
    ]
    stations = stations[area.distance_km(stations["longitude"], stations["latitude"]) <= reach_km]
    if stations.empty:
        raise InputError(
            f"{SOURCES[download.source].title} lists no station within {reach_km:g} km of the area with "
            f"{min_years} years from {first} to {last}. Widen download.years or area.reach_km."
        )
    return stations.sort_values("station")


def _get_all(
    cache: Cache, remotes: list[Remote], stage: str, progress: Progress | None
) -> dict[Remote, Path]:
    pool = ThreadPoolExecutor(CONNECTIONS)
    try:
        copies = Workers(pool.submit, 4 * CONNECTIONS, progress).map(stage, cache.get, remotes)
        return {remote: copy for remote, copy in zip(remotes, copies, strict=True) if copy}
    finally:
        # After a failure or Ctrl-C, the other threads must not sit out their retries.
        cache.cancelled.set()
        pool.shutdown(cancel_futures=True)


def _lay_out(stations: pd.DataFrame, copies: dict[str, list[Path]], download: DownloadSettings) -> int:
    """Replace the records and the station table, and return the count of stations."""
    source, years = SOURCES[download.source], range(download.years[0], download.years[1] + 1)
    download.receipt.unlink(missing_ok=True)
    for earlier in download.records.parent.glob(download.records.name):
        earlier.unlink()
    kept = []
    for station, files in copies.items():
        if record := source.record(files, years):
            write_whole(download.records.with_name(download.records.name.replace("*", station)), pack(record))
            kept.append(station)
    if not kept:
        raise DownloadError(
            f"{download.address} has no {source.title} records of the {len(stations)} stations that it lists "
            "for this area. Check download.address and download.years."
        )
    table = io.StringIO()
    write_csv(stations.loc[stations["station"].isin(kept), STATION_COLUMNS], table)
    write_whole(download.stations, table.getvalue().encode())
    return len(kept)
