"""Continue GSOD's records, which end in August 2025, with those of SSOD, which has other station ids."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

from zoning.core.language import tr
from zoning.core.units import conversion_factor
from zoning.observations.download.cache import Cache, DownloadError, Remote
from zoning.observations.download.sources import GSOD_LAST_YEAR
from zoning.observations.formats.ghcnh import SSOD_COLUMNS
from zoning.observations.tables.files import read_bytes

SAME_SITE_KM = 5
"""Numbers pass from a town to its airport, so a shared number counts only within this distance."""
SHARED_DAYS = 20
TOLERANCE = 0.15
"""On the days that both give, the median ratio of their speeds must be this near to 1."""

_LIST = "oa/global-historical-climatology-network/hourly/doc/ghcnh-station-list.csv"
_YEARS = "oa/synoptic-summary-of-the-day/v2/access/by-year"


def successors(cache: Cache, stations: pd.DataFrame) -> dict[str, str]:
    """Return SSOD's id for each GSOD station that has one. No id is given to two stations."""
    copy = cache.require(Remote(_LIST, "ghcnh-station-list.csv", r"\W*GHCN_ID\b", GSOD_LAST_YEAR))
    listed = _table([read_bytes(copy)], ("GHCN_ID", "LATITUDE", "LONGITUDE", "WMO_ID", "ICAO"))
    listed = listed[listed["GHCN_ID"].str.fullmatch(r"[\w-]{11}")]
    new, old = listed["GHCN_ID"], stations["station"]
    wmo = old.str.extract(r"^(\d{5})0")[0]
    # An id's third letter names the network whose number it ends with. The surest key comes first.
    keys = [
        (old.str.slice(6).where(~old.str.endswith("99999")), new.str.extract(r"^..W000(\d{5})")[0]),
        (wmo, new.str.extract(r"^..M000(\d{5})")[0]),
        (old.str.slice(0, 6), new.str.extract(r"^..A00(\w{6})")[0]),
        (wmo, listed["WMO_ID"].str.extract(r"^(\d{4,5})\b")[0].str.zfill(5)),
        (stations["icao"], new.str.extract(r"^..I0000(\w{4})")[0].fillna(listed["ICAO"])),
    ]
    pairs = pd.concat(
        stations.assign(key=ours, rank=rank)[ours.fillna("") != ""].merge(listed.assign(key=theirs), on="key")
        for rank, (ours, theirs) in enumerate(keys)
    )
    theirs = (pd.to_numeric(pairs[column], errors="coerce") for column in ("LONGITUDE", "LATITUDE"))
    places = [column.to_numpy(float).tolist() for column in (pairs["longitude"], pairs["latitude"], *theirs)]
    pairs["km"] = np.divide(pyproj.Geod(ellps="WGS84").inv(*places)[2], 1000)
    pairs = pairs[pairs["km"] <= SAME_SITE_KM].sort_values(["rank", "km", "station", "GHCN_ID"])
    joined: dict[str, str] = {}
    for station, successor in zip(pairs["station"], pairs["GHCN_ID"], strict=True):
        if station not in joined and successor not in joined.values():
            joined[station] = successor
    return joined


def files(successor: str, years: range) -> list[Remote]:
    """Return the files that may hold a station's years."""
    names = {year: f"SSOD_{successor}_{year}.csv" for year in years}
    return [
        Remote(f"{_YEARS}/{year}/csv/{name}", f"{year}/{name}", r"\W*STATION.*max_wind_speed", year, 65_000)
        for year, name in names.items()
    ]


def continuation(station: str, earlier: list[Path], copies: list[Path]) -> bytes | None:
    """Return the days after GSOD's last, under GSOD's id. None if the two are not one series."""
    old = _table([read_bytes(copy) for copy in earlier[-1:]], ("DATE", "MXSPD"))
    new = _table([read_bytes(copy) for copy in copies], SSOD_COLUMNS).drop_duplicates("DATE")
    shared = old.merge(new, on="DATE")
    knots, speed = (pd.to_numeric(shared[name], errors="coerce") for name in ("MXSPD", "MAX_WIND_SPEED"))
    ratios = (speed / knots / conversion_factor("wind_speed", "kt"))[knots.between(1, 999) & (speed > 0)]
    if len(ratios) >= SHARED_DAYS and abs(ratios.median() - 1) > TOLERANCE:
        return None
    new = new[new["DATE"] > max(old["DATE"], default="")].assign(STATION=station)
    return b"" if new.empty else str(new.to_csv(index=False, lineterminator="\n")).encode()


def _table(contents: list[bytes], columns: tuple[str, ...]) -> pd.DataFrame:
    """Return some columns of CSV files as text, by their upper-case headings."""
    rows = []
    for content in contents:
        reader = csv.DictReader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=None))
        try:
            reader.fieldnames = [name.strip().upper() for name in reader.fieldnames or ()]
            rows += [[(row.get(name) or "").strip() for name in columns] for row in reader]
        except csv.Error:
            raise DownloadError(
                tr("One of NOAA's files is damaged. Delete the folder gsod/cache, and fetch again.")
            ) from None
    return pd.DataFrame(rows, columns=columns, dtype="str")
