"""Errors at held-out stations, beside PyKrige's on the same station values.

    python -m benchmarks.accuracy DATA [networks] [continent]

DATA is a folder with the projects that docs/fields.md names. Each is run with its defaults, and the station
values are taken from its atlas. Everything about the field is then fitted anew inside each fold.
"""

import argparse
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd
from pykrige import OrdinaryKriging, UniversalKriging
from scipy.spatial import KDTree

import zoning
from benchmarks.tables import header, row
from zoning.atlas.format.contents import Contents
from zoning.core.arrays import Bools, Floats
from zoning.core.work import Workers, threads
from zoning.fields.field import Field, Patch, fit_field
from zoning.fields.kriging.interpolator import Kriging
from zoning.fields.kriging.selection import fit_kriging
from zoning.fields.observed import Choices, Observed, Places
from zoning.fields.transforms import Transform


class Goal(NamedTuple):
    """A network, and the errors to reach and to aim for: shares of the baseline's, or `absolute`."""

    title: str
    project: str
    must: float
    aim: float
    absolute: bool = False
    folds: int | None = 10


GOALS = (
    Goal("Utah, published loads, kPa", "utah_snow/published.toml", 0.85, 0.78, absolute=True),
    Goal("Utah SNOTEL, kPa", "utah_snow/project.toml", 0.9, 0.8),
    Goal("Poland, kPa", "poland_snow/project.toml", 1, 0.9),
    Goal("Ireland, m/s", "ireland_wind/project.toml", 0.85, 0.7, folds=None),
)
LONG_YEARS = 20
"""Codes ask for records of this length, so each network is also taken without its shorter ones."""
CONTINENT = "north_america_design_loads"
BINS = {"nlags": 12, "weight": True}
"""The baseline's variogram bins. PyKrige's default, six of equal weight, is shown beside it."""
NEIGHBOURS, DENSE, STATE = 40, 3000, 200


def fitted(project: Path) -> tuple[Field, pd.DataFrame]:
    """Run a project, and return its field and its stations."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "atlas")
        zoning.run(project, folder)
        (layer,) = Contents(folder).layers.values()
        return layer.model.field, layer.stations


def ordinary(known: Observed, new: Places, bins: dict) -> Floats:
    kriging = OrdinaryKriging(*known.places.xy_km.T, known.values, "exponential", **bins)
    return np.asarray(kriging.execute("points", *new.xy_km.T)[0])


def with_drift(
    known: Observed, new: Places, bins: dict, heights: tuple[Floats, Floats] | None = None
) -> Floats:
    """Krige logarithms (cube roots if any value is 0) with a drift on height and the residuals' variogram."""
    at_stations, other = heights or (known.places.covariates["elevation"], new.covariates["elevation"])
    scale, xy = Transform("log" if known.values.all() else "cube_root"), known.places.xy_km.T
    scores = scale.forward(known.values)
    if np.ptp(scores) == 0:
        return np.full(len(new), known.values[0])
    residuals = scores - np.polyval(np.polyfit(at_stations, scores, 1), at_stations)
    found = OrdinaryKriging(*xy, residuals, "exponential", **bins).variogram_model_parameters
    variogram = dict(zip(("psill", "range", "nugget"), found, strict=True))
    variogram["nugget"] = max(variogram["nugget"], 1e-9)  # PyKrige fails on a variogram of nothing
    kriging = UniversalKriging(
        *xy, scores, "exponential", variogram, drift_terms=["specified"], specified_drift=[at_stations]
    )
    return scale.back(np.asarray(kriging.execute("points", *new.xy_km.T, specified_drift_arrays=[other])[0]))


def one_fold(observed: Observed, heights: Floats, held: Bools) -> Floats:
    """Return our estimate and validation bounds, and then the four of PyKrige, at the held-out stations."""
    known, new = observed[~held], observed.places[held]
    parameters = fit_kriging(known, Choices())
    # Leaving a station out of a surface with these parameters gives bounds that add its own error.
    ours = [
        Kriging(observed[np.append(np.flatnonzero(~held), station)], parameters).held_out()[:, -1]
        for station in np.flatnonzero(held)
    ]
    peers = ordinary, partial(with_drift, heights=(heights[~held], heights[held]))
    return np.vstack([np.transpose(ours), *(peer(known, new, bins) for bins in (BINS, {}) for peer in peers)])


def networks(data: Path, workers: Workers) -> bool:
    """Print the mean absolute errors, and return whether every network reaches what it must."""
    header(
        "Network", "Stations", "PyKrige, ordinary", "PyKrige, drift", "zoning", "Below baseline",
        "Must reach", "Aim for", "Within 90% bounds", "PyKrige, default bins", "zoning, as a run reports it",
    )  # fmt: skip
    reached = True
    for goal in GOALS:
        field, stations = fitted(data / goal.project)
        heights = stations["elevation_m"].to_numpy()
        reached &= network(goal, goal.title, field, heights, workers)
        if field.observed.error is not None:  # fitted to records, not to ready values
            long = (stations["years"] >= LONG_YEARS).to_numpy()
            title = f"The same, {LONG_YEARS} years or more"
            reached &= network(goal, title, fit_field(field.observed[long]), heights[long], workers)
    return reached


