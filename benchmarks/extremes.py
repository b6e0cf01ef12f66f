"""The simulation study of the extremes stage, and its speed.

    python -m benchmarks.extremes [COUNTRIES]

Every network is synthetic and seeded. Errors are relative, and are measured against the known truth, at the
stations and, through the kriged model, at random places between them. The exit status is 1 if a target is
missed.
"""

import sys
import time
import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks.countries import Climate, Country, draw_country, gradient, gumbel, halves
from benchmarks.tables import header, row
from zoning.core.arrays import Floats
from zoning.extremes.curves import tail_type
from zoning.extremes.estimators.catalogue import alternatives, title
from zoning.extremes.estimators.likelihood import maximise_likelihood
from zoning.extremes.network import Network
from zoning.extremes.stage import fit_curves, fit_stations
from zoning.fields.observed import Places
from zoning.fields.stage import fit_model
from zoning.settings.fit import FitSettings

PERIODS = (50, 100)
PLACES = 200
DEFAULT = FitSettings()
REFERENCE, ALL_GUMBEL, HALVES = Climate(gradient), Climate(gumbel), Climate(halves)
CLIMATES = {
    "Reference": REFERENCE,
    "All Gumbel": ALL_GUMBEL,
    "ξ = −0.2 and +0.2 by halves": HALVES,
    "Seasons independent": replace(REFERENCE, correlation_km=0),
    "Seasons correlated over 300 km": replace(REFERENCE, correlation_km=300),
    "CV varies by district and site": replace(REFERENCE, cv_smooth=0.15, cv_local=0.12),
    "Sites differ by 15%": replace(REFERENCE, mean_local=0.15),
    "10–45 years, 10% snowless": replace(REFERENCE, shortest=10, zero_share=0.1, cv_smooth=0.15),
    "Heavy: ξ = 0.2, CV 0.6": Climate(lambda east: 0 * east + 0.2, cv=0.6),
    "Wind: ξ = −0.1, CV 0.12, 300 km": Climate(
        lambda east: 0 * east - 0.1, cv=0.12, mean_smooth=0.08, correlation_km=300
    ),
    "12 stations, 25 years": replace(REFERENCE, stations=12, years=25),
}


def score(country: Country, settings: FitSettings, between: bool) -> dict[str, float]:
    """Return one country's mean errors and shares, at its stations and between them."""
    network, count = country.network, len(country.network.names)
    fits, _ = fit_curves(network, settings, PERIODS[0])
    found = {"station": [np.array([fits.curves.level(period), *fits.bounds(period)]) for period in PERIODS]}
    scores = {}
    if between:
        years = np.isfinite(network.maxima).sum(axis=1).astype(float)
        model = fit_model(Places(network.xy_km), fits, years, PERIODS[0])
        local = model.evaluate(Places(country.xy_km[count:]))
        found["between"] = [local.at(period) for period in PERIODS]
        called, true = tail_type(local.curves.shape, local.shape_sd) - 1, np.sign(country.shape[count:])
        scores = {"right": np.mean(called == true), "opposite": np.mean(called * true < 0)}
    for where, levels in found.items():
        for period, (estimate, lower, upper) in zip(PERIODS, levels, strict=True):
            truth = np.split(country.level(period), [count])[where == "between"]
            scores[f"{where} bias {period}"] = np.mean(estimate / truth - 1)
            scores[f"{where} square {period}"] = np.mean((estimate / truth - 1) ** 2)
            scores[f"{where} held {period}"] = np.mean((lower <= truth) & (truth <= upper))
    return scores


def study(
    climate: Climate, seeds: Iterable[int], settings: FitSettings = DEFAULT, between: bool = True
) -> dict[str, float]:
    """Return the scores of many countries, averaged."""
    scores = [
        score(draw_country(climate, seed, PLACES), settings.model_copy(update={"seed": seed + 1}), between)
        for seed in seeds
    ]
    return {name: float(np.mean([score[name] for score in scores])) for name in scores[0]}


def scipy_fits(samples: Floats) -> Floats:
    """Return c, location and scale, by series."""
    with warnings.catch_warnings(action="ignore"):
        return np.array([stats.genextreme.fit(sample) for sample in samples]).T


def scipy_errors(climate: Climate, seeds: Iterable[int]) -> Floats:
    """Return the error of each station's 50-year value by SciPy's own fit."""
    errors = []
    for seed in seeds:
        country = draw_country(climate, seed, PLACES)
        level = stats.genextreme.isf(1 / 50, *scipy_fits(country.network.maxima))
        errors.append(level / country.level(50)[: len(level)] - 1)
    return np.concatenate(errors)


def _accuracy(scores: dict[str, float], where: str) -> list[str]:
    held = ", ".join(f"{scores[f'{where} held {period}']:.1%}" for period in PERIODS)
    return [f"{scores[f'{where} bias 50']:+.1%}", f"{scores[f'{where} square 50'] ** 0.5:.3f}", held]


