"""NOAA's Global Historical Climatology Network, daily."""

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError, SettingNeededError
from zoning.core.language import tr, translatable
from zoning.core.messages import Message
from zoning.core.units import conversion_factor
from zoning.observations.averaging import averaging_factor
from zoning.observations.formats.document import Cells, PublishedText, separator_of
from zoning.observations.formats.findings import DAY_S, Findings, Format
from zoning.observations.tidy import STATION_COLUMNS

STATION = "[A-Z]{2}[A-Z0-9][A-Za-z0-9_-]{8}"

# Where a day has several elements for one variable, the first is taken.
_ELEMENTS = {
    "snow_depth": ["SNWD"],
    "snow_water_equivalent": ["WESD"],
    "wind_speed": ["WSF2", "WSF1", "WSFM"],
    "wind_gust": ["WSF5", "WSFG", "WSFI"],
    "wind_direction": ["WDF2", "WDF1", "WDFM"],
}
_WANTED = {"AWND", "TAVG", *(element for elements in _ELEMENTS.values() for element in elements)}
_TEMPERATURES = ("TMAX", "TMIN", "TAVG", "TOBS")
_HOTTEST_C, _HOTTEST_F = 57, 135
_MILE_M = 1609.344
_BY_STATION_HEADER = r"\bID\W+DATE\W+ELEMENT\b"
_FIELDS = ["station", "date", "element", "value", "measurement", "quality", "origin"]

# The units of depth, water equivalent, speed, gust and direction.
_NATIVE = ("mm", "0.1mm", "0.1m/s", "0.1m/s", "deg")
_METRIC = ("mm", "mm", "m/s", "m/s", "deg")
_STANDARD = ("in", "in", "mph", "mph", "deg")


def _read_dly(document: PublishedText, findings: Findings) -> None:
    body = document.body()
    months = document.fixed(body, 266, {"key": (1, 21), "rest": (270, 300)})
    months.matching(
        "key",
        STATION + "[0-9]{6}[A-Z0-9*]{4}",
        translatable('"{text}" is not a station, a month and an element.'),
    )
    months.matching("rest", "", translatable('"{text}" is not expected after the 31st day.'))
    lines = body[body.str.slice(17, 21).isin(_WANTED)]
    # Each day that has a value becomes a line of its own: station, month, day, element, value, flags.
    slots = lines.str.slice(21, 269).to_numpy("U248").view("U8").reshape(-1, 31)
    month, day = np.nonzero(~np.strings.startswith(slots, "-9999"))
    keys, numbers = lines.str.slice(0, 21).iloc[month], np.array([f"{number:02}" for number in range(1, 32)])
    days = keys.str.slice(0, 17) + numbers[day] + keys.str.slice(17) + slots[month, day]
    spans = [(1, 11), (12, 19), (20, 23), (24, 28), (29, 29), (30, 30), (31, 31)]
    _collect(document.fixed(days, 0, dict(zip(_FIELDS, spans, strict=True))), _NATIVE, findings)


def _read_by_station(document: PublishedText, findings: Findings) -> None:
    header = document.find(_BY_STATION_HEADER)
    body = document.body(header[0] if header else 0)
    body = body[body != document.lines[header[0]]] if header else body
    cells = document.split(body, separator_of(body.iloc[0]), 8, {name: at for at, name in enumerate(_FIELDS)})
    cells.matching("element", "[A-Z0-9*]{4}", translatable('"{text}" is not an element.'))
    _collect(cells.where(cells["element"].isin(_WANTED)), _NATIVE, findings)


