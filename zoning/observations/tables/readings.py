"""The readings in a user's own file, whatever the layout of its tables."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zoning.core.arrays import Bools, Floats
from zoning.core.errors import InputError
from zoning.core.frames import Frame, Source
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.units import UNIT_OF
from zoning.observations import tidy
from zoning.observations.tables.cells import holds_data
from zoning.observations.tables.directions import read_directions
from zoning.observations.tables.headings import split_unit
from zoning.observations.tables.ids import StationIndex, some
from zoning.observations.tables.layouts import spread_over_time, value_headings
from zoning.observations.tables.meanings import variable_of
from zoning.observations.tables.positions import has_positions
from zoning.observations.tables.quantities import (
    Quantities,
    Quantity,
    named_columns,
    variable_of_rows,
    wanted_variables,
)
from zoning.observations.tables.reader import InputTable, read_tables
from zoning.observations.tables.stations import read_stations, station_heading
from zoning.observations.tables.times import Times, date_heading, read_times, year_heading
from zoning.observations.tidy import FileContents
from zoning.settings.records import RecordSettings

_BY_READING = Message("files.layout.readings")


@dataclass(frozen=True)
class FileReading:
    """A file's contents, and what the whole project needs to know of how they were read."""

    contents: FileContents
    warnings: tuple[Message, ...] = ()
    absent_keys: frozenset[str] | None = None
    """Keys whose columns the file lacks. None if its layout has no use for them."""
    published: bool = False


def read_user_file(
    path: Source, settings: RecordSettings, hazard: Hazard, index: StationIndex
) -> FileReading:
    """Read every sheet of a file that holds dated values."""
    file, parts = _read_sheets(path, settings, hazard, index)
    # The cells are gone by now, which leaves room for the joined copy.
    return replace(file, contents=replace(file.contents, readings=tidy.concatenate(parts))) if parts else file


def _read_sheets(
    path: Source, settings: RecordSettings, hazard: Hazard, index: StationIndex
) -> tuple[FileReading, list[pd.DataFrame]]:
    tables, warnings = read_tables(path, settings, list(named_columns(settings).values()))
    sheets = [_Sheet(table, path, settings, hazard, index, alone=len(tables) == 1) for table in tables]
    dated = [sheet for sheet in sheets if sheet.is_dated()]
    if not dated:
        tables[0].heading("date")
    for sheet in dated:
        sheet.read()
    parts = [part for sheet in dated for part in sheet.readings]
    places = [sheet.stations for sheet in dated if sheet.stations is not None]
    notes = [
        Message("files.in_sheet", sheet=sheet.table.sheet, message=note)
        if dated[1:] and note.code != "files.hidden_sheets"
        else note
        for sheet in dated
        for note in sheet.table.notes
    ]
    warnings += [warning for sheet in dated for warning in sheet.quantities.warnings]
    warnings += dict.fromkeys(warning for sheet in dated for warning in sheet.table.warnings)
    if skipped := [sheet.table for sheet in sheets if sheet not in dated]:
        notes.append(Message("files.undated_sheets", sheets=some(str(t.sheet) for t in skipped)))
        lost = [
            str(table.sheet)
            for table in skipped
            if index.within(str(table.sheet))
            or (holds_data(table.columns.values()) and not _is_about_stations(table))
        ]
        if lost:
            warnings.append(Message("files.undated_figures", source=path.name, sheets=some(lost)))
    absent = [sheet.absent_keys for sheet in dated if sheet.absent_keys is not None]
    contents = FileContents(
        path,
        read_as=Message(
            "files.read_as.table",
            container=tables[0].read_as,
            layouts=list(dict.fromkeys(sheet.layout for sheet in dated)),
        ),
        stations=pd.concat(places, ignore_index=True) if places else None,
        notes=tuple(dict.fromkeys(notes)),
    )
    return FileReading(contents, tuple(warnings), frozenset.intersection(*absent) if absent else None), parts


