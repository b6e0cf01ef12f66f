from dataclasses import replace

import numpy as np
import pytest

from zoning.core.hazards import SNOW
from zoning.zones.audit import audit_warnings, audited
from zoning.zones.value_points import cell_points, station_points


@pytest.fixture
def towns(country):
    """One town below its zone, one above it, and one far above that lies abroad."""
    return country.stations([-60, 60, 300], [0, 0, 0], [1.3, 1.893, 5.0])


def test_a_station_above_its_zone_gets_a_local_value(country, towns):
    drawn = country.zone(1.3, [1.4, 2.0], stations=towns)
    assert drawn.audit.stations_above_zone == ["S1"]
    assert drawn.audit.stations_checked == 2
    assert drawn.tables["local_values"].listing().rows == [["S1", "S1", None, "I", 1.4, 1.9]]
    zoning = country.stored(drawn)
    x, y = [60, 64.9, 65.1, 60, 60, -60], [0, 0, 0, -4.9, 5.1, 0]
    assert country.prescribed(zoning, x, y).tolist() == [1.9, 1.9, 1.4, 1.9, 1.4, 1.4]


def test_a_local_value_follows_the_altitude_law(country):
    peak = country.stations([0], [0], [7.0], 1000)
    law = {"base_m": 500, "slope": 0.01}
    zoning = country.zone(1.3, [1.4], elevation_m=300, stations=peak, altitude=law, local_radius_km=10)
    assert country.prescribed(zoning, [0, 8, 12], [0, 0, 0], [1000, 300, 1000]) == pytest.approx([7, 2, 6.4])


@pytest.mark.parametrize("zones", [3, [1.4, 2.0]])
def test_zones_can_be_raised_until_no_station_exceeds_its_own(country, towns, zones):
    zoning = country.zone(1.3, zones, stations=towns, cover_stations=True)
    assert not zoning.prescription.local_values
    assert 1.893 <= country.prescribed(zoning, 60, 0) <= 2
    assert country.prescribed(zoning, -60, 0) <= 1.4


def test_zones_can_follow_the_upper_bound(country):
    zoning = country.zone(1.2, [1.2, 1.4, 1.6], basis="upper")
    assert [zone.zone_value for zone in zoning.prescription.zones] == [1.6]
    assert zoning.audit.mean_excess == pytest.approx(0.4)


def test_the_audit_finds_a_zoning_that_is_too_low(country, towns):
    zoning = replace(country.zone(1.3, [1.4]).prescription, local_values=())
    overview = country.overview(np.where(country.x > 0, 1.7, 1.3))
    places = cell_points(overview, country.area), station_points(towns, overview, country.area)
    _, audit, _ = audited(zoning, *places, towns, 5, SNOW)
    assert audit.share_below_estimate == pytest.approx(0.5)
    assert audit.largest_shortfall == pytest.approx(0.3)
    (warning,) = audit_warnings(audit, zoning, places[0])
    assert (warning.code, warning.parameters) == ("zones.below_estimate", {"share": pytest.approx(0.5)})
