"""Whole processes: `zoning run`, `zoning demo` and `zoning query`."""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import matplotlib

from benchmarks.kriging import BACK_ENDS
from benchmarks.process import Cost, median, python

PEER = ("-m", "benchmarks.plain_pykrige")
NEIGHBOURS, SAMPLE = 40, 20_000
ROUNDS = 3


def _run(project: Path, folder: Path, *options: str) -> Cost:
    """Run a project with its atlas and its cache in a folder. Matplotlib keeps its list of fonts."""
    with patch.dict(os.environ, XDG_CACHE_HOME=str(folder), MPLCONFIGDIR=matplotlib.get_cachedir()):
        return python("-m", "zoning", "run", project, "--out", folder / "atlas", *options)


def utah(data: Path) -> None:
    """Take turns with the peer, since the machine's speed may drift. Each of our runs has an empty cache."""
    project, rounds = data / "utah_snow/published.toml", []
    for _ in range(ROUNDS):
        with TemporaryDirectory() as full, TemporaryDirectory() as quick:
            ours = _run(project, Path(full)), _run(project, Path(quick), "--draft")
            rounds.append([*ours, *(python(*PEER, project, full, backend) for backend in BACK_ENDS)])
    whole, part, *peers = map(median, zip(*rounds, strict=True))
    for backend, cost in zip(BACK_ENDS, peers, strict=True):
        print(f"PyKrige ({backend}), two rasters: {cost}")
    for title, cost in (("zoning run, with all outputs", whole), ("zoning run --draft, with no cache", part)):
        print(f"{title}: {cost}; {min(peers).seconds / cost.seconds:.2f} times as fast as PyKrige's best")


def draft(data: Path) -> None:
    """Time a full run, and then a draft with one zone more."""
    for name in ("poland_snow", "ireland_wind", "utah_snow"):
        rounds = [_full_and_draft(data / name) for _ in range(ROUNDS)]
        whole, part = map(median, zip(*rounds, strict=True))
        print(
            f"{name}: full {whole}; draft {part}; {part.seconds / whole.seconds:.2f} of the time", flush=True
        )


def _full_and_draft(source: Path) -> tuple[Cost, Cost]:
    with TemporaryDirectory() as scratch:
        folder = shutil.copytree(source, Path(scratch, source.name), copy_function=shutil.copyfile)
        folder.chmod(0o700)
        project = folder / "project.toml"
        full = _run(project, Path(scratch))
        text = project.read_text()
        changed, found = re.subn(r"(?m)^zones = (\d+)", lambda line: f"zones = {int(line[1]) + 1}", text)
        assert found, f"{source.name} has no count of zones"
        project.write_text(changed)
        return full, _run(project, Path(scratch), "--draft")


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
