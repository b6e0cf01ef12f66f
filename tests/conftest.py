"""Fixtures that the whole suite shares."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import zoning
from zoning.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared" / "data"


def absent(reason):
    """Skip for want of something outside the checkout. CI has everything, so there it is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def temporary_cache(tmp_path_factory):
    """Keep the runs of the tests, and of the processes that they start, out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real records, which are not ours to ship."""
    if not SHARED.is_dir():
        absent("the real records are not beside this checkout")
    return SHARED


@pytest.fixture(scope="session")
def chromium():
    """The path of the system's Chromium."""
    return shutil.which("chromium") or shutil.which("chromium-browser") or absent("Chromium is not installed")


@pytest.fixture(scope="session")
def firefox():
    """The path of the system's Firefox."""
    return shutil.which("firefox-esr") or shutil.which("firefox") or absent("Firefox is not installed")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """Open the atlas of a project that is run once for all workers. Copy it before you change anything."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    def build(name, write_project):
        folder = base / f"built-{name}"
        with FileLock(base / f"{name}.lock"):
            if not (folder / "atlas").exists():
                zoning.run(write_project(folder), folder / "atlas")
        return zoning.open_atlas(folder / "atlas")

    return build


@pytest.fixture(scope="session")
def example_atlas(built):
    """The built-in example's atlas."""
    from zoning.example.folder import write_example

    return built("example", write_example)


@pytest.fixture(scope="session")
def hilly(built):
    """A small snow atlas with an elevation raster and a known truth. Its inputs lie beside it."""
    from tests.made_up import HILLY

    return built("hilly", HILLY.write)


@pytest.fixture(scope="session")
def targeted(built):
    """The same with a target of 3.25 for a copy of ASCE's model, and an official map of one zone."""
    from tests.made_up import HILLY

    def write(folder):
        project = HILLY.write(
            folder,
            '[snow.target]\nmodel = "ours.toml"\nbeta = 3.25\nofficial_partial_factor = 1.6\n'
            '[snow.official]\nsource = "A code"\nmap = "code.geojson"\nzones = { A = 1.5 }',
        )
        shutil.copy(Path(zoning.__file__).parent / "design/members/asce7-22.toml", folder / "ours.toml")
        outline = json.loads((folder / "area.geojson").read_bytes())
        zone = {"type": "Feature", "properties": {"zone": "A"}, "geometry": outline}
        (folder / "code.geojson").write_text(json.dumps(zone))
        return project

    return built("targeted", write)


@pytest.fixture(scope="session")
def ready(built):
    """The same land with no hill, mapped from its true 50-year loads as ready station values."""
    from tests.made_up import Country

    return built("ready-50", lambda folder: Country().write(folder, ready=True))


@pytest.fixture(scope="session")
def ready_25(built):
    """Those values called 25-year ones, on another grid, with a top zone that the east exceeds."""
    from tests.made_up import Country

    snow = "return_period = 25\nzones = [1.2, 1.5]"
    settings = {"name": "<i>Erewhon</i>", "ready": True, "resolution_m": 4000}
    return built("ready-25", lambda folder: Country().write(folder, snow, **settings))


@pytest.fixture
def hilly_copy(hilly, tmp_path):
    """The folder of a copy of that atlas, with copies of its inputs."""
    return shutil.copytree(hilly.path.parent, tmp_path / "copy") / "atlas"


@pytest.fixture(scope="session")
def real_atlas(built, shared):
    """Give the atlas of one of the real projects, such as "poland_snow/project.toml"."""
    return lambda project: built(project.replace("/", "-"), lambda _: shared / project)


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run
