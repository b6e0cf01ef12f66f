"""What all tables of the project file share."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    model_validator,
)

from zoning.core.errors import suggest


def _resolve(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def relative_name(path: Path, folder: Path) -> str:
    """Name a file as the project would, so that an atlas does not reveal the machine it was made on."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.name


def _serialise(path: Path, info: SerializationInfo) -> str:
    return relative_name(path, (info.context or {}).get("folder", Path()))


ProjectPath: TypeAlias = Annotated[Path, AfterValidator(_resolve), PlainSerializer(_serialise)]
"""A path written relative to the project file, and held resolved."""


class Settings(BaseModel):
    """A table of the project file: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                raise ValueError(f'unknown key "{key}". {suggest(str(key), known)}')
        return table


def explain_invalid(fault: Mapping[str, Any], key: str | None = None) -> str:
    """Word one of pydantic's errors. `key` names an argument. A key of a file is named by its dotted path.

    >>> explain_invalid({"type": "missing", "loc": ("snow", "stations")})
    'snow.stations is missing. Add it.'
    """
    in_file = key is None
    if in_file:
        key = ".".join(part for part in fault["loc"] if isinstance(part, str) and part.isidentifier())
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a known key."
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
        return f"{key}: {cause}" if key else cause
    if in_file:
        given = f"{key}: {fault['input']!r}"
    else:
        given = f"{key}" if isinstance(fault["input"], dict | list) else f"{key} = {str(fault['input'])[:40]}"
    return f"{given} will not do. {fault['msg'].replace('Input should', 'It should')}."
