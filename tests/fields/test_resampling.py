"""Resampled fields, against fields that are built anew from each set of values."""

from dataclasses import replace

import numpy as np
import pytest

from zoning.fields import field as fields
from zoning.fields.observed import Choices, Observed, Places
from zoning.fields.resampling import resampled_ratios


def network(count):
    random = np.random.default_rng(0)
    xy_km = random.uniform(0, 300, (count, 2))
    values = 20 * np.exp(xy_km[:, 0] / 400 + 0.2 * np.sin(xy_km[:, 1] / 40))
    factors = random.lognormal(0, 0.1, (5, count))
    factors /= np.median(factors, axis=0)
    return Observed(Places(xy_km), values), factors, Places(random.uniform(0, 300, (50, 2)))


@pytest.mark.parametrize("count", [30, 320])
def test_kriging_is_repeated_on_each_resample(count, monkeypatch):
    monkeypatch.setattr(fields, "WHOLE", 100)
    observed, factors, places = network(count)
    field = fields.fit_field(observed, choices=Choices("log"))
    assert (len(field.patches) > 1) == (count > 100)
    anew = [
        fields.Field("kriging", replace(observed, values=observed.values * f), field.patches) for f in factors
    ]
    expected = np.transpose([other.predict(places)[0] / field.predict(places)[0] for other in anew])
    # Draws that are all too high by a third are centred first.
    assert resampled_ratios(field, 1.33 * observed.values * factors, places) == pytest.approx(
        expected, rel=2e-3
    )


def test_another_method_has_each_stations_ratio_at_that_station():
    observed, factors, _ = network(30)
    ratios = resampled_ratios(
        fields.fit_field(observed, "spline"), observed.values * factors, observed.places
    )
    assert ratios == pytest.approx(factors.T, rel=2e-3)
