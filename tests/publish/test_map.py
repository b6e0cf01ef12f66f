"""The map in Chromium with no network. Its answers are held against the query's."""

import json
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from string import Formatter

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import zoning
from tests.made_up import HILLY, Country
from tests.publish.browser import DESKTOP, PHONE, Reader, launched, scattered
from zoning.atlas.format.contents import Contents
from zoning.core.errors import OutsideAreaError
from zoning.core.language import Translation, in_language, worded
from zoning.core.messages import Message, entries, in_catalogue, template
from zoning.extremes.curves import TAILS, tail_support, tail_type
from zoning.fields.gridding import grid_field
from zoning.fields.survey import survey_field
from zoning.geography.towns import LEAST_POPULATION, towns_in
from zoning.publish.document.palette import channels, zone_colours
from zoning.publish.webmap.page import script_wordings, write_map

HOSTILE = "</script><img src=x onerror=alert(1)> {{ 7*7 }} & Łódź Мінск"
ODD = Country(west=178, south=-19, stations=60, hill_m=2400)
MINSK = (53.9, 27.56)


def write_odd(folder):
    """Ready values across the 180th meridian, with two laws, hostile names, and no station on the hill or in
    the west. The values scatter, so some exceed their zones."""
    laws = (
        "[[snow.zoning.altitude]]\nbase_m = 200\nslope = 0.002\n"
        f'boundary = "north.geojson"\nname = "{HOSTILE}"\n'
        "[[snow.zoning.altitude]]\nbase_m = 0\nscale_m = 900\n"
    )
    project = ODD.write(folder, snow=f"zones = [1.3, 1.5, 1.9]\n{laws}", name=HOSTILE, ready=True)
    (folder / "north.geojson").write_text(shapely.to_geojson(shapely.box(179, -17.5, 183, -16)))
    stations = pd.read_csv(folder / "stations.csv", dtype={"station": str})
    stations = stations[(stations["longitude"] % 360 > 179.5) & (stations["elevation_m"] < 700)]
    noise = np.random.default_rng(0).lognormal(0, 0.15, len(stations))
    stations = stations.assign(name=HOSTILE + stations["station"], load=stations["load"] * noise)
    stations.to_csv(folder / "stations.csv", index=False)
    return project


@pytest.fixture(scope="module")
def odd(built):
    return built("map-odd", write_odd)


@pytest.fixture(scope="module")
def browser(chromium):
    with launched(chromium) as running:
        yield running


@pytest.fixture
def read(browser):
    """Open an atlas's map, or an address. A console error or a request for anything else fails the test."""
    readers = []

    def start(source, state="", device=DESKTOP):
        url = source if isinstance(source, str) else (source.path / "map.html").as_uri()
        readers.append(Reader(browser, f"{url}#{state}" if state else url, device))
        return readers[-1]

    yield start
    for reader in readers:
        reader.context.close()
    assert [problem for reader in readers for problem in reader.problems] == []


def agrees(cards, atlas, site, period=None, rel=0.01, altitude_m=None):
    """Check the panel against the query, and return whether the site is in the area."""
    try:
        answer = atlas.query(*site, altitude_m, period)
    except OutsideAreaError:
        assert cards == {}, site
        return False
    assert set(cards) == set(atlas.hazards), site
    for name, card in cards.items():
        queried = getattr(answer, name)
        assert (card["zone"], card.get("subregion", card["zone"])) == (queried.zone, queried.subregion), site
        assert card["zone_value"] == (queried.zone_value and pytest.approx(queried.zone_value, rel=1e-3)), (
            site
        )
        for key in ("estimate", "lower", "upper"):
            assert card[key] == pytest.approx(getattr(queried, key), rel=rel), site
        close = queried.zone_value == pytest.approx(queried.estimate, rel=rel)
        said, due = (
            {code: text for code, text in pairs if not (close and code == "query.below_estimate")}
            for pairs in (card["warnings"], [(warning.code, warning) for warning in queried.warnings])
        )
        assert said == due, site
    return True


def agrees_in_town(reader, atlas, text):
    """The same for a town that is searched for, which takes its own height."""
    cards = reader.search(text)
    towns = towns_in(Contents(atlas.path).area, LEAST_POPULATION).set_index("id")
    height_m = towns.loc[int(reader.address["town"]), "height_m"]
    return agrees(cards, atlas, reader.site, altitude_m=None if np.isnan(height_m) else height_m)


