"""The annex as its reader has it: from the printed tables and formulas alone to the query's value."""

import math
import re

import docx
import pytest
import shapely
from lxml import html
from pyproj import Geod

import zoning
from tests.made_up import HILLY
from tests.official import STEEP, official_table, write_project
from tests.publish.awkward import TITLE
from tests.publish.test_by_districts import by_districts  # noqa: F401
from zoning.atlas.format.contents import Contents
from zoning.geography.area import Area
from zoning.publish.annex.map_sheets import sheet_frames


def calculate(formula, **symbols):
    """Work out a formula as it is printed, with no help from the product's parser."""
    text = re.sub(r" (kPa|m/s)$", "", formula).translate(str.maketrans("−×[];", "-*(),"))
    text = text.replace("²", "**2").replace("^", "**").replace("√6", "6**0.5")
    text = re.sub(r"(?<=[\w)]) (?=[\w(])|(?<=\))(?=\()", "*", text)
    return eval(text, {"exp": math.exp, "ln": math.log, "π": math.pi, **symbols})


class Reader:
    def __init__(self, atlas):
        self.page = html.parse(atlas.path / "annex.html").getroot()
        self.text = self.page.find("body").text_content()
        self.formulas = [span.text_content() for span in self.page.xpath("//p[@class='formula']/span[1]")]
        self.tables = {}
        for table in self.page.iter("table"):
            title = table.find("caption").text_content().split(". ", 1)[1]
            head, *rows = ([cell.text_content() for cell in row] for row in table.iter("tr"))
            self.tables.setdefault(title, [dict(zip(head, row, strict=True)) for row in rows])

    def row(self, title, first):
        return next(row for row in self.tables[title] if next(iter(row.values())) == first)

    def right_side(self, symbol):
        return next(text.split(" = ")[1] for text in self.formulas if text.startswith(f"{symbol} = "))

    def local_values(self, latitude, longitude):
        return [
            row["sloc, kPa"]
            for row in self.tables.get("Local values", ())
            if Geod(ellps="sphere").inv(longitude, latitude, float(row["Longitude"]), float(row["Latitude"]))[
                2
            ]
            <= 1000 * float(row["Radius, km"])
        ]

    def characteristic(self, zone, latitude, longitude, altitude):
        row, local = self.row("Zones", zone), self.local_values(latitude, longitude)
        if "sz, kPa" not in row:
            return max(calculate(text, A=altitude) for text in (row["At the altitude A, in m"], *local))
        base = max(map(float, (row["sz, kPa"], *local)))
        if altitude <= float(re.search(r"Up to an altitude of (\S+) m", self.text)[1]):
            return base
        return calculate(self.right_side("sk"), sz=base, A=altitude)

    def period_factor(self, subregion, years):
        row = self.row("Rules for other return periods, kPa", subregion)
        variate = calculate(self.right_side("xT"), T=years)
        return calculate(row["Rule"], k=float(row["k"]), xT=variate) / float(row["Rule"].split()[0])


@pytest.fixture(scope="module")
def by_law(built):
    snow = "climate_factor = 1.1\n[snow.zoning]\naltitude = { slope = 0.0012, base_m = 200 }\n"
    return built("annex-by-law", lambda folder: HILLY.write(folder, snow, resolution_m=8000))


def check_sites(atlas, reader, sites):
    """Return how many of the sites a local value raises."""
    climate = re.search(r"by the climate factor, (\d+\.\d+)", reader.text)
    factor, raised = float(climate[1]) if climate else 1, 0
    for latitude, longitude, subregion in sites:
        for altitude in (50, 640):
            zone = subregion.split("-")[0]
            value = factor * reader.characteristic(zone, latitude, longitude, altitude)
            listed = float(reader.row("The factor kT", subregion)["100 years"])
            for years, by_hand in ((50, 1), (100, listed), (42, reader.period_factor(subregion, 42))):
                answer = atlas.query(latitude, longitude, altitude, years).snow
                assert by_hand * value == pytest.approx(answer.zone_value, rel=1e-8 if years == 50 else 6e-4)
            raised += value > factor * reader.characteristic(zone, 0, 0, altitude)
    return raised


def near_local_values(atlas, reader):
    """Sites 1 km and 8 km from each listed point. A query stands in for the eye on the map."""
    for row in reader.tables["Local values"]:
        for shift in (0.009, 0.072):
            site = float(row["Latitude"]) + shift, float(row["Longitude"])
            found = atlas.query_many(*site, zones_only=True).iloc[0]
            if found["status"] == "ok":
                yield *site, found["snow_subregion"]


def test_a_reader_reaches_the_query_by_a_law_a_local_value_and_another_period(by_law):
    reader = Reader(by_law)
    assert check_sites(by_law, reader, near_local_values(by_law, reader))


