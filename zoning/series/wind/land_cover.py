"""The roughness upwind of each mast, from a raster of land-cover classes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from rasterio import warp

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.terrain import BLENDING_HEIGHT_M
from zoning.geography.raster_file import open_raster
from zoning.series.wind.gustiness import SECTORS, sector_at

WORLDCOVER = {
    10: 1.5, 20: 0.3, 30: 0.03, 40: 0.1, 50: 0.5, 60: 0.005, 70: 0.003, 80: 0.0002, 90: 0.1, 95: 0.7,
    100: 0.01,
}  # fmt: skip
"""DTU's roughness lengths for the classes of ESA WorldCover, in metres."""
REACH_M = 2000
FADE_M = 600
"""The ground's weight falls by a factor of e over this distance from the mast."""
CELL_M = 20
LEAST_COVERED = 0.75


def land_cover_roses(
    path: Path, classes: Mapping[int, float] | None, stations: pd.DataFrame
) -> dict[str, Floats]:
    """Return each station's roughness length by sector, NaN where the raster does not cover the sector.

    What is averaged is the drag at the blending height, so a few trees count for more than their area.
    """
    classes = classes or WORLDCOVER
    centres = np.arange(-REACH_M + CELL_M / 2, REACH_M, CELL_M)
    east, north = np.meshgrid(centres, -centres)
    distance = np.hypot(east, north)
    near = distance <= REACH_M
    sector = sector_at(np.degrees(np.arctan2(east, north))[near])
    # A ring's cells grow in number with its radius, and the division gives each ring its weight once.
    weight = (np.exp(-distance / FADE_M) / distance)[near]
    transform = rasterio.Affine(CELL_M, 0, -REACH_M, 0, -CELL_M, REACH_M)
    roses = {}
    with open_raster(path, "wind.land_cover") as raster:
        for station, latitude, longitude in stations[["station", "latitude", "longitude"]].to_numpy():
            cells = np.full(east.shape, np.nan)
            plane = f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"
            target = {"dst_transform": transform, "dst_crs": plane, "dst_nodata": np.nan}
            warp.reproject(rasterio.band(raster, 1), cells, **target, resampling=warp.Resampling.nearest)
            codes, index = np.unique(np.nan_to_num(cells[near], nan=-np.inf), return_inverse=True)
            if unknown := [code for code in codes if code not in classes and code not in (0, -np.inf)]:
                raise InputError(
                    tr(
                        "{path}: near station {station} are classes without a roughness length: "
                        "{classes}. List every class of this raster in wind.land_cover_roughness, as in "
                        "{{ 1 = 0.5, 2 = 0.03 }}.",
                        path=path,
                        station=station,
                        classes=", ".join(f"{code:g}" for code in unknown[:8]),
                    )
                )
            lengths = np.array([classes.get(code, np.nan) for code in codes])
            drag = np.log(BLENDING_HEIGHT_M / lengths)[index] ** -2.0
            covered = np.bincount(sector, weight * np.isfinite(drag), SECTORS)
            known = covered >= LEAST_COVERED * np.bincount(sector, weight)
            mean = np.bincount(sector, weight * np.nan_to_num(drag))[known] / covered[known]
            roses[station] = np.full(SECTORS, np.nan)
            roses[station][known] = BLENDING_HEIGHT_M * np.exp(-(mean**-0.5))
    if roses and np.isnan(list(roses.values())).all():
        raise InputError(
            tr(
                "{path} has no data around any station. Give a raster that reaches {reach_km:g} km "
                "beyond the stations, or remove wind.land_cover.",
                path=path,
                reach_km=REACH_M / 1000,
            )
        )
    return roses
