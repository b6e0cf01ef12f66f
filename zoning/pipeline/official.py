"""A project's official maps, with the tables of districts that go with them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from zoning.atlas.result import OfficialResult
from zoning.core.errors import InputError
from zoning.core.frames import Source
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.fields.covariates.rasters import Covariate, RasterCovariate, elevation_cell_m
from zoning.fields.gridding import RasterSink, grid_covariates
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.geography.outline import load_area
from zoning.pipeline.climate import load_climate
from zoning.settings.official import OfficialSettings
from zoning.settings.project import HazardSettings, Project
from zoning.zones.official import OfficialMap, read_official


def load_official(settings: OfficialSettings, hazard: Hazard) -> OfficialMap:
    """Read a hazard's official map. A district that is listed in two zones lies in both."""
    if settings.table is None or settings.unit_id is None:
        return read_official(settings, hazard)
    from zoning.observations.tables.ids import loose, some

    listed, warnings = _listed_zones(settings.table, settings.unit_id, settings.zone)

    def zones_of(districts: list[str]) -> list[list[str]]:
        if missing := [district for district in districts if loose(district) not in listed]:
            raise InputError(
                tr(
                    "{table} gives no zone to districts of {name}: {missing}. Add a row for each, or "
                    "remove them from the map.",
                    table=settings.table,
                    name=settings.map.name,
                    missing=some(dict.fromkeys(missing)),
                )
            )
        if undrawn := sorted(listed.keys() - set(map(loose, districts))):
            warnings.append(
                Message("official.undrawn_districts", count=len(undrawn), districts=some(undrawn))
            )
        return [listed[loose(district)] for district in districts]

    official = read_official(settings, hazard, zones_of)
    return replace(official, warnings=(*warnings, *official.warnings))


def _listed_zones(path: Source, unit_id: str, zone: str) -> tuple[dict[str, list[str]], list[Message]]:
    from zoning.observations.tables.ids import loose
    from zoning.observations.tables.reader import read_table

    table = read_table(path, expected=(unit_id, zone), every_row=True)
    listed: dict[str, list[str]] = {}
    for column in (unit_id, zone):
        table.refuse(column, (table.text(column) == "").to_numpy(), tr("names nothing"), tr("Fill it in."))
    for district, name in zip(table.text(unit_id), table.text(zone), strict=True):
        listed.setdefault(loose(district), []).append(name)
    return listed, list(table.warnings)


def load_officials(project: Project) -> dict[str, OfficialMap]:
    """Read every official map of a project, by the hazard's name."""
    return {
        hazard.name: load_official(settings.official, hazard)
        for hazard, settings in project.hazards
        if settings.official
    }


def area_of(project: Project, officials: Mapping[str, OfficialMap]) -> tuple[Area, tuple[Message, ...]]:
    """Return the project's area and warnings about it. With no outline, it is the official maps'."""
    zones = [zone for official in officials.values() for zone in official.zones]
    area, warnings = load_area(project.area, [part for zone in zones for part in zone.geometry.geoms])
    return area, (*warnings, *project.download_warnings())


def map_official(
    official: OfficialMap,
    settings: HazardSettings,
    elevation: Path | None,
    area: Area,
    cells: Grid,
    sink: RasterSink,
) -> OfficialResult:
    """Make the result of a hazard that has no records. The sink gets the altitudes, if there are any."""
    prescription, warnings = official.within(area, settings.return_period)
    climate = load_climate(settings, official.hazard, area)
    prescription = replace(prescription, climate=climate.factor)
    covariates: dict[str, Covariate] = {}
    if elevation:
        covariates["elevation"] = RasterCovariate(elevation, "area.elevation", area, is_elevation=True)
        grid_covariates(covariates, area, cells, sink)
    return OfficialResult(
        official.hazard,
        prescription,
        (*warnings, *climate.warnings),
        tuple(covariates),
        elevation_cell_m(covariates),
    )
