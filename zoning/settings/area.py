"""The `[area]` table."""

from typing import Self

from pydantic import Field, model_validator

from zoning.core.language import tr, translatable
from zoning.settings.base import ProjectPath, ProjectSource, Settings

ONE_OUTLINE = translatable('give either country = "BY" or boundary = "border.gpkg", and not both.')


class AreaSettings(Settings):
    """The land to be mapped, and the grid that is laid over it."""

    country: str | None = None
    """An ISO 3166 code of two or three letters, such as `"BY"`. The outline comes from Natural Earth,
    which draws borders by who controls the ground and not by law."""
    boundary: ProjectSource | None = None
    """A vector file of the area, in any format and CRS that GDAL reads. Give this or `country`. With an
    official map both may be left out, and the area is then the outline of its polygons."""
    elevation: ProjectPath | None = None
    """A raster of ground level in any CRS, in metres unless it states another unit. Without one, loads do not
    depend on altitude."""
    resolution_m: float | None = Field(default=None, gt=0)
    """The side of a grid cell. By default a round figure that gives about 100,000 cells."""
    crs: str | None = None
    """A projected CRS in metres for the rasters. By default an equal-area one centred on the area."""
    reach_km: float = Field(default=200, ge=0)
    """Stations up to this far outside the area are used, so that the map does not jump at a frontier."""

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        if self.country is not None and self.boundary is not None:
            raise ValueError(tr(ONE_OUTLINE))
        return self
