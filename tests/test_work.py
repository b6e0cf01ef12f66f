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
