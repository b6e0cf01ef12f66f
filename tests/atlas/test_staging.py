"""Whatever happens, the target holds a whole atlas, old or new."""

import json
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

import zoning
from tests.made_up import Country
from zoning.atlas import staging
from zoning.atlas.format.folder import Folder
from zoning.atlas.format.writer import write_manifest

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def build(target, edition, pause=lambda: None):
    with staging.staged(target) as folder:
        for name in ("a.json", "b.json"):
            (folder / name).write_text(json.dumps(edition))
        write_manifest(folder, {}, [])
        pause()


def edition(target):
    folder = Folder(target)
    assert folder.json("a.json") == folder.json("b.json")
    return folder.json("a.json")


def python(program, *arguments):
    command = [sys.executable, "-c", textwrap.dedent(program), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork, and a swap in one step")
def test_a_kill_before_any_line_of_the_swap_leaves_a_whole_atlas(tmp_path):
    program = """
        import itertools, os, pathlib, sys
        from tests.atlas.test_staging import build, edition, staging
        os.fsync = lambda _: None  # it is slow, and matters only in a power cut
        for last in itertools.count():
            target = pathlib.Path(sys.argv[1], str(last), "atlas")
            build(target, "old")
            (target / "mine.txt").write_text("mine")
            if not os.fork():
                lines = itertools.count()
                def trace(frame, event, _):
                    if frame.f_code.co_filename == staging.__file__:
                        if event == "line" and next(lines) == last:
                            os.kill(os.getpid(), 9)
                        return trace
                sys.settrace(trace)
                build(target, "new")
                os._exit(0)
            killed = os.wait()[1]
            print(edition(target), (target / "mine.txt").read_text())
            if not killed:
                break
    """
    outcome = python(program, tmp_path)
    assert outcome.returncode == 0, outcome.stderr
    seen = outcome.stdout.splitlines()
    assert seen.count("old mine") > 30
    assert seen.count("new mine") > 2
    assert set(seen) == {"old mine", "new mine"}


@posix
def test_a_killed_run_leaves_the_old_atlas_and_the_next_run_tidies_up(tmp_path):
    project, target = Country(stations=8).write(tmp_path / "in"), tmp_path / "out" / "atlas"
    build(target, "old")
    program = """
        import os, sys, zoning
        zoning.run(*sys.argv[1:], progress=lambda stage, *_: "zones" in stage and os.kill(os.getpid(), 9))
    """
    assert python(program, project, target).returncode == -9
    assert len(list(target.parent.iterdir())) == 2
    # What is on disk at each step of a run is what a kill there would leave.
    seen = []
    zoning.run(project, target, progress=lambda stage, *_: seen.append((stage, edition(target))))
    assert len(set(seen)) > 8
    assert {state for _, state in seen} == {"old"}
    assert list(target.parent.iterdir()) == [target]
    assert not (target / "a.json").exists()


@posix
def test_a_full_disk_gets_a_message_and_leaves_the_old_atlas(tmp_path):
    project, target = Country(stations=8).write(tmp_path / "in"), tmp_path / "out" / "atlas"
    build(target, "old")
    program = """
        import matplotlib.font_manager, resource, sys, zoning
        for size in (100, 10_000, 40_000, 150_000):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
            try:
                zoning.run(*sys.argv[1:])
            except zoning.AtlasError as error:
                print(error)
    """
    outcome = python(program, project, target)
    assert outcome.stdout.count("could not be written") == 4, outcome.stderr
    assert edition(target) == "old"
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize("earlier", [False, True])
def test_two_runs_at_one_target_leave_one_of_them_whole(tmp_path, earlier):
    target, together = tmp_path / "atlas", Barrier(2, timeout=30)
    if earlier:
        build(target, "old")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: build(target, name, together.wait), ["first", "second"]))
    assert edition(target) in ("first", "second")
    assert list(tmp_path.iterdir()) == [target]


def test_without_a_swap_in_one_step_an_atlas_set_aside_is_put_back(tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "_exchange", lambda *_: False)
    target = tmp_path / "atlas"
    build(target, "old")
    build(target, "new")
    assert edition(target) == "new"
    (tmp_path / ".atlas.building-x").mkdir()
    target.rename(tmp_path / ".atlas.building-x" / "old")
    with pytest.raises(ZeroDivisionError):
        build(target, "newer", lambda: 1 / 0)
    assert edition(target) == "new"


def test_a_folder_of_other_things_is_never_overwritten(tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "a web application"}')
    for target in (tmp_path, tmp_path / "manifest.json"):
        with pytest.raises(zoning.AtlasError, match="not an atlas"):
            build(target, "new")
    assert [path.name for path in tmp_path.iterdir()] == ["manifest.json"]


def test_the_user_s_own_files_in_an_atlas_are_kept(tmp_path):
    target = tmp_path / "atlas"
    build(target, "old")
    (target / "notes").mkdir()
    (target / "notes/plan.txt").write_text("mine")
    (target / "a.json.aux.xml").write_text("statistics of the old file")
    build(target, "new")
    build(target, "newer")
    assert (target / "notes/plan.txt").read_text() == "mine"
    assert not (target / "a.json.aux.xml").exists()


@posix
def test_a_link_that_leads_to_itself_is_refused(tmp_path):
    (tmp_path / "atlas").symlink_to("atlas")
    with pytest.raises(zoning.AtlasError, match="leads back to itself"):
        build(tmp_path / "atlas", 1)