def check_typed(reader, atlas, sites, period=None):
    sites = [(float(latitude), float(longitude)) for latitude, longitude in sites]
    answers = reader.search_all(f"{latitude!r}, {longitude!r}" for latitude, longitude in sites)
    return [agrees(cards, atlas, site, period) for cards, site in zip(answers, sites, strict=True)]


def outline(atlas):
    return Contents(atlas.path).area.outline


def colours_at(picture, pixels):
    x, y = np.floor(pixels).astype(int).T
    return picture[y, x]


def drawn(reader, selector):
    """The lines of the map's paths, in pixels of the screen."""
    script = (
        "(all) => all.map((node) => [node.getAttribute('d'), node.getScreenCTM().e, node.getScreenCTM().f])"
    )
    lines = [
        np.array(re.findall(r"-?[\d.]+", run), dtype=float).reshape(-1, 2) + corner
        for text, *corner in reader.page.eval_on_selector_all(f"#map_atlas {selector}", script)
        for run in text.split("M")[1:]
    ]
    return [line for line in lines if len(line) > 1]


def covered(reader, selector, sites):
    rings = [shapely.Polygon(ring) for ring in drawn(reader, selector) if len(ring) > 2]
    return sum(shapely.contains_xy(ring, *reader.pixels(sites).T) for ring in rings) % 2 == np.ones(
        len(sites)
    )


def test_clicks_get_the_answers_of_the_query(read, example_atlas):
    reader = read(example_atlas)
    assert "Synthetic" in reader.text("header")
    assert reader.text("body").count("not a legal code") == 1
    reader.choose("Stations")
    for site in [MINSK, *scattered(outline(example_atlas), 5)]:
        cards = reader.click(*site)
        assert reader.site == pytest.approx(site, abs=0.03)
        assert agrees(cards, example_atlas, reader.site)
    assert reader.click(55.5, 24) == {}
    assert "outside the mapped area" in reader.text("#answer")


def test_every_return_period_agrees_with_the_query(read, example_atlas):
    reader = read(example_atlas)
    for period in (10, 25, 50, 100):
        reader.choose(str(period))
        assert all(check_typed(reader, example_atlas, scattered(outline(example_atlas), 12, period), period))


def test_borders_and_the_tolerance_are_those_of_the_query(read, hilly):
    reader, zones = read(hilly), hilly.zones("snow").geometry
    border = shapely.get_coordinates(shapely.get_parts(zones[0].boundary & zones[1].boundary)[:12])[:, ::-1]
    assert len(border) > 5
    middles = (border[:-1:2] + border[1::2]) / 2
    assert all(check_typed(reader, hilly, [*border[::2], *middles]))
    assert (
        reader.search("{}, {}".format(*border[2].tolist()))["snow"]["zone"] == hilly.zones("snow")["zone"][1]
    )

    starts = [(24, 53, 270), (26, 54.5, 0), (28, 52, 135), (25, 52.8, 180)]
    for metres, accepted in ((1950, True), (2050, False)):
        sites = [Geod(ellps="WGS84").fwd(*start, metres)[1::-1] for start in starts]
        assert check_typed(reader, hilly, sites) == [accepted] * 4


def test_laws_local_values_and_warnings_across_the_180th_meridian(read, odd):
    reader, prescription = read(odd), Contents(odd.path).layers["snow"].prescription
    local = prescription.local_values[0]
    sites = [
        *scattered(outline(odd), 40),
        ODD.place(0.7, 0.6),
        ODD.place(0.65, 0.45),
        *((local.latitude + step, local.longitude) for step in (0.04, 0.05)),
    ]
    assert all(check_typed(reader, odd, [(y, (x + 180) % 360 - 180) for y, x in np.round(sites, 4)]))
    said = {warning.code for site in sites for warning in odd.query(*site).snow.warnings}
    assert said >= {"query.far_from_stations", "query.outside_altitudes", "query.steep_ground"}

    for site in (ODD.place(0.4, 0.9), ODD.place(0.55, 0.1)):
        assert agrees(reader.click(*site), odd, reader.site)
        assert reader.site == pytest.approx(site, abs=0.02)
        reader.page.locator("#altitude").press_sequentially("640")
        assert agrees(reader.answer(), odd, reader.site, rel=1e-3, altitude_m=640)
        assert reader.address["altitude"] == "640"
    reader.page.locator("#altitude").press_sequentially("00")
    assert agrees(reader.answer(), odd, reader.site)
    assert "Not used" in reader.text(".altitude")


