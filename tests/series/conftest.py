"""Made-up records, built in memory."""

import numpy as np
import pandas as pd
import pytest

from zoning.core.hazards import SNOW, WIND
from zoning.observations import tidy
from zoning.series.stage import prepare
from zoning.settings.series import SnowSeriesSettings, WindSeriesSettings


class Made:
    """Each series is a pandas Series by time. Station number i stands 11 km north of the one before."""

    @staticmethod
    def winters(first=1981, last=2000, seed=0, peak_day=45):
        """Daily snow that builds up from 20 November or so, peaks at 40 to 120, and melts in 30 days."""
        rng = np.random.default_rng(seed)
        parts = []
        for season in range(first, last + 1):
            days = pd.date_range(f"{season - 1}-07-01", f"{season}-06-30")
            day = (days - pd.Timestamp(season, 1, 1)).days
            peak, start = peak_day + rng.integers(-10, 10), rng.integers(-55, -25)
            parts.append(
                pd.Series(np.interp(day, [start, peak, peak + 30], [0, rng.uniform(40, 120), 0]), days)
            )
        return pd.concat(parts)

    @staticmethod
    def winds(first=1981, last=2000, seed=0, every="D"):
        times = pd.date_range(f"{first - 1}-07-01", f"{last}-06-30 23:59", freq=every)
        return pd.Series(8 * np.random.default_rng(seed).weibull(2.2, len(times)), times)

    @staticmethod
    def yearly(values, first=1961):
        """Undated maxima, which `records` knows by their name."""
        return pd.Series(values, pd.date_range(str(first), periods=len(values), freq="YS"), name="annual")

    @staticmethod
    def maxima(series):
        return series.groupby(series.index.year + (series.index.month > 6)).max()

    @staticmethod
    def records(variables, latitude=53.0, history=None):
        """`variables` maps a variable to one series, which is station A's, or to several by station."""
        parts = [
            tidy.readings(
                station=station,
                time=values.index,
                variable=variable,
                value=values.to_numpy(),
                source=f"{station}.csv",
                row=np.arange(len(values)) + 2,
                annual=values.name == "annual",
            )
            for variable, given in variables.items()
            for station, values in (given if isinstance(given, dict) else {"A": given}).items()
        ]
        readings = tidy.concatenate(parts)
        ids = sorted(readings["station"].cat.categories)
        stations = pd.DataFrame({"station": ids, "name": [f"Town {station}" for station in ids]}).assign(
            latitude=latitude + 0.1 * np.arange(len(ids)), longitude=27.0, elevation_m=np.nan
        )
        if history is not None:
            history = pd.DataFrame([{"station": "A", **row} for row in history], columns=tidy.HISTORY_COLUMNS)
            history[["from", "to"]] = history[["from", "to"]].apply(pd.to_datetime)
        return tidy.Records(stations, readings, history)

    def snow(self, load=None, depth=None, water=None, latitude=53.0, **settings):
        given = {"snow_load": load, "snow_depth": depth, "snow_water_equivalent": water}
        records = self.records(
            {name: values for name, values in given.items() if values is not None}, latitude
        )
        return prepare(records, SnowSeriesSettings(**settings), SNOW, {})

    def wind(self, speed, gust=None, direction=None, history=None, **settings):
        given = {"wind_speed": speed, "wind_gust": gust, "wind_direction": direction}
        records = self.records(
            {name: values for name, values in given.items() if values is not None}, history=history
        )
        return prepare(records, WindSeriesSettings(**settings), WIND, {})

    @staticmethod
    def found(series, check):
        return series.changes[series.changes["check"] == check]

    @staticmethod
    def fifty_year(maxima):
        """Gumbel by moments."""
        return maxima.mean() + (3.9019 - 0.5772) * np.sqrt(6) / np.pi * maxima.std()


@pytest.fixture(scope="session")
def made():
    return Made()
