import asyncio
import json
import socket

import numpy as np
import pytest
from pytest import approx

from zoning import OutsideAreaError
from zoning.atlas.format.contents import Contents
from zoning.core.hazards import SYNTHETIC
from zoning.service.parameters import MAX_BYTES, MAX_SITES
from zoning.service.snapshot import Gatherer

MINSK = "lat=53.9&lon=27.56"


def test_it_listens_on_loopback_and_lets_no_other_origin_in(server):
    reply = server.get("/health", headers={"Origin": "https://example.org"})
    assert (server.base_url.host, reply.json()) == ("127.0.0.1", {"status": "ok"})
    assert "access-control-allow-origin" not in reply.headers


@pytest.mark.parametrize(
    ("route", "command", "more"),
    [
        ("lookup", "query", {}),
        ("lookup", "query", {"altitude": 300, "return_period": 200, "direction": 90}),
        ("design/roof", "design roof --atlas", {"shape": "duopitch", "pitch": 40, "second_pitch": 20}),
        (
            "design/roof",
            "design roof --atlas",
            {"shape": "step", "height": 2, "span": 9, "upper_width": 12, "upper_pitch": 25}
            | {"sliding_width": 6, "exposure": "sheltered", "thermal_factor": 0.9, "transmittance": 3},
        ),
        (
            "design/roof",
            "design roof --atlas",
            {
                "shape": "monopitch",
                "pitch": 5,
                "code": "dbn1.2-2:2006",
                "return_period": 100,
                "time_share": 0.01,
            },
        ),
        (
            "design/wind-pressure",
            "design wind-pressure --atlas",
            {"height": 8, "terrain": "III", "direction": 90, "return_period": 10, "orography": 1.1},
        ),
    ],
)
def test_it_gives_what_the_command_line_gives(server, example_atlas, cli, route, command, more):
    given = {"lat": 53.9, "lon": 27.56, **more}
    options = [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]
    printed = json.loads(cli(*command.split(), example_atlas.path, *options, "--json").out)
    assert server.get(f"/v1/{route}", params=given).json() == printed


def test_a_batch_keeps_its_order_and_a_site_outside_spoils_no_other(server, example_atlas):
    sites = [{"lat": 52.1, "lon": 23.8}, {"lat": 27.56, "lon": 53.9}, {"lat": 55, "lon": 30, "altitude": 900}]
    first, outside, last = server.post("/v1/lookup", json={"sites": sites, "return_period": 100}).json()[
        "results"
    ]
    for result, site in ((first, (52.1, 23.8, None)), (last, (55, 30, 900))):
        assert result == {"status": "ok"} | example_atlas.query(*site, 100).to_dict()
    assert outside["status"] == "outside" and "swapped" in outside["detail"]
    assert server.post("/v1/lookup", json={"sites": []}).json() == {"results": []}


def test_requests_that_are_gathered_each_get_their_own_answer(hilly):
    random = np.random.default_rng(0)
    places = [(*random.uniform((51.7, 23.7), (54.8, 28.3)), [None, 2500.0][n % 2]) for n in range(60)]
    periods = random.choice([None, 100.0], len(places))

    async def together():
        gatherer = Gatherer(Contents(hilly.path))
        gatherer.ask(places[0], None, None).cancel()
        asked = [gatherer.ask(place, period, None) for place, period in zip(places, periods, strict=True)]
        return await asyncio.gather(*asked, return_exceptions=True)

    outcomes = asyncio.run(together())
    assert 5 < sum(isinstance(outcome, OutsideAreaError) for outcome in outcomes) < 40
    for place, period, outcome in zip(places, periods, outcomes, strict=True):
        row = hilly.query_many(*place, period).iloc[0]
        assert isinstance(outcome, OutsideAreaError) == (row.status == "outside")
        if row.status == "ok":
            snow = outcome.snow
            assert (
                outcome.altitude_m,
                snow.estimate,
                snow.upper,
                snow.zone,
                " ".join(snow.warnings),
            ) == approx((row.altitude_m, row.snow_estimate, row.snow_upper, row.snow_zone, row.snow_warnings))


