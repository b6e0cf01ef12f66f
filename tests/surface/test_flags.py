"""Flags that no other test passes. Each must reach the calculation and have the effect that it names."""

import io
import json
import math
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import httpx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import zoning

FLAT = "--shape monopitch --pitch 0"
STEP = "--shape step --ground-load 1 --height 4 --span 14 --upper-width 10"
BUILDING = "design structural-factor --height 35 --width 10 --frequency 3.1 --damping 0.0503 --terrain III"
MAST = "design reliability --height 50 --area 10 --drag 2 --damping 0.15 --limit 500 --life 20"
TUBE = "--diameter 1.6 --wall 16 --top-mass 500"
MOMENTS = "--distribution gumbel --method moments"
YEARS = np.arange(1981, 2011)
MAXIMA = stats.gumbel_r(100, 20).rvs(len(YEARS), np.random.default_rng(1)).round(1)


@pytest.fixture
def result(cli):
    """Give the JSON of a command. Further arguments, such as paths, are passed whole."""

    def run(command, *more):
        outcome = cli(*command.split(), *more, "--json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)

    return run


def values(calculation):
    return {line["symbol"]: line["value"] for line in calculation["lines"]}


def test_version(cli):
    outcome = cli("--version")
    assert (outcome.status, outcome.out) == (0, f"zoning {zoning.__version__}\n")


@pytest.mark.parametrize(
    ("options", "loads"),
    [
        # EN 1991-1-3: μ is 0.8 up to 30° and falls to 0 at 60°, unless a fence holds the snow.
        ("--shape duopitch --ground-load 1 --pitch 10 --second-pitch 45", [0.8, 0.4]),
        ("--shape monopitch --ground-load 1 --pitch 45", [0.4]),
        ("--shape monopitch --ground-load 1 --pitch 45 --snow-fence", [0.8]),
        (f"{FLAT} --ground-load 1 --exposure windswept", [0.8 * 0.8]),
        (f"{FLAT} --ground-load 1 --exposure sheltered", [0.8 * 1.2]),
        (f"{FLAT} --ground-load 1 --thermal-factor 0.9 --transmittance 2", [0.8 * 0.9]),
        # Its Annex D gives 1.1185 for V = 0.5 and 100 years.
        (f"{FLAT} --ground-load 1 --return-period 100 --cv 0.5", [0.8 * 1.1185]),
        # Tur et al.: zone II is 1.4 kPa, and 1.4 + 0.6 ln(x_10/x_50) with a Weibull tail.
        (f"{FLAT} --code belarus --zone II", [0.8 * 1.4]),
        (f"{FLAT} --code belarus --zone II --return-period 10 --tail weibull", [0.8 * 1.0698]),
        (f"{FLAT} --code belarus --zone IV --return-period 100 --tail frechet", [0.8 * 2.1433]),
        # SNiP has μ = 1, and 20% less on a warm roof. Pochinok's slopes apply above 500 m.
        ("--shape monopitch --pitch 10 --code snip2.01.07-85 --ground-load 1 --warm-roof", [0.8]),
        (f"{FLAT} --code krasnodar --ground-load 1 --altitude 900 --mountain-side north", [1 + 400 * 0.0113]),
        (f"{FLAT} --code krasnodar --ground-load 1 --altitude 900 --mountain-side south", [1 + 400 * 0.0077]),
    ],
)
def test_undrifted_roof_loads(result, options, loads):
    assert result(f"design roof {options}")["cases"][0]["loads_kpa"] == approx(loads, abs=1e-4)


def test_a_roof_that_loses_little_heat_gets_no_reduction(cli):
    outcome = cli(*f"design roof {FLAT} --ground-load 1 --thermal-factor 0.9 --transmittance 0.5".split())
    assert (outcome.status, outcome.out) == (2, "") and "transmittance" in outcome.err


@pytest.mark.parametrize(("option", "factor"), [("", 0.49), ("--time-share 0.005", 0.74)])
def test_time_share_changes_only_the_service_value(result, option, factor):
    """DBN's limit value, its service value by table 8.3, and the quasi-permanent 0.4 S_0 − 160 Pa."""
    cases = result(f"design roof {FLAT} --code dbn1.2-2:2006 --ground-load 2 {option}")["cases"]
    assert [case["loads_kpa"][0] for case in cases] == approx([2, 2 * factor, 0.64])


@pytest.mark.parametrize(
    ("options", "slid"),
    [("", 0), ("--upper-pitch 30", 0.8 * 10 / 8), ("--upper-pitch 30 --sliding-width 5", 0.8 * 5 / 8)],
)
def test_the_upper_roof_feeds_the_drift_below_a_step(result, options, slid):
    """Wind brings (b_1 + b_2)/2h. Half of a steep slope's snow slides into a triangle that is 2h long."""
    drifted = result(f"design roof {STEP} {options}")["cases"][-1]
    assert max(drifted["loads_kpa"]) == approx((10 + 14) / 8 + slid)


@pytest.mark.parametrize(("towards", "loaded"), [(0, [1, 0, 0]), (90, [0, 1, 0]), (270, [0, 0, 1])])
def test_drift_towards_turns_a_domes_drift_clockwise(cli, tmp_path, towards, loaded):
    """The sphere's radius is 29 m, so it slopes at 30° at 14.5 m from the axis."""
    (tmp_path / "nodes.csv").write_text("x,y\n0,10\n10,0\n-10,0\n")
    dome = f"design dome --span 40 --rise 8 --ground-load 1 --drift-towards {towards} --nodes"
    table = pd.read_csv(io.StringIO(cli(*dome.split(), tmp_path / "nodes.csv").out))
    mu = (2.55 - math.exp(0.8 - 14 * 8 / 40)) * (10 / 14.5) ** 2
    assert table["drifted_kpa"].tolist() == approx(mu * np.array(loaded), abs=1e-5)


def wind_in_terrain_iii(height, speed=26, orography=1):
    """The mean speed and the turbulence intensity, by EN 1991-1-4, 4.3 and 4.4."""
    logarithm = math.log(height / 0.3)
    return 0.19 * (0.3 / 0.05) ** 0.07 * logarithm * orography * speed, 1 / (orography * logarithm)


def annex_c(g_y=1 / 2, g_z=3 / 8, background=None, **wind):
    """The structural factor of `BUILDING`, by EN 1991-1-4, Annex C."""
    height, width, frequency, damping = 35, 10, 3.1, 0.0503
    mean, turbulence = wind_in_terrain_iii(0.6 * height, **wind)
    length = 300 * (0.6 * height / 200) ** (0.67 + 0.05 * math.log(0.3))
    f_l = frequency * length / mean
    spectrum = 6.8 * f_l / (1 + 10.2 * f_l) ** (5 / 3)
    b, h = width / length, height / length
    background = background or 1 / (1 + 1.5 * math.hypot(b, h, b * h))
    y, z = g_y * 11.5 * width * frequency / mean, g_z * 11.5 * height * frequency / mean
    resonance = math.pi**2 * spectrum / (2 * damping) / (1 + math.hypot(y, z, 2 * y * z / math.pi))
    root = math.sqrt(2 * math.log(600 * frequency * math.sqrt(resonance / (background + resonance))))
    return (1 + 2 * (root + 0.6 / root) * turbulence * math.sqrt(background + resonance)) / (
        1 + 7 * turbulence
    )


WINDS = [
    ("--code belarus --zone I", {"speed": 22}),
    ("--basic-speed 26 --direction-factor 0.8", {"speed": 0.8 * 26}),
    ("--basic-speed 26 --orography 1.2", {"orography": 1.2}),
]


@pytest.mark.parametrize(("options", "wind"), WINDS)
def test_wind_pressure(result, options, wind):
    mean, turbulence = wind_in_terrain_iii(8, **wind)
    found = result(f"design wind-pressure --height 8 --terrain III {options}")
    assert found["peak_pressure_kpa"] == approx((1 + 7 * turbulence) * 1.25 * mean**2 / 2000)


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        *WINDS,
        ("--basic-speed 26 --vertical-mode parabolic", {"g_z": 5 / 18}),
        ("--basic-speed 26 --horizontal-mode sinusoidal", {"g_y": 4 / math.pi**2}),
        ("--basic-speed 26 --full-background", {"background": 1}),
    ],
)
def test_structural_factor(result, options, changes):
    assert annex_c() == approx(0.8841, abs=1e-4) and annex_c(**changes) != approx(annex_c(), abs=1e-3)
    assert result(f"{BUILDING} {options}")["cscd"] == approx(annex_c(**changes))


