"""Whatever bears on a value is understood, or refused by name."""

import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from zoning.core.errors import InputError
from zoning.observations.tables.reader import read_table
from zoning.observations.tables.sites import read_sites
from zoning.observations.tables.stations import read_history

HEAD = ["station", "year", "swe"]


@pytest.fixture
def sites(write):
    return lambda text: read_sites(write("p.csv", text))


@pytest.fixture
def history(write):
    return lambda text: read_history(read_table(write("h.csv", text)))[0]


@pytest.mark.parametrize(
    ("headings", "cells", "metres"),
    [
        ("Altitude [feet above mean sea level]", "1000", 304.8),
        ("Ground elevation (ft. above MSL)", "1000", 304.8),
        ("Elevation (')", "1000", 304.8),
        ("elev_ft_amsl", "1000", 304.8),
        ("Höhe (m ü. NN)", "1000", 1000),
        ("Wysokość [m n.p.m.]", "1000", 1000),
        ("Altitude (pieds)", "1000", 304.8),
        ("Altitud (msnm)", "1000", 1000),
        ("Высота, км", "1.5", 1500),
        ("elevation;elevation unit", "1000;ft", 304.8),
        ("elevation", "1000 ft", 304.8),
    ],
)
def test_the_unit_of_an_elevation(sites, headings, cells, metres):
    assert sites(f"lat;lon;{headings}\n50.5;20.5;{cells}\n").elevation_m == pytest.approx([metres])


@pytest.mark.parametrize("remark", ["yards", "100 ft", "0.1 m", "fathoms MSL"])
def test_an_unknown_remark_on_an_elevation_is_refused(sites, remark):
    with pytest.raises(InputError, match=remark):
        sites(f"lat,lon,Elevation ({remark})\n50.5,20.5,100\n")


def test_the_units_of_a_history(history):
    found = history("station,Mast height [ft above ground],averaging,unit\nA,50,2,min\nB,20,3,s\n")
    assert found["height_m"].tolist() == pytest.approx([15.24, 6.096])
    assert found["averaging_s"].tolist() == [120, 3]


def test_a_short_averaging_time_needs_its_unit(history):
    assert history("station,averaging\nA,600\nB,3\nC,60-minute\n")["averaging_s"].tolist() == [600, 3, 3600]
    assert history("station,averaging_s\nA,10\n")["averaging_s"].tolist() == [10]
    with pytest.raises(InputError, match=r"row 3.*seconds or minutes"):
        history("station,период осреднения\nA,600\nB,10\n")


@pytest.mark.parametrize(
    "text",
    [
        "lat,N/S,lon,E/W\n33.5,S,70.75,W",
        "lat,lon,lat_hem,lon_hem\n33.5,70.75,south,west",
        "lat_deg,lat_min,lat_dir,lon_deg,lon_min,lon_dir\n33,30,S,70,45,W",
        "Latitude,min,sec,Longitude,min,sec\n-33,30,0,-70,45,0",
        "Широта,мин,Долгота,мин\n-33,30,-70,45",
        "Name,Latitude,,Longitude,\nA,-33,30,-70,45",
        "x,EW,y,NS\n70.75,W,33.5,S",
        "Latitud (sur),Longitud (oeste)\n33.5,70.75",
        "Latitude (°S),Longitude (°W)\n33.5,70.75",
        "Широта (ю.ш.),Долгота (з.д.)\n33°30′,70°45′",
        "Latitude (south negative),Longitude (positive west)\n-33.5,70.75",
        "Latitude (decimal degrees),Longitude (WGS84)\n-33.5,-70.75",
    ],
)
def test_hemispheres_and_minutes_are_applied(sites, text):
    found = sites(text + "\n")
    assert [*found.latitude, *found.longitude] == pytest.approx([-33.5, -70.75])


def test_minutes_keep_the_sign_of_zero_degrees(sites):
    assert sites("lat,min,lon,min\n51,30,-0,15\n").longitude.tolist() == [-0.25]


