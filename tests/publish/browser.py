"""The map in a real Chromium that can reach nothing but the page, and what a reader can do with it."""

import io
import math
import re
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import shapely
from PIL import Image
from playwright.sync_api import sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
DESKTOP = {"viewport": {"width": 1200, "height": 720}}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}

_SETTLED = """async () => {
    while (document.body.getAttribute("aria-busy") !== "false") await new Promise((go) => setTimeout(go, 2));
}"""
_READ = """() => Object.fromEntries([...document.querySelectorAll("#answer [data-hazard]")].map((card) => [
    card.dataset.hazard,
    {
        ...Object.fromEntries([...card.querySelectorAll("data")].map((node) => [node.className, node.value])),
        warnings: [...card.querySelectorAll(".warning")].map((node) => [node.dataset.code, node.textContent]),
    },
]))"""
_TYPE_ALL = f"""async (texts) => {{
    const answers = [];
    for (const text of texts) {{
        document.getElementById("place").value = text;
        document.getElementById("search").requestSubmit();
        await ({_SETTLED})();
        answers.push(({_READ})());
    }}
    return answers;
}}"""


@contextmanager
def launched(executable):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield browser
        browser.close()


def scattered(shape, count, seed=0):
    """Latitude and longitude of places in a shape."""
    points = np.random.default_rng(seed).uniform(shape.bounds[:2], shape.bounds[2:], (60 * count, 2)).round(4)
    inside = points[shapely.contains_xy(shape, *points.T)][:count, ::-1]
    assert len(inside) == count
    return ((inside + 180) % 360 - 180).round(4)


def _numbers(cards):
    names = ("zone_value", "estimate", "lower", "upper")
    return {
        hazard: card | {name: float(card[name]) if name in card else None for name in names}
        for hazard, card in cards.items()
    }


def _mercator(latitude, longitude):
    """As shares of the world's width, east and south of its middle."""
    return np.array([longitude / 360, -math.asinh(math.tan(math.radians(latitude))) / math.tau])


class Reader:
    """One open page. `problems` gathers its console errors and its requests for anything else."""

    def __init__(self, browser, url, device=DESKTOP):
        self.problems = []
        self.context = browser.new_context(reduced_motion="reduce", **device)
        file = url.partition("#")[0]
        self.context.route(lambda asked: asked.partition("#")[0] != file, self._refuse)
        self.page = page = self.context.new_page()
        page.on("console", lambda line: line.type in ("error", "warning") and self.problems.append(line.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack))
        page.on("dialog", lambda dialog: (self.problems.append(dialog.message), dialog.dismiss()))
        page.goto(url)
        self.settle()

    def _refuse(self, route):
        self.problems.append(f"asked for {route.request.url}")
        route.abort()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    @property
    def address(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).fragment))

    @property
    def site(self):
        return tuple(map(float, self.address["site"].split(",")))

    def text(self, selector):
        return self.page.inner_text(selector).replace("\xa0", " ")

    def answer(self):
        self.settle()
        return _numbers(self.page.evaluate(_READ))

    def go(self, state):
        """Edit the address of the open page."""
        self.page.evaluate(
            "(state) => new Promise((go) => { onhashchange = go; location.hash = state; })", state
        )
        self.settle()

    def choose(self, *labels):
        for label in labels:
            self.page.get_by_label(label, exact=True).click()
        self.settle()

    def search(self, text):
        self.page.fill("#place", text)
        self.page.press("#place", "Enter")
        return self.answer()

    def search_all(self, texts):
        """The same for many, without a round trip for each."""
        return [_numbers(cards) for cards in self.page.evaluate(_TYPE_ALL, list(texts))]

    def pixels(self, sites):
        """Where sites should be on the screen, by the view in the address."""
        *centre, zoom = map(float, self.address["view"].split(","))
        box = self.page.locator("#map_atlas").bounding_box()
        middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        offsets = np.array([_mercator(*site) - _mercator(*centre) for site in sites])
        return middle + (offsets - offsets.round()) * 256 * 2**zoom

    def sites(self, pixels):
        """Undo `pixels`."""
        *centre, zoom = map(float, self.address["view"].split(","))
        x, y = ((pixels - self.pixels([centre])) / (256 * 2**zoom) + _mercator(*centre)).T
        return np.column_stack([np.degrees(np.arctan(np.sinh(-y * math.tau))), 360 * x])

    def colour_bar(self):
        """The legend's colours, and the limits between them."""
        script = "(all) => all.map((node) => [node.getAttribute('fill'), node.textContent])"
        fills, texts = zip(*self.page.eval_on_selector_all("#key .bar rect", script), strict=True)
        limits = [float(text.split()[-1].lstrip("±")) for text in texts[:-1]]
        return np.array([fill[4:-1].split() for fill in fills], dtype=int), limits

    def click(self, latitude, longitude):
        self.page.mouse.click(*self.pixels([(latitude, longitude)])[0])
        return self.answer()

    def back(self):
        self.page.evaluate("() => new Promise((go) => { onhashchange = go; history.back(); })")
        return self.answer()

    def printed(self):
        """Print the page, check that it takes one sheet of A4, and return the record's text."""
        pdf = self.page.pdf(prefer_css_page_size=True)
        (sheet,) = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", pdf)
        assert np.allclose(np.array(sheet, dtype=float), (595, 842), atol=1)
        self.page.emulate_media(media="print")
        text = self.text("body")
        self.page.emulate_media(media="null")
        return text

    def picture(self):
        return np.array(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"), dtype=int)
