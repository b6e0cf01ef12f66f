"""The generator draws what its climate says, and the series stage undoes the stations' history."""

import numpy as np
import pandas as pd
import pytest

from zoning.core.hazards import WIND
from zoning.example import climate
from zoning.example.folder import write_example
from zoning.example.records import generate
from zoning.observations.stage import read_records
from zoning.series.stage import prepare
from zoning.settings.project import load_project

TOWNS = climate.towns()
PLACES = TOWNS["latitude"], TOWNS["longitude"]


@pytest.fixture(scope="module")
def snow():
    """Millimetres, by stations, 1,200 winters and surveys."""
    draws = [generate(seed)["snow"]["swe_mm"].to_numpy().reshape(len(TOWNS), 60, -1) for seed in range(20)]
    return np.concatenate(draws, axis=1)


def test_a_seed_always_gives_the_same_records():
    for name, table in generate(3).items():
        pd.testing.assert_frame_equal(table, generate(3)[name])
    assert not generate(3)["snow"].equals(generate(4)["snow"])


@pytest.mark.parametrize("period", [2, 10, 50])
def test_true_loads_are_exceeded_once_in_their_return_period(snow, period):
    exceeded = snow.max(axis=2) * 9.80665e-3 > climate.snow_load(*PLACES, period)[:, None]
    assert exceeded.mean() == pytest.approx(1 / period, rel=0.2)


def test_neighbours_share_their_winters(snow):
    alike = pd.DataFrame(snow.max(axis=2).T, columns=TOWNS["name"]).corr("spearman")["Brest"]
    assert alike["Kobrin"] > 0.75
    assert alike["Vitebsk"] < 0.3


@pytest.mark.parametrize(
    ("names", "low", "high"),
    [
        ("Brest Pinsk Grodno", 0.26, 0.33),
        ("Baranovichi Vasilevichi Zhitkovichi Gomel Lida", 0.34, 0.50),
        ("Kostyukovichi Verkhnedvinsk Mogilev Ezerishche Lyntupy Borisov Minsk Gorki", 0.51, 0.66),
    ],
)
def test_time_with_snow_is_in_the_published_class(snow, names, low, high):
    # Drawn as steps over November to March, and whatever snow lies outside those months.
    lying = snow[TOWNS["name"].isin(names.split())] > 0
    shares = lying.sum(axis=(1, 2)) / (15 + lying[..., [0, 1, 2, 18, 19, 20]].sum(axis=2)).sum(axis=1)
    assert len(shares) == len(names.split())
    assert ((shares > low - 0.04) & (shares < high + 0.04)).all()


def test_the_history_brings_logged_speeds_back_to_the_truth(tmp_path):
    settings = load_project(write_example(tmp_path)).wind

    def ratios(settings):
        maxima = prepare(read_records(settings, WIND), settings, WIND, {}).maxima
        assert maxima.count().sum() == 46 * 60
        return maxima.median(axis=1).to_numpy() / climate.wind_speed(*PLACES, 2)

    assert np.abs(ratios(settings) - 1).max() < 0.05
    assert np.abs(ratios(settings.model_copy(update={"history": None})) - 1).max() > 0.1


def test_strong_winds_come_from_the_strong_sectors():
    wind = generate()["wind"]
    counts = np.bincount((wind["direction"] + 15) // 30 % 12)
    assert (counts.argmax(), counts.argmin()) == (9, 1)
    assert counts.min() > 46 * 2
