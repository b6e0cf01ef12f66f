"""The second process of `zoning run`: it changes no file, and a run does not depend on it."""

import sys

import pytest

import zoning
from zoning.atlas.format.contents import Contents
from zoning.core.work import SERIAL
from zoning.publish import products, second_process


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_process, "core_count", lambda: 2)


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_writes_the_same_pages_in_the_language_in_force(ready, tmp_path, monkeypatch):
    alone, shared = tmp_path / "alone", tmp_path / "shared"
    alone.mkdir(), shared.mkdir()
    with zoning.in_language("ru"), second_process.second_process() as second:
        atlas = Contents(ready.path)
        prepared = second.start("load_surroundings", atlas.area.outline, atlas.area.crs)
        products.write_products(atlas, SERIAL, alone)
        for name in products.PRODUCTS.keys() - {"map.html"}:
            monkeypatch.setitem(products.PRODUCTS, name, None)  # this process can no longer write them
        products.write_products(atlas, SERIAL, shared, second)
    assert prepared() and held(shared) == held(alone)
    assert b'<html lang="ru">' in held(shared)["report.html"]


@pytest.mark.parametrize("program", ["raise SystemExit(1)", "print('Hello', flush=True); input(); input()"])
def test_what_it_fails_at_is_written_afresh_by_the_first(ready, tmp_path, monkeypatch, program):
    monkeypatch.setattr(second_process, "_START", program)
    for name in products.PRODUCTS:
        monkeypatch.setitem(products.PRODUCTS, name, lambda _, path: path.touch(exist_ok=False))
    for left in ("zones.gpkg", "zones.gpkg-journal"):
        (tmp_path / left).write_text("half")
    with second_process.second_process() as second:
        products.write_products(Contents(ready.path), SERIAL, tmp_path, second)
    assert held(tmp_path) == dict.fromkeys(products.PRODUCTS, b"")


def test_it_is_ended_when_the_run_fails(monkeypatch):
    monkeypatch.setattr(second_process, "_START", "import time; time.sleep(600)")
    with pytest.raises(KeyboardInterrupt), second_process.second_process() as second:
        waiting = second.start("load_surroundings", bytes(1 << 20), "")  # more than a pipe holds
        raise KeyboardInterrupt
    assert not waiting() and second._process.returncode is not None


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (second_process, "core_count", lambda: 1),
        (second_process, "memory_limit", lambda: 8 << 30),
        (sys, "executable", "no-such-python"),
    ],
)
def test_there_is_none_without_the_means(monkeypatch, owner, name, value):
    monkeypatch.setattr(owner, name, value)
    with second_process.second_process() as second:
        assert second is None


def test_a_command_that_another_program_calls_starts_none(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(second_process, "_started", lambda: pytest.fail("a process was started"))
    assert cli("run", tmp_path / "absent.toml").status == 2
