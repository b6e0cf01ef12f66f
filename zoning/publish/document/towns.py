"""The built-in towns of an atlas's area, with what a query says of each at the town's own height."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from zoning.atlas.batch import query_sites
from zoning.atlas.format.contents import Contents
from zoning.core.messages import Message
from zoning.geography.towns import TOWN_POPULATION, in_own_language, towns_in

SOURCE = Message("towns.source", population=TOWN_POPULATION)
_TABLES: WeakKeyDictionary[Contents, pd.DataFrame] = WeakKeyDictionary()
"""Several files of a run list the towns, and on a continent each query of them all takes seconds."""


def town_table(atlas: Contents, most: int | None = None) -> pd.DataFrame:
    """Return `name` and `population`, the columns of `Atlas.query_many`, and `altitude_source`, `region`
    and `label`, which is in the language in force. The largest town is first.

    The altitude's source is `town`, or `grid` where GeoNames has no height, or `none` without a grid either.
    """
    if atlas not in _TABLES:
        towns = towns_in(atlas.area)
        answers = query_sites(atlas, towns["latitude"], towns["longitude"], towns["height_m"])
        known = [towns["height_m"].notna(), answers["altitude_m"].notna()]
        answers = answers.assign(altitude_source=np.select(known, ["town", "grid"], "none"))
        parts = [towns[["name", "population"]], answers.drop(columns="status"), towns[["region"]]]
        _TABLES[atlas] = pd.concat(parts, axis=1)
    labels = in_own_language(towns_in(atlas.area))["label"]
    return _TABLES[atlas].assign(label=labels).iloc[:most].copy()
