"""Positions as people write them: decimal degrees, degrees and minutes, or metres in a stated CRS."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from zoning.core.arrays import Bools, Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.observations.tables.angles import Beside, columns_beside, heading_sign, side_of
from zoning.observations.tables.headings import ABOVE_GROUND, USUAL, words
from zoning.observations.tables.ids import some
from zoning.observations.tables.measures import METRES, read_measure, stated_unit
from zoning.observations.tables.numbers import is_missing, number, without_typography
from zoning.observations.tables.reader import CORRECT_IT, InputTable

_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_ANGLE = re.compile(
    rf"([-+]?) ?{_PART}(?: ?[-°ºo˚d: ] ?(?:{_PART}(?: ?[-'′´`m: ] ?(?:{_PART} ?[\"'′”]*)?)?)?)?"
)
_NO_ELEVATION = (-99999, -32768, -9999.9, -9999, -999.9, -999, 9999, 9999.9, 99999)


@dataclass(frozen=True)
class Fault:
    """Rows whose cells in one column will not do."""

    heading: str
    rows: Bools
    cause: Message
    remedy: str = CORRECT_IT


@dataclass(frozen=True)
class Positions:
    """Degrees of WGS 84 and metres; NaN where a cell is empty or has a fault."""

    latitude: Floats
    longitude: Floats
    elevation_m: Floats
    faults: list[Fault]


def degrees(text: str, axis: str) -> float:
    """Return a latitude or a longitude in decimal degrees, or NaN.

    >>> degrees("53°54′ с.ш.", "latitude"), degrees("W 6 15", "longitude"), degrees("27°30'E", "latitude")
    (53.9, -6.25, nan)
    """
    if not np.isnan(value := number(text)):
        return value
    text, sign = " ".join(without_typography(text[:60]).casefold().split()), 0.0
    if found := re.fullmatch(r"([nsewсювз]) ?(\d.*)|(\d.*?) ?([nsewсювз](?:\.? ?[шд])?)\.?", text):
        text = found[2] or found[3]
        sign = side_of(found[1] or found[4], axis) or np.nan
    if text.endswith("-") or not (angle := _ANGLE.fullmatch(text)):
        return np.nan
    parts = [number(part) for part in angle.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return np.nan
    return float(sum(part / 60**power for power, part in enumerate(parts))) * (
        sign or (-1 if angle[1] == "-" else 1)
    )


def has_positions(table: InputTable) -> bool:
    """Say whether a table has columns of positions."""
    return any(all(map(table.find, pair)) for pair in (("latitude", "longitude"), ("x", "y")))


def read_positions(table: InputTable, crs: str | None = None) -> Positions:
    """Read every row's position, and say what is wrong with those that have none."""
    faults: list[Fault] = []
    plane = table.find("x") and table.find("y") and (crs or not table.find("latitude"))
    north, east = map(table.heading, ("y", "x") if plane else ("latitude", "longitude"))
    headings = {"latitude": north, "longitude": east}
    latitude, longitude = (_axis(table, heading, axis, faults) for axis, heading in headings.items())
    if plane:
        for name, heading in (("y", north), ("x", east)):
            _check_plane_unit(table, heading, name, crs)
    in_metres = (np.abs([latitude, longitude]) > 360).any()
    if not (plane and crs) and not (in_metres and (plane or crs)):
        beside = columns_beside(table, headings)
        latitude = _completed(table, north, "latitude", latitude, beside["latitude"], faults)
        longitude = _completed(table, east, "longitude", longitude, beside["longitude"], faults)
    if crs and (plane or not table.is_layer):
        latitude, longitude = _unproject(table, crs, longitude, latitude, east, faults)
    elif plane:
        table.note(Message("files.plane_as_degrees", east=east, north=north))

    projected = (np.abs(latitude) > 360) | (np.abs(longitude) > 360)
    remedy = tr(
        'Write 53.9 or 53°54′, or for metres set stations_crs, such as "EPSG:32635", in the project file.'
    )
    faults.append(
        Fault(
            north if (np.abs(latitude) > 360).any() else east,
            projected,
            Message("files.cell.not_degrees"),
            remedy,
        )
    )
    beyond = (np.abs(latitude) > 90) & ~projected
    faults.append(
        Fault(
            north,
            beyond,
            Message("files.cell.beyond_90"),
            tr("Check whether latitude and longitude are swapped."),
        )
    )
    faults.append(Fault(east, (longitude < -180) & ~projected, Message("files.cell.beyond_180")))
    wrong = np.logical_or.reduce([fault.rows for fault in faults])
    longitude = np.where(longitude > 180, longitude - 360, longitude)
    elevation_m = _elevations(table, faults)
    return Positions(
        np.where(wrong, np.nan, latitude), np.where(wrong, np.nan, longitude), elevation_m, faults
    )


def _axis(table: InputTable, heading: str, axis: str, faults: list[Fault]) -> Floats:
    column = table.columns[heading]
    values = column.each(lambda text: degrees(text, axis))
    blank = column.each(lambda text: is_missing(text, table.missing_words), bool)
    other = "longitude" if axis == "latitude" else "latitude"
    if (unreadable := np.isnan(values) & ~blank).any():
        swapped = unreadable & ~np.isnan(column.each(lambda text: degrees(text, other)))
        faults.append(
            Fault(heading, swapped, Message(f"files.cell.is_axis.{other}"), tr("Exchange the two headings."))
        )
        faults.append(
            Fault(
                heading,
                unreadable & ~swapped,
                Message(f"files.cell.not_axis.{axis}"),
                tr("Write it as 53.9 or 53°54′."),
            )
        )
    return np.asarray(values)


