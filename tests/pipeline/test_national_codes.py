"""The shipped projects of national codes give the values that were worked by hand from each code's rules."""

import shutil
import tomllib
from pathlib import Path

import pytest
from shapely import box

from tests.official import official_table
from zoning.pipeline.check import inspect_project
from zoning.rules.prescription import Sites

PIPELINES = Path(__file__).parents[2] / "pipelines"
NONE = float("nan")
BY_HAND = {  # the altitudes, and each zone's values there
    "poland": {
        "snow": (
            (0, 400, 1000),
            {
                "1": (0.7, 1.4, 5.6),
                "2": (0.9,) * 3,
                "3": (1.2, 1.8, 5.4),
                "4": (1.6,) * 3,
                "5": (2, 2, 3.552),
            },
        ),
        "wind": ((0, 300, 800), {"1": (22, 22, 28.6), "2": (26,) * 3, "3": (22, 22, 28.6)}),
    },
    "germany": {
        "snow": (
            (0, 620, 1380, 1501),  # (A + 140)/760 is 1 and 2 at the middle two
            {
                "1": (0.65, 1.1, 3.83, NONE),
                "1a": (0.8125, 1.375, 4.7875, NONE),
                "2": (0.85, 2.16, 7.89, NONE),
                "2a": (1.0625, 2.7, 9.8625, NONE),
                "3": (1.1, 3.22, 11.95, NONE),
            },
        ),
        "wind": ((800, 801), {"1": (22.5, NONE), "2": (25, NONE), "3": (27.5, NONE), "4": (30, NONE)}),
    },
    "france": {
        "snow": (
            (200, 400, 800, 1500),
            {
                **dict.fromkeys(("A1", "A2"), (0.45, 0.65, 1.2, 3.25)),
                **dict.fromkeys(("B1", "B2"), (0.55, 0.75, 1.3, 3.35)),
                **dict.fromkeys(("C1", "C2"), (0.65, 0.85, 1.4, 3.45)),
                "D": (0.9, 1.1, 1.65, 3.7),
                "E": (1.4, 1.7, 2.9, 7.1),
            },
        ),
        "wind": ((0,), {"1": (22,), "2": (24,), "3": (26,), "4": (28,)}),
    },
    "italy": {
        "snow": (
            (200, 1000, 1501),
            {
                "I-A": (1.5, 4.013, NONE),
                "I-M": (1.5, 5.075, NONE),
                "II": (1, 4.524, NONE),
                "III": (0.6, 2.714, NONE),
            },
        ),
    },
    "netherlands": {
        "snow": ((0,), dict.fromkeys(("I", "II", "III"), (0.7,))),
        "wind": ((0,), {"I": (29.5,), "II": (27,), "III": (24.5,)}),
    },
}


@pytest.mark.parametrize("country", BY_HAND)
def test_every_zone_has_its_value(country, tmp_path):
    project = shutil.copy(PIPELINES / f"{country}.toml", tmp_path)
    settings = tomllib.loads(Path(project).read_text("utf-8"))
    for hazard, (_, zones) in BY_HAND[country].items():
        official_table(
            tmp_path,
            [(zone, box(n / len(zones), 50, (n + 1) / len(zones), 51)) for n, zone in enumerate(zones)],
            hazard=hazard,
        )
        (tmp_path / f"{hazard}.geojson").replace(tmp_path / settings[hazard]["official"]["map"])
    found = inspect_project(project)
    assert (found.warnings, found.officials.keys()) == ((), BY_HAND[country].keys())
    for hazard, (altitudes, zones) in BY_HAND[country].items():
        for n, (zone, expected) in enumerate(zones.items()):
            values = found.officials[hazard].at(Sites.of((n + 0.5) / len(zones), 50.5, altitudes)).value
            assert values.tolist() == pytest.approx(expected, abs=5e-4, nan_ok=True), (hazard, zone)
