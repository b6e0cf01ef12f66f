"""The annex of whole atlases, checked from their published files and their queries."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import zoning
from tests.made_up import Country
from zoning.atlas.format.contents import Contents
from zoning.atlas.format.stored_annex import dump_annex, load_annex
from zoning.example.climate import DIRECTION_FACTORS

MINSK = 53.9, 27.56


def by_hand(row, period):
    x, x50 = (-np.log(-np.log(1 - 1 / np.asarray(years, float))) for years in (period, 50))
    value, k = row["zone_value"], row["k"]
    if row["tail"] == "frechet":
        return value * np.exp(k * (x - x50))
    return value + k * (np.log(x / x50) if row["tail"] == "weibull" else x - x50)


def exceedance_of(station):
    """SciPy's GEV with the mean, CV and shape of `stations.csv`, beside its share of empty seasons."""
    wet = 1 - station.zero_share
    mean = station.mean / wet
    deviation = mean * np.sqrt(wet * station.cv**2 - (1 - wet))
    first, second = special.gamma(1 - station.shape), special.gamma(1 - 2 * station.shape)
    scale = deviation * abs(station.shape) / np.sqrt(second - first**2)
    gev = stats.genextreme(-station.shape, mean - scale * (first - 1) / station.shape, scale)
    assert wet * gev.sf(station.estimate) == pytest.approx(0.02, rel=0.005)
    return lambda value: wet * gev.sf(value)


def check_5t(atlas, hazard, exponent):
    periods, stations = np.arange(10, 101), atlas.stations(hazard)
    rules = {row["subregion"]: row for row in atlas.annex(hazard)["recalculation"]}
    assert set(rules) == set(atlas.subregions(hazard).dropna(subset="zone_value")["subregion"])
    zoned = stations.dropna(subset="zone_value")
    assert len(zoned) > 30
    for station in zoned.itertuples():
        row = rules[station.subregion]
        value = station.zone_value * by_hand(row, periods) / row["zone_value"]
        chance = exceedance_of(station)
        design = row["partial_factor"] ** (1 / exponent) * value
        assert (5 * periods * chance(design)).max() <= 1.0001, station.station
        assert row["safe"] == (row["partial_factor"] == row["adopted_partial_factor"])


@pytest.mark.parametrize(("hazard", "exponent"), [("snow", 1), ("wind", 2)])
def test_the_example_meets_the_5t_criterion(example_atlas, hazard, exponent):
    check_5t(example_atlas, hazard, exponent)


def test_poland_meets_the_5t_criterion(real_atlas):
    check_5t(real_atlas("poland_snow/project.toml"), "snow", 1)


def test_the_example_gives_back_its_direction_factors(example_atlas):
    direction = example_atlas.annex("wind")["direction"]
    assert (direction["lower"] <= DIRECTION_FACTORS).all()
    assert (direction["upper"] >= DIRECTION_FACTORS).all()


@pytest.mark.parametrize("period", [10, 25, 100])
def test_a_query_follows_the_rule_of_its_subregion(example_atlas, period):
    rules = {row["subregion"]: row for row in example_atlas.annex("snow")["recalculation"]}
    for region in example_atlas.subregions("snow").dropna(subset="zone_value").itertuples():
        point, row = region.geometry.point_on_surface(), rules[region.subregion]
        at_50, answer = (example_atlas.query(point.y, point.x, None, T).snow for T in (50, period))
        assert answer.zone_value == pytest.approx(at_50.zone_value * by_hand(row, period) / region.zone_value)
        assert answer.partial_factor == (2.0 if region.tail == "frechet" else 1.4)
        assert not any("rules" in warning for warning in answer.warnings)


@pytest.mark.parametrize(("period", "end"), [(5, 10), (500, 100)])
def test_a_query_outside_the_range_says_what_it_does(example_atlas, period, end):
    at_end, beyond = (example_atlas.query(*MINSK, None, T).snow for T in (end, period))
    assert beyond.zone_value / at_end.zone_value == pytest.approx(beyond.estimate / at_end.estimate)
    assert any(f"carried on from {end} years" in warning for warning in beyond.warnings)


def test_a_direction_scales_the_wind_alone(example_atlas):
    plain, sheltered, exposed = (
        example_atlas.query(*MINSK, direction=degrees) for degrees in (None, 30, 270)
    )
    factor = sheltered.wind.direction_factor
    assert DIRECTION_FACTORS[1] < factor < 0.9 < 1 <= exposed.wind.direction_factor
    assert sheltered.wind.zone_value == pytest.approx(factor * plain.wind.zone_value)
    assert (sheltered.snow, plain.wind.direction_factor) == (plain.snow, None)


@pytest.mark.parametrize("border", [15, 45, 165, 345])
def test_on_the_border_of_two_sectors_the_larger_factor_holds(example_atlas, border):
    before, on, after = (
        example_atlas.query(*MINSK, direction=(border + side) % 360).wind.direction_factor
        for side in (-15, 0, 15)
    )
    assert on == max(before, after) > min(before, after)


def test_a_partial_factor_that_is_too_low_is_raised_and_named(tmp_path):
    project = Country(stations=12).write(tmp_path, snow="[snow.annex]\npartial_factor = 1.05")
    atlas = zoning.run(project, tmp_path / "atlas")
    row = next(row for row in atlas.annex("snow")["recalculation"] if not row["safe"])
    point = atlas.subregions("snow").set_index("subregion").geometry[row["subregion"]].point_on_surface()
    answer = atlas.query(point.y, point.x).snow
    assert answer.partial_factor == row["partial_factor"] > 1.05
    assert any(f"Design with {row['partial_factor']:g}." in warning for warning in answer.warnings)
    said = [warning.parameters.get("message", warning) for warning in Contents(atlas.path).warnings]
    (message,) = (text for text in said if getattr(text, "code", "") == "annex.partial_factor_too_low")
    needed = message.parameters["subregions"][0].parameters
    assert needed == {"subregion": row["subregion"], "partial_factor": row["partial_factor"]}


def test_ready_values_give_reasons_in_place_of_tables(ready):
    annex = ready.annex("snow")
    assert (annex["recalculation"], annex["combination"]["psi1"]) == ([], None)
    assert "station_values" in annex["missing"]["recalculation"]
    assert Contents(ready.path).layers["snow"].annex.missing["recalculation"].code == "annex.no_records"
    assert ready.query(53.5, 26.5).snow.partial_factor is None


@pytest.mark.parametrize("hazard", ["snow", "wind"])
def test_the_typed_annex_holds_all_of_a_released_atlas(hazard):
    stored = zoning.open_atlas(Path(__file__).parents[1] / "atlas/format-1/atlas").annex(hazard)
    annex = load_annex(stored)
    assert annex.recalculation[0].worst.margin == stored["recalculation"][0]["worst"]["margin"]
    assert json.dumps(dump_annex(annex)) == json.dumps(stored)
