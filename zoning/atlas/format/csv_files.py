"""The CSV files of a hazard's folder."""

import numpy as np
import pandas as pd

from zoning.atlas.result import HazardResult

RETURN_PERIODS = (1.1, 1.5, 2, 5, 10, 25, 50, 100, 200, 500)


def csv_files(result: HazardResult, synthetic: bool) -> dict[str, pd.DataFrame]:
    """Return every CSV file by name. Those about records have no rows in a map of ready values."""
    series, table, fits, zoning = result.series, result.stations, result.fits, result.zoning
    maxima = pd.DataFrame(columns=["station", "season", "value"])
    levels = pd.DataFrame(columns=["station", "return_period", "estimate", "lower", "upper"])
    if fits and series.maxima is not None:
        maxima = series.maxima.stack().dropna().rename("value").reset_index()
        periods = sorted({*RETURN_PERIODS, result.model.return_period})
        values = np.array([[fits.curves.level(period), *fits.bounds(period)] for period in periods])
        index = pd.MultiIndex.from_product([table["station"], periods], names=levels.columns[:2])
        levels = pd.DataFrame(
            values.transpose(2, 0, 1).reshape(-1, 3), index, levels.columns[2:]
        ).reset_index()
    tables = {
        "stations.csv": table,
        "left_out.csv": series.left_out,
        "maxima.csv": maxima,
        "return_levels.csv": levels,
        "diagnostics.csv": table[["station"]].assign(**fits.columns) if fits else table[["station"]][:0],
        "changes.csv": series.changes,
    }
    if series.exposure and len(series.exposure.roses):
        tables["roughness.csv"] = series.exposure.roses
    if zoning.districts:
        tables["units.csv"] = pd.DataFrame(zoning.districts)
        if zoning.firmness and zoning.firmness.units is not None:
            tables["units.csv"][["chance_higher", "chance_lower"]] = zoning.firmness.units.T.round(2)
    return {name: rows.assign(data="synthetic") if synthetic else rows for name, rows in tables.items()}
