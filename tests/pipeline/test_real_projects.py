"""The projects that come with the real records run unchanged, and agree with what is known of the places."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats


def check_atlas(atlas, hazard):
    facts, zones = atlas.manifest["hazards"][hazard], atlas.zones(hazard)
    assert facts["validation"]["mae"] < 0.8 * facts["validation"]["mean_mae"]
    assert 0.8 <= facts["validation"]["coverage"] <= 0.97
    tested = [found["return_period"] for found in facts["backtest"]["exceedances"]]
    assert tested == ([] if facts["backtest"]["reason"] else [10, 50])
    assert (facts["backtest"]["reason"] is None) == bool(len(atlas.maxima(hazard)))
    assert shapely.coverage_is_valid(atlas.subregions(hazard).geometry.array)
    areas = zones.to_crs(atlas.manifest["crs"]).area
    assert areas[zones["zone_value"].isna()].sum() <= 0.02 * areas.sum()


def test_poland(real_atlas):
    atlas = real_atlas("poland_snow/project.toml")
    check_atlas(atlas, "snow")
    stations = atlas.stations("snow")
    # Gumbel by moments gives 1.29 kPa.
    assert stations["estimate"][stations["elevation_m"] < 300].median() == pytest.approx(1.29, rel=0.1)
    towns = {"Poznań": (52.41, 16.93), "Białystok": (53.13, 23.16), "Zakopane": (49.3, 19.95)}
    loads = [atlas.query(*place).snow.estimate for place in towns.values()]
    assert 0.6 < loads[0] < 1.2 < 1.4 < loads[1] < 2.0 < loads[2]
    # Zakopane lies at 830 m, and the raster's cells of 9 km put it at 1,190 m.
    steep = [
        "query.steep_ground" in [w.code for w in atlas.query(*at).snow.warnings] for at in towns.values()
    ]
    assert steep == [False, False, True]


def test_ireland(real_atlas):
    atlas = real_atlas("ireland_wind/project.toml")
    check_atlas(atlas, "wind")
    stations = atlas.stations("wind")
    for name, gumbel_by_moments in (("dublin airport", 27.7), ("malin head", 35.5)):
        station = stations[stations["name"].str.lower().str.replace("_", " ").str.contains(name)]
        assert station["estimate"].item() == pytest.approx(gumbel_by_moments, rel=0.07)
    midlands, mayo_coast = atlas.query(53.4, -7.7).wind, atlas.query(54.22, -10.0).wind
    assert mayo_coast.zone_value > 1.15 * midlands.zone_value


def test_utah_from_records(real_atlas):
    atlas = real_atlas("utah_snow/project.toml")
    check_atlas(atlas, "snow")
    maxima = atlas.maxima("snow").groupby("station")["value"]
    by_moments = maxima.mean() + maxima.std() * np.sqrt(6) / np.pi * (
        stats.gumbel_r.isf(0.02) - np.euler_gamma
    )
    ratio = atlas.stations("snow").set_index("station")["estimate"] / by_moments
    assert ratio.median() == pytest.approx(1, abs=0.07)
    assert 5 < by_moments.median() < 10
    # The network is all in the mountains.
    assert any("outside their altitudes" in text for text in atlas.warnings)
    assert any("altitude is outside" in text for text in atlas.query(37.1, -113.58).snow.warnings)


def test_utah_from_published_loads(real_atlas, shared):
    atlas = real_atlas("utah_snow/published.toml")
    check_atlas(atlas, "snow")
    published = pd.read_csv(shared / "utah_snow/published_station_loads.csv")
    assert sorted(atlas.stations("snow")["estimate"]) == pytest.approx(sorted(published["load_50y_kpa"]))
    assert atlas.manifest["hazards"]["snow"]["validation"]["mae"] < 0.85
    towns = {"St. George": (37.1, -113.58), "Salt Lake City": (40.76, -111.89), "Alta": (40.59, -111.64)}
    loads = [atlas.query(*place).snow.estimate for place in towns.values()]
    assert loads[0] < 1 < loads[1] < 2.5 < 10 < loads[2]
