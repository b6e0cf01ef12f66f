"""NOAA's data sets: which stations there are, and which files hold their records."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoning.core.messages import Message
from zoning.observations.download.cache import Cache, Remote
from zoning.observations.formats import ghcn, isd
from zoning.observations.formats.document import PublishedText
from zoning.observations.tables.files import read_bytes

GSOD_LAST_YEAR = 2025

_GHCN = "pub/data/ghcn/daily"
_SNOW_SPAN = re.compile(rb"^(\S{11}) .{18} (?:SNWD|WESD) (\d{4}) (\d{4})", re.MULTILINE)
# The mean temperature tells bare ground from a gap.
_SNOW_LINE = re.compile(rb"^[^,\n]*,(\d{4})\d{4},(?:SNWD|WESD|TAVG),.*", re.MULTILINE)


@dataclass(frozen=True)
class Source:
    """One data set."""

    title: str
    stations: Callable[[Cache, int], pd.DataFrame]
    """Given the last year wanted: `STATION_COLUMNS`, and `first_year` and `last_year` of each record."""
    files: Callable[[str, range], list[Remote]]
    """The files that may hold a station's years."""
    record: Callable[[list[Path], range], bytes]
    """Those years as one file in the publisher's layout; empty if there is nothing to use."""
    limits: Message


def _document(path: Path) -> PublishedText:
    return PublishedText.of(str(path), read_bytes(path).decode(errors="replace"))


def _ghcn_stations(cache: Cache, last_year: int) -> pd.DataFrame:
    places, inventory = (
        cache.require(Remote(f"{_GHCN}/{name}", name, rf"{ghcn.STATION} +-?\d", last_year))
        for name in ("ghcnd-stations.txt", "ghcnd-inventory.txt")
    )
    spans = pd.DataFrame(
        [
            (name.decode("latin-1"), int(first), int(last))
            for name, first, last in _SNOW_SPAN.findall(read_bytes(inventory))
        ],
        columns=["station", "first_year", "last_year"],
    )
    years = spans.groupby("station").agg({"first_year": "min", "last_year": "max"})
    return ghcn.station_list(_document(places)).join(years, on="station", how="inner")


def _ghcn_files(station: str, years: range) -> list[Remote]:
    opening = rf"(ID,.*\n)?{station},\d{{8}},"
    return [
        Remote(
            f"{_GHCN}/by_station/{station}.csv.gz",
            f"{station}.csv",
            opening,
            years.stop - 1,
            12_000 * len(years),
        )
    ]


def _ghcn_record(copies: list[Path], years: range) -> bytes:
    lines = (line for copy in copies for line in _SNOW_LINE.finditer(read_bytes(copy)))
    record = b"".join(line[0] + b"\n" for line in lines if int(line[1]) in years)
    return record if b",SNWD," in record or b",WESD," in record else b""


def _gsod_stations(cache: Cache, last_year: int) -> pd.DataFrame:
    remote = Remote(
        "pub/data/noaa/isd-history.csv", "isd-history.csv", '"?USAF', min(last_year, GSOD_LAST_YEAR)
    )
    stations = isd.station_list(_document(cache.require(remote)))
    return stations.assign(last_year=stations["last_year"].clip(upper=GSOD_LAST_YEAR))


def _gsod_files(station: str, years: range) -> list[Remote]:
    names = {year: f"{year}/{station}.csv" for year in years}
    return [
        Remote(f"data/global-summary-of-the-day/access/{name}", name, '"?STATION.*MXSPD', year, 85_000)
        for year, name in names.items()
    ]


def _gsod_record(copies: list[Path], years: range) -> bytes:
    return b"".join(read_bytes(copy).rstrip() + b"\n" for copy in copies)


SOURCES = {
    "ghcn-daily": Source(
        "GHCN-Daily",
        _ghcn_stations,
        _ghcn_files,
        _ghcn_record,
        Message("publishers.ghcn.limits"),
    ),
    "gsod": Source(
        "GSOD",
        _gsod_stations,
        _gsod_files,
        _gsod_record,
        Message("publishers.isd.limits"),
    ),
}