def test_a_reader_reaches_the_query_from_the_list_of_districts(by_districts):  # noqa: F811
    reader, sites = Reader(by_districts), []
    for roster in reader.page.xpath("//ul[@class='roster']"):
        subregion = re.search(r"subregion (\S+):", roster.getprevious().text_content())[1]
        corners = [map(int, re.match(r"<b>(\d+) (\d+) \(0\1\2\)", item.text).groups()) for item in roster]
        sites += [(y + 0.5, x + 0.5, subregion) for x, y in corners]
    outline = Contents(by_districts.path).area.outline
    sites = [site for site in sites if shapely.contains_xy(outline, site[1], site[0])]
    assert len(sites) == 8  # the centres within 24 to 28°E and 52 to 54.5°N
    assert check_sites(by_districts, reader, [*sites, *near_local_values(by_districts, reader)])


def test_an_official_map_has_an_annex_with_the_codes_rule(tmp_path):
    table = official_table(tmp_path, more="cv = 0.5\nmax_altitude_m = 1500")
    reader = Reader(zoning.run(write_project(tmp_path, table), tmp_path / "atlas"))
    assert reader.characteristic("2", *STEEP, 500) == pytest.approx(2.1)
    # Annex D: (1 + 0.5 × 3.1367) / (1 + 0.5 × 2.5923)
    assert calculate(reader.right_side("kT"), T=100) == pytest.approx(1.1185, abs=1e-4)
    assert "Above 1500 m" in reader.text and "Code <b>1</b>" in reader.text


def test_the_worked_examples_end_in_the_querys_value(by_law):
    reader = Reader(by_law)
    stated = re.findall(r"at latitude (\S+), longitude (\S+), .*? for (\d+) years", reader.text)
    examples = [rows for title, rows in reader.tables.items() if title.startswith("A site ")]
    assert len(examples) == 2 and "sloc" in [row["Symbol"] for row in examples[1]]
    for (latitude, longitude, years), rows in zip(stated, examples, strict=True):
        altitude, value = (float(rows[at]["Value"].split()[0]) for at in (0, -1))
        assert value == pytest.approx(
            by_law.query(latitude, longitude, altitude, years).snow.zone_value, 1e-3
        )


def test_the_towns_direction_factors_are_the_querys(example_atlas):
    reader = Reader(example_atlas)
    town, factors = reader.row("Towns", "Minsk"), reader.row("Direction factors by town", "Minsk")
    for direction in (0, 90, 270):
        answer = example_atlas.query(town["Latitude"], town["Longitude"], direction=direction)
        assert float(factors[f"{direction}°"]) == pytest.approx(answer.wind.direction_factor, abs=0.0051)


@pytest.mark.parametrize("name", ["example_atlas", "with_laws", "awkward"])
def test_every_reference_leads_somewhere(request, name):
    reader = Reader(request.getfixturevalue(name))
    targets = reader.page.xpath("//a/@href[starts-with(., '#')]")
    assert targets and {target[1:] for target in targets} <= set(reader.page.xpath("//@id"))
    assert "\ue000" not in reader.text
    assert not reader.page.xpath("//script | //img")


@pytest.mark.parametrize(
    ("box", "count"), [((20, 50, 21, 51), 1), ((14, 49, 24, 55), 4), ((-120, 30, -70, 50), 6)]
)
def test_the_sheets_cover_the_area(box, count):
    middle = shapely.box(*box).centroid
    area = Area(shapely.box(*box), f"+proj=laea +lat_0={middle.y} +lon_0={middle.x}")
    frames = sheet_frames(area)
    shown = [
        shapely.box(f.west, f.south, f.west + f.width * f.metres_per_in, f.south + f.height * f.metres_per_in)
        for f in frames
    ]
    assert len(frames) == count and shapely.union_all(shown).covers(area.projected)


def test_the_word_file_has_the_pages_tables_in_words_own_forms(awkward, tmp_path):
    (path,) = zoning.export(awkward, "docx", tmp_path).files
    document, reader = docx.Document(path), Reader(awkward)
    styled = [(paragraph.style.name, " ".join(paragraph.text.split())) for paragraph in document.paragraphs]
    assert ("Title", TITLE) in styled
    for style, tags in (("Heading 1", ["h2"]), ("Heading 2", ["h3"]), ("Caption", ["caption", "figcaption"])):
        assert [text for name, text in styled if name == style] == [
            element.text_content() for element in reader.page.iter(*tags)
        ]
    for table, rows in zip(document.tables, reader.tables.values(), strict=True):
        assert [[cell.text for cell in row.cells] for row in table.rows[1:]] == [
            [*row.values()] for row in rows
        ]
        assert table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
    assert len(document.inline_shapes) == len(reader.page.xpath("//figure"))
    fields = document.element.xpath("//w:instrText/text()")
    cited = {field.split()[1] for field in fields if field.startswith("REF")}
    assert cited and cited <= set(document.element.xpath("//w:bookmarkStart/@w:name"))
    assert ">PAGE<" in document.sections[0].footer._element.xml
    assert zoning.export(awkward, "docx", tmp_path).files == (path,)  # equal bytes need no --overwrite
