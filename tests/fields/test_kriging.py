"""Fitting our kriging: the likelihood, and what it recovers and chooses."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from zoning.fields.field import fit_field
from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.interpolator import Kriging, KrigingModel, Scaling
from zoning.fields.kriging.reml import Likelihood, fit_covariance
from zoning.fields.kriging.selection import fit_kriging
from zoning.fields.observed import Choices, Observed, Places
from zoning.fields.transforms import Transform


def with_covariates(observed, **covariates):
    return replace(observed, places=Places(observed.places.xy_km, observed.places.covariates | covariates))


def blank(observed):
    scalings = {name: Scaling.fitted(name, values) for name, values in observed.places.covariates.items()}
    return KrigingModel(Transform.fitted("log", observed.values), scalings, Covariance(1, 1, 1))


def log_density(observed, model):
    """The likelihood as a plain normal density, with a very wide prior standing in for the free constant."""
    points, drift = model.design(observed.places)
    noise = model.covariance.nugget + model.error_per_year / observed.years
    total = model.covariance.between(points, points) + np.diag(noise)
    total += drift / np.where(model.drift_precision, model.drift_precision, 1e-5) @ drift.T
    return stats.multivariate_normal(cov=total).logpdf(model.transform.forward(observed.values))


@pytest.mark.parametrize("terrain", [False, True])
def test_the_cost_is_a_normal_density_and_its_gradient_is_right(network, terrain):
    observed = replace(network(40), years=np.arange(10.0, 50))
    likelihood = Likelihood(observed, blank(observed), terrain)
    away = np.random.default_rng(0).normal(size=len(likelihood.names))
    argument = likelihood.centre + away * likelihood.deviation
    cost, gradient = likelihood.cost(argument)
    usual, other = (log_density(observed, likelihood.model(point)) for point in (likelihood.centre, argument))
    assert cost - likelihood.cost(likelihood.centre)[0] == pytest.approx(
        usual - other + away @ away / 2, abs=1e-3
    )
    numeric = optimize.approx_fprime(argument, lambda point: likelihood.cost(point)[0], 1e-6)
    assert gradient == pytest.approx(numeric, abs=1e-4)


def test_the_evidence_for_covariates_is_the_ratio_of_two_densities(network):
    east, north = np.random.default_rng(0).normal(size=(2, 40))
    observed = with_covariates(replace(network(40), years=np.ones(40)), slope_east=east, rain=north)
    model = replace(blank(observed), covariance=Covariance(0.5, 60, 0.1))
    without = replace(model, covariates={"elevation": model.covariates["elevation"]})
    expected = log_density(observed, model) - log_density(observed, without)
    found = Kriging(observed, model.to_parameters()).evidence(["slope_east", "rain"])
    assert found == pytest.approx(expected, abs=1e-3)


def test_a_known_covariance_is_recovered():
    known, fits = Covariance(0.8, 30, 0.05, stretch_north=0.5), []
    for seed in range(6):
        random = np.random.default_rng(seed)
        xy, years = random.uniform(0, 400, (250, 2)), random.choice([3.0, 60], 250)
        total = known.between(xy, xy) + np.diag(0.05 + 0.3 / years)
        observed = Observed(Places(xy), np.exp(np.linalg.cholesky(total) @ random.normal(size=250)), years)
        model = fit_covariance(observed, KrigingModel(Transform("log"), {}, known), False)[0]
        covariance = model.covariance
        fits.append(
            [
                covariance.sill,
                covariance.range_km,
                covariance.nugget,
                model.error_per_year,
                covariance.stretch_north,
            ]
        )
    *variances, stretch = np.mean(fits, axis=0)
    assert variances == pytest.approx([0.8, 30, 0.05, 0.3], rel=0.35)
    assert 0.25 < stretch < 0.5  # its prior is firm, and draws it towards none


def test_the_map_is_nearer_the_truth_than_the_stations_are(network, truth):
    field, new = fit_field(network(150, noise=0.15)), network(300, 1).places
    assert np.log(field.predict(new)[0] / truth(new.xy_km)).std() < 0.1


def test_a_useful_raster_is_kept_and_a_useless_one_is_dropped(network):
    kept = []
    for seed in range(8):
        rain, junk = np.random.default_rng(seed + 50).normal(size=(2, 60))
        observed = with_covariates(network(60, seed), rain=rain, junk=junk)
        kept += fit_kriging(replace(observed, values=observed.values * np.exp(0.2 * rain)), Choices())[
            "covariates"
        ]
    assert kept.count("elevation") == kept.count("rain") == 8 and kept.count("junk") <= 1
    assert "junk" in fit_kriging(observed, Choices(fixed_covariates=True))["covariates"]


def test_height_is_dropped_where_it_does_not_matter(network):
    kept = []
    for seed in range(8):
        observed = network(60, seed)
        flat = observed.values / np.exp(observed.places.covariates["elevation"] / 1500)
        kept += fit_kriging(replace(observed, values=flat), Choices())["covariates"]
    assert len(kept) <= 2


def test_the_sea_is_not_offered_to_an_inland_network(network):
    observed = network(60)
    inland = with_covariates(observed, sea=np.log1p(40 * observed.values + 30))
    assert "sea" not in fit_kriging(inland, Choices())["covariates"]
    assert (
        "sea" in fit_kriging(with_covariates(observed, sea=np.log(observed.values)), Choices())["covariates"]
    )


@pytest.mark.parametrize(("name", "back"), [("log", np.exp), ("cube_root", lambda scores: scores**3)])
def test_the_scale_on_which_the_values_are_linear_is_chosen(network, name, back):
    places = network(80).places
    scores = places.covariates["elevation"] / 500 + np.random.default_rng(0).normal(0, 0.03, 80)
    assert fit_kriging(Observed(places, back(scores)), Choices())["transform"]["name"] == name


def test_a_drift_is_not_carried_far_above_the_highest_station(network):
    observed = network(60)
    heights = observed.places.covariates["elevation"].max() + np.array([0, 100, 1000, 5000])
    estimate = fit_field(observed).predict(Places(np.full((4, 2), 150), {"elevation": heights}))[0]
    assert estimate[0] < estimate[1] < estimate[2] == pytest.approx(estimate[3])


def test_an_uncertain_station_pulls_the_map_less(network):
    observed = network(60)
    observed.values[0] *= 2

    def mapped(relative_error):
        error = observed.values * np.r_[relative_error, np.full(59, 0.05)]
        return fit_field(replace(observed, error=error, shared=np.zeros(60))).predict(observed.places[:1])[
            0, 0
        ]

    assert mapped(0.6) == pytest.approx(observed.values[0] / 2, rel=0.2)
    assert mapped(0.01) > 1.1 * mapped(0.6)


def test_an_error_that_neighbours_share_is_not_averaged_away(places):
    stations = places(np.random.default_rng(0).uniform(0, 100, (100, 2)))
    values = np.exp(np.random.default_rng(1).normal(0, 0.02, 100))
    observed = Observed(stations, values, error=0.1 * values, shared=np.full(100, 0.9))
    _, lower, upper = fit_field(observed).predict(stations[:5])
    assert np.log(upper / lower) / 2 == pytest.approx(1.645 * 0.095, rel=0.1)
