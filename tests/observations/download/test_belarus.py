"""From a country's code to an atlas, on synthetic data from the local server."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.observations.download import services
from zoning.settings.project import load_project

PROJECT = Path(__file__).parents[3] / "pipelines" / "belarus.toml"
X50 = 3.9019


def gumbel_seasons(rng, location, scale, shape):
    """Records whose seasonal maxima are the Gumbel quantiles, in an order of the station's own."""
    peaks = rng.permutation(location - scale * np.log(-np.log((np.arange(21) + 0.5) / 21)))
    return lambda days: peaks[(days.year + (days.month > 6)) % 21] * shape(days)


def test_belarus_goes_from_its_code_to_an_atlas(cli, noaa, tmp_path):
    rng = np.random.default_rng(1)

    def winter(days):
        return np.clip(1.05 - np.abs((days.day_of_year + 140) % 365 - 182) / 90, 0, 1)

    def storms(days):
        return np.where((days.month == 1) & (days.day <= 5), 1, rng.uniform(0.3, 0.8, len(days)))

    for index in range(9):
        place = (26700 + index, 52.3 + 1.4 * (index // 3), 25.5 + 2.2 * (index % 3), 2000, 2021)
        noaa.add_snow(*place, gumbel_seasons(rng, 250, 80, winter))
        noaa.add_wind(*place, gumbel_seasons(rng, 30, 3.5, storms))
    noaa.add_wind(26900, 53.0, 26.5, 2004, 2025, gumbel_seasons(rng, 30, 3.5, storms))
    speeds = gumbel_seasons(rng, 15.4, 1.8, storms)
    noaa.add_ssod("BOM00026900", 53.0, 26.5, 2026, 2026, speeds)
    services.add_districts(noaa, "BLR", [shapely.box(x, 51, x + 2.5, 56.5) for x in (23, 25.5, 28, 30.5)])
    noaa.tile = lambda path: (
        services.elevation_tile(path, lambda x, y: 150 + 10 * (x - 27), 24)
        if "DEM" in path
        else services.cover_tile(path, lambda x, y: np.full(x.shape, 30), 60)
    )

    folder, atlas = tmp_path / "by", tmp_path / "atlas"
    assert cli("init", folder, "--country", "by").status == 0
    project = folder / "project.toml"
    text, count = re.subn(r'# (\w*address) = ".*"', rf'\1 = "{noaa.address}"', project.read_text("utf-8"))
    assert count == 5
    text = text.replace("# resolution_m = 1000", "reach_km = 0\nresolution_m = 10000")
    project.write_text(f"synthetic = true\n{text}", "utf-8")

    assert "zoning fetch" in cli("run", folder, "--out", atlas).err
    assert cli("fetch", folder).status == 0
    assert load_project(folder).download_warnings() == []
    assert cli("run", folder, "--out", atlas).status == 0
    minsk = json.loads(cli("query", atlas, "--lat", 53.9, "--lon", 27.56, "--json").out)
    assert minsk["snow"]["estimate"] == pytest.approx((0.25 + 0.08 * X50) * 250 * 9.80665e-3, rel=0.05)
    # Grass is a little smoother than terrain II, which lowers the speeds by some per cent.
    assert 0.92 < minsk["wind"]["estimate"] / ((30 + 3.5 * X50) * 1852 / 3600) < 1.02
    assert minsk["altitude_m"] == pytest.approx(156, abs=2)
    assert set(pd.read_csv(atlas / "wind/stations.csv")["exposure_source"]) == {"land_cover"}
    assert len(pd.read_csv(atlas / "snow/units.csv")) == 4
    assert cli("export", atlas, "--format", "kml", "--out", tmp_path / "zones.kml").status == 0
    outcome = cli("export", atlas, "--format", "shapefile", "--out", tmp_path / "shapes")
    assert (outcome.status, outcome.err) == (0, "")
    exports = tmp_path / "zones.kml", tmp_path / "shapes/snow_zones.credits.txt"
    for page in (atlas / "map.html", atlas / "report.html", *exports):
        text = page.read_text("utf-8")
        assert all(word in text for word in ("NOAA NCEI", "WorldDEM-90", "Open Database", "ESA WorldCover"))
        assert ("<b>survey" in text) == (page.suffix == ".txt")


def test_the_shipped_project_asks_for_both_records():
    assert list(load_project(PROJECT, fetched=False).orders()) == ["snow", "wind"]


def test_init_writes_nothing_for_what_is_no_country(cli, tmp_path):
    assert "not a country" in cli("init", tmp_path / "x", "--country", "XX").err
    assert not (tmp_path / "x").exists()
