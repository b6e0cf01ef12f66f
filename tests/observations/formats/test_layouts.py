"""Made-up files in the publishers' layouts, with the flags and variants that the real ones lack."""

import gzip
import random
import re
import zipfile

import pandas as pd
import pytest

from zoning.core.errors import InputError
from zoning.observations.formats import read_published

DEPTH, WATER = "snow_depth", "snow_water_equivalent"
SPEED, GUST, DIRECTION = "wind_speed", "wind_gust", "wind_direction"
KNOT = 1852 / 3600


def dly(element, *days):
    return f"XXM00012345200102{element}" + "".join(days) + "-9999   " * (31 - len(days)) + "\n"


def imgw(day, *fields, before=11, count=65):
    cells = ['"300000100"', '"ŁĄKA"', '"2001"', '"02"', f'"{day:02}"', *['""'] * before, *fields]
    return ",".join(cells + ['""'] * (count - len(cells))) + "\n"


ORDER = (
    '"STATION","NAME","DATE","SNWD","SNWD_ATTRIBUTES","WSF2"\n'
    '"USW00012345","A, B","2001-02-01","10.0",",,7","20"\n'
)
DWD_DAILY = "STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;SHK_TAG;eor\n   7;20010201;10; 30.0;  9.0;-999;eor\n"
DWD_MAST = (
    "Stations_ID;Stationsname;Geberhoehe ueber Grund [m];Von_Datum;Bis_Datum;"
    "Geraetetyp Name;Messverfahren;eor;\n"
    "7;Höhe;18;19900101;20001231;Windsensor;Windmessung;eor;\n"
    "7;Höhe;12;20010101;;Windsensor;Windmessung;eor;\n"
    "generiert: 01.01.2002 --  Deutscher Wetterdienst  --\n"
)
DWD_PLACE = (
    "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
    "  7; 300.00; 50.5000; 9.2500;19900101;        ;Höhe\n"
)

