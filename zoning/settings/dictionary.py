"""A project that is given as a dictionary, whose tables and layers may be data frames."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.core.frames import Frame, is_frame, wrong_type
from zoning.core.language import ENGLISH, adopt_language, tr
from zoning.settings.base import explain_invalid
from zoning.settings.project import Project


def project_of(table: Mapping[str, object], folder: Path = Path()) -> Project:
    """Validate a dictionary as if it were a project file in `folder`."""
    adopt_language(str(table.get("language", ENGLISH)))
    try:
        project = Project.model_validate(as_in_file(table), context={"folder": folder})
    except ValidationError as error:
        raise InputError(explain_invalid(error.errors()[0])) from None
    project._path, project._from_file = folder / "project.toml", False
    if project.download or project.orders():
        raise InputError(
            tr(
                "A download table needs a project file, for `zoning fetch`. Run that file, or name the "
                "downloaded files in place of the table."
            )
        )
    return project


def as_in_file(value: Any, key: str = "") -> Any:
    """Return a copy in the types of TOML, with each data frame named by its key. None leaves a key out.

    >>> as_in_file({"zones": np.array([1.0, 1.5]), "years": (np.int64(1961), 2020), "unit": None})
    {'zones': [1.0, 1.5], 'years': [1961, 2020]}
    """
    if is_frame(value):
        return Frame(value, key)
    if isinstance(value, Mapping):
        given = {name: item for name, item in value.items() if item is not None}
        return {name: as_in_file(item, f"{key}.{name}".lstrip(".")) for name, item in given.items()}
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.floating):
        return float(str(value))  # the 1.2 that was typed, and not its nearest 32-bit number
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
        return [as_in_file(item, f"{key}[{number}]") for number, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float | datetime.date | Frame):
        return value
    remedy = tr(
        "Give what the project file would hold. A table may also be a pandas DataFrame, and a layer a "
        "GeoDataFrame. A raster must be a file."
    )
    raise wrong_type(value, key, remedy)
