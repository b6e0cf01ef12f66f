"""Readings are made from a true wind by the formulas written out here, and the stage must undo them."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from pydantic import ValidationError

from zoning.core.errors import InputError
from zoning.series.wind.land_cover import land_cover_roses
from zoning.settings.series import WindSeriesSettings

KNOT = 1852 / 3600


def local(roughness_m, height_m=10):
    return np.log(60 / roughness_m) / np.log(height_m / roughness_m) * np.log(200) / np.log(1200)


def logged(truth, roughness_m, height_m=10):
    """The mean speed and the gust at a mast. Both scatter about what the ground makes of the true wind."""
    noise = np.exp(np.random.default_rng(1).normal(0, 0.03, (2, len(truth))))
    speed = truth / local(roughness_m, height_m)
    return speed * noise[0], speed * (1 + 2.7 / np.log(height_m / roughness_m)) * noise[1]


def directions(truth, step=10):
    return pd.Series(np.random.default_rng(2).integers(0, 360 // step, len(truth)) * step, truth.index, float)


def codes(series):
    return [warning.code for warning in series.warnings]


def factors(series, speed):
    return pd.Series(series.readings["value"].to_numpy() / speed.to_numpy(), speed.index)


@pytest.mark.parametrize(("roughness_m", "height_m"), [(0.001, 10), (0.05, 10), (0.5, 10), (0.5, 25)])
def test_gusts_give_back_the_roughness_and_the_true_wind(made, roughness_m, height_m):
    speed, gust = logged(made.winds(), roughness_m, height_m)
    series = made.wind(speed.round(), gust.round(), history=[{"height_m": height_m}])
    assert series.readings["value"].sum() / speed.sum() == pytest.approx(
        local(roughness_m, height_m), rel=0.01
    )
    assert np.log(series.exposure.roses["roughness_m"] / roughness_m).abs().max() < 0.3
    assert (series.exposure.sources, codes(series)) == (["gusts"], [])


def test_each_sector_has_its_own_roughness(made):
    truth = made.winds()
    direction = directions(truth)
    sea = (direction > 195) & (direction < 345)
    speed, gust = logged(truth, np.where(sea, 0.002, 0.4))
    found = factors(made.wind(speed, gust, direction), speed)
    assert [found[sea].mean(), found[~sea].mean()] == pytest.approx([local(0.002), local(0.4)], rel=0.02)


@pytest.mark.parametrize(("settings", "warned"), [({}, True), ({"averaging_s": 600}, False)])
def test_an_assumed_averaging_time_is_said_where_gusts_give_the_roughness(made, settings, warned):
    series = made.wind(*logged(made.winds(), 0.05), **settings)
    assert ("series.wind.no_averaging" in [warning.code for warning in series.warnings]) == warned


def test_an_hourly_mean_becomes_a_ten_minute_one_before_the_gust_is_compared_with_it(made):
    speed, gust = logged(made.winds(), 0.3)
    found = factors(made.wind(speed / 1.07, gust, averaging_s=3600), speed)
    assert found.mean() == pytest.approx(local(0.3), rel=0.005)


def test_hourly_readings_are_judged_by_the_days_highest(made):
    speed = made.winds(1991, 2000, every="h")
    assert factors(made.wind(speed, 1.77 * speed), speed).mean() == pytest.approx(local(0.3), rel=0.002)


def test_a_moved_mast_is_found_and_undone(made):
    truth = made.winds(1971, 2000)
    moved = truth.index >= "1987-07-01"
    speed, gust = logged(truth, np.where(moved, 0.6, 0.03))
    series = made.wind(speed, gust)
    ((_, season, before, after),) = series.tables["gust_breaks"].rows
    assert (season, before, after) == (1988, pytest.approx(1.465, abs=0.02), pytest.approx(1.96, abs=0.02))
    found = factors(series, speed)
    assert [found[~moved].mean(), found[moved].mean()] == pytest.approx([local(0.03), local(0.6)], rel=0.01)
    assert "exposure.gusts.breaks" in codes(series)
    known = [{"to": "1987-06-30", "height_m": 10}, {"from": "1987-07-01", "height_m": 10}]
    assert codes(made.wind(speed, gust, history=known)) == []


@pytest.mark.parametrize(
    ("roughness_m", "rule", "used"),
    [(0.3, "over 30 knots", True), (0.3, "over 50 knots", False), (0.002, "10 knots over the mean", False)],
)
def test_gusts_above_a_threshold_are_allowed_for_or_declined(made, roughness_m, rule, used):
    speed, gust = logged(made.winds(), roughness_m)
    least = speed + 10 * KNOT if "mean" in rule else int(rule.split()[1]) * KNOT
    series = made.wind(speed, gust[gust >= least])
    assert factors(series, speed).mean() == pytest.approx(local(roughness_m) if used else 1, rel=0.01)
    assert ("exposure.gusts.threshold" in codes(series)) != used
    assert ("exposure.gusts.threshold_allowed" in [note.code for note in series.notes]) == used


def test_gusts_that_are_missing_by_chance_are_no_threshold(made):
    speed, gust = logged(made.winds(), 0.3)
    series = made.wind(speed, gust.sample(frac=0.9, random_state=0))
    assert factors(series, speed).mean() == pytest.approx(local(0.3), rel=0.005)
    assert not any("threshold" in message.code for message in (*series.notes, *series.warnings))


@pytest.mark.parametrize(
    ("every", "ratio", "code"),
    [
        ("D", 1.0, "exposure.gusts.implausible"),
        ("D", 1.05, "exposure.gusts.implausible"),
        ("D", 3, "series.wind.too_calm"),
        ("3h", 1.8, "exposure.gusts.sparse"),
    ],
)
def test_gusts_that_cannot_tell_the_roughness_are_declined(made, every, ratio, code):
    speed = made.winds(every=every)
    series = made.wind(speed, ratio * speed)
    assert (factors(series, speed) == 1).all()
    assert {code, "exposure.uncorrected"} <= set(codes(series))


def test_the_factor_is_bounded(made):
    speed = made.winds()
    series = made.wind(speed, history=[{"height_m": 10, "roughness_m": 4}])
    assert factors(series, speed).to_numpy() == pytest.approx(local(1.5))
    assert codes(series) == ["exposure.bounded"]


def test_years_without_gusts_borrow_the_roughness_with_a_larger_error(made):
    speed, gust = logged(made.winds(), 0.3)
    whole, late = (made.wind(speed, given, history=[{"height_m": 10}]) for given in (gust, gust["1990-07":]))
    assert factors(late, speed)[:"1989"].mean() == pytest.approx(local(0.3), rel=0.01)
    assert late.exposure.error == pytest.approx(1.5 * whole.exposure.error, rel=0.03)
    assert codes(late) == ["exposure.carried"]


@pytest.mark.parametrize(
    ("row", "settings", "factor"),
    [
        ({"roughness_m": 0.3}, {}, 1.1291),
        ({"roughness_m": 0.3, "terrain": "I"}, {}, 1.1291),
        ({"roughness_m": 0.3}, {"reduction": "equilibrium"}, 1.0067 / 0.7553),
        ({"roughness_m": 0.3, "height_m": 100}, {}, np.log(200) / np.log(2000)),
        ({"roughness_m": 0.3, "height_m": 20}, {"height_exponent": 0.2}, 1.1291 * 0.8706),
        ({"roughness_m": 0.3, "averaging_s": 3}, {}, 1.1291 / (1 + 0.4206 * 5.298 / 3.507)),
        ({"roughness_m": 0.3}, {"exposure": "none"}, 1),
        ({"terrain": "III"}, {"exposure": "none"}, 1.0067 / 0.7553),
        ({"terrain": "III"}, {"exposure": "gusts"}, 1),
    ],
)
def test_the_historys_roughness_has_its_factor(made, row, settings, factor):
    series = made.wind(made.yearly(np.full(12, 20.0)), history=[row], unround=False, **settings)
    assert series.maxima.loc["A"].to_numpy() == pytest.approx(20 * factor, rel=3e-4)


def test_a_sector_overrules_its_period_and_gusts_fill_the_rest(made):
    truth = made.winds()
    direction, (speed, gust) = directions(truth), logged(truth, 0.3)
    history = [
        {"from": "1980-07-01", "height_m": 10},
        {"from": "1980-07-01", "height_m": 10, "sector": "330-30", "roughness_m": 0.001},
        {"from": "1990-07-01", "height_m": 10, "roughness_m": 0.1},
        {"from": "1990-07-01", "sector": "S", "roughness_m": 1},
    ]
    series = made.wind(speed, gust, direction, history=history)
    early, north, south = truth.index < "1990-07", (direction + 30) % 360 < 60, (direction - 180).abs() < 22.5
    expected = local(np.where(early, np.where(north, 0.001, 0.3), np.where(south, 1, 0.1)))
    assert factors(series, speed).to_numpy() == pytest.approx(expected, rel=0.015)
    assert codes(series) == []


@pytest.mark.parametrize(
    "row",
    [{"sector": "270"}, {"roughness_m": 0}]
    + [{"sector": text, "roughness_m": 0.1} for text in ("sea", "100-400", "7", "WSW", "90-90")],
)
def test_a_senseless_sector_or_length_is_refused(made, row):
    with pytest.raises(InputError, match=r"wind\.history, station A"):
        made.wind(made.winds(), history=[row])


@pytest.fixture
def shore(tmp_path):
    """Water (80) to the west of station A, and crops (40) to its east. Station B lies beyond the raster."""
    cells = np.where(np.arange(200) < 100, 80, 40).astype("uint8") * np.ones((200, 1), "uint8")
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.0005, 0, 26.95, 0, -0.0005, 53.05)}
    with rasterio.open(tmp_path / "cover.tif", "w", "GTiff", 200, 200, 1, dtype="uint8", **grid) as raster:
        raster.write(cells, 1)
    return tmp_path / "cover.tif"


def test_land_cover_is_read_upwind(made, shore):
    speed = made.winds()
    direction = directions(speed)
    series = made.wind({"A": speed, "B": speed * 1.1}, direction=direction, land_cover=shore)
    found = series.readings["value"].to_numpy()[: len(speed)] / speed
    assert found[direction == 270].to_numpy() == pytest.approx(local(0.0002))
    assert found[direction == 90].to_numpy() == pytest.approx(local(0.1))
    assert series.exposure.sources == ["land_cover", "none"]
    assert series.exposure.error[1] > series.exposure.error[0] > 0
    assert series.exposure.statement.code == "exposure.statement.some"


@pytest.mark.parametrize(
    ("exposure", "given", "source", "roughness_m"),
    [
        ("auto", 2, "history", 0.01),
        ("auto", 1, "gusts", 0.3),
        ("auto", 0, "land_cover", 0.8),
        ("gusts", 2, "gusts", 0.3),
        ("land_cover", 2, "land_cover", 0.8),
        ("history", 1, "none", 0.05),
        ("none", 2, "none", 0.05),
    ],
)
def test_sources_are_taken_in_order(made, shore, exposure, given, source, roughness_m):
    speed, gust = logged(made.winds(), 0.3)
    cover = {"land_cover": shore, "land_cover_roughness": {"40": 0.8, "80": 0.8}}
    history = [{"roughness_m": 0.01}] if given == 2 else None
    series = made.wind(speed, gust if given else None, history=history, exposure=exposure, **cover)
    assert series.exposure.sources == [source]
    assert factors(series, speed).mean() == pytest.approx(local(roughness_m), rel=0.005)


def test_land_cover_that_cannot_serve_is_refused(made, shore):
    with pytest.raises(InputError, match="without a roughness length: 80"):
        made.wind(made.winds(), land_cover=shore, land_cover_roughness={40: 0.1})
    with pytest.raises(InputError, match="no data around any station"):
        land_cover_roses(shore, None, pd.DataFrame([{"station": "A", "latitude": 10, "longitude": 10}]))
    with pytest.raises(InputError, match=r"no such file\. Correct wind\.land_cover"):
        made.wind(made.winds(), land_cover=shore.with_name("other.tif"))
    with pytest.raises(ValidationError, match="land_cover is missing"):
        WindSeriesSettings(exposure="land_cover")


def test_worldcover_puts_the_sea_east_of_sao_tome_airport_and_the_forest_inland(shared):
    (path,) = (shared / "raw_files" / "gridded").glob("ESA_WorldCover*.tif")
    places = pd.DataFrame(
        {"station": ["airport", "hills"], "latitude": [0.378, 0.28], "longitude": [6.725, 6.6]}
    )
    roses = land_cover_roses(path, None, places)
    assert roses["airport"][3] < 0.01 < roses["airport"][9]
    assert roses["hills"].min() > 1


@pytest.mark.parametrize(
    ("step", "every", "stated", "warned"),
    [
        (1, "D", None, True),
        (10, "D", None, False),
        (1, "12h", None, False),
        (1, "D", False, False),
        (10, "D", True, True),
    ],
)
def test_daily_mean_directions_are_recognised(made, step, every, stated, warned):
    speed = made.winds(every=every)
    series = made.wind(speed, direction=directions(speed, step), daily_mean_directions=stated)
    assert ("exposure.daily_directions" in codes(series)) == warned


@pytest.mark.parametrize(("last", "reduction"), [("1985-06-30", None), ("1995-06-30", "local")])
def test_a_map_is_called_reduced_only_if_most_of_its_maxima_are(made, last, reduction):
    history = [{"from": pd.Timestamp("1980-07-01"), "to": pd.Timestamp(last), "roughness_m": 0.3}]
    assert made.wind(made.winds(), history=history).exposure.reduction == reduction
