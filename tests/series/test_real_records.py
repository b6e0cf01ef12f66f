import pandas as pd
import pytest

from zoning.fields.covariates.available import Sources
from zoning.geography.outline import load_area
from zoning.pipeline.records import load_series
from zoning.settings.project import load_project


def series_of(folder, **keys):
    project = load_project(folder)
    ((hazard, settings),) = project.hazards
    sources = Sources.of(load_area(project.area)[0], project.area, settings.field, hazard)
    return load_series(settings.model_copy(update=keys), hazard, sources, project.area.reach_km)[1]


def flagged(series):
    return series.changes[series.changes["action"] == "flagged"]


def test_poland(shared, made):
    series = series_of(shared / "poland_snow")
    assert (series.stations["years"] >= 20).sum() == 73
    assert series.changes["value"][series.changes["action"] == "dropped"].tolist() == [-1]
    assert len(flagged(series)) < 20
    lowland = series.maxima[
        ((series.stations["elevation_m"] < 300) & (series.stations["years"] >= 20)).to_numpy()
    ]
    assert lowland.apply(made.fifty_year, axis=1).median() == pytest.approx(1.29, abs=0.03)


def test_utah(shared):
    series = series_of(shared / "utah_snow")
    assert (series.stations["years"] >= 20).sum() == 84
    assert any("miss the peak" in warning for warning in series.warnings)
    assert len(flagged(series)) < 20


def test_ireland(shared, made):
    series = series_of(shared / "ireland_wind", exposure="none")
    assert made.fifty_year(series.maxima.loc["532"]) == pytest.approx(27.7, rel=0.015)
    assert made.fifty_year(series.maxima.loc["1575"]) == pytest.approx(35.5, rel=0.015)
    assert (made.found(series, "impossible")["variable"] == "wind_direction").sum() == 9
    assert len(flagged(series)) < 40
    # Hurricane Debbie, 60 kt at Shannon, is neither lost nor doubted.
    assert series.maxima.loc["518", 1962] == pytest.approx(30.87, abs=0.26)
    assert pd.Timestamp("1961-09-16") not in set(flagged(series)["date"])


@pytest.fixture(scope="module")
def bialystok(shared, made):
    table = pd.read_csv(shared / "bialystok_snow" / "observations.csv", index_col="date", parse_dates=True)

    def load(*columns, **settings):
        given = {"depth": table["snow_depth_cm"], "water": table["swe_mm"]}
        series = made.snow(**{name: given[name] for name in columns}, years=[1967, 2022], **settings)
        return made.fifty_year(series.maxima.loc["A"]), series

    return load


@pytest.mark.parametrize(
    ("density", "ratio"),
    [("layers", 0.70), ("taiga", 0.87), ("iso4355", 0.89), ("prairie", 1.25), ("maritime", 1.33), (249, 1.0)],
)
def test_bialystok_from_depth(bialystok, density, ratio):
    assert bialystok("depth", density=density)[0] / 1.74 == pytest.approx(ratio, abs=0.01)


def test_bialystok_from_weighings(bialystok):
    assert bialystok("water", completeness=0)[0] == pytest.approx(1.74, abs=0.005)
    assert bialystok("water")[0] == pytest.approx(1.74, rel=0.03)
    load, series = bialystok("depth", "water")
    assert load == pytest.approx(1.74, rel=0.01)
    assert series.tables["calibration"].cells("measured")[0] == pytest.approx(249, abs=3)
