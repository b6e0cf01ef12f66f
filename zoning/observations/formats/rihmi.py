"""RIHMI-WDC (meteo.ru): daily snow cover and route snow surveys, as AISORI exports them with all fields."""

import re
from itertools import accumulate

import numpy as np
import pandas as pd

from zoning.core.language import translatable
from zoning.core.messages import Message
from zoning.observations.formats.document import Cells, PublishedText
from zoning.observations.formats.findings import Findings, Format

_DAILY_WIDTHS = (5, 4, 2, 2, 4, 2, 1, 1, 1)
_SURVEY_WIDTHS = (5, 4, 2, 2, 2, 2, 2, 2, 4, 4, 4, 4, 3, 3, 2, 4, 4, 2, 2)
_RAVINE = 3


def _cells(document: PublishedText, widths: tuple[int, ...], columns: dict[str, int]) -> Cells:
    header = document.find(r"Q1\W+Q2\W+Q3")
    body = document.body(header[0] if header else 0)
    if separator := re.search("[;\t,]", "".join(body.iloc[:1])):
        return document.split(body, separator[0], len(widths), columns)
    # A missing value is all blanks, so these lines cannot be cut at white space.
    ends = [end - 1 for end in accumulate(width + 1 for width in widths)]
    spans = {name: (ends[at] - widths[at] + 1, ends[at]) for name, at in columns.items()}
    return document.fixed(body, max(end for _, end in spans.values()), spans)


def _when(cells: Cells) -> tuple[pd.Series, pd.Series]:
    station = cells.matching("station", "[0-9]{5}", translatable('"{text}" is not a WMO index.'))
    return station, cells.times(["year", "month", "day"], "%Y-%m-%d")


def _read_daily(document: PublishedText, findings: Findings) -> None:
    columns = {"station": 0, "year": 1, "month": 2, "day": 3, "depth": 4, "Q1": 6, "Q2": 7}
    cells = _cells(document, _DAILY_WIDTHS, columns)
    # Q1: 1 and 2 no snow at the stake, 3 less than half a centimetre, 9 not observed or rejected.
    # Q3 only marks snow on a warm day, which is every spring's thaw.
    state, depth = cells.numbers("Q1"), cells.numbers("depth", 9999)
    depth = np.where(state == 9, np.nan, np.where(np.isin(state, (1, 2, 3)) & np.isnan(depth), 0, depth))
    doubtful = cells.numbers("Q2") == 1
    findings.add("snow_depth", *_when(cells), depth, "cm", {Message("publishers.reason.jump"): doubtful})


def _read_surveys(document: PublishedText, findings: Findings) -> None:
    columns = {"station": 0, "year": 1, "month": 2, "route": 3, "day": 4, "depth": 8, "snow": 15, "all": 16}
    cells = _cells(document, _SURVEY_WIDTHS, columns)
    station, time = _when(cells)
    # The total adds the ice crust and the melt water, which a roof carries too.
    water = np.fmax(cells.numbers("snow", 9999), cells.numbers("all", 9999))
    ravine = cells.numbers("route") == _RAVINE
    weight = pd.Series(np.where(ravine, -2, np.nan_to_num(water, nan=-1)), index=time.index)
    lighter = weight.groupby([station, time]).rank(method="first", ascending=False) > 1
    rejected = {
        Message("publishers.reason.ravine"): ravine,
        Message("publishers.reason.lighter_route"): lighter,
    }
    findings.add("snow_water_equivalent", station, time, water, "mm", rejected)
    findings.add("snow_depth", station, time, cells.numbers("depth", 9999), "cm", rejected)


_DAY = r"\d{5}[;, \t](18|19|20)\d\d([;, \t][ \d]?\d){2}"
FORMATS = (
    Format(
        Message("publishers.format.rihmi_daily"),
        rf"\A{_DAY}[;, \t][ \d]{{0,4}}[;, \t][ \d]{{0,2}}([;, \t]\d){{3}};? *$"
        rf"|^.*\bQ1\W+Q2\W+Q3\W*\n\W*{_DAY}",
        _read_daily,
        "cp1251",
    ),
    Format(
        Message("publishers.format.rihmi_surveys"),
        rf"\A{_DAY}((;[ \d.]{{0,4}}){{15}};?"
        r"|( [ \d]{2}){4}( [ \d]{4}){3} [ \d][ .][ \d]{20,}) *$",
        _read_surveys,
        "cp1251",
    ),
)
