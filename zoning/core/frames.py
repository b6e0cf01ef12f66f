"""A data frame that stands where a file could, and the checks on arguments that take either."""

import hashlib
import os
import sys
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from zoning.core.errors import InputError
from zoning.core.jsonable import Json
from zoning.core.language import tr

_LARGEST_ROW = 100_000_000


class Frame:
    """A user's DataFrame or GeoDataFrame. Messages call it by the key that it was given under."""

    def __init__(self, data: Any, key: str) -> None:
        if data.ndim == 1:
            data = data.to_frame(data.name or ("geometry" if data.dtype.name == "geometry" else "value"))
        if data.columns.nlevels > 1:
            raise InputError(
                tr("{key}: its columns have several levels. Give each column one heading.", key=key)
            )
        self.data = data.copy(deep=False)  # pandas copies on write, so the user's later edits stay theirs
        self.name = self.stem = key

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return type(self.data).__name__

    @property
    def is_layer(self) -> bool:
        """Whether it is a GeoDataFrame with its column of shapes."""
        return hasattr(type(self.data), "active_geometry_name") and (
            self.data.active_geometry_name in self.data.columns
        )

    @cached_property
    def numbered(self) -> bool:
        """Whether the index just numbers the rows. If not, messages count them from 0, as `iloc` does."""
        index = self.data.index
        return bool(
            index.name is None
            and index.dtype.kind in "iu"
            and index.is_unique
            and not index.hasnans
            and ((index >= 0) & (index < _LARGEST_ROW)).all()
        )

    def flat(self) -> Any:
        """Return the data indexed by the rows' numbers, with an index that holds data among the columns."""
        index, table = self.data.index, self.data.reset_index(drop=True)
        for level, name in reversed(list(enumerate(index.names))):
            labels = index.get_level_values(level)
            if name is None and labels.dtype.kind not in "iu":
                name = "date" if labels.inferred_type.startswith(("date", "period")) else ""
            if name is not None and name not in table.columns:
                table.insert(0, name, labels.array)
        return table.set_axis(index.astype("int64")) if self.numbered else table

    @cached_property
    def fingerprint(self) -> Json:
        """Its `bytes` in memory, and a `sha256` of its headings, types, cells, row numbers and CRS."""
        from pandas.util import hash_pandas_object

        table = self.flat()
        digest = hashlib.sha256(table.index.to_numpy("<i8").tobytes())
        for heading, cells in table.items():
            kind = str(cells.dtype)
            if kind == "geometry":
                kind, cells = f"{kind} {cells.crs and cells.crs.to_wkt()}", cells.to_wkb(hex=True)
            if cells.dtype.kind == "O" and kind not in ("str", "string", "category"):
                cells = cells.astype(object).map(str)
            digest.update(repr((str(heading), kind)).encode())
            digest.update(hash_pandas_object(cells, index=False).to_numpy("<u8").tobytes())
        return {"bytes": int(table.memory_usage(index=False).sum()), "sha256": digest.hexdigest()}


Source: TypeAlias = Path | Frame
"""Where a table or a layer comes from."""


def is_frame(value: object) -> bool:
    """Say whether a value is a DataFrame or a Series, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def as_path(value: object, argument: str) -> Path:
    """Return an argument that must be a path."""
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(value, argument, tr("Give a path."))
    return Path(value)


def as_source(value: object, argument: str) -> Source:
    """Return an argument that may be a path or a data frame."""
    if is_frame(value):
        return Frame(value, argument)
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(value, argument, tr("Give a path, a pandas DataFrame or a GeoDataFrame."))
    return Path(value)


def as_text(value: object, argument: str) -> str:
    """Return an argument that must be text."""
    if not isinstance(value, str):
        raise wrong_type(value, argument, tr("Give a name in quotes."))
    return value


def wrong_type(value: object, key: str, remedy: str) -> InputError:
    """Return the error for a value of a type that cannot be used."""
    kind = type(value.data if isinstance(value, Frame) else value).__name__
    return InputError(
        tr("{key}: a value of the type {kind} will not do. {remedy}", key=key, kind=kind, remedy=remedy)
    )
