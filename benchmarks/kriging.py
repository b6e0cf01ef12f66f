"""Kriging with variance onto a grid, beside PyKrige's back ends.

    python -m benchmarks.kriging

The stations are synthetic. Each case runs in a fresh process, and its time covers solving the system and
predicting, but no import. The peer keeps its default BLAS threads; ours works as a run does, window by window
on a thread for each core. The exit status is 1 if the results differ.
"""

import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.process import python
from benchmarks.tables import header, row

CASES = ((50, 600), (500, 500))
"""Stations, and cells along the side of the grid."""
BACK_ENDS = ("C", "vectorized")
"""PyKrige's third is the loop of its C back end, in Python."""
SIDE_KM, SILL, RANGE_KM, NUGGET = 600, 1.0, 100, 0.1


def by_zoning(exponential, xy, values, axis):
    from zoning.core.work import threads
    from zoning.fields.gridding import WINDOW
    from zoning.fields.kriging.covariance import Covariance
    from zoning.fields.kriging.engine import KrigingSystem

    def predict(system, rows):
        points = np.zeros((len(rows), len(axis), 3))
        points[..., 0], points[..., 1] = axis, rows[:, None]
        means, variance = system.predict(points.reshape(-1, 3), np.ones((points.size // 3, 1)))
        return means[:, 0], variance

    with threads() as workers:
        start, count = time.perf_counter(), len(xy)
        covariance = Covariance(SILL, RANGE_KM, NUGGET, exponential=exponential)
        system = KrigingSystem(
            covariance, xy, values[:, None], np.ones((count, 1)), np.zeros(1), np.zeros(count)
        )
        windows = np.array_split(axis, -(-(len(axis) ** 2) // WINDOW**2))
        result = np.hstack(list(workers.map("", partial(predict, system), windows)))
        return time.perf_counter() - start, result


def by_pykrige(back_end, xy, values, axis):
    from pykrige import OrdinaryKriging

    start = time.perf_counter()
    kriging = OrdinaryKriging(
        *xy.T, values, "exponential", {"psill": SILL, "range": 3 * RANGE_KM, "nugget": NUGGET}
    )
    result = kriging.execute("grid", axis, axis, backend=back_end)
    return time.perf_counter() - start, np.reshape(result, (2, -1))


WORKERS = {
    "zoning": partial(by_zoning, True),
    "default": partial(by_zoning, False),
    **{name: partial(by_pykrige, name) for name in BACK_ENDS},
}
TITLES = {"zoning": "zoning, same variogram", "default": "zoning, its default covariance"}


def one_case(worker: str, stations: str, side: str, target: str) -> None:
    """Print the best time of a few, or of one if it is long, and save the values and variances."""
    random = np.random.default_rng(0)
    xy = random.uniform(0, SIDE_KM, (int(stations), 2))
    values = np.sin(xy[:, 0] / 80) + random.normal(0, 0.3, len(xy))
    times = []
    while len(times) < 5 and sum(times) < 3:
        seconds, result = WORKERS[worker](xy, values, np.linspace(0, SIDE_KM, int(side)))
        times.append(seconds)
    np.save(target, result)
    print(min(times))


def main() -> int:
    header("Stations × cells", "By", "Time, s", "Peak memory, MB", "Times as fast as PyKrige's best")
    difference = 0.0
    for stations, side in CASES:
        with TemporaryDirectory() as scratch:
            files = {name: Path(scratch, f"{name}.npy") for name in WORKERS}
            costs = {
                name: python("-m", "benchmarks.kriging", name, stations, side, files[name])
                for name in WORKERS
            }
            for name in BACK_ENDS:
                difference = np.maximum(
                    difference, np.abs(np.load(files[name]) - np.load(files["zoning"])).max()
                )
        best = min(float(costs[name].output) for name in BACK_ENDS)
        for name, cost in costs.items():
            seconds, title = float(cost.output), TITLES.get(name, f"PyKrige, {name}")
            row(f"{stations} × {side**2:,}", title, seconds, f"{cost.megabytes:.0f}", f"{best / seconds:.1f}")
    print(f"\nWith the same variogram, values and variances differ by at most {difference:.0e}.")
    return int(not difference < 1e-8)


if __name__ == "__main__":
    sys.exit(one_case(*sys.argv[1:]) if sys.argv[1:] else main())
