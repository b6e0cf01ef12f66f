"""A model as JSON and plain arrays, and back."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from zoning.core.jsonable import Json
from zoning.extremes.reliability import Member, Target
from zoning.fields.field import Field, Patch
from zoning.fields.model import FieldModel, Growth
from zoning.fields.observed import Observed, Places

_OPTIONAL = ("years", "error", "shared")


def dump_model(model: FieldModel) -> tuple[Json, dict[str, Any]]:
    """Return a document for JSON, and the arrays that go with it."""
    arrays: dict[str, Any] = {}
    document = {
        "return_period": model.return_period,
        "altitude_limits": model.altitude_limits,
        "field": _dump_field(model.field, "field", arrays),
        "growth": model.growth
        and {
            "family": model.growth.family,
            "field": _dump_field(model.growth.field, "growth", arrays),
            "relative_error": model.growth.relative_error.tolist(),
            "years": model.growth.years,
        },
    }
    return document | ({"target": asdict(model.target)} if model.target else {}), arrays


def load_model(document: Json, arrays: Mapping[str, Any]) -> FieldModel:
    """Undo `dump_model`."""
    growth, limits = document["growth"], document["altitude_limits"]
    if growth:
        field = _load_field(growth["field"], "growth", arrays)
        growth = Growth(growth["family"], field, np.array(growth["relative_error"]), growth["years"])
    field = _load_field(document["field"], "field", arrays)
    stored = document.get("target")
    target = stored and Target(Member.from_json(stored["member"]), stored["beta"])
    return FieldModel(document["return_period"], field, growth, limits and (limits[0], limits[1]), target)


def _dump_field(field: Field, prefix: str, arrays: dict[str, Any]) -> Json:
    observed, places = field.observed, field.observed.places
    parts = {
        "xy_km": places.xy_km,
        "covariates": np.array(list(places.covariates.values())),
        "values": observed.values,
        "boxes": np.array([patch.box for patch in field.patches]),
        "members": np.concatenate([patch.members for patch in field.patches]).astype(np.int32),
        **{name: values for name in _OPTIONAL if (values := getattr(observed, name)) is not None},
    }
    arrays |= {f"{prefix}_{name}": values for name, values in parts.items()}
    patches = [
        {"stations": len(patch.members), "fade_km": patch.fade_km, "parameters": patch.parameters}
        for patch in field.patches
    ]
    return {"method": field.method, "covariates": list(places.covariates), "patches": patches}


def _load_field(document: Json, prefix: str, arrays: Mapping[str, Any]) -> Field:
    covariates = dict(zip(document["covariates"], arrays[f"{prefix}_covariates"], strict=True))
    optional = (arrays.get(f"{prefix}_{name}") for name in _OPTIONAL)
    observed = Observed(Places(arrays[f"{prefix}_xy_km"], covariates), arrays[f"{prefix}_values"], *optional)
    ends = np.cumsum([patch["stations"] for patch in document["patches"]])
    members = np.split(arrays[f"{prefix}_members"].astype(np.intp), ends[:-1])
    patches = tuple(
        Patch(box, patch["fade_km"], stations, patch["parameters"])
        for box, patch, stations in zip(arrays[f"{prefix}_boxes"], document["patches"], members, strict=True)
    )
    return Field(document["method"], observed, patches)
