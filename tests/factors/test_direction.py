"""Direction factors, against sectors of known strength and the records of Ireland."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from zoning.factors.direction.national import rose_factors
from zoning.fields.covariates.available import Sources
from zoning.geography.outline import load_area
from zoning.pipeline.records import load_series
from zoning.rules.compass import Compass
from zoning.settings.project import load_project

BELARUS = np.array([0.80, 0.71, 0.78, 0.78, 0.79, 0.84, 0.76, 0.77, 0.95, 1.00, 0.94, 0.96])
IRELAND = [0.72, 0.66, 0.68, 0.71, 0.78, 0.83, 0.90, 0.94, 1.00, 0.97, 0.90, 0.80]


def annex_of(build, records, xy_km=None, **settings):
    series = build.series({f"S{i}": record for i, record in enumerate(records)})
    return build.wind(series, build.network(build.gumbel_by_moments(series.maxima), 26, xy_km), **settings)


def network(build, count, factors=BELARUS, years=45, seed=0):
    rng = np.random.default_rng(seed)
    return [build.monthly_winds(factors, years, rng) for _ in range(count)]


@pytest.fixture(scope="module")
def known(build):
    return [annex_of(build, network(build, 12, seed=seed)) for seed in range(8)]


def covers(row):
    return (row.lower <= BELARUS) & (row.upper >= BELARUS)


def test_monthly_maxima_give_back_the_factors_although_they_hide_the_weak_sectors(known):
    error = np.array([derived.annex.direction_factors for derived in known]) - BELARUS
    assert np.abs(error.mean(axis=0)).max() < 0.025
    assert np.sqrt(np.mean(error**2)) < 0.025


def test_the_intervals_hold_the_truth(known):
    countries = [derived.annex.direction for derived in known]
    assert np.mean([covers(country).all() for country in countries]) >= 0.75
    assert np.mean([covers(row) for country in countries for row in country.stations]) >= 0.9
    assert (
        np.mean([np.subtract(band.upper, band.lower) for band in countries]) < 0.1 * 2.6 / 1.645
    )  # twelve at once


def test_local_factors_keep_the_chance_over_all_sectors(known):
    def rate(speeds):
        return np.exp(-3.9019 - (speeds / (24 * BELARUS) - 1) / 0.085).sum(axis=-1)

    speed = optimize.brentq(lambda speed: rate(speed) - 0.02, 20, 40)
    local = np.array([row.local_factors for derived in known for row in derived.annex.direction.stations])
    assert 0.7 < np.mean(rate(speed * local)) / 0.02 <= 1.05
    assert local[:, 1].mean() < 0.87
    assert rate(speed * BELARUS) / 0.02 > 3


def test_whole_numbers_do_not_lower_the_weak_sectors(build):
    exact = network(build, 15)
    rounded = [record.round({"value": 0}) for record in exact]
    factors = [annex_of(build, records).annex.direction_factors for records in (exact, rounded)]
    assert abs(np.mean(np.subtract(*factors))) < 0.01


def test_a_sector_without_a_storm_is_rare_and_uncertain(build):
    factors = np.where(np.arange(12) == 3, 0.3, 1.0)
    (row,) = annex_of(build, network(build, 1, factors, years=15)).annex.direction.stations
    width = np.subtract(row.upper, row.lower)
    assert row.storms[3] == 0
    assert 0.3 < row.factors[3] == min(row.factors)
    assert width[3] > 0.1


@pytest.mark.parametrize("sectors", [8, 12, 16])
def test_eight_compass_points_leave_no_sector_empty(build, sectors):
    records = network(build, 4, np.ones(8))
    for record in records:
        record["direction"] = 45 * np.round(record["direction"] / 45)
    factors = annex_of(build, records, sectors=sectors).annex.direction_factors
    assert len(factors) == sectors
    assert min(factors) > 0.88


def test_annual_maxima_with_their_directions_are_enough(build):
    records = [
        record.loc[record.groupby(np.arange(len(record)) // 12)["value"].idxmax()]
        for record in network(build, 20)
    ]
    factors = annex_of(build, [record.assign(annual=True) for record in records]).annex.direction_factors
    assert factors[8:] == pytest.approx(BELARUS[8:], abs=0.05)
    assert factors[:8] == pytest.approx(BELARUS[:8], abs=0.12)


def test_the_factor_is_one_where_stations_are_few_or_far(build):
    xy_km = np.array([[0, 0], [20, 0], [0, 20], [900, 0.0]])
    near, far = annex_of(build, network(build, 4), xy_km).compass.at(xy_km[[0, 3]], 30)
    assert BELARUS[1] < near < 0.95
    assert far == 1
    assert (annex_of(build, network(build, 2)).compass.factors == 1).all()
    assert (annex_of(build, network(build, 4), direction_reach_km=0).compass.factors == 1).all()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda record: record.drop(columns="direction"), "annex.no_directions"),
        (lambda record: record.assign(direction=np.nan), "annex.few_directions"),
        (lambda record: record[:72], "annex.few_directions"),
    ],
)
def test_thin_records_give_a_reason(build, change, reason):
    derived = annex_of(build, [change(record) for record in network(build, 3)])
    assert (derived.annex.direction_factors, derived.compass) == ([], None)
    assert derived.annex.missing["direction_factors"].code == reason


def test_the_compass_blends_its_nodes():
    factors = np.ones((4, 2, 2))
    factors[1] = [[0.7, 0.8], [0.9, 1.0]]
    compass, sites = Compass(np.array([100, 200.0]), 10, factors), np.array([[100, 210], [105, 205.0]])
    assert compass.at(sites, 100) == pytest.approx([0.8, 0.85])
    assert compass.at(sites, 360).tolist() == [1, 1]


def test_the_wind_rose_shifts_a_gumbel_curve_by_the_log_of_its_share(build):
    rose = np.array([0.5, 0.25, 0.125, 0.125])
    speeds = 15 + 2 * (3.90194 + np.log(rose))
    assert rose_factors(rose, build.curves(15, 2)[0], 50) == pytest.approx(speeds / speeds[0], abs=1e-5)


@pytest.fixture(scope="module")
def ireland(shared, build):
    project = load_project(shared / "ireland_wind")
    ((hazard, settings),) = project.hazards
    sources = Sources.of(load_area(project.area)[0], project.area, settings.field, hazard)
    series = load_series(settings, hazard, sources, project.area.reach_km)[1]
    xy_km = series.stations[["longitude", "latitude"]].to_numpy() * [66.5, 111.2]
    return series, build.wind(series, build.network(build.gumbel_by_moments(series.maxima), 36, xy_km))


def test_ireland(ireland):
    assert ireland[1].annex.direction_factors == pytest.approx(IRELAND, abs=0.07)


def test_in_ireland_the_countrys_factors_are_unsafe_and_the_local_ones_are_not(ireland):
    series, derived = ireland
    readings, maxima = series.readings.dropna(), series.maxima
    speed = maxima.mean(axis=1) + 2.5923 * maxima.std(axis=1)
    sector = ((readings["direction"].to_numpy() + 15) // 30 % 12).astype(int)
    local = pd.DataFrame({row.station: row.local_factors for row in derived.annex.direction.stations})
    station = local.columns.get_indexer(readings["station"])
    assert station.min() == 0

    def seasons_exceeded(factor):
        over = readings["value"].to_numpy() > speed[local.columns].to_numpy()[station] * factor
        return len(readings[over].drop_duplicates(["station", "season"]))

    stated = maxima.count().sum() / 50
    assert seasons_exceeded(np.array(derived.annex.direction_factors)[sector]) > 3 * stated
    assert seasons_exceeded(local.to_numpy()[sector, station]) <= stated
    counted = derived.annex.direction.exceedances[-1]
    assert counted.none == pytest.approx(seasons_exceeded(1), abs=1)
    assert counted.local_held_out <= stated
