"""Poland's IMGW-PIB: daily files of synoptic (s_d), climate (k_d) and precipitation (o_d) stations."""

import csv

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.language import tr, translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import (
    NOT_A_STATION,
    Cells,
    PublishedText,
    bad_row,
    separator_of,
)
from zoning.observations.formats.findings import Findings, Format

# The files have no header, so the count of fields tells them apart. Each value is followed by its status.
_LAYOUTS = {65: {"depth": 16, "water": 18}, 18: {"depth": 16}, 16: {"depth": 8}}
_WITHOUT_SNOW = (13, 23)
_NOT_MEASURED, _NONE = "8", "9"


def _read(document: PublishedText, findings: Findings) -> None:
    body = document.body()
    row, first = body.index[0], body.iloc[0]
    separator = separator_of(first)
    count = len(next(csv.reader([first[:2000]], delimiter=separator)))
    if first.endswith(separator) and count - 1 in (*_LAYOUTS, *_WITHOUT_SNOW):
        count -= 1
    if count in _WITHOUT_SNOW:
        findings.note("", Message("publishers.imgw.no_snow"))
        return
    if count not in _LAYOUTS:
        raise bad_row(document.name, row, tr("no daily file of IMGW has {fields} fields.", fields=count))
    layout = _LAYOUTS[count]
    columns = {"station": 0, "year": 2, "month": 3, "day": 4, **layout}
    columns |= {f"{name} status": at + 1 for name, at in layout.items()}
    cells = document.split(body, separator, count, columns)
    station = cells.matching("station", "[0-9]{9}", NOT_A_STATION)
    time = cells.times(["year", "month", "day"], "%Y-%m-%d")

    depth = _measured(cells, "depth")
    findings.add("snow_depth", station, time, depth, "cm")
    if "water" in layout:
        per_cm = _measured(cells, "water")
        # Snow that lies has weight, so a zero beside a depth is a day without a weighing.
        weighed = (depth > 0) & (per_cm > 0)
        weighs = station.isin(station[weighed]).to_numpy()
        water = np.where(weighed, depth * per_cm, np.where(weighs & (depth == 0), 0, np.nan))
        findings.add("snow_water_equivalent", station, time, water, "mm")
        findings.note("snow", Message("publishers.imgw.water_equivalent"))
    if count == 16:
        findings.note("snow", Message("publishers.imgw.days_left_out"))


def _measured(cells: Cells, name: str) -> Floats:
    status = cells.matching(f"{name} status", "[89]?", translatable('"{text}" is not a status.'))
    values = cells.numbers(name)
    values = np.where((status == _NONE) & np.isnan(values), 0, values)
    return np.where(status == _NOT_MEASURED, np.nan, values)


_NEXT = r'"?[,;\t]"?'
FORMATS = (
    Format(
        Message("publishers.format.imgw"),
        rf'\A"? *\d{{9}}{_NEXT}[^\d\n,;][^\n,;]*{_NEXT}\d{{4}}({_NEXT}\d\d?){{2}}"?[,;\t]',
        _read,
        "cp1250",
    ),
)
