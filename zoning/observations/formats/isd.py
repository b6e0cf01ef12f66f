"""NOAA's Integrated Surface Database: its daily summary (GSOD), ISD-Lite and its station list.

A station's id is its USAF and WBAN numbers run together, as in the names of the GSOD files.
"""

import re

import numpy as np
import pandas as pd

from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import NOT_A_STATION, Cells, PublishedText
from zoning.observations.formats.findings import SPOT_READINGS, Findings, Format
from zoning.observations.tidy import STATION_COLUMNS

STATION = "[A-Z0-9][0-9]{10}"
ENDED = Message("publishers.isd.ended")


def _read_gsod(document: PublishedText, findings: Findings) -> None:
    wanted = {
        "STATION",
        "DATE",
        "LATITUDE",
        "LONGITUDE",
        "ELEVATION",
        "NAME",
        "TEMP",
        "MXSPD",
        "GUST",
        "SNDP",
    }
    cells = document.headed(r"\bMXSPD\b", wanted)
    # A spreadsheet strips the zeros that begin Europe's ids.
    station = cells.matching("STATION", "[A-Z0-9][0-9]{8,10}", NOT_A_STATION).str.zfill(11)
    if "LATITUDE" in cells:
        position = cells.numbers("LATITUDE"), cells.numbers("LONGITUDE")
        findings.place(station, cells["NAME"], *position, cells.numbers("ELEVATION", -999.9, -999))
    _summaries(cells, station, cells.times("DATE", "%Y-%m-%d"), findings)


def _read_old_gsod(document: PublishedText, findings: Findings) -> None:
    columns = {"USAF": 0, "WBAN": 1, "DATE": 2, "TEMP": 3, "MXSPD": 15, "GUST": 16, "SNDP": 20}
    cells = document.split(document.body(skip="STN---"), None, 22, columns)
    _summaries(cells, _station(cells), cells.times("DATE", "%Y%m%d"), findings)


def _summaries(cells: Cells, station: pd.Series, time: pd.Series, findings: Findings) -> None:
    findings.add("wind_speed", station, time, cells.numbers("MXSPD", 999.9), "kt", column="MXSPD")
    findings.note("wind", Message("publishers.isd.highest_speed", caveat=SPOT_READINGS))
    if "GUST" in cells:
        findings.add("wind_gust", station, time, cells.numbers("GUST", 999.9), "kt", column="GUST")
    if "SNDP" in cells:
        findings.add("snow_depth", station, time, cells.numbers("SNDP", 999.9), "in", column="SNDP")
    if "TEMP" in cells:
        findings.omits_bare_ground(station, time, (cells.numbers("TEMP", 9999.9) - 32) / 1.8)
    findings.note("", ENDED)


def _read_lite(document: PublishedText, findings: Findings) -> None:
    columns = {"year": 0, "month": 1, "day": 2, "hour": 3, "direction": 7, "speed": 8}
    cells = document.split(document.body(), None, 12, columns)
    time = cells.times(["year", "month", "day", "hour"], "%Y-%m-%d-%H")
    if named := re.search(r"([A-Z\d]\d{5})-(\d{5})", document.name):
        station = named[1] + named[2]
    else:
        station = document.name.partition(".")[0]
        findings.note("", Message("publishers.isd.station_from_name", station=station))
    findings.add("wind_speed", station, time, cells.numbers("speed", -9999), "0.1m/s")
    findings.add_directions(station, time, cells.numbers("direction", -9999, 999))
    findings.note("wind", SPOT_READINGS)
    findings.note("", ENDED)


def station_list(document: PublishedText) -> pd.DataFrame:
    """Return isd-history.csv as a table of stations, with `first_year` and `last_year` of their reports."""
    wanted = {"USAF", "WBAN", "STATION NAME", "LAT", "LON", "ELEV(M)", "BEGIN", "END", "ICAO"}
    cells = document.headed(r"\bUSAF\b", wanted)
    latitude, longitude = cells.numbers("LAT"), cells.numbers("LON")
    return pd.DataFrame(
        {
            "station": _station(cells),
            "name": cells["STATION NAME"],
            "latitude": np.where((latitude == 0) & (longitude == 0), np.nan, latitude),
            "longitude": longitude,
            "elevation_m": cells.numbers("ELEV(M)", -999.9, -999),
            "first_year": cells.numbers("BEGIN") // 10000,
            "last_year": cells.numbers("END") // 10000,
            "icao": cells.table.get("ICAO", ""),
        }
    )


def _read_stations(document: PublishedText, findings: Findings) -> None:
    table = station_list(document)
    findings.place(*(table[column] for column in STATION_COLUMNS))


def _station(cells: Cells) -> pd.Series:
    usaf = cells.matching("USAF", "[A-Z0-9]{1,6}", translatable('"{text}" is not a USAF number.'))
    return usaf.str.zfill(6) + cells.matching(
        "WBAN", "[0-9]{1,5}", translatable('"{text}" is not a WBAN number.')
    ).str.zfill(5)


FORMATS = (
    Format(
        Message("publishers.format.gsod"),
        r'(?i)^"?STATION\b(?=.*\bDATE\b)(?=.*\bWDSP\b).*\bMXSPD\b',
        _read_gsod,
    ),
    Format(Message("publishers.format.gsod_old"), r"\ASTN--- +WBAN +YEARMODA", _read_old_gsod),
    Format(Message("publishers.format.isd_lite"), r"\A\d{4} \d\d \d\d \d\d( +-?\d+){8} *$", _read_lite),
    Format(Message("publishers.format.isd_stations"), r'\A"?USAF\W+WBAN\W+STATION NAME\b', _read_stations),
)
