"""One series of values for `zoning fit`: one station and one variable, from any file that a project reads."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zoning.core.arrays import Bools, Floats, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.units import UNIT_OF, conversion_factor
from zoning.observations.formats import read_published
from zoning.observations.formats.findings import DAY_S
from zoning.observations.tables.ids import loose, some
from zoning.observations.tables.layouts import spread_over_time, value_headings
from zoning.observations.tables.meanings import meaning_of
from zoning.observations.tables.quantities import only_value
from zoning.observations.tables.reader import DEFAULTS, InputTable, read_table
from zoning.observations.tables.stations import station_heading
from zoning.observations.tables.times import Times, date_heading, read_times, year_heading
from zoning.observations.tidy import FileContents
from zoning.settings.records import TableSettings

_DATE = (
    r"^((1[89]|20)\d\d(0[1-9]|1[012])(\d\d){0,3}"
    r"|(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4})([T ].*)?)$"
)
_YEAR = r"^(1[89]|20)\d\d$"
_HOUR = r"^([01]?\d|2[0-4])(:?[0-5]\d)?$"


@dataclass(frozen=True)
class Sample:
    """The values of one series as they are written, without the missing ones."""

    source: str
    column: str
    unit: str | None
    """As the file states it. The values are not converted."""
    values: Floats
    rows: Ints
    time: NDArray[np.datetime64] | None
    """None if the table has no dates. For a year or a winter, 1 January of the year in which it ends."""
    annual: Bools | None
    """Which values are dated by a year or a winter alone."""
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


def read_sample(
    path: Path, value: str | None = None, station: str | None = None, settings: TableSettings = DEFAULTS
) -> Sample:
    """Read one series. `value` names a column or a variable, and `station` picks the rows of one station."""
    try:
        published = read_published(path, verbatim=True)
    except InputError as error:
        # A fit keeps the file's unit, so a publisher's table that does not state one still serves.
        try:
            sample = _from_table(path, value, station, settings)
        except InputError:
            raise error from None
        warning = Message("publishers.read_as_table", error=str(error))
        return replace(sample, warnings=(*sample.warnings, warning))
    if published and (known := _from_publisher(published, value, station, settings)):
        return known
    sample = _from_table(path, value, station, settings)
    if published:
        warning = Message("publishers.column_as_written", heading=sample.column)
        return replace(sample, warnings=(*sample.warnings, warning))
    return sample


def _from_publisher(
    contents: FileContents, value: str | None, station: str | None, settings: TableSettings
) -> Sample | None:
    """Return None if `value` is none of the variables and columns that the publisher's reader knows."""
    source, readings = contents.path.name, contents.readings
    if readings is None:
        return None
    variables = [name for name in readings["variable"].unique() if name != "wind_direction"]
    choices = {name: (name, UNIT_OF[name]) for name in variables} | contents.columns
    if value is None and len(variables) > 1:
        raise InputError(
            tr(
                "{source} holds several variables: {variables}. Choose one with --value.",
                source=source,
                variables=some(variables),
            )
        )
    wanted = [name for name in choices if value is None or loose(name) == loose(value)]
    if not wanted or choices[wanted[0]][0] not in variables:
        return None
    variable, unit = choices[wanted[0]]
    warnings, history = list(contents.warnings), contents.history
    if variable.startswith("snow"):  # as a project reads it, with the bare ground that goes unreported
        contents = read_published(contents.path, hazard="snow") or contents
        readings = readings if contents.readings is None else contents.readings
    elif variable == "wind_speed" and history is not None and (history["averaging_s"] == DAY_S).any():
        warnings.append(_means_warning(wanted[0]))
    readings = readings[readings["variable"] == variable]
    stations = readings["station"].astype(str)
    if contents.stations is not None and station is not None and station not in set(stations):
        named = contents.stations[contents.stations["name"].map(loose) == loose(station)]
        station = named["station"].iloc[0] if len(named) == 1 else station
    readings = readings[_rows_of(source, stations, station)]
    values = np.round(readings["value"].to_numpy() / conversion_factor(variable, unit), 9)
    given = ~np.isin(values, pd.to_numeric(list(settings.missing), errors="coerce"))
    return Sample(
        source=source,
        column=f"{wanted[0]}, {unit}",
        unit=unit,
        values=values[given],
        rows=readings["row"].to_numpy(np.intp)[given],
        time=readings["time"].to_numpy()[given],
        annual=None,
        notes=(
            Message("publishers.series_read", read_as=contents.read_as, variable=variable, unit=unit),
            *contents.notes,
        ),
        warnings=tuple(warnings),
    )


def _from_table(path: Path, value: str | None, station: str | None, settings: TableSettings) -> Sample:
    table = _of_station(read_table(path, settings, [value] if value else []), station)
    table, value, variable = _of_variable(table, value)
    spread = None if value and table.find(value) else spread_over_time(table)
    if spread:
        headings, times = spread.headings, list(spread.times)
    else:
        table = _with_dates(table, value and table.find(value))
        headings = [
            table.heading(value) if value else only_value(table, [], tr("Name the right one with --value."))
        ]
        dated = {date_heading(table), year_heading(table)} - {None, headings[0]}
        times = [read_times(table)] if dated else []
    if len(units := {table.unit(heading) for heading in headings} - {None}) > 1:
        raise InputError(
            tr(
                "{source}: its columns are in {units}. Use one unit.",
                source=table.source,
                units=some(sorted(map(str, units))),
            )
        )

    columns = [table.measurements(heading, table.unit(heading)) for heading in headings]
    for when, column in zip(times, columns, strict=False):
        when.require(table, ~np.isnan(column))
    values = np.column_stack(columns).ravel()
    given = ~np.isnan(values)
    if not given.any():
        raise InputError(
            tr(
                '{source}: there are no values under "{heading}". Check the column.',
                source=table.source,
                heading=headings[0],
            )
        )
    if not given.all():
        table.note(Message("files.missing_values", count=np.sum(~given), total=len(given)))
    if times:
        _refuse_mixed_series(table.without(headings), times[0], ~np.isnan(columns[0]))
    return Sample(
        source=table.source,
        column=variable or (spread.layout if spread else headings[0]),
        unit=table.unit(headings[0]),
        values=values[given],
        rows=np.repeat(table.rows, len(headings))[given],
        time=np.column_stack([when.time for when in times]).ravel()[given] if times else None,
        annual=np.column_stack([when.annual for when in times]).ravel()[given] if times else None,
        notes=tuple(table.notes),
        warnings=(*table.warnings, *_doubts(variable or (table.title if spread else headings[0]), times)),
    )


