"""The backtest, on known truths."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.countries import Climate, draw_country, gumbel
from zoning.extremes import backtest as module
from zoning.extremes.backtest import backtest, describe, unsafe_counts
from zoning.extremes.stage import fit_curves, fit_stations
from zoning.settings.fit import FitSettings

STEADY = Climate(gumbel, stations=20, years=60)


def run(network, **keys):
    return backtest(network, FitSettings(**keys), lambda part, keys: fit_curves(part, keys, 50)[0])


def rising(network, growth):
    return replace(network, maxima=network.maxima * np.linspace(1, growth, len(network.seasons)))


def test_the_counts_are_those_of_a_fit_by_hand():
    network = draw_country(STEADY, 0).network
    earlier, later = np.split(network.maxima, 2, axis=1)
    test = run(network, method="moments")
    assert (test.fitted_seasons, test.tested_seasons) == ((1976, 2005), (2006, 2035))
    assert (test.stations, test.maxima) == (20, 600)
    for found, factor, expected in zip(test.exceedances, (1.3046, 2.5923), (60, 12), strict=True):
        above = later > (earlier.mean(axis=1) + factor * earlier.std(axis=1, ddof=1))[:, None]
        assert (found.counted, found.expected) == (above.sum(), expected)
        assert found.in_worst_season == above[:, found.worst_season - 2006].sum() == above.sum(axis=0).max()


def test_in_a_steady_climate_the_bounds_hold_the_count():
    found = [each for seed in range(20) for each in run(draw_country(STEADY, seed).network).exceedances]
    assert np.mean([each.lower <= each.counted <= each.upper for each in found]) >= 0.8
    assert np.mean([each.counted > each.upper for each in found]) <= 0.1
    assert np.mean([each.counted / each.expected for each in found[::2]]) == pytest.approx(1, abs=0.2)


def test_shared_seasons_widen_the_bounds():
    def width(km):
        found = run(draw_country(replace(STEADY, correlation_km=km), 1).network).exceedances[0]
        return found.upper - found.lower

    assert width(3000) > 2 * width(0)


def test_a_rise_is_warned_of_and_a_fall_is_not():
    network = draw_country(STEADY, 2).network
    up, down = (fit_stations(rising(network, growth), FitSettings(), 50) for growth in (2, 0.4))
    assert "backtest.unsafe" in [warning.code for warning in up.warnings]
    assert not unsafe_counts(down.backtest)
    assert down.backtest.exceedances[0].counted < down.backtest.exceedances[0].lower


def test_a_fitted_trend_is_carried_to_the_later_seasons():
    network = draw_country(replace(STEADY, stations=6, correlation_km=0), 3).network
    network = replace(network, maxima=network.maxima + np.linspace(0, 2, 60))
    steady, moving = run(network, distribution="gumbel"), run(network, distribution="gumbel", trend_year=1980)
    assert moving.trend_year == 2020
    assert moving.exceedances[0].counted < steady.exceedances[0].counted / 2


def test_short_records_give_a_reason():
    test = run(draw_country(replace(STEADY, years=19), 0).network)
    assert (test.reason.code, test.exceedances) == ("backtest.too_short", ())
    assert describe(test) == ([test.reason], {})


def test_records_that_do_not_span_the_split_are_not_tested():
    network = draw_country(STEADY, 4).network
    network.maxima[:3, :25] = network.maxima[3:6, 30:] = np.nan
    network.maxima[6] = 0
    assert run(network).stations == 13
    network.maxima[:, :45] = 0
    assert run(network).reason.code == "backtest.nothing_fitted"


def test_a_large_network_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(module, "MOST_STATIONS", 8)
    test = run(draw_country(STEADY, 0).network)
    assert (test.stations, test.sampled_from) == (8, 20)
