"""The `[snow.field]` and `[wind.field]` tables."""

from typing import Literal, Self

from pydantic import model_validator

from zoning.core.language import tr
from zoning.settings.base import Settings
from zoning.settings.rasters import Raster

WITH_COVARIATES = ("kriging", "pykrige_universal")


class FieldSettings(Settings):
    """How station values become a continuous field."""

    method: Literal[
        "kriging", "pykrige_ordinary", "pykrige_universal", "spline", "triangulation", "inverse_distance"
    ] = "kriging"
    """The interpolator. Only `"kriging"` and `"pykrige_universal"` follow altitude and other covariates. The
    report ranks them all on your stations."""
    transform: Literal["auto", "log", "cube_root", "none"] = "auto"
    """The scale on which values are interpolated. By default the data choose `"log"` or `"cube_root"`."""
    rasters: dict[str, Raster] = {}  # noqa: RUF012  (pydantic copies it)
    """Further covariates by name, such as `{ winter_rain = "rain.tif" }`: rasters in any CRS. A NetCDF
    variable is named by a table with `path`, `variable` and `time`, as for `climate_factor`."""
    covariates: tuple[str, ...] | None = None
    """Exactly the covariates to use, of `"elevation"`, `"sea"` (the distance to it), `"slope_east"` and
    `"slope_north"` (the tilt of the land over some tens of km) and `rasters`. By default the data choose."""

    @model_validator(mode="after")
    def _covariates_can_be_used(self) -> Self:
        if (self.rasters or self.covariates) and self.method not in WITH_COVARIATES:
            raise ValueError(
                tr(
                    'the method "{method}" takes no covariates. Remove covariates and rasters, or use '
                    '"kriging".',
                    method=self.method,
                )
            )
        return self