SAMPLES = {
    "dly": (
        dly("SNWD", "  250  S", " 9000 GS", "    0P 0", "    0T 0")
        + dly("WSF1", "  300  X", "  111  X")
        + dly("WSF2", "-9999   ", "  200  X")
        + dly("AWND", "   50  X"),
        {DEPTH: [25, 0], SPEED: [30 * 1.18 / 1.25, 20]},  # Durst, from one minute to two
    ),
    "by station": (
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\nXXM00012345,20010201,WESD,125,,,7,\n"
        "XXM00012345,20010202,WESD,9990,,X,7,\nXXM00012345,20010202,SNOW,80,,,7,\n",
        {WATER: [12.5]},
    ),
    "access": (
        '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","SNWD","SNWD_ATTRIBUTES",'
        '"WESD","WESD_ATTRIBUTES"\n'
        '"XXM00012345","2001-02-01","50","20","9","A","  250",",,S","  500",",,S"\n'
        '"XXM00012345","2001-02-02","50","20","9","A"," 9250",",I,S",,\n',
        {DEPTH: [25], WATER: [50]},
    ),
    "gsod": (
        "STATION,DATE,TEMP,WDSP,MXSPD,GUST,SNDP\n1234599999,2001-02-01,20,5,36,999.9,10\n",
        {SPEED: [36 * KNOT], DEPTH: [25.4]},
    ),
    "isd-lite": (
        "2001 02 01 00    10    10 10000     0     0 -9999 -9999 -9999\n"
        "2001 02 01 01    10    10 10000   360   123 -9999 -9999 -9999\n",
        {SPEED: [0, 12.3], DIRECTION: [360]},
    ),
    "ecad": (
        "STAID, SOUID,    DATE,   SD, Q_SD\n   5,  77,20010201,   40,    0\n   5,  77,20010202,  400,    1\n"
        "   5,  77,20010203,    0,    9\n",
        {DEPTH: [40]},
    ),
    "dwd water": (
        "STATIONS_ID;MESS_DATUM;QN_6;ASH_6;SH_TAG;WASH_6;WAAS_6;eor\n 7;20010201;9; 10; 30; 75.0; 25.0;eor\n",
        {DEPTH: [30], WATER: [75]},
    ),
    "dwd hourly": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        "7;2001020123;5; 12.5; 990;eor\n7;2001020200;5;-999; 20;eor\n",
        {SPEED: [12.5], DIRECTION: [20]},
    ),
    "dwd ten minutes": (
        "STATIONS_ID;MESS_DATUM;  QN;FX_10;FNX_10;FMX_10;DX_10;eor\n"
        "7;200102010010;2; 20.0; 5.0; 14.0; 230;eor\n",
        {SPEED: [20], DIRECTION: [230]},
    ),
    "knmi hourly": (
        "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n# 999:   5.000   52.000   -2.50  DE POLDER\n"
        "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   FX\n#\n  999,20010201,   24,  990,  150,  140,  230\n",
        {SPEED: [15], GUST: [23]},
    ),
    "met eireann hourly": (
        "Station Name: HEAD\nStation Height: 9 M\nLatitude:53.5  ,Longitude: -9.5\n\n"
        "date,ind,wdsp,ind,wddir\n01-feb-2001 03:00,2,40,2,250\n",
        {SPEED: [40 * KNOT], DIRECTION: [250]},
    ),
    "snotel": (
        "#------\n#\tSNOTEL 9: Pass, CO\n#\nDate,Snow Water Equivalent (mm) Start of Day Values,"
        "Median Snow Water Equivalent (1991-2020) (mm) Start of Day Values,Change In Snow Depth (cm),"
        "Snow Depth (cm) Start of Day Values\n2001-02-01,300,250,4,110\n",
        {WATER: [300], DEPTH: [110]},
    ),
    "snotel sites": (
        "# SNOTEL 1: A\n# SNOTEL 2: B\nDate,A (1) Snow Depth (in),B (2) Snow Depth (in)\n2001-02-01,10,20\n",
        {DEPTH: [25.4, 50.8]},
    ),
    "imgw synoptic": (
        imgw(1, "20", '""', "2.5", '""')
        + imgw(2, "0", '"8"', ".0", '"8"')
        + imgw(3, "18", '""', ".0", '"9"')
        + imgw(4, "", '"9"', "", '"9"'),
        {DEPTH: [20, 18, 0], WATER: [50, 0]},
    ),
    "imgw, never weighed": (
        imgw(1, "20", '""', ".0", '"8"') + imgw(2, "0", '"9"', ".0", '"9"'),
        {DEPTH: [20, 0]},
    ),
    "imgw climate": (imgw(1, "7", '""', count=18), {DEPTH: [7]}),
    "imgw precipitation": (imgw(1, "7", '""', "3", before=3, count=16), {DEPTH: [7]}),
    "rihmi daily": (
        "26000 2001  2  1   35    0 0 0\n26000 2001  2  2 9999 99 9 0 0\n26000 2001  2  3 9999  0 1 0 0\n"
        "26000 2001  2  4   95 10 0 1 0\n26000 2001  2  5    8  6 0 0 1\n",
        {DEPTH: [35, 0, 8]},
    ),
    "rihmi surveys": (
        "26000;2001; 2; 1;10;10;10;  ;  30;  40;  20;0.25;   ;   ;  ;  75;  80; 3; 2\n"
        "26000;2001; 2; 2;10;10;10;  ;  45;  50;  40;0.20;   ;   ;  ;  90;    ; 3; 2\n"
        "26000;2001; 2; 3;10;10;10;  ; 150; 250;  40;0.30;   ;   ;  ; 450; 450; 3; 2\n"
        "26000;2001; 2; 1;20;10;10;  ;  20;  40;  20;0.25;   ;   ;  ;  50;  57; 3; 2\n",
        {WATER: [90, 57], DEPTH: [45, 20]},
    ),
    "rp5 in English": (
        '# Weather station A, WMO_ID=26000, all days\n#\n"Local time in A";"T";"DD";"Ff";"ff10";"ff3";"sss"\n'
        '"02.02.2001 09:00";"-1";"Wind blowing from the north-northwest";"9";"14";"17";"Less than 0.5";\n'
        '"01.02.2001 09:00";"-1";"variable wind direction";"1";"";"";'
        '"Measurement impossible or inaccurate.";\n',
        {SPEED: [9, 1], GUST: [17], DIRECTION: [337.5], DEPTH: [0]},
    ),
}
SAMPLES["rihmi surveys, spaced"] = (
    SAMPLES["rihmi surveys"][0].replace(";", " "),
    SAMPLES["rihmi surveys"][1],
)


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, *arguments, **options):
        path = tmp_path / "file.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_published(path, *arguments, **options)

    return write_and_read


def values(contents):
    by_variable = contents.readings.sort_values("row", kind="stable").groupby("variable", observed=True)
    return {variable: pytest.approx(list(rows["value"])) for variable, rows in by_variable}


RESAVED = {
    "tabs": lambda cells: "\t".join(cells),
    "padding": lambda cells: " ; ".join(cells),
    "quotes": lambda cells: ";".join(f'"{cell}"' for cell in cells),
    "a last separator": lambda cells: ";".join([*cells, ""]),
    "decimal commas": lambda cells: ";".join(cells).replace(".", ","),
}


