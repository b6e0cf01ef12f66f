"""Each wind station's roughness rose, with its value before and after the correction."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from zoning.atlas.format.contents import Layer
from zoning.core.messages import Message
from zoning.core.terrain import TERRAINS
from zoning.publish.document.parts import station_labels
from zoning.publish.report.elements import Included, Part

MOST_ROSES = 60
RADIUS = 48
SCALE_M = (0.00005, 1.5)
"""The roughness lengths at the centre and at the rim."""


class Rose(NamedTuple):
    """One station, as paths of an SVG picture whose origin is its centre."""

    title: str
    change: Message
    latest: str
    earlier: str


def roses(layer: Layer) -> list[Part]:
    """Draw the stations that have a rose; of a large network, those that changed most."""
    table = layer.roughness
    if table is None:
        return []
    stations = layer.stations[layer.stations["station"].isin(table["station"])]
    changed = np.argsort(-np.abs(np.log(stations["exposure_factor"].to_numpy())), kind="stable")
    shown, labels, by_station = (
        stations.iloc[np.sort(changed[:MOST_ROSES])],
        station_labels(layer),
        table.groupby("station"),
    )
    drawn = []
    for station, after, factor in shown[["station", "estimate", "exposure_factor"]].to_numpy():
        *earlier, latest = (_wedges(period) for _, period in by_station.get_group(station).groupby("from"))
        change = Message("exposure.roses.change", before=after / factor, after=after, unit=layer.hazard.unit)
        outlines = "".join(f"M{arc}" for arcs in earlier for arc in arcs)
        drawn.append(
            Rose(labels.get(station, station), change, "".join(f"M0 0L{arc}z" for arc in latest), outlines)
        )
    texts = [Message("exposure.roses.caption", high_m=SCALE_M[1])]
    if len(stations) > MOST_ROSES:
        texts.append(
            Message("exposure.roses.more", count=MOST_ROSES, file=f"{layer.hazard.name}/roughness.csv")
        )
    rings = {"rim": RADIUS, "standard": round(float(_radius(TERRAINS["II"].roughness_m)), 1)}
    return [Message("common.sentences", sentences=texts), Included("roses.html", {"roses": drawn, **rings})]


def _radius(roughness_m: float) -> float:
    return float(RADIUS * np.log(roughness_m / SCALE_M[0]) / np.log(SCALE_M[1] / SCALE_M[0]))


def _wedges(period: pd.DataFrame) -> list[str]:
    """Return the outer arc of each sector, from its first point."""
    arcs = []
    for direction, roughness_m in period[["direction", "roughness_m"]].to_numpy():
        radius, angles = _radius(roughness_m), np.radians([direction - 15, direction + 15])
        start, end = (f"{radius * np.sin(angle):.1f} {-radius * np.cos(angle):.1f}" for angle in angles)
        arcs.append(f"{start}A{radius:.1f} {radius:.1f} 0 0 1 {end}")
    return arcs
