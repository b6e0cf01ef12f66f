"""Tables of stations, with or without return levels, and tables of their histories."""

from functools import reduce

import numpy as np
import pandas as pd

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.spreadsheets import unguard
from zoning.core.text import one_or_other
from zoning.observations.failures import FAILED
from zoning.observations.tables.dates import DAY, MONTH, WINTER, read_dates
from zoning.observations.tables.ids import clean, some
from zoning.observations.tables.measures import METRES, read_measure
from zoning.observations.tables.numbers import is_missing
from zoning.observations.tables.positions import read_positions
from zoning.observations.tables.reader import InputTable
from zoning.observations.tidy import HISTORY_COLUMNS, HISTORY_TYPES

_OPEN = frozenset(
    {"now", "present", "today", "open", "current", "н.в.", "наст. время", "настоящее время", "…"}
)
_SAME_PLACE_DEG = 1e-4
_HISTORY_UNITS = {
    "height_m": {"m": 1.0, "ft": METRES["ft"], "cm": 0.01},
    "averaging_s": {"s": 1.0, "min": 60.0, "h": 3600.0},
    "readings_per_day": {"": 1.0},
    "roughness_m": {"m": 1.0, "cm": 0.01, "mm": 0.001},
}


def station_heading(table: InputTable) -> str | None:
    """Return the heading of the column that says which station a row is for."""
    return table.find("station") or table.find("name")


def read_stations(
    table: InputTable, crs: str | None, **more: np.ndarray
) -> tuple[pd.DataFrame, list[Message]]:
    """Return `STATION_COLUMNS` and the columns in `more`, and warnings. Only return levels may lack ids."""
    positions = read_positions(table, crs)
    for fault in positions.faults:
        table.refuse(fault.heading, fault.rows, fault.cause, fault.remedy)
    heading = station_heading(table) or (None if more else table.heading("station"))
    named = table.find("name")
    if heading and not named:
        heading, named = _id_and_name(table, heading)
    if heading:
        _require_ids(table, heading)
    ids = table.columns[heading].each(clean, object) if heading else [f"row {row}" for row in table.rows]
    names = table.columns[named].each(unguard, object) if named else ids
    stations = pd.DataFrame(
        {
            "station": pd.array(ids, dtype="str"),
            "name": pd.array(np.where(np.equal(names, ""), ids, names), dtype="str"),
            "latitude": positions.latitude,
            "longitude": positions.longitude,
            "elevation_m": positions.elevation_m,
            **more,
        },
        index=table.rows,
    )

    warnings = list(table.warnings)
    # No station stands at 0°, 0°: it is how databases write an unknown position.
    placed = stations[["latitude", "longitude"]].abs().sum(axis=1, skipna=False) > 0
    if not placed.any():
        raise InputError(
            tr(
                "{source}: no row gives a station's position. Fill in latitude and longitude.",
                source=table.source,
            )
        )
    if lost := sorted(set(stations["station"][~placed]) - set(stations["station"][placed])):
        warnings.append(Message("files.unplaced_stations", source=table.source, stations=some(lost)))
    stations = _once_each(stations[placed], table)
    if _minutes_after_the_point(stations):
        warnings.append(Message("files.perhaps_minutes", source=table.source))
    return stations.reset_index(drop=True), warnings


def _require_ids(table: InputTable, heading: str) -> None:
    column = table.columns[heading]
    lacking = ~column.filled() | column.matches(FAILED)[column.codes]
    table.refuse(heading, lacking, tr("names no station"), tr("Give each row its id."))


def _id_and_name(table: InputTable, heading: str) -> tuple[str, str | None]:
    """Beside a column of ids, one headed "station" holds the names."""
    other = table.without([heading]).find("station")
    if other is None or "station" in table.settings.columns:
        return heading, None
    numbered = [table.columns[label].matches(r"\d").all() for label in (heading, other)]
    counts_rows = table.text(other).tolist()[1:] in (
        [str(row + first) for row in range(1, len(table.rows))] for first in (0, 1)
    )
    if numbered == [False, True] and not counts_rows:
        return other, heading
    return heading, None if numbered[1] else other


