import re

import pandas as pd

from zoning.settings.project import load_project


def test_init_writes_a_labelled_project_that_passes_the_checks(cli, tmp_path):
    folder = tmp_path / "new" / "мой проект"
    assert "zoning run" in cli("init", folder).out
    assert load_project(folder).synthetic
    assert [set(pd.read_csv(path)["origin"]) for path in folder.glob("*.csv")] == [{"synthetic"}] * 4
    assert cli("check", folder).status == 0


def test_every_optional_setting_is_valid(cli, tmp_path):
    cli("init", tmp_path)
    path = tmp_path / "project.toml"
    text, count = re.subn(r"(?m)^# (\w+ = )", r"\1", path.read_text("utf-8"))
    path.write_text(text.replace('country = "BY"', ""), "utf-8")
    assert count > 5
    assert load_project(path).snow.density == 250


def test_init_overwrites_nothing(cli, tmp_path):
    (tmp_path / "wind.csv").write_text("mine")
    outcome = cli("init", tmp_path)
    assert outcome.status == 2
    assert "already holds wind.csv" in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_init_names_a_folder_that_cannot_be_made(cli, tmp_path):
    (tmp_path / "file").touch()
    outcome = cli("init", tmp_path / "file" / "below")
    assert outcome.status == 2
    assert "Name another folder" in outcome.err
