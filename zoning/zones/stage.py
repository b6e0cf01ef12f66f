"""The zones stage: laws and values or formulas, then polygons, then the audit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd
import shapely
from shapely import Geometry

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.hazards import NOISE, Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Table
from zoning.fields.field_grid import FieldGrid
from zoning.fields.survey import Survey
from zoning.geography.area import Area
from zoning.rules.prescription import Prescription
from zoning.rules.zones import SITE_STUDY, Audit
from zoning.settings.zones import ZoneSettings, ZoningSettings
from zoning.zones.audit import audit_warnings, audited
from zoning.zones.coverage import areas_km2
from zoning.zones.decisions import Estimator, audit_decisions, decide
from zoning.zones.districts import District, price_of_following, zone_districts
from zoning.zones.drawing import MOST_STUDY_SHARE, ZoneDrawing
from zoning.zones.firmness import Firmness, zone_firmness
from zoning.zones.schemes import NUMERALS, Scheme, choose_scheme
from zoning.zones.tiles import Tiles, with_fringes
from zoning.zones.units import read_units
from zoning.zones.value_points import Terrain, ValuePoints, cell_points, station_points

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
    scheme: Scheme
    """The values, laws or formulas as they were chosen, before any decision."""
    firmness: Firmness | None = None
    district_shapes: tuple[Geometry, ...] = ()
    """In the order of `districts`."""


def draw_zones(
    field_grid: FieldGrid,
    stations: pd.DataFrame,
    area: Area,
    settings: ZoneSettings,
    hazard: Hazard,
    noise: bool = False,
    estimator: Estimator | None = None,
    survey: Survey | None = None,
) -> Zoning:
    """Zone an area. `stations` has station, name, latitude, longitude, elevation_m and estimate.

    A field of `noise` gets one zone that covers it all, unless the project sets its zones. Without a
    `survey`, values and laws are chosen on the grid, and cover the ground at its altitude alone.
    """
    settings = settings.model_copy(update={"zones": zones_in_force(settings, noise)})
    flat = noise and settings.zones == 1
    options, key = settings.zoning, f"{hazard.name}.zoning"
    sites = station_points(stations, field_grid, area)
    terrain = Terrain.of(
        area, options.basis, field_grid, survey, sites if options.cover_stations else sites[:0]
    )
    cells = terrain.cells if options.basis == "estimate" else cell_points(field_grid, area)
    _check_scales(options, terrain.cells, area, key)
    units = read_units(options, area, key)
    tiles = Tiles.of(terrain, units) if units and options.follow_units else None
    if units and tiles:
        units = replace(units, shapes=tiles.shapes[: len(units.names)])
    borders = tiles or _drawing(terrain, options.min_area_km2, None if flat else hazard.load_exponent)
    scheme = choose_scheme(borders, sites, settings, hazard)
    proposed = scheme.prescription(borders, settings.return_period, hazard.unit)
    following, cautions = price_of_following(proposed, tiles, units, hazard) if units and tiles else ({}, [])

    decidable = units
    if units and not tiles and any(entry.unit for entry in options.decisions):
        decidable = with_fringes(units, area)
    drawn, unread = decide(proposed, scheme.offered(hazard.unit), options.decisions, decidable, key)
    drawn, audit, tables = audited(drawn, cells, sites, stations, options.local_radius_km, hazard)
    audit, decided, lowered = audit_decisions(proposed, drawn, audit, cells, field_grid, estimator, hazard)
    tables = {**decided, **tables, **following, **scheme.tables}
    warnings = [_noise_warning(drawn, flat, scheme.covering, hazard)] if noise else []
    warnings += _warnings(proposed if isinstance(settings.zones, int) else drawn, settings, hazard)
    warnings += [*(cautions if tiles else audit_warnings(audit, drawn, cells)), *unread, *lowered]
    districts = zone_districts(drawn, units) if units else []
    warnings += units.warnings if units else ()
    firmness, shapes = zone_firmness(drawn, terrain, units, tiles), tuple(units.shapes) if units else ()
    return Zoning(drawn, audit, tuple(warnings), tables, districts, scheme, firmness, shapes)


def zones_in_force(settings: ZoneSettings, noise: bool) -> int | tuple[float, ...] | dict[str, float | str]:
    """Return the project's zones, or one if it leaves them open and the field is noise."""
    return 1 if noise and "zones" not in settings.model_fields_set else settings.zones


def raised_ground(
    prescription: Prescription, field_grid: FieldGrid, field: Floats, min_area_km2: float | None
) -> dict[float, Geometry]:
    """Return, in the plane, where another field would need more than each zone value of a zoning.

    Zones with formulas have no such values.
    """
    if prescription.formulas:
        return {}
    area, other = prescription.area, replace(field_grid, estimate=field)
    terrain = Terrain.of(area, "estimate", other, None, cell_points(other, area)[:0])
    values = [zone.zone_value for zone in prescription.zones if zone.zone_value is not None]
    return _drawing(terrain, min_area_km2).above(prescription.laws, values)


def _drawing(terrain: Terrain, min_area_km2: float | None, load_exponent: int | None = None) -> ZoneDrawing:
    usual_km2 = SMALLEST_PATCH * terrain.area.projected.area / 1e6
    return ZoneDrawing(terrain, usual_km2 if min_area_km2 is None else min_area_km2, load_exponent)


def _check_scales(options: ZoningSettings, cells: ValuePoints, area: Area, key: str) -> None:
    whole_km2, highest = area.projected.area / 1e6, cells.value.max()
    if (options.min_area_km2 or 0) > whole_km2 / 10:
        raise InputError(
            tr(
                "{key}.min_area_km2: {min_area_km2:g} is over a tenth of the area, which has "
                "{whole_km2:,.0f} km². Make it smaller, or leave it out.",
                key=key,
                min_area_km2=options.min_area_km2,
                whole_km2=whole_km2,
            )
        )
    if options.step and highest > _MOST_STEPS * options.step:
        raise InputError(
            tr(
                "{key}.step: {step:g} is too fine for values of up to {highest:.3g}. Make it larger, or "
                "leave it out.",
                key=key,
                step=options.step,
                highest=highest,
            )
        )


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
    if prescription.formulas and settings.zoning.units and not settings.zoning.follow_units:
        yield Message("zones.units_not_followed", hazard=hazard.name)
    if isinstance(settings.zones, int):
        if len(drawn) < settings.zones:
            yield Message("zones.fewer", hazard=hazard.name, asked=settings.zones, drawn=len(drawn))
        return
    if isinstance(settings.zones, dict):
        if idle := [name for name in settings.zones if name not in drawn]:
            yield Message("zones.unused_formulas", hazard=hazard.name, zones=idle)
    elif unused := [
        value for value, name in zip(settings.zones, NUMERALS, strict=False) if name not in drawn
    ]:
        yield Message("zones.unused", hazard=hazard.name, values=unused, unit=hazard.unit)
    top = prescription.zones[-1]
    decided = shapely.union_all([each.geometry for each in prescription.decisions if each.zone == SITE_STUDY])
    decided_km2 = 0 if decided.is_empty else float(areas_km2(decided, prescription.area))
    share = (top.area_km2 - decided_km2) / prescription.area_km2
    if top.zone_value is None and share > MOST_STUDY_SHARE:
        yield Message("zones.large_site_study", share=share, hazard=hazard.name)
