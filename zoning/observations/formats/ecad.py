"""The European Climate Assessment & Dataset: one element of one station a file, and the station list."""

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import NO_HEADER, NOT_A_STATION, Cells, PublishedText
from zoning.observations.formats.findings import DAY_S, Findings, Format

_ELEMENTS = {"SD": ("snow_depth", "cm"), "FG": ("wind_speed", "0.1m/s"), "FX": ("wind_gust", "0.1m/s")}
_SERIES = r"^\W*(STAID\W+)?(SOUID\W+)?DATE\W+(?P<element>[A-Z]{2})\W+Q_[A-Z]{2}\W*$"
_STATIONS = r"^\W*STAID\W+STANAME\W+CN\W+LAT\W+LON\b"


def _read_series(document: PublishedText, findings: Findings) -> None:
    element = document.require(_SERIES, NO_HEADER)[1]["element"].upper()
    if element not in _ELEMENTS:
        findings.note("", Message("publishers.ecad.other_element", element=element))
        return
    cells = document.headed(_SERIES, {"STAID", "DATE", element, f"Q_{element}"})
    if "STAID" in cells:
        station = cells.matching("STAID", "[0-9]+", NOT_A_STATION).str.lstrip("0")
    else:
        station = document.require(
            r"\(STAID: *0*(\d+)\)", translatable("the line with the station's STAID is missing.")
        )[1][1]
    quality = cells.matching(f"Q_{element}", "[019]", translatable('"{text}" is not a quality code.'))
    values = np.where(quality == "9", np.nan, cells.numbers(element, -9999))
    variable, unit = _ELEMENTS[element]
    findings.add(
        variable,
        station,
        cells.times("DATE", "%Y%m%d"),
        values,
        unit,
        {Message("publishers.reason.suspect"): quality == "1"},
        element,
    )
    findings.averaging_s = DAY_S


def _read_stations(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_STATIONS, {"STAID", "STANAME", "LAT", "LON", "HGHT"})
    station = cells.matching("STAID", "[0-9]+", NOT_A_STATION).str.lstrip("0")
    height = cells.numbers("HGHT", -9999, -999)
    findings.place(station, cells["STANAME"], _degrees(cells, "LAT"), _degrees(cells, "LON"), height)


def _degrees(cells: Cells, column: str) -> Floats:
    text = cells.matching(
        column, "[+-]?[0-9]{1,3}:[0-9]{2}:[0-9]{2}", translatable('"{text}" is not degrees:minutes:seconds.')
    )
    parts = text.str.extract(r"(\d+):(\d+):(\d+)").to_numpy(np.float64)
    return np.asarray(np.where(text.str.startswith("-"), -1, 1) * (parts @ [1, 1 / 60, 1 / 3600]))


FORMATS = (
    Format(Message("publishers.format.ecad"), "(?i)" + _SERIES.replace(r"\W", r"[^\w\n]"), _read_series),
    Format(
        Message("publishers.format.ecad_stations"),
        "(?i)" + _STATIONS.replace(r"\W", r"[^\w\n]"),
        _read_stations,
    ),
)
