"""Draws station records from the example's climate."""

import numpy as np
import pandas as pd
from scipy import special
from scipy.spatial.distance import cdist

from zoning.core.arrays import Floats
from zoning.core.language import language
from zoning.example import climate

SEED = 786
"""Chosen for a sample that resembles the climate. Any other is as fair a test of the method."""
SEASONS = np.arange(1961, 2021)
_KPA_PER_MM = 9.80665e-3
_SURVEYS = 21
"""On the 10th, the 20th and the last day of each month from October to April."""
_CONTROL_SURVEYS = 15.5
"""The length of the period that q is a share of: November to March, and what snow lies outside it."""
_STORMINESS = np.array([3, 3, 5, 9, 12, 13, 14, 12, 12, 8, 5, 4]) / 100
"""Each month's share of the year's storms, from July."""
_ROUGHNESS_M = {"II": 0.05, "III": 0.3}


def generate(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """Return the tables `stations`, `snow`, `wind` and `history`."""
    towns = climate.towns()
    stations = towns[["name", "latitude", "longitude", "elevation_m"]].copy()
    stations["name"] = towns.get(f"name_{language()}", towns["name"])
    stations.insert(0, "station", [f"S{number + 1:02}" for number in stations.index])
    for_snow, for_wind = np.random.default_rng(seed).spawn(2)
    history = _history(stations, for_wind)
    return {
        "stations": stations,
        "snow": _snow(stations, for_snow),
        "wind": _wind(stations, history, for_wind),
        "history": history,
    }


def _weather(
    stations: pd.DataFrame, shape: tuple[int, ...], reach_km: float, rng: np.random.Generator
) -> Floats:
    """Return standard normal draws, with stations on the last axis, that neighbours largely share."""
    places = climate.plane_km(stations["latitude"], stations["longitude"])
    correlation = 0.97 * np.exp(-cdist(places, places) / reach_km) + 0.03 * np.eye(len(places))
    return np.asarray(rng.standard_normal((*shape, len(places))) @ np.linalg.cholesky(correlation).T)


def _months(first: int, count: int) -> np.ndarray:
    """Return seasons by months, beginning with a month of the year in which the season starts."""
    return np.asarray(12 * (SEASONS[:, None] - 1971) + first - 1 + np.arange(count), dtype="datetime64[M]")


def _long(stations: pd.DataFrame, dates: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """Lay out arrays whose last axis is the station as a row for each station and date."""
    arrays = {"station": stations["station"].to_numpy(), "date": dates, **columns}
    full = np.broadcast_arrays(*arrays.values())
    return pd.DataFrame(
        {name: np.moveaxis(values, -1, 0).ravel() for name, values in zip(arrays, full, strict=True)}
    )


def _snow(stations: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    place = stations["latitude"], stations["longitude"]
    severity, length, timing = _weather(stations, (3, len(SEASONS), 1), 300, rng)
    peak_mm = climate.snow_load(*place, 1 / special.ndtr(-severity)) / _KPA_PER_MM

    # A heavy winter tends to be a long one. The snow builds up for most of it, and melts in a few weeks.
    share = climate.snow_share(*place)
    surveys = np.clip(share * _CONTROL_SURVEYS + 1.8 * severity + 1.2 * length, 1, 16)
    crest = np.clip(np.rint(10 + 6 * share + 0.6 * severity + 1.2 * timing), 0.8 * surveys + 1, 17).round()
    since = np.arange(_SURVEYS)[:, None] - crest
    cover = np.maximum(1 + since / np.where(since < 0, 0.8 * surveys, -0.2 * surveys - 0.001), 0) ** 0.7
    thaws = 1 - 0.3 * special.ndtr(_weather(stations, (len(SEASONS), _SURVEYS), 300, rng))
    swe_mm = np.rint(peak_mm * np.where(since == 0, 1, cover * thaws)).astype(int)

    months = _months(10, _SURVEYS // 3)
    first, following = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    dates = np.stack([first + 9, first + 19, following - 1], axis=-1).reshape(len(SEASONS), -1, 1)
    return _long(stations, dates, swe_mm=swe_mm)


def _history(stations: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Every station gives up its vane in the 1970s, and a third are later moved, half of those into town."""
    rows = []
    for station in stations["station"]:
        periods = [
            (SEASONS[0] - 1, rng.integers(11, 17), "II", 120, "vane"),
            (rng.integers(1969, 1981), 10, "II", 600, "anemometer"),
        ]
        if rng.random() < 1 / 3:
            height_m, terrain = (12, "III") if rng.random() < 0.5 else (18, "II")
            periods.append((rng.integers(1985, 2006), height_m, terrain, 600, "anemometer"))
        ends = [period[0] for period in periods[1:]] + [SEASONS[-1]]
        rows += [
            (station, f"{start}-07-01", f"{end}-06-30", *mast)
            for (start, *mast), end in zip(periods, ends, strict=True)
        ]
    columns = ["station", "from", "to", "height_m", "terrain", "averaging_s", "instrument"]
    return pd.DataFrame(rows, columns=columns).assign(readings_per_day=None)  # no peak is ever missed


def _wind(stations: pd.DataFrame, history: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    # Each sector has a maximum of its own every month. Only the highest is logged.
    months = _months(7, 12)[..., None]
    normal = _weather(stations, (len(SEASONS), 12, len(climate.DIRECTION_FACTORS)), 300, rng).swapaxes(2, 3)
    by_sector = climate.sector_speeds(np.log(_STORMINESS[:, None, None] / -special.log_ndtr(normal)))
    speed = by_sector.max(axis=-1) * climate.wind_speed(stations["latitude"], stations["longitude"])
    sector = by_sector.argmax(axis=-1)
    direction = (30 * sector + 10 * rng.integers(-1, 2, speed.shape) - 1) % 360 + 1
    days = rng.integers(0, 28, (len(SEASONS), 12, by_sector.shape[-1]))  # a storm has one date everywhere
    dates = months.astype("datetime64[D]") + np.take_along_axis(days, sector, axis=-1)

    # Written out here, and not taken from the series stage, so that the example is a test of that stage.
    column = {station: index for index, station in enumerate(stations["station"])}
    for station, first, last, height_m, terrain, _, instrument, _ in history.itertuples(index=False):
        within = (months >= np.datetime64(first, "M")) & (months <= np.datetime64(last, "M"))
        readings = within[..., 0], column[station]
        roughness_m = _ROUGHNESS_M[terrain]
        speed[readings] *= (roughness_m / 0.05) ** 0.07 * np.log(height_m / roughness_m) / np.log(10 / 0.05)
        if instrument == "vane":
            speed[readings] = np.interp(speed[readings], [0, 7, 8.8, 88], [0, 7, 10, 100])
    return _long(stations, dates, speed=np.rint(speed).astype(int), direction=direction)
