import io
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from zoning import InputError
from zoning.design import dome_load

DOME = ("design", "dome", "--span", 20, "--rise", 10, "--ground-load", 2)


@pytest.mark.parametrize(("rise", "bearing"), [(1.5, 0), (4, 90), (9, 200), (20, 45)])
def test_each_field_integrates_to_its_resultant_and_eccentricity(rise, bearing):
    dome = dome_load(span_m=40, rise_m=rise, ground_load_kpa=1.4, drift_towards_deg=bearing)
    x, y = np.meshgrid(*[np.arange(-19.96, 20, 0.08)] * 2)
    x, y = x[inside := np.hypot(x, y) <= 20], y[inside]
    fields = dome.loads_at(x, y)
    for case in dome.cases:
        load, angle = fields[case.name], math.radians(bearing)
        assert load.sum() * 0.08**2 == approx(case.resultant_kn, rel=2e-3)
        centre = (np.average(x, weights=load), np.average(y, weights=load))
        assert centre == approx(case.eccentricity_m * np.array([math.sin(angle), math.cos(angle)]), abs=0.02)
        assert load.max() == approx(case.peak_kpa, rel=0.01)


def test_coefficients_of_a_hemisphere():
    dome = dome_load(span_m=20, rise_m=10, ground_load_kpa=1)
    peak = 2.55 - math.exp(0.8 - 7)
    y = 10 * np.sin(np.radians([0, 30, 45, 60, 80]))
    lee, windward = dome.loads_at(0, y), dome.loads_at(0, -y)
    assert lee["uniform"] == approx([1, 1, 0.5, 0, 0], abs=1e-9)
    assert lee["drifted"] == approx([0, peak, 1.5, 0, 0], abs=1e-9)
    assert lee["rough"] == approx([0, 3, 3 / math.sqrt(2), 0, 0], abs=1e-9)
    assert not windward["drifted"].any() and not windward["rough"].any()
    assert dome.loads_at(2.5 * math.cos(math.pi / 6), 1.25)["drifted"] == approx(peak / 4 / 2)


def test_a_shallow_dome_has_its_peak_at_the_rim_and_says_so():
    dome = dome_load(span_m=40, rise_m=4, ground_load_kpa=1)
    uniform, drifted, _ = dome.cases
    peak = 2.55 - math.exp(0.8 - 1.4)
    assert uniform.resultant_kn == approx(math.pi * 400)
    assert (drifted.resultant_kn, drifted.eccentricity_m) == approx((peak * 400 / 2, math.pi * 20 / 5))
    assert "design.shallow_dome" in [note.code for note in dome.notes]


def test_a_flat_dome_has_no_drifted_case():
    assert [case.name for case in dome_load(span_m=40, rise_m=2, ground_load_kpa=1).cases] == [
        "uniform",
        "rough",
    ]


def test_what_is_off_the_dome_is_refused():
    with pytest.raises(InputError, match="to 10 m"):
        dome_load(span_m=20, rise_m=11, ground_load_kpa=1)
    for x in (10.1, math.nan):
        with pytest.raises(InputError, match="not within 10 m"):
            dome_load(span_m=20, rise_m=5, ground_load_kpa=1).loads_at(x, 0)


def test_nodes_keep_their_columns_and_get_loads_and_forces(cli, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text(
        "node;x;y;area_m2\n007;0;0;1,5\n=1+1;0;7,0711;2\n9;0;-10,01;1\n"
    )
    outcome = cli(*DOME, "--nodes", nodes)
    table = pd.read_csv(io.StringIO(outcome.out), dtype={"node": str})
    assert list(table.node) == ["007", "'=1+1", "9"]
    assert list(table.y) == [0, 7.0711, -10.01]
    assert list(table.uniform_kpa) == approx([2, 1, 0], abs=1e-3)
    assert list(table.drifted_kn) == approx([0, 6, 0], abs=1e-3)
    assert "areas add up to 4.5 m²" in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,0\n5000,0\n", "row 3"),
        ("x,y\n0,0\n1,\n", "row 3"),
        ("x (mm),y (mm)\n0,0\n1,1\n", "in metres"),
        ("node,x,y,area\n1,-1,0,2\n2,1,0,2\nTotal,0,0,4\n", 'row 4, column "node": "Total" marks a sum'),
        ("x,z\n0,0\n1,1\n", '"y"'),
    ],
)
def test_bad_nodes_are_refused(cli, tmp_path, text, message):
    (nodes := tmp_path / "nodes.csv").write_text(text)
    outcome = cli(*DOME, "--nodes", nodes)
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err
