"""The places that a zoning is drawn for and checked against: cells, surveyed sites and stations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.fields.field_grid import FieldGrid
from zoning.fields.survey import OFFSET, RELIEF_M, Survey
from zoning.geography.area import Area, near_meridian
from zoning.rules.formulas import Formula
from zoning.rules.laws import Law, law_index
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.prescription import Sites


@dataclass(frozen=True)
class ValuePoints:
    """Points with a value each."""

    xy: Floats
    longitude: Floats
    latitude: Floats
    altitude_m: Floats
    """NaN where it is not known."""
    value: Floats

    def __len__(self) -> int:
        return len(self.value)

    @property
    def sites(self) -> Sites:
        """The points as a prescription takes them."""
        return Sites(self.longitude, self.latitude, self.altitude_m)

    def __getitem__(self, which: Any) -> Self:
        if isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        return type(self)(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True)
class Ground(ValuePoints):
    """Points that each stand for the real sites around them, some higher and some lower."""

    span_m: Floats
    """The lowest and the highest of those sites' altitudes, a row for each point."""
    gradients: Floats
    """Below and above the point, as a `Survey` has them."""

    @classmethod
    def of(cls, points: ValuePoints, survey: Survey | None, basis: str) -> Self:
        """Without a survey, the sites are taken to lie at the points' own altitudes."""
        gradients, relief_m = np.zeros((len(points), 2)), 0
        if survey and survey.gradients:
            grid, relief_m = survey.field_grid.grid, RELIEF_M
            gradients = np.column_stack([grid.sample(layer, points.xy) for layer in survey.gradients[basis]])
        altitude_m = points.altitude_m
        lowest_m = np.maximum(altitude_m - relief_m, np.minimum(altitude_m, 0))
        span_m = np.column_stack([lowest_m, altitude_m + relief_m])
        return cls(**vars(points), span_m=span_m, gradients=gradients)

    def value_at(self, altitude_m: Floats) -> Floats:
        """Return the value at each point's place, at an altitude within its span."""
        rise_m = altitude_m - self.altitude_m
        rise_m[np.isnan(rise_m)] = 0
        value = np.where(rise_m < 0, self.gradients[:, 0], self.gradients[:, 1])
        value *= rise_m
        np.expm1(value, out=value)
        value *= self.value + OFFSET
        value += self.value
        return value

    def needed(self, law: Law) -> Floats:
        """Return the zone value with which a law covers each point's sites. With none, it is the point's."""
        if law.form == "none":
            return self.value
        needed = np.full(len(self), -np.inf)
        for altitude_m in (*self.span_m.T, self.altitude_m, np.clip(law.base_m, *self.span_m.T)):
            gain, offset = law.terms(altitude_m)
            np.maximum(needed, (self.value_at(altitude_m) - offset) / gain, out=needed)
        return needed

    def usage(self, rule: Formula, among: Sequence[Formula]) -> Floats:
        """Return the highest ratio of value to formula at each point's sites.

        If none of the map's formulas follows the altitude, it is the ratio at the point itself.
        """
        altitudes_m = self.altitude_m[None]
        if any(formula.uses_altitude for formula in among):
            altitudes_m = np.vstack([altitudes_m, np.linspace(self.span_m[:, 0], self.span_m[:, 1], 9)])
        return np.asarray((self.value_at(altitudes_m) / np.maximum(rule.at(altitudes_m), 1e-9)).max(axis=0))

    def joined(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


Need: TypeAlias = Callable[[Ground], Floats]
"""Gives what each point asks of its zone: a zone value, or a ratio to a formula."""


def needed_by(laws: Sequence[Law], whole: ValuePoints) -> Need:
    """Return the need for a zone value under laws. `whole` is the area, which sets their floors."""

    def need(ground: Ground) -> Floats:
        index, needed = law_index(laws, ground.longitude, ground.latitude), np.zeros(len(ground))
        for number, law in enumerate(laws or [Law()]):
            floor = law.floor(whole.value, whole.altitude_m)
            needed[index == number] = np.maximum(ground[index == number].needed(law), floor)
        return needed

    return need


@dataclass(frozen=True)
class Terrain:
    """All that the zones must cover, with the values of the project's `basis`."""

    area: Area
    basis: str
    field_grid: FieldGrid
    survey: Survey | None
    cells: Ground
    """Those of the project's grid."""
    sites: Ground
    """Those of the survey."""
    stations: Ground
    """Those that no zone may leave to a local value."""

    @classmethod
    def of(
        cls, area: Area, basis: str, field_grid: FieldGrid, survey: Survey | None, stations: ValuePoints
    ) -> Self:
        cells = Ground.of(cell_points(field_grid, area, basis), survey, basis)
        sites = Ground.of(cell_points(survey.field_grid, area, basis), survey, basis) if survey else cells
        near = stations[area.distance_km(stations.longitude, stations.latitude) <= TOLERANCE_KM]
        return cls(area, basis, field_grid, survey, cells, sites, Ground.of(near, None, basis))

    @property
    def surveyed(self) -> FieldGrid:
        """The survey's grid or, without one, the project's."""
        return self.survey.field_grid if self.survey else self.field_grid


def cell_points(field_grid: FieldGrid, area: Area, basis: str = "estimate") -> ValuePoints:
    """Return the centres of the cells that the area touches, row by row, with their estimates."""
    inside = field_grid.inside
    xy = field_grid.grid.centres()[inside]
    altitude_m = (
        np.full(len(xy), np.nan) if field_grid.elevation_m is None else field_grid.elevation_m[inside]
    )
    longitude, latitude = area.to_degrees(xy).T
    return ValuePoints(xy, longitude, latitude, altitude_m, getattr(field_grid, basis)[inside])


def sampled_points(field_grid: FieldGrid, xy: Floats, area: Area, basis: str) -> ValuePoints:
    """Return points between the cells' centres."""
    grid, heights = field_grid.grid, field_grid.elevation_m
    altitude_m = np.full(len(xy), np.nan) if heights is None else grid.sample(heights, xy)
    longitude, latitude = area.to_degrees(xy).T
    return ValuePoints(xy, longitude, latitude, altitude_m, grid.sample(getattr(field_grid, basis), xy))


def station_points(stations: pd.DataFrame, field_grid: FieldGrid, area: Area) -> ValuePoints:
    """Return the stations with their own estimates. One in the area with no altitude takes the ground's."""
    longitude = near_meridian(stations["longitude"], area.centre_longitude)
    latitude, altitude_m, value = (
        stations[name].to_numpy(np.float64) for name in ("latitude", "elevation_m", "estimate")
    )
    xy = area.to_plane(longitude, latitude)
    if field_grid.elevation_m is not None:
        lacking = np.isnan(altitude_m) & (field_grid.grid.sample(field_grid.inside, xy) > 0)
        altitude_m = np.where(lacking, field_grid.grid.sample(field_grid.elevation_m, xy), altitude_m)
    return ValuePoints(xy, longitude, latitude, altitude_m, value)
