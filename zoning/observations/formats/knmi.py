"""The Royal Netherlands Meteorological Institute: daily and hourly data, as files or from its web form."""

import pandas as pd

from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import NOT_A_STATION, Cells, PublishedText
from zoning.observations.formats.findings import DAY_S, HOUR_S, Findings, Format

_HEADER = r'^[# "]*STN[ "]*[,;\t][ "]*YYYYMMDD\b'
_POSITION = (
    r"^# *(?P<id>\d+):? +(?P<east>-?\d+\.\d+) +(?P<north>\d+\.\d+) +(?P<height>-?\d+\.\d+)?(?P<name>.*)"
)
# The best first. FF, the last ten minutes of each hour, misses five sixths of the time.
_SPEEDS = {"FHX": HOUR_S, "FH": HOUR_S, "FF": 600, "FG": DAY_S}


def _read(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_HEADER, {"STN", "YYYYMMDD", "HH", "H", "FXX", "FX", "DDVEC", "DD", *_SPEEDS})
    station, time = cells.matching("STN", "[0-9]+", NOT_A_STATION), cells.times("YYYYMMDD", "%Y%m%d")
    for column in {"HH", "H"}.intersection(cells.table):
        cells.matching(column, "0?[1-9]|1[0-9]|2[0-4]", translatable('"{text}" is not an hour.'))
        time += pd.to_timedelta(cells.numbers(column), unit="h")
    findings.averaging_s = DAY_S
    if speed := next((column for column in _SPEEDS if column in cells), None):
        findings.add("wind_speed", station, time, cells.numbers(speed), "0.1m/s", column=speed)
        findings.averaging_s = _SPEEDS[speed]
    for column in {"FXX", "FX"}.intersection(cells.table):
        findings.add("wind_gust", station, time, cells.numbers(column), "0.1m/s", column=column)
    for column in {"DDVEC", "DD"}.intersection(cells.table):
        findings.add_directions(station, time, cells.numbers(column, 990))
    if speed == "FHX":
        findings.note("wind", Message("publishers.knmi.hourly_means"))
    if "DDVEC" in cells:
        findings.note("wind", Message("publishers.knmi.daily_direction"))

    places = Cells(document.name, document.opening.str.extract(_POSITION).dropna(subset="id").fillna(""))
    position = (places.numbers(column) for column in ("north", "east", "height"))
    findings.place(places["id"], places["name"].str.strip(), *position)


FORMATS = (Format(Message("publishers.format.knmi"), "(?i)" + _HEADER, _read),)
