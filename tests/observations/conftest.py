"""Small projects, written to a scratch folder and read."""

import openpyxl
import pytest

from zoning.core.hazards import HAZARDS
from zoning.observations.stage import read_records
from zoning.settings.project import SnowSettings, WindSettings

STATIONS = "station,name,latitude,longitude\n26850,Минск,53.93,27.63\n00691,Brest,52.12,23.68\n"


@pytest.fixture
def write(tmp_path):
    """Write text, bytes, or a workbook given as rows for each sheet."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def records(write, tmp_path):
    """Read observations with the keys given. Snow is water equivalent in mm unless they say otherwise."""

    def records(content=None, *, hazard="snow", places=STATIONS, file="o.csv", **keys):
        usual = {"stations": write("s.csv", places).name if places else None, "observations": file}
        usual |= {"unit": "mm"} if hazard == "snow" else {"unit": "m/s"}
        if content is not None:
            write(file, content)
        model = SnowSettings if hazard == "snow" else WindSettings
        return read_records(model.model_validate(usual | keys, context={"folder": tmp_path}), HAZARDS[hazard])

    return records


@pytest.fixture
def read(records):
    """As `records`, but give sorted (station, time, value), with midnight left out."""

    def read(*content, **keys):
        table = records(*content, **keys).readings
        time = table["time"].dt.strftime("%Y-%m-%d %H:%M").str.removesuffix(" 00:00")
        return sorted(zip(table["station"], time, table["value"].round(6), strict=True))

    return read