def _completed(
    table: InputTable, heading: str, axis: str, values: Floats, beside: Beside, faults: list[Fault]
) -> Floats:
    """Apply the minutes, the seconds and the hemisphere that the heading or other columns give."""
    fractional = values % 1 > 0
    for other, per_degree in beside.parts.items():
        part, unreadable = table.lenient_numbers(other)
        wrong = unreadable | (part < 0) | (part >= 60) | (fractional & (part > 0))
        faults.append(Fault(other, wrong, Message("files.cell.not_part", heading=heading)))
        values = values + np.copysign(np.nan_to_num(part) / per_degree, values)
        table.note(
            Message("files.minutes" if per_degree == 60 else "files.seconds", other=other, heading=heading)
        )
    lettered = table.columns[heading].matches(r"(?i)[nsewсювз]")[table.columns[heading].codes]
    if heading_sign(table, heading, axis, values) < 0:
        table.note(Message(f"files.negative.{axis}", heading=heading))
        values = np.where(lettered, values, -values)
    for other in beside.sides:
        side = table.columns[other].each(partial(side_of, axis=axis))
        remedy = "Write N, S, E or W."
        faults.append(
            Fault(other, np.isnan(side) & ~np.isnan(values), Message("files.cell.not_hemisphere"), remedy)
        )
        opposed = (side * values < 0) & (lettered | (values < 0))
        faults.append(Fault(other, opposed, Message("files.cell.other_hemisphere", heading=heading)))
        values = np.where(side < 0, -np.abs(values), values)
        table.note(Message("files.hemisphere", other=other, heading=heading))
    return values


def _check_plane_unit(table: InputTable, heading: str, name: str, crs: str | None) -> None:
    unit = stated_unit(table, heading, name, {**METRES, "deg": 1.0}) if table.unit(heading) else None
    if unit in METRES and crs:
        import pyproj

        with suppress(pyproj.exceptions.ProjError):  # an unknown CRS is refused where it is used
            if not np.isclose(pyproj.CRS(crs).axis_info[0].unit_conversion_factor, METRES[unit], rtol=1e-4):
                raise InputError(
                    tr(
                        '{source}: "{heading}" is in {unit}, and {crs} is not. Convert it.',
                        source=table.source,
                        heading=heading,
                        unit=unit,
                        crs=crs,
                    )
                )


def _unproject(
    table: InputTable, crs: str, x: Floats, y: Floats, heading: str, faults: list[Fault]
) -> tuple[Floats, Floats]:
    import pyproj

    try:
        plane = pyproj.CRS(crs)
        transformer = pyproj.Transformer.from_crs(plane, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            tr('stations_crs: "{crs}" is not a known CRS. Give one such as "EPSG:32635".', crs=crs)
        ) from None
    given = np.isfinite(x + y)
    if plane.is_projected and given.any() and (np.abs([x[given], y[given]]) <= 360).all():
        raise InputError(
            tr(
                "{source}: the positions are in degrees, not in {plane}. Remove stations_crs.",
                source=table.source,
                plane=plane.name,
            )
        )
    longitude, latitude = np.array(transformer.transform(x.tolist(), y.tolist()))
    outside = given & ~np.isfinite(longitude + latitude)
    longitude[outside] = latitude[outside] = np.nan
    if use := plane.area_of_use:
        # A country is often mapped in one zone that it overruns, hence the wide margins.
        across = (use.east - use.west) % 360 or 360
        outside |= (latitude < use.south - 10) | (latitude > use.north + 10)
        outside |= (longitude - use.west + 15) % 360 > across + 30
    remedy = tr("Check stations_crs, and that x is east and y is north.")
    faults.append(Fault(heading, outside, Message("files.cell.outside_crs", crs=plane.name), remedy))
    table.note(Message("files.reprojected", crs=plane.name))
    return latitude, longitude


def _elevations(table: InputTable, faults: list[Fault]) -> Floats:
    heading = table.find("elevation_m") or _elevation_with_remarks(table)
    if heading is None:
        table.note(Message("files.no_elevations", headings=some(table.columns, 30)))
        return np.full(len(table.rows), np.nan)
    if ABOVE_GROUND.search(words(heading)):
        raise InputError(
            tr(
                '{source}: "{heading}" is above the ground. Give elevations above sea level.',
                source=table.source,
                heading=heading,
            )
        )
    measure = read_measure(table, heading, "elevation_m", METRES)
    for unit in ("ft", "km"):
        if (measure.factors == METRES[unit]).any():
            table.note(Message(f"files.elevations_from.{unit}"))
    if measure.unit_heading:
        cause = Message("files.cell.not_unit", heading=heading)
        faults.append(Fault(measure.unit_heading, measure.wrong_unit, cause, tr("Write m or ft.")))
    unknown = np.isin(measure.numbers, _NO_ELEVATION) | measure.wrong_unit
    values, unreadable = np.where(unknown, np.nan, measure.numbers * measure.factors), measure.unreadable
    impossible = (values < -500) | (values > 9000)
    faults.append(Fault(heading, unreadable, Message("files.cell.not_number")))
    faults.append(
        Fault(heading, impossible, Message("files.cell.not_elevation"), tr("Give metres, or leave it empty."))
    )
    return np.where(impossible, np.nan, values)


def _elevation_with_remarks(table: InputTable) -> str | None:
    """Find a column of figures such as "Elevation in yards", so that its words are understood or refused."""
    for heading, column in table.columns.items():
        text = words(heading)
        begins = text.partition(" ")[0] in USUAL["elevation_m"][:4] and not ABOVE_GROUND.search(text)
        if begins and column.matches(r"^-?\d").any():
            return heading
    return None
