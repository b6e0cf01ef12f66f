import subprocess
import sys

import numpy as np
import pytest
import shapely
from scipy import ndimage

from zoning.core.errors import InputError
from zoning.rules.prescription import Sites
from zoning.zones.envelope import dilate


@pytest.mark.parametrize("radius", [0.5, 1, 1.5, 4.3, 30])
def test_dilation_is_scipys_with_a_disc(radius):
    values = np.random.default_rng(0).random((23, 31))
    disc = np.hypot(*np.mgrid[-30:31, -30:31]) <= radius
    assert (dilate(values, radius) == ndimage.maximum_filter(values, footprint=disc, mode="constant")).all()


def test_the_border_of_a_round_hill_is_a_circle_without_stairs(country):
    zoning = country.zone(2 - np.hypot(country.x, country.y) / 200, [1.7, 2.0])
    ring = country.area.project(zoning.prescription.zones[1].geometry.geoms[0])
    radius_km = np.hypot(*shapely.get_coordinates(ring).T) / 1000
    assert radius_km.min() >= 60
    assert radius_km.max() < 60.6
    assert ring.length == pytest.approx(2 * np.pi * 60e3, rel=0.015)
    assert zoning.prescription.zones[1].area_km2 == pytest.approx(np.pi * 60**2, rel=0.02)


def test_a_low_speck_is_filled_and_a_high_one_is_grown(country):
    low, high = (np.hypot(country.x - x, country.y - 2) < 3 for x in (-50, 50))
    estimate = 1.3 - 0.5 * low + 0.5 * high
    zoning = country.zone(estimate, [1.0, 1.4, 1.8], min_area_km2=400)
    assert [zone.name for zone in zoning.prescription.zones] == ["II", "III"]
    assert 400 <= zoning.prescription.zones[1].area_km2 < 2 * 400
    assert country.prescribed(zoning, [-50, 50], [2, 2]).tolist() == [1.4, 1.8]
    raw = country.zone(estimate, [1.0, 1.4, 1.8], min_area_km2=0)
    assert country.prescribed(raw, [-50, 50, 58], [2, 2, 2]).tolist() == [1.0, 1.8, 1.4]


def test_a_site_on_a_border_takes_the_higher_zone(country):
    zoning = country.zone(1.4 + country.x / 500 + 0.05 * np.sin(country.y / 20), [1.4, 1.8])
    border = shapely.get_coordinates(
        zoning.prescription.zones[0].geometry & zoning.prescription.zones[1].geometry
    )
    assert len(border) > 20
    assert (zoning.prescription.locate(*border.T) == 1).all()


def test_a_site_just_off_the_outline_takes_the_nearest_zone(country):
    zoning = country.zone(1.4 + country.x / 500, [1.4, 1.8])
    # A degree of latitude is 111.2 km, so these lie 1.9 and 2.1 km south of the outline.
    longitude, latitude = [19, 21, 21, np.nan, np.inf, 200], [50.983, 50.983, 50.981, 52, 52, -52]
    found = zoning.prescription.locate(longitude, latitude)
    assert found.tolist() == [0, 1, -1, -1, -1, -1]
    np.testing.assert_equal(
        zoning.prescription.at(Sites.of(longitude, latitude)).value, [1.4, 1.8] + [np.nan] * 4
    )
    assert zoning.prescription.locate([], []).size == 0


def test_subregions_cross_zones_with_tails(country):
    zoning = country.zone(1.4 + country.y / 500, [1.4, 1.8], shape=country.x / 1000)
    assert [region.name for region in zoning.prescription.subregions] == [
        "I-W",
        "I-G",
        "I-F",
        "II-W",
        "II-G",
        "II-F",
    ]
    found = zoning.prescription.locate(*country.degrees([-52, -48, 48, 52], [30, 30, -30, -30]))
    assert [zoning.prescription.subregions[number].tail for number in found] == [
        "weibull",
        "gumbel",
        "gumbel",
        "frechet",
    ]


def test_without_curves_a_subregion_is_its_zone(country):
    zoning = country.zone(1.4 + country.y / 500, [1.4, 1.8])
    assert [(region.name, region.zone, region.tail) for region in zoning.prescription.subregions] == [
        ("I", "I", None),
        ("II", "II", None),
    ]


@pytest.mark.parametrize(("value", "expected"), [(np.float32(1.2), 1.2), (1.21, 1.3), (0.0, 0.05)])
def test_a_constant_field_is_one_zone(country, value, expected):
    zoning = country.zone(value, 4, shape=0.0, elevation_m=100, stations=3)
    assert [(region.name, region.zone_value) for region in zoning.prescription.subregions] == [
        ("I-G", expected)
    ]
    assert (zoning.warnings[0].code, zoning.warnings[0].parameters["drawn"]) == ("zones.fewer", 1)
    assert not zoning.prescription.local_values


def test_snow_free_lowlands_take_the_least_round_value(country):
    zoning = country.zone(np.maximum(country.x - 30, 0) / 50, 4, stations=3)
    assert country.prescribed(zoning, -50, 0) <= 0.1
    assert zoning.audit.share_below_estimate == 0


def test_islets_smaller_than_a_cell_are_zoned(countries):
    country = countries.of(shapely.buffer(shapely.points([[20, 52], [21, 52.5], [22, 52]]), 0.002))
    zoning = country.zone(1.5 + country.x / 200, [1.2, 1.6, 2.0], shape=0.0, stations=3)
    found = zoning.prescription.locate([20, 21, 22], [52, 52.5, 52])
    assert [zoning.prescription.subregions[number].zone for number in found] == ["I", "II", "III"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [({"min_area_km2": 1e4}, "over a tenth of the area"), ({"step": 0.01}, "too fine")],
)
def test_scales_that_do_not_suit_the_area_are_refused(country, setting, message):
    with pytest.raises(InputError, match=message):
        country.zone(30.0, **setting)


def test_reading_a_zoning_needs_no_heavy_library():
    code = (
        "import sys, zoning.rules.prescription; print(*{'pandas', 'rasterio', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
