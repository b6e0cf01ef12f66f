"""The keys of a hazard's climate factor."""

from typing import Any, Self

from pydantic import field_validator, model_validator

from zoning.core.language import tr
from zoning.settings.base import Settings
from zoning.settings.rasters import NumberOrRaster

PLAUSIBLE = (0.5, 2.0)
"""A factor outside this range is taken for a percentage, a difference or a no-data code."""


class ClimateSettings(Settings):
    """The allowance for a changing climate."""

    climate_factor: NumberOrRaster | None = None
    """Multiplies the zone value, and not the estimate: a number from 1 to 2, the path of a raster of such
    numbers, or a table that names a NetCDF variable. For wind it multiplies the speed."""
    allow_climate_reduction: bool = False
    """Accepts a `climate_factor` below 1, down to 0.5. The loads are then lower than the map's."""

    @field_validator("climate_factor", mode="before")
    @classmethod
    def _not_a_switch(cls, factor: Any) -> Any:
        if isinstance(factor, bool):
            raise ValueError(tr("give a number such as 1.1, or the path of a raster."))
        return factor

    @model_validator(mode="after")
    def _factor_in_range(self) -> Self:
        factor, (low, high) = self.climate_factor, PLAUSIBLE
        if factor is None and self.allow_climate_reduction:
            raise ValueError(tr("allow_climate_reduction has no effect without a climate_factor. Remove it."))
        if isinstance(factor, float) and not low <= factor <= high:
            raise ValueError(
                tr(
                    "climate_factor = {factor} is outside {low:g} to {high:g}. Give the ratio of the "
                    "future value to today's, such as 1.1 for a rise of 10%.",
                    factor=format(factor, "g"),
                    low=low,
                    high=high,
                )
            )
        if isinstance(factor, float) and factor < 1 and not self.allow_climate_reduction:
            raise ValueError(
                tr(
                    "climate_factor = {factor} would lower the loads, though a structure must also "
                    "stand in today's climate. Give 1 or more, or set allow_climate_reduction = true.",
                    factor=format(factor, "g"),
                )
            )
        return self
