"""A synthetic network whose masts stand on beaches and behind hedges, in a wind that is known."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import zoning
from tests.publish.browser import Reader, launched
from zoning.atlas.format.contents import Contents
from zoning.design import Site, wind_pressure

COUNT, SEASONS = 16, 30
EAST, NORTH = (
    values.ravel() for values in np.meshgrid(np.linspace(24.1, 25.9, 4), np.linspace(52.1, 53.1, 4))
)
ROUGHNESS_M = np.random.default_rng(0).permutation(np.geomspace(0.001, 0.8, COUNT))
WITHOUT_GUSTS = 0
DAYS = pd.date_range("1990-07-01", periods=SEASONS * 365)
# Every season is the same 365 Weibull quantiles but for its storm, and the storms are Gumbel's quantiles.
STORMS = stats.gumbel_r(0.72, 0.28 / 3.9019).ppf((np.arange(SEASONS) + 0.56) / (SEASONS + 0.12))


def truth(longitude):
    return 28 - 2 * (longitude - 24)


def write(folder, setting=""):
    folder.mkdir(parents=True, exist_ok=True)
    random, tables = np.random.default_rng(1), []
    calm = stats.weibull_min(2.5, scale=0.27).ppf((np.arange(365) + 0.5) / 365)
    weather = np.concatenate(
        [random.permutation([*calm[:-1], storm]) for storm in random.permutation(STORMS)]
    )
    direction = random.integers(0, 360, len(DAYS))
    for number in range(COUNT):
        # The ground is smoother to the west of each mast.
        roughness_m = ROUGHNESS_M[number] * np.where((direction > 195) & (direction < 345), 0.4, 1)
        at_60_m = truth(EAST[number]) * weather * np.log(60 / 0.05) / np.log(10 / 0.05)
        speed = at_60_m * np.log(10 / roughness_m) / np.log(60 / roughness_m)
        gust = speed * (1 + 2.7 / np.log(10 / roughness_m) * random.normal(1, 0.15, len(DAYS)))
        columns = {
            "speed": speed,
            "gust": np.nan if number == WITHOUT_GUSTS else gust,
            "direction": direction,
        }
        tables.append(pd.DataFrame({"station": f"S{number}", **columns}).round(1).assign(date=DAYS))
    pd.concat(tables).to_csv(folder / "wind.csv", index=False)
    stations = {"station": [f"S{number}" for number in range(COUNT)], "latitude": NORTH, "longitude": EAST}
    pd.DataFrame(stations).to_csv(folder / "stations.csv", index=False)
    rows = f"S5,{100 * ROUGHNESS_M[5]:.4f},\nS5,{40 * ROUGHNESS_M[5]:.4f},196-345\n"
    (folder / "history.csv").write_text(f"station,z0 (cm),sector\n{rows}")
    (folder / "area.geojson").write_text(shapely.to_geojson(shapely.box(24, 52, 26, 53.2)))
    (folder / "project.toml").write_text(
        'name = "Hedges"\nsynthetic = true\n[area]\nboundary = "area.geojson"\nresolution_m = 5000\n[wind]\n'
        'stations = "stations.csv"\nobservations = "wind.csv"\nvalue = "speed"\nunit = "m/s"\ngust = "gust"\n'
        f'direction = "direction"\nhistory = "history.csv"\nzones = 2\n{setting}\n'
    )
    return folder / "project.toml"


@pytest.fixture(scope="module")
def hedges(built):
    return built("hedges", write)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    return zoning.run(write(folder, 'exposure = "none"'), folder / "atlas", draft=True)


def stations_of(atlas):
    return Contents(atlas.path).layers["wind"].stations


def codes(warnings):
    return {warning.code for warning in warnings}


def test_a_network_with_known_roughness_gives_back_its_true_basic_wind(hedges, measured):
    assert stations_of(hedges)["estimate"][1:].to_numpy() == pytest.approx(truth(EAST[1:]), rel=0.02)
    assert (stations_of(measured)["estimate"] / truth(EAST) - 1).abs().max() > 0.15
    for longitude in (24.6, 25.0, 25.6):
        assert hedges.query(52.7, longitude).wind.estimate == pytest.approx(truth(longitude), rel=0.025)


def test_the_factor_is_the_ratio_to_the_uncorrected_value(hedges, measured):
    after, before = stations_of(hedges), stations_of(measured)
    assert (after["estimate"] / after["exposure_factor"]).to_numpy() == pytest.approx(
        before["estimate"], rel=1e-4
    )
    assert after["exposure_source"][[0, 1, 5]].tolist() == ["none", "gusts", "history"]
    assert set(zip(before["exposure_factor"], before["exposure_source"], strict=True)) == {(1, "none")}


def test_the_factors_error_widens_each_interval(hedges, measured):
    after, before = (
        np.log(table["upper"] / table["lower"]) for table in map(stations_of, (hedges, measured))
    )
    assert (after > before).all()
    assert after.idxmax() == WITHOUT_GUSTS


def test_a_query_and_the_map_warn_only_near_an_uncorrected_station(hedges, measured, chromium):
    sites = [(52.15, 24.2), (53.0, 25.7)]
    warned = [codes(atlas.query(*site).wind.warnings) for atlas in (hedges, measured) for site in sites]
    assert ["query.uncorrected_nearby" in found for found in warned] == [True, False, True, True]
    with launched(chromium) as browser:
        reader = Reader(browser, (hedges.path / "map.html").as_uri())
        for site, found in zip(sites, warned, strict=False):
            reader.search(f"{site[0]}, {site[1]}")
            shown = "not reduced to terrain II. The value" in reader.page.inner_text("body")
            assert shown == ("query.uncorrected_nearby" in found)


def test_a_factor_from_daily_mean_directions_carries_a_warning(hedges):
    answers = [hedges.query(52.7, 25, direction=direction).wind for direction in (None, *range(0, 360, 30))]
    lowered = [(answer.direction_factor or 1) < 1 for answer in answers]
    assert any(lowered)
    assert ["query.daily_directions" in codes(answer.warnings) for answer in answers] == lowered


def test_the_report_draws_a_rose_for_each_corrected_station_and_claims_no_more(hedges):
    report = (hedges.path / "report.html").read_text()
    assert report.count('<path class="latest"') == COUNT - 1
    assert f"reduced to terrain II at only {COUNT - 1} of {COUNT} stations" in report


def test_the_sheet_says_how_the_speed_pairs_with_the_terrain(hedges, measured):
    sea, open_country, uncorrected = (
        wind_pressure(site=Site(atlas, 52.7, 25), height_m=10, terrain=terrain)
        for atlas, terrain in ((hedges, "0"), (hedges, "II"), (measured, "0"))
    )
    (twice,) = (warning for warning in sea.warnings if warning.code == "exposure.pairing.counted_twice")
    # c_r(10 m, 0) = 1.2657, and the local reduction over 0.003 m is 0.9124.
    assert twice.parameters["excess"] == pytest.approx(1.2657 * 0.9124 - 1, abs=1e-3)
    assert "exposure.pairing.local" in codes(open_country.notes)
    assert twice.code not in codes(open_country.warnings) | codes(uncorrected.warnings)
    assert "exposure.statement.none" in codes(uncorrected.notes)


def test_the_drawing_for_cad_says_that_speeds_were_not_reduced(measured, tmp_path):
    zoning.export(measured, "dxf", tmp_path)
    assert b"are not reduced to terrain II" in (tmp_path / "zones.dxf").read_bytes()
