"""Short records are corrected for the seasons that they missed."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.countries import Climate, draw_country, gumbel
from zoning.extremes.network import Network
from zoning.extremes.stage import fit_stations
from zoning.settings.fit import FitSettings

ALIKE = Climate(gumbel, stations=12, correlation_km=3000)


def fit(network, **keys):
    return fit_stations(network, FitSettings(**keys), 50)


def cut(network, kept, station=0):
    maxima = network.maxima.copy()
    maxima[station, ~np.isin(np.arange(maxima.shape[1]), kept)] = np.nan
    return replace(network, maxima=maxima)


def mildest(network, count):
    return np.argsort(network.maxima[1:].mean(axis=0))[:count]


@pytest.mark.parametrize("method", ["pooled", "moments", "mle"])
def test_a_record_of_mild_seasons_is_raised_and_one_of_hard_seasons_lowered(method):
    whole = draw_country(ALIKE, 1).network
    true = whole.maxima[0].mean()
    for kept in (mildest(whole, 25), mildest(whole, 45)[-20:]):
        short = cut(whole, kept)
        recorded, corrected = np.nanmean(short.maxima[0]), fit(short, method=method).curves.mean[0]
        assert abs(corrected - true) < 0.6 * abs(recorded - true)


def test_two_stations_follow_the_regression_estimator():
    """For two stations least squares gives the short mean plus the slope times the long record's anomaly."""
    rng = np.random.default_rng(0)
    long = rng.gumbel(2, 0.5, 400)
    short = 3 * long + rng.normal(0, 1, 400)
    short[np.argsort(long + rng.normal(0, 3, 400))[200:]] = np.nan
    both = np.isfinite(short)
    expected = np.polyval(np.polyfit(long[both], short[both], 1), long.mean())
    pair = Network(["A", "B"], np.array([long, short]), np.arange(400), np.eye(2), np.zeros(2))
    fits = fit(pair, method="moments")
    assert fits.curves.mean[1] - short[both].mean() == pytest.approx(expected - short[both].mean(), rel=0.15)
    assert fits.curves.mean[0] == pytest.approx(long.mean())


def test_the_equivalent_length_is_that_of_the_regression_estimator():
    """Its variance is σ²/n × (1 − ρ² (1 − n/N)). The maxima are normal, so ρ is that of their ranks too."""
    rho = 0.9
    maxima = 10 + np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 400).T
    maxima[1, 200:] = np.nan
    fits = fit(Network(["A", "B"], maxima, np.arange(400), np.eye(2), np.zeros(2)))
    assert fits.columns["equivalent_years"] == pytest.approx([400, 200 / (1 - rho**2 / 2)], rel=0.05)


@pytest.mark.parametrize("method", ["pooled", "moments"])
def test_complete_records_are_fitted_as_they_are(method):
    whole = draw_country(ALIKE, 2).network
    fits = fit(whole, method=method)
    assert np.array_equal(fits.bounds(50), fit(whole, method=method, extend=False).bounds(50))
    assert "extension" not in fits.tables


def test_switched_off_or_with_a_trend_the_recorded_maxima_stand():
    short = cut(draw_country(ALIKE, 2).network, range(15))
    plain = fit(short, method="moments", extend=False)
    assert plain.curves.mean == pytest.approx(np.nanmean(short.maxima, axis=1))
    assert plain.extension is None
    assert fit(short, trend_year=2000).extension is None


def test_the_neighbours_level_and_unit_do_not_matter():
    short = cut(draw_country(ALIKE, 3).network, range(15))
    scaled = replace(short, maxima=short.maxima * np.r_[1, np.geomspace(0.01, 1000, 11)][:, None])
    assert fit(scaled).curves.level(50)[0] == pytest.approx(fit(short).curves.level(50)[0], rel=1e-6)


def test_a_station_unlike_its_neighbours_takes_little_from_them():
    whole = draw_country(ALIKE, 4).network
    kept = mildest(whole, 30)
    follower = fit(cut(whole, kept)).columns["extension_factor"][0]
    loners = []
    for seed in range(5):
        whole.maxima[0] = np.random.default_rng(seed).permutation(whole.maxima[0])
        loners.append(fit(cut(whole, kept)).columns["extension_factor"][0])
    assert abs(np.mean(np.log(loners))) < np.log(follower) / 2


def test_independent_seasons_give_next_to_no_correction():
    whole = draw_country(replace(ALIKE, correlation_km=0, shortest=15), 5).network
    assert np.abs(fit(whole).curves.level(50) / fit(whole, extend=False).curves.level(50) - 1).max() < 0.02


def test_a_record_of_mild_seasons_has_too_many_snowless_ones():
    whole = draw_country(replace(ALIKE, zero_share=0.3), 6).network
    short = cut(whole, mildest(whole, 28))
    fits, plain = fit(short), fit(short, extend=False)
    true = np.mean(whole.maxima[0] == 0)
    assert abs(fits.curves.zero_share[0] - true) < 0.6 * abs(plain.curves.zero_share[0] - true)
    assert fits.curves.mean[0] > plain.curves.mean[0]


@pytest.mark.parametrize("method", ["pooled", "moments"])
def test_a_corrected_record_is_better_known(method):
    short = cut(draw_country(ALIKE, 7).network, range(15))
    after, before = (
        np.log(fit(short, method=method, extend=on).draws.mean[:, 0]).std() for on in (True, False)
    )
    assert np.sqrt(15 / 45) * 0.9 < after / before < 0.9


def test_the_report_names_the_station_and_its_means():
    whole = draw_country(ALIKE, 1).network
    short = cut(whole, range(5, 20))
    fits = fit(short, method="moments")
    ((station, span, seasons, _, recorded, corrected, _),) = fits.tables["extension"].rows
    assert (station, span, seasons) == ("S0", "1981–1995", 15)
    assert [recorded, corrected] == pytest.approx([whole.maxima[0, 5:20].mean(), fits.curves.mean[0]])
    assert "extremes.extended" in [note.code for note in fits.notes]
