"""The test for a map of noise, on networks whose truth is known."""

import numpy as np
import pytest

from zoning.fields.noise import only_noise
from zoning.fields.observed import Observed, Places


def drawn(seed, rise=0.0, shared=0.0, stations=16, seasons=30):
    """Return stations along a line with their maxima. Each season has a tilt of its own, of size `shared`."""
    random = np.random.default_rng(seed)
    across = np.linspace(-0.5, 0.5, stations)
    tilts = np.outer(across, rise + shared * random.standard_normal(seasons))
    maxima = random.gumbel(1, 0.3, (stations, seasons)) * np.exp(tilts)
    mean, deviation = maxima.mean(axis=1), maxima.std(axis=1, ddof=1)
    places = Places(np.column_stack([400 * across, random.uniform(0, 100, stations)]))
    # Gumbel's 50-year value by moments, and its standard error.
    return Observed(places, mean + 2.592 * deviation, error=3.37 * deviation / np.sqrt(seasons)), maxima


@pytest.mark.parametrize("shared", [0, 0.8])
def test_one_climate_is_noise_even_if_neighbours_share_their_winters(shared):
    assert sum(only_noise(*drawn(seed, shared=shared), 1) for seed in range(30)) >= 28


def test_a_rise_is_found_in_the_seasons_even_where_the_values_scatter_little():
    assert sum(only_noise(*drawn(seed, rise=0.4), 1) for seed in range(20)) <= 1


def test_stations_that_never_share_a_season_are_still_told_apart():
    observed, maxima = drawn(0, seasons=60)
    factor = np.repeat([1.0, 3.0], 8)
    maxima[:8, :30] = maxima[8:, 30:] = np.nan
    apart = Observed(observed.places, observed.values * factor, error=observed.error * factor)
    assert only_noise(observed, maxima, 1) and not only_noise(apart, maxima * factor[:, None], 1)


def test_ready_values_are_noise_only_if_they_are_close_and_in_no_order():
    places, rising = drawn(0)[0].places, np.linspace(1.5, 1.8, 16)
    mixed = np.random.default_rng(1).permutation(rising)
    assert only_noise(Observed(places, mixed), None, 1)
    assert not only_noise(Observed(places, rising), None, 1)
    assert not only_noise(Observed(places, mixed**12), None, 1)