def test_charts_are_drawn_for_the_given_wind(result, tmp_path):
    result(f"{BUILDING} --basic-speed 31 --charts", tmp_path / "charts.svg")
    picture = ElementTree.parse(tmp_path / "charts.svg").getroot()
    assert picture.tag.endswith("svg") and "31 m/s" in " ".join(picture.itertext())


@pytest.mark.parametrize(("option", "drag"), [("", 0.7), ("--shaft-drag 1.2", 1.2)])
def test_shaft_drag_adds_to_the_mean_sway(result, option, drag):
    """A force at the share s of a cantilever's height moves its top as s²(3 − s)/2 of it there would."""

    def moved_to_the_top(s):
        return (math.log(max(50 * s, 2) / 0.05) / math.log(50 / 0.05)) ** 2 * s**2 * (3 - s) / 2

    area = 10 * 2 + drag * 1.6 * 50 * integrate.quad(moved_to_the_top, 0, 1, points=[2 / 50])[0]
    found = values(
        result(
            f"{MAST} {TUBE} --mean-pressure 12 --pressure-cv 1.6 --effective-frequency 0.875 "
            f"--profile-factor 1.6 {option}"
        )
    )
    metres_per_newton = 50**3 / (3 * 210e9 * math.pi * (1.6**4 - 1.568**4) / 64)
    assert found["R"] == approx(12 * 1.6 * area * metres_per_newton * 1000, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "mean_pa"), [("", 20), ("--column mast", 45), ("--column mast --unit km/h", 45 / 3.6**2)]
)
def test_a_record_gives_the_wind_climate(result, tmp_path, options, mean_pa):
    """The pressure swings by 80% once a day, so its CV is 0.8/√2."""
    times = pd.date_range("2020-01-01", periods=24 * 40, freq="h")
    speed_at_1_pa = np.sqrt((1 + 0.8 * np.sin(2 * np.pi * times.hour / 24)) * 2 / 1.25)
    record = {"date": times, "speed": speed_at_1_pa * 20**0.5, "mast": speed_at_1_pa * 45**0.5}
    pd.DataFrame(record).round({"speed": 5, "mast": 5}).to_csv(tmp_path / "wind.csv", index=False)
    found = values(result(f"{MAST} {TUBE} {options} --record", tmp_path / "wind.csv"))
    assert [found["w"], found["V"], found["n_e"]] == approx([mean_pa, 0.8 / 2**0.5, 1], rel=2e-3)


