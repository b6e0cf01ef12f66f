"""Corrections to publishers' values: gusts in place of daily means, and zeros for unreported bare ground."""

import numpy as np
import pandas as pd

from zoning.core.messages import Message
from zoning.observations import tidy
from zoning.observations.formats.findings import DAY_S, GUST_S, Findings

THIN_CM = 10
MAX_FROST_DAYS = 20


def choose_wind(findings: Findings) -> None:
    """Put gusts in the place of daily means, whose maxima lie far below those of ten-minute means."""
    if findings.averaging_s != DAY_S:
        return
    if findings.readings.pop("wind_speed", None) is not None:
        findings.note("wind", Message("publishers.daily_means_unused"))
    if "wind_gust" in findings.readings:
        gusts = findings.readings.pop("wind_gust")
        findings.readings["wind_speed"] = gusts.assign(
            variable=gusts["variable"].replace("wind_gust", "wind_speed")
        )
        findings.averaging_s = GUST_S
        findings.note(
            "wind",
            Message("publishers.gusts_used"),
        )


def restore_bare_ground(findings: Findings) -> None:
    """Count a weather report without a depth as bare ground, where it hardly can be anything else.

    Otherwise every mild winter would look half observed, and only the hard ones would be fitted.
    """
    depths = findings.readings.get("snow_depth")
    if depths is None or findings.silent_days is None or findings.silent_days.empty:
        return
    zeros = []
    for station, known in depths.groupby("station", observed=True):
        daily = known.groupby(known["time"].dt.normalize())["value"].max()
        days = findings.silent_days[findings.silent_days["station"] == station]
        days = days[days["time"].between(daily.index[0], daily.index[-1]) & ~days["time"].isin(daily.index)]
        gap, depth = daily.index.searchsorted(days["time"]), daily.to_numpy()
        frosts = (days["celsius"] < 0).groupby(gap).transform("sum")
        zeros.append(days[(np.maximum(depth[gap - 1], depth[gap]) <= THIN_CM) & (frosts <= MAX_FROST_DAYS)])
    bare = pd.concat(zeros)
    if len(bare):
        added = tidy.readings(
            station=bare["station"],
            time=bare["time"],
            variable="snow_depth",
            value=np.zeros(len(bare)),
            source=findings.source,
            row=bare["row"],
        )
        findings.readings["snow_depth"] = tidy.concatenate([depths, added])
        findings.note(
            "snow",
            Message("publishers.bare_ground", count=len(bare), depth_cm=THIN_CM),
        )
