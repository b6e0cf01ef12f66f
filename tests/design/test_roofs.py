import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from zoning import InputError
from zoning.design import compare_roof_codes, roof_load

SNIP, DBN = "snip2.01.07-85", "dbn1.2-2:2006"


def loads(**inputs):
    return [list(case.loads_kpa) for case in roof_load(**{"ground_load_kpa": 1.0, **inputs}).cases]


def close(found, expected, tolerance=1e-3):
    assert found == [approx(row, abs=tolerance) for row in expected]


@pytest.mark.parametrize(
    ("code", "pitch", "mu"),
    [
        *(("en1991-1-3:2003", *row) for row in [(0, 0.8), (30, 0.8), (45, 0.4), (60, 0), (90, 0)]),
        *((SNIP, *row) for row in [(0, 1), (25, 1), (42.5, 0.5), (60, 0)]),
    ],
)
def test_one_slope(code, pitch, mu):
    close(loads(code=code, shape="monopitch", pitch_deg=pitch), [[mu]])


def test_two_slopes_have_eurocodes_three_cases():
    found = loads(shape="duopitch", pitch_deg=40, ground_load_kpa=1.4)
    close(found, [[0.7467, 0.7467], [0.3733, 0.7467], [0.7467, 0.3733]])
    close(loads(shape="duopitch", pitch_deg=10, second_pitch_deg=45), [[0.8, 0.4], [0.4, 0.4], [0.8, 0.2]])


@pytest.mark.parametrize(("pitch", "count"), [(19.9, 1), (20, 3), (30, 3), (30.1, 1)])
def test_snip_drifts_only_from_20_to_30_degrees(pitch, count):
    assert len(loads(code=SNIP, shape="duopitch", pitch_deg=pitch)) == count


def test_snip_moves_a_quarter_of_the_snow_both_ways():
    close(loads(code=SNIP, shape="duopitch", pitch_deg=22), [[1, 1], [0.75, 1.25], [1.25, 0.75]])


def test_a_fence_keeps_the_snow_on_a_steep_roof():
    close(loads(shape="duopitch", pitch_deg=70, snow_fence=True), [[0.8, 0.8], [0.4, 0.8], [0.8, 0.4]])


def test_valley():
    close(loads(shape="valley", pitch_deg=15), [[0.8] * 4, [0.8, 0.8, 1.2, 0.8, 0.8]])
    close(
        loads(shape="valley", pitch_deg=20, second_pitch_deg=45), [[0.8, 0.4] * 2, [0.8, 0.8, 1.6, 0.4, 0.4]]
    )


def test_low_vault_has_two_triangular_drifts():
    cases = roof_load(shape="vault", span_m=20, rise_m=2, ground_load_kpa=1).cases
    close([list(case.mu) for case in cases], [[0.8, 0.8], [0, 0.6, 0, 1.2, 0], [0, 1.2, 0, 0.6, 0]])
    assert cases[1].positions_m == approx((0, 5, 10, 15, 20))


@pytest.mark.parametrize(("code", "steepest"), [("en1991-1-3:2003", 60), (SNIP, 50)])
def test_semicircular_vault_is_bare_where_it_is_steep(code, steepest):
    half = 10 * math.sin(math.radians(steepest))
    for case in roof_load(code=code, shape="vault", span_m=20, rise_m=10, ground_load_kpa=1).cases:
        assert (case.positions_m[0], case.positions_m[-1]) == approx((10 - half, 10 + half))


def test_vault_peaks():
    assert max(loads(shape="vault", span_m=20, rise_m=10)[1]) == 2.0
    even, drifted, _ = loads(code=SNIP, shape="vault", span_m=20, rise_m=10)
    assert (even[0], max(even), drifted[0], drifted[-1]) == approx((0, 1, 1.128, 2.255), abs=1e-3)


@pytest.mark.parametrize(("height", "length"), [(3, 6), (4.25, 8.5)])
def test_step_matches_the_steel_buildings_in_europe_example(height, length):
    roof = {"height_m": height, "upper_width_m": 10, "span_m": 40, "upper_pitch_deg": 8.5}
    drifted = roof_load(shape="step", ground_load_kpa=0.65, **roof).cases[1]
    assert drifted.loads_kpa == approx((2.60, 0.52, 0.52))
    assert drifted.positions_m == (0, length, 40)


