import json

import pytest

import zoning
from tests.made_up import Country
from zoning.atlas.format.contents import Contents

PROJECT = """
name = "Test"
[area]
country = "BY"
[snow]
stations = "stations.csv"
observations = "snow.csv"
value = "depth"
quantity = "depth"
unit = "cm"
"""


@pytest.fixture
def project(tmp_path, made):
    depth = made.winters(1989, 2000).round()
    depth.iloc[200] = 444
    depth.rename("depth").to_frame().assign(station="A").to_csv(tmp_path / "snow.csv", index_label="date")
    (tmp_path / "stations.csv").write_text(
        "station,name,latitude,longitude\nA,[red]Минск,53.9,27.6\nB,Lisbon,38.7,-9.1\n", encoding="utf-8"
    )

    def write(keys):
        (tmp_path / "project.toml").write_text(PROJECT + keys, encoding="utf-8")
        return tmp_path

    return write


def test_check_says_what_is_read_flagged_and_left_out(cli, project):
    outcome = cli("check", project("density = 250"))
    assert outcome.status == 0
    for text in ("1 used, 1 left out", "[red]Минск", "B Lisbon: it is", "444 cm: spike", "snow.csv, row 202"):
        assert text in outcome.out
    assert "Warning: Flagged values set a seasonal maximum" in outcome.err
    assert "at station [red]Минск (A) (snow.csv, row 202)" in " ".join(outcome.err.split())


def test_a_station_with_its_coordinates_swapped_is_said_to_be(cli, project):
    folder = project("density = 250")
    with (folder / "stations.csv").open("a", encoding="utf-8") as stations:
        stations.write("C,Brest,23.7,52.1\n")
    said = " ".join(cli("check", folder).out.split())
    assert said.count("may be swapped") == 1
    assert said.index("C Brest") < said.index("may be swapped")


def test_check_prints_json(cli, project):
    folder = project('density = "taiga"\nexclude = [{station = "A", date = 1989-01-17}]')
    snow = json.loads(cli("check", folder, "--json").out)["snow"]
    assert {file["path"] for file in snow["files"]} == {"stations.csv", "snow.csv"}
    assert [(s["station"], s["years"], s["first_season"]) for s in snow["stations"]] == [("A", 12, 1989)]
    assert [(c["check"], c["date"], c["value"], c["row"]) for c in snow["changes"]] == [
        ("project", "1989-01-17", 444, 202)
    ]
    assert [message["text"] for message in snow["messages"]] == snow["warnings"]
    assert all(
        len(row) == len(table["columns"]) for table in snow["tables"].values() for row in table["rows"]
    )


def test_check_explains_when_nothing_is_usable(cli, project):
    outcome = cli("check", project("density = 250\nmin_years = 30"))
    assert "it has 12 usable seasons, and min_years is 30" in outcome.out
    assert "a run would stop" in outcome.err


def test_check_stops_and_asks_for_a_density(cli, project):
    outcome = cli("check", project(""))
    assert (outcome.status, outcome.out) == (2, "")
    assert "snow.density" in outcome.err


def test_an_atlas_keeps_the_code_of_each_reason_for_leaving_a_station_out(tmp_path):
    project = Country().write(tmp_path / "project", 'exclude = [{ station = "000", reason = "=moved" }]')
    atlas = zoning.run(project, tmp_path / "atlas")
    (reason,) = Contents(atlas.path).layers["snow"].left_out["reason"]
    assert reason.code == "series.reason.excluded"
    assert reason.parameters["entry"].parameters["reason"] == "=moved"