def _of_station(table: InputTable, station: str | None) -> InputTable:
    heading = table.heading("station") if station and not station_heading(table) else station_heading(table)
    if heading is None:
        return table
    names = table.text(heading)
    if station is None and names.is_unique:  # such a column numbers the rows
        return table
    for other in filter(None, (heading, table.find("name"))) if station else ():
        if loose(str(station)) in map(loose, table.text(other).unique()):
            return table.take(_rows_of(table.source, table.text(other), station))
    return table.take(_rows_of(table.source, names, station))


def _rows_of(source: str, stations: pd.Series, station: str | None) -> Bools:
    """Mark the rows of one station, which must be named if there are several."""
    names = [name for name in stations.unique() if name]
    if station is None:
        if len({loose(name) for name in names}) > 1:
            raise InputError(
                tr(
                    "{source} holds several stations: {names}. Choose one with --station.",
                    source=source,
                    names=some(names),
                )
            )
        return np.ones(len(stations), dtype=bool)
    alike = [station] if station in names else [name for name in names if loose(name) == loose(station)]
    if not alike:
        raise InputError(
            tr(
                '{source} has no station "{station}". Choose one of: {names}.',
                source=source,
                station=station,
                names=some(names),
            )
        )
    return np.asarray(stations.isin(alike))


def _of_variable(table: InputTable, value: str | None) -> tuple[InputTable, str | None, str | None]:
    """Where rows name their variable, keep those of one. Return them, the column to read, and their name."""
    variable = None
    if heading := table.find("variable"):
        names = [name for name in table.text(heading).unique() if name]
        if value and (chosen := [name for name in names if loose(name) == loose(value)]):
            table, names = table.take(table.text(heading).isin(chosen).to_numpy()), chosen
            value = value if table.find(value) else None
        if len({loose(name) for name in names}) > 1:
            raise InputError(
                tr(
                    "{source} holds several variables: {names}. Choose one with --value.",
                    source=table.source,
                    names=some(names),
                )
            )
        variable = names[0] if names else None
    if heading := table.find("unit"):
        units = [unit for unit in table.text(heading).unique() if unit]
        if len({loose(unit) for unit in units}) > 1:
            raise InputError(
                tr(
                    '{source}: "{heading}" names several units: {units}. Use one.',
                    source=table.source,
                    heading=heading,
                    units=some(units),
                )
            )
        if variable and units:
            table.note(Message("files.rows_read", variable=variable, unit=units[0]))
            variable = f"{variable}, {units[0]}"
    return table, value, variable


def _with_dates(table: InputTable, value: str | None) -> InputTable:
    """Find the dates by their look where no heading names them, lest readings pass for yearly maxima."""
    if date_heading(table) or year_heading(table) or len(table.columns) == 1:
        return table
    for name, pattern in (("date", _DATE), ("year", _YEAR)):
        for heading, column in table.columns.items():
            filled = column.filled()
            if heading != value and filled.any() and table.text(heading)[filled].str.match(pattern).all():
                table.note(Message("files.dates_from", heading=heading))
                mapped = {**table.settings.columns, name: heading}
                return replace(table, settings=table.settings.model_copy(update={"columns": mapped}))
    return table


def _refuse_mixed_series(table: InputTable, times: Times, given: Bools) -> None:
    """Where times repeat, a column that tells the repeats apart names stations or variables."""
    when = pd.Series(times.time[given])
    if when.duplicated().mean() < 0.45 or times.annual.all():
        return
    for heading in value_headings(table):
        labels = table.text(heading)[given].reset_index(drop=True)
        few = labels.nunique() <= 2 * when.value_counts().max()
        if (
            few
            and not labels.str.match(_HOUR).all()
            and not pd.concat([when, labels], axis=1).duplicated().any()
        ):
            raise InputError(
                tr(
                    '{source}: "{heading}" tells several series apart: {labels}. Head it "station" and '
                    'choose one with --station, or "variable" and choose one with --value.',
                    source=table.source,
                    heading=heading,
                    labels=some(labels.unique()),
                )
            )


def _doubts(label: str, times: list[Times]) -> list[Message]:
    """Warn of values whose heading says that they cannot hold a load's maximum."""
    meaning = meaning_of(label)
    if meaning.variable == "new_snow":
        return [Message("files.new_snow", heading=label[:80])]
    days = times[0].time.astype("M8[D]") if times and not times[0].annual.any() else np.array([])
    daily = meaning.statistic == "mean" and len(np.unique(days)) > 0.75 * len(days)
    if meaning.variable == "wind_speed" and (meaning.days or daily):
        return [_means_warning(label)]
    if (meaning.days or 0) >= 28 and meaning.variable:
        return [_means_warning(label)]
    return []


def _means_warning(label: str) -> Message:
    return Message("files.means_fitted", heading=label[:80])
