"""The public stages must give the numbers of a run, which the other tests hold to outside truths."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy import stats

import zoning
from tests.made_up import HILLY, Country
from tests.pipeline.test_frames import as_frames
from zoning import stages
from zoning.core.spreadsheets import write_csv
from zoning.example.records import generate


def start(project, hazard="snow"):
    return {"area": project["area"], "synthetic": True, **project[hazard]}


@pytest.fixture(scope="module")
def chain(hilly):
    maxima = stages.seasonal_maxima("snow", **start(as_frames(hilly.path.parent)))
    fits = stages.fit_network(maxima)
    field = stages.fit_field(fits)
    return maxima, fits, field, stages.draw_zones(field)


def assert_stored(table, atlas, name):
    """The table, written as an atlas writes it, is the atlas's file."""
    text = io.StringIO()
    write_csv(pd.DataFrame(table).drop(columns="geometry", errors="ignore"), text)
    assert text.getvalue().splitlines() == (atlas.path / name).read_text("utf-8-sig").splitlines()


def assert_same(zones, field, atlas):
    hazard = zones.hazard
    assert_stored(zones.stations, atlas, f"{hazard}/stations.csv")
    for name in ("estimate", "lower", "upper"):
        np.testing.assert_array_equal(field.grid(name).values, atlas.raster(hazard, name).values)
    for ours, stored in ((zones.zones, atlas.zones(hazard)), (zones.subregions, atlas.subregions(hazard))):
        assert ours.crs == stored.crs
        pd.testing.assert_frame_equal(ours.drop(columns="data").to_wkb(), stored.to_wkb(), check_exact=True)
    summary = atlas.manifest["hazards"][hazard]
    assert field.cross_validate().attrs["scores"] == summary["validation"]
    said = [warning.code for warning in zones.warnings if warning.code != "run.separated_in_stages"]
    assert said == [warning["code"] for warning in summary["messages"][: len(said)]]
    assert {warning["code"].partition(".")[0] for warning in summary["messages"][len(said) :]} <= {
        "annex",
        "exceptional",
    }


def test_chained_they_give_the_numbers_of_a_run(chain, hilly):
    maxima, fits, field, zones = chain
    assert_same(zones, field, hilly)
    assert_stored(maxima.maxima, hilly, "snow/maxima.csv")
    pd.testing.assert_frame_equal(fits.stations, zones.stations[fits.stations.columns], check_exact=True)
    stored = pd.read_csv(hilly.path / "snow/return_levels.csv").query("return_period == 200")
    bounds = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(fits.return_level(200)[bounds], stored[bounds], rtol=1e-7)


@pytest.mark.parametrize("period", [None, 500])
def test_the_field_predicts_what_the_atlas_answers(chain, hilly, period):
    latitude, longitude = [53.5, 53.5, 54.0, 52.6, 40, 95], [26.8, 26.8, 24.3, 25, 26, 26]
    sites = pd.Series(latitude, list("abcdef")), longitude, [np.nan, 3000, 50, 0, 0, 0], period
    ours, answers = chain[2].predict(*sites), hilly.query_many(*sites)
    assert ours["status"].to_dict() == answers["status"].to_dict()
    assert list(ours["status"]) == ["ok", "ok", "ok", "outside", "outside", "invalid"]
    for key in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(ours[key], answers[f"snow_{key}"], rtol=1e-12)
    assert "altitude is outside" in ours["warnings"]["b"]
    assert ("beyond the records" in ours["warnings"]["c"]) == bool(period)


def test_keys_of_every_stage_act_as_in_a_run_even_a_covariate_that_rules_a_station_out(hilly, tmp_path):
    project = as_frames(hilly.path.parent)
    project["area"]["resolution_m"] = 10_000
    snow = project["snow"]
    snow["observations"].loc[5, "load"] *= 6
    snow["stations"].loc[7, "longitude"] = 29.5  # beyond the raster
    late = {
        "return_period": 100,
        "exceptional": "separate",
        "fit": {"seed": 3},
        "field": {"rasters": {"ground": project["area"]["elevation"]}},
        "zones": 3,
        "zoning": {"basis": "upper"},
    }
    atlas = zoning.run(project | {"snow": snow | late}, tmp_path / "atlas", draft=True)
    maxima = stages.seasonal_maxima("snow", **start(project))
    fits = stages.fit_network(maxima, **{key: late[key] for key in ("return_period", "exceptional", "fit")})
    field = stages.fit_field(fits, field=late["field"])
    zones = stages.draw_zones(field, zones=3, zoning=late["zoning"])
    assert (len(fits.stations), len(field.stations)) == (40, 39)
    assert_same(zones, field, atlas)
    assert zones.warnings[-1].code == "run.separated_in_stages"


