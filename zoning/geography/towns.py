"""Places of 1,000 people or more, from GeoNames (CC BY 4.0). `data/build_towns.py` makes the file.

Each function returns a table, the largest place first, with these columns:

- `id`, `country` (two letters), `region` (the first level below it, or empty) and `population`;
- `latitude` and `longitude`, and `height_m`, which is NaN where GeoNames has none or two that disagree;
- `name` and `ascii_name`; `label`, which is the name with what tells it from its namesakes in the table;
- `local_name`, `english_name` and `russian_name`, each of which is `name` where GeoNames tells no other;
  and `other_names`, a list in any language, for a search;
- `is_borough`, for a part of a town, whose people that town counts too.
"""

import copy
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import shapely

from zoning.core.language import ENGLISH, in_language, language
from zoning.core.messages import Message, first_few
from zoning.geography.area import Area, near_meridian

TOWN_POPULATION, LEAST_POPULATION = 15_000, 1_000
"""Tables and maps name places from the first. The file has them from the second."""
_FILE = Path(__file__).with_name("data") / "towns.parquet"
_NEAR_KM = 1.9
"""A little less than a query accepts."""
_PER_DEGREE = 100_000
TOWN_KEYS = ("town", "towns")
"""The columns of tables, and the parameters of messages, that hold the labels of towns."""


def towns_of(iso: str, least_population: int = TOWN_POPULATION) -> pd.DataFrame:
    """Return the places that GeoNames counts to a country, given its two-letter code.

    >>> towns_of("PL").loc[0, ["name", "local_name", "russian_name", "region"]].tolist()
    ['Warsaw', 'Warszawa', 'Варшава', 'Mazovia']
    """
    return _finished(_read([[("country", "==", iso)]], least_population))


@lru_cache(maxsize=4)
def towns_in(area: Area, least_population: int = TOWN_POPULATION) -> pd.DataFrame:
    """Return the places in an area. Do not change the table: it is shared."""
    towns = _around(area)
    towns = towns[towns["population"] >= least_population]
    longitude, country = near_meridian(towns["longitude"], area.centre_longitude), towns["country"]
    shapely.prepare(area.outline)
    inside = shapely.intersects_xy(area.outline, longitude, towns["latitude"].to_numpy())
    # A coarse outline misses ports and border towns. Those of the area's own countries are taken in.
    shares = country[inside].value_counts(normalize=True)
    near = ~inside & country.isin(shares.index[shares > 0.1]).to_numpy()
    inside[near] = area.distance_km(longitude[near], towns["latitude"][near]) <= _NEAR_KM
    return _finished(towns[inside])


@lru_cache(maxsize=1)
def _around(area: Area) -> pd.DataFrame:
    """Read the places of any size in an area's box. The file takes as long to unpack for the large ones."""
    west, south, east, north = (round(_PER_DEGREE * edge) for edge in area.surroundings(2 * _NEAR_KM))
    band = [("latitude", ">=", south), ("latitude", "<=", north)]
    turns = (-360 * _PER_DEGREE, 0, 360 * _PER_DEGREE)
    boxes = [[*band, ("longitude", ">=", west + turn), ("longitude", "<=", east + turn)] for turn in turns]
    return _read(boxes, 0)


def in_own_language(towns: pd.DataFrame) -> pd.DataFrame:
    """Return a table with `name` and `label` in the language in force, if the file has names in that."""
    if language() != "ru":
        return towns
    # The regions have no Russian names, so positions tell namesakes apart.
    renamed = towns.assign(name=towns["russian_name"])
    return renamed.assign(label=_labels(renamed.assign(region="")))


def relabelled(text: Any, area: Area) -> Any:
    """Return the stored label of a place, or a message that lists some, in the language in force."""
    if language() == ENGLISH:
        return text
    if isinstance(text, list):
        return [relabelled(item, area) for item in text]
    if not isinstance(text, Message):
        return _spoken_labels(area, language()).get(text, text)
    changed = {
        key: relabelled(value, area)
        for key, value in text.parameters.items()
        if key in TOWN_KEYS or isinstance(value, Message)
    }
    message = copy.copy(text)
    message.parameters = {**text.parameters, **changed}
    return message


@lru_cache(maxsize=4)
def _spoken_labels(area: Area, code: str) -> dict[str, str]:
    towns = towns_in(area, LEAST_POPULATION)
    with in_language(code):
        return dict(zip(towns["label"], in_own_language(towns)["label"], strict=True))


def heights_note(labels: Iterable[str], sources: Iterable[str]) -> Message:
    """Say where listed towns' altitudes come from, and name those whose source is `grid` or `none`."""
    sentences, towns = [Message("towns.height.town")], list(zip(labels, sources, strict=True))
    for kind in ("grid", "none"):
        if lacking := [label for label, source in towns if source == kind]:
            sentences.append(Message(f"towns.height.{kind}", count=len(lacking), towns=first_few(lacking)))
    return Message("common.sentences", sentences=sentences)


def _read(alternatives: list[list[tuple[str, str, Any]]], least_population: int) -> pd.DataFrame:
    """Read the rows that meet all the conditions of one of the alternatives."""
    filters = [[*conditions, ("population", ">=", least_population)] for conditions in alternatives]
    towns = pq.read_table(_FILE, filters=filters, use_threads=False).to_pandas()
    return towns.assign(
        latitude=towns["latitude"] / _PER_DEGREE,
        longitude=towns["longitude"] / _PER_DEGREE,
        height_m=towns["height_m"].astype(np.float64),
    )


def _finished(towns: pd.DataFrame) -> pd.DataFrame:
    towns = towns.sort_values(["population", "name"], ascending=[False, True], ignore_index=True)
    for column in ("ascii_name", "local_name", "english_name", "russian_name"):
        towns[column] = towns[column].mask(towns[column] == "", towns["name"])
    others: list[list[str]] = [names.split("|") if names else [] for names in towns["other_names"]]
    return towns.assign(other_names=pd.Series(others, dtype=object), label=_labels(towns))


def _labels(towns: pd.DataFrame) -> list[str]:
    """Tell namesakes apart by their region, or by their position where that does not."""
    namesakes = towns.duplicated("name", keep=False)
    alike = towns.duplicated(["name", "region"], keep=False) | (towns["region"] == "")
    labels = dict(towns["name"].items())
    for town in towns[namesakes].itertuples():
        where = f"{town.latitude:.2f}, {town.longitude:.2f}" if alike[town.Index] else town.region
        labels[town.Index] = f"{town.name} ({where})"
    return list(labels.values())
