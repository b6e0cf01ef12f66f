"""Large networks, fitted in overlapping patches."""

import numpy as np
import pytest

from zoning.atlas.format.stored_model import dump_model, load_model
from zoning.core.hazards import SNOW
from zoning.core.work import SERIAL, threads
from zoning.fields import validation
from zoning.fields.field import Field, Patch, fit_field
from zoning.fields.kriging.interpolator import Kriging
from zoning.fields.model import FieldModel
from zoning.fields.observed import Choices, Places
from zoning.fields.validation import validate


@pytest.fixture(scope="module")
def large(network):
    field = fit_field(network(750, side_km=700), choices=Choices("log"))
    assert len(field.patches) == 7
    return field


def test_patches_are_near_one_dense_system(large, places):
    parameters = large.patches[3].parameters
    alike = tuple(Patch(patch.box, patch.fade_km, patch.members, parameters) for patch in large.patches)
    new = places(np.random.default_rng(1).uniform(0, 700, (2000, 2)))
    exact = Kriging(large.observed, parameters).predict(new)
    blended = Field("kriging", large.observed, alike).predict(new)
    half_width = (exact[2] - exact[1]) / 2
    assert (np.abs(blended - exact) / half_width).mean() < 0.05
    assert (np.abs(blended - exact) / half_width).max() < 0.5


def test_patches_meet_without_a_step(large):
    """Along a line in steps of 20 m, a continuous surface has no step much unlike the one before."""
    along = np.arange(-50, 750, 0.02)
    xy = np.column_stack([along, 30 + 0.9 * along])
    assert sum((patch.weight(xy) == 1).any() for patch in large.patches) >= 3
    rows = large.predict(Places(xy, {"elevation": np.full(len(xy), 1200.0)}))
    assert np.abs(np.diff(np.log(rows), 2)).max() < 1e-5


def test_a_place_gets_the_same_value_alone_as_among_others(large, network):
    new = network(40, 1, side_km=700).places
    loaded = load_model(*dump_model(FieldModel(50, large, None))).field
    alone = np.hstack([loaded.predict(new[[index]]) for index in range(40)])
    assert alone == pytest.approx(large.predict(new), rel=1e-10)


def test_held_out_bounds_hold_nine_in_ten(large):
    _, lower, upper = large.held_out()
    assert 0.87 < np.mean((lower <= large.observed.values) & (large.observed.values <= upper)) < 0.94


def test_threads_fit_the_same_field(large):
    with threads() as workers:
        again = fit_field(large.observed, choices=Choices("log"), workers=workers)
    assert [patch.parameters for patch in again.patches] == [patch.parameters for patch in large.patches]


def test_a_ranking_on_a_sample_says_so(large, monkeypatch):
    monkeypatch.setattr(validation, "SAMPLE_PATCHES", 1)
    found = validate(large, Choices(), SNOW, SERIAL)
    assert "a sample: 107 of 750 stations" in found.tables["ranking"].listing().note
    assert "altitude (in 7 of 7 patches)" in found.notes[1]
    assert found.held_out.shape == (3, 750)
