"""Why two atlases may differ: their settings, their input files and the software's version."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from zoning.atlas.format.contents import Contents

_LABELS = ("name", "language")
"""Settings that change no value."""
_OF_OFFICIAL = ("official", "return_period", "climate_factor")
"""An official map has no use for the keys of records, fits and zoning."""


@dataclass(frozen=True)
class Difference:
    """One thing that is not the same in both atlases. A side that lacks it has None."""

    kind: str
    """`setting`, `input` or `software`."""
    key: str
    """The key of the project file."""
    old: Any
    new: Any
    """For an input, its files that the other atlas lacks, each as `path` and `sha256`."""


def differences(old: Contents, new: Contents, hazards: Collection[str]) -> Iterator[Difference]:
    """List what differs for the area and these hazards. A file counts by its content, not by its name."""
    others = {*old.layers, *new.layers} - set(hazards)
    files = [_files(atlas) for atlas in (old, new)]
    paths = [{record.path for record in atlas.inputs} for atlas in (old, new)]
    settings = [
        {key: value for key, value in atlas.settings.items() if key not in others} for atlas in (old, new)
    ]
    for name in hazards:
        if any(atlas.layers[name].prescription.source for atlas in (old, new)):
            for side in settings:
                side[name] = {key: side[name].get(key) for key in _OF_OFFICIAL}
    for key, was, now in _unequal("", *settings):
        renamed = all(
            isinstance(path, str) and path in known for path, known in zip((was, now), paths, strict=True)
        )
        if key not in _LABELS and not renamed:
            yield Difference("setting", key, was, now)
    for role in dict.fromkeys([*files[0], *files[1]]):
        was, now = (side.get(role, {}) for side in files)
        if was.keys() != now.keys() and role != "project" and role.partition(".")[0] not in others:
            yield Difference("input", role, _only(was, now), _only(now, was))
    if old.software_version != new.software_version:
        yield Difference("software", "zoning", old.software_version, new.software_version)


def _unequal(key: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """Yield the dotted keys at which two tables differ. A key that is not set equals one that is empty.

    >>> list(_unequal("", {"a": {"b": 1, "c": 2}, "d": []}, {"a": {"b": 1.0, "c": 3}, "e": {"f": 0}}))
    [('a.c', 2, 3), ('e.f', None, 0)]
    """
    was, now = (None if value in ([], {}) else _numbered(value) for value in (old, new))
    if all(isinstance(value, dict | None) for value in (was, now)):
        was, now = was or {}, now or {}
        for name in dict.fromkeys([*was, *now]):
            yield from _unequal(f"{key}.{name}".lstrip("."), was.get(name), now.get(name))
    elif was != now:
        yield key, was, now


def _numbered(value: Any) -> Any:
    """Make a list of tables, such as the decisions, a table of them.

    >>> list(_unequal("", {"a": [{"b": 1, "c": 2}]}, {"a": [{"b": 1, "c": 3}, {"b": 4}]}))
    [('a.1.c', 2, 3), ('a.2.b', None, 4)]
    """
    tables = isinstance(value, list) and all(isinstance(item, dict) for item in value)
    return dict(enumerate(value, 1)) if tables else value


def _files(atlas: Contents) -> dict[str, dict[str, str]]:
    """Return the inputs' paths, by role and then by checksum."""
    files: dict[str, dict[str, str]] = {}
    for record in atlas.inputs:
        files.setdefault(record.role, {})[record.sha256] = record.path
    return files


def _only(files: dict[str, str], others: dict[str, str]) -> list[dict[str, str]] | None:
    return [
        {"path": path, "sha256": sha256} for sha256, path in files.items() if sha256 not in others
    ] or None


def shown(difference: Difference, value: Any, most: int = 60) -> str | None:
    """Return one side of a difference as a cell of a table."""
    if value is None:
        return None
    if difference.kind == "input":
        text = ", ".join(f"{file['path']} ({file['sha256'][:8]})" for file in value)
    else:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= most else f"{text[: most - 1]}…"
