import pandas as pd
import pytest
import shapely

from zoning.geography.area import Area
from zoning.geography.towns import LEAST_POPULATION, heights_note, towns_in, towns_of
from zoning.publish.document import towns as document


def box(west, south, east, north):
    crs = f"+proj=laea +lat_0={(south + north) / 2} +lon_0={(west + east) / 2} +datum=WGS84"
    return Area(shapely.MultiPolygon([shapely.box(west, south, east, north)]), crs)


def test_a_town_has_its_own_height_and_its_names():
    poland = towns_of("PL").set_index("name")
    assert poland["height_m"]["Zakopane"] == pytest.approx(830, abs=30)
    assert poland["population"].min() >= 15_000 and "Hel" not in poland.index
    assert poland["ascii_name"]["Wałbrzych"] == "Walbrzych"
    assert poland["is_borough"][["Mokotów", "Warsaw", "Pruszków"]].tolist() == [True, False, False]
    munich = towns_of("DE").set_index("name").loc["Munich"]
    assert munich[["local_name", "english_name", "russian_name"]].tolist() == ["München", "Munich", "Мюнхен"]


def test_small_places_come_on_request_and_namesakes_are_told_apart():
    poland = towns_of("PL", LEAST_POPULATION)
    assert "Хель" in poland.set_index("name")["other_names"]["Hel"]
    assert poland["label"].is_unique and not poland["name"].is_unique
    assert {"Springfield (Illinois)", "Springfield (Missouri)", "Chicago"} < set(towns_of("US")["label"])


def test_an_area_may_cross_the_antimeridian_or_have_no_town():
    assert {"Suva", "Nuku‘alofa"} < set(towns_in(box(177, -22, 186, -16))["name"])
    assert towns_in(box(-40, 30, -39, 31)).empty


def test_tables_use_the_towns_height_and_name_those_that_have_none(hilly, monkeypatch):
    atlas = hilly._contents
    towns = towns_in(atlas.area).copy()
    towns.loc[1, "height_m"] = float("nan")
    monkeypatch.setattr(document, "towns_in", lambda _: towns)
    monkeypatch.setattr(document, "_TABLES", {})
    table = document.town_table(atlas, 2)
    assert table["altitude_source"].tolist() == ["town", "grid"]
    for town, height_m in zip(table.itertuples(), towns["height_m"], strict=False):
        answer = hilly.query(town.latitude, town.longitude, None if pd.isna(height_m) else height_m)
        assert (town.altitude_m, town.snow_estimate) == pytest.approx(
            (answer.altitude_m, answer.snow.estimate)
        )
    lacking = heights_note(table["label"], table["altitude_source"]).parameters["sentences"][1]
    assert (lacking.code, lacking.parameters["towns"]) == ("towns.height.grid", [towns["name"][1]])
