"""Writes project-file.md from the settings' models: python -m docs.generate_reference"""

import ast
import inspect
import json
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from zoning.settings.project import Project, SnowSettings, WindSettings

PAGE = Path(__file__).with_name("project-file.md")
HEAD = """# The project file

<!-- Generated from the settings' models by `python -m docs.generate_reference`. -->

A project is one TOML file, with `[snow]`, `[wind]` or both. Paths are relative to it. An unknown key
is an error. `zoning init` writes one to start from, and an atlas's manifest lists the settings in force.
"""
FIRST = ("stations", "observations", "station_values", "value", "unit", "quantity", "return_period", "zones")
LISTS = (("exclude",), ("decisions",))
WRITTEN_LIKE_OTHERS = ("keep", "rasters")


def inner_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(inner_model, get_args(annotation))), None)


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, (), {}) or inner_model(field.annotation):
        return ""
    return f"`{json.dumps(field.default, default=str)}`"


@cache
def docstrings(model: type[BaseModel]) -> dict[str, str]:
    """Return the text under each key. Pydantic could read it, but would do so at the start of every run."""
    found = {}
    for base in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        for key, text in pairwise(ast.parse(inspect.getsource(base)).body[0].body):
            if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr):
                found[key.target.id] = text.value.value
    return found


def rows(model: type[BaseModel], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield each key's table and its line."""
    order = sorted(model.model_fields, key=lambda name: FIRST.index(name) if name in FIRST else len(FIRST))
    for name in order:
        field = model.model_fields[name]
        inner = inner_model(field.annotation)
        if description := docstrings(model).get(name):
            meaning = " ".join(description.split()).replace("|", r"\|")
            yield path, f"| `{field.alias or name}` | {default(field)} | {meaning} |"
        elif not inner:
            raise ValueError(f"{model.__name__}.{name} has no docstring")
        if inner and inner not in (SnowSettings, WindSettings) and name not in WRITTEN_LIKE_OTHERS:
            yield from rows(inner, (*path, name))


def page() -> str:
    tables: dict[str, list[str]] = {}
    for path, line in rows(Project):
        tables.setdefault(f"`[{'.'.join(path)}]`" if path else "Top level", []).append(line)
    snow, wind = list(rows(SnowSettings)), list(rows(WindSettings))
    paths = sorted(dict.fromkeys(path for path, _ in snow + wind), key=bool)
    for path in paths:
        for hazards in (("snow", "wind"), ("snow",), ("wind",)):
            names = [".".join((hazard, *path)) for hazard in hazards]
            title = " and ".join(f"`[[{name}]]`" if path[-1:] in LISTS else f"`[{name}]`" for name in names)
            for row in dict.fromkeys(snow + wind):
                if row[0] == path and (row in snow, row in wind) == ("snow" in hazards, "wind" in hazards):
                    tables.setdefault(title, []).append(row[1])
    head = "| Key | Default | Meaning |\n|---|---|---|"
    return "\n".join(
        [HEAD, *("\n".join([f"## {title}", "", head, *lines, ""]) for title, lines in tables.items())]
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
