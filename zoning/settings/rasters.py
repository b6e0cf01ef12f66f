"""How the project file names a raster."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Discriminator, Tag

from zoning.settings.base import ProjectPath, Settings


class RasterSettings(Settings):
    """A raster that takes more than its path to name: one variable of a NetCDF file."""

    path: ProjectPath
    """The NetCDF file."""
    variable: str | None = None
    """The variable to read. It is needed if the file has several."""
    time: Literal["mean", "max"] | None = None
    """Takes each cell's `"mean"` or `"max"` over time. It is needed if the variable has several times."""

    @classmethod
    def of(cls, raster: "Path | RasterSettings") -> "RasterSettings":
        """Take a bare path too."""
        return cls.model_construct(path=raster) if isinstance(raster, Path) else raster


def _form(value: Any) -> str:
    """Pick the one member of a union that a value is meant as, so that its error is the one reported."""
    if isinstance(value, dict | RasterSettings):
        return "a table"
    return "a path" if isinstance(value, str | Path) else "a number"


_Path: TypeAlias = Annotated[ProjectPath, Tag("a path")]
_Table: TypeAlias = Annotated[RasterSettings, Tag("a table")]
Raster: TypeAlias = Annotated[
    _Path | _Table, Discriminator(lambda value: "a table" if _form(value) == "a table" else "a path")
]
NumberOrRaster: TypeAlias = Annotated[
    Annotated[float, Tag("a number")] | _Path | _Table, Discriminator(_form)
]
