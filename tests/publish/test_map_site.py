"""What an engineer does with a site on the map: give its altitude, find it again, share it and print it."""

import json
import re
import subprocess
import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.publish.browser import PHONE, scattered
from tests.publish.test_map import agrees, agrees_in_town, browser, outline, read  # noqa: F401
from zoning.atlas.format.contents import Contents
from zoning.atlas.query import answer_sites
from zoning.extremes.reliability import Target
from zoning.fields.field import Field, Patch, fit_field
from zoning.fields.observed import Choices, Places
from zoning.publish.webmap.page import write_map

# ruff: noqa: F811
SITE = (53.25, 26.5)
ALTITUDES = (-20, 350, 900, 3000)


def type_altitude(reader, text):
    reader.page.fill("#altitude", text)
    return reader.answer()


def test_the_panel_is_the_query_at_any_altitude(read, targeted):
    reader, said = read(targeted), set()
    for site, period in zip(scattered(outline(targeted), 4), (10, 25, 50, 100), strict=True):
        reader.go(f"site={site[0]},{site[1]}&years={period}")
        for metres in ALTITUDES:
            cards = type_altitude(reader, str(metres))
            assert agrees(cards, targeted, site, period, rel=1e-3, altitude_m=metres)
            due = targeted.query(*site, metres).snow.target_load
            assert float(cards["snow"]["target_load"]) == pytest.approx(due, rel=0.005)
            said |= {code for code, _ in cards["snow"]["warnings"]}
    assert "query.outside_altitudes" in said


def in_two_patches(model, observed):
    """Each of them has half of the stations, so they differ where they are blended."""
    far = 1e6
    boxes = np.array([[[-far, -far], [0, far]], [[0, -far], [far, far]]])
    halves = (np.arange(first, len(observed.places), 2) for first in (0, 1))
    patches = (
        Patch(
            box,
            80,
            half,
            fit_field(observed[half], choices=Choices(fixed_covariates=True)).patches[0].parameters,
        )
        for box, half in zip(boxes, halves, strict=True)
    )
    return replace(model, field=Field("kriging", observed, tuple(patches)))


def by_pykrige_with_lognormal_curves(model, observed):
    return replace(
        model,
        field=fit_field(observed, "pykrige_universal"),
        growth=replace(model.growth, family="lognormal"),
        target=Target(replace(model.target.member, roof_ratio=None), 3.8),
    )


@pytest.mark.parametrize("other", [in_two_patches, by_pykrige_with_lognormal_curves])
def test_so_it_is_with_other_models(read, targeted, tmp_path, other):
    contents = Contents(targeted.path)
    layer = contents.layers["snow"]
    waves = layer.covariates["waves"] = np.sin(np.indices(contents.grid.shape).sum(axis=0) / 3)
    observed = layer.model.field.observed
    at_stations = contents.grid.sample(waves, 1000 * observed.places.xy_km)
    places = Places(
        observed.places.xy_km, {"elevation": observed.places.covariates["elevation"], "waves": at_stations}
    )
    layer.model = other(
        layer.model, replace(observed, places=places, values=observed.values * (1 + at_stations / 5))
    )
    write_map(contents, tmp_path / "map.html")
    reader = read((tmp_path / "map.html").as_uri())
    for (north, east), metres in zip(scattered(outline(targeted), 8), 2 * ALTITUDES, strict=True):
        reader.go(f"site={north},{east}&altitude={metres}&years=100")
        card, ((due,), _) = (
            reader.answer()["snow"],
            answer_sites(contents, [(north, east, metres)], 100, None),
        )
        for key, rel in {"estimate": 2e-3, "lower": 2e-3, "upper": 2e-3, "target_load": 0.01}.items():
            assert float(card[key]) == pytest.approx(getattr(due.snow, key), rel=rel), key


def test_nothing_is_misread_in_silence(read, hilly):
    reader = read(hilly, "site=53.25,26.5&altitude=85,5&years=200&altitud=3")
    assert agrees(reader.answer(), hilly, SITE, altitude_m=85.5)
    assert "200 years" in reader.text("#notices") and "altitud=3" in reader.text("#notices")
    for text, metres in {"85,5": 85.5, "1 400 m": 1400, "−3": -3, "2.25": 2.25}.items():
        assert agrees(type_altitude(reader, text), hilly, SITE, rel=1e-3, altitude_m=metres)
    for text in ("1,400", "1.400", "900 ft", "8 5", "1e3"):
        assert agrees(type_altitude(reader, text), hilly, SITE)
        assert "Not used" in reader.text(".altitude")
    reader.search("Mins")
    assert reader.site == SITE
    assert "No place is called exactly" in reader.text("#matches")
    reader.search("Minsk, Poland")
    assert reader.site == SITE
    assert agrees_in_town(reader, hilly, "Minsk, Belarus")
    assert "the town’s height" in reader.text(".altitude")
    assert reader.search("53.25, -26.5") == {}
    assert "minus sign" in reader.text("#answer")
    reader.page.click("#answer .actions button")
    assert agrees(reader.answer(), hilly, SITE)


