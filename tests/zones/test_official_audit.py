"""The audit of a code in force, against known truths."""

import json
import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from scipy import stats

import zoning
from tests.made_up import SCALE, UNIT_MEAN, Country
from zoning.extremes.curves import Curves
from zoning.fields.model import ERROR_PERIODS, LocalModel
from zoning.publish.document.parts import Caution
from zoning.publish.report.code_in_force import chapter
from zoning.zones.adequacy import TOO_HIGH, TOO_LOW, count_exceedances, return_periods, verdicts

COUNTRY = Country(stations=50, years=50, hill_m=900)
STRIPS = 8
FACTORS = [0.65, 0.65, 1, 1, 1, 1, 1.5, 1.5]
"""The official value over the true one, in strips from west to east."""


def official_value(across, altitude_m):
    strip = np.minimum(np.asarray(across) * STRIPS, STRIPS - 1).astype(int)
    return np.take(FACTORS, strip) * np.exp(0.5 * (strip + 0.5) / STRIPS + 0.06 + (altitude_m - 100) / 1200)


def write(folder, more="", **options):
    folder.mkdir(parents=True, exist_ok=True)
    strips = [shapely.box(24 + n / 2, 51.9, 24.5 + n / 2, 54.6) for n in range(STRIPS)]
    names = [f"<{n}>" for n in range(STRIPS)]
    geopandas.GeoDataFrame({"zone": names}, geometry=strips, crs=4326).to_file(folder / "code.geojson")
    zones = "".join(
        f'"{name}" = "{official_value((n + 0.5) / STRIPS, 0):.6f} * exp(A / 1200)"\n'
        for n, name in enumerate(names)
    )
    keys = f'[snow.official]\nsource = "<b>Code</b>"\nmap = "code.geojson"\n{more}\n'
    return COUNTRY.write(folder, f"{keys}[snow.official.zones]\n{zones}", **options)


@pytest.fixture(scope="module")
def audited(built):
    return built("audited", write)


def test_the_parts_that_are_too_low_and_too_high_are_found_with_their_true_return_periods(audited):
    layer = audited._contents.layers["snow"]
    audit = layer.official_audit
    inside = np.isfinite(audit.cells["verdict"])
    longitude, latitude = layer.atlas.area.to_degrees(audit.grid.centres()[inside]).T
    across, up = (longitude - 24) / 4, (latitude - 52) / 2.5
    verdict, period, lower, upper = (
        audit.cells[key][inside] for key in ("verdict", "period", "period_lower", "period_upper")
    )
    west, east = across < 0.25, across > 0.75
    assert (verdict[west] == TOO_LOW).mean() > 0.95 and (verdict[east] == TOO_HIGH).mean() > 0.95
    ratio = official_value(across, COUNTRY.ground_m(across, up)) / COUNTRY.truth(across, up)
    assert (verdict[ratio >= 1] == TOO_LOW).mean() < 0.05 and (verdict[ratio <= 1] == TOO_HIGH).mean() < 0.05
    true = np.clip(1 / UNIT_MEAN.sf(ratio * UNIT_MEAN.isf(1 / 50)), 2, 1000)
    assert np.median(period[west]) == approx(np.median(true[west]), rel=0.25)
    assert ((lower <= true) & (true <= upper)).mean() > 0.8
    assert audit.figures["too_low"]["share"] == approx((verdict == TOO_LOW).mean())


def test_towns_and_records_are_counted_as_a_reader_would_count_them(audited):
    layer = audited._contents.layers["snow"]
    audit, figures = layer.official_audit, layer.atlas.manifest["hazards"]["snow"]["official_audit"]
    low = {row[0]: row for row in audit.tables["too_low"].rows}
    assert "Minsk" not in low and audit.tables["too_high"].rows[0][0] == "Minsk"
    _, _, altitude_m, _, _, official, estimate = low["Kobryn"]
    assert official == approx(official_value(0.09, altitude_m), abs=0.006)
    assert estimate == approx(audited.query(52.2138, 24.3564, altitude_m).snow.estimate, abs=0.006)
    assert (figures["too_low"]["towns"], figures["too_low"]["people"]) == (
        len(low),
        sum(row[1] for row in low.values()),
    )

    records = pd.read_csv(audited.path.parent / "snow.csv").merge(
        pd.read_csv(audited.path.parent / "stations.csv")
    )
    records = records[records["station"].isin(layer.stations.dropna(subset="zone")["station"].astype(int))]
    above = records["load"] > official_value((records["longitude"] - 24) / 4, records["elevation_m"])
    counts = figures["exceedances"]
    assert (counts["maxima"], counts["observed"]) == (len(records), above.sum())
    assert counts["expected"] == len(records) / 50 and counts["observed"] > counts["most"]
    assert (
        len(audit.tables["maxima"].rows) == sum(row[2] for row in audit.tables["seasons"].rows) == above.sum()
    )