@dataclass(eq=False)
class _Sheet:
    table: InputTable
    path: Source
    settings: RecordSettings
    hazard: Hazard
    index: StationIndex
    alone: bool
    layout: Message = _BY_READING
    readings: list[pd.DataFrame] = field(default_factory=list)
    stations: pd.DataFrame | None = None
    absent_keys: frozenset[str] | None = None

    def __post_init__(self) -> None:
        self.quantities = Quantities(self.table, self.settings, self.hazard)

    def is_dated(self) -> bool:
        table = self.table
        return bool(date_heading(table) or year_heading(table) or spread_over_time(table))

    def read(self) -> None:
        table = self.table
        named = any(map(table.find, named_columns(self.settings).values()))
        if not len(table.rows):
            table.note(Message("files.no_rows"))
            return
        if not self.index.ids and has_positions(table) and (ids := station_heading(table)):
            # The first row of each station gives its place.
            first = np.zeros(len(table.rows), dtype=bool)
            first[np.unique(table.columns[ids].codes, return_index=True)[1]] = True
            self.stations, warnings = read_stations(table.take(first), self.settings.stations_crs)
            self.quantities.warnings += warnings
        if not named and (stations := self._station_columns()):
            self.layout, times = Message("files.layout.stations"), read_times(table)
            quantity = self._spread_quantity(list(stations))
            for heading, station in stations.items():
                self._add(table, station, times, quantity, heading)
        elif not named and (spread := spread_over_time(table)):
            self.layout, quantity = spread.layout, self._spread_quantity(spread.headings)
            if table.find("variable") and len(table.column("variable").texts) > 1:
                raise InputError(
                    tr(
                        '{source}: "{heading}" names several variables. Keep one.',
                        source=table.source,
                        heading=table.find("variable"),
                    )
                )
            owners = self._owners(table)
            for heading, times in zip(spread.headings, spread.times, strict=True):
                self._add(table, owners, times, quantity, heading)
        elif (table.find("variable") and table.find("value")) or (
            table.find("unit") and table.column("unit").filled().any()
        ):
            self._read_labelled()
        else:
            self._read_long()

    def _read_long(self) -> None:
        table = self.table
        times, columns = read_times(table), self.quantities.columns()
        owners = self._owners(table)
        self.absent_keys = frozenset(named_columns(self.settings).keys() - columns.keys())
        for key, heading in columns.items():
            self._add(table, owners, times, self.quantities.of(key, heading), heading)
        if unread := [heading for heading in value_headings(table) if heading not in columns.values()]:
            table.note(Message("files.columns_not_read", headings=some(unread)))

    def _read_labelled(self) -> None:
        """Each row names its variable, its unit or both, as `zoning convert` prints them."""
        table = self.table
        heading = table.find("variable") and table.find("value")
        variables = table.column("variable").categorical() if heading else None
        heading = heading or self.quantities.columns()["value"]
        units = table.column("unit").categorical() if table.find("unit") else None
        labels = pd.DataFrame({"variable": variables, "unit": units}, index=range(len(table.rows)))
        wanted = wanted_variables(self.settings, self.hazard)
        times, owners = read_times(table), self._owners(table)
        groups = labels.groupby([name for name in labels if labels[name].notna().any()], observed=True)
        for rows in groups.indices.values() if len(labels) else ():
            name, unit = labels.iloc[rows[0]]
            variable = None if variables is None else variable_of_rows(name, variables.categories)
            if name is not None and variable not in wanted:
                table.note(Message("files.rows_not_read", name=name[:60]))
                continue
            part = table.take(rows)
            if variable is None:
                quantity = self.quantities.of("value", heading, unit or None)
            else:
                quantity = Quantity(
                    variable,
                    "deg" if variable == "wind_direction" else unit or self.settings.unit or "",
                    name,
                )
            if unit:  # a row's own unit is surer than one for the whole project
                quantity = Quantity(quantity.variable, split_unit(unit)[1] or unit, quantity.label)
            try:
                quantity.factor  # noqa: B018
            except InputError as error:
                raise InputError(
                    tr("{source}, row {row}: {error}", source=table.source, row=part.rows[0], error=error)
                ) from None
            when = times.take(rows)
            self._add(part, owners if isinstance(owners, str) else owners[rows], when, quantity, heading)

    def _station_columns(self) -> dict[str, str]:
        """Return the station that each heading means, if the table has a column for each."""
        table = self.table
        if station_heading(table) or not (date_heading(table) or year_heading(table)):
            return {}
        headings = value_headings(table)
        found = {
            heading: self.index.find(heading, table.source) or self.index.within(heading)
            for heading in headings
        }
        # Stations may be numbered 1, 2, 3, as months and days are.
        numbered = all(
            re.fullmatch(r"\d\d?|\D{1,9}", heading) for heading, station in found.items() if station
        )
        if not any(found.values()) or (numbered and self._named_station() and spread_over_time(table)):
            return {}
        few = sum(map(bool, found.values())) <= len(found) / 2
        if few and (self._named_station() or spread_over_time(table)):
            return {}
        stations = {
            heading: station or heading
            for heading, station in found.items()
            if station or _has_figures(table, heading)
        }
        seen: dict[str, str] = {}
        for heading, station in stations.items():
            if seen.setdefault(station, heading) != heading:
                raise InputError(
                    tr(
                        '{source}: "{seen}" and "{heading}" are both station {station}. Keep one.',
                        source=table.source,
                        seen=seen[station],
                        heading=heading,
                        station=station,
                    )
                )
        return stations

    def _spread_quantity(self, headings: list[str]) -> Quantity:
        units = {self.table.unit(heading) for heading in headings} & {
            *UNIT_OF.values(),
            "in",
            "kt",
            "km/h",
            "mph",
        }
        if len(units) > 1:
            raise InputError(
                tr(
                    "{source}: its columns are in {units}. Use one unit.",
                    source=self.table.source,
                    units=some(sorted(map(str, units))),
                )
            )
        keys = [key for key in named_columns(self.settings) if key in ("depth", "water_equivalent")]
        key = keys[0] if len(keys) == 1 and not self.settings.value and not self.settings.unit else "value"
        return self.quantities.of(key, None, units.pop() if units else None)

    def _named_station(self) -> str | None:
        """Return the station that the sheet's name, the file's name, the title or the folder speaks of."""
        # The name of a workbook with many sheets says nothing of which station each sheet is for.
        file = self.path if self.alone and isinstance(self.path, Path) else None
        labels = [self.table.sheet or "", file.name if file else "", self.table.title]
        found = [station for label in labels if label and (station := self.index.within(label))]
        found += self.index.candidates(file.parent.name) if file else []
        return found[0] if found else None

    def _owners(self, table: InputTable) -> Any:
        """Return the station of each row, or of them all."""
        if heading := station_heading(table):
            return table.columns[heading].categorical()
        station = self._named_station()
        if (
            station is None
            and len(self.index.ids) == 1
            and self.alone
            and self.settings.observations == (self.path,)
        ):
            station = self.index.ids[0]
        if station is None and isinstance(self.path, Frame):
            table.heading("station")
        if station is None:
            # It will be listed among the readings that match no station.
            return str(self.path.name.partition(".")[0] if self.alone else table.sheet)
        table.note(Message("files.one_station", station=station))
        return station

    def _southern(self, station: Any, count: int) -> Bools:
        """Say for each row whether its station is south of the equator."""
        index = self.index if self.stations is None else StationIndex(self.stations)
        labels = [station] if isinstance(station, str) else station.categories
        south = np.array([bool(index.southern.intersection(index.candidates(label))) for label in labels])
        return np.full(count, south[0]) if isinstance(station, str) else south[station.codes]

    def _add(self, table: InputTable, station: Any, times: Times, quantity: Quantity, heading: str) -> None:
        values: Floats
        if quantity.variable == "wind_direction":
            values = read_directions(table, heading)
        else:
            values = table.measurements(heading, split_unit(quantity.unit)[1])
            values *= quantity.factor
        given = ~np.isnan(values)
        if times.put_back is not None:
            times = times.at(self._southern(station, len(values)))
        times.require(table, given)
        if not isinstance(station, str):
            remedy = tr("Give each row its station.")
            table.refuse(str(station_heading(table)), given & (station == ""), tr("names no station"), remedy)
        self.quantities.check_extremes(quantity, table, station, times, values)
        part = tidy.readings(
            station=station,
            time=times.time,
            variable=quantity.variable,
            value=values,
            source=table.source,
            row=table.rows,
            annual=times.annual,
        )
        # Where the file names no station or no day, times that repeat betray a column that was missed.
        unsure = given & (times.annual | isinstance(station, str))
        keys = times.time[unsure].astype(np.int64)
        keys += 0 if isinstance(station, str) else station.codes[unsure].astype(np.int64) << 36
        if len(keys) - len(pd.unique(keys)) >= max(len(keys) * 0.45, 4):
            raise InputError(
                tr(
                    '{source}: there are several rows for each station and "{heading}", so a column of '
                    "stations, months, days or hours was not recognised among: {columns}. Name it in "
                    'the project file, as in columns = {{ month = "…" }}.',
                    source=table.source,
                    heading=times.heading,
                    columns=some(table.columns, 30),
                )
            )
        self.readings.append(part)


def _is_about_stations(table: InputTable) -> bool:
    """A workbook may also hold the list of stations and their history."""
    listed = has_positions(table) and not any(variable_of(heading) for heading in table.columns)
    return listed or any(map(table.find, ("from", "height_m", "terrain", "roughness_m", "averaging_s")))


def _has_figures(table: InputTable, heading: str) -> bool:
    column = table.columns[heading]
    if column.matches(r"^[-+−]?[.,]?\d").any():
        return True
    table.note(Message("files.column_not_read", heading=heading))
    return False