def likelihood_race(count: int = 10_000, step: int = 5) -> tuple[float, float, int, int, int]:
    """Return our CPU seconds, SciPy's, and how many of ours are not finite, stand-ins, and less likely.

    SciPy fits one series in `step`, and its time is scaled up.
    """
    rng = np.random.default_rng(0)
    samples = stats.genextreme.rvs(rng.uniform(-0.2, 0.2, (count, 1)), 1, 0.3, (count, 45), random_state=rng)
    start = time.process_time()
    ours, no_maximum = maximise_likelihood(samples)
    middle = time.process_time()
    theirs = scipy_fits(samples[::step])
    end = time.process_time()
    fitted = np.array([-ours.shape, ours.location, ours.scale])
    both = samples[::step].T
    gain = stats.genextreme.logpdf(both, *fitted[:, ::step]) - stats.genextreme.logpdf(both, *theirs)
    broken, worse = ~np.isfinite(fitted).all(axis=0), ~(gain.sum(axis=0) > -1e-8)
    return middle - start, (end - middle) * step, broken.sum(), no_maximum.sum(), worse.sum()


def stage_seconds(count: int) -> float:
    """Return the CPU time of the default stage, its tables included."""
    rng = np.random.default_rng(0)
    maxima, xy_km = rng.gumbel(2, 0.5, (count, 45)), rng.uniform(0, 90 * count**0.5, (count, 2))
    names, heights = [str(i) for i in range(count)], rng.uniform(0, 1000, count)
    start = time.process_time()
    fit_stations(Network(names, maxima, np.arange(1976, 2021), xy_km, heights), DEFAULT, 50)
    return time.process_time() - start


def main(countries: int) -> int:
    seeds, results = range(countries), {}
    print()
    header("Climate", "Bias", "RMSE", "Held, T = 50, 100", "Between: bias", "RMSE", "Held, T = 50, 100")
    for name, climate in CLIMATES.items():
        scores = results[climate] = study(climate, seeds)
        row(name, *_accuracy(scores, "station"), *_accuracy(scores, "between"))

    print()
    header("Method", "Bias", "RMSE", "Held, T = 50, 100", "All Gumbel: bias", "RMSE", "Held, T = 50, 100")
    few = seeds[: max(countries // 10, 1)]
    for settings in alternatives(DEFAULT, monthly=False):
        both = (study(climate, few, settings, between=False) for climate in (REFERENCE, ALL_GUMBEL))
        row(title(settings), *(cell for scores in both for cell in _accuracy(scores, "station")))

    some = seeds[: max(countries // 4, 1)]
    rmse = study(REFERENCE, some, between=False)["station square 50"] ** 0.5
    errors = scipy_errors(REFERENCE, some)
    # A few diverged fits would make SciPy too easy to beat.
    sound = np.abs(errors) < 1
    theirs = np.sqrt(np.mean(errors[sound] ** 2))
    held = [value for name, value in results[REFERENCE].items() if "held" in name]
    called, typed = results[ALL_GUMBEL]["right"], results[HALVES]
    seconds, scipy_seconds, broken, stand_ins, worse = likelihood_race()
    targets = {
        "RMSE 25% or more below SciPy's": (
            f"{rmse:.3f} against {theirs:.3f}, without SciPy's {np.sum(~sound)} fits that are off by over "
            f"100%: {1 - rmse / theirs:.0%} below",
            rmse < 0.75 * theirs,
        ),
        "Intervals hold 85–95%": (
            f"{min(held):.1%} to {max(held):.1%}",
            0.85 <= min(held) <= max(held) <= 0.95,
        ),
        "All Gumbel: 85% or more of the area is called so": (f"{called:.1%}", called >= 0.85),
        "Halves: 70% or more typed rightly, under 5% oppositely": (
            f"{typed['right']:.1%} and {typed['opposite']:.1%}",
            typed["right"] >= 0.7 and typed["opposite"] < 0.05,
        ),
        "10,000 likelihood fits 30 times faster than SciPy's": (
            f"{seconds:.2f} s against {scipy_seconds:.0f} s: {scipy_seconds / seconds:.0f} times",
            scipy_seconds > 30 * seconds,
        ),
        "None fails, and none is less likely than SciPy's": (
            f"{broken} not finite, {stand_ins} without a maximum, {worse} less likely",
            broken + stand_ins + worse == 0,
        ),
    }
    print()
    header("Target", "Measured", "Met")
    for target, (measured, met) in targets.items():
        row(target, measured, "yes" if met else "no")

    print()
    header("Stations", "CPU time of the stage, s")
    for count in (100, 1000, 10_000):
        row(f"{count:,}", f"{stage_seconds(count):.1f}")
    return int(not all(met for _, met in targets.values()))


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 100))
