"""The weather archive of rp5.ru, in Russian or English: synoptic stations and airports."""

import re

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import Cells, PublishedText
from zoning.observations.formats.findings import SPOT_READINGS, Findings, Format

_HEADER = r'[,;\t][ "]*DD[ ",;\t]+Ff[ ",;\t]+ff10\b'
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_SIDES = {
    "north": "N",
    "east": "E",
    "south": "S",
    "west": "W",
    "север": "N",
    "восто": "E",
    "юг": "S",
    "запад": "W",
}
_TRACE = r"(?i)менее 0[.,]5|less than 0\.5"
_NO_DEPTH = r"(?i)не ?постоянн|невозможн|not continuous|impossible"


def _read(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(
        _HEADER, lambda name: len(name) > 5 or name in {"T", "DD", "FF", "FF10", "FF3", "SSS"}
    )
    time = cells.times(str(cells.table.columns[0]), "%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M:%S")
    named = document.find(r"(?:WMO_ID|METAR)=(\w+)")
    station = named[1][1] if named else document.name.partition(".")[0]
    if not named:
        findings.note("", Message("publishers.rp5.station_from_name", station=station))

    findings.add("wind_speed", station, time, cells.numbers("FF"), "m/s", column="FF")
    # ff10 is the gust in the ten minutes before the reading, and ff3 the one since the last reading.
    gusts = [cells.numbers(column) for column in ("FF10", "FF3") if column in cells]
    findings.add("wind_gust", station, time, np.fmax.reduce(gusts), "m/s")
    findings.add("wind_direction", station, time, _directions(cells), "deg")
    findings.note("wind", SPOT_READINGS)
    if "SSS" in cells:
        text = cells["SSS"]
        text = text.mask(text.str.contains(_TRACE), "0").mask(text.str.contains(_NO_DEPTH), "")
        depth = Cells(cells.source, text.to_frame()).numbers("SSS")
        findings.add("snow_depth", station, time, depth, "cm", column="SSS")
        findings.omits_bare_ground(station, time, cells.numbers("T"))
    findings.note("", Message("publishers.rp5.terms"))


def _directions(cells: Cells) -> Floats:
    degrees = {point: 22.5 * at or 360.0 for at, point in enumerate(_POINTS.split())}
    text = cells["DD"]
    points = {
        words: "".join(_SIDES[side] for side in re.findall("|".join(_SIDES), words.lower()))
        for words in text.unique()
    }
    values = text.map(points).map(degrees).to_numpy(np.float64)
    aimless = text.str.contains("(?i)^$|штиль|перемен|calm|variable")
    cells.refuse(
        text, np.isnan(values) & ~aimless, translatable('"{text}" is not a direction in Russian or English.')
    )
    return np.asarray(values)


FORMATS = (Format(Message("publishers.format.rp5"), "(?i)" + _HEADER, _read, "cp1251"),)
