"""The built-in towns of an atlas's area, with what a query says of each."""

from weakref import WeakKeyDictionary

import pandas as pd

from zoning.atlas.batch import query_sites
from zoning.atlas.format.contents import Contents
from zoning.geography.towns import towns_in

SOURCE = "Towns of 15,000 people or more are from GeoNames (CC BY 4.0)."
_TABLES: WeakKeyDictionary[Contents, pd.DataFrame] = WeakKeyDictionary()
"""Several files of a run list the towns, and on a continent each query of them all takes seconds."""


def town_table(atlas: Contents, most: int | None = None) -> pd.DataFrame:
    """Return `name` and `population`, then the columns of `Atlas.query_many`. The largest town is first."""
    if atlas not in _TABLES:
        towns = towns_in(atlas.area)
        answers = query_sites(atlas, towns["latitude"], towns["longitude"])
        _TABLES[atlas] = pd.concat([towns[["name", "population"]], answers.drop(columns="status")], axis=1)
    return _TABLES[atlas].iloc[:most].copy()