def test_thin_evidence_is_marked_where_the_query_warns(read, odd):
    reader, sites = read(odd), scattered(outline(odd), 150)
    warnings = [{warning.code for warning in odd.query(*site).snow.warnings} for site in sites]
    for kind, code in (("far", "query.far_from_stations"), ("high_or_low", "query.outside_altitudes")):
        warned = np.array([code in codes for codes in warnings])
        assert warned.sum() > 8
        assert (covered(reader, f".{kind}", sites) != warned).sum() <= 3
    assert "from any station" in reader.text("#legend")
    reader.choose("Thin evidence")
    assert drawn(reader, ".far") == []


def test_ready_values_offer_no_other_period_and_names_stay_text(read, odd):
    station = odd.stations("snow").iloc[0]
    reader = read(odd, "years=100&layer=subregions")
    assert (reader.address["years"], reader.address["layer"]) == ("50", "zones")
    assert reader.text("#controls").split() == ["Layer", "Zones", "Estimate", "Uncertainty"]
    assert reader.page.title().startswith(HOSTILE)
    assert reader.text("h1") == HOSTILE
    assert HOSTILE in reader.text("#legend")
    reader.search(station["name"])
    assert reader.text(".station-card h3") == reader.text("#answer h2") == station["name"]
    assert f"{station['estimate']:.2f} kPa" in reader.text(".station-card")
    reader.search("<img src=y>")
    assert "<img src=y>" in reader.text("#notices")
    assert reader.page.locator("img").count() == 0


def test_colours_are_those_of_the_legend_at_the_right_places(read, example_atlas):
    """An overlay that is not warped, or a grid half a cell off, puts some of these in the wrong class."""
    reader = read(example_atlas)
    reader.page.add_style_tag(content=".leaflet-lines-pane, .leaflet-marks-pane { display: none }")
    zones = Contents(example_atlas.path).layers["snow"].prescription.zones
    picture = reader.picture()
    for zone in zones:
        pixels = reader.pixels(scattered(zone.geometry, 9))
        seen = np.median(colours_at(picture, pixels), axis=0)
        assert tuple(seen) == channels(zone_colours(zones)[zone.name])

    sites = scattered(outline(example_atlas).buffer(-0.05), 500)
    for layer, period in (("Estimate", 10), ("Estimate", 100), ("Uncertainty", 100)):
        reader.choose(layer, str(period))
        answers = example_atlas.query_many(*sites.T, return_period=period)
        values = answers["snow_estimate"].to_numpy()
        if layer == "Uncertainty":
            values = 50 * (answers["snow_upper"] - answers["snow_lower"]).to_numpy() / values
        colours, limits = reader.colour_bar()
        picture = reader.picture()
        seen = colours_at(picture, reader.pixels(sites))
        classes = np.abs(seen[:, None] - colours).sum(axis=2).argmin(axis=1)
        edges = np.array([0, *limits, np.inf])
        assert len(set(classes)) > 2
        assert np.quantile(np.maximum(edges[classes] / values, values / edges[classes + 1]), 0.99) < 1.003


def test_moved_borders_run_where_the_estimate_reaches_the_zone_values(read, example_atlas):
    reader = read(example_atlas)
    assert drawn(reader, ".moved") == []
    values = example_atlas.zones("snow")["zone_value"].dropna().to_numpy()
    for period in (25, 100):
        reader.choose(str(period))
        sites = reader.sites(np.vstack(drawn(reader, ".moved")))
        estimates = example_atlas.query_many(*sites.T, return_period=period)["snow_estimate"].dropna()
        assert len(estimates) > 50
        assert np.quantile(np.abs(estimates.to_numpy()[:, None] / values - 1).min(axis=1), 0.9) < 0.015
        assert f"hold for {period} years" in reader.text("#legend")


