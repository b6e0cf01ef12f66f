"""A country's districts from geoBoundaries."""

import json
from datetime import UTC, datetime
from pathlib import Path

import shapely

from zoning.core.errors import ZoningError
from zoning.core.jsonable import Json
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.work import Progress, Workers
from zoning.geography import world
from zoning.geography.area import Area, split_at_antimeridian
from zoning.geography.outline import read_polygons
from zoning.observations.download.cache import Cache, DownloadError, Remote, write_whole
from zoning.observations.download.part import Fetched, Plan
from zoning.observations.tables.files import read_bytes

_LEVELS = ("ADM2", "ADM1")
"""Districts, or regions in a country that has none."""
_LINKS = ("simplifiedGeometryGeoJSON", "gjDownloadURL")
_UNIT_BYTES = 10_000


def plan_districts(cache: Cache, area: Area, country: str, target: Path, progress: Progress | None) -> Plan:
    """Ask where the country's file is, and under which licence."""
    entry = _entry(cache, world.country_facts(country)["iso3"])

    def get() -> Fetched:
        *firsts, last = (link for key in _LINKS if (link := _text(entry, key)))
        with Workers(progress=progress).stage("Downloading districts"):
            for link in firsts:
                try:
                    return take(link)
                except DownloadError:
                    continue  # the full file may be there although the simplified one is not
            return take(last)

    def take(link: str) -> Fetched:
        count = _lay_out(cache, link, area, target)
        unstated = Message("download.credit.not_stated")
        credit = Message(
            "download.credit.districts",
            source=_text(entry, "boundarySource")[:200] or unstated,
            licence=_text(entry, "boundaryLicense")[:200] or unstated,
        )
        return Fetched(
            tr("districts: {units:,} from geoBoundaries in {path}.", units=count, path=target), credit
        )

    units = _text(entry, "admUnitCount")
    return Plan(1, _UNIT_BYTES * (int(units) if units.isdecimal() else 100), get)


def _text(entry: Json, key: str) -> str:
    """The service writes "nan" for what it does not know."""
    text = " ".join(str(entry.get(key) or "").split())
    return "" if text == "nan" else text


def _json(cache: Cache, path: str) -> Json | None:
    """Return an object, or the first of a list. No copy is kept, since links and files change."""
    remote = Remote(path, "answer.json", r"\s*[\[{]", datetime.now(UTC).year)
    try:
        answer = json.loads(read_bytes(copy)) if (copy := cache.get(remote)) else None
    finally:
        cache.forget(remote)
    first = answer[0] if isinstance(answer, list) and answer else answer
    return first if isinstance(first, dict) else None


def _entry(cache: Cache, iso3: str) -> Json:
    paths = [f"api/current/gbOpen/{iso3}/{level}/" for level in _LEVELS]
    for path in paths:
        if (entry := _json(cache, path)) and any(_text(entry, key) for key in _LINKS):
            return entry
    raise cache.lacks(paths[0])


def _lay_out(cache: Cache, link: str, area: Area, target: Path) -> int:
    """Write the units with the columns `id` and `name`, if a run can use them, and return their count."""
    if (layer := _json(cache, link)) is None:
        raise cache.lacks(link)
    trial = target.with_name(f"trial-{target.name}")
    try:
        for number, feature in enumerate(layer["features"], 1):
            facts = feature["properties"] or {}
            unit = _text(facts, "shapeID") or str(number)
            feature["properties"] = {"id": unit, "name": _text(facts, "shapeName") or unit}
            feature.pop("id", None)
        write_whole(trial, json.dumps(layer, separators=(",", ":")).encode())
        shapes = read_polygons(trial, cache.key).geometry.array
        if shapely.intersects(split_at_antimeridian(area.outline), shapes).any():
            trial.replace(target)
            return len(shapes)
    except (KeyError, TypeError, AttributeError, ZoningError):
        pass
    finally:
        trial.unlink(missing_ok=True)
    raise DownloadError(
        tr(
            "{url}: the file holds no districts of this area. Check {key}.",
            url=cache.url(link),
            key=cache.key,
        )
    )
