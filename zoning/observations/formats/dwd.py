"""Deutscher Wetterdienst, Climate Data Center: station products and their metadata."""

import numpy as np
import pandas as pd

from zoning.core.messages import Message
from zoning.observations.formats.document import NOT_A_STATION, Cells, PublishedText
from zoning.observations.formats.findings import DAY_S, HOUR_S, SPOT_READINGS, TEN_MINUTES_S, Findings, Format
from zoning.observations.tidy import HISTORY_COLUMNS

_HEADER = r'^[ "]*STATIONS_ID\b'
_COLUMNS = {
    "SHK_TAG": ("snow_depth", "cm"),
    "SH_TAG": ("snow_depth", "cm"),
    "WASH_6": ("snow_water_equivalent", "mm"),
    "FX": ("wind_gust", "m/s"),
    "FX_10": ("wind_gust", "m/s"),
    "FX_911": ("wind_gust", "m/s"),
}
_SPEEDS = {"FM": DAY_S, "F": HOUR_S, "FF": TEN_MINUTES_S, "FF_10": TEN_MINUTES_S}
_DIRECTIONS = ("D", "DD", "DD_10", "DX_10")


def _read_product(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_HEADER, {"STATIONS_ID", "MESS_DATUM", *_COLUMNS, *_SPEEDS, *_DIRECTIONS})
    station = _station(cells)
    time = cells.times("MESS_DATUM", "%Y%m%d", "%Y%m%d%H", "%Y%m%d%H%M")
    findings.averaging_s = DAY_S
    for column in cells.table:
        if column in _COLUMNS:
            variable, unit = _COLUMNS[column]
            findings.add(variable, station, time, cells.numbers(column, -999), unit, column=column)
        elif column in _SPEEDS:
            findings.add("wind_speed", station, time, cells.numbers(column, -999), "m/s", column=column)
            findings.averaging_s = _SPEEDS[column]
        elif column in _DIRECTIONS:
            findings.add_directions(station, time, cells.numbers(column, -999, 990))
    if "FF" in cells:
        findings.note("wind", SPOT_READINGS)


def _read_geography(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_HEADER, bool, skip="generiert")
    position = (cells.numbers(column) for column in ("GEOGR.BREITE", "GEOGR.LAENGE", "STATIONSHOEHE"))
    findings.place(_station(cells), cells["STATIONSNAME"], *position)
    if cells["STATIONS_ID"].duplicated().any():
        findings.note("", Message("publishers.dwd.moved"))


def _read_instruments(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_HEADER, bool, skip="generiert")
    # Thermometers and rain gauges are listed in files of the very same layout.
    cells = cells.where((cells["GERAETETYP NAME"] + cells["MESSVERFAHREN"]).str.contains("(?i)wind|anemo"))
    if cells.table.empty:
        findings.note("", Message("publishers.dwd.no_anemometer"))
        return
    closed = (cells["BIS_DATUM"] != "").to_numpy()
    end = np.full(len(closed), np.datetime64("NaT", "s"))
    end[closed] = cells.where(closed).times("BIS_DATUM", "%Y%m%d")
    periods = {
        "station": _station(cells),
        "from": cells.times("VON_DATUM", "%Y%m%d"),
        "to": end,
        "height_m": cells.numbers("GEBERHOEHE UEBER GRUND [M]", -999),
    }
    findings.history = pd.DataFrame(periods).reindex(columns=HISTORY_COLUMNS).reset_index(drop=True)
    findings.note("wind", Message("publishers.dwd.no_terrain"))


def _station(cells: Cells) -> pd.Series:
    return cells.matching("STATIONS_ID", "[0-9]+", NOT_A_STATION).str.lstrip("0")


FORMATS = (
    Format(Message("publishers.format.dwd"), rf"(?i){_HEADER}\W+MESS_DATUM\b", _read_product),
    Format(
        Message("publishers.format.dwd_positions"), rf"(?i){_HEADER}\W+Stationshoehe\W+Geogr", _read_geography
    ),
    Format(
        Message("publishers.format.dwd_instruments"),
        rf"(?i){_HEADER}.*Geberhoehe ueber Grund",
        _read_instruments,
    ),
)
