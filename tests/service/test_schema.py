"""Requests generated from the OpenAPI schema, sent to a real server."""

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi.checks import positive_data_acceptance

from zoning.service.routes import router

OPERATIONS = [(method, route.path) for route in router.routes for method in route.methods]
MINSK = {"lat": 53.9, "lon": 27.56}
SOUND = {
    "/v1/lookup": MINSK,
    "/v1/design/roof": MINSK | {"shape": "vault", "span": 20, "rise": 4},
    "/v1/design/wind-pressure": MINSK | {"height": 8, "terrain": "III"},
}


@pytest.fixture(scope="module")
def schema(server):
    return schemathesis.openapi.from_url(str(server.base_url.join("/openapi.json")))


def test_the_schema_is_valid_and_types_every_response(schema):
    schema.validate()
    paths = schema.raw_schema["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == set(OPERATIONS)
    for method, path in OPERATIONS:
        for response in paths[path][method.lower()]["responses"].values():
            assert all(content["schema"] for content in response["content"].values())


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_generated_requests_get_the_documented_responses(schema, method, path):
    operation = schema[path][method]
    # A schema cannot say which sizes go with which shape, so a calculation may refuse what it allows.
    excluded = [positive_data_acceptance] if "design" in path else []
    modes = list(GenerationMode) if path in SOUND or "{" in path else [GenerationMode.POSITIVE]

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]))
    def holds(case):
        # The first request for the map in another language draws it.
        case.call_and_validate(excluded_checks=excluded, timeout=60)

    holds()


@pytest.mark.parametrize("path", SOUND)
def test_answers_within_the_area_have_the_documented_types(schema, path):
    """Generated sites nearly all miss the area."""

    @settings(max_examples=15, suppress_health_check=list(HealthCheck))
    @given(schema["/v1/lookup"]["GET"].as_strategy())
    def holds(case):
        options = {
            key: value for key, value in case.query.items() if key != "direction" or "roof" not in path
        }
        case = schema[path]["GET"].Case(query=options | SOUND[path])
        assert case.call_and_validate().status_code == 200

    holds()


def test_a_mixed_batch_has_the_documented_types(schema):
    case = schema["/v1/lookup"]["POST"].Case(body={"sites": [MINSK, {"lat": 0, "lon": 0}]})
    assert [site["status"] for site in case.call_and_validate().json()["results"]] == ["ok", "outside"]
