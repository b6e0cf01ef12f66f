import numpy as np
import pytest
import shapely
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.rules.laws import Law
from zoning.settings.zones import ZoningSettings


@pytest.fixture
def mountains(country):
    return 100 + 600 * np.abs(country.noise(np.random.default_rng(2), 2))


def link(zoning, row=0):
    table = zoning.tables["altitude_link"]
    return {column.key: table.cells(column.key)[row] for column in table.columns}


def test_the_alpine_law_doubles_at_its_scale():
    law = Law(scale_m=728)
    gain, offset = law.terms(np.array([0.0, 728, 1456]))
    assert (1.293 * gain + offset).tolist() == pytest.approx([1.293, 2.586, 6.465])
    assert law.formula(1.293, "kPa") == "1.293 [1 + (A/728)²] kPa"


def test_a_linear_law_is_recovered_and_zones_classify_the_base_value(country, mountains):
    base = np.where(country.x < 0, 1.2, 1.8)
    zoning = country.zone(base + 0.0075 * np.maximum(mountains - 500, 0), 2, elevation_m=mountains)
    assert [zone.formula for zone in zoning.prescription.zones] == [
        "1.2 + 0.0075 (A − 500) kPa",
        "1.8 + 0.0075 (A − 500) kPa",
    ]
    assert country.prescribed(zoning, [-60, -60, 60], [0, 0, 0], [200, 1500, 700]) == pytest.approx(
        [1.2, 8.7, 3.3]
    )
    assert link(zoning)["strength"].code == "zones.chaddock.very_high"


def test_a_eurocode_law_is_recovered(country, mountains):
    base = np.where(country.y < 0, 0.6, 1.3)
    zoning = country.zone(base * (1 + (mountains / 730) ** 2), 2, elevation_m=mountains)
    assert [zone.formula for zone in zoning.prescription.zones] == [
        "0.6 [1 + (A/730)²] kPa",
        "1.3 [1 + (A/730)²] kPa",
    ]


def test_a_given_law_holds_for_a_plateau_far_above_its_base(country, mountains):
    plateau = mountains + 1500
    zoning = country.zone(
        0.2 * (1 + (plateau / 256) ** 2), 1, elevation_m=plateau, altitude={"base_m": 0, "scale_m": 256}
    )
    assert [zone.formula for zone in zoning.prescription.zones] == ["0.2 [1 + (A/256)²] kPa"]


def test_a_plain_gets_no_law_however_close_the_link(country, mountains):
    hills = 100 + mountains / 10
    zoning = country.zone(hills / 100, elevation_m=hills)
    assert not zoning.prescription.laws
    assert (link(zoning)["r"], link(zoning)["reason"].code) == (
        pytest.approx(1, abs=0.005),
        "zones.reason.low_relief",
    )


def test_mountains_that_do_not_matter_get_no_law(country, mountains):
    estimate = 2 + 0.3 * country.noise(np.random.default_rng(3), 4)
    stations = country.sample(country.overview(estimate, mountains), 60)
    zoning = country.zone(estimate, elevation_m=mountains, stations=stations)
    assert not zoning.prescription.laws
    assert link(zoning)["r"] == pytest.approx(stations["estimate"].corr(stations["elevation_m"]))


def test_a_law_needs_enough_stations_unless_it_is_asked_for(country, mountains):
    arguments = {"estimate": mountains / 200, "elevation_m": mountains}
    assert not country.zone(**arguments, stations=3).prescription.laws
    assert country.zone(**arguments, stations=3, altitude="linear").prescription.laws[0].form == "linear"
    assert not country.zone(**arguments, altitude="none").prescription.laws


def test_a_regional_trend_does_not_hide_the_link(country, mountains):
    zoning = country.zone(12 + country.x / 15 + mountains / 250, 8, elevation_m=mountains, stations=200)
    assert link(zoning)["r"] < 0.5
    assert zoning.prescription.laws[0].slope == pytest.approx(0.004, rel=0.25)


def test_the_two_slopes_of_a_range_get_their_own_laws(country, mountains, tmp_path):
    north = shapely.box(17, 52, 23, 54)
    (tmp_path / "north.geojson").write_text(shapely.to_geojson(north))
    latitude = country.degrees(country.x, country.y)[1].reshape(mountains.shape)
    estimate = 1.2 + np.where(latitude > 52, 0.013, 0.0082) * np.maximum(mountains - 500, 0)
    laws = [{"boundary": tmp_path / "north.geojson"}]
    drawn = country.zone(estimate, [1.2], elevation_m=mountains, altitude=laws)
    assert (
        drawn.prescription.zones[0].formula
        == "north: 1.2 + 0.013 (A − 500) kPa; elsewhere: 1.2 + 0.0082 (A − 500) kPa"
    )
    zoning = country.stored(drawn)
    assert country.prescribed(zoning, [0, 0], [60, -60], 1500) == pytest.approx([14.2, 9.4])
    assert drawn.audit.share_below_estimate == 0


def test_laws_that_cannot_apply_are_refused(country, mountains, tmp_path):
    with pytest.raises(InputError, match=r"Add area\.elevation"):
        country.zone(1.0, altitude={"slope": 0.0075})
    (tmp_path / "far.geojson").write_text(shapely.to_geojson(shapely.box(0, 0, 1, 1)))
    with pytest.raises(InputError, match=r"far\.geojson lies outside the area"):
        country.zone(1.0, elevation_m=mountains, altitude={"boundary": tmp_path / "far.geojson"})


@pytest.mark.parametrize(
    ("altitude", "message"),
    [
        ({"slope": 0.01, "scale_m": 700}, "has no scale_m"),
        ({"form": "none", "base_m": 0}, "has no base_m"),
        (["linear", "eurocode"], "several laws have no boundary"),
        ("quadratic", "'eurocode' or 'exponential'"),
    ],
)
def test_laws_that_contradict_themselves_are_refused(altitude, message):
    with pytest.raises(ValidationError, match=message):
        ZoningSettings(altitude=altitude)
