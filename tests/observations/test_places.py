"""Stations, return levels, histories, points and single series."""

import geopandas
import numpy as np
import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.observations.samples import read_sample
from zoning.observations.stage import read_records
from zoning.observations.tables.sites import read_sites
from zoning.settings.project import load_project

ONE = "station,year,value\nA,2003,1\n"


@pytest.fixture
def position(records):
    def position(places, **keys):
        return records(ONE, places=places, **keys).stations.loc[0, ["latitude", "longitude"]].tolist()

    return position


@pytest.mark.parametrize(
    "cells",
    [
        "53,9;-6,25",
        "53°54';-6°15'",
        "53°54′00″N;6°15′00″W",
        "53 54 с.ш.;6 15 з.д.",
        "N53.9;353.75",
        "53:54;W 6:15:0",
    ],
)
def test_spellings_of_a_position(position, cells):
    assert position(f"Индекс;Широта;Долгота\nA;{cells}\n") == pytest.approx([53.9, -6.25])


def test_minutes_in_columns_of_their_own(position):
    assert position("id,lat_deg,lat_min,lon_deg,lon_min\nA,53,54,-0,15\n") == pytest.approx([53.9, -0.25])
    assert position("id,Широта,,Долгота,\n,град,мин,град,мин\nA,53,54,27,30\n") == pytest.approx([53.9, 27.5])


def test_a_stated_crs(position):
    # UTM zone 35 has its meridian at 27° E, and the arc from the equator to 54° N is 5,985,918 m × 0.9996.
    text = "station,x,y\nA,500000,5983523\n"
    assert position(text, stations_crs="EPSG:32635") == pytest.approx([54, 27], abs=1e-4)
    with pytest.raises(InputError, match=r"not in degrees.*stations_crs"):
        position(text)
    with pytest.raises(InputError, match="x is east"):
        position(text.replace("x,y", "y,x"), stations_crs="EPSG:32635")


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.geojson"])
def test_stations_from_a_vector_file(records, tmp_path, name):
    points = geopandas.points_from_xy([500_000], [5_983_523], crs=32635)
    geopandas.GeoDataFrame({"id": ["A"], "name": ["Мядель"], "elev": [170]}, geometry=points).to_file(
        tmp_path / name
    )
    station = records(ONE, stations=name).stations.iloc[0].tolist()
    assert station == ["A", "Мядель", pytest.approx(54, abs=1e-4), pytest.approx(27), 170]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,-112.3,37.5", "row 2.*swapped"),
        ("A,27°30'E,53°54'N", "is a longitude"),
        ("A,53°75',27", "is not a latitude"),
        ("A,53,27.5-", "is not a longitude"),
        ("A,5354,2730", "not in degrees"),
        (
            "A,53,27\nB,52,27\nA,53.5,27",
            'rows 2 and 4: station "A" is listed twice, with a different latitude',
        ),
    ],
)
def test_wrong_positions_name_the_cause(position, rows, cause):
    with pytest.raises(InputError, match=cause):
        position(f"station,latitude,longitude\n{rows}\n")


def test_repeated_and_unplaced_stations(records):
    found = records(
        ONE, places="station,lat,lon,elevation_ft\nA,53,27,1000\nB,,,5\nA,53,27,1000\nC,52,27,-9999\n"
    )
    assert found.stations["station"].tolist() == ["A", "C"]
    np.testing.assert_allclose(found.stations["elevation_m"], [304.8, np.nan])
    assert "no position and are left out: B" in found.warnings[0]


def test_minutes_written_as_decimals_are_suspected(records):
    rows = "".join(
        f"{name},{50 + at}.{at * 7:02},{23 + at}.{at * 7 + 3:02}\n" for at, name in enumerate("ABCDEFGH")
    )
    assert "53°54′" in records(ONE, places="station,lat,lon\n" + rows).warnings[0]
    assert not records(ONE, places="station,lat,lon\n" + rows.replace(".49", ".79")).warnings


def test_station_values_are_in_the_hazards_unit(records, write):
    write("v.csv", "name,lat,lon,elevation,years,swe\nA,53,27,200,40,100\nB,52,27,150,,-9999\n")
    keys = {"places": None, "observations": (), "station_values": "v.csv", "quantity": "water_equivalent"}
    np.testing.assert_allclose(
        records(**keys).stations[["value", "years"]], [[0.980665, 40], [np.nan, np.nan]]
    )


