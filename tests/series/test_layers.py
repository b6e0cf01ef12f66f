"""The layer model, its gaps, and the choice among the models."""

import math

import numpy as np
import pandas as pd
import pytest

from zoning.series.snow.layers import NEW_DENSITY, cover_masses

KPA = 0.00980665
DENSEST = 401.2588


def by_the_book(depths):
    """The published steps, a layer at a time. Each layer is [thickness, mass], the top one first."""
    layers, masses = [[depths[0], 81.19417 * depths[0]]], []
    for depth in [None, *depths[1:]]:
        settled, above = [], 0
        for h, m in layers:
            above += m
            rate = 9.81 * above * 86400 / 8523356 * math.exp(-0.02993175 * m / h)
            settled.append([max(h / (1 + rate), m / DENSEST), m])
        gain = None if depth is None else depth - sum(h for h, _ in settled)
        if gain is None:
            pass
        elif gain > 0.02362476:
            for layer in settled:
                h, m = layer
                if m / h < DENSEST - 1e-6:
                    give = math.exp(-0.37856737 * (m / h) / (DENSEST - m / h))
                    layer[0] = h * (1 - 0.0005104722 * gain * 81.19417 * 9.81 * give)
            new = depth - sum(h for h, _ in settled)
            layers = [[new, 81.19417 * new], *settled]
        elif gain >= -0.02362476:
            ratio = depth / sum(h for h, _ in layers)
            excess = sum(max(m - DENSEST * h * ratio, 0) for h, m in layers)
            layers = [[h * ratio, min(m, DENSEST * h * ratio)] for h, m in layers]
            for layer in layers:
                taken = min(excess, DENSEST * layer[0] - layer[1])
                layer[1], excess = layer[1] + taken, excess - taken
        else:
            for layer in settled:
                pressed = min(-gain, layer[0] - layer[1] / DENSEST)
                layer[0], gain = layer[0] - pressed, gain + pressed
            ratio = depth / sum(h for h, _ in settled)
            layers = [[h * ratio, m * ratio] for h, m in settled]
        masses.append(sum(m for _, m in layers))
    return masses


def ragged_cover(rng, days):
    change = np.where(rng.random(days) < 0.25, rng.exponential(0.12, days), -rng.exponential(0.025, days))
    return np.abs(0.1 + np.cumsum(change)) + 0.01


def ragged_winters(seed, days=120, first=1981, last=1992):
    """Daily depths in cm, and the water equivalent that the layer model gives them."""
    rng, dates = np.random.default_rng(seed), pd.date_range(f"{first - 1}-07-01", f"{last}-06-30")
    depth, water = pd.Series(0.0, dates), pd.Series(0.0, dates)
    for season in range(first, last + 1):
        cover, lying = ragged_cover(rng, days), pd.date_range(f"{season - 1}-11-20", periods=days)
        cover *= np.minimum(np.arange(days, 0, -1) / 20, 1)
        depth[lying], water[lying] = 100 * cover, by_the_book(cover)
    return depth, water


def codes(series):
    return {message.code for message in (*series.warnings, *series.notes)}


def test_many_covers_at_once_weigh_what_each_does_by_the_book():
    rng = np.random.default_rng(0)
    days = rng.integers(1, 150, 30)
    covers = [ragged_cover(rng, length) for length in days]
    found = cover_masses(np.concatenate(covers), days, np.full(30, NEW_DENSITY))
    assert found == pytest.approx(np.concatenate([by_the_book(cover) for cover in covers]), rel=1e-6)


@pytest.fixture(scope="module")
def winters():
    return ragged_winters(0)


def test_a_station_gets_the_loads_of_its_daily_depths(made, winters):
    depth, water = winters
    series = made.snow(depth=depth, density="layers")
    assert series.maxima.loc["A"].to_numpy() == pytest.approx(made.maxima(water).to_numpy() * KPA)
    assert not any("layers" in code for code in codes(series))


def test_several_readings_a_day_are_one_day(made, winters):
    depth, water = winters
    twice = pd.concat([depth, 0.98 * depth.shift(12, freq="h")]).sort_index()
    maxima = made.snow(depth=twice, density="layers").maxima.loc["A"]
    assert maxima.to_numpy() == pytest.approx(made.maxima(water).to_numpy() * KPA)


