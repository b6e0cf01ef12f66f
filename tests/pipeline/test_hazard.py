import numpy as np
import pytest

from tests.made_up import Country
from zoning.geography.grid import Grid
from zoning.geography.outline import load_area
from zoning.pipeline.hazard import map_hazard
from zoning.rules.prescription import Sites
from zoning.settings.project import load_project


def test_a_hazard_is_mapped_in_memory_and_no_file_is_written(tmp_path, monkeypatch):
    def files():
        return {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}

    country = Country()
    project = load_project(country.write(tmp_path, resolution_m=10_000))
    area, _ = load_area(project.area)
    ((hazard, settings),) = project.hazards
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    before = files()
    result = map_hazard(hazard, settings, project.area, area, Grid.over(area.projected.bounds, 10_000))
    assert files() == before
    latitude, longitude = country.place([0.6], [0.5])
    subregion = result.prescription.locate(longitude, latitude)
    prescribed = result.prescription.at(Sites(longitude, latitude, np.array([100.0])), subregion)
    assert prescribed.value == pytest.approx([country.truth(0.6, 0.5)], rel=0.2)
