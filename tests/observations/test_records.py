"""Layouts, columns, units and ids of a project's observations."""

import bz2
import pickle
from concurrent.futures import Future

import numpy as np
import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.core.hazards import SNOW
from zoning.core.work import Workers
from zoning.observations.stage import read_records
from zoning.settings.project import SnowSettings, load_project

WINTER = [("26850", "1978-11-01", 5), ("26850", "1978-12-01", 20), ("26850", "1979-01-01", 40)]
TWO = [("00691", "2003-02-01", 7), ("26850", "2003-02-01", 12)]


def variables(records):
    return records.readings.groupby("variable")["value"].agg(lambda v: v.round(3).tolist()).to_dict()


@pytest.mark.parametrize(
    "headings", ["date,26850,691", "Дата,Минск,BREST", ",26850,00691", "date,swe_26850,swe_691"]
)
def test_a_column_for_each_station(read, headings):
    assert read(f"{headings}\n2003-02-01,12,7\n2003-02-02,,\n") == TWO


@pytest.mark.parametrize(
    "text",
    [
        "station,winter,Nov,Dec,Jan,Max\n26850,1978/79,5,20,40,40\n",
        "Станция: Минск\nЗима,XI,XII,I\n1978-79,5,20,40\nСреднее,5,20,40\n",
        "station,year,11,12,1\n26850,1979,5,20,40\n",
        "station,год,янв,ноя,дек,Год\n26850,1978,,5,20,20\n26850,1979,40,,,40\n",
        "station,winter,Jan,Nov,Dec\n26850,1978/79,40,5,20\n",
        "station,1978-11,1978-12,1979-01\n26850,5,20,40\n",
    ],
)
def test_a_column_for_each_month(read, text):
    assert read(text) == WINTER


def test_the_year_of_a_row_that_runs_over_new_year_is_stated(records):
    notes = records("station,year,Nov,Dec,Jan\n26850,1979,5,20,40\n").files[1].notes
    assert any("the one in which it ends" in note for note in notes)


def test_months_over_ten_day_columns_are_not_read_as_months_alone(read):
    with pytest.raises(InputError, match="no heading of its own"):
        read("station,year,Jan,,,Feb,,\n26850,1979,1,2,3,4,5,6\n")


def test_a_column_for_each_winter_or_day(read):
    assert read("name,1978/79,1979/80\nBrest,3,4\n") == [
        ("00691", "1979-01-01", 3),
        ("00691", "1980-01-01", 4),
    ]
    days = ",".join(map(str, range(1, 32)))
    found = read(f"station,year,month,{days}\n26850,2003,2,{days[: days.index('29')]},,\n")
    assert found == [("26850", f"2003-02-{day:02}", day) for day in range(1, 29)]


def test_a_sheet_for_each_station(read, records):
    sheets = {
        "Notes": [["Measured in the field"]],
        "Минск": [["date", "swe"], ["2003-02-01", 12]],
        "691 Brest": [["date", "swe"], ["2003-02-01", 7]],
    }
    assert read(sheets, file="o.xlsx") == TWO
    found = records(file="o.xlsx")
    assert found.readings["source"].tolist() == ['o.xlsx, sheet "Минск"', 'o.xlsx, sheet "691 Brest"']
    assert any("Notes" in note for note in found.files[1].notes)


@pytest.mark.parametrize(
    ("names", "pattern"),
    [(("snow_26850.csv", "Brest 2003.csv"), "*.csv"), (("26850/snow.csv", "691/snow.csv"), "*/*.csv")],
)
def test_a_file_for_each_station(read, records, write, names, pattern):
    for name, value in zip(names, (12, 7), strict=True):
        write(name, f"date,swe\n2003-02-01,{value}\n")
    assert read(observations=[pattern, names[0]]) == TWO
    assert set(records(observations=pattern).readings["source"]) == set(names)


def test_headings_in_any_language_can_be_mapped(read):
    text = "Raport\nStacja;Data;Zapas;Uwagi\n26850;2003-02-01;12;\n691;2003-02-01;7;ok\n"
    with pytest.raises(InputError, match=r'no column "date".*Stacja, Data.*columns ='):
        read(text)
    assert read(text, columns={"station": "stacja", "date": "Data"}) == TWO


def test_readings_that_match_no_station_are_counted_and_named(records):
    found = records("station,year,swe\n26850,2003,1\n999,2003,2\n999,2004,3\n")
    assert found.warnings == ("2 readings match no station and are left out: 999.",)
    assert found.readings["station"].tolist() == ["26850"]
    with pytest.raises(InputError, match=r"no reading matches.*999.*26850"):
        records("station,year,swe\n999,2003,2\n")


