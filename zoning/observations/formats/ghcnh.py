"""NOAA's GHCN-hourly, and its Synoptic Summary of the Day (SSOD). They follow ISD and GSOD."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats
from zoning.core.messages import Message
from zoning.observations.formats.document import NOT_A_STATION, Cells, PublishedText
from zoning.observations.formats.findings import SPOT_READINGS, Findings, Format

_PLACE = ("STATION_NAME", "LATITUDE", "LONGITUDE", "ELEVATION")
_CLOCK = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE")
_SUMMARIES = {
    "MAX_WIND_SPEED": ("wind_speed", "m/s"),
    "MAX_WIND_GUST": ("wind_gust", "m/s"),
    "SNOW_DEPTH": ("snow_depth", "mm"),
}
SSOD_COLUMNS = ("STATION", "DATE", "MEAN_TEMPERATURE", *_SUMMARIES)
_REPORTS = {"wind_speed": "m/s", "wind_gust": "m/s", "wind_direction": "deg", "snow_depth": "mm"}
_OLDER_US_SOURCES = [str(code) for code in range(313, 349)]
_ACCEPTED_THERE = list("AUPIMRC")


def _numbers(cells: Cells, column: str) -> Floats:
    text = cells[column]
    cells = Cells(cells.source, text.mask(text.isin(["-None", "None"]), "").to_frame())
    return cells.numbers(column, -9999.9, -9999, -999.9, -999)


def _station(cells: Cells, findings: Findings) -> pd.Series:
    """Return the ids, and take the positions. `zoning fetch` puts GSOD's id on a record that it continues."""
    station = cells.matching(
        "STATION_ID" if "STATION_ID" in cells else "STATION", r"[\w-]{11}", NOT_A_STATION
    )
    if all(column in cells for column in _PLACE):
        findings.place(station, cells["STATION_NAME"], *(_numbers(cells, column) for column in _PLACE[1:]))
    return station


def _read_summaries(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(r"\bmax_wind_speed\b", {*SSOD_COLUMNS, *_PLACE})
    station, time = _station(cells, findings), cells.times("DATE", "%Y-%m-%d")
    for column, (variable, unit) in _SUMMARIES.items():
        if column in cells:
            findings.add(variable, station, time, _numbers(cells, column), unit, column=column.lower())
    if "MEAN_TEMPERATURE" in cells:
        findings.omits_bare_ground(station, time, _numbers(cells, "MEAN_TEMPERATURE"))
    findings.note("wind", Message("publishers.ghcnh.highest_speed", caveat=SPOT_READINGS))


def _read_reports(document: PublishedText, findings: Findings) -> None:
    if "|" in document.body().iloc[0]:
        # Nothing is quoted in this layout, but an observer's remark may hold a quotation mark.
        document = replace(document, lines=document.lines.str.replace('"', "", regex=False))
    coded = {f"{name.upper()}{code}" for name in _REPORTS for code in ("", "_QUALITY_CODE", "_SOURCE_CODE")}
    wanted = {"STATION", "STATION_ID", "DATE", "TEMPERATURE", *_PLACE, *_CLOCK, *coded}
    cells = document.headed(r"\bwind_speed_Quality_Code\b", wanted)
    station = _station(cells, findings)
    if all(column in cells for column in _CLOCK):
        time = cells.times(_CLOCK, "%Y-%m-%d-%H-%M")
    else:
        time = cells.times("DATE", "%Y-%m-%dT%H:%M:%S")
    for variable, unit in _REPORTS.items():
        if (column := variable.upper()) not in cells:
            continue
        values = _numbers(cells, column)
        if variable != "snow_depth":
            # North is 360. A calm is 0, and a variable wind 999.
            values[np.isin(values, (0, 999) if variable == "wind_direction" else 999.9)] = np.nan
        findings.add(variable, station, time, values, unit, _rejected(cells, column), variable)
    if "TEMPERATURE" in cells:
        findings.omits_bare_ground(station, time, _numbers(cells, "TEMPERATURE"))
    findings.note("wind", SPOT_READINGS)


def _rejected(cells: Cells, column: str) -> dict[Message, Bools]:
    """A letter names a test that failed, but for the letters by which older US sources accept a value."""
    quality = cells[f"{column}_QUALITY_CODE"]
    accepted = quality.isin(["", "0", "1", "4", "5", "9"])
    if (source := f"{column}_SOURCE_CODE") in cells:
        accepted |= quality.isin(_ACCEPTED_THERE) & cells[source].isin(_OLDER_US_SOURCES)
    suspect = quality.isin(["2", "6"])
    return {
        Message("publishers.reason.suspect"): suspect.to_numpy(),
        Message("publishers.reason.failed_checks"): (~accepted & ~suspect).to_numpy(),
    }


FORMATS = (
    Format(
        Message("publishers.format.ssod"),
        r'(?i)\A"?STATION\b(?=.*\bDATE\b)(?=.*\bmean_temperature\b).*\bmax_wind_speed\W+max_wind_gust\b'
        r'.*\s+"?[\w-]{11}\b',
        _read_summaries,
    ),
    Format(
        Message("publishers.format.ghcnh"),
        r'(?i)\A"?STATION(_ID)?\b.*\bwind_speed_Quality_Code\b',
        _read_reports,
    ),
)