@pytest.mark.parametrize("change", RESAVED)
@pytest.mark.parametrize(
    "name", ["by station", "imgw synoptic", "rihmi surveys", "dwd hourly", "snotel sites"]
)
def test_a_file_that_a_spreadsheet_saved_again_reads_the_same(read, name, change):
    text, expected = SAMPLES[name]
    rows = [re.split("[,;]", line.replace('"', "")) for line in text.splitlines()]
    assert values(read("sep=;\n" + "\n".join(map(RESAVED[change], rows)))) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_flags_and_codes_never_become_values(read, name):
    text, expected = SAMPLES[name]
    assert values(read(text)) == expected
    assert values(read(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))) == expected


def test_a_skipped_value_is_counted_and_can_be_found(read):
    notes = read(SAMPLES["dly"][0], hazard="snow").notes
    assert notes == (
        "Snow depth: 1 skipped as having failed NOAA's quality checks; the largest is 900 cm in row 1.",
        "Snow depth: 1 skipped as missing and only presumed zero; the largest is 0 cm in row 1.",
    )


def test_an_order_needs_its_unit_and_other_files_ignore_it(read):
    for unit in (None, "cm", "furlong"):
        with pytest.raises(InputError, match=r"does not state its units.*--unit"):
            read(ORDER, unit)
    for unit in ("inches", "mph"):
        assert values(read(ORDER, unit)) == {DEPTH: [25.4], SPEED: [8.9408]}
    assert values(read(ORDER, "mm")) == {DEPTH: [1], SPEED: [20]}
    assert values(read(SAMPLES["access"][0], "in")) == SAMPLES["access"][1]


def test_dates_that_a_spreadsheet_rewrote_are_read_unless_ambiguous(read):
    for date in ("13.02.2001", "2/13/2001", "13/02/2001", "2001/02/13"):
        contents = read(SAMPLES["gsod"][0].replace("2001-02-01", date))
        assert set(contents.readings["time"]) == {pd.Timestamp("2001-02-13")}
    with pytest.raises(InputError, match="row 2"):
        read(SAMPLES["gsod"][0].replace("2001-02-01", "01/02/2001"))


def test_a_map_is_never_made_from_daily_means(read):
    assert values(read(DWD_DAILY, verbatim=True)) == {SPEED: [9], GUST: [30]}
    contents = read(DWD_DAILY)
    assert values(contents) == {SPEED: [30]}
    assert list(contents.history["averaging_s"]) == [3]
    assert read(dly("AWND", "   50  X")).readings is None


def test_gusts_do_not_stand_in_where_means_are_merely_missing(read):
    contents = read("STATION,DATE,WDSP,MXSPD,GUST\n1234599999,2001-02-01,5,999.9,36\n")
    assert values(contents) == {GUST: [36 * KNOT]}
    assert contents.history is None


def test_the_last_hour_of_a_knmi_day_ends_at_midnight(read):
    contents = read(SAMPLES["knmi hourly"][0])
    assert set(contents.readings["time"]) == {pd.Timestamp("2001-02-02")}
    assert contents.stations.values.tolist() == [["999", "DE POLDER", 52, 5, -2.5]]
    assert list(contents.history["averaging_s"]) == [3600]


def test_positions_west_of_greenwich_keep_their_sign(read):
    stations = read("STAID,STANAME,CN,LAT,LON,HGHT\n 9,A,GB,+51:30:00,-000:15:00,-9999\n").stations
    assert list(stations.iloc[0]) == pytest.approx(["9", "A", 51.5, -0.25, float("nan")], nan_ok=True)


def test_a_dwd_archive_gives_readings_position_and_history(tmp_path):
    with zipfile.ZipFile(tmp_path / "tageswerte.zip", "w") as archive:
        archive.writestr("produkt_klima_tag.txt", DWD_DAILY)
        archive.writestr("Metadaten_Geographie_00007.txt", DWD_PLACE.encode("cp1252"))
        archive.writestr("Metadaten_Geraete_Windgeschwindigkeit_00007.txt", DWD_MAST)
        archive.writestr("Metadaten_Geraete_Windrichtung_00007.txt", DWD_MAST)
        archive.writestr("Metadaten_Geographie_00007.html", "<html></html>")
    contents = read_published(tmp_path / "tageswerte.zip")
    assert list(contents.readings["source"]) == ["tageswerte.zip, produkt_klima_tag.txt"]
    assert contents.stations.values.tolist() == [["7", "Höhe", 50.5, 9.25, 300]]
    assert contents.history[["height_m", "averaging_s"]].values.tolist() == [[18, 3], [12, 3]]
    assert list(contents.history["to"].isna()) == [False, True]