def test_published_station_values(shared):
    hazard, settings = load_project(shared / "north_america_design_loads").hazards[0]
    stations = read_records(settings, hazard).stations
    plain = pd.read_csv(settings.station_values)
    assert (len(stations), stations["value"].isna().sum()) == (11_444, 1)
    columns = ["latitude", "longitude", "years"]
    np.testing.assert_allclose(stations[[*columns, "value"]], plain[[*columns, "load_50y_kpa"]])


def test_history(records, write):
    write(
        "h.csv",
        "Станция;С;По;Высота, м;Тип местности;Осреднение, мин;Прибор;Число сроков\n"
        "691;;1965;12,5;III;2;флюгер;4\n691;01.02.1966;31.05.1975;10;;;;\n691;1975-06;н.в.;10;II;10;М-63;8\n"
        "777;1950;;10;;;;\n",
    )
    found = records("station,year,speed\n691,2003,20\n", hazard="wind", history="h.csv")
    assert found.history[["roughness_m", "sector"]].isna().all(axis=None)
    history = found.history.drop(columns=["roughness_m", "sector"])
    history = history.astype({"from": str, "to": str}).astype(object)
    assert history.where(history.notna(), None).values.tolist() == [
        ["00691", None, "1965-12-31", 12.5, "III", 120, "флюгер", 4],
        ["00691", "1966-02-01", "1975-05-31", 10, None, None, None, None],
        ["00691", "1975-06-01", None, 10, "II", 600, "М-63", 8],
    ]
    assert "777" in found.warnings[0]
    assert [file.role for file in found.files] == ["stations", "observations", "history"]


def test_a_misspelt_history_column_is_not_passed_over(records, write):
    write("h.csv", "station,from,heigth,terrain\n691,1950,18,II\n")
    assert (
        "heigth" in records("station,year,speed\n691,2003,20\n", hazard="wind", history="h.csv").warnings[0]
    )


def test_every_point_comes_back_in_order(write):
    rows = [
        "007;53,9;27,5;220",
        "=1+1;;;",
        ";;;",
        "c;north;27;",
        "d;127;53;",
        "",
        "e;53;27;high",
        "Total;52;23;",
    ]
    sites = read_sites(write("p.csv", "Sites\nName;Lat;Lon;Elevation\n" + "\n".join(rows)))
    assert sites.cells.values.tolist() == [row.split(";") for row in rows if row]
    assert list(sites.cells) == ["Name", "Lat", "Lon", "Elevation"]
    np.testing.assert_array_equal(sites.latitude, [53.9, *[np.nan] * 5, 52])
    assert sites.problem == [
        "",
        "it has no position",
        "it has no position",
        'Lat "north" is not a latitude',
        'Lat "127" is beyond 90°',
        'Elevation "high" is not a number',
        "",
    ]


@pytest.mark.parametrize(
    "text", ["1.5\n2\n3.25\n", "Запас воды, мм\n1,5\n2\n3,25\n", "Title\n\nlevel\n1.5\nNA\n2\n3.25\n"]
)
def test_a_bare_series(write, text):
    sample = read_sample(write("a.csv", text))
    assert (sample.values.tolist(), sample.time) == ([1.5, 2, 3.25], None)


def test_a_dated_series(write):
    path = write("a.csv", "station,winter,load_kpa,soi\nA,1978/79,1.2,0\nA,1979/80,,0\n007,1978/79,0.9,1\n")
    with pytest.raises(InputError, match="several stations"):
        read_sample(path, "load_kpa")
    with pytest.raises(InputError, match="load_kpa, soi"):
        read_sample(path, station="7")
    sample = read_sample(path, "load_kpa", "7")
    assert (sample.values.tolist(), sample.unit, sample.rows.tolist()) == ([0.9], "kPa", [4])
    assert (str(sample.time[0]), sample.annual.tolist()) == ("1979-01-01T00:00:00", [True])


def test_a_series_of_years_by_months(write):
    sample = read_sample(write("a.csv", "year,Jan,Feb\n2001,1,2\n2002,,4\n"))
    assert sample.values.tolist() == [1, 2, 4]
    assert sample.time.astype("M8[M]").astype(str).tolist() == ["2001-01", "2001-02", "2002-02"]


@pytest.mark.parametrize(
    "headings", ["id,station,lat,lon,Elevation in m", "Индекс,Станция,Широта,Долгота,Высота н.у.м."]
)
def test_a_column_headed_station_may_hold_the_names(records, headings):
    found = records(
        "station,year,swe\nMinsk,2003,1\n",
        places=f"{headings}\n26850,Minsk,53,27,222\n33008,Brest,52,23,146\n",
    )
    assert found.stations.iloc[0].tolist() == ["26850", "Minsk", 53, 27, 222]
