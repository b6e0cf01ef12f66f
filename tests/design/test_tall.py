import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal, stats

from zoning import InputError
from zoning.design import Oscillator, Tube, WindClimate, read_wind_climate, reliability

POLTAVA = WindClimate(mean_pressure_pa=12, cv=1.6, frequency_per_day=0.875)
# The paper's EI = 639 000 kN·m² is this modulus, and its f_L = 7.788 is this length scale.
TUBE = Tube(diameter_m=0.8, wall_mm=16, top_mass_kg=500, modulus_gpa=211, weightless=True)
PAPER = {
    "height_m": 50, "area_m2": 10, "drag_coefficient": 2, "damping": 0.15, "limit_mm": 500, "life_years": 20,
    "climate": POLTAVA, "profile_factor": 1.621, "turbulence_intensity": 0.1195, "length_scale_m": 244.7,
}  # fmt: skip


def tube(diameter_m, weightless=True, **change):
    structure = replace(TUBE, diameter_m=diameter_m, weightless=weightless)
    return reliability(**{**PAPER, "structure": structure, **change})


@pytest.mark.parametrize("structure", [TUBE, Oscillator(frequency_hz=0.881, flexibility_mm_kn=65.2)])
def test_the_papers_example_within_one_percent(structure):
    result = reliability(structure=structure, **PAPER)
    printed = {
        "n_1": 0.881, "γ_0": 12.554, "λ_0": 0.462, "γ_0U": 6.797, "λ_0U": 1.533, "U_0": 21.74, "f_L": 7.788,
        "Z": 1.156, "γ_0u": 3.361, "ζ": 0.351, "η": 65.2, "R": 25.37, "Φ_1": 23.085, "Φ_2": 2.240,
        "R_m": 1311, "σ": 265,
    }  # fmt: skip
    assert {symbol: result.value(symbol) for symbol in printed} == approx(printed, rel=0.01)
    assert 3e-13 < result.gumbel_probability < 5e-13
    assert "Vortex shedding is not covered" in " ".join(result.warnings)


@pytest.mark.parametrize(("diameter", "printed"), [(1.0, 0.087), (1.2, 0.946)])
def test_the_larger_tubes(diameter, printed):
    result = tube(diameter)
    assert (result.probability, result.gumbel_probability) == approx((printed, printed), abs=0.002)
    assert result.reliability_index == approx(stats.norm.ppf(printed), abs=0.02)
    assert "weightless" in result.title


def test_what_ignoring_a_component_would_claim():
    result = tube(1.2)
    assert result.probability_without_mean_wind_scatter == approx(0.99989, abs=5e-6)
    assert result.probability_without_gusts == approx(0.999991, abs=1e-6)
    assert result.probability < result.probability_without_gust_scatter < 0.96


def test_a_tube_has_its_own_mass_and_wind_by_default():
    assert not Tube(diameter_m=1, wall_mm=10, top_mass_kg=0).weightless
    result = tube(0.8, weightless=False)
    assert (result.value("m"), result.value("n_1")) == approx((15500, 0.31), rel=0.015)
    assert tube(1.2, weightless=False).probability == approx(0.06, abs=0.01)


def test_an_even_wind_on_the_shaft_acts_as_three_eighths_of_it_at_the_top():
    below_minimum_height = tube(0.5, weightless=False, height_m=10, terrain="IV")
    assert below_minimum_height.value("κ") == approx(3 / 8, abs=1e-4)


def test_monte_carlo_confirms_the_exact_integral():
    value, random, count = tube(1.2).value, np.random.default_rng(8), 2_000_000
    x = random.gumbel(value("R") * (1 + 1.6 * value("γ_0")), value("R") * 1.6 / value("λ_0"), count)
    y = random.gumbel(1 + value("ζ") * value("γ_0u"), value("ζ") / value("γ_0u"), count)
    sway = x * y
    for limit in (250, 350, 500, 700, 900):
        result, share = tube(1.2, limit_mm=limit), np.mean(sway > limit)
        assert result.failure_probability == approx(share, abs=3.5 * math.sqrt(share * (1 - share) / count))
        assert result.gumbel_probability == approx(result.probability, abs=0.015)
    assert (result.mean_sway_mm, result.deviation_mm) == approx((sway.mean(), sway.std()), rel=2e-3)


@pytest.mark.parametrize("limit", [0.01, 50_000])
def test_extreme_limits_give_finite_answers(limit):
    result = tube(1.2, limit_mm=limit)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.probability == approx(float(limit > 1), abs=1e-12) and abs(result.reliability_index) > 8


@pytest.mark.parametrize("weightless", [True, False])
def test_the_smallest_diameter_just_meets_the_target(weightless):
    found = tube(0.8, weightless, target_probability=0.946).smallest_diameter_m
    assert tube(found - 0.001, weightless).probability < 0.946 <= tube(found, weightless).probability
    assert (found == approx(1.2, abs=0.002)) == weightless