def test_a_thermometer_s_height_is_no_anemometer_s(read):
    assert read(DWD_MAST.replace("Windsensor;Windmessung", "PT 100;Temperaturmessung")).history is None


@pytest.mark.parametrize(
    ("before_in", "after_in", "fahrenheit", "zeros"),
    [(1, 2, 40, 30), (12, 2, 40, 0), (1, 12, 40, 0), (1, 2, 20, 0)],
)
def test_only_a_mild_gap_between_thin_covers_is_bare_ground(read, before_in, after_in, fahrenheit, zeros):
    depths = [999.9, before_in, *[999.9] * 30, after_in, 999.9]
    text = "STATION,DATE,TEMP,WDSP,MXSPD,SNDP\n" + "".join(
        f"1234599999,{day:%Y-%m-%d},{fahrenheit},1,2,{depth}\n"
        for day, depth in zip(pd.date_range("2001-01-01", periods=34), depths, strict=True)
    )
    assert (read(text, hazard="snow").readings["value"] == 0).sum() == zeros
    assert len(read(text, hazard="snow", verbatim=True).readings) == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("dly", "  111", "  1l1", 'row 2: "1l1" is not a number'),
        ("dly", "200102WSF2", "200113WSF2", 'row 3: "20011302" is not a date'),
        ("ecad", "20010202", "2001022", 'row 3: "2001022" is not a date'),
        ("ecad", "0,    9\n", "0,", 'row 4: "" is not a quality code'),
        ("ecad", "  400,", " 4,00,", "row 3: there are 6 fields, and 5 belong"),
        ("access", '",I,S",,\n', '",I', "row 3: a quotation mark"),
        ("isd-lite", "123 -9999 -9999 -9999\n", "12", "row 2: there are 9 fields, and 12 belong"),
        ("rihmi daily", "   8  6 0 0 1\n", "", "row 5: the line is cut short"),
        ("rp5 in English", "north-northwest", "Norden", "row 4: .* is not a direction"),
    ],
)
def test_damage_is_named_with_its_row(read, name, old, new, message):
    with pytest.raises(InputError, match=f"file.txt, {message}"):
        read(SAMPLES[name][0].replace(old, new))


@pytest.mark.parametrize(
    "text", [text for text, _ in SAMPLES.values()] + [ORDER, DWD_MAST, DWD_PLACE], ids=len
)
def test_a_mangled_file_gives_no_traceback(read, text):
    draw = random.Random(len(text))
    for _ in range(12):
        content = bytearray(text.encode())
        at = draw.randrange(len(content))
        junk = draw.choice([b"", b"\n", b'"', b",", b";", b" ", b"\0", b"\xff", b"-", b"9" * 30, b"x", b"\r"])
        content[at : at + draw.choice([0, 1, 1, 8, len(content)])] = junk
        try:
            contents = read(bytes(content), "mm")
        except InputError as error:
            assert "file.txt" in str(error)
        else:
            if contents and contents.readings is not None:
                assert contents.readings[["station", "time", "value"]].notna().all(axis=None)


def test_a_damaged_archive_is_named(read):
    packed = gzip.compress(DWD_DAILY.encode())
    for content in (packed[:-9], packed[:20], b"PK\x03\x04 and no more", b"\xd0\xcf\x11\xe0 ff10"):
        with pytest.raises(InputError, match="damaged"):
            read(content)


def test_convert_prints_tidy_csv_in_which_text_stays_text(cli, tmp_path):
    (tmp_path / "a.txt").write_text(DWD_DAILY)
    outcome = cli("convert", tmp_path / "a.txt")
    assert outcome.out.splitlines() == [
        "station,date,variable,value,unit",
        "7,2001-02-01,wind_speed,9,m/s",
        "7,2001-02-01,wind_gust,30,m/s",
    ]
    assert "means over whole days" in outcome.err
    (tmp_path / "a.txt").write_text(SAMPLES["met eireann hourly"][0].replace("HEAD", "=1+1"))
    assert "\n'=1+1,2001-02-01 03:00,wind_direction,250,deg\n" in cli("convert", tmp_path / "a.txt").out


def test_convert_refuses_what_is_no_publisher_s_file(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("station,date,snwd\nMinsk,2001-02-01,20\n")
    for name, cause in (("mine.csv", "not a data file of"), ("absent.csv", "No such file")):
        outcome = cli("convert", tmp_path / name)
        assert (outcome.status, outcome.out) == (2, "")
        assert cause in outcome.err
