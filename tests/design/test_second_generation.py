"""EN 1991-1-3:2025, against the worked examples of its source and hand calculations."""

import json

import pytest

from zoning import InputError, sheet_html
from zoning.design import dome_load, roof_load

CODE = "en1991-1-3:2025"


def roof(shape, ground=0.5, **options):
    return roof_load(code=CODE, shape=shape, ground_load_kpa=ground, **options)


def loads(result):
    return {case.name: pytest.approx(case.loads_kpa, abs=5e-4) for case in result.cases}


def codes(messages):
    return {message.code for message in messages}


@pytest.mark.parametrize(("span", "length"), [(100, 200), (200, 100)])
def test_a_large_windswept_warehouse(span, length):
    result = roof("monopitch", pitch_deg=0, span_m=span, length_m=length, exposure="windswept")
    assert (result.value("L_c"), result.value("C_e,F")) == pytest.approx((150, 0.929), abs=5e-4)
    assert loads(result) == {"undrifted": (0.371,), "undrifted with rain": (0.621,)}


@pytest.mark.parametrize(
    ("sizes", "mu"),
    [({"span_m": 21, "length_m": 45}, 0.8), ({"span_m": 500, "length_m": 500}, 1), ({"span_m": 60}, 0.84)],
)
def test_a_flat_roof_by_its_size(sizes, mu):
    result = roof("monopitch", 2, pitch_deg=3, **sizes)
    assert loads(result) == {"undrifted": (2 * mu,)}
    assert "design.flat_roof_size" not in codes(result.warnings)


@pytest.mark.parametrize(("ground", "rain"), [(0.75, 0.25), (0.9, 0.1), (1, 0)])
def test_rain_fades_as_the_snow_grows_and_a_missing_size_is_named(ground, rain):
    result = roof("monopitch", ground, pitch_deg=0)
    assert result.cases[-1].loads_kpa == pytest.approx((0.8 * ground + rain,))
    assert "design.flat_roof_size" in codes(result.warnings)


@pytest.mark.parametrize(
    ("pitch", "exposure", "even", "lee"),
    [
        (20, "normal", 0.8, 0.896),
        (20, "windswept", 0.64, 0.832),
        (50, "normal", 0.4, 0.48),
        (30, "sheltered", 0.96, 0.96),
        (70, "normal", 0, 0),
    ],
)
def test_wind_bares_one_slope_and_loads_the_other(pitch, exposure, even, lee):
    assert loads(roof("duopitch", 1, pitch_deg=pitch, exposure=exposure)) == {
        "undrifted": (even, even),
        "drifted to the right": (0, lee),
        "drifted to the left": (lee, 0),
    }


@pytest.mark.parametrize(
    ("pitch", "height", "peak"), [(15, None, 1.25), (45, None, 1.6), (30, 1.2, 1.2), (30, 0.3, 0.8)]
)
def test_a_valley_fills_no_higher_than_its_ridges(pitch, height, peak):
    assert roof("valley", 2, pitch_deg=pitch, height_m=height).cases[-1].loads_kpa[2] == pytest.approx(
        2 * peak
    )


@pytest.mark.parametrize(
    ("height", "span", "exposure", "peak", "length"),
    [(1.1, 45, "normal", 3.52, 5), (2, 45, "normal", 4, 8), (2, 12, "windswept", 2.4, 10)],
)
def test_the_drift_at_a_parapet(height, span, exposure, peak, length):
    drift = roof("obstruction", height_m=height, span_m=span, length_m=21, exposure=exposure).cases[-1]
    assert (drift.loads_kpa[0], drift.positions_m[1]) == pytest.approx((0.5 * peak, length))


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ("vault", {"span_m": 20, "rise_m": 4}, 'shape "vault" is not known'),
        ("step", {"span_m": 20, "height_m": 4, "upper_width_m": 9}, 'shape "step" is not known'),
        ("duopitch", {"pitch_deg": 40, "snow_fence": True}, "snow fence is not known"),
        ("duopitch", {"pitch_deg": 40, "span_m": 30}, "span has no effect"),
        ("obstruction", {"height_m": 1}, "span is missing"),
    ],
)
def test_what_is_not_known_is_refused_by_name(shape, options, message):
    with pytest.raises(InputError, match=message):
        roof(shape, **options)


def test_a_dome_is_refused_and_the_default_edition_takes_no_length():
    with pytest.raises(InputError, match="dome"):
        dome_load(code=CODE, span_m=40, rise_m=8, ground_load_kpa=1)
    with pytest.raises(InputError, match="length has no effect"):
        roof_load(shape="monopitch", pitch_deg=0, length_m=200, ground_load_kpa=1)


def test_every_rule_is_marked_unconfirmed(cli):
    options = (
        f"design roof --code {CODE} --shape monopitch --pitch 0 --span 100 --length 200 --ground-load 0.5"
    )
    lines = json.loads(cli(*options.split(), "--json").out)["lines"]
    assert {line["confirmed"] for line in lines if line["clause"]} == {False}
    assert "unconfirmed" in sheet_html(roof("obstruction", height_m=1.1, span_m=45))