def test_the_smallest_diameter_stays_far_from_buckling():
    heavy = Tube(diameter_m=2, wall_mm=10, top_mass_kg=100_000)
    result = tube(2, structure=heavy, height_m=30, drag_coefficient=1, target_probability=0.95)
    # 103.5 t is a tenth of Euler's load if I = 0.01764 m⁴, which is π r³ t for a mid-wall radius of 0.825 m.
    assert result.smallest_diameter_m == approx(1.66, abs=0.005)


def test_a_tube_that_buckles_under_its_weight_is_refused():
    # Euler's load is π² × 639 000/(4 × 50²) = 631 kN, which is 64.3 t.
    assert "98% of the buckling" in " ".join(tube(1, structure=replace(TUBE, top_mass_kg=63_000)).warnings)
    with pytest.raises(InputError, match="cannot stand"):
        tube(1, structure=replace(TUBE, top_mass_kg=65_000))


def test_a_target_out_of_reach_is_said_to_be():
    result = tube(1, limit_mm=0.01, target_probability=0.9)
    assert result.smallest_diameter_m is None and result.warnings[-1].code == "design.no_diameter"


def test_a_basic_speed_scales_the_climate_to_that_fifty_year_speed():
    climate = replace(POLTAVA, mean_pressure_pa=None)
    result = tube(1.2, climate=climate, basic_speed_ms=24, life_years=49.5)
    assert result.value("w") * (1 + 1.6 * result.value("γ_0")) == approx(0.625 * 24**2, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"damping": 0}, "from 0.001 to 1"),
        ({"height_m": 250}, "to 200 m"),
        ({"limit_mm": math.nan}, "not a number"),
        ({"area_m2": 0}, "nothing to act on"),
        ({"basic_speed_ms": 24}, "only one"),
        ({"climate": replace(POLTAVA, cv=0)}, "from 0.3 to 4"),
        ({"structure": replace(TUBE, wall_mm=500)}, "to 400 mm"),
        ({"structure": replace(TUBE, top_mass_kg=0)}, "above 0"),
        ({"target_probability": 1}, "target probability"),
        (
            {"structure": Oscillator(frequency_hz=1, flexibility_mm_kn=1), "target_probability": 0.9},
            "sizes a tube",
        ),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        tube(1, **change)


def record(path, speeds, step="1h", heading="speed"):
    times = pd.date_range("2001-01-01", periods=len(speeds), freq=step)
    pd.DataFrame({"date": times, heading: np.round(speeds, 3)}).to_csv(path, index=False)
    return path


def test_the_climate_of_a_known_process_is_recovered(tmp_path):
    # Two normal components with the correlation exp(−τ²/4s²) make an exponential pressure (CV 1) whose
    # correlation is exp(−τ²/2s²), and so whose effective frequency is 1/2πs.
    kernel = signal.windows.gaussian(41, 4)
    noise = np.random.default_rng(3).normal(size=(2, 26_000))
    speeds = np.hypot(*signal.convolve(noise, [4 * kernel / np.linalg.norm(kernel)], "valid"))
    speeds[5000:5500] = np.nan
    climate = read_wind_climate(record(tmp_path / "wind.csv", 3.6 * speeds, heading="speed (km/h)"))
    assert (climate.mean_pressure_pa, climate.cv) == approx((0.625 * 32, 1), rel=0.05)
    assert climate.frequency_per_day == approx(24 / (2 * math.pi * 4), rel=0.05)
    assert not climate.warnings
    speeds[100] = 30
    assert (
        read_wind_climate(record(tmp_path / "storm.csv", speeds)).warnings[0].code
        == "design.storms_understated"
    )


@pytest.mark.parametrize(
    ("step", "heading", "count", "message"),
    [
        ("1D", "speed", 500, "24 hours apart"),
        ("1h", "speed_max", 900, "maxima"),
        ("1h", "wsmax10", 900, "maxima"),
        ("1h", "highest wind speed", 900, "maxima"),
        ("1h", "Windböen", 900, "gusts"),
        ("1h", "lowest wind speed", 900, "minima"),
        ("1h", "daily mean wind speed", 900, "daily or longer means"),
        ("1h", "speed", 200, "covers 8 days"),
        ("YS", "speed", 40, "too few"),
    ],
)
def test_maxima_and_short_records_are_refused(tmp_path, step, heading, count, message):
    path = record(tmp_path / "wind.csv", np.arange(count) % 9, step, heading)
    with pytest.raises(InputError, match=message):
        read_wind_climate(path, column=heading)


def test_the_column_of_readings_is_chosen_and_another_variable_is_warned_of(tmp_path):
    path = record(tmp_path / "wind.csv", np.resize([0, 4], 9000), heading="10 min mean wind")
    pd.read_csv(path).assign(highest_wind=9, temperature=np.arange(9000) % 9).to_csv(path, index=False)
    climate = read_wind_climate(path)
    assert climate.mean_pressure_pa == approx(0.625 * 16 / 2)
    assert not climate.warnings
    assert read_wind_climate(path, column="temperature").warnings[0].code == "design.not_wind_speeds"


def test_an_irregular_record_is_refused(tmp_path):
    path = record(tmp_path / "wind.csv", np.arange(3000) % 9)
    pd.read_csv(path).sample(1200, random_state=1).to_csv(path, index=False)
    with pytest.raises(InputError, match="evenly spaced"):
        read_wind_climate(path)
