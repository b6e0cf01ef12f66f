"""Follows the manual's walk-throughs as a reader would, block by block."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from contextlib import ExitStack
from pathlib import Path

import httpx
import pandas as pd
import pytest

import zoning

ROOT = Path(__file__).parents[1]


class Reader:
    """Runs `sh` and `python` blocks, saves `toml` and `diff` ones, and expects `text` ones in the output."""

    def __init__(self, cli, demo, cleanup):
        self.cli, self.demo, self.cleanup = cli, demo, cleanup
        self.printed, self.names = "", {}

    def follow(self, page):
        text = (ROOT / "docs" / page).read_text("utf-8")
        for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            getattr(self, kind)(block)

    def sh(self, block):
        self.printed = ""
        for line in block.replace("\\\n", " ").splitlines():
            match shlex.split(line, comments=True):
                case ["zoning", "demo"]:  # test_install runs this one
                    shutil.copytree(self.demo().path, "outputs/demo")
                case ["zoning", "serve", atlas, "--port", port]:
                    self.serve(atlas, port)
                case ["curl", url]:
                    path = url.removeprefix(self.stated_address)
                    self.printed += self.client.get(path).raise_for_status().text
                case ["zoning", *arguments]:
                    outcome = self.cli(*arguments)
                    assert outcome.status == 0, outcome.err
                    self.printed += outcome.out
                case _:
                    pytest.fail(f"not a command that this test can run: {line}")

    def serve(self, atlas, port):
        """Serve on a free port, and not on the page's."""
        command = [sys.executable, "-m", "zoning", "serve", Path(atlas).resolve(), "--port", "0"]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
        self.cleanup.enter_context(process)
        self.cleanup.callback(process.terminate)
        client = httpx.Client(base_url=process.stdout.readline().strip(), timeout=60, trust_env=False)
        self.client, self.stated_address = self.cleanup.enter_context(client), f"http://127.0.0.1:{port}"

    def toml(self, block):
        name, continued = re.match(r"# ([^,\n]+)(, continued)?", block).groups()
        with Path(name).open("a" if continued else "x", encoding="utf-8") as file:
            file.write(block)

    def diff(self, block):
        name, old, new = (line[1:].strip() for line in block.splitlines())
        text = Path(name).read_text("utf-8")
        assert text.count(old) == 1
        Path(name).write_text(text.replace(old, new), "utf-8")

    def python(self, block):
        exec(block, self.names)

    def text(self, block):
        for line in block.splitlines():
            assert " ".join(line.split()) in " ".join(self.printed.split())


@pytest.fixture
def reader(cli, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ExitStack() as cleanup:
        yield Reader(cli, lambda: request.getfixturevalue("example_atlas"), cleanup)


def test_a_committee_reaches_an_annex_in_which_only_the_decided_district_moved(reader):
    reader.follow("for-committees.md")
    before, after = (
        pd.read_csv(f"outputs/{name}/snow/units.csv", index_col="unit")["zone_value"]
        for name in ("proposed", "decided")
    )
    assert len(before) == 46
    assert list(before.compare(after).index) == ["Vileika"]
    assert after["Vileika"] > before["Vileika"]
    assert zoning.open_atlas("outputs/decided").synthetic
    with zipfile.ZipFile("annex.docx") as word:
        assert b"Roofs failed here" in word.read("word/document.xml")
    assert "Roofs failed here" in Path("outputs/decided/annex.html").read_text("utf-8")
    assert "The sample code, table 1" in Path("outputs/decided/report.html").read_text("utf-8")


def test_an_engineer_gets_sheets_by_the_code_in_force(reader):
    reader.follow("for-engineers.md")
    # By hand: 0.8 (60 − 40)/30 × 0.008 × 220 kPa, and 0.662 kPa at 26 m/s times (24/26)².
    assert "0.938" in Path("roof.html").read_text("utf-8")
    assert "0.564" in Path("wind.html").read_text("utf-8")


def test_a_researcher_gets_zones_that_cover_the_field(reader):
    reader.follow("for-researchers.md")
    zones, raster = reader.names["zones"].zones, reader.names["raster"]
    assert len(zones) == 4
    assert zones["zone_value"].max() >= pd.Series(raster.values.ravel()).max() > 1.5
    assert {path.name for path in Path().iterdir()} == {"sample", "station.png", "field.png"}


def test_a_publisher_gets_files_and_an_answer(reader):
    reader.follow("for-publishers.md")
    assert all(Path(name).stat().st_size for name in ("layers/snow_zones.shp", "towns.xlsx", "snow.png"))
    expected = zoning.open_atlas("outputs/demo").query(53.9, 27.56)
    assert json.loads(reader.printed)["snow"]["zone_value"] == expected.snow.zone_value
