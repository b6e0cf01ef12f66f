"""However a table was saved, it gives the same readings as the clean file, or names the cause."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pyogrio
import pytest

from zoning.core.errors import InputError
from zoning.observations.tables import files
from zoning.observations.tables.reader import read_table

CLEAN = "station,date,swe\n26850,2003-02-01,12.5\n26850,2003-02-20,30\n00691,2003-02-01,7\n"
READINGS = [("00691", "2003-02-01", 7), ("26850", "2003-02-01", 12.5), ("26850", "2003-02-20", 30)]
RUSSIAN = (
    "Станция;Дата;Запас воды, мм\r\nМинск;01.02.2003;12,5\r\nМИНСК;20.02.2003;30\r\n691;01.02.2003;7\r\n"
)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": RUSSIAN.replace(";", "\t").encode("utf-16"),
    "utf-16 with no mark": RUSSIAN.encode("utf-16-be"),
    "cp1251": RUSSIAN.encode("cp1251"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "zip": zipped(a=CLEAN),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", " \n "),
    "old Mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted after spaces": CLEAN.replace(",2003-02-01", ', "2003-02-01"'),
    "quoted decimal comma": CLEAN.replace("12.5", '"12,5"'),
    "capitals": CLEAN.upper(),
    "titles": "Snow survey, 2003\nSource:,Hydromet\n\n" + CLEAN,
    "padded titles": "Snow survey,,\n,,\n" + CLEAN + ",,\n",
    "comments": "# made by, somebody\n" + CLEAN.replace("\n00691", "\n# moved\n00691"),
    "footers": CLEAN + "\nTotal,,49.5\nPrepared by the climate office\n",
    "units row": CLEAN.replace("swe\n", "swe\n,yyyy-mm-dd,mm\n"),
    "files joined": CLEAN.replace("\n00691", "\nstation,date,swe\n00691"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "ids out of Excel": CLEAN.replace("26850", "26850.0").replace("00691", "691.0"),
    "units in cells": CLEAN.replace("12.5", "12.5 mm"),
}


@pytest.mark.parametrize("how", SAVED)
def test_text_files_read_as_the_clean_one(read, how):
    assert read(SAVED[how]) == READINGS


def test_workbook_with_a_cover_sheet_true_dates_and_merged_cells(read, write):
    rows = [
        ["Snow survey"],
        [],
        [None, "Station", "Date", "SWE"],
        [None, 26850, datetime.date(2003, 2, 1), 12.5],
        [None, None, datetime.datetime(2003, 2, 20), "30,0"],
        [None, 691, 37653, 7],
    ]
    path = write("o.xlsx", {"Cover": [["About these data"]], "Data": rows})
    book = openpyxl.load_workbook(path)
    book["Data"].merge_cells("B4:B5")
    book.save(path)
    assert read(file="o.xlsx") == READINGS


def test_parquet_and_ods(read, tmp_path):
    table = pd.read_csv(io.StringIO(CLEAN), dtype={"station": "category"}, parse_dates=["date"])
    table.to_parquet(tmp_path / "o.parquet")
    pyogrio.write_dataframe(table.astype({"station": str}), tmp_path / "o.ods", driver="ODS")
    assert read(file="o.parquet") == read(file="o.ods") == READINGS


def test_xls(read, request):
    assert read((request.path.parent / "made_up.xls").read_bytes(), file="o.xls") == READINGS


def test_rows_are_numbered_as_an_editor_shows_them(records):
    assert records("Title\n\n" + CLEAN.replace("\n00691", "\n\n00691")).readings["row"].tolist() == [4, 5, 7]


def test_what_was_skipped_or_assumed_is_listed(records):
    file = records(("Снегосъёмка\r\n" + RUSSIAN + "Итого;;49,5\r\n").encode("cp1251")).files[1]
    assert (file.role, file.rows) == ("observations", 3)
    assert "cp1251" in file.read_as
    assert "semicolons" in file.read_as
    for said in ("set encoding", "Row 1 above", 'Row 6 with no data, such as "Итого', "Запас воды"):
        assert said in " ".join(file.notes)


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("Białystok Łódź Kraków", "cp1250"),
        ("Suwałki", "cp1250"),
        ("Plzeň Třeboň České", "cp1250"),
        ("München Görlitz Gießen", "cp1252"),
        ("Zürich Genève Cantù Logroño", "cp1252"),
        ("Tromsø Bodø Værnes", "cp1252"),
        ("Besançon Nîmes Sète", "cp1252"),
        ("Мiнск Магілёў Брэст", "cp1251"),
    ],
)
def test_code_pages_are_told_apart(write, names, page):
    text = "name,x\n" + "".join(f"{name},1\n" for name in names.split())
    assert read_table(write("a.csv", text.encode(page))).text("name").tolist() == names.split()


def test_an_unclear_code_page_asks_and_the_setting_answers(records):
    content = RUSSIAN.encode("cp866")
    with pytest.raises(InputError, match="set encoding"):
        records(content)
    assert len(records(content, encoding="cp866").readings) == 3


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1 234,5;12,5", [1234.5, 12.5]),
        ("1.234,5;1.234", [1234.5, 1234]),
        ("1,234.5;1,234", [1234.5, 1234]),
        ("1,234;0,5", [1.234, 0.5]),
        ("1.234;2.5", [1.234, 2.5]),
        ("−3;1E+02", [-3, 100]),
    ],
)
def test_numbers(write, cells, expected):
    path = write("a.csv", "id;x\n" + "".join(f"a;{cell}\n" for cell in cells.split(";")))
    assert read_table(path).numbers("x").tolist() == expected


@pytest.mark.parametrize(
    ("cell", "decimal", "value"), [("1,234", ",", 1.234), ("1,234", ".", 1234), ("1.234", ",", 1234)]
)
def test_a_mark_that_may_be_either_asks(read, cell, decimal, value):
    text = f"station;date;swe\n26850;2003-02-01;{cell}\n26850;2003-02-02;850\n"
    with pytest.raises(InputError, match=r"row 2.*set decimal"):
        read(text)
    assert read(text, decimal=decimal)[0][2] == value


def test_a_workbooks_numbers_are_not_in_doubt(read):
    rows = [["station", "year", "swe"], [26850, 2003, 1.234], [26850, 2004, "12,5"]]
    assert [row[2] for row in read({"a": rows}, file="o.xlsx", decimal=",")] == [1.234, 12.5]


def test_missing_codes_are_never_values(read, records):
    cells = ["-9999", "999.9", "NA", "н/д", "", "777", "no gauge", "-3", "0"]
    text = "station,date,swe\n" + "".join(f"26850,2003-02-1{day},{cell}\n" for day, cell in enumerate(cells))
    with pytest.raises(InputError, match=r'o.csv, row 8, column "swe": "no gauge" is not a number.*missing'):
        read(text)
    assert [row[2] for row in read(text, missing=[777, "No gauge"])] == [-3, 0]
    assert (
        "Cells that hold 999.9 count as not measured." in records(text, missing=["no gauge"]).files[1].notes
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("station,date,swe\n", "headings, but no rows"),
        (CLEAN.partition("\n")[2], "no headings"),
        (CLEAN.replace("12.5", "12,5"), "row 2: 4 cells stand under 3 headings"),
        (CLEAN.replace("12.5", '"12.5'), "row 2.*quotation mark"),
        (CLEAN.replace("12.5", "inf"), "not a number"),
        (CLEAN.replace("12.5", "12.5 cm"), "not a number"),
        (CLEAN.replace("00691", ""), "row 4.*names no station"),
        (CLEAN.replace("2003-02-20", ""), "row 3.*no date"),
        ("station,date,swe,swe\n26850,2003-02-01,1,2\n", "several columns"),
        (CLEAN.replace(",", " ").replace(" 2003-02-20", ""), "row 3: 2 cells"),
        (RUSSIAN.encode().replace(b"12", b"\xff"), "row 2: this is not utf-8"),
        ("<html><table></table></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128)), "Save"),
        (zipped(a=CLEAN, b=CLEAN), "Unpack it"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
    ],
)
def test_what_cannot_be_read_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_size_limits(write, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10_000)
    large = b"x\n" + b"1\n" * 5000
    for content in (large, gzip.compress(large), zipped(a=large)):
        with pytest.raises(InputError, match="over the limit"):
            read_table(write("a.csv", content))
    assert len(read_table(write("a.csv", large[:10_000])).rows) == 4999


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_takes_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "x", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        read_table(tmp_path / "a.xlsx")