def test_search_takes_towns_and_the_usual_ways_to_write_a_position(read, example_atlas):
    reader = read(example_atlas)
    ways = [
        "53.9 27.55", "53.9,27.55", "53,9 27,55", "53,9; 27,55", "(53.9, 27.55)", "N53.9 E27.55",
        "53,9 с. ш. 27,55 в. д.", "53,9с, 27,55в", "27°33′ в.д., 53°54′ с.ш.", "53,9, 27,55",
        "53.9N27.55E", "27.55° E, 53.9° N", "53°54′N 27°33′E", "53° 54' 00\" n 27° 33' 00\" e",
    ]  # fmt: skip
    for text in ways:
        reader.search_all(["54 28", text])
        assert reader.site == (53.9, 27.55), text
    for text in ("53.9 S 27.55 W", "53,9 ю. ш. 27,55 з. д."):
        reader.search_all(["54 28", text])
        assert reader.site == (-53.9, -27.55)
    unclear = ["53,27", "53 54 27", "53°61′N 27°E", "95, 27", "53.9N 27.55N", "-53.9S 27E", "Atlantis"]
    assert reader.search_all(unclear) == [{}] * len(unclear)
    assert "No town or station" in reader.text("#notices")
    reader.search("27.55, 53.9")
    assert "swapped" in reader.text("#answer")
    for text, site in (("minsk", MINSK), ("Гродно", (53.68, 23.83)), ("maladziecna", (54.32, 26.85))):
        assert agrees_in_town(reader, example_atlas, text)
        assert reader.site == pytest.approx(site, abs=0.03)


def test_a_station_shows_its_record_and_its_fit(read, hilly):
    reader, station = read(hilly), hilly.stations("snow").iloc[7]
    reader.click(station["latitude"], station["longitude"])
    maxima = hilly.maxima("snow").query("station == '007'")
    card = reader.page.locator(".leaflet-popup .station-card")
    assert float(card.locator("data").get_attribute("value")) == pytest.approx(station["estimate"], abs=1e-4)
    bars = [text.replace(":", "").split()[:2] for text in card.locator(".season").all_text_contents()]
    np.testing.assert_allclose(np.array(bars, dtype=float), maxima[["season", "value"]], atol=0.0051)
    script = "(all) => all.map((node) => [node.cx.baseVal.value, node.cy.baseVal.value])"
    x, y = np.array(card.locator(".observed").evaluate_all(script)).T
    gringorten = (np.arange(1, HILLY.years + 1) - 0.44) / (HILLY.years + 0.12)
    assert np.corrcoef(x, -np.log(-np.log(gringorten)))[0, 1] > 0.99999
    assert np.corrcoef(y, np.sort(maxima["value"]))[0, 1] < -0.99999


def test_the_address_brings_back_the_view_and_the_site(read, example_atlas):
    reader = read(example_atlas, "hazard=<b>&layer=constructor&years=NaN&view=1,2&site=91,x&station=none")
    assert set(reader.address) == {"hazard", "layer", "years", "view"}
    assert reader.page.locator("#notices .warning").count() == 6
    whole = reader.address["view"]
    reader.page.get_by_label("Zoom in").click()
    reader.choose("Wind", "Estimate", "25", "Towns")
    cards = reader.search("Minsk")
    assert reader.address["view"] != whole
    again = read(reader.page.evaluate("location.href"))
    assert again.answer() == cards
    assert again.text("aside") == reader.text("aside")
    np.testing.assert_allclose(again.pixels([MINSK]), reader.pixels([MINSK]), atol=2)
    again.go("site=52.5,25")
    assert agrees(again.answer(), example_atlas, (52.5, 25))


def test_the_keyboard_alone_will_do(read, example_atlas):
    reader = read(example_atlas)

    def press(*keys):
        for key in keys:
            reader.page.keyboard.press(key)
        reader.settle()

    press("Tab", *"bar")
    press("ArrowDown", "ArrowDown")
    assert reader.text("#matches [aria-selected=true] span") == "Barysaw"
    press("Enter")
    assert reader.text("#answer h2") == "Barysaw"
    press("Tab", "Tab", "ArrowRight", "Tab", "ArrowRight", "Tab", "ArrowRight")
    assert [reader.address[key] for key in ("hazard", "layer", "years")] == ["wind", "subregions", "100"]
    press("Tab", "Enter")
    assert reader.page.is_visible("#sight")
    assert reader.site == pytest.approx(tuple(map(float, reader.address["view"].split(",")[:2])), abs=0.02)
    assert agrees(reader.answer(), example_atlas, reader.site, 100)
    reader.page.locator("#answer .link").first.press("Enter")
    reader.page.wait_for_selector(".station-card:focus")
    press("Escape")
    assert "station" not in reader.address
    assert reader.page.is_visible("#map_atlas:focus")
    reader.page.click("#map_atlas")
    assert not reader.page.is_visible("#sight")


