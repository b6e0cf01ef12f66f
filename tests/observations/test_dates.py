import datetime

import pytest

from zoning.core.errors import InputError


def dated(*dates):
    return "station;date;swe\n" + "".join(f"26850;{date};{at}\n" for at, date in enumerate(dates))


@pytest.mark.parametrize(
    "text",
    [
        "2003-02-20", "2003/2/20", "20.02.2003", "20/02/03", "2/20/2003", "20030220", "37672", "20 Feb 2003",
        "20-Feb-03", "February 20th, 2003", "20 февраля 2003 г.", "20.II.2003", "2003-02-20T00:00:00+03:00",
        "2/20/2003 12:00 AM", "2003-02-19 24:00",
    ],
)  # fmt: skip
def test_spellings_of_a_day(read, text):
    assert read(dated(text)) == [("26850", "2003-02-20", 0)]


@pytest.mark.parametrize(
    "text", ["2003-02-20T18:00Z", "20.02.2003 18:00", "2/20/2003 6:00 PM", "2003022018", "37672,75"]
)
def test_spellings_of_an_hour(read, text):
    assert read(dated(text))[0][1] == "2003-02-20 18:00"


@pytest.mark.parametrize("text", ["2003-02", "02.2003", "200302", "Feb 2003"])
def test_a_month_is_its_first_day(read, text):
    assert read(dated(text))[0][1] == "2003-02-01"


@pytest.mark.parametrize("text", ["2000", "2000.0", "1999/00", "1999-2000", "1999–00", "зима 1999/2000 гг."])
def test_a_year_or_a_winter_is_an_annual_reading(records, text):
    reading = records(dated(text)).readings.iloc[0]
    assert (reading["time"], reading["annual"]) == (datetime.datetime(2000, 1, 1), True)


def test_the_other_rows_tell_a_winter_from_a_month(read):
    assert [row[1] for row in read(dated("2001-02", "2002-03"))] == ["2002-01-01", "2003-01-01"]
    assert [row[1] for row in read(dated("2001-02", "2001-03"))] == ["2001-02-01", "2001-03-01"]


def test_day_and_month_that_cannot_be_told_apart_ask_for_a_setting(read):
    text = dated("01.01.2003", "01.02.2003")
    with pytest.raises(InputError, match=r'row 3.*"01.02.2003".*date_order'):
        read(text)
    assert read(text, date_order="dmy")[1][1] == "2003-02-01"
    assert read(text, date_order="mdy")[1][1] == "2003-01-02"


@pytest.mark.parametrize(
    "text", ["2003-02-30", "13/13/2003", "02/20/2003", "0203-02-20", "1978/80", "2003-02-20 25:00", "soon"]
)
def test_what_is_no_date_is_refused(read, text):
    with pytest.raises(InputError, match=r"row 4.*is not a date"):
        read(dated("20/01/2003", "21/01/2003", text))


def test_dates_that_a_spreadsheet_half_converted_are_refused(read):
    swapped = [datetime.date(2003, day, 2) for day in range(8, 13)]
    rows = [["station", "date", "swe"], *([26850, date, 1] for date in [*swapped, "13/02/2003"])]
    with pytest.raises(InputError, match="swapped day and month"):
        read({"a": rows}, file="o.xlsx")


@pytest.mark.parametrize(
    ("headings", "cells", "time"),
    [
        ("year,month,day", "2003,2,20", "2003-02-20"),
        ("Год,Месяц,Дата,Срок", "2003,февраль,20,18", "2003-02-20 18:00"),
        ("YYYY,MM,DD", "2003,02,20", "2003-02-20"),
        ("date,time", "2003-02-20,06:30", "2003-02-20 06:30"),
        ("year,month", "2003,Feb", "2003-02-01"),
        ("year,month,ten_day", "2003,2,1", "2003-02-10"),
        ("год,месяц,декада", "2004,II,III", "2004-02-29"),
        ("year,dekad", "2003,35", "2003-12-20"),
        ("month,dekad", "2003-02,2", "2003-02-20"),
        ("winter,month,day", "1978/79,12,5", "1978-12-05"),
        ("winter,month,day", "1978/79,3,5", "1979-03-05"),
        ("winter,month,day", "78/79,12,5", "1978-12-05"),
        ("зима", "99-00", "2000-01-01"),
        ("season,year,month,day", "1978,1978,12,5", "1978-12-05"),
        ("winter,date", "1978/79,1978-12-05", "1979-01-01"),
    ],
)
def test_times_in_several_columns(read, headings, cells, time):
    assert read(f"station,{headings},swe\n26850,{cells},4\n") == [("26850", time, 4)]


def test_a_day_that_does_not_exist_may_only_be_empty(read):
    text = "station,year,month,day,swe\n26850,2003,2,28,4\n26850,2003,2,29,\n"
    assert len(read(text)) == 1
    with pytest.raises(InputError, match="row 3"):
        read(text.replace("29,", "29,5"))


def test_an_unknown_column_of_months_is_not_passed_over(read):
    text = "station,year,kuukausi,swe\n" + "".join(f"26850,2003,{month},4\n" for month in range(1, 13))
    with pytest.raises(InputError, match="several rows for each station"):
        read(text)
    assert read(text, columns={"month": "kuukausi"})[-1][1] == "2003-12-01"