@pytest.mark.parametrize(
    ("height", "ground", "mu", "length"), [(1, 2, 1, 5), (5, 1, 2, 10), (20, 1, 0.8, 15)]
)
def test_step_limits(height, ground, mu, length):
    result = roof_load(shape="step", height_m=height, upper_width_m=4, span_m=16, ground_load_kpa=ground)
    assert (result.cases[1].mu[0], result.cases[1].positions_m[1]) == approx((mu, length))


def test_half_of_the_upper_slopes_snow_slides_down():
    def weight(**upper):
        case = roof_load(
            shape="step", height_m=3, upper_width_m=14, span_m=12, ground_load_kpa=1.5, **upper
        ).cases[1]
        return np.trapezoid(case.loads_kpa, case.positions_m)

    assert weight(upper_pitch_deg=25, sliding_width_m=7) - weight(upper_pitch_deg=15) == approx(
        0.8 * 1.5 * 7 / 2
    )


def test_a_drift_is_cut_off_at_the_end_of_a_short_roof():
    close(loads(shape="step", height_m=3, upper_width_m=40, span_m=3), [[0.8, 0.8], [4, 2.4]])


@pytest.mark.parametrize(("height", "mu"), [(0.2, 0.8), (0.7, 1.4), (3, 2)])
def test_obstruction(height, mu):
    close(loads(shape="obstruction", height_m=height), [[0.8, 0.8], [mu, 0.8]])


def test_exposure_and_heat():
    flat = {"shape": "monopitch", "pitch_deg": 2}
    close(loads(**flat, exposure="windswept"), [[0.64]])
    close(loads(**flat, exposure="sheltered", thermal_factor=0.5, transmittance_w_m2k=2), [[0.48]])
    close(loads(**flat, code=SNIP, warm_roof=True), [[0.8]])


def test_dbn_has_three_values():
    flat = {"code": DBN, "shape": "monopitch", "pitch_deg": 0, "ground_load_kpa": 1.6}
    close(loads(**flat, altitude_m=100), [[1.6], [0.784], [0.48]])
    close(loads(**flat, altitude_m=1000, return_period=100, time_share=0.05), [[3.1008], [0.7616], [0.816]])
    assert loads(**{**flat, "ground_load_kpa": 0.3})[2] == [0]


def test_measured_depth():
    result = roof_load(shape="monopitch", pitch_deg=0, depth_m=0.5, density_kg_m3=300)
    assert (result.ground_load_kpa, *result.cases[0].loads_kpa) == approx((1.471, 1.1768), abs=1e-4)
    assert result.warnings[0].code == "design.measured_depth"
    assert [message["text"] for message in result.to_dict()["messages"]] == list(result.warnings)


def test_seven_codes():
    codes = compare_roof_codes(pitch_deg=15, ground_load_kpa=2).codes
    assert [code.load_kpa for code in codes] == approx([2, 1.6, 2, 1.5, 1.4, 1.6, 1.6])
    with pytest.raises(InputError, match="from 0 to 15°"):
        compare_roof_codes(pitch_deg=16, ground_load_kpa=2)


def ground(**inputs):
    return roof_load(shape="monopitch", pitch_deg=0, **inputs).ground_load_kpa


@pytest.mark.parametrize(
    ("zone", "tail", "expected"),
    [
        ("I", "gumbel", (0.8697, 1.0593, 1.3396)),
        ("III", "gumbel", (1.2201, 1.4382, 1.7606)),
        ("II", "weibull", (1.0698, 1.2807, 1.4988)),
        ("iv", "Fréchet", (1.1911, 1.5097, 2.1433)),
    ],
)
def test_belarus_return_periods(zone, tail, expected):
    found = [ground(code="belarus", zone=zone, tail=tail, return_period=years) for years in (10, 25, 100)]
    assert found == approx(expected, abs=1e-4)


def test_belarus_zones_and_combination_factors():
    zones = ("I", "II", "III", "IV", "Lyntupy", "Novogrudok")
    assert [ground(code="belarus", zone=zone) for zone in zones] == [1.2, 1.4, 1.6, 1.8, 1.9, 2.0]
    result = roof_load(code="belarus", zone="I", shape="monopitch", pitch_deg=0).to_dict()
    assert result["combination_factors"] == [{"where": "Belarus", "psi0": 0.7, "psi1": 0.7, "psi2": 0}]


