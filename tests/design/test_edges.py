"""Zero loads, laws that hold in part of an area, and worked values from outside."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.integrate import quad

import zoning
from tests.made_up import HILLY
from zoning.design import Site, dome_load, roof_load, structural_factor, wind_pressure
from zoning.design.codes.editions import load_edition
from zoning.publish.sheets import structural_factor_charts
from zoning.rules.laws import Law


@pytest.fixture
def calm(example_atlas, monkeypatch):
    """A site at which every return period but the map's own has a zone value of zero."""
    monkeypatch.setattr(
        "zoning.rules.periods.PeriodRules.factors", lambda _, __, sites, *rest: np.zeros(len(sites))
    )
    return {"site": Site(example_atlas, 53.9, 27.56), "return_period": 1.01}


def test_no_snow_gives_zero_loads_and_a_sheet(calm):
    step = roof_load(shape="step", height_m=3, span_m=9, upper_width_m=7, **calm)
    wall = roof_load(shape="obstruction", height_m=0.8, **calm)
    dome = dome_load(span_m=25, rise_m=6, **calm)
    assert {load for roof in (step, wall) for case in roof.cases for load in case.loads_kpa} == {0}
    assert {(case.peak_kpa, case.moment_knm) for case in dome.cases} == {(0, 0)}
    for result in (wall, dome):
        assert "is zero" in json.dumps(result.to_dict(), allow_nan=False)
        assert "<svg" in zoning.sheet_html(result)


def test_no_wind_gives_no_pressure_and_no_structural_factor(calm):
    assert wind_pressure(height_m=9, terrain="II", **calm).peak_pressure_kpa == 0
    with pytest.raises(zoning.InputError, match="comes to zero"):
        structural_factor(height_m=70, width_m=20, terrain="II", material="steel", **calm)


def test_a_load_too_small_to_divide_by_is_refused():
    with pytest.raises(zoning.InputError, match="no finite value"):
        roof_load(shape="obstruction", height_m=1, ground_load_kpa=1e-320)


def test_the_law_at_the_site_decides_the_warning_on_altitude(hilly):
    atlas = zoning.open_atlas(hilly.path)
    layer = atlas._contents.layers["snow"]
    inside, outside = (tuple(map(float, HILLY.place(x, 0.5))) for x in (0.2, 0.4))
    part = Law(100, slope=0.001, name="Alps", within=shapely.Point(inside[::-1]).buffer(0.01))
    vars(layer)["prescription"] = replace(layer.prescription, laws=(part, Law(name="All else")))
    for place, warned in ((inside, False), (outside, True)):
        result = roof_load(site=Site(atlas, *place, 900), code="krasnodar", shape="monopitch", pitch_deg=5)
        assert ("is not applied to it" in " ".join(result.warnings)) == warned
        assert (result.site.latitude, result.site.longitude, result.site.altitude_m) == (*place, 900)


def test_the_published_arch_under_snip():
    # An arc whose eaves slope at 14° has a rise of (b/2) tan 7°.
    rise = 9 * math.tan(math.radians(7))
    result = roof_load(shape="vault", span_m=18, rise_m=rise, ground_load_kpa=1, code="snip2.01.07-85")
    assert (result.value("μ_1"), result.value("μ_2")) == approx((0.905, 0.805), abs=5e-4)
    assert not result.unconfirmed


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("uniform", lambda x: 1),
        ("linear", lambda x: x),
        ("parabolic", lambda x: x**2),
        ("sinusoidal", lambda x: math.sin(math.pi * x)),
    ],
)
def test_each_mode_constant_is_its_integral(name, shape):
    expected = quad(shape, 0, 1)[0] ** 2 / (2 * quad(lambda x: shape(x) ** 2, 0, 1)[0])
    assert load_edition("en1991-1-4:2005").modes[name].constant == approx(expected)


def test_belarus_says_in_every_form_that_it_is_a_proposal(tmp_path):
    (ours := tmp_path / "ours.toml").write_text('title = "Ours"\nsource = "Us"\nextends = "belarus"')
    result = wind_pressure(zone="I", height_m=9, terrain="II", code="belarus")
    heir = roof_load(zone="I", shape="monopitch", pitch_deg=5, code=ours)
    forms = [str(result), result.to_dict()["warnings"][0], result._repr_html_(), heir.warnings[0]]
    assert all("not the code in force" in form for form in [*forms, structural_factor_charts(22, "belarus")])
