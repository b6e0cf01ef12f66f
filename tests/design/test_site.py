import json

import pytest
from pytest import approx

from tests.made_up import HILLY
from zoning import InputError, sheet_html
from zoning.core.hazards import SYNTHETIC
from zoning.design import Site, dome_load, roof_load, wind_pressure

FLAT = {"shape": "monopitch", "pitch_deg": 0}
MINSK = (53.9, 27.56)


@pytest.mark.parametrize("code", ["en1991-1-3:2003", "belarus", "krasnodar"])
def test_the_atlas_applies_altitude_and_return_period_and_the_code_does_not(hilly, code):
    place = (*map(float, HILLY.place(0.7, 0.45)), 700)
    result = roof_load(site=Site(hilly, *place), code=code, return_period=100, **FLAT)
    assert result.value("s_k") == hilly.query(*place).snow.zone_value
    assert result.ground_load_kpa == approx(hilly.query(*place, 100).snow.zone_value)
    assert result.value("s_k") * result.value("k_T") == approx(result.ground_load_kpa)
    assert "A" in next(line.formula for line in result.lines if line.symbol == "s_k")


def test_the_atlas_applies_direction_and_the_code_does_not(example_atlas):
    options = {"code": "belarus", "return_period": 100, "direction_deg": 30, "height_m": 8, "terrain": "II"}
    result = wind_pressure(site=Site(example_atlas.path, *MINSK), **options)
    wind = example_atlas.query(*MINSK, None, 100, 30).wind
    assert result.value("v_b,0") in (22, 24) and result.value("c_prob") > 1
    assert (result.basic_speed_ms, result.value("c_dir")) == approx((wind.zone_value, wind.direction_factor))


def test_dbn_applies_its_own_factor_to_the_fifty_year_load(example_atlas):
    result = roof_load(
        site=Site(example_atlas, *MINSK, 1000), code="dbn1.2-2:2006", return_period=100, **FLAT
    )
    assert result.cases[0].loads_kpa == approx((1.14 * example_atlas.query(*MINSK).snow.zone_value,))
    assert "design.altitude_rule_not_applied" in [warning.code for warning in result.warnings]


def test_a_subregion_that_needs_a_larger_partial_factor_is_warned_of(example_atlas):
    seen = set()
    for point in example_atlas.subregions("snow").dropna(subset="zone_value").representative_point():
        factor = example_atlas.query(point.y, point.x).snow.partial_factor
        result = roof_load(site=Site(example_atlas, point.y, point.x), **FLAT)
        remarks = result.warnings if factor > 1.4 else result.notes
        assert f"partial factor of {factor:g}" in " ".join(remarks)
        seen.add(factor > 1.4)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("command", "hazard", "option"),
    [
        ("roof --shape obstruction --height 1", "snow", "--ground-load"),
        ("roof-codes", "snow", "--ground-load"),
        ("dome --span 30 --rise 6", "snow", "--ground-load"),
        ("wind-pressure --height 8 --terrain III", "wind", "--basic-speed"),
        ("structural-factor --height 80 --width 20 --material steel --terrain III", "wind", "--basic-speed"),
        (
            "reliability --height 50 --area 10 --drag 2 --damping 0.15 --limit 500 --life 20 --frequency 1 "
            "--flexibility 10 --pressure-cv 1.6 --effective-frequency 0.875",
            "wind",
            "--basic-speed",
        ),
    ],
)
def test_each_command_gives_at_a_site_what_it_gives_for_the_zone_value(
    example_atlas, cli, command, hazard, option
):
    def run(*source):
        return json.loads(cli("design", *command.split(), *source, "--json").out)

    mapped = run("--atlas", example_atlas.path, "--lat", MINSK[0], "--lon", MINSK[1])
    given = run(option, getattr(example_atlas.query(*MINSK), hazard).zone_value)
    assert (mapped["summary"], mapped["synthetic"], given["synthetic"]) == (given["summary"], True, False)


def test_every_form_carries_the_atlas_name_warnings_and_label(ready_25):
    result = dome_load(site=Site(ready_25, 54, 24.2), span_m=20, rise_m=5)
    page, plain, warning = sheet_html(result), result.to_dict(), "The map is for 25 years"
    assert "&lt;i&gt;Erewhon" in page and warning in page and SYNTHETIC in page
    assert "Erewhon" in str(result) and SYNTHETIC in str(result)
    assert plain["site"]["atlas"] == ready_25.name and warning in " ".join(plain["warnings"])


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("roof-codes --lat 53 --lon 27.9", 2, "study of its own"),
        ("roof-codes --lat 10 --lon 10", 3, "outside the atlas"),
        ("roof-codes --lat nan --lon 24.2", 2, "from -90 to 90"),
        ("roof-codes --lat 54 --lon 24.2 --return-period 50", 2, "no other return period"),
        ("wind-pressure --lat 54 --lon 24.2 --height 8 --terrain II", 2, "no wind map"),
    ],
)
def test_what_the_atlas_cannot_give_is_refused(ready_25, cli, command, status, words):
    outcome = cli("design", *command.split(), "--atlas", ready_25.path)
    assert (outcome.status, outcome.out) == (status, "") and words in outcome.err


def test_a_load_is_not_taken_from_two_places(ready_25):
    with pytest.raises(InputError, match="only one"):
        roof_load(site=Site(ready_25, 54, 24.2), ground_load_kpa=1, **FLAT)


def test_a_return_period_that_the_code_does_not_allow_is_warned_of(hilly):
    site = Site(hilly, *map(float, HILLY.place(0.2, 0.7)))
    result = roof_load(site=site, code="krasnodar", return_period=10, **FLAT)
    assert "allows 25 to 200 years" in " ".join(result.warnings)
