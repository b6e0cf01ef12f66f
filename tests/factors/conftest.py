"""Series and zonings that are built in memory, so that the factors can be tested without an atlas."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from zoning.core.hazards import SNOW, WIND
from zoning.extremes.curves import Curves
from zoning.factors.stage import derive_annex
from zoning.factors.zoned_curves import RuledSubregion, ZonedCurves, ZonedNetwork
from zoning.series.stage import Series
from zoning.settings.annex import SnowAnnexSettings, WindAnnexSettings


class Build:
    @staticmethod
    def curves(location, scale, shape=0.0):
        """GEV curves. Their L-moments come from SciPy."""
        location, scale, shape = np.broadcast_arrays(*np.atleast_1d(location, scale, shape * 1.0))
        mean = stats.genextreme.mean(-shape, location, scale)
        # The larger of two draws is a GEV too, and its mean exceeds that of one draw by λ2.
        step = np.where(shape == 0, np.log(2), np.expm1(shape * np.log(2)) / np.where(shape == 0, 1, shape))
        second = stats.genextreme.mean(-shape, location + scale * step, scale * 2**shape) - mean
        return Curves("gev", mean, second / mean, shape, np.zeros(len(mean)))

    @staticmethod
    def places(curves, prescribed, subregion=0, altitude_m=100.0):
        one = np.ones(len(curves.mean), dtype=int)
        return ZonedCurves(curves, one * np.asarray(prescribed, float), one * subregion, one * altitude_m)

    def network(self, curves, zone_value, xy_km=None):
        """One zone, and by default stations 10 km apart on a line."""
        places = self.places(curves, zone_value)
        if xy_km is None:
            xy_km = np.column_stack([10.0 * np.arange(len(places)), np.zeros(len(places))])
        bounds = np.array([xy_km.min(axis=0) - 10, xy_km.max(axis=0) + 10])
        return ZonedNetwork([RuledSubregion("I-G", "I", "gumbel", zone_value)], places, places, xy_km, bounds)

    @staticmethod
    def series(records, latitude=53.0):
        """`records` maps a station to a frame by time, with `value` and perhaps `direction` and `annual`."""
        table = pd.concat(records, names=["station", "time"]).reset_index()
        time, southern = table["time"].dt, latitude < 0
        table = table.assign(
            station=pd.Categorical(table["station"], list(records)),
            season=time.year + (time.month > 6) * (not southern),
            month=(time.month - 1 + 6 * southern) % 12 + 1,
            annual=table.get("annual", False),
        )
        maxima = table.pivot_table("value", "station", "season", "max", observed=True)
        stations = pd.DataFrame({"station": list(records), "latitude": latitude})
        return Series(stations, pd.DataFrame(), maxima, table)

    @staticmethod
    def snow(series, network, period=50, **settings):
        return derive_annex(series, network, period, SnowAnnexSettings(**settings), SNOW)

    @staticmethod
    def wind(series, network, period=50, **settings):
        with threadpool_limits(1, "blas"):  # as in a run
            return derive_annex(series, network, period, WindAnnexSettings(**settings), WIND)

    @staticmethod
    def monthly_winds(factors, years, rng, speed=24.0, spread=0.085):
        """Monthly maxima over independent Gumbel sectors with 50-year speeds of `speed` × `factors`."""
        level = speed * np.asarray(factors)
        scale = spread * level
        winds = rng.gumbel(level - scale * (3.9019 + np.log(12)), scale, (12 * years, len(level)))
        sector = winds.argmax(axis=1) + rng.uniform(-0.49, 0.49, len(winds))
        return pd.DataFrame(
            {"value": winds.max(axis=1), "direction": sector * 360 / len(level) % 360},
            pd.date_range("1960-07-01", periods=len(winds), freq="MS"),
        )

    def gumbel_by_moments(self, maxima):
        scale = np.sqrt(6) / np.pi * maxima.std(axis=1).to_numpy()
        return self.curves(maxima.mean(axis=1).to_numpy() - 0.5772 * scale, scale)


@pytest.fixture(scope="session")
def build():
    return Build()