def test_ids_that_differ_only_in_zeros_stay_apart(read):
    places = "station,lat,lon\n691,53,27\n00691,52,23\n"
    assert read("station,year,swe\n691,2003,1\n00691,2003,2\n", places=places) == [
        ("00691", "2003-01-01", 2),
        ("691", "2003-01-01", 1),
    ]
    with pytest.raises(InputError, match='"0691" could be any of the stations 691, 00691'):
        read("station,year,swe\n0691,2003,1\n", places=places)


BOTH = "station,date,snow_depth_cm,swe_in\n26850,2003-02-01,30,2\n26850,2003-02-02,28,\n"


@pytest.mark.parametrize(
    "keys",
    [
        {"depth": "snow_depth_cm", "water_equivalent": "swe_in", "unit": None},
        {"depth": "snow_depth_cm", "depth_unit": "cm", "value": "SWE_in", "unit": "in"},
    ],
)
def test_depth_and_water_equivalent_from_one_table(records, keys):
    assert variables(records(BOTH, **keys)) == {"snow_depth": [30, 28], "snow_water_equivalent": [50.8]}


def test_value_is_optional_only_where_one_column_fits(records):
    with pytest.raises(InputError, match="several columns could hold the values: snow_depth_cm, swe_in"):
        records(BOTH)
    assert variables(records(BOTH, quantity="depth", unit=None)) == {"snow_depth": [30, 28]}
    with pytest.raises(InputError, match='Did you mean "swe_in"'):
        records(BOTH, value="swe_inn")


def test_neither_unit_nor_quantity_is_guessed_in_silence(records):
    bare = "station,year,snow\n26850,2003,30\n"
    with pytest.raises(InputError, match=r"does not state the unit.*snow.unit"):
        records(bare, unit=None)
    with pytest.raises(InputError, match=r"depths or water equivalents.*snow.quantity"):
        records(bare, unit="cm")
    assert variables(records(bare, unit="kPa")) == {"snow_load": [30]}
    assert variables(records(BOTH, value="snow_depth_cm", unit="cm")) == {"snow_depth": [30, 28]}
    assert "in in, but snow.unit" in records(BOTH, value="swe_in", unit="mm").warnings[0]
    tenths = records("station,year,swe (0.1 mm)\n26850,2003,30\n", unit=None)
    assert variables(tenths) == {"snow_water_equivalent": [3]}
    assert any("0.1mm" in note for note in tenths.files[1].notes)


def test_gusts_and_directions(records):
    points = ["NNE", "sw", "ЮЗ", "ССЗ", "северо-восточный", "West", "calm", "штиль", "VRB", "990", "45°"]
    rows = "".join(f"26850,2003-02-{day + 10},36,{point},\n" for day, point in enumerate(points))
    text = f"station,date,speed,from,peak\n{rows}26850,2003-03-01,,,72\n"
    found = variables(records(text, hazard="wind", unit="km/h", direction="from", gust="peak"))
    assert found == {
        "wind_speed": [10] * 11,
        "wind_gust": [20],
        "wind_direction": [22.5, 225, 225, 337.5, 45, 270, 990, 45],
    }
    with pytest.raises(InputError, match='"NQ" is not a direction'):
        records(text.replace("NNE", "NQ"), hazard="wind", direction="from")
    with pytest.raises(InputError, match=r'no column "gusts".*wind.gust'):
        records(text, hazard="wind", gust="gusts")


def test_the_output_of_convert_needs_no_value_or_unit(records):
    text = (
        "station,date,variable,value,unit\n26850,2003-02-01,snow_depth,30,cm\n"
        "26850,2003-02-01,snow_water_equivalent,2,in\n26850,2003-02-01,wind_speed,9,m/s\n"
        "26850,2003-02-01,wind_direction,270,deg\n"
    )
    assert variables(records(text, unit=None)) == {"snow_depth": [30], "snow_water_equivalent": [50.8]}
    assert variables(records(text, hazard="wind", unit=None)) == {"wind_speed": [9], "wind_direction": [270]}


def test_observations_may_carry_their_own_positions(records):
    found = records("station,lat,lon,year,swe\nA,53,27,2003,1\nA,53,27,2004,2\n", places=None)
    assert found.stations[["station", "latitude", "longitude"]].values.tolist() == [["A", 53, 27]]
    with pytest.raises(InputError, match=r"Set snow\.stations"):
        records("station,year,swe\nA,2003,1\n", places=None)


def test_files_can_be_read_on_another_machine(write, tmp_path):
    def submit(function, item):
        function, item = pickle.loads(pickle.dumps((function, item)))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function(item))))
        return future

    write("s.csv", "station,lat,lon\nA,53,27\n")
    write("o.csv", "year,swe_mm\n2003,5\n")
    settings = SnowSettings.model_validate(
        {"stations": "s.csv", "observations": "o.csv"}, context={"folder": tmp_path}
    )
    assert read_records(settings, SNOW, Workers(submit)).readings["value"].tolist() == [5]


