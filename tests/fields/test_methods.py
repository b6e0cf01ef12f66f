"""What every method owes to the rest of the product."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from pydantic import ValidationError

from zoning.atlas.format.stored_model import dump_model, load_model
from zoning.core.errors import InputError
from zoning.fields.field import fit_field
from zoning.fields.interpolators.methods import METHODS, SELECTABLE
from zoning.fields.observed import Choices, Observed, Places
from zoning.fields.stage import fit_model
from zoning.settings.field import FieldSettings

every_method = pytest.mark.parametrize("method", SELECTABLE)
SCATTER = np.random.default_rng(5).uniform(0, 300, (24, 2))
LOADS = np.random.default_rng(6).uniform(1, 3, 24)
AWKWARD = {
    "three": (SCATTER[:3], LOADS[:3]),
    "three in a line": ([[0, 0], [50, 50], [200, 200]], LOADS[:3]),
    "a line": (np.outer(np.arange(24), [10, 3]), LOADS),
    "a line and one more": ([*np.outer(np.arange(23), [10, 0]), [100, 80]], LOADS),
    "two of three at one spot": ([[0, 0], [0, 0], [90, 10]], LOADS[:3]),
    "all at one spot": (np.full((24, 2), 70), LOADS),
    "all in pairs": (np.repeat(SCATTER[:12], 2, axis=0), LOADS),
    "a hair apart": (np.vstack([SCATTER[:12], SCATTER[:12] + 1e-9]), LOADS),
    "a lattice": (np.indices((4, 6)).reshape(2, -1).T * 50, LOADS),
    "equal": (SCATTER, np.full(24, 1.7)),
    "all zero": (SCATTER, np.zeros(24)),
    "half zero": (SCATTER, LOADS * (SCATTER[:, 0] > 150)),
    "all zero but one": (SCATTER, np.eye(24)[3]),
}


@every_method
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_networks_give_finite_ordered_values_near_the_stations_own(method, case, places):
    xy, values = AWKWARD[case]
    field = fit_field(Observed(places(xy), values), method)
    everywhere = np.vstack([xy, np.random.default_rng(0).uniform(-300, 600, (200, 2)), [[5000, -4000]]])
    for estimate, lower, upper in (field.predict(places(everywhere)), field.held_out()):
        assert np.isfinite([estimate, lower, upper]).all()
        assert (lower >= 0).all() and (lower <= estimate).all() and (estimate <= upper).all()
        assert values.min() / 1.5 <= estimate.min() and estimate.max() <= 1.5 * values.max() + 1e-12
        if np.ptp(values) == 0:
            assert estimate == pytest.approx(values[0])


@every_method
def test_bounds_hold_nine_in_ten_of_new_places(method, network, truth):
    held_true, held_seen = [], []
    for seed in range(4):
        field, new = fit_field(network(70, seed), method), network(300, seed + 100)
        _, lower, upper = field.predict(new.places)
        held_true.append((lower <= truth(new.places.xy_km)) & (truth(new.places.xy_km) <= upper))
        held_seen.append((lower <= new.values) & (new.values <= upper))
    assert np.mean(held_true) > 0.87
    assert 0.84 < np.mean(held_seen) < 0.95


@every_method
def test_bounds_widen_away_from_the_stations(method, network):
    xy = np.array([[150, 150], [450, 150.0]])
    _, lower, upper = fit_field(network(60), method, Choices("log")).predict(
        Places(xy, {"elevation": np.full(2, 900.0)})
    )
    assert upper[1] / lower[1] > upper[0] / lower[0]


@every_method
@pytest.mark.parametrize("transform", ["auto", "none"])
def test_results_do_not_depend_on_the_unit(method, transform, network):
    observed, new, choices = network(40), network(20, 1).places, Choices(transform)
    expected = fit_field(observed, method, choices).predict(new)
    for factor in (1000, 1e-3):
        scaled = fit_field(replace(observed, values=factor * observed.values), method, choices)
        assert scaled.predict(new) / factor == pytest.approx(expected, rel=1e-4)


@every_method
def test_leave_one_out_is_what_a_surface_without_the_station_gives(method, network):
    observed = network(30)
    observed.places.xy_km[1] = observed.places.xy_km[0]
    fit, build = METHODS[method]
    parameters = fit(observed, Choices())
    held_out = build(observed, parameters).held_out()[0]
    for station in range(30):
        without = build(observed[np.arange(30) != station], parameters)
        # The spline's unit of length is the network's extent, which an outermost station changes a little.
        tolerance = 0.02 if method == "spline" else 1e-7
        assert without.predict(observed.places[[station]])[0, 0] == pytest.approx(
            held_out[station], tolerance
        )


@every_method
def test_a_model_survives_json_and_the_trip_to_another_machine(method, network, tmp_path):
    observed, new = network(30), network(20, 1).places
    model = fit_model(observed.places, observed.values, np.arange(20.0, 50), 50, method)
    expected = model.field.predict(new)
    document, arrays = dump_model(model)
    np.savez(tmp_path / "model.npz", **arrays)
    with np.load(tmp_path / "model.npz", allow_pickle=False) as stored:
        loaded = load_model(json.loads(json.dumps(document, allow_nan=False)), stored)
    assert loaded.field.predict(new) == pytest.approx(expected, rel=1e-12)
    assert pickle.loads(pickle.dumps(model)).field.predict(new) == pytest.approx(expected, rel=1e-12)
    assert loaded.field.predict(new[:0]).shape == (3, 0)


@every_method
def test_logarithms_of_zero_are_refused(method, places):
    with pytest.raises(InputError, match=r"field\.transform.*zero"):
        fit_field(Observed(places(SCATTER), AWKWARD["half zero"][1]), method, Choices("log"))


def test_the_project_file_offers_every_method():
    assert get_args(FieldSettings.model_fields["method"].annotation) == SELECTABLE


def test_covariates_are_refused_for_a_method_that_would_ignore_them():
    with pytest.raises(ValidationError, match="takes no covariates"):
        FieldSettings(method="spline", covariates=("elevation",))


def test_opening_a_model_loads_no_heavy_library():
    code = "import sys, zoning.atlas.format.stored_model; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "zoning.fields.interpolators.methods" in loaded.split()
    assert not {"pykrige", "scipy.optimize", "pandas", "rasterio", "pydantic"} & set(loaded.split())