def test_back_and_a_copied_link_restore_the_site_and_its_altitude(read, hilly):
    reader = read(hilly, "stations=0")
    town = reader.search("Minsk")
    reader.page.locator("#altitude").press_sequentially("640")
    cards = reader.answer()
    assert cards != town
    assert reader.search("Atlantis") == cards
    for stray in (lambda: reader.click(*SITE), lambda: reader.search("53, 25")):
        assert stray() != cards
        assert reader.back() == cards
        assert (reader.text("#answer h2"), reader.page.input_value("#altitude")) == ("Minsk", "640")
    reader.context.grant_permissions(["clipboard-read", "clipboard-write"])
    reader.page.get_by_text("Copy link").click()
    reader.page.get_by_text("The link is copied.").wait_for()
    link = reader.page.evaluate("navigator.clipboard.readText()")
    assert reader.back() == town
    assert read(link).answer() == cards


def test_the_record_is_one_sheet_whose_working_gives_the_querys_value(read, targeted, example_atlas):
    north, east = 52.75, 25.2
    reader = read(targeted, f"site={north},{east}&altitude=2900&years=100")
    text, due = reader.printed(), targeted.query(north, east, 2900, 100).snow
    for part in ("2900 m, as given", targeted.name, "not a legal code", *due.warnings):
        assert part in text
    for label, value in {
        "Zone value": due.zone_value,
        "Estimate": due.estimate,
        "Target": due.target_load,
    }.items():
        printed = re.search(rf"^{label}.*?(\S+) kPa", text, re.MULTILINE | re.DOTALL)[1]
        assert float(printed) == pytest.approx(value, rel=0.002, abs=0.006)
    working = re.search(r"^= (.*)", text, re.MULTILINE)[1]
    for printed, python in {
        "−": "-",
        "²": "**2",
        " [": "*(",
        "]": ")",
        " (": "*(",
        "+*": "+",
        "×": "*",
    }.items():
        working = working.replace(printed, python)
    factor = float(re.search(r"Factor for 100 years\s+(\S+)", text)[1])
    assert eval(working) * factor == pytest.approx(due.zone_value, rel=1e-3)
    assert reader.page.locator("#record .sketch .zone-border").count() > 0

    reader = read(example_atlas, "site=53.6,25.8&altitude=2900&years=100", PHONE)
    reader.page.add_style_tag(content="#record .warning { height: 30mm }")
    assert all(part in reader.printed() for part in ("Synthetic", "Ground snow load", "It is not a gust"))


def test_terms_are_explained(read, hilly):
    reader = read(hilly, "site=53.25,26.5")
    reader.page.get_by_role("button", name="Tail", exact=True).press("Enter")
    assert reader.text("#terms :focus").startswith("Tail. How fast")
    assert all(term in reader.text("#terms") for term in ("z is", "ξ", "G for Gumbel"))


def test_a_phone_keeps_the_pin_and_the_colours_in_sight(read, hilly):
    reader = read(hilly, "view=54,28,10&site=52.2,24.3", PHONE)
    for height in (740, 600):
        reader.page.set_viewport_size({"width": 375, "height": height})
        reader.search("Minsk" if height == 600 else "")
        area, pin, strip = (
            reader.page.locator(part).bounding_box() for part in ("#map_atlas", ".pin", "#strip")
        )
        assert 0 <= pin["x"] <= 355 and area["y"] <= pin["y"] <= area["y"] + area["height"] - 28
        assert strip["y"] == pytest.approx(area["y"] + area["height"], abs=1)
    assert reader.text("#strip").split()[:2] == ["I", "II"]


def test_firefox_gives_the_same_answer_and_goes_back(firefox, targeted, tmp_path):
    """There is no driver, so a script that is added to the page acts as the reader."""
    script = """<script type="module">
        const until = async (done) => { while (!done()) await new Promise((go) => setTimeout(go, 20)); };
        const text = (selector) => document.querySelector(selector)?.textContent;
        await until(() => text("#answer h2"));
        place.value = "Minsk";
        search.requestSubmit();
        await until(() => text("#answer h2") === "Minsk");
        history.back();
        await until(() => text("#answer h2") !== "Minsk");
        dispatchEvent(new Event("beforeprint"));
        const data = document.querySelectorAll("#record data");
        const values = [...data].map((one) => [one.className, one.value]);
        dump(`ANSWER ${JSON.stringify(Object.fromEntries(values))}\\n`);
    </script>"""
    page = tmp_path / "map.html"
    page.write_bytes((targeted.path / "map.html").read_bytes() + script.encode())
    (tmp_path / "user.js").write_text(
        'user_pref("browser.dom.window.dump.enabled", true);\nuser_pref("network.dns.disabled", true);\n'
    )
    url = f"{page.as_uri()}#site=53.25,26.5&altitude=640&years=100"
    command = [firefox, "--headless", "--offline", "--no-remote", "--profile", tmp_path, url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as running:
        patience = threading.Timer(120, running.kill)
        patience.start()
        line = next((line for line in running.stdout if line.startswith("ANSWER")), "ANSWER {}")
        patience.cancel()
        running.kill()
    shown, due = json.loads(line.removeprefix("ANSWER")), targeted.query(*SITE, 640, 100).snow
    for key in ("zone_value", "estimate", "lower", "upper", "target_load"):
        assert float(shown[key]) == pytest.approx(getattr(due, key), rel=0.005)