def _once_each(stations: pd.DataFrame, table: InputTable) -> pd.DataFrame:
    repeated = stations["station"].duplicated()
    if not repeated.any():
        return stations
    figures = stations.drop(columns=["station", "name"])
    first = figures.groupby(stations["station"]).transform("first")
    differs = (figures - first).abs() > _SAME_PLACE_DEG
    if differs.any(axis=None):
        row = differs.any(axis=1).idxmax()
        station = stations["station"][row]
        raise InputError(
            tr(
                '{source}, rows {first} and {row}: station "{station}" is listed twice, with a '
                "different {column}. Keep one row, or give each its own id.",
                source=table.source,
                first=(stations["station"] == station).idxmax(),
                row=row,
                station=station,
                column=differs.loc[row].idxmax(),
            )
        )
    table.note(Message("files.repeated_stations", stations=some(stations["station"][repeated].unique())))
    return stations.assign(**first)[~repeated]


def _minutes_after_the_point(stations: pd.DataFrame) -> bool:
    """By chance, 14 different fractions are all under .60 less than once in a thousand lists."""
    degrees = stations[["latitude", "longitude"]].abs()
    fractions = np.unique(np.round(degrees.to_numpy() % 1, 6))
    return bool(len(fractions) >= 14 and fractions.max() < 0.6 and (degrees.max() - degrees.min() > 1).all())


def read_history(table: InputTable) -> tuple[pd.DataFrame, list[Message]]:
    """Return `HISTORY_COLUMNS`, and warnings."""
    heading = station_heading(table) or table.heading("station")
    _require_ids(table, heading)
    found = {name: table.find(name) for name in HISTORY_COLUMNS[1:]}
    if not any(found[name] for name in HISTORY_COLUMNS[3:]):
        table.heading("height_m")
    history = pd.DataFrame({"station": table.columns[heading].each(clean, object)})
    for name, other in (("from", "to"), ("to", "from")):
        history[name] = _limits(table, name, found[other]) if found[name] else pd.NaT
    if found["to"]:
        table.refuse("to", (history["to"] < history["from"]).to_numpy(), tr("is before the period begins"))
    unit_headings = []
    for name, units in _HISTORY_UNITS.items():
        history[name] = np.nan
        if column := found[name]:
            measure = read_measure(table, column, name, units)
            table.refuse(column, measure.unreadable, tr("is not a number"))
            if measure.unit_heading:
                unit_headings.append(measure.unit_heading)
                cause, remedy = (
                    tr('is not the unit of "{column}"', column=column),
                    tr("Write {units}.", units=one_or_other(units)),
                )
                table.refuse(measure.unit_heading, measure.wrong_unit, cause, remedy)
            numbers = table.without_codes(measure.numbers)
            if name == "averaging_s":  # a gust is 3 s, and nothing is averaged over more than 60 minutes
                doubtful = measure.unstated & (numbers <= 60) & (numbers != 3)
                remedy = tr(
                    'Give the unit of the averaging time, as in "10 min" or the heading "averaging (min)".'
                )
                table.refuse(column, doubtful, tr("may be seconds or minutes"), remedy)
            history[name] = numbers * measure.factors
    for name in ("terrain", "instrument", "sector"):
        history[name] = None
        if found[name]:
            history[name] = table.column(name).each(lambda text: None if is_missing(text) else text, object)

    warnings = list(table.warnings)
    read = (heading, table.find("name"), *found.values(), *unit_headings)
    unread = [column for column in table.columns if column not in read]
    # Few histories have a roughness length, so it and its sector are missed only where one of them is there.
    rare = () if found["roughness_m"] or found["sector"] else ("roughness_m", "sector")
    if unread and (absent := [name for name, label in found.items() if not label and name not in rare]):
        warnings.append(
            Message(
                "files.history_columns",
                source=table.source,
                headings=some(unread),
                keys=reduce(
                    lambda first, second: Message("files.either", first=first, second=second), absent
                ),
            )
        )
    return history[HISTORY_COLUMNS].astype({"station": "str"} | HISTORY_TYPES), warnings


def _limits(table: InputTable, name: str, other: str | None) -> np.ndarray:
    """A period that runs to a year or a month includes the whole of it."""
    dates = read_dates(table, name, _OPEN, also=other)
    days = dates.time.astype("M8[D]")
    if name == "to":
        months = np.where(dates.span == MONTH, 1, 12).astype("m8[M]")
        ends = (days.astype("M8[M]") + months).astype("M8[D]") - np.timedelta64(1, "D")
        days = np.where(dates.span == DAY, days, ends)
    table.refuse(name, dates.span == WINTER, tr("is a winter"), tr("Write a year or a date."))
    return days.astype("M8[s]")