def test_wind_with_its_history_gives_the_numbers_of_a_run(example_atlas):
    tables = generate()
    keys = {"value": "speed", "unit": "m/s", "direction": "direction", "history": tables["history"]}
    keys |= {"stations": tables["stations"], "observations": tables["wind"]}
    field = stages.fit_field("wind", area={"country": "BY"}, synthetic=True, **keys)
    assert_same(stages.draw_zones(field, zones=[22, 24]), field, example_atlas)


def test_ready_values_start_at_the_field_and_nothing_is_written(ready, tmp_path, monkeypatch):
    keys = start(as_frames(ready.path.parent))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    field = stages.fit_field("snow", **keys)
    assert_same(stages.draw_zones(field), field, ready)
    assert not list(tmp_path.iterdir())
    assert field.predict(*Country().place(0.5, 0.5))["estimate"][0] == pytest.approx(
        Country().truth(0.5, 0.5), rel=0.02
    )
    for call in (lambda: stages.fit_network("snow", **keys), lambda: field.predict(53, 26, None, 100)):
        with pytest.raises(zoning.InputError, match="station_values"):
            call()


def test_a_method_of_moments_gives_the_textbook_value(chain):
    maxima = chain[0]
    fits = stages.fit_network(maxima, fit={"method": "moments", "extend": False})
    sample = maxima.maxima.groupby("station")["value"]
    factor = (stats.gumbel_r.isf(1 / 50) - np.euler_gamma) * np.sqrt(6) / np.pi
    np.testing.assert_allclose(fits.stations["estimate"], sample.mean() + factor * sample.std(), rtol=1e-6)


def test_a_raster_is_the_geotiff_with_nan_outside_the_area(hilly, ready):
    raster = hilly.raster("snow")
    with rasterio.open(hilly.path / "snow/estimate.tif") as file:
        np.testing.assert_array_equal(raster.values, file.read(1, masked=True).filled(np.nan))
        assert (raster.transform, rasterio.CRS.from_user_input(raster.crs)) == (file.transform, file.crs)
        assert raster.extent == (file.bounds.left, file.bounds.right, file.bounds.bottom, file.bounds.top)
    assert (raster.unit, hilly.raster("snow", "cv").unit) == ("kPa", "1")
    with pytest.raises(zoning.InputError, match="estimate, lower, upper"):
        ready.raster("snow", "shape")


def test_results_carry_units_and_label_synthetic_data_wherever_they_show(chain, hilly):
    for result in chain:
        assert (result.unit, result.stations.attrs["unit"]) == ("kPa", "kPa")
        assert result.crs == hilly.raster("snow").crs and result.stations.crs == 4326
        assert "synthetic" in result._repr_html_().lower() and "kPa" in str(result)
        assert "synthetic" in result.plot().get_suptitle()
    assert chain[3].districts.empty and "radius_km" in chain[3].local_values


def test_a_station_plot_shows_that_station(chain):
    maxima, fits = chain[:2]
    curve, points = fits.plot("007").axes[0].lines
    assert list(points.get_ydata()) == sorted(maxima.maxima.query("station == '007'")["value"])
    drawn = np.interp(stats.gumbel_r.isf(1 / 50), *curve.get_data())
    assert drawn == pytest.approx(fits.stations["estimate"][7], rel=1e-3)


def test_changing_a_table_changes_no_result(chain):
    field = chain[2]
    stations, cells = field.stations, field.grid().values
    stations.loc[:, "estimate"], cells[:] = 0, 0
    assert field.stations["estimate"].min() > 0.5 * HILLY.truth(0, 0) and np.nanmin(field.grid().values) > 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda made: stages.fit_network(made[0], zones=3), "Give it to draw_zones"),
        (lambda made: stages.draw_zones(made[2], return_period=10), "Give it to fit_network"),
        (lambda made: stages.draw_zones(made[2], climate_factor=1.1), "zoning.run"),
        (lambda made: stages.fit_field(made[1], method="spline"), 'field={"method"'),
        (lambda made: stages.draw_zones(made[2], per_zone=True), 'zoning={"altitude": {"per_zone": …}}'),
        (lambda made: stages.draw_zones(made[2], zonse=3), 'Did you mean "zones"'),
        (lambda made: stages.fit_network(made[0], fit={"method": "best"}), "snow.fit"),
        (lambda made: stages.fit_network(made[2]), "type Field"),
        (lambda made: stages.fit_network(made[0].maxima), "type DataFrame"),
        (lambda made: stages.seasonal_maxima("rain"), '"snow" or "wind"'),
        (lambda made: stages.seasonal_maxima("snow", observations=made[0].maxima), "area is missing"),
        (lambda made: made[1].plot("nowhere"), "no station"),
        (lambda made: made[2].grid("median"), "no raster"),
    ],
)
def test_a_wrong_call_says_what_to_do(chain, call, words):
    with pytest.raises(zoning.InputError) as refused:
        call(chain)
    assert words in str(refused.value)


def test_the_packages_resolve_from_a_bare_import_which_stays_light():
    code = (
        "import sys, zoning; assert 'pandas' not in sys.modules; zoning.design.__all__; zoning.stages.Zones"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
