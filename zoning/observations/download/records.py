"""Fetch the records of the stations in and around an area, and lay them out for a run."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from zoning.core.errors import InputError
from zoning.core.language import tr, tr_count
from zoning.core.messages import Message, some_stations
from zoning.core.spreadsheets import write_csv
from zoning.core.work import Progress, Workers
from zoning.geography.area import Area, near_meridian
from zoning.observations.download import ssod
from zoning.observations.download.cache import Cache, DownloadError, Remote, pack, write_whole
from zoning.observations.download.part import Fetched, Plan, get_all
from zoning.observations.download.sources import GSOD_LAST_YEAR, SOURCES
from zoning.observations.tidy import STATION_COLUMNS
from zoning.settings.download import DownloadSettings


def plan_records(
    hazard: str,
    download: DownloadSettings,
    min_years: int,
    area: Area,
    reach_km: float,
    progress: Progress | None,
) -> Plan:
    """Choose the stations from the publisher's lists, and name their files."""
    source = SOURCES[download.source]
    cache = Cache(download.address, download.home / "cache", key=f"{hazard}.download.address")
    Workers(progress=progress).report(f"Listing {source.title} stations", 0, 1)
    first, last = download.years
    stations = _within_reach(source.stations(cache, last), area, reach_km)
    warnings, later = (
        [source.limits],
        range(max(first, GSOD_LAST_YEAR), min(last, datetime.now(UTC).year) + 1),
    )
    open_at_end = stations[stations["last_year"] == GSOD_LAST_YEAR]
    successors: dict[str, str] = {}
    continues = download.source == "gsod" and bool(later) and not open_at_end.empty
    if continues:
        try:
            successors = ssod.successors(cache, open_at_end)
        except DownloadError:
            continues = False
            warnings.append(Message("download.no_ssod"))
    ends = stations["last_year"].mask(stations["station"].isin(successors), later.stop - 1)
    stations = stations[ends.clip(upper=last) - stations["first_year"].clip(lower=first) + 1 >= min_years]
    if stations.empty:
        raise InputError(
            tr(
                "{source} lists no station within {reach_km:g} km of the area with {years} years from "
                "{first} to {last}. Widen download.years or area.reach_km.",
                source=source.title,
                reach_km=reach_km,
                years=min_years,
                first=first,
                last=last,
            )
        )
    remotes = {
        row.station: source.files(
            row.station, range(max(row.first_year, first), min(row.last_year, last) + 1)
        )
        for row in stations.itertuples()
    }
    sequels = {
        station: ssod.files(successors[station], later) if station in successors else []
        for station in open_at_end["station"]
        if continues and station in remotes
    }
    everything = [remote for files in (*remotes.values(), *sequels.values()) for remote in files]

    def get() -> Fetched:
        found = get_all(cache, cache.get, everything, f"Downloading {source.title}", progress)
        copies = {remote: copy for remote, copy in zip(everything, found, strict=True) if copy}

        def held(wanted: Mapping[str, list[Remote]]) -> dict[str, list[Path]]:
            return {name: [copies[r] for r in files if r in copies] for name, files in wanted.items()}

        count, unjoined = _lay_out(stations, held(remotes), held(sequels), download)
        facts = {"hazard": hazard, "source": source.title, "path": download.home, "files": len(copies)}
        if absent := len(everything) - len(copies):
            summary = tr_count(
                "{hazard}: {count:,} {source} station in {path} (from {files:,} files; the server lacks "
                "{absent:,} more).",
                "{hazard}: {count:,} {source} stations in {path} (from {files:,} files; the server lacks "
                "{absent:,} more).",
                count=count,
                absent=absent,
                **facts,
            )
        else:
            summary = tr_count(
                "{hazard}: {count:,} {source} station in {path} (from {files:,} files).",
                "{hazard}: {count:,} {source} stations in {path} (from {files:,} files).",
                count=count,
                **facts,
            )
        return Fetched(summary, Message(f"download.credit.{hazard}"), (*warnings, *unjoined))

    wanted = [remote for remote in everything if not cache.holds(remote)]
    return Plan(len(wanted), sum(remote.usual_bytes for remote in wanted), get, stations)


def _within_reach(stations: pd.DataFrame, area: Area, reach_km: float) -> pd.DataFrame:
    stations = stations.dropna(subset=["first_year", "last_year"]).drop_duplicates("station")
    west, south, east, north = area.surroundings(reach_km)
    longitude = near_meridian(stations["longitude"], area.centre_longitude)
    stations = stations[
        stations["latitude"].between(south, north) & (longitude >= west) & (longitude <= east)
    ]
    stations = stations[area.distance_km(stations["longitude"], stations["latitude"]) <= reach_km]
    return stations.astype({"first_year": int, "last_year": int}).sort_values("station")


def _lay_out(
    stations: pd.DataFrame,
    copies: dict[str, list[Path]],
    sequels: dict[str, list[Path]],
    download: DownloadSettings,
) -> tuple[int, list[Message]]:
    """Replace the records and the station table. Return the count of stations, and what SSOD left undone."""
    source, years = SOURCES[download.source], range(download.years[0], download.years[1] + 1)
    download.receipt.unlink(missing_ok=True)
    download.records.parent.mkdir(exist_ok=True)
    for earlier in download.records.parent.glob(download.records.name):
        earlier.unlink()
    kept = set()
    unjoined: dict[str, list[str]] = {}
    for station, files in copies.items():
        records: dict[str, bytes | None] = {station: source.record(files, years)}
        if station in sequels:
            records[f"{station}-ssod"] = sequel = ssod.continuation(station, files, sequels[station])
            if not sequel:
                code = "download.ssod_differs" if sequel is None else "download.not_continued"
                unjoined.setdefault(code, []).append(station)
        for name, record in records.items():
            if record:
                write_whole(
                    download.records.with_name(download.records.name.replace("*", name)), pack(record)
                )
                kept.add(station)
    if not kept:
        raise DownloadError(
            tr_count(
                "{address} has no {source} records of the {count} station that it lists for this area. "
                "Check download.address and download.years.",
                "{address} has no {source} records of the {count} stations that it lists for this area. "
                "Check download.address and download.years.",
                address=download.address,
                source=source.title,
                count=len(stations),
            )
        )
    table = io.StringIO()
    write_csv(stations.loc[stations["station"].isin(kept), STATION_COLUMNS], table)
    write_whole(download.stations, table.getvalue().encode())
    names = dict(zip(stations["station"], stations["name"], strict=True))
    return len(kept), [Message(code, stations=some_stations(ids, names)) for code, ids in unjoined.items()]
