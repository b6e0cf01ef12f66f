import math

import pytest
from pytest import approx

from zoning import InputError
from zoning.design import structural_factor, wind_pressure

SHED = {"basic_speed_ms": 26, "height_m": 8, "terrain": "III"}
BLOCK = {**SHED, "height_m": 35, "width_m": 10, "frequency_hz": 3.1, "damping": 0.0503}


def test_worked_pressure():
    result = wind_pressure(**SHED)
    assert (result.value("c_r"), result.peak_pressure_kpa) == approx((0.707, 0.662), abs=5e-4)


def test_profile_is_constant_below_the_minimum_height_and_ends_at_the_height():
    result = wind_pressure(**{**SHED, "terrain": "IV", "height_m": 200})
    low = wind_pressure(**{**SHED, "terrain": "IV", "height_m": 3})
    pressures = [level.peak_pressure_kpa for level in result.profile]
    assert pressures[0] == pressures[1] == low.peak_pressure_kpa == approx(0.497, abs=1e-3)
    assert pressures == sorted(pressures)
    assert (result.profile[-1].height_m, pressures[-1]) == (200, result.peak_pressure_kpa)


def test_orography_raises_the_mean_and_not_the_gusts():
    mean, intensity = 1.3 * 26 * 0.7072, 1 / (1.3 * math.log(8 / 0.3))
    expected = (1 + 7 * intensity) * 0.625 * mean**2 / 1000
    assert wind_pressure(**SHED, orography_factor=1.3).peak_pressure_kpa == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "factor"),
    [
        ({"return_period": 10}, 0.9025),
        ({"return_period": 100, "direction_factor": 0.9}, 0.9 * 1.0385),
        ({"direction_deg": 30}, 1),
        *(({"code": "belarus", "direction_deg": angle}, factor) for angle, factor in
          [(0, 0.8), (360, 0.8), (350, 0.8), (15, 0.8), (16, 0.71), (45, 0.78), (270, 1), (345, 0.96)]),
    ],
)  # fmt: skip
def test_factors_on_the_speed(inputs, factor):
    result = wind_pressure(**SHED, **inputs)
    assert result.basic_speed_ms == approx(26 * factor, rel=1e-4)
    assert result.peak_pressure_kpa == approx(0.662 * factor**2, rel=1e-3)


def test_belarus_wind_zones():
    speeds = [
        wind_pressure(code="belarus", zone=z, height_m=8, terrain="II").basic_speed_ms for z in ("I", "II")
    ]
    assert speeds == [22, 24]


def test_worked_structural_factor():
    result = structural_factor(**BLOCK)
    expected = {"v_m": 23.79, "L": 75.90, "B²": 0.5797, "K_s": 0.01030, "R²": 0.03057, "k_p": 3.646}
    assert {symbol: result.value(symbol) for symbol in expected} == approx(expected, rel=5e-4)
    assert result.cscd == approx(0.8841, abs=5e-5)
    # The same building in Steel Buildings in Europe, which uses Annex B from here on.
    assert (result.value("f_L"), result.value("S_L")) == approx((9.89, 0.0302), rel=3e-3)


def test_full_background():
    root = math.sqrt(2 * math.log(600 * 3.1 * math.sqrt(0.03057 / 1.03057)))
    expected = (1 + 2 * (root + 0.6 / root) * 0.2354 * math.sqrt(1.03057)) / (1 + 7 * 0.2354)
    assert structural_factor(**BLOCK, full_background=True).cscd == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("mode", "constant"), [("uniform", 1 / 2), ("parabolic", 5 / 18), ("sinusoidal", 4 / math.pi**2)]
)
def test_mode_shapes(mode, constant):
    across, up = 0.5 * 14.98, constant * 52.44
    result = structural_factor(**BLOCK, vertical_mode=mode)
    assert result.value("K_s") == approx(
        1 / (1 + math.hypot(across, up, 2 * across * up / math.pi)), rel=1e-3
    )
    assert not result.unconfirmed


def test_defaults_of_a_tall_building():
    result = structural_factor(basic_speed_ms=24, terrain="II", height_m=92, width_m=30, material="concrete")
    assert (result.frequency_hz, result.damping) == (0.5, 0.1)


def test_floors_on_the_peak_factor_the_frequency_and_the_reference_height():
    soft = structural_factor(**{**BLOCK, "frequency_hz": 0.05, "damping": 1})
    assert (soft.value("ν"), soft.value("k_p")) == (0.08, 3)
    low = structural_factor(**{**BLOCK, "height_m": 6, "terrain": "IV"})
    assert (low.value("z_s"), low.value("L")) == approx((10, 300 * 0.05**0.67))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"height_m": 200.1}, "at most 200 m"),
        ({"height_m": 0}, "above 0"),
        ({"damping": 0}, "from 0.001 to 1"),
        ({"damping": None}, "damping is missing"),
        ({"material": "steel"}, "only one"),
        ({"frequency_hz": None, "height_m": 50}, "only above 50 m"),
        ({"basic_speed_ms": math.nan}, "not a number"),
        ({"terrain": "V"}, "0, I, II, III, IV"),
        ({"return_period": 1}, "from 2 to 1000"),
        ({"direction_deg": 400}, "from 0 to 360°"),
        ({"direction_deg": 0, "direction_factor": 1}, "no effect"),
        ({"orography_factor": 0}, "from 1 to 2"),
        ({"code": "snip2.01.07-85"}, "en1991-1-4:2005"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        structural_factor(**{**BLOCK, **change})
