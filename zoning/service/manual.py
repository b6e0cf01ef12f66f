"""The page `/docs`: a form for each operation of the OpenAPI schema."""

import json
from base64 import b64encode
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from shapely import Point

from zoning.core.jsonable import Json
from zoning.core.language import known_languages, tr
from zoning.publish.document.templating import templates_beside
from zoning.service.snapshot import Snapshot

_EXAMPLES = {
    "roof": {"shape": "duopitch", "pitch": 30},
    "wind_pressure": {"height": 10, "terrain": "II"},
}
"""What a form starts with, beside a site in the atlas, so that it can be sent as it is."""


class Field(NamedTuple):
    """A parameter of an address, or a key of a body or an answer."""

    name: str
    description: str
    required: bool
    choices: list[str]
    kind: str
    """Its type and its limits."""
    default: str


class Operation(NamedTuple):
    name: str
    method: str
    path: str
    description: str
    parameters: list[Field]
    body: list[Field]
    answer: list[Field]
    refusals: dict[str, str]


def operations(schema: Json) -> Iterator[Operation]:
    """Read the operations out of an OpenAPI schema, in English."""

    def resolved(node: Json) -> Json:
        """Follow a reference, and take the type of a value that may also be null."""
        if "$ref" in node:
            return dict(schema["components"]["schemas"][node["$ref"].rpartition("/")[2]])
        return resolved(node["anyOf"][0]) | {**node, "anyOf": None} if node.get("anyOf") else node

    def keys(content: Json) -> list[Field]:
        model = resolved(next(iter(content.values()))["schema"]) if content else {}
        return [
            _field(name, node.get("description", ""), name in model.get("required", ()), resolved(node))
            for name, node in model.get("properties", {}).items()
        ]

    for path, methods in schema["paths"].items():
        for method, found in methods.items():
            parameters = [
                _field(each["name"], each.get("description", ""), each["required"], resolved(each["schema"]))
                for each in found.get("parameters", ())
            ]
            replies = found["responses"]
            yield Operation(
                found["operationId"],
                method.upper(),
                path,
                found["description"],
                parameters,
                keys(found.get("requestBody", {}).get("content", {})),
                keys(replies["200"]["content"]),
                {
                    status: reply["description"]
                    for status, reply in sorted(replies.items())
                    if status != "200"
                },
            )


def _field(name: str, description: str, required: bool, node: Json) -> Field:
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    limits = [f"{sign} {node[key]:g}" for key, sign in signs.items() if key in node]
    choices = ["true", "false"] if node.get("type") == "boolean" else node.get("enum", [])
    default = node.get("default")
    shown = "" if default is None else default if isinstance(default, str) else json.dumps(default)
    return Field(name, description, required, choices, ", ".join([node.get("type", ""), *limits]), shown)


def descriptions(schema: Json) -> Iterator[str]:
    """Yield the schema's sentences that the page shows, for the translators."""
    for operation in operations(schema):
        fields = (*operation.parameters, *operation.body, *operation.answer)
        texts = (
            operation.description,
            *(field.description for field in fields),
            *operation.refusals.values(),
        )
        yield from filter(None, texts)


def _examples(snapshot: Snapshot) -> dict[str, Any]:
    contents = snapshot.contents
    name, layer = next(iter(contents.layers.items()))
    valued = [zone for zone in layer.prescription.zones if zone.zone_value] or layer.prescription.zones
    point: Point = max(valued, key=lambda zone: zone.area_km2).geometry.representative_point()
    return {"lat": round(point.y, 3), "lon": round((point.x + 180) % 360 - 180, 3), "hazard": name}


def _beside(name: str) -> tuple[str, str]:
    """Return a file's text, and the source by which a content security policy allows it."""
    text = Path(__file__).with_name(name).read_text("utf-8")
    return text, f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


def manual(request: Request) -> Response:
    """Give the page. It may load nothing, and may call only this service."""
    snapshot: Snapshot = request.app.state.current.snapshot
    (script, script_source), (style, style_source) = _beside("manual.js"), _beside("manual.css")
    site = _examples(snapshot)
    listed = list(operations(request.app.openapi()))
    page = (
        templates_beside(__file__)
        .get_template("manual.html")
        .render(
            atlas=snapshot.contents,
            operations=listed,
            examples={operation.name: site | _EXAMPLES.get(operation.name, {}) for operation in listed},
            batch=json.dumps({"sites": [{"lat": site["lat"], "lon": site["lon"]}]}),
            languages=known_languages(),
            described=tr,
            script=script,
            style=style,
        )
    )
    policy = (
        f"default-src 'none'; script-src {script_source}; style-src {style_source}; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return HTMLResponse(page, headers={"Content-Security-Policy": policy, "Cache-Control": "no-cache"})