def test_krasnodar():
    def site(altitude, **more):
        return ground(code="krasnodar", ground_load_kpa=1, altitude_m=altitude, **more)

    assert [site(100), site(1500), site(1500, mountain_side="north")] == approx([1, 8.5, 12.3])
    assert [site(100, return_period=years) for years in (25, 50, 100, 200)] == approx(
        [1, 1.1703, 1.3394, 1.5078], abs=2e-3
    )
    assert [site(h, return_period=100) / site(h) for h in (500, 1000, 2000)] == approx(
        [1.45, 1.36, 1.27], abs=1e-3
    )


def test_annex_d():
    assert ground(ground_load_kpa=1, return_period=100, cv=0.5) == approx(1.1185, abs=1e-4)


def test_a_site_above_eurocodes_scope_is_warned_of():
    result = roof_load(shape="monopitch", pitch_deg=0, ground_load_kpa=5, altitude_m=1800)
    assert (result.warnings[0].code, result.warnings[0].parameters["limit_m"]) == (
        "design.above_code_altitude",
        1500,
    )


@given(st.floats(0, 90), st.floats(0, 90), st.sampled_from(["en1991-1-3:2003", SNIP]))
def test_a_mirrored_roof_has_mirrored_loads(left, right, code):
    one = loads(code=code, shape="duopitch", pitch_deg=left, second_pitch_deg=right)
    other = loads(code=code, shape="duopitch", pitch_deg=right, second_pitch_deg=left)
    assert sorted(one) == sorted(row[::-1] for row in other)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pitch_deg": -5}, "from 0 to 90°"),
        ({"pitch_deg": math.nan}, "not a number"),
        ({"pitch_deg": None}, "pitch is missing"),
        ({"ground_load_kpa": 1400}, "at most 50 kPa"),
        ({"ground_load_kpa": math.inf}, "at most 50 kPa"),
        ({"ground_load_kpa": None}, "ground load is missing"),
        ({"zone": "II"}, "only one"),
        ({"shape": "gable"}, "duopitch"),
        ({"rise_m": 0}, "rise has no effect"),
        ({"shape": "valley", "pitch_deg": 60}, "below 60°"),
        ({"shape": "vault", "pitch_deg": None, "span_m": 10, "rise_m": 6}, "to 5 m"),
        ({"code": SNIP, "shape": "valley"}, r"no \[valley\] rule.*en1991-1-3:2003"),
        ({"code": SNIP, "snow_fence": True}, r"no \[fence\] rule"),
        ({"code": SNIP, "warm_roof": True, "pitch_deg": 1.7}, "above 3%"),
        ({"code": SNIP, "return_period": 100}, "no rule for another return period"),
        ({"thermal_factor": 0.8, "transmittance_w_m2k": 1}, "above 1 and"),
        ({"thermal_factor": 0.8}, "transmittance .* is missing"),
        ({"return_period": 100}, "coefficient of variation .* is missing"),
        ({"code": DBN, "return_period": 600}, "from 1 to 500"),
        ({"code": "krasnodar"}, "altitude is missing"),
        ({"code": "krasnodar", "altitude_m": 2500}, "to 2000 m"),
        ({"code": "belarus", "return_period": 200}, "from 10 to 100"),
        (
            {"code": "belarus", "ground_load_kpa": None, "zone": "I", "tail": "frechet", "return_period": 25},
            "III, IV",
        ),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        roof_load(**{"shape": "duopitch", "pitch_deg": 20, "ground_load_kpa": 1, **change})


def test_dbn_does_not_scale_a_measured_load_by_a_return_period():
    measured = {"code": "dbn1.2-2:2006", "shape": "monopitch", "pitch_deg": 0, "depth_m": 1}
    assert roof_load(density_kg_m3=300, **measured).cases[0].loads_kpa == approx((2.942,), abs=1e-3)
    with pytest.raises(InputError, match="no effect on a measured depth"):
        roof_load(density_kg_m3=300, return_period=5, **measured)


def test_a_thermal_factor_is_said_to_be_taken_as_given():
    heat = {"thermal_factor": 0.5, "transmittance_w_m2k": 2}
    assert (
        "taken as given" in roof_load(shape="monopitch", pitch_deg=0, ground_load_kpa=1, **heat).warnings[0]
    )
