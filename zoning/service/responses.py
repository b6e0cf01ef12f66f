"""The types of the responses, for the OpenAPI schema. Those of results are derived from the library's own."""

from dataclasses import fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, create_model

from zoning.atlas.answers import Answer
from zoning.core import messages
from zoning.design import RoofLoad, WindPressure
from zoning.design.calculation import INTERNAL


class Document(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Problem(Document):
    detail: str
    """The cause, and the remedy."""


class Message(Document):
    code: str
    """It stays the same in every version and language."""
    parameters: dict[str, Any]
    text: str


class Health(Document):
    status: Literal["ok"]


class ZoneFacts(Document):
    zone: str
    zone_value: float | None
    """At the base height, if there is an altitude law. Null where a site study is needed."""
    formula: str
    area_km2: float


class HazardFacts(Document):
    title: str
    unit: str
    return_period: float
    other_return_periods: bool
    """False for a map of ready station values, and for an official map without a rule for them."""
    stations: int
    zones: list[ZoneFacts]
    climate_factor: tuple[float, float] | None = None
    """The lowest and the highest. A site's value includes it, and the values of `zones` do not."""


class AtlasFacts(Document):
    id: str
    """The SHA-256 of the manifest. It changes when the atlas does."""
    name: str
    synthetic: bool
    software_version: str
    """Of the zoning that built it."""
    bounds: tuple[float, float, float, float]
    """West, south, east and north, in degrees. Across the 180th meridian, longitudes run on past it."""
    hazards: dict[str, HazardFacts]
    notices: list[str]


class MultiPolygon(Document):
    type: Literal["MultiPolygon"]
    coordinates: list[list[list[list[float]]]]


class Zone(Document):
    type: Literal["Feature"]
    properties: ZoneFacts
    geometry: MultiPolygon


class SubregionFacts(ZoneFacts):
    subregion: str
    tail: str | None


class Subregion(Zone):
    properties: SubregionFacts


class Zones(Document):
    type: Literal["FeatureCollection"]
    features: list[Zone]
    notices: list[str] | None = None
    """The source of an official map, and the climate factor that the values still need."""


class Subregions(Document):
    type: Literal["FeatureCollection"]
    features: list[Subregion]
    notices: list[str] | None = None
    """The source of an official map, and the climate factor that the values still need."""


class Code(Document):
    name: str
    title: str
    source: str


@cache
def _model(kind: Any) -> Any:
    """Return a type as `to_dict` writes it: dataclasses as objects without their internal fields."""
    if isinstance(kind, type) and is_dataclass(kind):
        return _object(kind)
    if get_origin(kind) is tuple:
        return list[_model(get_args(kind)[0])]  # type: ignore[misc]
    if get_origin(kind) is UnionType:
        return Union[tuple(map(_model, get_args(kind)))]  # noqa: UP007
    return str if kind is messages.Message else kind


def _object(kind: Any, **more: Any) -> Any:
    hints = get_type_hints(kind)
    keys: dict[str, Any] = {
        field.name: (_model(hints[field.name]), None if field.default is None else ...)
        for field in fields(kind)
        if field.metadata != INTERNAL
    }
    if "warnings" in keys:
        keys["messages"] = (list[Message], ...)
    return create_model(kind.__name__, __doc__=kind.__doc__, **keys, **more)


Lookup = _model(Answer)
Roof, Wind = (
    _object(kind, code=(Code, ...), unconfirmed=(list[str], ...), disclaimer=(str, ...))
    for kind in (RoofLoad, WindPressure)
)


class Covered(Lookup):  # type: ignore[misc, valid-type]
    status: Literal["ok"]


class Outside(Problem):
    status: Literal["outside"]
    latitude: float
    longitude: float


class Results(Document):
    results: list[Covered | Outside]
    """One for each site, in the order given."""
