"""The zones stage: laws, then values, then polygons, then the audit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from shapely import Geometry, Polygon

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import NOISE, Hazard
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area
from zoning.geography.grid import fill_from_nearest
from zoning.rules.laws import Law, first_holding, formula, terms_at
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.periods import PeriodRules
from zoning.rules.prescription import Prescription
from zoning.rules.zones import Audit, Zone
from zoning.settings.zones import ZoneSettings, ZoningSettings
from zoning.zones.audit import audit_warnings, audited
from zoning.zones.decisions import Estimator, audit_decisions, decide
from zoning.zones.districts import District, zone_districts
from zoning.zones.drawing import MOST_STUDY_SHARE, NUMERALS, ZoneDrawing
from zoning.zones.envelope import dilate
from zoning.zones.law_choice import altitude_tables, choose_laws
from zoning.zones.units import read_units
from zoning.zones.value_points import ValuePoints, cell_points, station_points
from zoning.zones.values import Demand, round_values

SMALLEST_PATCH = 1e-3
"""The default minimum area, as a share of the whole. On a printed page it is about 5 mm across."""
_MOST_STEPS = 2000


@dataclass(frozen=True)
class Zoning:
    """The zones as they are drawn, and the evidence for them."""

    prescription: Prescription
    """It has no rules for other return periods or directions yet: the annex derives those."""
    audit: Audit
    warnings: tuple[Message, ...]
    tables: dict[str, Table]
    districts: list[District]
    """A row for each administrative unit."""


def draw_zones(
    field_grid: FieldGrid,
    stations: pd.DataFrame,
    area: Area,
    settings: ZoneSettings,
    hazard: Hazard,
    noise: bool = False,
    estimator: Estimator | None = None,
) -> Zoning:
    """Zone an area. `stations` has station, name, latitude, longitude, elevation_m and estimate.

    A field of `noise` gets one zone that covers it all, unless the project sets its zones.
    """
    settings = settings.model_copy(update={"zones": zones_in_force(settings, noise)})
    flat = noise and settings.zones == 1
    options = settings.zoning
    cells, sites = cell_points(field_grid, area), station_points(stations, field_grid, area)
    basis = replace(cells, value=getattr(field_grid, options.basis)[field_grid.inside])
    _check_scales(options, basis, area, f"{hazard.name}.zoning")
    units = read_units(options, area, f"{hazard.name}.zoning")
    law_choices = choose_laws(basis, sites, area, settings, hazard)
    laws = (
        tuple(choice.law for choice in law_choices)
        if any(choice.law.form != "none" for choice in law_choices)
        else ()
    )

    needed = _reduce(basis, laws, field_grid)
    if options.cover_stations:
        _raise_to_stations(needed, sites, laws, field_grid, area)
    drawing = _drawing(field_grid, area, options.min_area_km2)
    envelope = drawing.generalise(needed)
    count = settings.zones if isinstance(settings.zones, int) else len(settings.zones)
    demand = _demand(envelope.surface[field_grid.inside], cells, laws, count, options.step)
    lowest_top = np.inf if flat else drawing.lowest_top(envelope, demand, hazard.load_exponent)
    if isinstance(settings.zones, int):
        values, lowest_top, pieces = drawing.choose(envelope, demand, count, lowest_top)
    else:
        values, pieces = settings.zones, drawing.cut(envelope, settings.zones)

    periods = PeriodRules(settings.return_period, {})
    drawn = Prescription(area, *drawing.name(pieces, values, laws, hazard.unit), periods, laws)
    offered = [
        Zone(name, value, formula(laws, value, hazard.unit), 0, Polygon())
        for name, value in zip(NUMERALS, values, strict=False)
    ]
    proposed = drawn
    drawn, unread = decide(proposed, offered, options.decisions, units, f"{hazard.name}.zoning")
    drawn, audit, tables = audited(drawn, cells, sites, stations, options.local_radius_km, hazard)
    audit, decided, lowered = audit_decisions(drawn, audit, cells, field_grid, estimator, hazard)
    tables = decided | tables
    tables |= {"counts": _counts(demand, lowest_top, count, hazard), **altitude_tables(law_choices, hazard)}
    warnings = [_noise_warning(drawn, flat, float(demand.candidates[-1]), hazard)] if noise else []
    warnings += _warnings(proposed if isinstance(settings.zones, int) else drawn, settings, hazard)
    warnings += [*audit_warnings(audit), *unread, *lowered]
    districts = zone_districts(drawn, units) if units else []
    warnings += units.warnings if units else ()
    return Zoning(drawn, audit, tuple(warnings), tables, districts)


def zones_in_force(settings: ZoneSettings, noise: bool) -> int | tuple[float, ...]:
    """Return the project's zones, or one if it leaves them open and the field is noise."""
    return 1 if noise and "zones" not in settings.model_fields_set else settings.zones


def raised_ground(
    prescription: Prescription, field_grid: FieldGrid, field: Floats, min_area_km2: float | None
) -> dict[float, Geometry]:
    """Return, in the plane, where another field would need more than each zone value of a zoning."""
    cells = replace(cell_points(field_grid, prescription.area), value=field[field_grid.inside])
    envelope = _drawing(field_grid, prescription.area, min_area_km2).generalise(
        _reduce(cells, prescription.laws, field_grid)
    )
    values = [zone.zone_value for zone in prescription.zones if zone.zone_value is not None]
    return {value: envelope.above(value) for value in values}