@pytest.fixture
def fitted(result, tmp_path):
    """Give the JSON of `zoning fit` on a table with these columns."""

    def run(options, encoding="utf-8", **columns):
        table = pd.DataFrame(columns or {"year": YEARS, "value": MAXIMA})
        table.to_csv(tmp_path / "series.csv", index=False, encoding=encoding)
        return result(f"fit {options}", tmp_path / "series.csv")

    return run


def assert_moments_of(maxima, found):
    scale = np.std(maxima, ddof=1) * math.sqrt(6) / math.pi
    expected = [len(maxima), np.mean(maxima) - np.euler_gamma * scale, scale]
    assert [found["n"], found["location"], found["scale"]] == approx(expected)


def test_distribution(fitted):
    found = fitted("--distribution lognormal")
    assert [found["location"], found["scale"]] == approx([np.log(MAXIMA).mean(), np.log(MAXIMA).std()])


def test_trend_year_gives_the_location_in_that_year(fitted):
    rising = MAXIMA + 2 * (YEARS - 1981)

    def misfit(guess):
        location, slope, scale = guess
        return -stats.gumbel_r.logpdf(rising, location + slope * (YEARS - 2030), scale).sum()

    expected = optimize.minimize(misfit, [200, 2, 20], method="Nelder-Mead").x
    found = fitted("--distribution gumbel --trend-year 2030", year=YEARS, value=rising)
    assert [found["location"], found["location_slope"], found["scale"]] == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("option", "count"), [("", 10), ("--tail-share 0.5", 15)])
