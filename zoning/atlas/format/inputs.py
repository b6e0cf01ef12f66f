"""The record of which files went into an atlas."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from zoning.atlas.format.folder import fingerprint
from zoning.core.frames import Frame, Source
from zoning.core.jsonable import Json
from zoning.observations.tidy import InputFile
from zoning.settings.base import relative_name
from zoning.settings.project import Project

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def describe_inputs(project: Project, read: dict[str, tuple[InputFile, ...]]) -> list[Json]:
    """List every input with its SHA-256: the tables that were read, and any other file in the settings."""
    entries: list[tuple[Source, Json]] = [(project.path, {"role": "project"})] if project.from_file else []
    for hazard, files in read.items():
        for file in files:
            facts = {"read_as": file.read_as, "rows": file.rows, "notes": file.notes}
            entries.append((file.path, {"role": f"{hazard}.{file.role}", **facts}))
    listed = {path for path, _ in entries}
    entries += [(path, {"role": key}) for key, path in _paths(project, "") if path not in listed]
    for path, facts in list(entries):
        if isinstance(path, Path) and path.suffix.lower() == ".shp":
            entries += [(path.with_suffix(suffix), {"role": facts["role"]}) for suffix in _SHAPEFILE_PARTS]
    return [
        {
            "path": relative_name(path, project.path.parent),
            **facts,
            **(path.fingerprint if isinstance(path, Frame) else fingerprint(path)),
        }
        for path, facts in entries
        if isinstance(path, Frame) or path.is_file()
    ]


def _paths(value: Any, key: str) -> Iterator[tuple[str, Source]]:
    if isinstance(value, Path | Frame):
        yield key, value
    elif isinstance(value, BaseModel | dict):
        for name, item in dict(value).items():
            yield from _paths(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _paths(item, key)