def test_a_doubtful_position_is_refused(sites):
    assert "not the hemisphere" in sites("lat,NS,lon,EW\n-33.5,N,70.5,W\n").problem[0]
    with pytest.raises(InputError, match="radians"):
        sites("lat (radians),lon (radians)\n0.9,0.4\n")


@pytest.mark.parametrize(("cell", "message"), [("#DIV/0!", "#DIV/0!"), ("=C2*2", "recalculate")])
@pytest.mark.parametrize("column", [1, 2])
def test_a_failed_cell_in_the_last_row_is_refused(read, cell, message, column):
    last = [26850, 2002, 7]
    last[column] = cell
    with pytest.raises(InputError, match=rf"row 3.*{message}"):
        read({"Cover": [["About"]], "Data": [HEAD, [26850, 2001, 5], last]}, file="o.xlsx")


def test_failed_cells_that_are_not_read_do_no_harm(read):
    rows = [[*HEAD, "remark"], [26850, 2001, 5, "#REF!"], [26850, 2002, 6, "=1+1"], ["Total", "", "=C2+C3"]]
    assert [row[2] for row in read({"a": rows}, file="o.xlsx")] == [5, 6]


def test_not_available_is_a_gap_with_a_warning(records):
    book = {"a": [HEAD, [26850, 2001, 5], [691, 2001, 5], [26850, 2002, "#N/A"]]}
    assert "in 1 of its cells, from row 4" in records(book, file="o.xlsx").warnings[0]
    assert not records(book, file="o.xlsx", missing=["#N/A"]).warnings


def test_the_zero_that_stands_in_for_a_result_is_not_a_value(read, tmp_path):
    def save(result):
        with xlsxwriter.Workbook(tmp_path / "o.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEAD)
            sheet.write_row(1, 0, [26850, 2001])
            sheet.write_formula(1, 2, "=3*4", None, result)

    save(12)
    assert read(file="o.xlsx") == [("26850", "2001-01-01", 12)]
    save(0)
    with pytest.raises(InputError, match=r"row 2.*no stored result"):
        read(file="o.xlsx")


def test_an_error_in_an_open_document_sheet(write):
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def text(word):
        return f'<table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'

    error = text("#REF!").replace(">", ' table:formula="of:=[.#REF!]" office:string-value="">', 1)
    rows = row(*map(text, HEAD)) + row(text("A"), text("2001"), error)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="a">{rows}</table:table>'
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{table}</office:document-content>"
        )
    with pytest.raises(InputError, match=r"row 2.*#REF!"):
        read_table(write("o.ods", content.getvalue())).numbers("swe")


def test_an_error_in_an_old_workbook(write):
    content = Path(__file__).with_name("made_up.xls").read_bytes()
    at = content.rindex(struct.pack("<HH", 0xFD, 10))  # the last text's record, made one of #REF!
    spoilt = (
        content[:at] + struct.pack("<H", 0x205) + content[at + 2 : at + 10] + b"\x17\x01" + content[at + 12 :]
    )
    assert (read_table(write("o.xls", spoilt)).cells == "#REF!").sum(axis=None).sum() == 1


def test_sheets_that_look_like_data_are_warned_of(records, write):
    rows = [[station, year, 5] for station in (26850, 691) for year in (2001, 2002)]
    sheets = {"a": [HEAD, *rows], "Uudet": [["station", "vuosi", "swe"], *rows], "Old": [HEAD, *rows]}
    book = openpyxl.load_workbook(path := write("o.xlsx", sheets | {"About": [["Made up"], ["for a test"]]}))
    book["Old"].sheet_state = "hidden"
    book.save(path)
    hidden, undated = records(file="o.xlsx").warnings
    assert '"Old" is hidden' in hidden
    assert "not read: Uudet." in undated


