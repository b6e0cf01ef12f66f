"""The ranking of methods, and what a run says of its field."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from zoning.core.hazards import SNOW
from zoning.core.work import SERIAL
from zoning.fields.field import fit_field
from zoning.fields.interpolators.methods import SELECTABLE
from zoning.fields.observed import Choices, Observed
from zoning.fields.validation import validate


def check(observed, method="kriging"):
    return validate(fit_field(observed, method), Choices(), SNOW, SERIAL)


def test_all_methods_are_ranked_with_the_mean_as_the_floor(network):
    observed = network(60)
    found, values = check(observed), observed.values
    methods, misses = map(found.tables["ranking"].cells, ("setting", "mae"))
    assert set(methods) == {*SELECTABLE, None}
    assert misses == sorted(misses, key=lambda miss: round(miss, 3))
    assert set(methods[:2]) == {"kriging", "pykrige_universal"}  # only they see the height
    by_hand = np.mean([abs(np.delete(values, index).mean() - value) for index, value in enumerate(values)])
    errors = dict(zip(methods, misses, strict=True))
    assert errors[None] == pytest.approx(by_hand, abs=5e-4) and found.scores.mean_mae == pytest.approx(
        by_hand
    )
    assert errors["kriging"] == pytest.approx(np.abs(found.held_out[0] - values).mean(), abs=5e-4)
    assert not found.warnings and "Covariates: altitude." in found.notes


def test_a_map_of_noise_is_said_to_have_no_skill(network):
    warned = 0
    for seed in range(6):
        skewed = np.random.default_rng(seed + 20).lognormal(0, 1, 60)
        warned += any(
            warning.code == "fields.no_skill"
            for warning in check(replace(network(60), values=skewed)).warnings
        )
    assert warned >= 5


def test_a_method_that_is_clearly_worse_than_another_is_warned_of(network):
    (warning,) = check(network(100), "triangulation").warnings
    assert '"triangulation" misses' in warning and "snow.field.method" in warning


@pytest.mark.parametrize("method", SELECTABLE)
@pytest.mark.parametrize("values", [[1.0, 2, 4], [2.0, 2, 2], [0.0, 0, 0]])
def test_three_stations_give_tables_fit_for_json(method, values, places):
    found = check(Observed(places([[0, 0], [50, 10], [20, 90]]), np.array(values)), method)
    tables = [table.listing().to_json() for table in found.tables.values()]
    json.dumps([asdict(found.scores), tables], allow_nan=False)
    for table in tables:
        assert {len(row) for row in table["rows"]} == {len(table["columns"])}
    if values[0] == values[2]:
        assert not found.warnings and found.scores.coverage == 1
