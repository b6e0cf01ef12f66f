"""The page `/docs`, and the parameter `lang`."""

import asyncio
import json

import pytest
from fastapi.testclient import TestClient

from tests.publish.browser import launched
from zoning.atlas.format.contents import Contents
from zoning.core import language
from zoning.core.errors import OutsideAreaError
from zoning.core.language import in_language
from zoning.service import snapshot
from zoning.service.app import create_app
from zoning.service.routes import router

MARKUP = "<img src=x onerror=alert(1)>"
MINSK = "lat=53.9&lon=27.56"


def test_every_route_can_be_tried_with_no_network(server, chromium):
    with launched(chromium) as browser:
        page, base, asked, errors = browser.new_page(), str(server.base_url), [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda entry: errors.append(entry.text))
        page.on("pageerror", errors.append)
        page.goto(f"{base}/docs")

        def send(name, state):
            page.click(f"#{name} button")
            page.wait_for_selector(f"#{name} [data-state={state}]")
            return page.text_content(f"#{name} pre")

        answers = {}
        for route in router.routes:
            page.click(f"#{route.name} summary")
            answers[route.name] = send(route.name, "answered")
        assert errors == [] and all(url.startswith(base) for url in asked)
        assert json.loads(answers["lookup"]) == server.get(page.text_content("#lookup .address")).json()
        assert json.loads(answers["lookup_batch"])["results"][0]["status"] == "ok"
        assert json.loads(answers["roof"])["shape"] == "duopitch"

        page.fill("#lookup-altitude", MARKUP)
        assert MARKUP in send("lookup", "refused") and page.locator("img").count() == 0


@pytest.fixture
def marked(monkeypatch):
    """A Russian that puts a sign before every text, so that these tests do not rest on the translation."""
    from zoning.core.messages import template

    def form(self, code, english="", count=None):
        return (
            "¶" + (template(code, count) if code else english)
            if self.forms and "unit." not in str(code)
            else None
        )

    monkeypatch.setattr(language.Translation, "form", form)


@pytest.fixture(scope="module")
def client(example_atlas):
    return TestClient(create_app(example_atlas.path))


def test_the_atlas_name_stays_text(example_atlas):
    app = create_app(example_atlas.path)
    app.state.current.snapshot.contents.name = MARKUP
    assert "&lt;img src=x" in (page := TestClient(app).get("/docs").text) and "<img" not in page


def test_prose_follows_lang_and_what_programs_read_does_not(client, marked):
    address = f"/v1/design/roof?{MINSK}&shape=duopitch&pitch=40&return_period=5000"
    reply = client.get(f"{address}&lang=ru")
    english, russian = client.get(address).json(), reply.json()
    assert reply.headers["content-language"] == "ru" and "¶" not in json.dumps(english, ensure_ascii=False)
    texts = [
        russian["title"],
        russian["messages"][0]["text"],
        *(line["meaning"] for line in russian["lines"]),
    ]
    assert all(text.startswith("¶") for text in texts)
    for key in ("cases", "warnings", "site", "combination_factors"):
        assert russian[key] == english[key]
    for key in ("symbol", "value", "unit", "clause"):
        assert [line[key] for line in russian["lines"]] == [line[key] for line in english["lines"]]


@pytest.mark.parametrize(
    "address", ["/nowhere?", "/v1/lookup?lat=1&lot=2&", f"/v1/design/roof?{MINSK}&shape=vault&"]
)
def test_refusals_follow_lang(client, marked, address):
    assert client.get(f"{address}lang=ru").json()["detail"].startswith("¶")
    assert "¶" not in client.get(address).json()["detail"]


def test_the_command_sets_the_default_language(example_atlas, marked):
    with in_language("ru"):
        client = TestClient(create_app(example_atlas.path))
    assert '<html lang="ru"' in client.get("/docs").text
    assert '<html lang="en"' in client.get("/docs?lang=en").text


def test_every_route_refuses_an_unknown_language_with_the_list(client):
    for route in router.routes:
        reply = client.request(next(iter(route.methods)), route.path.format(hazard="snow") + "?lang=xx")
        assert reply.status_code == 422 and "Use one of: en, ru" in reply.json()["detail"]
    assert "2 times" in client.get("/health?lang=en&lang=ru").json()["detail"]


def test_gathered_requests_keep_their_own_languages(hilly, monkeypatch):
    def answer_sites(atlas, places, *options):
        return [OutsideAreaError(language.language()) for _ in places], {}

    monkeypatch.setattr(snapshot, "answer_sites", answer_sites)

    async def together():
        gatherer, asked = snapshot.Gatherer(Contents(hilly.path)), []
        for code in ("ru", "en", "ru"):
            with in_language(code):
                asked.append(gatherer.ask((0, 0, None), None, None))
        return await asyncio.gather(*asked, return_exceptions=True)

    assert list(map(str, asyncio.run(together()))) == ["ru", "en", "ru"]


def test_the_map_is_drawn_in_another_language(hilly):
    with TestClient(create_app(hilly.path)) as client:
        stored = (hilly.path / "map.html").read_bytes()
        assert client.get("/?lang=ru").content != stored and client.get("/").content == stored
