import numpy as np
import pytest
import shapely
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.fields.survey import OFFSET, Survey
from zoning.settings.zones import ZoneSettings

PER_ZONE = {"per_zone": True}


@pytest.fixture
def mountains(country):
    return 100 + 400 * np.abs(country.noise(np.random.default_rng(2), 2))


def test_each_zone_recovers_its_own_law_and_the_mountains_get_the_higher_number(country, mountains):
    west = country.x < 0
    estimate = np.where(west, 1.6, np.maximum(0.7, 0.01 * mountains - 1))
    zoning = country.stored(country.zone(estimate, 3, elevation_m=mountains, altitude=PER_ZONE))
    plain, alpine = (zoning.prescription.locate(*country.degrees(x, 0))[0] for x in (-80, 80))
    assert plain < alpine
    values = country.prescribed(zoning, [-80, -80, 80, 80], [0] * 4, [100, 900, 150, 900])
    assert values == pytest.approx([1.6, 1.6, 0.7, 8])
    assert zoning.audit.share_below_estimate == 0


def test_one_exponential_law_is_recovered(country, mountains):
    estimate = np.where(country.y < 0, 0.6, 1.4) * np.exp(mountains / 700)
    zoning = country.stored(country.zone(estimate, 2, elevation_m=mountains, altitude="exponential"))
    assert country.prescribed(zoning, [0, 0], [-60, 60], 700) == pytest.approx([0.6 * np.e, 1.4 * np.e])


def test_a_place_takes_the_lowest_formula_that_covers_it_where_formulas_cross(country):
    # The two are equal at 500 m, which is at x = 0. The north needs 1.2, which "a" gives from 350 m up.
    elevation_m, formulas = 500 + 3 * country.x, {"a": "0.5 + 0.002 * A", "b": 1.5, "c": 9}
    zoning = country.zone(np.where(country.y < 0, 0.5, 1.2), formulas, elevation_m=elevation_m)
    x = np.array([-100, -25, 60, -100, -25, 60])
    values = country.prescribed(zoning, x, [-60] * 3 + [60] * 3, 500 + 3 * x)
    assert values == pytest.approx([0.9, 1.35, 1.5, 1.5, 1.35, 1.5])
    assert [(w.code, w.parameters["zones"]) for w in zoning.warnings] == [("zones.unused_formulas", ["c"])]


@pytest.mark.parametrize("seed", range(3))
def test_crossing_formulas_tile_a_ragged_country_and_cover_it(countries, seed):
    rng = np.random.default_rng(seed)
    country = countries.ragged(rng, 179.5 if seed == 2 else 20, vertices=90)
    elevation_m = 400 * np.abs(country.noise(rng, 3))
    estimate = np.exp(0.25 * country.noise(rng, 3) + elevation_m / 1500)
    formulas = {"1": "max(0.9, 0.004 * A)", "2": 1.3, "3": "1.3 * exp(A / 900)", "4": 3}
    zoning = country.zone(estimate, formulas, elevation_m=elevation_m)
    shapes = [zone.geometry for zone in zoning.prescription.zones]
    assert shapely.coverage_is_valid(shapes)
    assert shapely.area(shapes).sum() == pytest.approx(country.area.outline.area, rel=1e-4)
    assert zoning.audit.share_below_estimate == 0


def test_a_local_value_scales_its_zones_formula(country):
    peak = country.stations([0], [0], [6.0], 1000)
    zoning = country.zone(1.0, {"I": "1 + 0.002 * A"}, elevation_m=300, stations=peak)
    values = country.prescribed(country.stored(zoning), [0, 4, 6], [0, 0, 0], [1000, 500, 500])
    assert values == pytest.approx([6, 4, 2])


@pytest.mark.parametrize(
    ("zones", "altitude"), [(3, "linear"), (3, "eurocode"), (3, PER_ZONE), ([1, 2, 3, 9], {"slope": 0.006})]
)
def test_laws_cover_sites_above_and_below_the_grid(country, mountains, zones, altitude):
    def truth(altitude_m):
        return (1 + country.x / 400) * np.exp(altitude_m / 700) - OFFSET

    grid = country.overview(truth(mountains), mountains)
    survey = Survey(grid, {"estimate": np.full((2, *mountains.shape), 1 / 700)})
    zoning = country.zone(truth(mountains), zones, elevation_m=mountains, altitude=altitude, survey=survey)
    for shift_m in (-100, -40, 100):
        values = country.prescribed(zoning, country.x, country.y, (mountains + shift_m).ravel())
        inland = (np.abs(country.x) < 130) & (np.abs(country.y) < 105)
        assert np.mean((values < truth(mountains + shift_m).ravel() - 1e-6)[inland.ravel()]) < 0.001


def test_zones_do_not_depend_on_the_grid_and_cover_a_peak_that_the_survey_misses(countries):
    def field(country):
        return 1.5 + 0.4 * np.sin(country.x / 50) + country.y / 600

    surveyed, fine = countries.of(resolution_m=3000), countries.of(resolution_m=1000)
    survey = Survey(surveyed.overview(field(surveyed)), {})
    x, y = np.random.default_rng(0).uniform(-100, 100, (2, 2000))
    one, other = (
        each.prescribed(each.zone(field(each), survey=survey), x, y)
        for each in (fine, countries.of(resolution_m=8000))
    )
    assert np.mean(one != other) < 0.005
    peak = 1.5 * (np.hypot(fine.x - 0.5, fine.y - 0.5) < 0.1)
    assert fine.zone(field(fine) + peak, survey=survey).audit.share_below_estimate == 0


@pytest.mark.parametrize(
    ("zones", "options", "message"),
    [
        ({"I": "1 + B"}, {"elevation_m": 100}, 'snow.zones, zone "I".*"B" is unknown'),
        ({"I": "1 + A / 500"}, {}, r"Add area\.elevation"),
        ({"I": "1 - A / 500"}, {"elevation_m": 900}, "is negative"),
        ({"I": "A / 500"}, {"elevation_m": 900}, "is 0 at sea level"),
        (3, {"altitude": PER_ZONE}, "per_zone needs the height"),
    ],
)
def test_formulas_that_cannot_apply_are_refused(country, zones, options, message):
    with pytest.raises(InputError, match=message):
        country.zone(1.0, zones, **options)


@pytest.mark.parametrize(
    ("zones", "altitude", "message"),
    [
        ({"site-study": 1}, "auto", "cannot name a zone"),
        ({"I": True}, "auto", "a number, or a formula"),
        ({"I": 1}, {"slope": 0.01}, "take the place of"),
        ([1, 2], PER_ZONE, "chooses the zone values"),
        (3, PER_ZONE | {"base_m": 0}, "fits base_m itself"),
    ],
)
def test_settings_that_contradict_formulas_are_refused(zones, altitude, message):
    with pytest.raises(ValidationError, match=message):
        ZoneSettings(zones=zones, zoning={"altitude": altitude})
