"""What an output may replace, and how a command ends when the computer lacks something."""

import os
import shutil
import subprocess
import sys
import threading

import pytest

import zoning
from zoning.core.outputs import drafting, write_file
from zoning.core.work import threads

SHEET = ("design", "roof-codes", "--ground-load", 1, "--sheet")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("way", ["plain", "link to the file", "link to the folder", "damaged manifest"])
def test_a_file_of_an_atlas_that_was_not_even_read_is_kept(hilly_copy, tmp_path, way):
    target = hilly_copy / "snow" / ".." / "report.html"
    if way == "link to the file":
        (target := tmp_path / "sheet.html").symlink_to(hilly_copy / "report.html")
    elif way == "link to the folder":
        (tmp_path / "other").symlink_to(hilly_copy)
        target = tmp_path / "other" / "report.html"
    elif way == "damaged manifest":
        (hilly_copy / "manifest.json").write_text("{")
    before = contents(hilly_copy)
    with pytest.raises(zoning.InputError, match="a part of the atlas"):
        write_file(target, b"new")
    assert contents(hilly_copy) == before


def test_the_inputs_of_an_atlas_are_kept_when_edited_or_far_from_it(hilly_copy, tmp_path):
    name = next(row["path"] for row in zoning.open_atlas(hilly_copy).manifest["inputs"][1:])
    moved = shutil.copy(hilly_copy.parent / name, tmp_path / "moved.csv")
    (edited := hilly_copy.parent / name).write_text("edited")
    for target in (moved, edited):
        with pytest.raises(zoning.InputError, match="an input of the atlas"):
            write_file(target, b"new", [hilly_copy])
    assert edited.read_text() == "edited"


def test_a_link_does_not_lead_a_sheet_into_a_table(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    (tmp_path / "sheet.html").symlink_to("mine.csv")
    assert cli(*SHEET, tmp_path / "sheet.html").status == 2
    assert (tmp_path / "mine.csv").read_text() == "mine"


def test_a_sheet_does_not_replace_the_nodes(cli, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("x,y\n0,0\n")
    os.link(nodes, sheet := tmp_path / "sheet.html")
    dome = ("design", "dome", "--span", 20, "--rise", 4, "--ground-load", 1)
    assert "an input of this command" in cli(*dome, "--nodes", nodes, "--sheet", sheet).err


def test_an_earlier_output_is_replaced_whole_or_not_at_all(hilly_copy):
    write_file(page := hilly_copy / "mine.html", b"first")
    page.chmod(0o640)
    with pytest.raises(zoning.InputError, match="could not be written"), drafting(hilly_copy) as draft:
        (draft.folder / page.name).write_bytes(b"half")
        raise OSError
    assert page.read_bytes() == b"first" and not list(hilly_copy.glob(".*"))
    write_file(page, b"second", [hilly_copy])
    assert (page.read_bytes(), page.stat().st_mode & 0o777) == (b"second", 0o640)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.parametrize(
    ("output", "words"), [("full", "disk is full"), ("pipe", "closed"), ("none", "closed")]
)
def test_an_output_that_takes_nothing_ends_in_one_line(output, words):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(
            [sys.executable, "-m", "zoning", "query", "--help"],
            stdout=full if output == "full" else writer,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=(lambda: os.close(1)) if output == "none" else None,
        )
    os.close(writer)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and words in done.stderr


@pytest.mark.parametrize(
    ("error", "words"),
    [(MemoryError(), "memory"), (PermissionError(13, "Permission denied", "x"), "x: Perm")],
)
def test_a_shortage_ends_in_one_line_and_a_fault_is_not_hidden(cli, monkeypatch, error, words):
    def fail(path):
        raise error

    monkeypatch.setattr("zoning.atlas.reader.open_atlas", fail)
    outcome = cli("query", "x", "--lat", 1, "--lon", 1)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1) and words in outcome.err
    error = KeyError()
    with pytest.raises(KeyError):
        cli("query", "x", "--lat", 1, "--lon", 1)


def test_a_thread_that_cannot_start_is_an_error_of_the_library(monkeypatch):
    def fail(thread):
        raise RuntimeError

    monkeypatch.setattr(threading.Thread, "start", fail)
    with pytest.raises(zoning.ZoningError, match="thread"), threads() as workers:
        list(workers.map("stage", abs, [1]))
