"""Made-up countries with a known field."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.features import geometry_mask
from scipy import ndimage

from zoning.atlas.format.stored_rules import dump_prescription, load_prescription
from zoning.core.hazards import SNOW
from zoning.fields.field_grid import FieldGrid
from zoning.geography.area import Area, near_meridian, polygons_of
from zoning.geography.grid import Grid
from zoning.rules.prescription import Sites
from zoning.settings.project import SnowSettings
from zoning.zones.stage import draw_zones


@dataclass
class Country:
    """An area with a grid. `x` and `y` are the cells' centres in km from its middle."""

    area: Area
    grid: Grid

    @classmethod
    def of(cls, outline=None, resolution_m=4000):
        outline = polygons_of(shapely.box(18, 51, 22, 53) if outline is None else outline)
        west, south, east, north = outline.bounds
        middle = float(near_meridian((west + east) / 2, 0))
        area = Area(outline, f"+proj=laea +lat_0={(south + north) / 2} +lon_0={middle} +datum=WGS84")
        return cls(area, Grid.over(area.projected.bounds, resolution_m))

    @classmethod
    def ragged(cls, rng, longitude=20, resolution_m=4000, vertices=400):
        """A jagged mainland with lakes, and islands from 30 km down to 30 m across."""
        angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
        waves = sum(rng.normal() / k * np.sin(k * angle + rng.uniform(0, 7)) for k in range(2, vertices // 3))
        radius = np.exp(0.25 * waves)
        land = shapely.Polygon(np.column_stack([1.6 * radius * np.cos(angle), radius * np.sin(angle)]))
        spots = shapely.buffer(
            shapely.points(rng.uniform(-1, 1, (40, 2)) * [2.4, 1.5]),
            10 ** rng.uniform(-3.7, -0.7, 40),
            quad_segs=3,
        )
        outline = shapely.union_all([land - shapely.union_all(spots[:15]), *spots[15:]])
        return cls.of(shapely.transform(outline, lambda xy: xy + np.array([longitude, 52])), resolution_m)

    @property
    def x(self):
        return self.grid.centres()[..., 0] / 1000

    @property
    def y(self):
        return self.grid.centres()[..., 1] / 1000

    def noise(self, rng, cells):
        """A random field of unit variance, smooth over so many cells."""
        values = ndimage.gaussian_filter(rng.normal(size=self.grid.shape), cells)
        return (values - values.mean()) / values.std()

    def overview(self, estimate, elevation_m=None, shape=None):
        ones = np.ones(self.grid.shape)
        inside = geometry_mask([self.area.projected], ones.shape, self.grid.transform, True, invert=True)
        arrays = {"inside": inside, "flags": np.zeros(ones.shape, np.uint8), "estimate": estimate * ones}
        arrays |= {"lower": 0.8 * estimate * ones, "upper": 1.25 * estimate * ones}
        if elevation_m is not None:
            arrays["elevation_m"] = elevation_m * ones
        if shape is not None:
            arrays["growth"] = np.array([0.4 * ones, shape * ones, 0.02 * ones, 0 * ones])
        return FieldGrid.filled(self.grid, arrays)

    def degrees(self, x_km, y_km):
        return self.area.to_degrees(1000.0 * np.column_stack([np.ravel(x_km), np.ravel(y_km)])).T

    def stations(self, x_km, y_km, estimate, elevation_m=np.nan):
        longitude, latitude = self.degrees(x_km, y_km)
        ids = [f"S{number}" for number in range(len(latitude))]
        table = {"station": ids, "name": ids, "latitude": latitude, "longitude": near_meridian(longitude, 0)}
        table = pd.DataFrame(table | {"elevation_m": elevation_m, "estimate": estimate})
        return table.assign(lower=0.8 * table["estimate"], upper=1.25 * table["estimate"])

    def sample(self, overview, count):
        """Stations that stand at cells' centres and agree with the field."""
        cells = np.random.default_rng(0).choice(np.flatnonzero(overview.inside), count, replace=False)
        heights = np.nan if overview.elevation_m is None else overview.elevation_m.flat[cells]
        return self.stations(self.x.flat[cells], self.y.flat[cells], overview.estimate.flat[cells], heights)

    def zone(self, estimate, zones=4, *, elevation_m=None, shape=None, stations=60, survey=None, **zoning):
        overview = self.overview(estimate, elevation_m, shape)
        stations = self.sample(overview, stations) if isinstance(stations, int) else stations
        table = {"station_values": "values.csv", "unit": "kPa", "zones": zones, "zoning": zoning}
        return draw_zones(
            overview, stations, self.area, SnowSettings.model_validate(table), SNOW, survey=survey
        )

    def stored(self, zoning):
        """The zoning with its prescription written as JSON and read back."""
        files = json.loads(json.dumps(dump_prescription(zoning.prescription), allow_nan=False))
        files["annex.json"] = {"return_period": 50, "recalculation": [], "missing": {}}
        return replace(zoning, prescription=load_prescription(files.get, self.area))

    def prescribed(self, zoning, x_km, y_km, altitude_m=np.nan):
        site = self.degrees(x_km, y_km)
        return zoning.prescription.at(Sites.of(*site, altitude_m)).value


@pytest.fixture
def countries():
    return Country


@pytest.fixture
def country():
    """A rectangle of about 275 by 220 km."""
    return Country.of()
