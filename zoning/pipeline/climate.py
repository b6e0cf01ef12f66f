"""The project's climate factor: read and checked first, and applied last.

The zones, their audit and the annex's rules are worked out without it, and so stay true of the records.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from rasterio import features
from scipy import ndimage

from zoning.atlas.result import HazardResult
from zoning.core.arrays import Bools
from zoning.core.errors import InputError
from zoning.core.hazards import Hazard
from zoning.core.language import tr, translatable
from zoning.core.messages import Message
from zoning.fields.covariates.rasters import RasterCovariate
from zoning.geography.area import Area, near_meridian
from zoning.geography.grid import Grid, fill_from_nearest
from zoning.rules.climate import STEP, ClimateFactor
from zoning.rules.locator import TOLERANCE_KM
from zoning.settings.climate import PLAUSIBLE
from zoning.settings.project import HazardSettings

_NO_UNIT = ("", "1", "-", "none", "unitless", "dimensionless", "ratio", "factor", "unknown", "~")


@dataclass(frozen=True)
class Climate:
    """A hazard's factor, if it has one, and the doubts about it."""

    factor: ClimateFactor | None = None
    warnings: tuple[Message, ...] = ()

    def applied_to(self, result: HazardResult) -> HazardResult:
        prescription = replace(result.prescription, climate=self.factor)
        return replace(result, prescription=prescription, warnings=(*result.warnings, *self.warnings))


def load_climate(settings: HazardSettings, hazard: Hazard, area: Area) -> Climate:
    """Return the factor that the project gives, or refuse its raster."""
    given, warnings = settings.climate_factor, list[Message]()
    if given is None:
        return Climate()
    if isinstance(given, float):
        factor = ClimateFactor(np.array(given))
    else:
        raster = RasterCovariate.named(given, f"{hazard.name}.climate_factor", area)
        factor, warnings = _gridded(raster, hazard, settings.allow_climate_reduction)
    if factor.span[0] < 1:
        warnings.append(Message("climate.reduction", low=factor.span[0]))
    if settings.fit.trend_year is not None:
        warnings.append(Message("climate.with_trend_year", year=settings.fit.trend_year))
    return Climate(factor, tuple(warnings))


def _gridded(
    raster: RasterCovariate, hazard: Hazard, may_reduce: bool
) -> tuple[ClimateFactor, list[Message]]:
    area, grid = raster.area, Grid.over(raster.area.projected.bounds, None)

    if (unit := raster.stated_unit).strip().lower() not in _NO_UNIT:
        raise InputError(
            tr(
                '{path} is in "{stated}", but {key} has no unit. '
                "Give the ratio of the future value to today's, "
                "such as 1.1.",
                path=raster.path,
                stated=unit,
                key=raster.key,
            )
        )
    values = np.round(raster.warped(grid) / STEP) / round(1 / STEP)

    def refuse(wrong: Bools, wording: str, **facts: object) -> None:
        if wrong.any():
            cell = np.argmax(np.where(wrong, np.abs(np.nan_to_num(values) - 1) + 1, 0))
            longitude, latitude = area.to_degrees(grid.centres().reshape(-1, 2)[[cell]])[0]
            raise InputError(
                tr(
                    wording,
                    path=raster.path,
                    key=raster.key,
                    factor=values.flat[cell],
                    latitude=latitude,
                    longitude=near_meridian(longitude, 0),
                    **facts,
                )
            )

    shape = shapely.geometry.mapping(area.projected)
    inside = features.geometry_mask([shape], grid.shape, grid.transform, all_touched=True, invert=True)
    known = np.isfinite(values)
    gaps = inside & ~known
    # A raster of the land alone stops short of the coast by up to one of its cells. Any other gap is a hole.
    reach = max(raster.cell_m, 1000 * TOLERANCE_KM) / grid.resolution_m + 1.5
    parts = ndimage.label(~known)[0]
    fringe = np.isin(parts, parts[~known & ~inside]) & (ndimage.distance_transform_edt(~known) <= reach)
    refuse(
        gaps & ~(fringe & (inside & known).any()),
        translatable(
            "{path} has no data around latitude {latitude:.2f}, longitude {longitude:.2f}. Give a raster "
            "that covers the whole area, or remove {key}."
        ),
    )
    used, (low, high) = inside & known, PLAUSIBLE
    refuse(
        used & ((values < low) | (values > high)),
        translatable(
            "{path} has a factor of {factor:.4g}, outside {low:g} to {high:g}, around latitude "
            "{latitude:.2f}, longitude {longitude:.2f}. Give the ratio of the future value to today's, such "
            "as 1.1, with the no-data value declared, or remove {key}."
        ),
        low=low,
        high=high,
    )
    if not may_reduce:
        refuse(
            used & (values < 1),
            translatable(
                "{path} has a factor of {factor:.4f}, which would lower the loads, around latitude "
                "{latitude:.2f}, longitude {longitude:.2f}. Raise it to 1, set "
                "{hazard}.allow_climate_reduction = true, or remove {key}."
            ),
            hazard=hazard.name,
        )
    filled = Message("climate.filled", file=raster.path.name, share=float(gaps.sum() / inside.sum()))
    return ClimateFactor(fill_from_nearest(values, used), grid), [filled] if gaps.any() else []
