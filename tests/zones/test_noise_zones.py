"""The zones of a field that shows only noise."""

import pytest

from zoning.core.hazards import SNOW
from zoning.settings.project import SnowSettings
from zoning.zones.stage import draw_zones


def zoned(country, noise, **keys):
    overview = country.overview(
        1.21 + 0.35 * (country.x - country.x.min()) / (country.x.max() - country.x.min())
    )
    settings = SnowSettings.model_validate({"station_values": "values.csv", "unit": "kPa", **keys})
    return draw_zones(overview, country.sample(overview, 20), country.area, settings, SNOW, noise)


def test_noise_gets_one_zone_that_covers_the_estimate(country):
    zoning = zoned(country, True)
    assert [zone.zone_value for zone in zoning.prescription.zones] == [1.6]
    assert "One zone of 1.6 kPa is proposed" in zoning.warnings[0]
    assert len(zoned(country, False).prescription.zones) == 4


@pytest.mark.parametrize("zones", [4, [1.3, 1.4, 1.5, 1.6]])
def test_zones_that_are_asked_for_are_kept_and_warned_of(country, zones):
    zoning = zoned(country, True, zones=zones)
    assert len(zoning.prescription.zones) == 4 and "Consider one zone of 1.6 kPa" in zoning.warnings[0]
