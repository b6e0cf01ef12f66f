"""All the input files of one hazard, read and matched."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from zoning.core.errors import InputError
from zoning.core.frames import Frame, Source
from zoning.core.hazards import Hazard
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.core.units import KPA_PER_MM_WATER
from zoning.core.work import SERIAL, Workers
from zoning.observations import tidy
from zoning.observations.formats import read_published
from zoning.observations.histories import check_one_kind, joined_history
from zoning.observations.tables.files import matching_files
from zoning.observations.tables.ids import StationIndex, some
from zoning.observations.tables.quantities import Quantities, named_columns, wanted_variables
from zoning.observations.tables.reader import read_table
from zoning.observations.tables.readings import FileReading, read_user_file
from zoning.observations.tables.stations import read_history, read_stations
from zoning.observations.tidy import HISTORY_COLUMNS, STATION_COLUMNS, FileContents, InputFile, Records
from zoning.settings.records import RecordSettings


def read_records(settings: RecordSettings, hazard: Hazard, workers: Workers = SERIAL) -> Records:
    """Read what a project names for one hazard."""
    if settings.station_values:
        return _station_values(settings.station_values, settings, hazard)
    paths = _paths(settings, hazard)
    listed = _stations(settings.stations, settings) if settings.stations else None
    index = StationIndex(listed.contents.stations if listed else None)
    reader = partial(_observations, settings=settings, hazard=hazard, index=index)
    read = list(workers.map(f"Reading {hazard.name} records", reader, paths))
    history_path: Source | None = getattr(settings, "history", None)
    given = _history(history_path, settings) if history_path else None

    roles = [("stations", listed), *(("observations", file) for file in read), ("history", given)]
    files = [_listing(role, file.contents) for role, file in roles if file]
    warnings = [warning for _, file in roles if file for warning in file.warnings]
    warnings += _absent_columns(read, settings, hazard)
    carried = [file.contents for _, file in roles if file and file is not given]
    stations = _all_stations(carried, listed is not None, hazard)
    index = StationIndex(stations)
    check_one_kind(read, given, index)
    histories = [contents.history for contents in carried if contents.history is not None]
    readings = _joined([file.contents for file in read], hazard)
    del read, roles, carried  # they hold a second copy of the readings

    readings, matches = _matched(readings, index, hazard, warnings)
    files[0] = replace(files[0], notes=(*files[0].notes, *matches))
    if listed is None or listed.published:  # a publisher's list may cover the world
        stations = stations[stations["station"].isin(readings["station"].cat.categories)]
        index = StationIndex(stations)
    history = joined_history(given, histories, index, warnings) if hazard.name == "wind" else None
    return Records(stations.reset_index(drop=True), readings, history, tuple(files), _brief(warnings))


def _paths(settings: RecordSettings, hazard: Hazard) -> list[Source]:
    beside = (settings.stations, getattr(settings, "history", None))
    others = {path.resolve() for path in beside if isinstance(path, Path)}
    paths: dict[Source, Source] = {}
    for pattern in settings.observations:
        if isinstance(pattern, Frame):
            paths[pattern] = pattern
            continue
        found = (
            [pattern]
            if pattern.is_file()
            else [p for p in matching_files(pattern) if p.resolve() not in others]
        )
        if not found:
            key = f"{hazard.name}.observations"
            remedy = (
                tr('Write "{folder}/*.csv" or the like in {key}.', folder=pattern.name, key=key)
                if pattern.is_dir()
                else tr("Correct {key}.", key=key)
            )
            raise InputError(tr("{path}: there is no such file. {remedy}", path=pattern, remedy=remedy))
        paths |= {path.resolve(): path for path in found}
    return list(paths.values())


def _observations(path: Source, settings: RecordSettings, hazard: Hazard, index: StationIndex) -> FileReading:
    contents = read_published(path, settings.unit, hazard=hazard.name)
    if contents is None:
        return read_user_file(path, settings, hazard, index)
    if contents.readings is not None:
        kept = contents.readings["variable"].isin(wanted_variables(settings, hazard))
        if not kept.all():
            others = some(
                Message(f"files.variable.{name}") for name in contents.readings["variable"][~kept].unique()
            )
            note = Message("files.other_quantity", variables=others, hazard=hazard.name)
            contents = replace(contents, readings=contents.readings[kept], notes=(*contents.notes, note))
    return FileReading(contents, contents.warnings, published=True)


def _stations(path: Source, settings: RecordSettings) -> FileReading:
    published = _published_part(path, settings, "stations")
    if published:
        return published
    table = read_table(path, settings, ("station", "latitude", "longitude", "x", "y"))
    stations, warnings = read_stations(table, settings.stations_crs)
    return FileReading(
        FileContents(path, table.read_as, stations=stations, notes=tuple(table.notes)), tuple(warnings)
    )


def _history(path: Source, settings: RecordSettings) -> FileReading:
    published = _published_part(path, settings, "history")
    if published:
        return published
    table = read_table(path, settings, HISTORY_COLUMNS)
    history, warnings = read_history(table)
    return FileReading(
        FileContents(path, table.read_as, history=history, notes=tuple(table.notes)), tuple(warnings)
    )


def _published_part(path: Source, settings: RecordSettings, part: str) -> FileReading | None:
    contents = read_published(path, settings.unit)
    if contents is None:
        return None
    if getattr(contents, part) is None:
        raise InputError(
            tr(
                "{path}: this file ({read_as}) gives no {part}. Name another as {part}.",
                path=path,
                read_as=contents.read_as,
                part=part,
            )
        )
    return FileReading(
        FileContents(path, contents.read_as, notes=contents.notes, **{part: getattr(contents, part)}),
        published=True,
    )


def _station_values(path: Source, settings: RecordSettings, hazard: Hazard) -> Records:
    table = read_table(path, settings, ("latitude", "longitude", "x", "y", *named_columns(settings).values()))
    quantities = Quantities(table, settings, hazard)
    heading = quantities.columns()["value"]
    quantity = quantities.of("value", heading)
    factor = quantity.factor * (KPA_PER_MM_WATER if quantity.variable == "snow_water_equivalent" else 1)
    if quantity.variable == "snow_depth":
        density = getattr(settings, "density", None)
        if not isinstance(density, int | float):
            raise InputError(
                tr(
                    "{source}: depths need a density to become loads. Set snow.density, such as 250.",
                    source=table.source,
                )
            )
        factor *= density / 100 * KPA_PER_MM_WATER
    elif getattr(settings, "density", None) is not None:
        quantities.warnings.append(Message("files.density_unused", source=table.source, heading=heading))
    years = table.measurements("years") if table.find("years") else np.full(len(table.rows), np.nan)
    table.refuse("years", years < 0, tr("is not a count of years"))
    value = table.measurements(heading, table.unit(heading)) * factor
    stations, warnings = read_stations(table, settings.stations_crs, value=value, years=years)
    file = InputFile(path, "station_values", table.read_as, len(table.rows), tuple(table.notes))
    return Records(stations, None, files=(file,), warnings=(*quantities.warnings, *warnings))


def _listing(role: str, contents: FileContents) -> InputFile:
    if (readings := contents.readings) is not None:  # one row may give several readings
        numbers, sources, rows = readings["row"].to_numpy(), readings["source"].array, 0
        for code in range(len(sources.categories)):
            seen = np.zeros(numbers.max(initial=0) + 1, dtype=bool)
            seen[numbers[sources.codes == code] if len(sources.categories) > 1 else numbers] = True
            rows += int(np.count_nonzero(seen))
    else:
        rows = next((len(table) for table in (contents.stations, contents.history) if table is not None), 0)
    return InputFile(contents.path, role, contents.read_as, rows, contents.notes)


def _absent_columns(read: list[FileReading], settings: RecordSettings, hazard: Hazard) -> list[Message]:
    warnings = []
    user_files = [file for file in read if file.absent_keys is not None]
    for key, heading in named_columns(settings).items():
        lacking = [file.contents.path.name for file in user_files if key in (file.absent_keys or ())]
        if lacking and len(lacking) == len(read):
            raise InputError(
                tr(
                    '{files}: there is no column "{heading}". Correct {hazard}.{key}.',
                    files=some(lacking, 3),
                    heading=heading,
                    hazard=hazard.name,
                    key=key,
                )
            )
        if lacking:
            warnings.append(
                Message(
                    "files.absent_column", hazard=hazard.name, key=key, heading=heading, files=some(lacking)
                )
            )
    return warnings


def _all_stations(files: list[FileContents], listed: bool, hazard: Hazard) -> pd.DataFrame:
    """The project's own list comes first. The files' stations fill in what it lacks."""
    tables = [contents.stations[STATION_COLUMNS] for contents in files if contents.stations is not None]
    if not tables:
        raise InputError(
            tr(
                "{name} does not give the stations' positions. Set {hazard}.stations to a table with "
                "station, latitude and longitude.",
                name=files[0].path.name,
                hazard=hazard.name,
            )
        )
    stations = pd.concat(tables, ignore_index=True).dropna(subset=["latitude", "longitude"])
    in_list = stations.index < (len(tables[0]) if listed else 0)
    known = StationIndex(stations[in_list])
    added = [not known.candidates(station) for station in stations["station"][~in_list]]
    return pd.concat([stations[in_list], stations[~in_list].loc[added]]).drop_duplicates("station")


def _joined(files: list[FileContents], hazard: Hazard) -> pd.DataFrame:
    names = Counter(contents.path.name for contents in files)
    tables = []
    for contents in files:
        if (table := contents.readings) is not None and len(table):
            if names[contents.path.name] > 1 and isinstance(contents.path, Path):
                prefix = f"{contents.path.parent.name}/"
                table = table.assign(source=table["source"].cat.rename_categories(prefix.__add__))
            tables.append(table)
    if not tables:
        cause = tr("{files}: there is no {hazard} reading.", files=some(names, 3), hazard=hazard.word)
        remedy = tr("Check {hazard}.observations.", hazard=hazard.name)
        raise InputError(" ".join([cause, *map(worded, files[0].notes[-2:]), remedy]))
    return tidy.concatenate(tables)


def _matched(
    readings: pd.DataFrame, index: StationIndex, hazard: Hazard, warnings: list[Message]
) -> tuple[pd.DataFrame, list[Message]]:
    """Give each reading its station's own id, and leave out those that have no station."""
    labels, codes = readings["station"].cat.categories, readings["station"].cat.codes.to_numpy()
    present = np.zeros(len(labels), dtype=bool)
    present[codes] = True
    found = {label: index.find(label, f"{hazard.name}.observations") for label in labels[present]}
    ids = pd.Index(sorted({station for station in found.values() if station}), dtype=str)
    strays = [label for label, station in found.items() if station is None]
    if ids.empty:
        raise InputError(
            tr(
                "{source}: no reading matches a station. The readings are of {strays}, and the stations "
                "are {ids}. Use the same ids in both. If a column of stations was not recognised, name "
                'it: columns = {{ station = "…" }}.',
                source=readings["source"].iloc[0],
                strays=some(strays, 5),
                ids=some(index.ids, 5),
            )
        )
    places = ids.get_indexer([found.get(label) for label in labels])
    codes = places.astype(np.min_scalar_type(-len(ids) - 1))[codes]
    readings = readings.assign(station=pd.Categorical.from_codes(codes, ids))
    if strays:
        warnings.append(Message("files.stray_readings", count=np.sum(codes < 0), stations=some(strays, 20)))
        readings = readings[codes >= 0]
    renamed = [
        Message("files.id_match", label=label, station=station)
        for label, station in found.items()
        if station not in (label, None)
    ]
    notes = [Message("files.ids_matched", matches=some(renamed))] if renamed else []
    return readings.reset_index(drop=True), notes


def _brief(warnings: list[Message]) -> tuple[Message, ...]:
    """Say once what holds for many files."""
    groups: dict[Hashable, list[Message]] = {}
    for warning in dict.fromkeys(warnings):
        groups.setdefault(_without_place(warning), []).append(warning)
    return tuple(
        Message("files.same_for_more", message=same[0], count=len(same) - 1) if same[1:] else same[0]
        for same in groups.values()
    )


def _without_place(value: object) -> Hashable:
    """Return what a warning says, apart from the file, row and column that it says it of."""
    if not isinstance(value, Message):
        return tuple(map(_without_place, value)) if isinstance(value, list) else str(value)
    facts = [fact for name, fact in value.parameters.items() if name not in ("source", "row", "column")]
    return value.code, _without_place(facts)