def _read_table(document: PublishedText, findings: Findings) -> None:
    """Read a Climate Data Online order, or a station's file from the "access" folder."""
    place = {"STATION", "NAME", "STATION_NAME", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION"}
    cells = document.headed(
        r'^"?STATION\b', lambda name: name in place or name[:4] in {*_WANTED, *_TEMPERATURES}
    )
    station = cells["STATION"].str.removeprefix("GHCND:")
    if "LATITUDE" in cells and "LONGITUDE" in cells:
        located = cells.where(cells["LATITUDE"] != "unknown")
        ids = located["STATION"].str.removeprefix("GHCND:")
        name = next((located[column] for column in ("NAME", "STATION_NAME") if column in cells), ids)
        height = located.numbers("ELEVATION", -999.9) if "ELEVATION" in cells else np.full(len(ids), np.nan)
        findings.place(ids, name, located.numbers("LATITUDE"), located.numbers("LONGITUDE"), height)

    parts = []
    for element in sorted(_WANTED.intersection(cells.table)):
        flags = cells.table.get(f"{element}_ATTRIBUTES", pd.Series("", index=station.index, dtype="str"))
        three = flags.str.extract(r"^([^,]*),?([^,]*),?([^,]*)")
        columns = [station, cells["DATE"], element, cells[element], three[0], three[1], three[2]]
        parts.append(pd.DataFrame(dict(zip(_FIELDS, columns, strict=True))))
    if not parts:
        return
    long = Cells(cells.source, pd.concat(parts))
    archived = document.find(r'^"?STATION\W+DATE\W+LATITUDE\W+LONGITUDE\W+ELEVATION\W+NAME\b.*_ATTRIBUTES')
    if archived and not long["value"].str.contains("[.,]").any():
        _collect(long, _NATIVE, findings)
    elif (long["element"] != "TAVG").any():
        _collect(long, _ordered_units(document, cells, findings), findings)


def _ordered_units(document: PublishedText, cells: Cells, findings: Findings) -> tuple[str, ...]:
    """Return an order's units, by its own figures where they tell, and otherwise by the user's word."""
    degrees = [np.abs(cells.numbers(name, -9999, 9999)) for name in _TEMPERATURES if name in cells]
    degrees = [column[~np.isnan(column)] for column in degrees]
    # The tenth-highest is taken, so that a few slips do not decide.
    warmth = max((np.sort(column)[-10:][0] for column in degrees if len(column)), default=0)
    measured = [name for name in cells.table if name in _WANTED and name[:3] != "WDF"]
    whole = not any(cells[name].str.contains("[.,]").any() for name in measured)
    if whole and warmth > _HOTTEST_F:
        findings.note(
            "",
            Message("publishers.ghcn.native_units"),
        )
        return _NATIVE
    units = _given_units(document)
    findings.note("", Message("publishers.ghcn.units_assumed", water_unit=units[1], speed_unit=units[2]))
    # A metric depth is in millimetres in either layout.
    telling = [name for name in measured if name != "TAVG" and (name, units) != ("SNWD", _METRIC)]
    if units != _NATIVE and whole and any((cells.numbers(name) > 0).any() for name in telling):
        findings.warnings.append(
            Message("publishers.ghcn.perhaps_tenths", water_unit=units[1], speed_unit=units[2])
        )
    elif units == _METRIC and warmth > _HOTTEST_C:
        findings.warnings.append(Message("publishers.ghcn.perhaps_inches"))
    return units


def _given_units(document: PublishedText) -> tuple[str, ...]:
    """An order is in one of three systems, so the unit of any variable settles them all."""
    for units in (_METRIC, _STANDARD, _NATIVE):
        for variable, unit in (("snow_water_equivalent", units[1]), ("wind_speed", units[2])):
            try:
                if conversion_factor(variable, document.unit or "") == conversion_factor(variable, unit):
                    return units
            except InputError:
                continue
    raise SettingNeededError(
        tr(
            "{source}: a Climate Data Online order does not state its units. Set `unit` in the "
            'project file, or give --unit: "in" or "mph" for an order in standard units, "mm" or "m/s" for a '
            'metric one, "0.1mm" or "0.1m/s" for an older one in whole tenths.',
            source=document.name,
        )
    )


def _collect(cells: Cells, units: tuple[str, ...], findings: Findings) -> None:
    cells.matching("station", STATION, translatable('"{text}" is not a GHCN station.'))
    cells.matching("quality", "[A-Z]?", translatable('"{text}" is not a quality flag.'))
    elements, present = dict(_ELEMENTS), set(cells["element"].unique())
    given = cells["element"][~cells["value"].isin(["", "-9999"])].unique()
    if fastest := set(given).intersection(elements["wind_speed"]):
        findings.averaging_s = 60 if fastest == {"WSF1"} else 120
        findings.note("wind", Message("publishers.ghcn.fastest"))
    else:
        elements["wind_speed"], findings.averaging_s = ["AWND"], DAY_S

    for (variable, names), unit in zip(elements.items(), units, strict=True):
        if present.isdisjoint(names):
            continue
        part = cells.where(cells["element"].isin(names))
        if len(names) > 1:
            unusable = np.isnan(part.numbers("value", -9999)) | (part["quality"] != "").to_numpy()
            order = np.lexsort([part["element"].map(names.index).to_numpy(), unusable])
            part = Cells(cells.source, part.table.iloc[order].drop_duplicates(["station", "date"]))
        rejected = {
            Message("publishers.reason.failed_checks"): part["quality"] != "",
            Message("publishers.reason.presumed_zero"): part["measurement"] == "P",
        }
        values = part.numbers("value", -9999)
        if variable == "wind_speed" and findings.averaging_s == 120:
            values = values * _to_two_minutes(part, values * conversion_factor(variable, unit), findings)
        element = min(present.intersection(names), key=names.index)
        findings.add(variable, part["station"], _days(part), values, unit, rejected, element)

    if "TAVG" not in present:
        return
    # Origins S and 2 are the synoptic reports, which give a depth only where snow lies.
    synoptic = cells.where((cells["element"] == "TAVG") & cells["origin"].isin(["S", "2"]))
    degrees = synoptic.numbers("value", -9999)
    celsius = (degrees - 32) / 1.8 if units == _STANDARD else degrees / 10 if units == _NATIVE else degrees
    findings.omits_bare_ground(synoptic["station"], _days(synoptic), celsius)


def _to_two_minutes(part: Cells, speeds: Floats, findings: Findings) -> Floats:
    """Return the factors that bring fastest minutes and fastest miles to 2-minute means."""
    factors = np.ones(len(speeds))
    shorter = (part["element"] != "WSF2").to_numpy() & (speeds > 0)
    if not shorter.any():
        return factors
    if findings.verbatim:
        findings.note("wind", Message("publishers.ghcn.miles_as_published", count=shorter.sum()))
        return factors
    seconds = np.where(part["element"][shorter] == "WSF1", 60, _MILE_M / speeds[shorter])
    distinct, which = np.unique(np.clip(seconds, 1, 3600), return_inverse=True)
    factors[shorter] = np.array([averaging_factor(time, 120) for time in distinct])[which]
    findings.note("wind", Message("publishers.ghcn.miles_converted", count=shorter.sum()))
    return factors


def _days(cells: Cells) -> pd.Series:
    return cells.times("date", "%Y%m%d", "%Y-%m-%d")


def station_list(document: PublishedText) -> pd.DataFrame:
    """Return ghcnd-stations.txt as a table of stations."""
    columns = {"id": (1, 11), "north": (13, 20), "east": (22, 30), "height": (32, 37), "name": (42, 71)}
    cells = document.fixed(document.body(), 37, columns)
    station = cells.matching("id", STATION, translatable('"{text}" is not a GHCN station.'))
    position = cells.numbers("north"), cells.numbers("east"), cells.numbers("height", -999.9)
    return pd.DataFrame(dict(zip(STATION_COLUMNS, (station, cells["name"], *position), strict=True)))


def _read_stations(document: PublishedText, findings: Findings) -> None:
    table = station_list(document)
    findings.place(*(table[column] for column in STATION_COLUMNS))


FORMATS = (
    Format(Message("publishers.format.ghcn_dly"), rf"\A{STATION}\d{{6}}[A-Z0-9*]{{4}}[ \d-]{{5}}", _read_dly),
    Format(
        Message("publishers.format.ghcn_by_station"),
        rf"(?:\A|^(?:{_BY_STATION_HEADER}|(?i:{_BY_STATION_HEADER}.*M.?FLAG)).*\n)"
        rf"{STATION};\d{{8}};[A-Z][A-Z0-9*]{{3}};",
        _read_by_station,
    ),
    Format(
        Message("publishers.format.ghcn_table"),
        # Monthly and yearly summaries, with their greatest depth, are read as anyone's table is.
        r'^(?i:"?STATION\b(?!.*\b(EMSD|MXSD)\b)(?=.*\bDATE\b)'
        rf'.*\b(SNWD|WESD|WSF.|AWND|PRCP|TMAX))\b.*\s+"?(GHCND:)?{STATION}\b',
        _read_table,
    ),
    Format(
        Message("publishers.format.ghcn_stations"),
        rf"\A{STATION} [ \d-]{{3}}\.\d{{4}} [ \d-]{{4}}\.\d{{4}} [ \d-]{{4}}\.",
        _read_stations,
    ),
)
