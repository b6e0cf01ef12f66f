"""The kriging system against PyKrige and against brute force."""

import numpy as np
import pytest
from pykrige import OrdinaryKriging, OrdinaryKriging3D, UniversalKriging

from zoning.fields.kriging.covariance import Covariance
from zoning.fields.kriging.engine import KrigingSystem

RANDOM = np.random.default_rng(3)
# Enough of both for several strips of the factor and several tiles.
STATIONS, SITES = (RANDOM.uniform([0, 0, -2], [300, 300, 2], (count, 3)) for count in (170, 700))
VALUES = np.sin(STATIONS[:, 0] / 50) + STATIONS[:, 2] + RANDOM.normal(0, 0.2, 170)
VARIOGRAM = {"psill": 1.3, "range": 3 * 60, "nugget": 0.2}


def drift(points, terms):
    return np.column_stack([np.ones(len(points)), points[:, 2]])[:, :terms]


def krige(covariance, terms=1):
    system = KrigingSystem(
        covariance, STATIONS, VALUES[:, None], drift(STATIONS, terms), np.zeros(terms), np.zeros(170)
    )
    means, variance = system.predict(SITES, drift(SITES, terms))
    return np.array([means[:, 0], variance])


def agree(ours, theirs):
    np.testing.assert_allclose(ours, np.array(theirs), rtol=0, atol=1e-8)


@pytest.mark.parametrize("nugget", [0.2, 0])
def test_ordinary_kriging_agrees_with_pykrige(nugget):
    oracle = OrdinaryKriging(*STATIONS.T[:2], VALUES, "exponential", VARIOGRAM | {"nugget": nugget})
    agree(krige(Covariance(1.3, 60, nugget, exponential=True)), oracle.execute("points", *SITES.T[:2]))


def test_a_drift_on_height_agrees_with_pykrige():
    oracle = UniversalKriging(
        *STATIONS.T[:2],
        VALUES,
        "exponential",
        VARIOGRAM,
        drift_terms=["specified"],
        specified_drift=[STATIONS[:, 2]],
    )
    expected = oracle.execute("points", *SITES.T[:2], specified_drift_arrays=[SITES[:, 2]])
    agree(krige(Covariance(1.3, 60, 0.2, exponential=True), terms=2), expected)


def test_height_as_a_third_axis_agrees_with_pykrige():
    oracle = OrdinaryKriging3D(*STATIONS.T, VALUES, "exponential", VARIOGRAM, anisotropy_scaling_z=0.4 * 60)
    agree(
        krige(Covariance(1.3, 60, 0.2, height_weight=0.4, exponential=True)),
        oracle.execute("points", *SITES.T),
    )


def test_the_default_covariance_with_a_stretch_agrees_with_pykrige():
    oracle = OrdinaryKriging(
        *STATIONS.T[:2],
        VALUES,
        "custom",
        [1.3, 60, 0.2],
        variogram_function=lambda m, d: m[2] + m[0] * (d / (m[1] + d)) ** 2,
        anisotropy_scaling=2,
        anisotropy_angle=135,
    )
    # Twice the reach along the diagonal: M has the eigenvalues 1/2 and 2.
    agree(
        krige(Covariance(1.3, 60 / 2**0.5, 0.2, stretch_northwest=0.75)),
        oracle.execute("points", *SITES.T[:2]),
    )


def test_leave_one_out_is_a_system_without_the_station():
    covariance = Covariance(1.3, 60, 0.2, 0.4, rise_sill=0.1, rise_range_km=90)
    errors, precision = np.linspace(0, 0.5, 40), np.array([0, 1.0])

    def system(chosen):
        points = STATIONS[chosen]
        return KrigingSystem(
            covariance, points, VALUES[chosen, None], drift(points, 2), precision, errors[chosen]
        )

    means, variances = system(np.arange(40)).held_out()
    for station in range(40):
        site = STATIONS[[station]]
        mean, variance = system(np.delete(np.arange(40), station)).predict(site, drift(site, 2))
        agree([means[station, 0], variances[station]], [mean[0, 0], variance[0] + errors[station]])


def test_two_stations_at_one_spot_are_weighed_by_their_errors():
    spot, errors = np.zeros((2, 3)), np.array([0.1, 0.3])
    system = KrigingSystem(
        Covariance(1, 50, 0), spot, np.array([[1.0], [5]]), drift(spot, 1), np.zeros(1), errors
    )
    mean, variance = system.predict(spot[:1], drift(spot[:1], 1))
    agree([mean[0, 0], variance[0]], [(1 / 0.1 + 5 / 0.3) / (1 / 0.1 + 1 / 0.3), 1 / (1 / 0.1 + 1 / 0.3)])
