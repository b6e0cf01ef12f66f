"""Exceptional snow: the maxima that pass the test, and the accidental loads that cover them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from zoning.atlas.result import HazardResult
from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message, counted, some_stations
from zoning.core.tables import Column, Table
from zoning.extremes.exceptional import FEWEST_OTHERS, RATIO, ExceptionalMaxima, find_exceptional
from zoning.pipeline.stations import station_altitudes
from zoning.rules.accidental import DEFAULT_FACTOR, AccidentalRule
from zoning.rules.prescription import Prescription, Sites
from zoning.series.stage import Series
from zoning.settings.project import HazardSettings, SnowSettings

SUSPECT_FACTOR = 3.0
"""An accidental load of over so many times s_k may rest on a wrong reading."""


def set_aside(series: Series, settings: HazardSettings) -> tuple[Series, ExceptionalMaxima | None]:
    """Test the maxima of snow. Return the series to fit, which lack those that the project separates."""
    if not isinstance(settings, SnowSettings):
        return series, None
    if series.maxima is None:
        if _separates(settings):
            raise InputError(
                tr(
                    'snow.exceptional = "separate" needs the stations\' records, and station_values has '
                    "none. Remove the key, or give observations."
                )
            )
        return series, None
    maxima = series.maxima.to_numpy(copy=True)
    found = find_exceptional(maxima)
    if not _separates(settings) or not len(found.row):
        return series, found
    maxima[found.row, found.column] = np.nan
    stations, readings = series.stations.copy(), series.readings
    stations.loc[found.row, "years"] -= 1
    if readings is not None:
        winters = zip(stations["station"][found.row], series.maxima.columns[found.column], strict=True)
        separated = pd.MultiIndex.from_frame(readings[["station", "season"]]).isin(list(winters))
        readings = readings[~separated].reset_index(drop=True)
    remaining = pd.DataFrame(maxima, series.maxima.index, series.maxima.columns)
    return replace(series, stations=stations, maxima=remaining, readings=readings), found


def with_exceptional(
    result: HazardResult, found: ExceptionalMaxima | None, settings: HazardSettings
) -> HazardResult:
    """List the stations that pass the test and, if their maxima were set aside, cover those."""
    if found is None:
        return result
    assert result.fits and result.series and result.series.maxima is not None and result.stations is not None
    fits, unit, stations = result.fits, result.hazard.unit, result.stations.iloc[found.row]
    facts = {"ratio": RATIO, "fewest": FEWEST_OTHERS + 1, "tested": counted(found.tested, "station")}
    if not len(found.row):
        note = Message("exceptional.none" if found.tested else "exceptional.untested", **facts)
        return replace(result, fits=replace(fits, notes=(*fits.notes, note)))

    columns = [Column("station"), Column("season"), Column("maximum", unit, 2), Column("level", unit, 2)]
    columns.append(Column("ratio", None, 2))
    seasons = result.series.maxima.columns[found.column]
    cells = [stations["station"], seasons, found.maximum, found.level, found.maximum / found.level]
    prescription, warnings, note = result.prescription, list[Message](), Message("exceptional.kept")
    if _separates(settings):
        assert result.grid
        altitude_m = station_altitudes(stations, result.grid, prescription.area)
        prescription, zones, loads, warnings = _cover(prescription, stations, altitude_m, found.maximum)
        columns += [Column("zone"), Column("accidental", unit, 2)]
        cells += [zones, loads]
        note = Message("exceptional.separated", factor=DEFAULT_FACTOR)
    table = Table("exceptional.stations", columns, list(zip(*cells, strict=True)), facts, [note])
    return replace(
        result,
        prescription=prescription,
        fits=replace(fits, tables={"exceptional": table, **fits.tables}),
        warnings=(*result.warnings, *warnings),
    )


def _separates(settings: HazardSettings) -> bool:
    return isinstance(settings, SnowSettings) and settings.exceptional == "separate"


def _cover(
    prescription: Prescription, stations: pd.DataFrame, altitude_m: Floats, maxima: Floats
) -> tuple[Prescription, list[str], Floats, list[Message]]:
    """Give each zone with such a station the least factor that covers its maxima, and audit the result.

    Return the prescription, each station's zone, its accidental load (NaN outside the area), and warnings.
    """
    ids, longitude, latitude = (stations[key].to_numpy() for key in ("station", "longitude", "latitude"))
    index = prescription.locate(longitude, latitude)
    inside = index >= 0
    # A station beyond the border shapes the field too, so the nearest zone takes the ratio to its own load.
    load = np.where(inside, stations["zone_value"], stations["estimate"])
    nearest = np.where(inside, index, _nearest_subregion(prescription, longitude, latitude))
    needed = np.ceil(10 * maxima / np.where(load > 0, load, np.nan) - 1e-9) / 10
    zones = np.array([prescription.subregions[number].zone for number in nearest])
    rules = {
        zone.name: AccidentalRule(max(DEFAULT_FACTOR, float(needed[here].max())))
        for zone in prescription.zones
        if zone.zone_value is not None and (here := (zones == zone.name) & np.isfinite(needed)).any()
    }
    prescription = replace(prescription, accidental=rules)

    loads = prescription.at(Sites(longitude, latitude, altitude_m), index).accidental
    names = dict(zip(ids, stations["name"], strict=True))
    faults = {
        "exceptional.uncovered": inside & ~(loads >= maxima - 1e-9),
        "exceptional.suspect": needed > SUSPECT_FACTOR,
    }
    warnings = [
        Message(code, stations=some_stations(ids[wrong], names), factor=SUSPECT_FACTOR)
        for code, wrong in faults.items()
        if wrong.any()
    ]
    return prescription, zones.tolist(), loads, warnings


def _nearest_subregion(prescription: Prescription, longitude: Floats, latitude: Floats) -> Ints:
    area = prescription.area
    shapes = np.array([area.project(region.geometry) for region in prescription.subregions], dtype=object)
    points = shapely.points(area.to_plane(longitude, latitude))
    return np.asarray(shapely.distance(shapes[:, None], points).argmin(axis=0))
