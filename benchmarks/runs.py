"""Whole processes: `zoning run`, `zoning demo` and `zoning query`."""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.process import python

PEER = ("-m", "benchmarks.plain_pykrige")
NEIGHBOURS, SAMPLE = 40, 20_000


def utah(data: Path) -> None:
    project = data / "utah_snow/published.toml"
    with TemporaryDirectory() as scratch:
        ours = python("-m", "zoning", "run", project, "--out", Path(scratch, "atlas"), repeats=3)
        peers = {backend: python(*PEER, project, scratch, backend) for backend in ("vectorized", "C")}
    print(f"zoning run, with all outputs: {ours}")
    for backend, cost in peers.items():
        print(f"PyKrige ({backend}), two rasters: {cost}; {cost.seconds / ours.seconds:.2f} times as long")


def draft(data: Path) -> None:
    """Time a full run, and then a draft with one zone more."""

    def timed(*arguments: object) -> tuple[float, float]:
        before = sum(os.times()[2:4])
        return python("-m", "zoning", "run", *arguments).seconds, sum(os.times()[2:4]) - before

    for name in ("poland_snow", "ireland_wind", "utah_snow"):
        with TemporaryDirectory() as scratch, patch.dict(os.environ, XDG_CACHE_HOME=scratch):
            folder = shutil.copytree(data / name, Path(scratch, name), copy_function=shutil.copyfile)
            folder.chmod(0o700)
            project, out = folder / "project.toml", Path(scratch, "atlas")
            full = timed(project, "--out", out)
            text = project.read_text()
            changed, found = re.subn(r"(?m)^zones = (\d+)", lambda line: f"zones = {int(line[1]) + 1}", text)
            assert found, f"{name} has no count of zones"
            project.write_text(changed)
            quick = timed(project, "--out", out, "--draft")
        for clock, whole, part in zip(("wall", "CPU"), full, quick, strict=True):
            print(
                f"{name}, {clock} time: full {whole:.1f} s, draft {part:.1f} s; {part / whole:.2f}",
                flush=True,
            )


def demo() -> None:
    with TemporaryDirectory() as scratch:
        atlas = Path(scratch, "atlas")
        print(f"zoning demo: {python('-m', 'zoning', 'demo', '--out', atlas, repeats=3)}")
        query = python("-m", "zoning", "query", atlas, "--lat", 53.9, "--lon", 27.56, repeats=7)
        print(f"zoning query, from a cold start: {query}")


def continent(data: Path) -> None:
    project = data / "north_america_design_loads/project.toml"
    with TemporaryDirectory() as scratch:
        atlas = Path(scratch, "atlas")
        ours = python("-m", "zoning", "run", project, "--out", atlas)
        query = python("-m", "zoning", "query", atlas, "--lat", 39.74, "--lon", -104.99, repeats=7)
        peer = python(*PEER, project, scratch, "C", NEIGHBOURS, SAMPLE)
        # Its set-up does not grow with the cells, so only the difference of two samples is scaled up.
        few = python(*PEER, project, scratch, "C", NEIGHBOURS, SAMPLE // 10)
    (seconds, every), (fewer_seconds, sparser) = (map(float, cost.output.split()) for cost in (peer, few))
    whole = peer.seconds + (seconds - fewer_seconds) / (1 / every - 1 / sparser) * (1 - 1 / every)
    print(f"zoning run, with all outputs: {ours}\nzoning query, from a cold start: {query}")
    print(
        f"PyKrige, {NEIGHBOURS} neighbours, one cell in {every:.0f}: {peer}. All cells would take "
        f"{whole:.0f} s; {whole / ours.seconds:.2f} times as long"
    )
