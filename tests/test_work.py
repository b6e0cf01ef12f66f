"""Where work runs."""

import threading

import pytest

from zoning.core import work


@pytest.mark.parametrize(("limit", "here"), [(None, False), (64 << 30, False), (1 << 30, True)])
def test_only_a_tight_limit_on_memory_keeps_work_in_the_calling_thread(monkeypatch, limit, here):
    monkeypatch.setattr(work, "memory_limit", lambda: limit)
    with work.threads() as workers:
        (used,) = workers.map("Working", lambda _: threading.get_ident(), [0])
    assert (used == threading.get_ident()) == here


def test_a_task_aside_runs_beside_the_caller_or_else_only_when_waited_for():
    released = threading.Event()
    with work.threads() as workers:
        wait = workers.aside(released.wait, 60)
        released.set()
        assert wait() is True

    done = []
    wait = work.SERIAL.aside(done.append, 1)
    assert not done
    wait()
    assert done == [1]