def test_short_gaps_are_bridged_and_many_are_warned_of(made, winters):
    depth, water = winters
    weekdays = depth[depth.index.day_of_week < 5]
    series = made.snow(depth=weekdays, density="layers", completeness=0.5)
    assert series.maxima.loc["A"].mean() == pytest.approx(made.maxima(water).mean() * KPA, rel=0.1)
    assert {"series.snow.layers_bridged", "series.snow.layers_thin"} <= codes(series)
    assert "series.snow.layers_restarted" not in codes(series)


def test_old_snow_after_a_long_gap_is_not_taken_for_new_snow(made):
    depth = pd.Series(0.0, pd.date_range("1980-07-01", "1995-06-30"))
    depth["1990-03-01"] = 100
    series = made.snow(depth=depth.drop(pd.date_range("1990-02-24", "1990-02-28")), density="layers")
    assert series.maxima.loc["A", 1990] == pytest.approx(333.6 * KPA, rel=5e-4)  # Sturm's alpine class
    assert "series.snow.layers_restarted" in codes(series)
    assert made.snow(depth=depth, density="layers").maxima.loc["A", 1990] == pytest.approx(
        81.194 * KPA, rel=1e-4
    )


@pytest.mark.parametrize("rhythm", ["ten days", "undated", "no snow"])
def test_depths_that_are_not_daily_take_a_density_and_say_so(made, winters, rhythm):
    depth = {
        "ten days": winters[0][::10],
        "undated": made.yearly(np.arange(50.0, 62)),
        "no snow": 0 * winters[0],
    }
    series, alpine = (made.snow(depth=depth[rhythm], density=name) for name in ("layers", "alpine"))
    assert series.maxima.to_numpy() == pytest.approx(alpine.maxima.to_numpy())
    assert ("series.snow.layers_restarted" in codes(series)) == (rhythm != "no snow")


@pytest.mark.parametrize("donors", ["A", "ABCDE"])
def test_calibration_finds_the_model_that_made_the_weights(made, donors):
    stations = {s: ragged_winters(i, days=60 + 20 * i) for i, s in enumerate("ABCDEF")}
    depth = {s: depth for s, (depth, _) in stations.items()}
    series = made.snow(depth=depth, water={s: 1.15 * stations[s][1] for s in donors})
    expected = 1.15 * KPA * made.maxima(stations["F"][1])
    assert series.maxima.loc["F"].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-4)
    (note,) = series.tables["density_choice"].notes
    assert note.code.endswith("by_season" if len(donors) == 1 else "by_station")


def test_a_density_that_grows_with_depth_is_carried_to_deeper_snow(made):
    depth = {s: made.winters(seed=i) * (0.3 + 0.2 * i) for i, s in enumerate("ABCDEF")}
    water = {s: 1.1 * d / 100 * (300 - 200 * np.exp(-0.015 * d)) for s, d in depth.items()}
    series = made.snow(depth=depth, water={s: water[s] for s in "ABCDE"})
    assert series.maxima.loc["F"].to_numpy() == pytest.approx(KPA * made.maxima(water["F"]).to_numpy())


def test_noise_about_one_density_keeps_the_constant(made):
    depth = {s: made.winters(seed=i) for i, s in enumerate("ABCDEFGH")}
    factors = np.random.default_rng(0).normal(2.5, 0.2, 7)
    series = made.snow(depth=depth, water={s: f * depth[s] for s, f in zip("ABCDEFG", factors, strict=True)})
    assert np.ptp(series.maxima.loc["H"] / made.maxima(depth["H"])) < 1e-12


def test_a_calibrated_layer_model_leaves_sparse_depths_to_the_calibrated_density(made, winters):
    depth, water = winters
    series = made.snow(depth={"A": depth, "B": depth[::10]}, water={"A": 1.4 * water})
    (density,) = series.tables["calibration"].cells("measured")
    expected = made.maxima(depth[::10]) / 100 * density * KPA
    assert series.maxima.loc["B"].to_numpy() == pytest.approx(expected.to_numpy())
    assert "series.snow.layers_restarted" in codes(series)


@pytest.mark.parametrize(
    ("times", "density", "warned"),
    [(3, 250, True), (3, "iso4355", True), (1, 250, False), (3, 450, False), (3, "alpine", False)],
)
def test_a_light_density_on_deep_snow_is_warned_of(made, times, density, warned):
    assert ("series.snow.deep" in codes(made.snow(depth=times * made.winters(), density=density))) == warned
