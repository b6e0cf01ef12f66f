"""An atlas whose zones follow districts and have a formula each."""

from dataclasses import replace
from types import SimpleNamespace

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from tests.made_up import HILLY
from tests.publish.test_map import browser, check_typed, read  # noqa: F401
from zoning.publish.annex import districts
from zoning.publish.document.parts import Roster


@pytest.fixture(scope="module")
def by_districts(built):
    def write(folder):
        folder.mkdir(exist_ok=True)
        corners = [(x, y) for x in range(23, 33) for y in range(51, 57)]
        columns = {"name": [f"<b>{x} {y}" for x, y in corners], "id": [f"0{x}{y}" for x, y in corners]}
        boxes = [shapely.box(x, y, x + 1, y + 1) for x, y in corners]
        gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_file(folder / "units.geojson")
        zoning = (
            '[snow.zoning]\nunits = "units.geojson"\nfollow_units = true\naltitude = { per_zone = true }\n'
        )
        return HILLY.write(folder, zoning, resolution_m=8000)

    return built("by_districts", write)


def test_the_list_of_units_the_annex_and_the_query_agree(by_districts):
    units = pd.read_csv(by_districts.path / "snow/units.csv", dtype=str)
    longitude, latitude = (units["id"].str[at : at + 2].astype(int) + 0.5 for at in (1, 3))
    found = by_districts.query_many(latitude, longitude)["snow_zone"]
    assert found.notna().sum() > 10
    assert found.dropna().tolist() == units["zone"][found.notna()].tolist()
    sheet = pd.read_excel(by_districts.path / "annex.xlsx", "Snow units", dtype=str, engine="openpyxl")
    assert dict(sheet[["Id", "Zone"]].to_numpy()) == dict(units[["id", "zone"]].to_numpy())
    assert "&lt;b&gt;27 53 (02753)" in (by_districts.path / "annex.html").read_text("utf-8")


def test_the_map_applies_local_values_to_formulas_as_the_query_does(by_districts, read):  # noqa: F811
    prescription = by_districts._contents.layers["snow"].prescription
    sites = [(round(local.latitude, 3), round(local.longitude, 3)) for local in prescription.local_values[:3]]
    assert sites
    assert all(local.formula for local in prescription.local_values)
    assert all(check_typed(read(by_districts), by_districts, sites))


def test_the_units_of_a_site_study_are_one_list_whatever_their_tails(by_districts, monkeypatch):
    layer = by_districts._contents.layers["snow"]
    zones = [replace(zone, zone_value=None) for zone in layer.prescription.zones[:1]]
    stand_in = SimpleNamespace(
        districts=layer.districts.assign(zone=zones[0].name),
        prescription=SimpleNamespace(zones=zones),
        settings=layer.settings,
    )
    tails = [("gumbel", "frechet")[number % 2] for number in range(len(layer.districts))]
    monkeypatch.setattr(districts, "_tails", lambda _: tails)
    monkeypatch.setattr(districts, "zone_formula", lambda *_: "")
    (clause,) = districts.district_clauses(stand_in)
    assert sum(isinstance(part, Roster) for part in clause.parts) == 1
