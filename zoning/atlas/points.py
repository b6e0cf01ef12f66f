"""A query for the sites in a user's table."""

import numpy as np
import pandas as pd

from zoning.atlas.query import LIMITS
from zoning.atlas.reader import Atlas
from zoning.core.frames import Source
from zoning.core.language import tr, worded
from zoning.core.messages import Message
from zoning.observations.tables.sites import read_sites


def query_file(
    atlas: Atlas, path: Source, return_period: float | None = None, direction: float | None = None
) -> tuple[pd.DataFrame, list[Message]]:
    """Return the file's own columns with the answers beside them, and warnings about the file."""
    sites = read_sites(path)
    queried = atlas.query_many(sites.latitude, sites.longitude, sites.elevation_m, return_period, direction)
    answers = queried.drop(columns=["latitude", "longitude"])
    answers.insert(0, "status", answers.pop("status"))
    warnings = [Message("query.in_file", file=str(path), message=note) for note in sites.notes]
    if (invalid := (queried["status"] == "invalid").to_numpy()).any():
        low, high = LIMITS["altitude_m"]
        fallback = tr("its altitude is not from {low} to {high} m", low=low, high=high)
        answers["problem"] = np.where(invalid, [worded(problem) or fallback for problem in sites.problem], "")
    answers["used_latitude"], answers["used_longitude"] = queried["latitude"], queried["longitude"]
    for status, count in queried["status"].value_counts().drop("ok").items():
        if count:
            warnings.append(Message("query.unanswered", count=count, total=len(queried), status=status))
    names = {}
    for name in [name for name in sites.cells.columns if name in answers]:
        names[name] = f"input_{name}"
        while names[name] in sites.cells:
            names[name] = f"input_{names[name]}"
        warnings.append(Message("query.renamed_column", file=str(path), column=name, renamed=names[name]))
    table = pd.concat([sites.cells.rename(columns=names).reset_index(drop=True), answers], axis=1)
    table.attrs = queried.attrs
    return table, warnings
