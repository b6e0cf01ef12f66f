"""What the correction of short records gains, and whether the backtest's bounds hold.

    python -m benchmarks.records DATA

DATA is a folder with the real projects that docs/fields.md names. The exit status is 1 if a target is missed.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.countries import Climate, draw_country, gradient
from benchmarks.tables import header, row
from zoning.core.arrays import Floats
from zoning.extremes.backtest import backtest
from zoning.extremes.network import Backtest, Network
from zoning.extremes.stage import fit_curves
from zoning.fields.covariates.available import Sources
from zoning.fields.stage import map_stations
from zoning.geography.outline import load_area
from zoning.pipeline.records import load_series
from zoning.settings.fit import FitSettings
from zoning.settings.project import load_project

NETWORKS = {"poland_snow": 0.15, "utah_snow": 0.15, "ireland_wind": None, "netherlands_wind": None}
"""With the share by which the error of a short record must fall."""
LONG, SHORT, ROUNDS = 35, 15, 30
AS_RECORDED, CORRECTED = FitSettings(extend=False), FitSettings()
REFERENCE = Climate(gradient, years=60)
CLIMATES = {
    "Steady": (REFERENCE, 1.0),
    "Steady, seasons correlated over 300 km": (replace(REFERENCE, correlation_km=300), 1.0),
    "Steady, 10–60 years, 10% snowless": (replace(REFERENCE, shortest=10, zero_share=0.1), 1.0),
    "Rising by 20% in 60 years": (REFERENCE, 1.2),
    "Rising by 50% in 60 years": (REFERENCE, 1.5),
}


def levels(network: Network, settings: FitSettings) -> Floats:
    """Return the logarithms of each station's 50-year value and of its mean."""
    curves = fit_curves(network, settings, 50)[0].curves
    return np.log([curves.level(50), curves.overall_mean])


def cut_short(network: Network) -> Floats:
    """Return the RMS errors of short records against the whole ones: as recorded, and corrected.

    In each round a quarter of the long records are cut, each to a run of seasons of its own.
    """
    rng, seen = np.random.default_rng(0), np.isfinite(network.maxima)
    long, whole = np.flatnonzero(seen.sum(axis=1) >= LONG), levels(network, AS_RECORDED)
    errors = []
    for _ in range(ROUNDS):
        maxima, cut = network.maxima.copy(), rng.choice(long, len(long) // 4, replace=False)
        for station in cut:
            seasons = np.flatnonzero(seen[station])
            first = rng.integers(len(seasons) - SHORT + 1)
            maxima[station, np.delete(seasons, slice(first, first + SHORT))] = np.nan
        found = [levels(replace(network, maxima=maxima), settings) for settings in (AS_RECORDED, CORRECTED)]
        errors.append((found - whole)[..., cut])
    return np.sqrt(np.mean(np.concatenate(errors, axis=2) ** 2, axis=2))


def tested(network: Network) -> Backtest:
    return backtest(network, CORRECTED, lambda earlier, keys: fit_curves(earlier, keys, 50)[0])


def real_network(folder: Path) -> tuple[Network, list[float]]:
    """Return a project's maxima, and its field's held-out error from records as they are and corrected."""
    project = load_project(folder / "project.toml")
    ((hazard, settings),) = project.hazards
    sources = Sources.of(load_area(project.area)[0], project.area, settings.field, hazard)
    _, series = load_series(settings, hazard, sources, project.area.reach_km)
    stations, maxima = series.stations, series.maxima
    xy_km, heights = sources.xy(stations) / 1000, sources.elevation_m(stations)
    network = Network(list(maxima.index), maxima.to_numpy(), maxima.columns.to_numpy(), xy_km, heights)
    errors = []
    for keys in (AS_RECORDED, CORRECTED):
        fits, _ = fit_curves(network, keys, 50)
        errors.append(map_stations(stations, fits, maxima, sources, settings.field, 50, hazard)[1].scores.mae)
    return network, errors


def main(data: Path) -> int:
    reached, tests = True, {}
    header("Network", "50-year value", "Less by", "Mean maximum", "Less by", "Held-out error of the field")
    for name, must in NETWORKS.items():
        network, held_out = real_network(data / name)
        before, after = cut_short(network)
        gain, tests[name] = 1 - after / before, tested(network)
        cells = [cell for i in (0, 1) for cell in (f"{before[i]:.3f} → {after[i]:.3f}", f"{gain[i]:.0%}")]
        row(name, *cells, "{:.3f} → {:.3f}".format(*held_out))
        reached &= must is None or (gain[0] >= must and held_out[1] <= held_out[0])

    print()
    header("Network", "Fitted to", "10 years: counted", "Expected", "50 years: counted", "Expected")
    for name, test in tests.items():
        cells = [c for e in test.exceedances for c in (e.counted, f"{e.expected:.0f} ({e.lower}–{e.upper})")]
        row(name, test.fitted_seasons[1], *cells)

    print()
    header("Known truth", "Count within its bounds, T = 10, 50", "Warned")
    for name, (climate, growth) in CLIMATES.items():
        networks = (draw_country(climate, seed).network for seed in range(100))
        factors = np.linspace(1, growth, climate.years)
        found = [tested(replace(each, maxima=each.maxima * factors)).exceedances for each in networks]
        counted, lower, upper = np.transpose(
            [[(e.counted, e.lower, e.upper) for e in pair] for pair in found]
        )
        within = ((lower <= counted) & (counted <= upper)).mean(axis=1)
        row(name, "{:.0%}, {:.0%}".format(*within), f"{(counted > upper).any(axis=0).mean():.0%}")
    return int(not reached)


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        sys.exit(main(Path(sys.argv[1])))
