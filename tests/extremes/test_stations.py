"""The stage as a whole: what every method must give, its fallbacks, and what it reports."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.spatial.distance import pdist

from benchmarks.countries import Climate, draw_country, gradient, gumbel
from zoning.core.errors import InputError
from zoning.core.hazards import SNOW, WIND
from zoning.extremes.curves import TAILS, tail_support, tail_type
from zoning.extremes.estimators.catalogue import alternatives, title
from zoning.extremes.estimators.classical import gev_by_l_moments
from zoning.extremes.network import DRAWS, Network
from zoning.extremes.pooling import fit_pooled
from zoning.extremes.stage import fit_stations
from zoning.observations.stage import read_records
from zoning.series.stage import monthly_maxima, prepare
from zoning.settings.fit import FitSettings
from zoning.settings.project import load_project

DEFAULT = FitSettings()
EVERY = [*alternatives(DEFAULT, monthly=True), FitSettings(trend_year=2020)]


def network(stations=8, seed=0, **keys):
    return draw_country(Climate(gumbel, stations=stations, **keys), seed).network


def with_months(plain):
    shares = np.random.default_rng(0).uniform(0.3, 0.95, (*plain.maxima.shape, 12))
    shares[..., 0] = 1
    return replace(plain, monthly=(plain.maxima[..., None] * shares).reshape(len(shares), -1))


@pytest.mark.parametrize("settings", EVERY, ids=title)
def test_every_method_gives_finite_curves_and_names_its_fallbacks(settings):
    awkward = network(5, years=25)
    awkward.maxima[0] = 0
    awkward.maxima[1] = 1.5
    awkward.maxima[2, 2:] = 0
    awkward.maxima[3, 12:] = np.nan
    awkward.xy_km[3] = awkward.xy_km[4]
    fits = fit_stations(with_months(awkward), settings, 50)
    level, (lower, upper) = fits.curves.level(50), fits.bounds(50)
    assert fits.draws.level(50).shape == (DRAWS, 5)
    assert np.isfinite([level, lower, upper, fits.curves.cv, fits.curves.shape, fits.shape_sd]).all()
    assert level[0] == upper[0] == 0
    assert level[1] >= 1.5
    assert (lower[1:] < upper[1:]).all()
    assert np.ptp(fits.bounds(100)[:, 4]) > upper[4] - lower[4]
    assert any("2 stations (S1, S2)" in warning for warning in fits.warnings)
    for table in fits.tables.values():
        stored = json.loads(json.dumps(table.listing().to_json(), allow_nan=False))
        assert {len(row) for row in stored["rows"]} == {len(stored["columns"])}


def test_the_default_repeats_itself_in_any_unit():
    plain = network()
    expected = fit_stations(plain, DEFAULT, 50).bounds(50)
    for factor in (1e-6, 1, 1e6):
        scaled = fit_stations(replace(plain, maxima=plain.maxima * factor), DEFAULT, 50)
        assert scaled.bounds(50) == pytest.approx(expected * factor, rel=1e-6)


def test_spread_is_pooled_only_where_stations_are_alike():
    def spread_of_cv(**keys):
        return np.log(fit_stations(network(40, **keys), DEFAULT, 50).curves.l_cv).std()

    # One record of 45 years tells its L-CV to about 11%.
    assert spread_of_cv() < 0.05
    assert spread_of_cv(cv_local=0.3) == pytest.approx(0.3, rel=0.3)


@pytest.mark.parametrize("method", ["pooled", "moments"])
def test_neighbours_that_share_their_winters_err_alike(method):
    def likeness(correlation_km):
        sample = network(20, correlation_km=correlation_km)
        draws = fit_stations(sample, FitSettings(method=method), 50).draws.mean
        return np.corrcoef(draws.T)[np.triu_indices(20, 1)][pdist(sample.xy_km) < 150].mean()

    assert likeness(0) < 0.15
    assert likeness(400) > 0.6


def test_a_large_network_is_pooled_in_blocks_without_loss():
    country = draw_country(Climate(gradient, stations=330), 0)
    fits = fit_pooled(country.network, np.random.default_rng(0))
    assert np.sqrt(np.mean((fits.curves.level(50) / country.level(50) - 1) ** 2)) < 0.1


def test_the_table_of_methods_holds_the_change_that_scipy_finds():
    plain = network()
    fits = fit_stations(plain, FitSettings(method="moments"), 50)
    by_moments = plain.maxima.mean(axis=1) + 2.5923 * plain.maxima.std(axis=1, ddof=1)
    assert fits.curves.level(50) == pytest.approx(by_moments, rel=1e-4)
    by_likelihood = [stats.gumbel_r.isf(0.02, *stats.gumbel_r.fit(row)) for row in plain.maxima]
    cells = fits.tables["methods"].cells
    changes = dict(
        zip(cells("method"), zip(*map(cells, ("change", "low", "high")), strict=True), strict=True)
    )
    change = 100 * np.median(by_likelihood / by_moments - 1)
    assert changes["Gumbel by maximum likelihood"][0] == pytest.approx(change, abs=0.06)
    assert changes["Gumbel by moments (in force)"] == (0, 0, 0)


def test_an_assumed_tail_is_not_shown_as_well_supported():
    fits = fit_stations(network(), FitSettings(method="moments"), 50)
    records = np.random.default_rng(0).gumbel(size=(5000, 45))
    expected = np.hypot(gev_by_l_moments(records).shape.std(), gev_by_l_moments(network().maxima).shape)
    assert fits.shape_sd == pytest.approx(expected, rel=0.05)
    assert (tail_support(fits.curves.shape, fits.shape_sd) < 0.7).all()


def test_tail_types_need_evidence():
    shape, sd = np.array([-0.2, -0.2, 0.03, 0.2]), np.array([0.05, 0.2, 0.001, 0.1])
    assert [TAILS[i] for i in tail_type(shape, sd)] == ["weibull", "gumbel", "gumbel", "frechet"]
    assert tail_support(shape, sd) == pytest.approx([1, 0.9332 - 0.6915, 1, 0.9772], abs=1e-4)


def test_monthly_maxima_bring_both_weibull_fits():
    assert "weibull" not in fit_stations(network(), DEFAULT, 50).tables
    assert len(fit_stations(with_months(network()), DEFAULT, 50).tables["weibull"].rows) == 8
    with pytest.raises(InputError, match="a value in every month"):
        fit_stations(network(), FitSettings(method="monthly"), 50)


def test_a_rise_is_warned_of_and_a_trend_follows_it():
    plain = network(correlation_km=0)
    rising = replace(plain, maxima=plain.maxima + 0.02 * (plain.seasons - 1976))
    assert "extremes.rising" not in [warning.code for warning in fit_stations(plain, DEFAULT, 50).warnings]
    assert fit_stations(rising, DEFAULT, 50).warnings[0].code == "extremes.rising"
    settings = FitSettings(distribution="gumbel", trend_year=2050)
    steady, moved = (fit_stations(sample, settings, 50) for sample in (plain, rising))
    assert moved.curves.level(50) == pytest.approx(steady.curves.level(50) + 0.02 * 74)
    assert "outside the records (1976 to 2020)" in moved.warnings[0]


def test_a_maximum_that_the_curve_rules_out_is_named():
    plain = network(30)
    plain.maxima[7, 10] = 12 * plain.maxima[7].mean()
    warnings = fit_stations(plain, FitSettings(distribution="gumbel", method="lmoments"), 50).warnings
    assert any("(S7) is all but impossible" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "lmoment"}, 'Did you mean "lmoments"'),
        ({"distribution": "gev", "method": "moments"}, "Use one of: pooled, mle"),
        ({"method": "lmoments", "trend_year": 2030}, "a trend needs"),
        ({"tail_share": 0.3}, "no effect"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        FitSettings(**keys)


def test_monthly_maxima_of_real_wind_records(shared):
    settings = load_project(shared / "ireland_wind").wind
    series = prepare(read_records(settings, WIND), settings, WIND, {})
    monthly = monthly_maxima(series, WIND)
    expected = series.readings.groupby(["station", "season", "month"], observed=True)["value"].max()
    assert monthly[np.isfinite(monthly)].tolist() == expected.tolist()
    assert monthly_maxima(series, SNOW) is None

    maxima, count = series.maxima, len(monthly)
    places = np.zeros((count, 2)), np.zeros(count)
    sample = Network(list(maxima.index), maxima.to_numpy(), maxima.columns.to_numpy(), *places, monthly)
    columns = fit_stations(sample, DEFAULT, 50).columns
    # Tur and others found that the two fits give the same 50-year speed.
    assert np.median(columns["weibull_monthly"] / columns["weibull_annual"]) == pytest.approx(1, abs=0.02)


def test_real_winters_that_were_held_out_exceed_the_levels_as_often_as_they_should(shared):
    settings = load_project(shared / "utah_snow").snow
    series = prepare(read_records(settings, SNOW), settings, SNOW, {})
    maxima, seasons, stations = series.maxima.to_numpy(), series.maxima.columns.to_numpy(), series.stations
    places = stations[["longitude", "latitude"]].to_numpy() * [86, 111], stations["elevation_m"].to_numpy()
    exceeded = np.zeros(2)
    for fold in range(5):
        held = seasons % 5 == fold
        sample = Network(list(stations["station"]), maxima[:, ~held], seasons[~held], *places)
        curves = fit_pooled(sample, np.random.default_rng(0)).curves
        exceeded += [np.sum(curves.level(period) < maxima[:, held].T) for period in (10, 50)]
    # All stations share some 45 winters, so the shares are known only roughly.
    assert exceeded / np.isfinite(maxima).sum() == pytest.approx([0.1, 0.02], rel=0.4)
