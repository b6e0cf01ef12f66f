"""The report generator of the US Natural Resources Conservation Service: SNOTEL sites."""

import re

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.formats.document import PublishedText
from zoning.observations.formats.findings import Findings, Format

_HEADER = r'^"?Date"? *[,;\t].*Snow (Water Equivalent|Depth) \((in|mm|cm)\)'
# Medians, changes and percentages have longer headings, and must not pass for readings.
_VALUES = re.compile(
    r"(?:.* \((?P<site>\w+)\) )?SNOW (?P<what>WATER EQUIVALENT|DEPTH) \((?P<unit>IN|MM|CM)\)"
    r"( START OF DAY VALUES)?"
)
_PLACE = {"DATE", "STATION ID", "STATION NAME", "LATITUDE", "LONGITUDE", "ELEVATION (FT)"}


def _read(document: PublishedText, findings: Findings) -> None:
    cells = document.headed(_HEADER, lambda name: name in _PLACE or _VALUES.fullmatch(name))
    time = cells.times("DATE", "%Y-%m-%d", "%Y-%m-%d %H:%M")
    for column in cells.table:
        if heading := _VALUES.fullmatch(column):
            station = heading["site"] or (cells["STATION ID"] if "STATION ID" in cells else _site(document))
            variable = "snow_" + heading["what"].lower().replace(" ", "_")
            findings.add(
                variable, station, time, cells.numbers(column, -99.9), heading["unit"], column=column
            )
    if _PLACE.issubset(cells.table):
        position = cells.numbers("LATITUDE"), cells.numbers("LONGITUDE")
        elevation_m = np.round(cells.numbers("ELEVATION (FT)") * 0.3048, 1)
        findings.place(cells["STATION ID"], cells["STATION NAME"], *position, elevation_m)


def _site(document: PublishedText) -> str:
    remarks = "\n".join(line for line in document.opening if line.lstrip('"').startswith("#"))
    sites = set(re.findall(r"SNOTEL (\d+):", remarks) or re.findall(r"\A.*\((\d+)\)", remarks))
    if len(sites) != 1:
        raise InputError(
            tr(
                "{source}: the report does not say which site each row is from. "
                'Add the column "Station Id" to it, or download one site at a time.',
                source=document.name,
            )
        )
    return str(sites.pop())


FORMATS = (
    Format(Message("publishers.format.snotel"), rf'(?i)\A"?#(?=[\s\S]*SNOTEL)[\s\S]*{_HEADER}', _read),
)