def test_tail_share_sets_how_many_maxima_the_line_goes_through(fitted, option, count):
    variates = -np.log(-np.log(np.arange(1, 31) / 31))
    slope, intercept = np.polyfit(variates[-count:], np.sort(MAXIMA)[-count:], 1)
    (line,) = fitted(f"--distribution gumbel --method tail {option}")["lines"]
    assert [line["a"], line["k"]] == approx([intercept, slope])


def test_seed_moves_the_bounds_repeatably_and_not_the_estimate(fitted):
    first, again, other = (fitted(f"{MOMENTS} --seed {seed}")["return_levels"][-1] for seed in (1, 1, 2))
    assert first == again and first["estimate"] == other["estimate"]
    assert first["upper"] != other["upper"] and first["upper"] == approx(other["upper"], rel=0.05)


def test_station_picks_one_series_of_several(fitted):
    columns = {"station": ["A"] * 30 + ["B"] * 30, "year": [*YEARS, *YEARS], "value": [*MAXIMA, *2 * MAXIMA]}
    assert_moments_of(2 * MAXIMA, fitted(f"{MOMENTS} --station B", **columns))


def test_encoding_reads_a_code_page_that_is_not_detected(fitted, cli, tmp_path):
    stations = ["Αθήνα"] * 30 + ["B"] * 30
    columns = {"station": stations, "year": [*YEARS, *YEARS], "value": [*MAXIMA, *2 * MAXIMA]}
    assert_moments_of(MAXIMA, fitted(f"{MOMENTS} --station Αθήνα --encoding cp1253", "cp1253", **columns))
    assert cli("fit", tmp_path / "series.csv", "--station", "Αθήνα").status == 2


def monthly(first_month):
    """Return the first days of the months of 20 whole seasons, their readings, and the seasons' maxima."""
    readings = np.random.default_rng(2).gamma(4, 10, (20, 12)).round(1)
    dates = pd.date_range(f"1990-{first_month}-01", periods=readings.size, freq="MS")
    return dates, readings.ravel(), readings.max(axis=1)


@pytest.mark.parametrize("month", [1, 10])
def test_season_start_groups_dated_readings(fitted, month):
    dates, readings, maxima = monthly(month)
    assert_moments_of(maxima, fitted(f"{MOMENTS} --season-start {month}", date=dates, value=readings))


@pytest.mark.parametrize(("order", "form"), [("dmy", "%d/%m/%Y"), ("mdy", "%m/%d/%Y")])
def test_date_order_settles_dates_that_read_both_ways(fitted, order, form):
    dates, readings, maxima = monthly(7)
    dates += pd.to_timedelta(np.arange(len(dates)) % 11, "D")
    found = fitted(f"{MOMENTS} --date-order {order}", date=dates.strftime(form), value=readings)
    assert_moments_of(maxima, found)


@pytest.mark.parametrize(("options", "lines"), [([], 0), (["--access-log"], 1)])
def test_access_log_prints_a_line_for_a_request(ready, options, lines):
    command = [sys.executable, "-m", "zoning", "serve", ready.path, "--port", "0", *options]
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=root) as process:
        try:
            address = process.stdout.readline().strip()
            httpx.get(f"{address}/v1/lookup?lat=53&lon=26", timeout=60, trust_env=False).raise_for_status()
        finally:
            process.terminate()
        assert len(re.findall(r"GET /v1/lookup\?lat=53&lon=26 .* 200", process.stdout.read())) == lines
