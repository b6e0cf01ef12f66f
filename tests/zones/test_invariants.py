"""What must hold for any field on any outline."""

import json

import numpy as np
import pytest
import shapely

from zoning.atlas.format.stored_rules import dump_prescription
from zoning.extremes.curves import TAILS
from zoning.geography.area import near_meridian, split_at_antimeridian


def exported(zoning, name):
    document = json.loads(json.dumps(dump_prescription(zoning.prescription)[name], allow_nan=False))
    return np.array([shapely.geometry.shape(feature["geometry"]) for feature in document["features"]])


def check_coverage(zoning, country):
    outline = split_at_antimeridian(country.area.outline)
    for name in ("zones.geojson", "subregions.geojson"):
        shapes = exported(zoning, name)
        assert shapely.is_valid(shapes).all()
        assert shapely.coverage_is_valid(shapes)
        assert np.abs(shapely.bounds(shapes)).max() <= 180
        whole = shapely.union_all(shapes)
        assert shapely.area(shapes).sum() == pytest.approx(whole.area, rel=1e-10)
        assert (whole ^ outline).area < 1e-6 * outline.length
    for zone in zoning.prescription.zones:
        parts = [region.geometry for region in zoning.prescription.subregions if region.zone == zone.name]
        assert shapely.union_all(parts).equals(zone.geometry)


def check_no_specks(items, wholes, country, min_area_km2):
    """A patch below the minimum must be a whole island, or a whole patch of its zone."""
    wholes = shapely.get_parts(wholes)
    for patch in shapely.get_parts([item.geometry for item in items]):
        if country.area.project(patch).area < 1e6 * min_area_km2:
            whole = wholes[np.argmin(shapely.distance(wholes, patch.point_on_surface()))]
            assert patch.area == pytest.approx(whole.area, abs=1e-6 * whole.length)


@pytest.mark.parametrize("seed", range(12))
def test_random_fields_on_ragged_outlines(countries, seed):
    rng = np.random.default_rng(seed)
    country = countries.ragged(rng, longitude=(20, 179.5, -180.3)[seed % 3], resolution_m=5000)
    estimate = np.exp(0.4 * country.noise(rng, rng.uniform(1, 10)))
    shape = 0.08 * country.noise(rng, rng.uniform(3, 12))
    zones = int(rng.integers(1, 8)) if seed % 2 else [0.8, 1.0, 1.3, 1.8]
    min_area_km2 = rng.uniform(30, 400)
    zoning = country.zone(estimate, zones, shape=shape, min_area_km2=min_area_km2)

    check_coverage(zoning, country)
    check_no_specks(zoning.prescription.zones, country.area.outline, country, min_area_km2)
    check_no_specks(
        zoning.prescription.subregions,
        [zone.geometry for zone in zoning.prescription.zones],
        country,
        min_area_km2,
    )

    longitude, latitude = country.degrees(country.x, country.y)
    land = shapely.contains_xy(country.area.outline, longitude, latitude)
    found = zoning.prescription.locate(longitude[land], latitude[land])
    assert (found >= 0).all()
    value = np.array([region.zone_value or np.inf for region in zoning.prescription.subregions])
    assert (value[found] >= estimate.ravel()[land] - 1e-5).all()
    tail = np.array([TAILS.index(region.tail) for region in zoning.prescription.subregions])
    assert (tail[found] >= np.digitize(shape.ravel()[land], [-0.05, 0.05])).all()
    if isinstance(zones, int):
        study = sum(zone.area_km2 for zone in zoning.prescription.zones if zone.zone_value is None)
        assert study <= 0.02 * country.area.projected.area / 1e6


@pytest.mark.parametrize("longitude", [20, 179.5])
def test_a_stored_zoning_locates_as_its_exported_polygons_do(countries, longitude):
    rng = np.random.default_rng(5)
    country = countries.ragged(rng, longitude)
    drawn = country.zone(np.exp(0.4 * country.noise(rng, 6)), shape=0.08 * country.noise(rng, 9))
    zoning = country.stored(drawn)
    for stored, region in zip(zoning.prescription.subregions, drawn.prescription.subregions, strict=True):
        assert (stored.name, stored.tail, stored.formula) == (region.name, region.tail, region.formula)
        assert (stored.geometry ^ region.geometry).area < 1e-10

    shapes = exported(zoning, "subregions.geojson")
    scattered = rng.uniform(-1, 1, (60_000, 2)) * [2.6, 1.7] + [longitude, 52]
    scattered[:, 0] = near_meridian(scattered[:, 0], 0)
    sites = np.concatenate([scattered, shapely.get_coordinates(shapes)])
    expected = np.full(len(sites), -1)
    for number, shape in enumerate(shapes):
        expected[shapely.intersects_xy(shape, *sites.T)] = number
    found = zoning.prescription.locate(*sites.T)
    assert (found == expected)[expected >= 0].all()
    assert (
        found == np.concatenate([zoning.prescription.locate(*part.T) for part in np.array_split(sites, 9)])
    ).all()
    distance_km = country.area.distance_km(*scattered[:6000].T)
    clear = np.abs(distance_km - 2) > 0.01
    assert ((found[:6000] >= 0) == (distance_km < 2))[clear].all()
