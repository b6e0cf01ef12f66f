"""An annex as `annex.json`, and back. The keys are the fields of its dataclasses."""

import math
from dataclasses import asdict, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.jsonable import Json, plain
from zoning.factors.annex import Annex, SubregionRule, period_rules
from zoning.rules.periods import PeriodRules

DIGITS = 6
_fields = cache(get_type_hints)


def dump_annex(annex: Annex) -> Json:
    """Round every number but the return period, which a query must be able to name exactly."""
    return dict(plain(asdict(annex), DIGITS), return_period=annex.return_period)


def load_annex(stored: Json) -> Annex:
    """Undo `dump_annex`."""
    annex: Annex = _load(Annex, stored)
    return annex


def load_period_rules(stored: Json) -> PeriodRules:
    """Load only the table that a query needs."""
    return period_rules(stored["return_period"], _load(list[SubregionRule], stored["recalculation"]))


def _load(kind: Any, value: Any) -> Any:
    """Return a JSON value as the type of its field. Of several dataclasses, take the first that it fills."""
    if value is None:
        return math.nan if kind is float else None
    if isinstance(value, dict):
        for table in get_args(kind) if isinstance(kind, UnionType) else [kind]:
            if isinstance(table, type) and is_dataclass(table) and _fields(table).keys() <= value.keys():
                return table(**{name: _load(inner, value[name]) for name, inner in _fields(table).items()})
    if not isinstance(value, list):
        return value
    if kind in (Floats, Ints):
        return np.array(value, np.float64 if kind == Floats else np.intp)
    return get_origin(kind)(_load(get_args(kind)[0], item) for item in value)