def network(goal: Goal, title: str, field: Field, heights: Floats, workers: Workers) -> bool:
    observed, values = field.observed, field.observed.values
    fold = np.arange(len(values)) % (goal.folds or len(values))
    masks = [fold == number for number in np.unique(fold)]
    found = np.empty((7, len(values)))
    for held, predicted in zip(
        masks, workers.map("", partial(one_fold, observed, heights), masks), strict=True
    ):
        found[:, held] = predicted
    ours, _, _, plain, drift, *default = np.abs(found - values).mean(axis=1)
    baseline, coverage = min(plain, drift), np.mean((found[1] <= values) & (values <= found[2]))
    limits = [share * (1 if goal.absolute else baseline) for share in (goal.must, goal.aim)]
    verdicts = (f"{limit:.3f}, {'met' if ours <= limit else 'missed'}" for limit in limits)
    reported, gain = np.abs(field.held_out()[0] - values).mean(), f"{1 - ours / baseline:.0%}"
    row(title, len(values), plain, drift, ours, gain, *verdicts, f"{coverage:.0%}", min(default), reported)
    return bool(ours <= limits[0] and (goal.folds is None or 0.85 <= coverage <= 0.95))


def in_window(known: Observed, tree: KDTree, site: Places) -> list[float]:
    """Krige one site from its nearest stations, with a variogram of their own."""
    near = known[tree.query(site.xy_km[0], NEIGHBOURS)[1]]
    if np.ptp(near.values) == 0:
        return [near.values[0]] * 2
    return [ordinary(near, site, {})[0], with_drift(near, site, {})[0]]


def continent(data: Path, workers: Workers) -> bool:
    """Hold out every tenth station, and return whether we predict those no worse than PyKrige."""
    field, stations = fitted(data / CONTINENT / "project.toml")
    observed, (_, lower, upper) = field.observed, field.held_out()
    held = np.arange(len(stations)) % 10 == 0
    known, new = observed[~held], observed[held]
    ours = np.abs(fit_field(known, workers=workers).predict(new.places)[0] - new.values).mean()
    tree = KDTree(known.places.xy_km)
    windows = [in_window(known, tree, new.places[[index]]) for index in range(held.sum())]
    peers = np.abs(np.transpose(windows) - new.values).mean(axis=1)
    coverage = np.mean((lower <= observed.values) & (observed.values <= upper))
    window = f"PyKrige, {NEIGHBOURS} neighbours"
    header("North America, kPa", f"{window}, ordinary", f"{window}, drift", "zoning", "Within 90% bounds")
    row(f"{held.sum():,} of {len(held):,} stations held out", *peers, ours, f"{coverage:.0%}")

    west = np.argsort(known.places.xy_km[:, 0], kind="stable")[:DENSE]
    against_dense(known[west], new[new.places.xy_km[:, 0] < known.places.xy_km[west, 0].max()], workers)
    state = pd.read_csv(data / CONTINENT / "station_loads.csv", index_col="station")["state"]
    by_state(observed, state[stations["station"]].to_numpy(), workers)
    return bool(ours <= peers.min())


def against_dense(known: Observed, new: Observed, workers: Workers) -> None:
    """Compare patches with one exact system, whose parameters are fitted to every fourth station."""
    parameters, local = fit_kriging(known[::4], Choices()), fit_field(known, workers=workers)
    alike = tuple(Patch(patch.box, patch.fade_km, patch.members, parameters) for patch in local.patches)
    exact = Kriging(known, parameters).predict(new.places)[0]
    print()
    header(f"The {DENSE:,} western stations, kPa", "Mean from exact", "Largest from exact", "Held-out error")
    for title, estimate in {
        "One exact system": exact,
        "Patches, with its parameters": Field("kriging", known, alike).predict(new.places)[0],
        "Patches, each with its own": local.predict(new.places)[0],
    }.items():
        row(
            title,
            np.abs(estimate - exact).mean(),
            np.abs(estimate - exact).max(),
            np.abs(estimate - new.values).mean(),
        )


def state_ratio(observed: Observed) -> float:
    known, new = observed[::2], observed[1::2]
    peers = [peer(known, new.places, bins) for peer in (ordinary, with_drift) for bins in (BINS, {})]
    ours, *theirs = np.abs(np.array([fit_field(known).predict(new.places)[0], *peers]) - new.values).mean(
        axis=1
    )
    return float(ours / min(theirs))


def by_state(observed: Observed, state: np.ndarray, workers: Workers) -> None:
    """Treat each large state or province as a network of its own: fit to half, and predict the rest."""
    names = [name for name, count in pd.Series(state).value_counts().items() if count >= STATE]
    ratios = np.array(list(workers.map("", state_ratio, [observed[state == name] for name in names])))
    print(
        f"\nIn {len(names)} states and provinces with {STATE} stations or more, our error is "
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f}) of the best of PyKrige's four, "
        f"and lower in {(ratios < 1).sum()}."
    )


PARTS = {"networks": networks, "continent": continent}


def main(data: Path, parts: tuple[str, ...] = tuple(PARTS)) -> int:
    """Print the tables. Return 1 if a figure that must be reached is missed."""
    reached = []
    with threads() as workers:
        for name in parts:
            reached.append(PARTS[name](data, workers))
            print()
    return int(not all(reached))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.accuracy", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default both")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}")
    raise SystemExit(main(arguments.data, tuple(arguments.parts or PARTS)))