def test_a_month_that_is_not_understood_is_warned_of(records):
    found = records("station,year,Jan,Fbe,Mar\n26850,2003,10,90,30\n691,2003,10,90,30\n")
    assert "not read: Fbe." in found.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Year-Month", "2003-02"), ("JJJJMM", "200302"), ("month", "2003M02")]
)
def test_monthly_reports(read, heading, cell):
    assert read(f"station,{heading},swe\n26850,{cell},4\n") == [("26850", "2003-02-01", 4)]


@pytest.mark.parametrize(
    "text",
    [
        "winter,12/31,1/1,2/29\n2002-2003,1,2,\n2003-2004,3,4,5",
        "Зима;31.12;01.01;29.02\n2002/03;1;2;\n2003/04;3;4;5",
        "day,2002-2003,2003-2004\nDec 31,1,3\nJan 1,2,4\nFeb 29,,5",
        "Tag;2002/03;2003/04\n31. Dez;1;3\n1. Jan;2;4\n29. Feb;;5",
        "month,day,2002/03,2003/04\n12,31,1,3\n1,1,2,4\n2,29,,5",
    ],
)
def test_winters_by_days_and_their_transpose(read, text):
    days = ["2002-12-31", "2003-01-01", "2003-12-31", "2004-01-01", "2004-02-29"]
    assert read(text + "\n", file="Brest.csv") == [("00691", day, at) for at, day in enumerate(days, 1)]


@pytest.mark.parametrize(
    "text",
    ["station,season,month,swe\nN,2003,8,1\nS,2003,8,2", "station,winter,Aug,Sep\nN,2003,1,\nS,2003,2,"],
)
def test_a_southern_winter_lies_in_one_year(read, text):
    places = "station,lat,lon\nN,44.5,170.5\nS,-44.5,170.5\n"
    assert read(text + "\n", places=places) == [("N", "2002-08-01", 1), ("S", "2003-08-01", 2)]


def test_a_list_of_stations_in_fixed_widths(records):
    places = (
        "Stations_id Stationshoehe geoBreite geoLaenge Stationsname Bundesland Abgabe\n"
        "----------- ------------- --------- --------- ------------ ---------- ------\n"
        "00011    680   47.9736    8.5205 Bad Höhe, Kr. Süd     Bayern    Frei\n"
        "00012      5   54.0000   10.1000 Aue                   Hessen\n"
    )
    stations = records("station,year,swe\n11,2003,1\n12,2003,1\n", places=places.encode("cp1252")).stations
    assert stations[["station", "name", "latitude", "longitude", "elevation_m"]].to_numpy().tolist() == [
        ["00011", "Bad Höhe, Kr. Süd", 47.9736, 8.5205, 680],
        ["00012", "Aue", 54.0, 10.1, 5],
    ]


def test_a_pasted_table_of_sites(sites):
    found = sites("```\nname,lat,lon\n---,---,---\nSu\u0308d,50.5,20.5\n```\n")
    assert (found.name, found.problem) == (["Süd"], [""])


def test_months_under_any_heading(read):
    found = read("TIME_PERIOD,swe\n2003-M01,1\n2003-M02,2\n2003-M03,3\n", file="Brest.csv")
    assert found == [("00691", f"2003-0{month}-01", month) for month in (1, 2, 3)]


def test_an_error_is_no_id(records):
    with pytest.raises(InputError, match=r"row 3.*names no station"):
        records("station,year,swe\nA,2003,1\n", places="station,lat,lon\nA,50.5,20.5\n#REF!,51.5,21.5\n")


def test_monthly_summaries_are_not_taken_for_daily_records(read):
    text = '"STATION","DATE","AWND","EMSD","EMSD_ATTRIBUTES","PRCP"\n'
    text += '"XXM00000001","2003-02","3.1","250",",,S,12,","40"\n'
    places = "station,lat,lon\nXXM00000001,50.5,20.5\n"
    [(_, month, depth)] = read(text, places=places, value="EMSD", quantity="depth", density=200)
    plain = "station,date,depth\nXXM00000001,2003-02-01,250\n"
    assert [("XXM00000001", month, depth)] == read(plain, places=places, quantity="depth", density=200)
