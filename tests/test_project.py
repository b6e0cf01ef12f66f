import pytest

from zoning import InputError
from zoning.settings.project import load_project

GOOD = """
name = "Test"
[area]
country = "BY"
[snow]
stations = "stations.csv"
observations = "snow/*.csv"
quantity = "water_equivalent"
unit = "mm"
"""


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "project.toml"
    path.write_text(text, encoding=encoding)
    return load_project(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_the_file_and_stored_so(tmp_path, encoding):
    project = load(tmp_path, GOOD, encoding)
    assert project.snow.observations == (tmp_path / "snow/*.csv",)
    assert project.settings_in_force()["snow"]["observations"] == ["snow/*.csv"]
    assert project.snow.return_period == 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD + "retrun_period = 50", 'snow: unknown key "retrun_period". Did you mean "return_period"'),
        (GOOD + "per_zone = true", 'belongs in the inner table "zoning.altitude"'),
        (GOOD + 'completeness = "0,8"', "with a point for decimals"),
        (GOOD + "return_period = 1", "snow.return_period: 1 is not a return period"),
        (GOOD + "return_period = nan", "snow.return_period: nan will not do"),
        (GOOD + "zones = [1.4, 1.2]", "snow.zones: .* rising order"),
        (GOOD + "zones = true", "snow.zones: give a count"),
        (GOOD + 'station_values = "v.csv"', "not both"),
        (GOOD.replace('"mm"', '"furlong"'), '"furlong" is not a unit of snow water equivalent'),
        (GOOD.replace('country = "BY"', ""), "area: give either country"),
        (GOOD.replace('name = "Test"', ""), "name is missing"),
        (GOOD.split("[snow]")[0], "nothing to map"),
        (GOOD + "zones = ", "Correct the TOML"),
    ],
)
def test_a_bad_project_is_refused_with_its_key(tmp_path, text, message):
    with pytest.raises(InputError, match=f"project.toml: .*{message}"):
        load(tmp_path, text)
