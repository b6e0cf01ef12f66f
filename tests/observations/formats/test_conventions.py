"""Publishers' flags, units and averaging times, on made-up files."""

import pytest

from zoning.observations.formats import read_published


@pytest.fixture
def published(write):
    return lambda text, *unit, **keys: read_published(write("file.csv", text), *unit, **keys)


def values(contents, variable):
    return contents.readings["value"][contents.readings["variable"] == variable].tolist()


def ghcn(*rows, origin="0"):
    return "".join(
        f"XXM00012345,200102{day:02},{element},{value},,,{origin},\n"
        for day, (element, value) in enumerate(rows, 1)
    )


def order(*rows):
    return "STATION,DATE,TMIN,WESD\n" + "".join(
        f"GHCND:XXM00012345,200102{day:02},{row}\n" for day, row in enumerate(rows, 1)
    )


def test_each_fastest_wind_has_its_own_averaging_time(published):
    # A mile takes 60 s at 26.8 m/s and 120 s at 13.4 m/s. Durst gives 1.25 and 1.18 for those times.
    mixed = ghcn(("WSF2", 200), ("WSF1", 250), ("WSFM", 268), ("WSFM", 134))
    assert values(published(mixed), "wind_speed") == pytest.approx([20, 23.6, 25.3, 13.4], abs=0.02)
    assert values(published(mixed, verbatim=True), "wind_speed") == pytest.approx([20, 25, 26.8, 13.4])
    assert published(ghcn(("WSF1", 250))).history["averaging_s"].tolist() == [60]


@pytest.mark.parametrize(("origin", "depths"), [("S", [2, 3, 0]), ("2", [2, 3, 0]), ("E", [2, 3])])
def test_synoptic_reports_leave_out_bare_ground(published, origin, depths):
    text = ghcn(("SNWD", 20), ("TAVG", 40), ("SNWD", 30), origin=origin)
    assert values(published(text), "snow_depth") == pytest.approx(depths)


@pytest.mark.parametrize(
    ("row", "unit", "water", "warning"),
    [
        ("-172,500", "mm", 50, None),
        ("-17.2,50.0", "mm", 50, None),
        ("-17,500", "0.1mm", 50, None),
        ("-17,500", "mm", 500, "tenths"),
        ("70,2.0", "mm", 2, "Fahrenheit"),
    ],
)
def test_an_order_s_figures_check_its_unit(published, row, unit, water, warning):
    contents = published(order(row), unit)
    assert values(contents, "snow_water_equivalent") == pytest.approx([water])
    assert [warning in text for text in contents.warnings] == ([True] if warning else [])


def test_quotes_around_whole_rows_change_nothing(published):
    row = '"300000100","LAKA","2001","02","03",' + ",".join(['""'] * 11) + ',17,""'
    assert values(published('"' + row.replace('"', '""') + '"\r\n'), "snow_depth") == [17]


def test_defective_irish_hours_are_left_out(published):
    hours = enumerate([(2, 18), (4, 90), (6, 36), (7, 0)])
    contents = published(
        "Station Name: A\nStation Height: 5 M\ndate,ind,wdsp\n"
        + "".join(f"03-mar-2002 0{hour}:00,{mark},{knots}\n" for hour, (mark, knots) in hours)
    )
    assert values(contents, "wind_speed") == pytest.approx([9.26, 18.52])
    assert contents.history["averaging_s"].tolist() == [3600]


def test_dwd_synoptic_winds_are_ten_minute_means(published):
    contents = published("STATIONS_ID;MESS_DATUM;QN_8;  FF;  DD;eor\n 7;2001020106;1; 12.5; 250;eor\n")
    assert (values(contents, "wind_speed"), values(contents, "wind_direction")) == ([12.5], [250])
    assert contents.history is None
