"""Met Éireann: the daily and hourly files of its stations."""

import re

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import NO_HEADER, Cells, PublishedText, separator_of
from zoning.observations.formats.findings import DAY_S, HOUR_S, Findings, Format

_HEADER = r'^"?date"? *[,;\t]'
_NUMBER = r"(-?\d{1,4}(?:\.\d+)?)"
# The indicators of hourly winds. A sound hour has 2.
_UNUSABLE = {4: Message("publishers.reason.defective"), 7: Message("publishers.reason.not_available")}
_PARTLY_DEFECTIVE = 6


def _read(document: PublishedText, findings: Findings) -> None:
    row, _ = document.require(_HEADER, NO_HEADER)
    separator = separator_of(document.lines[row])
    names = [name.strip('" ').lower() for name in document.lines[row].split(separator)]
    columns = {name: position for position, name in enumerate(names)}
    # Every indicator is headed "ind", and belongs to the column after it.
    columns |= {f"{name} indicator": at - 1 for name, at in columns.items() if names[at - 1] == "ind"}
    cells = document.split(document.body(row), separator, len(names), columns)
    time = cells.times("date", "%d-%b-%Y", "%d-%b-%Y %H:%M", "%Y-%m-%d")

    name = document.require(r"Station Name: *([^,;\t\"]*)", translatable("the station's name is missing."))[
        1
    ][1].strip()
    numbered = re.search(r"[dh]ly(\d+)", document.name)
    station = numbered[1] if numbered else name
    height = document.find(rf"Station Height: *{_NUMBER}")
    if position := document.find(rf"Latitude: *{_NUMBER}\W+Longitude: *{_NUMBER}"):
        figures = np.array([[position[1][1]], [position[1][2]], [height[1][1] if height else "nan"]], float)
        findings.place([station], [name], *figures)

    speed = "hm" if "hm" in cells else "wdsp"
    hourly = bool((time != time.dt.normalize()).any())
    if speed == "wdsp":
        findings.averaging_s = HOUR_S if hourly else DAY_S
    read = {speed: ("wind_speed", "kt"), "hg": ("wind_gust", "kt"), "dos": ("snow_depth", "cm")}
    for column, (variable, unit) in read.items():
        if column not in cells:
            continue
        values, indicator = cells.numbers(column), _indicator(cells, column)
        if hourly and column == "wdsp":
            rejected = {reason: indicator == code for code, reason in _UNUSABLE.items()}
            findings.add(variable, station, time, values, unit, rejected, column)
            doubtful, mark = indicator == _PARTLY_DEFECTIVE, "partly_defective"
        else:
            findings.add(variable, station, time, values, unit, column=column)
            doubtful, mark = indicator > 0, "indicator"
        if marked := (doubtful & ~np.isnan(values)).sum():
            findings.note(variable, Message(f"publishers.met_eireann.{mark}", count=marked, heading=column))
    for column in {"ddhm", "wddir"}.intersection(cells.table):
        unusable = np.isin(_indicator(cells, column), list(_UNUSABLE)) & hourly
        findings.add_directions(station, time, np.where(unusable, np.nan, cells.numbers(column)))


def _indicator(cells: Cells, column: str) -> Floats:
    name = f"{column} indicator"
    return cells.numbers(name) if name in cells else np.zeros(len(cells.table))


FORMATS = (
    Format(Message("publishers.format.met_eireann"), r'\A"?Station Name:.*\s+"?Station Height:', _read),
)