def test_it_gives_the_zones_and_the_facts_but_no_path(server, example_atlas):
    for kind in ("zones", "subregions"):
        reply = server.get(f"/v1/{kind}/wind")
        assert reply.headers["content-type"] == "application/geo+json"
        assert reply.content == (example_atlas.path / "wind" / f"{kind}.geojson").read_bytes()
    reply = server.get("/v1/atlas")
    facts = reply.json()
    assert facts["id"] == reply.headers["x-atlas-id"] == example_atlas.manifest["sha256"]
    assert [zone["zone"] for zone in facts["hazards"]["snow"]["zones"]] == list(
        example_atlas.zones("snow").zone
    )
    assert SYNTHETIC in facts["notices"] and example_atlas.path.parent.name not in reply.text


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/v1/lookup?lat=nan&lon=27", 422, "lat = nan"),
        ("/v1/lookup?lat=53&lon=-inf", 422, "lon = -inf"),
        ("/v1/lookup?lat=53,9&lon=27", 422, "lat = 53,9"),
        ("/v1/lookup?lat=91&lon=27", 422, "90"),
        ("/v1/lookup?lat=53", 422, "lon is missing"),
        (f"/v1/lookup?{MINSK}&altitude=1e999", 422, "altitude"),
        (f"/v1/lookup?{MINSK}&return_period=1", 422, "greater than 1"),
        (f"/v1/lookup?{MINSK}&return-period=100", 422, 'Did you mean "return_period"'),
        (f"/v1/lookup?{MINSK}&lat=54", 422, "lat is given 2 times"),
        ("/v1/lookup?lat=10&lon=10", 404, "outside the atlas"),
        ("/v1/design/roof?lat=10&lon=10&shape=monopitch&pitch=0", 404, "outside the atlas"),
        (f"/v1/design/roof?{MINSK}&shape=monopitch&pitch=-1", 422, "from 0 to 90"),
        (
            f"/v1/design/roof?{MINSK}&shape=monopitch&pitch=0&code=pyproject.toml",
            422,
            "It should be 'belarus'",
        ),
        (f"/v1/design/wind-pressure?{MINSK}&height=201&terrain=II", 422, "at most 200 m"),
        ("/v1/zones/rain", 422, "'snow' or 'wind'"),
        ("/manifest.json", 404, "/openapi.json lists"),
        ("/snow/stations.csv", 404, "/openapi.json lists"),
        ("/v1/zones/..%2Fmanifest.json", 404, "/openapi.json lists"),
        ("/redoc", 404, "/openapi.json lists"),
    ],
)
def test_a_refusal_names_its_cause(server, address, status, words):
    reply = server.get(address)
    assert reply.status_code == status and words in reply.json()["detail"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b'{"sites": [{"lat": 53, "lon": 27}, {"lat": NaN, "lon": 27}]}', 422, "sites[1].lat = nan"),
        (b'{"sites": [{"lat": true, "lon": 27}]}', 422, "sites[0].lat"),
        (
            b'{"sites": [{"lat": 53, "lon": 27, "elevation": 900}]}',
            422,
            "sites[0].elevation is not a known key",
        ),
        (b'{"sites": [{"lat": "\\ud800", "lon": 27}]}', 422, "sites[0].lat"),
        (b'{"sites": [', 422, "Send JSON"),
        (b"\xff\xff", 422, "Send JSON"),
        pytest.param(b"[" * 100_000, 422, "Send JSON", id="nested"),
        pytest.param(
            json.dumps({"sites": [{"lat": 53, "lon": 27}] * (MAX_SITES + 1)}), 413, "10,000 sites", id="many"
        ),
    ],
)
def test_a_bad_batch_is_refused(server, body, status, words):
    reply = server.post("/v1/lookup", content=body, headers={"Content-Type": "application/json"})
    assert reply.status_code == status and words in reply.json()["detail"]


@pytest.mark.parametrize(
    "start",
    [
        b"Content-Length: %d\r\n\r\n" % (MAX_BYTES + 1),
        b"Transfer-Encoding: chunked\r\n\r\n%x\r\n" % (2 * MAX_BYTES) + b" " * (MAX_BYTES + 1),
    ],
    ids=["declared", "streamed"],
)
def test_a_large_batch_is_refused_before_its_end_is_sent(server, start):
    with socket.create_connection((server.base_url.host, server.base_url.port), timeout=30) as connection:
        connection.sendall(b"POST /v1/lookup HTTP/1.1\r\nHost: localhost\r\n" + start)
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