def _drawing(field_grid: FieldGrid, area: Area, min_area_km2: float | None) -> ZoneDrawing:
    usual_km2 = SMALLEST_PATCH * area.projected.area / 1e6
    return ZoneDrawing(field_grid, area, usual_km2 if min_area_km2 is None else min_area_km2)


def _check_scales(options: ZoningSettings, cells: ValuePoints, area: Area, key: str) -> None:
    whole_km2, highest = area.projected.area / 1e6, cells.value.max()
    if (options.min_area_km2 or 0) > whole_km2 / 10:
        raise InputError(
            f"{key}.min_area_km2: {options.min_area_km2:g} is over a tenth of the area, which has "
            f"{whole_km2:,.0f} km². Make it smaller, or leave it out."
        )
    if options.step and highest > _MOST_STEPS * options.step:
        raise InputError(
            f"{key}.step: {options.step:g} is too fine for values of up to {highest:.3g}. "
            "Make it larger, or leave it out."
        )


def _reduce(cells: ValuePoints, laws: Sequence[Law], field_grid: FieldGrid) -> Floats:
    """Return the zone value that each cell of the grid needs: its value, brought down to the base height."""
    inside = field_grid.inside
    part = np.full(inside.shape, -1.0)
    part[inside] = first_holding([law.within for law in laws] or [None], cells.longitude, cells.latitude)
    needed = np.zeros(len(cells))
    for number, law in enumerate(laws or [Law()]):
        # A cell on the border of a sub-area must do for the laws on both sides.
        reached = dilate(1.0 * (part == number), 1.5)[inside] > 0
        gain, offset = law.terms(cells.altitude_m)
        by_law = np.maximum((cells.value - offset) / gain, law.floor(cells.value, cells.altitude_m))
        needed = np.where(reached, np.maximum(needed, by_law), needed)
    part[inside] = needed
    return np.asarray(fill_from_nearest(part, inside))


def _raise_to_stations(
    needed: Floats, sites: ValuePoints, laws: Sequence[Law], field_grid: FieldGrid, area: Area
) -> None:
    """Raise the cells around each station in the area to what that station needs."""
    distance_km = area.distance_km(sites.longitude, sites.latitude)
    sites, distance_km = sites[distance_km <= TOLERANCE_KM], distance_km[distance_km <= TOLERANCE_KM]
    gain, offset = terms_at(laws, sites.longitude, sites.latitude, sites.altitude_m)
    x, y = field_grid.grid.axes()
    # A station off the coast takes the zone of the nearest land.
    reach_m = 1000 * distance_km + field_grid.grid.resolution_m
    for (east, north), reach, value in zip(sites.xy, reach_m, (sites.value - offset) / gain, strict=True):
        around = np.ix_(np.abs(y - north) <= reach, np.abs(x - east) <= reach)
        needed[around] = np.fmax(needed[around], value)


def _demand(
    needed: Floats, cells: ValuePoints, laws: Sequence[Law], count: int, step: float | None
) -> Demand:
    gain, offset = terms_at(laws, cells.longitude, cells.latitude, cells.altitude_m)
    columns = (needed, np.ones(len(needed)), gain, cells.value - offset)
    demand = Demand.of(round_values(needed.max(), step), *columns)
    if step is None and len(demand.candidates) < count:
        finer = Demand.of(round_values(needed.max(), finer=2), *columns)
        return finer if len(finer.candidates) > len(demand.candidates) else demand
    return demand


def _counts(demand: Demand, lowest_top: float, count: int, hazard: Hazard) -> Table:
    columns = [
        Column("zones"),
        Column("values", hazard.unit),
        Column("mean_excess", hazard.unit, hazard.decimals + 1),
        Column("site_study", decimals=1),
    ]
    choices = {number: demand.choose(number, lowest_top) for number in sorted({*range(2, 9), count})}
    rows = [
        [number, Message("zones.values", values=choice.values), choice.mean_excess, 100 * choice.study_share]
        for number, choice in choices.items()
    ]
    return Table("zones.counts", columns, rows)


def _noise_warning(prescription: Prescription, flat: bool, covering: float, hazard: Hazard) -> Message:
    if not flat and len(prescription.zones) == 1:
        return NOISE
    value = Message(
        "zones.value_at_base" if prescription.laws else "zones.value", value=covering, unit=hazard.unit
    )
    code = "zones.noise_one_zone" if flat else "zones.noise_borders"
    return Message(code, noise=NOISE, value=value, hazard=hazard.name)


def _warnings(prescription: Prescription, settings: ZoneSettings, hazard: Hazard) -> Iterator[Message]:
    drawn = {zone.name for zone in prescription.zones if zone.zone_value is not None}
    if isinstance(settings.zones, int):
        if len(drawn) < settings.zones:
            yield Message("zones.fewer", hazard=hazard.name, asked=settings.zones, drawn=len(drawn))
        return
    if unused := [value for value, name in zip(settings.zones, NUMERALS, strict=False) if name not in drawn]:
        yield Message("zones.unused", hazard=hazard.name, values=unused, unit=hazard.unit)
    top = prescription.zones[-1]
    share = top.area_km2 / prescription.area_km2
    if top.zone_value is None and share > MOST_STUDY_SHARE:
        yield Message("zones.large_site_study", share=share, hazard=hazard.name)