def test_the_report_has_the_chapter_only_where_there_is_a_code(audited, hilly):
    page = (audited.path / "report.html").read_text("utf-8")
    assert "<span>3</span> The code in force" in page and "higher than chance explains" in page
    # The zones cover the truth, which is well above the two western strips and well below the two eastern.
    higher, lower = re.search(r"above the official one on (\d+)%.*?below it on (\d+)%", page).groups()
    assert 24 <= int(higher) <= 76 and 15 <= int(lower) <= 35
    assert "&lt;b&gt;Code" in page and "<b>Code" not in page and "<0>" not in page
    assert "The code in force" not in (hilly.path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("period", [50, 100])
def test_ready_station_values_are_audited_only_for_their_own_return_period(tmp_path, period):
    project = write(
        tmp_path, f"return_period = {period}\nmax_altitude_m = 800", ready=True, resolution_m=10_000
    )
    zoning.run(project, tmp_path / "atlas", draft=period != 50)
    snow = json.loads((tmp_path / "atlas/manifest.json").read_bytes())["hazards"]["snow"]
    assert ("audit.other_period" in [message["code"] for message in snow["messages"]]) == (period != 50)
    if period == 50:
        figures = snow["official_audit"]
        assert figures["exceedances"] is figures["real_return_period"] is None
        # The hill is above 800 m within a radius whose square is 0.05 ln(9/7).
        assert figures["no_value"]["share"] == approx(np.pi * 0.05 * np.log(9 / 7), rel=0.15)


def test_a_return_period_and_its_bounds_invert_the_levels_and_agree_with_the_verdict():
    periods = np.array([3, 20, 49, 50, 51, 137, 900])
    ones, scale = np.ones(len(periods)), SCALE
    level = UNIT_MEAN.isf(1 / 50) * ones
    curves = Curves("gev", ones, scale * np.log(2) * ones, 0 * ones, 0 * ones)
    local = LocalModel(50, level, level / 1.2, 1.2 * level, curves, ones, np.full(len(ERROR_PERIODS), 0.1))
    values = UNIT_MEAN.isf(1 / periods)
    for factor, row in ((1, 0), (1.2, 1), (1 / 1.2, 2)):
        assert return_periods(factor * values, local)[row] == approx(periods, rel=1e-4)
    _, lower, upper = return_periods(values, local)
    verdict = verdicts(values, local.lower, local.upper)
    assert list(verdict == TOO_LOW) == list(upper < 50) and list(verdict == TOO_HIGH) == list(lower > 50)
    extremes = return_periods(np.array([0, 99, np.nan, 1, 1, 1, 1]), local)
    np.testing.assert_equal(extremes[:, :3], [[2, 1000, np.nan]] * 3)


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_the_range_of_the_count_allows_for_winters_that_stations_share(correlation):
    random, value, held, binomial = np.random.default_rng(1), np.full(60, stats.norm.isf(1 / 50)), [], []
    for _ in range(60):
        maxima = correlation**0.5 * random.normal(size=60) + (1 - correlation) ** 0.5 * random.normal(
            size=(60, 60)
        )
        maxima[random.random(maxima.shape) < 0.1] = np.nan
        count = count_exceedances(maxima, value, 50)
        held.append(count.fewest <= count.observed <= count.most)
        low, high = stats.binom.interval(0.9, count.maxima, 1 / 50)
        binomial.append(low <= count.observed <= high)
    assert np.mean(held) > 0.75
    if correlation:
        assert np.mean(binomial) < 0.4
    else:
        assert count.most - count.fewest < 1.5 * (high - low)


def test_a_wind_code_is_audited_with_a_caution_on_speeds_that_are_not_reduced(tmp_path):
    code = '[wind.official]\nsource = "Code"\nmap = "code.geojson"\nzones = { A = 15 }'
    project = Country(stations=15).write(tmp_path, code, resolution_m=10_000)
    text = project.read_text().replace("[snow]", "[wind]")
    project.write_text(text.replace('quantity = "load"\nunit = "kPa"', 'unit = "m/s"'))
    records = pd.read_csv(tmp_path / "snow.csv", dtype={"station": str})
    speeds = (22 * np.sqrt(records["load"])).round(2)
    records.assign(load=speeds).to_csv(tmp_path / "snow.csv", index=False)
    shapes = [shapely.box(23, 51, 29, 55)]
    geopandas.GeoDataFrame({"zone": ["A"]}, geometry=shapes, crs=4326).to_file(tmp_path / "code.geojson")
    zoning.run(project, tmp_path / "atlas", draft=True)
    layer = zoning.open_atlas(tmp_path / "atlas")._contents.layers["wind"]
    found = layer.official_audit.figures
    assert found["too_low"]["share"] == 1 and found["exceedances"]["observed"] == (speeds > 15).sum()
    assert Caution(layer.exposure.statement) in chapter(layer)
