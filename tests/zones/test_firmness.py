"""Firmness where every resample scales the whole field, so that the chances are those of a normal law."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import stats

from zoning.core.hazards import SNOW
from zoning.fields.survey import Survey
from zoning.settings.project import SnowSettings
from zoning.zones.stage import draw_zones

ERROR = stats.norm(1, 0.1)


def firmness(country, estimate, zones, **options):
    grid = country.overview(estimate)
    ratios = np.tile(ERROR.ppf((np.arange(400) + 0.5) / 400), (grid.inside.sum(), 1))
    table = {"station_values": "values.csv", "unit": "kPa", "zones": zones, "zoning": options}
    settings, survey = SnowSettings.model_validate(table), Survey(grid, {}, ratios)
    return draw_zones(grid, country.sample(grid, 20), country.area, settings, SNOW, survey=survey).firmness


@pytest.fixture
def halves(tmp_path):
    boxes = [shapely.box(18, 51, 20, 53), shapely.box(20, 51, 22, 53)]
    gpd.GeoDataFrame({"name": ["West", "East"]}, geometry=boxes, crs=4326).to_file(tmp_path / "units.gpkg")
    return tmp_path / "units.gpkg"


def test_a_place_moves_as_often_as_its_value_crosses_the_limits_of_its_zone(country):
    found = firmness(country, 1.4 + country.x / 250, [1.2, 1.6, 2.4])
    for x_km, limits in ((-100, (0, 1.2)), (-30, (1.2, 1.6)), (30, (1.2, 1.6)), (100, (1.6, 2.4))):
        cell = np.argmin(np.hypot(country.x - x_km, country.y))
        below, above = np.divide(limits, 1.4 + country.x.flat[cell] / 250)
        expected = [ERROR.sf(above), ERROR.cdf(below)]
        assert found.cells.reshape(2, -1)[:, cell] == pytest.approx(expected, abs=0.005)


def test_the_figures_by_zone_and_by_unit_are_means_over_their_ground(country, halves):
    found = firmness(country, np.where(country.x < 0, 1.0, 1.3), [1.2, 1.6], units=halves)
    west, east = [ERROR.sf(1.2), 0], [ERROR.sf(1.6 / 1.3), ERROR.cdf(1.2 / 1.3)]
    assert pytest.approx(np.array([west, east]), abs=0.01) == found.units.T
    assert found.tables["firm_units"].cells("unit") == ["East", "West"]
    zones = found.tables["firm_zones"]
    assert zones.cells("stays") == pytest.approx([100 * (1 - sum(west)), 100 * (1 - sum(east))], abs=1.5)
    assert zones.cells("firm") == pytest.approx([100, 0], abs=5)


def test_a_followed_unit_moves_whole_with_its_highest_ground(country, halves):
    found = firmness(country, 1.4 + country.x / 1000, [1.45, 1.7], units=halves, follow_units=True)
    west, east = [ERROR.sf(1.45 / 1.4), 0], [ERROR.sf(1.7 / 1.537), ERROR.cdf(1.45 / 1.537)]
    assert pytest.approx(np.array([west, east]), abs=0.015) == found.units.T
    assert np.ptp(found.cells[:, country.x < -10], axis=1).max() == 0


def test_a_decision_below_the_estimate_is_not_firm(country, halves):
    entry = {"unit": "East", "zone": "I", "reason": "Custom"}
    found = firmness(country, np.where(country.x < 0, 1.0, 1.5), [1.2, 1.6], units=halves, decisions=entry)
    assert found.units[:, 1] == pytest.approx([ERROR.sf(1.2 / 1.5), 0], abs=0.01)
