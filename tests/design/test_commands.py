import json
import re
from xml.etree import ElementTree

import pytest
from pytest import approx

from zoning.core.hazards import DISCLAIMER
from zoning.publish.sheets import structural_factor_charts

ROOF = "roof --code en1991-1-3:2003 --shape duopitch --pitch 40 --ground-load 1.4"
PRESSURE = "wind-pressure --basic-speed 26 --height 8 --terrain III"
FACTOR = (
    "structural-factor --height 35 --width 10 --frequency 3.1 --damping 0.0503 --basic-speed 26 --terrain III"
)
MAST = (
    "reliability --height 50 --area 10 --drag 2 --damping 0.15 --limit 500 --life 20 --mean-pressure 12 "
    "--pressure-cv 1.6 --effective-frequency 0.875 "
    "--profile-factor 1.621 --turbulence 0.1195 --length-scale 244.7"
)


@pytest.fixture
def design(cli):
    return lambda command, *more: cli("design", *command.split(), *more)


def test_json_of_a_roof(design):
    cases = json.loads(design(ROOF, "--json").out)["cases"]
    assert [case["name"] for case in cases] == ["undrifted", "drifted to the right", "drifted to the left"]
    assert cases[1]["loads_kpa"] == approx([0.3733, 0.7467], abs=1e-4)


def test_text_gives_symbol_value_unit_and_clause(design):
    text = design(PRESSURE).out
    assert re.search(r"q_p +0\.66\d* +kPa .*\[EN 1991-1-4, \(4\.8\)\]", text)
    assert "Not covered" in text and text.count(DISCLAIMER) == 1


@pytest.mark.parametrize(
    ("command", "key", "expected", "unconfirmed"),
    [
        (ROOF, "ground_load_kpa", 1.4, False),
        ("roof --shape vault --span 20 --rise 3 --depth 1 --density 200", "ground_load_kpa", 1.961, True),
        ("roof-codes --ground-load 1.4", "ground_load_kpa", 1.4, False),
        ("dome --span 30 --rise 1 --ground-load 1.4", "span_m", 30, False),
        (PRESSURE, "peak_pressure_kpa", 0.662, False),
        (FACTOR, "cscd", 0.8841, False),
        (
            f"{MAST} --diameter 1.2 --wall 16 --top-mass 500 --modulus 211 --weightless",
            "probability",
            0.946,
            False,
        ),
    ],
)
def test_each_command_gives_json_and_a_self_contained_sheet(
    design, tmp_path, command, key, expected, unconfirmed
):
    outcome = design(command, "--json", "--sheet", tmp_path / "sheet.html")
    result, page = json.loads(outcome.out), (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert result[key] == approx(expected, abs=1e-3)
    assert len({line["symbol"] for line in result["lines"]}) == len(result["lines"])
    assert "<svg" in page and "Not covered" in page and page.count(DISCLAIMER) == 1
    assert not re.search(r'<script|(src|href)="(?!#|data:)', page)
    marks = ("<mark>unconfirmed" in page, "Unconfirmed" in outcome.err, bool(result["unconfirmed"]))
    assert marks == (unconfirmed,) * 3


def test_charts_cover_both_materials_and_three_terrains():
    texts = list(ElementTree.fromstring(structural_factor_charts(24)).itertext())
    titles = [text for text in texts if "terrain" in text]
    frames = ("Steel, δ = 0.05", "Concrete, δ = 0.1")
    assert titles == [f"{frame}, terrain {name}" for frame in frames for name in ("II", "III", "IV")]
    assert "0.90" in texts and any("24 m/s" in text for text in texts)


def test_codes_are_listed_with_their_doubts(design):
    assert re.search(r"snip2.01.07-85\n.*\n.*\n  Unconfirmed: duopitch\n", design("codes").out)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{PRESSURE} --height 201", "at most 200 m"),
        (f"{PRESSURE} --lat 53", "--atlas, --lat and --lon"),
        (f"{PRESSURE} --altitude 100", "no effect"),
        (f"{ROOF} --pitch nan", "from 0 to 90°"),
        (f"{ROOF} --sheet nodes.csv", ".html"),
        (f"{ROOF} --code missing.toml", "missing.toml"),
        (f"{FACTOR} --damping 0", "from 0.001 to 1"),
        (f"{MAST} --diameter 1", "incomplete"),
        (f"{MAST} --frequency 1 --flexibility 9 --weightless", "no effect"),
    ],
)
def test_bad_input_exits_with_one_message(design, command, message):
    outcome = design(command)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
