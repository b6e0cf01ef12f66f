"""No damage to a file gives a traceback: it is read, or refused with a message that names it."""

import io
import os
import random
import re
import zipfile

import pandas as pd
import pytest

from zoning.core.errors import ZoningError
from zoning.observations.samples import read_sample
from zoning.observations.tables.sites import read_sites

ROUNDS = int(os.environ.get("MANGLED_ROUNDS", 40))
TABLES = {
    "long": "station,date,speed,dir\n26850,2003-02-01,12.5,NW\n26850,20.02.2003 18:00,30,270\n691,37672,7,\n",
    "parts": "Ветер\nСтанция;Год;Месяц;Декада;Срок;Скорость, м/с\n"
    "Минск;2003;II;1;6;12,5\n691;2003;3;3;0;1.234\n",
    "wide": "date\t26850\tBrest\n2003-02\t1\t2\n2003-03\t-9999\t4\nTotal\t1\t6\n",
    "months": "station,winter,Nov,Dec,Jan\n26850,1978/79,5,20,40\n691,1979/80,,1,2\n",
    "years": "station,1978,1979\n26850,5,20\n691,,1\n",
    "tidy": "station,date,variable,value,unit\n691,2003-02-01,wind_speed,9,kt\n"
    "691,2003-02-01,wind_direction,9,deg\n",
    "stations": 'station,name,lat,lon,elevation\n26850,Минск,53°54\'N,27.5,222\n691,"Brest, W",52.1,23.7,\n',
    "station_values": "station,latitude,longitude,years,speed\nA,53,27,40,21\nB,52,24,,23\n",
    "history": "station,from,to,height_m,terrain,instrument\n691,,1965,12,III,vane\n691,1966-02-01,,10,II,\n",
    "sample": "year,level\n1990,1.5\n1991,2.5\n1992,\n",
}
PIECES = [
    *',;\t|"\n\r #-/.:0\x00', "", "\n\n", "1e99", "1e999", "9" * 30, "nan", "²", "٣", "１", "\ufeff",
    "year", "date", "station", "month", "day", "time", "unit", "value", "name", "x",
    "lat_min", "Jan", "winter", "2003", "1,234", "(2)",
]  # fmt: skip


def mangle(content, chance):
    for _ in range(chance.randint(1, 3)):
        parts = re.split(rb"([,;\t\n<>\"])", content)
        at, other, how = chance.randrange(len(parts)), chance.randrange(len(parts)), chance.randrange(7)
        if how < 3:
            parts[at] = parts[at] * (how == 0) + chance.choice(PIECES).encode()
        elif how == 3:
            parts[at] = parts[other]
        elif how == 4:
            del parts[at:other]
        elif how == 5:
            parts[at] = chance.randbytes(len(parts[at]))
        else:
            del parts[at + 1 :]
        content = b"".join(parts)
    return content


def refusals(read, make, seed):
    chance, count = random.Random(seed), 0
    for _ in range(ROUNDS):
        content = make(chance)
        try:
            read(content)
        except ZoningError as error:
            assert re.search(r"\b[osm]\.\w+|wind\.", str(error)), content
            count += 1
        except BaseException as error:
            error.add_note(repr(content[:600]))
            raise
    return count


@pytest.mark.parametrize("kind", TABLES)
def test_mangled_text(records, write, kind):
    def read(content):
        path = write("m.csv", content)
        if kind == "sample":
            return read_sample(path)
        if kind == "station_values":
            return records(hazard="wind", places=None, observations=(), station_values="m.csv")
        if kind == "stations":
            read_sites(path)
        if kind in ("stations", "history"):
            return records(TABLES["years"], hazard="wind", **{kind: "m.csv"})
        return records(hazard="wind", file="m.csv", direction="dir" if kind == "long" else None)

    read(TABLES[kind])
    assert 0 < refusals(read, lambda chance: mangle(TABLES[kind].encode(), chance), kind) < ROUNDS


def repacked(workbook, change_sheet=bytes):
    """A workbook without its times of writing, so that a seed always makes the same damage."""
    result = io.BytesIO()
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            part = re.sub(rb"\d{4}-\d\d-\d\dT[\d:]{8}", b"2000-01-01T00:00:00", source.read(name))
            part = change_sheet(part) if "sheet1" in name else part
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return result.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "inside xlsx", "xls", "parquet"])
def test_mangled_containers(records, request, kind):
    table, whole = pd.read_csv(io.StringIO(TABLES["months"])), io.BytesIO()
    table.to_parquet(whole) if kind == "parquet" else table.to_excel(whole, index=False)
    content = (request.path.parent / "made_up.xls").read_bytes() if kind == "xls" else whole.getvalue()

    def make(chance):
        if kind == "inside xlsx":
            return repacked(whole, lambda sheet: mangle(sheet, chance))
        return mangle(repacked(whole) if kind == "xlsx" else content, chance)

    assert refusals(lambda content: records(content, file="m.xlsx"), make, kind) > 0