@pytest.mark.parametrize(
    ("folder", "variable", "factor"),
    [
        ("poland_snow", "snow_depth", 1),
        ("utah_snow", "snow_water_equivalent", 25.4),
        ("ireland_wind", "wind_speed", 1852 / 3600),
    ],
)
def test_real_records_equal_a_plain_reading_by_pandas(shared, folder, variable, factor):
    hazard, settings = load_project(shared / folder).hazards[0]
    found = read_records(settings, hazard)
    plain = pd.read_csv(settings.observations[0], dtype={"station": str}, parse_dates=["date"])
    plain = plain.dropna(subset=settings.value)
    readings = found.readings[found.readings["variable"] == variable]
    assert found.warnings == ()
    np.testing.assert_allclose(readings["value"], plain[settings.value] * factor)
    np.testing.assert_array_equal(readings["time"], plain["date"])
    np.testing.assert_array_equal(readings["row"], plain.index + 2)
    assert readings["station"].tolist() == plain["station"].tolist()


def test_part_of_a_longer_name_is_not_that_station(records, write):
    for name in ("Brest", "Brest Airport"):
        write(f"o/{name}.csv", "date,swe\n2003-02-01,1\n")
    assert records(observations="o/*.csv").warnings[0].endswith("left out: Brest Airport.")


def test_an_unknown_column_of_stations_is_not_taken_for_the_station_in_the_files_name(read):
    rows = "".join(f"{station},2003-02-1{day},1\n" for station in "AB" for day in range(5))
    with pytest.raises(InputError, match="several rows"):
        read("Asema,date,swe\n" + rows, file="Brest.csv")


def test_publishers_files_mix_with_own_and_bring_their_stations(records, shared):
    gsod = shared / "raw_files/gsod/72429793812_2015.csv"
    found = records("station,year,speed\n691,2003,20\n", hazard="wind", observations=["o.csv", str(gsod)])
    plain = pd.read_csv(gsod)
    assert found.stations["latitude"].tolist() == [53.93, 52.12, plain["LATITUDE"][0]]
    speeds = found.readings[found.readings["variable"] == "wind_speed"].groupby("station")["value"].max()
    assert speeds.tolist() == pytest.approx([20, plain["MXSPD"][plain["MXSPD"] < 999].max() * 1852 / 3600])
    assert set(found.readings["variable"]) == {"wind_speed", "wind_gust"}
    alone = records(hazard="wind", places=None, observations=str(gsod), unit=None)
    assert alone.stations["station"].tolist() == found.stations["station"].tolist()[2:]


def test_publishers_files_serve_as_stations_and_history(records, shared):
    dwd = shared / "raw_files/dwd"
    found = records(
        hazard="wind",
        unit=None,
        observations=str(dwd / "produkt_klima_tag_*_00691.txt"),
        stations=str(dwd / "Metadaten_Geographie_00691.txt"),
        history=str(dwd / "Metadaten_Geraete_Windgeschwindigkeit_00691.txt"),
    )
    assert found.stations["name"].tolist() == ["Bremen"]
    assert set(found.history["station"]) == set(found.readings["station"]) == set(found.stations["station"])
    assert found.history.dropna(subset="from")["height_m"].count() == 12
    assert set(found.history["averaging_s"]) == {3}


def test_names_under_the_station_numbers_are_not_data(records):
    found = records("date,26850,00691\n,Минск,Brest\n2003-01-10,4,5\n")
    assert found.readings["value"].tolist() == [4, 5]
    assert "Row 2 under the headings" in " ".join(found.files[1].notes)
    assert found.files[1].rows == 1


def test_directions_in_tens_of_degrees_are_not_taken_for_north(records):
    def table(scale):
        rows = (f"26850,2003-01-{day:02},9,{(day + 5) * scale}\n" for day in range(1, 32))
        return "station,date,speed,dir\n" + "".join(rows)

    assert records(table(10), hazard="wind", direction="dir").readings["value"].max() == 360
    with pytest.raises(InputError, match="tens of degrees"):
        records(table(1), hazard="wind", direction="dir")


def test_a_cell_of_the_history_may_have_its_own_unit(records, write):
    write("h.csv", "station,from,height_m,averaging_s\n26850,1961,33 ft,2 min\n26850,1975,10,600\n")
    history = records("station,date,speed\n26850,2003-01-10,9\n", hazard="wind", history="h.csv").history
    assert history[["height_m", "averaging_s"]].round(2).to_numpy().tolist() == [[10.06, 120], [10, 600]]


def test_an_archive_of_another_kind_is_named(records):
    with pytest.raises(InputError, match="neither gzip nor zip"):
        records(bz2.compress(b"station,date,swe"))
