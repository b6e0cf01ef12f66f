"""The covariates of one hazard's field, and their values at the stations."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError, suggest
from zoning.core.hazards import Hazard
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.fields.covariates.altitudes import mismatch_warnings, no_raster_warnings
from zoning.fields.covariates.rasters import Covariate, RasterCovariate, SeaCovariate
from zoning.fields.covariates.slopes import Relief, SlopeCovariate
from zoning.fields.observed import SLOPES, Places
from zoning.geography.area import Area
from zoning.settings.area import AreaSettings
from zoning.settings.field import FieldSettings


@dataclass(frozen=True)
class Sources:
    """Everything that the project can know of a place."""

    area: Area
    available: dict[str, Covariate]
    offered: tuple[str, ...]
    """Those that the field may use."""

    @classmethod
    def of(cls, area: Area, settings: AreaSettings, field: FieldSettings, hazard: Hazard) -> Self:
        """Gather what the project names, and the built-in coast."""
        key = f"{hazard.name}.field"
        available: dict[str, Covariate] = {}
        if settings.elevation:
            available["elevation"] = RasterCovariate(
                settings.elevation, "area.elevation", area, True, reach_km=settings.reach_km
            )
        wanted = hazard.covariates if field.covariates is None else field.covariates
        if "sea" in wanted and (sea := SeaCovariate.near(area, settings.reach_km)):
            available["sea"] = sea
        for name, raster in field.rasters.items():
            if name in ("elevation", "sea", *SLOPES):
                raise InputError(
                    tr(
                        '{key}.rasters: "{name}" is the name of a built-in covariate. Choose another.',
                        key=key,
                        name=name,
                    )
                )
            available[name] = RasterCovariate.named(raster, f"{key}.rasters.{name}", area, settings.reach_km)
        if isinstance(elevation := available.get("elevation"), RasterCovariate):
            relief = Relief(elevation, settings.reach_km)
            available |= {name: SlopeCovariate(relief, axis) for axis, name in enumerate(SLOPES)}
        for name in field.covariates or ():
            if name not in available:
                remedies = dict.fromkeys(("elevation", *SLOPES), tr("Set area.elevation."))
                remedies["sea"] = tr("No sea is near, so remove it.")
                remedy = remedies.get(name) or suggest(name, [*remedies, *field.rasters])
                raise InputError(
                    tr('{key}.covariates: there is no "{name}". {remedy}', key=key, name=name, remedy=remedy)
                )
        return cls(area, available, tuple(available) if field.covariates is None else field.covariates)

    def elevation_m(self, stations: pd.DataFrame) -> Floats:
        """Return each station's own altitude or, failing that, the raster's."""
        heights = np.array(stations["elevation_m"], dtype=np.float64)
        if "elevation" in self.available and (missing := np.isnan(heights)).any():
            heights[missing] = self.available["elevation"].at(self.xy(stations)[missing])
        return heights

    def places(self, stations: pd.DataFrame) -> Places:
        """Return the stations as the field takes them."""
        xy = self.xy(stations)
        covariates = {
            name: self.elevation_m(stations) if name == "elevation" else self.available[name].at(xy)
            for name in self.offered
        }
        return Places(xy / 1000, covariates)

    def to_store(self, followed: Collection[str]) -> dict[str, Covariate]:
        """Return those that a model follows, and the altitude, which queries report in any case."""
        return {name: source for name, source in self.available.items() if name in ("elevation", *followed)}

    def lacking(self, stations: pd.DataFrame) -> dict[str, Message]:
        """Return the reason for each station at which a covariate has no value. Refuse if all have one."""
        reasons: dict[str, Message] = {}
        for name, values in self.places(stations).covariates.items():
            source, missing = self.available[name], ~np.isfinite(values)
            if isinstance(source, RasterCovariate) and missing.any():
                if missing.all():
                    raise InputError(
                        tr(
                            "{path} has no data at any station. Give a raster that covers the whole "
                            "area, or remove {key}.",
                            path=source.path,
                            key=source.key,
                        )
                    )
                code = "fields.no_altitude" if name == "elevation" else "fields.no_value"
                reasons |= dict.fromkeys(stations["station"][missing], Message(code, key=source.key))
        return reasons

    def warnings(self, stations: pd.DataFrame) -> list[Message]:
        """Say where the stations' altitudes and the elevation raster, or its absence, do not go together."""
        known = stations[stations["elevation_m"].notna()]
        if isinstance(elevation := self.available.get("elevation"), RasterCovariate):
            return mismatch_warnings(known, elevation.around(self.xy(known)), elevation.cell_m)
        return no_raster_warnings(known)

    def xy(self, stations: pd.DataFrame) -> Floats:
        """Return the stations' places on the area's plane, in metres."""
        return self.area.to_plane(stations["longitude"], stations["latitude"])
