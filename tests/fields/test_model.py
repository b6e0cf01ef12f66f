"""Growth curves between stations, and the warnings of a model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from zoning.atlas.format.stored_model import dump_model, load_model
from zoning.extremes.network import Network
from zoning.extremes.stage import fit_stations
from zoning.fields.field import fit_field
from zoning.fields.observed import Observed, Places
from zoning.fields.stage import fit_model
from zoning.settings.fit import FitSettings


def fitted(stations, maxima):
    count, years = maxima.shape
    heights = stations.covariates["elevation"]
    network = Network([str(n) for n in range(count)], maxima, np.arange(years), stations.xy_km, heights)
    fits = fit_stations(network, FitSettings(), 50)
    return fit_model(stations, fits, np.full(count, years), 50, elevation_m=heights)


@pytest.fixture(scope="module")
def model(network, truth):
    stations = network(60).places
    winters = stats.gumbel_r(1, 0.25).rvs((60, 50), np.random.default_rng(0))
    return fitted(stations, truth(stations.xy_km)[:, None] * winters)


@pytest.mark.parametrize("period", [10, 50, 200])
def test_the_truth_is_recovered_at_any_return_period(model, network, truth, period):
    new = network(300, 1).places
    expected = truth(new.xy_km) * stats.gumbel_r(1, 0.25).isf(1 / period)
    estimate, lower, upper = model.evaluate(new).at(period)
    assert np.abs(estimate / expected - 1).mean() < 0.07
    assert np.mean((lower <= expected) & (expected <= upper)) > 0.85 and np.median(upper / lower) < 1.5


def test_growth_curves_are_stored(model, network):
    new = network(10, 1).places
    assert load_model(*dump_model(model)).evaluate(new).at(200) == pytest.approx(model.evaluate(new).at(200))


def test_levels_never_cross_or_go_negative_where_half_the_area_has_no_snow(network):
    stations = network(40).places
    winters = stats.gumbel_r(0, 0.4).rvs((40, 30), np.random.default_rng(0))
    model = fitted(stations, np.maximum(winters + (stations.xy_km[:, :1] - 220) / 30, 0))
    local = model.evaluate(network(200, 1).places)
    periods = sorted({2, 10, 49, 50, 51, 500, *np.geomspace(1.001, 10_000, 120)})
    levels = np.array([local.at(period) for period in periods])
    assert (levels >= 0).all() and (np.diff(levels, axis=0) >= -1e-12).all()
    assert (levels[:, 1] <= levels[:, 0]).all() and (levels[:, 0] <= levels[:, 2]).all()
    assert local.estimate.min() < 0.01 and local.estimate.max() > 2


def test_places_far_from_stations_or_outside_their_altitudes_are_told(model):
    xy = np.array([[150, 150], [900, 150], [150, 150], [150, 150.0]])
    far, high_or_low = model.extrapolated(Places(xy, {"elevation": np.array([900, 900, 3000, -400.0])}))
    assert far.tolist() == [False, True, False, False] and high_or_low.tolist() == [False, False, True, True]


def test_the_smoother_follows_height_only_where_it_matters_and_keeps_to_the_range(network):
    stations, new = network(50).places, network(50, 1).places

    def rows(places):
        return np.array([places.covariates["elevation"] / 1000, places.xy_km[:, 0] / 300])

    field = fit_field(Observed(stations, rows(stations)), "smoother")
    assert [slope for _, slope in field.patches[0].parameters["rows"]] == [True, False]
    within = rows(new).clip(rows(stations).min(axis=1)[:, None], rows(stations).max(axis=1)[:, None])
    assert field.predict(new) == pytest.approx(within, abs=0.05)
    assert field.predict(replace(new, xy_km=new.xy_km + 5000))[1].max() <= rows(stations)[1].max()
