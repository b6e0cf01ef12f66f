"""Time and peak memory of reading records and reducing them to seasonal maxima.

    python -m benchmarks.reading [ROWS ...]

The records are synthetic: daily values over 50 years, at as many stations as the rows need. Each set is read
in a fresh process. The exit status is 1 if the cost of a row grows with the size of the table.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.tables import header, row
from zoning.core.hazards import SNOW, WIND
from zoning.observations.stage import read_records
from zoning.series.stage import prepare
from zoning.settings.project import SnowSettings, WindSettings

DAYS = pd.date_range("1971-07-01", "2021-06-30")
SEASON = (DAYS.year + (DAYS.month > 6) - 1972).to_numpy()
WINTER = np.maximum(np.cos((DAYS.day_of_year.to_numpy() - 35) / 365 * 2 * np.pi) - 0.4, 0)
HEADINGS = ("Records", "Rows", "Size, MB", "Read, s", "Reduce, s", "Peak memory, GB")


class Style(NamedTuple):
    header: str
    """Without one, each station has a GHCN-Daily file of its own."""
    dates: str = "%Y-%m-%d"
    separator: str = ","
    decimal: str = "."


DEPTHS, WINDS = "Depths, one CSV", "Speed, gust and direction, one CSV"
STYLES = {
    DEPTHS: Style("station,date,depth_cm"),
    "The same with `;`, decimal commas and `31.12.2020`": Style(
        "station;date;depth_cm", "%d.%m.%Y", ";", ","
    ),
    "Depths, a GHCN-Daily CSV for each station": Style("", "%Y%m%d"),
    WINDS: Style("station,date,speed,gust,direction"),
}


def write_records(folder: Path, rows: int, style: Style) -> int:
    random = np.random.default_rng(1)
    count = -(-rows // len(DAYS))
    ids = [f"BOM000{number:05}" if not style.header else f"{number:05}" for number in range(count)]
    places = {"latitude": random.uniform(51, 56, count), "longitude": random.uniform(23, 33, count)}
    pd.DataFrame({"station": ids, **places}).to_csv(folder / "stations.csv", index=False)
    days = pa.array(DAYS.strftime(style.dates))
    tenths = pa.array([f"{number / 10}".replace(".", style.decimal) for number in range(3000)])
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=style.separator, quoting_style="none")
    for station in ids:
        if "speed" in style.header:
            speed = (70 * random.weibull(2.2, len(DAYS))).astype(int)
            values = [tenths.take(speed), tenths.take(speed * 3 // 2), random.integers(1, 37, len(DAYS)) * 10]
        else:
            depth = WINTER * random.gumbel(450, 150, 50)[SEASON] * random.uniform(0.9, 1.1, len(DAYS))
            values = [depth.clip(0, 2999).astype(int)]
            element, flag = pa.repeat("SNWD", len(DAYS)), pa.repeat("", len(DAYS))
            values = [tenths.take(*values)] if style.header else [element, *values, *[flag] * 4]
        cells = [pa.repeat(station, len(DAYS)), days, *values]
        with (folder / f"records{'' if style.header else station}.csv").open("ab") as file:
            if style.header and not file.tell():
                file.write(f"{style.header}\n".encode())
            pyarrow.csv.write_csv(pa.table(cells, names=list(map(str, range(len(cells))))), file, options)
    return count * len(DAYS)


def measure(folder: Path, wind: bool) -> tuple[float, float, float]:
    """Return the CPU seconds of reading and of reducing, and the peak memory in GB."""
    import resource

    keys = {"stations": "stations.csv", "observations": "records*.csv"}
    keys |= {"unit": "m/s", "gust": "gust", "direction": "direction"} if wind else {"density": "prairie"}
    model, hazard = (WindSettings, WIND) if wind else (SnowSettings, SNOW)
    settings = model.model_validate(keys, context={"folder": folder})
    start = time.process_time()
    records = read_records(settings, hazard)
    read = time.process_time()
    series = prepare(records, settings, hazard, {})
    assert series.maxima is not None and series.maxima.shape == (len(records.stations), 50)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return read - start, time.process_time() - read, peak / 1e9


def timed(name: str, size: int) -> float:
    """Print the row of a style and a size, and return the CPU seconds that a record takes."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh,
    ):
        rows = write_records(Path(scratch), size, STYLES[name])
        megabytes = sum(path.stat().st_size for path in Path(scratch).iterdir()) / 1e6
        read, reduce, peak = fresh.submit(measure, Path(scratch), name == WINDS).result()
    row(name, f"{rows:,}", f"{megabytes:.0f}", f"{read:.1f}", f"{reduce:.1f}", f"{peak:.2f}")
    return (read + reduce) / rows


def wind_beside_snow() -> None:
    header(*HEADINGS)
    snow, wind = (timed(name, 10_000_000) for name in (DEPTHS, WINDS))
    print(f"\nThe wind file takes {wind / snow:.2f} times as long as the snow file.")


def main(sizes: list[int]) -> int:
    header(*HEADINGS)
    cases = [*((DEPTHS, size) for size in sizes[:-1]), *((name, sizes[-1]) for name in STYLES)]
    cost = {case: timed(*case) for case in cases}
    growth = cost[DEPTHS, sizes[-1]] / cost[DEPTHS, sizes[0]]
    print(f"\nA row of the largest table takes {growth:.2f} times as long as a row of the smallest.")
    return int(growth > 1.5)


if __name__ == "__main__":
    sys.exit(main(sorted(map(int, sys.argv[1:])) or [2_500_000, 5_000_000, 10_000_000]))
