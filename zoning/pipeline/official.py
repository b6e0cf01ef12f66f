"""A project's official maps, with the tables of districts that go with them."""

from dataclasses import replace
from pathlib import Path

from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.messages import Message
from zoning.observations.tables.ids import loose, some
from zoning.observations.tables.reader import read_table
from zoning.settings.official import OfficialSettings
from zoning.zones.official import OfficialMap, read_official


def load_official(settings: OfficialSettings, hazard: Hazard) -> OfficialMap:
    """Read a hazard's official map. A district that is listed in two zones lies in both."""
    if settings.table is None or settings.unit_id is None:
        return read_official(settings, hazard)
    listed, warnings = _listed_zones(settings.table, settings.unit_id, settings.zone)

    def zones_of(districts: list[str]) -> list[list[str]]:
        if missing := [district for district in districts if loose(district) not in listed]:
            raise InputError(
                f"{settings.table} gives no zone to districts of {settings.map.name}: "
                f"{some(dict.fromkeys(missing))}. Add a row for each, or remove them from the map."
            )
        if undrawn := sorted(listed.keys() - set(map(loose, districts))):
            warnings.append(
                Message("official.undrawn_districts", count=len(undrawn), districts=some(undrawn))
            )
        return [listed[loose(district)] for district in districts]

    official = read_official(settings, hazard, zones_of)
    return replace(official, warnings=(*warnings, *official.warnings))


def _listed_zones(path: Path, unit_id: str, zone: str) -> tuple[dict[str, list[str]], list[Message]]:
    table = read_table(path, expected=(unit_id, zone), every_row=True)
    listed: dict[str, list[str]] = {}
    for column in (unit_id, zone):
        table.refuse(column, (table.text(column) == "").to_numpy(), "is empty", "Fill it in.")
    for district, name in zip(table.text(unit_id), table.text(zone), strict=True):
        listed.setdefault(loose(district), []).append(name)
    return listed, list(table.warnings)
