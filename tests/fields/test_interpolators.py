"""The methods beside our kriging, against other libraries and by hand."""

import numpy as np
import pytest
from pykrige import OrdinaryKriging, UniversalKriging
from scipy.interpolate import LinearNDInterpolator, RBFInterpolator

from zoning.fields.interpolators.classic import Ordinary, Universal
from zoning.fields.interpolators.inverse_distance import InverseDistance
from zoning.fields.interpolators.spline import Spline
from zoning.fields.interpolators.triangulation import Triangulation
from zoning.fields.observed import Places


def at(*points):
    return Places(np.array(points, dtype=float))


def test_ordinary_kriging_is_pykriges_own(network):
    observed, new = network(40), network(30, 1).places
    values = observed.values + np.random.default_rng(1).normal(0, 0.6, 40)
    theirs = OrdinaryKriging(*observed.places.xy_km.T, values, "exponential")
    assert theirs.variogram_model_parameters[2] > 0.01  # or the least nugget would stand in for it
    ours = Ordinary(observed.places, values, None).predict(new)
    assert np.array(ours) == pytest.approx(np.array(theirs.execute("points", *new.xy_km.T)), abs=1e-6)


def test_universal_kriging_is_pykriges_own(network):
    observed, new = network(40), network(30, 1).places
    ours = Universal(observed.places, observed.values, None)
    theirs = UniversalKriging(
        *observed.places.xy_km.T,
        observed.values,
        "exponential",
        ours.settings["variogram"],
        drift_terms=["specified"],
        specified_drift=[observed.places.covariates["elevation"]],
    ).execute("points", *new.xy_km.T, specified_drift_arrays=[new.covariates["elevation"]])
    assert np.array(ours.predict(new)) == pytest.approx(np.array(theirs), abs=1e-8)


def test_universal_kriging_leaves_out_a_drift_that_repeats_another_or_rests_on_one_station(network):
    observed = network(40)
    height = observed.places.covariates["elevation"]
    covariates = {"elevation": height, "feet": height / 0.3048, "lake": np.eye(40)[7]}
    fitted = Universal(Places(observed.places.xy_km, covariates), observed.values, None)
    assert list(fitted.settings["covariates"]) == ["elevation"]


def test_the_spline_is_scipys_thin_plate(network):
    observed, new = network(40), network(50, 1).places
    xy, values = observed.places.xy_km, observed.values
    extent = np.ptp(xy, axis=0).max() + 1
    expected = RBFInterpolator(xy / extent, values, smoothing=0.01)(new.xy_km / extent)
    found = Spline(observed.places, values, {"smoothing": 0.01}).predict(new)[0]
    assert found == pytest.approx(expected.clip(values.min(), values.max()), abs=1e-7)


def test_the_spline_smooths_noise_and_follows_a_clean_field(network):
    stations = network(80).places
    wave, noise = np.sin(stations.xy_km[:, 0] / 40), np.random.default_rng(0).normal(size=80)
    assert Spline(stations, wave, None).settings["smoothing"] <= 1e-4
    assert Spline(stations, noise, None).settings["smoothing"] >= 0.1


def test_triangulation_is_scipys_inside_the_hull(network):
    observed, new = network(40), network(200, 1).places
    expected = LinearNDInterpolator(observed.places.xy_km, observed.values)(new.xy_km)
    found, inside = Triangulation(observed.places, observed.values, None).predict(new)[0], expected > 0
    assert inside.sum() > 100 and found[inside] == pytest.approx(expected[inside])


def test_triangulation_carries_its_edge_outward():
    surface = Triangulation(at([0, 0], [10, 0], [0, 10]), np.array([1.0, 2, 5]), None)
    assert surface.predict(at([2, -50], [-9, -9], [30, 30]))[0] == pytest.approx([1.2, 1, 3.5])


def test_triangulation_joins_a_line_of_stations_and_averages_twins():
    surface = Triangulation(at([20, 0], [0, 0], [10, 0], [10, 0]), np.array([9.0, 1, 2, 4]), None)
    assert surface.predict(at([5, 7], [15, 0], [99, 0]))[0] == pytest.approx([2, 6, 9])


def test_inverse_distance_by_hand():
    surface = InverseDistance(at([0, 0], [3, 0], [1, 4]), np.array([1.0, 4, 9]), {"power": 2})
    expected = (1 / 1 + 4 / 4 + 9 / 16) / (1 / 1 + 1 / 4 + 1 / 16)
    assert surface.predict(at([1, 0], [3, 0]))[0] == pytest.approx([expected, 4])