def test_a_phone_shows_the_map_and_the_answer_together(read, example_atlas):
    reader = read(example_atlas, "stations=0", PHONE)
    reader.page.touchscreen.tap(*reader.pixels([(53, 28)])[0])
    reader.page.wait_for_selector("#answer data")
    assert agrees(reader.answer(), example_atlas, reader.site)
    assert reader.page.evaluate("document.documentElement.scrollWidth") == 375
    boxes = [reader.page.locator(part).first.bounding_box() for part in ("#map_atlas", "#answer .upper")]
    assert boxes[0]["height"] > 250
    assert all(box["y"] + box["height"] <= 740 and box["x"] + box["width"] <= 375 for box in boxes)
    reader.page.locator("#answer .link").first.tap()
    assert reader.page.wait_for_selector("aside .station-card .fit")


def test_a_web_host_needs_the_one_file_and_streets_wait_to_be_asked_for(read, hilly, tmp_path):
    shutil.copy(hilly.path / "map.html", tmp_path / "index.html")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        reader = read(f"http://127.0.0.1:{server.server_port}/", "streets=1")
        assert reader.problems == []
        tile = reader.page.screenshot(clip={"x": 0, "y": 0, "width": 4, "height": 4})
        reader.page.route("https://tile.openstreetmap.org/**", lambda route: route.fulfill(body=tile))
        reader.choose("Street map (online)")
        reader.page.wait_for_selector(".leaflet-tile-loaded")
        assert reader.page.locator(".leaflet-tile").first.get_attribute("referrerpolicy") == "origin"
        assert "OpenStreetMap" in reader.text("#map_atlas")
    finally:
        server.shutdown()
        server.server_close()


def test_poland(read, real_atlas):
    poland = real_atlas("poland_snow/project.toml")
    assert (poland.path / "map.html").stat().st_size < 3e6
    reader = read(poland)
    assert all(check_typed(reader, poland, [*scattered(outline(poland), 25), (49.2, 20.05), (54.61, 18.8)]))
    assert agrees_in_town(reader, poland, "lodz")
    assert reader.text("#answer h2") == "Łódź"
    assert agrees_in_town(reader, poland, "Słubice, Lubusz"), "it lies just outside the outline"
    reader.search("Frankfurt")
    assert "No town or station" in reader.text("#notices")
    for text, name in (("Zakopane, Poland", "Zakopane"), ("Hel", "Hel"), ("Warszawa, Polska", "Warsaw")):
        assert agrees_in_town(reader, poland, text)
        assert reader.text("#answer h2") == name
    reader.search("Dąbrowa")
    assert reader.text("#answer h2") == "Warsaw"
    assert "Several places" in reader.text("#matches")
    first, second = reader.page.locator("#matches small").all_inner_texts()[:2]
    assert first.split(" · ")[0] != second.split(" · ")[0]
    reader.go("site=49.57,19.53&altitude=1400")
    assert agrees(reader.answer(), poland, reader.site, rel=1e-3, altitude_m=1400)


def test_dots_mark_a_weakly_supported_tail(read, example_atlas):
    layer, sites = Contents(example_atlas.path).layers["snow"], scattered(outline(example_atlas), 300)
    xy = layer.atlas.area.to_plane(*sites.T[::-1])
    shape, error = (layer.overview.grid.sample(cells, xy) for cells in layer.overview.growth[1:3])
    named = example_atlas.query_many(*sites.T, zones_only=True)["snow_tail"].to_numpy()
    weak = (tail_support(shape, error) < 0.8) | (np.array(TAILS)[tail_type(shape, error)] != named)
    assert 10 < weak.sum() < 290
    reader = read(example_atlas, "layer=subregions")
    assert (covered(reader, ".weak", sites) != weak).sum() <= 5
    for tail in ("weibull", "frechet"):
        assert (covered(reader, f'.subregion[fill*="{tail}"]', sites) != (named == tail)).sum() <= 3
    said = [
        reader.search("{}, {}".format(*sites[weak == dotted][0])) and reader.text("[data-hazard=snow]")
        for dotted in (True, False)
    ]
    assert ["weakly supported" in text for text in said] == [True, False]


def test_a_coarsened_grid_says_so_and_errs_upwards(read, tmp_path, monkeypatch):
    """The limit is lowered for the atlas's grid alone: the survey's lattice is never coarsened."""

    def grid_and_survey(model, covariates, area, grid, draws, workers, sink):
        survey = survey_field(model, covariates, area, draws)
        with monkeypatch.context() as patch:
            patch.setattr("zoning.fields.gridding.MOST_CELLS", 1500)
            return grid_field(model, covariates, area, grid, workers, sink), survey

    monkeypatch.setattr("zoning.pipeline.hazard.grid_and_survey", grid_and_survey)
    atlas = zoning.run(Country().write(tmp_path, ready=True), tmp_path / "atlas")
    reader, sites = read(atlas), scattered(outline(atlas), 15)
    cards = pd.DataFrame(answer["snow"] for answer in reader.search_all(f"{y}, {x}" for y, x in sites))
    due = atlas.query_many(*sites.T)
    assert cards["zone"].tolist() == due["snow_zone"].tolist()
    assert (cards["estimate"] / due["snow_estimate"]).between(0.998, 1.02).all()
    assert "grid of 10 km, in which a cell stands for its most heavily loaded part" in reader.text("#answer")


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_script_fills_in_every_wording_as_python_does(browser, language):
    wordings = entries("map") | entries("query")
    script = (Path(zoning.__file__).parent / "publish/webmap/scripts/wording.js").read_text("utf-8")
    cases = [
        (
            code,
            {"count": value} | {name: value for _, name, _, _ in Formatter().parse(template(code)) if name},
        )
        for code in wordings
        for value in (1, 3, 12, -0.3, 12345.678)
    ]
    with in_language(language), browser.new_page() as page:
        page.set_content(
            f'<script type="application/json" id="wordings">{json.dumps(script_wordings())}</script>'
        )
        said = page.evaluate(f"(cases) => {{ {script}; return cases.map((one) => say(...one)); }}", cases)
        assert said == [worded(Message(code, **parameters)) for code, parameters in cases]


def test_all_that_the_page_and_its_record_show_follows_the_language(read, targeted, tmp_path, monkeypatch):
    """Every Latin letter of the catalogue becomes я, so any that remain came from elsewhere."""

    def foreign(_, code, english="", count=None):
        wording = template(code, count) if code and in_catalogue(code) else english
        return re.sub(r"(\{.*?\})|[A-Za-zé]", lambda match: match[1] or "я", wording) or None

    monkeypatch.setattr(Translation, "form", foreign)
    with in_language("ru"):
        write_map(Contents(targeted.path), tmp_path / "map.html")
    reader = read((tmp_path / "map.html").as_uri(), "site=53.25,26.5&station=007&years=100&layer=subregions")
    reader.page.click("#terms summary")
    text = reader.text("body")
    reader.go("years=100")
    reader.search("Minsk")
    assert reader.text("#answer h2") == "Минск"
    text += reader.text("body") + reader.printed()
    assert "53,25°" in text
    for given in (
        targeted.name,
        "A code",
        "ours",
        "4.0",
        Contents(targeted.path).id[:12],
        zoning.__version__,
    ):
        text = text.replace(given, "")
    assert re.findall(r"\d\.\d", text) == []
    # GeoNames has no Russian name for many small places.
    given = " ".join(towns_in(Contents(targeted.path).area, LEAST_POPULATION)["russian_name"])
    assert set(re.findall("[A-Za-zé]{2,}", text)) <= {"II", "III", "IV", *re.findall(r"\w+", given)}


def test_the_same_atlas_gives_the_same_page(hilly, tmp_path):
    write_map(Contents(hilly.path), tmp_path / "map.html")
    assert (tmp_path / "map.html").read_bytes() == (hilly.path / "map.html").read_bytes()


def test_the_target_layer_and_the_panel_show_the_querys_load(read, targeted):
    reader = read(targeted, "layer=target&stations=0&towns=0&thin=0")
    assert "no further load factor" in reader.text("#key")
    sites = scattered(outline(targeted).buffer(-0.1), 12)
    loads = targeted.query_many(*sites.T)["snow_target_load"].to_numpy()
    colours, limits = reader.colour_bar()
    drawn = colours_at(reader.picture(), reader.pixels(sites))
    shown = np.abs(drawn[:, None] - colours).sum(axis=2).argmin(axis=1)
    assert (shown == np.searchsorted(limits, loads)).mean() > 0.7
    cards = reader.search_all(f"{latitude}, {longitude}" for latitude, longitude in sites)
    assert [float(card["snow"]["target_load"]) for card in cards] == pytest.approx(loads, rel=0.01)
