"""One part of a fetch: its size is known first, and then it is got."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass

import pandas as pd

from zoning.core.messages import Message
from zoning.core.work import Item, Progress, Result, Workers
from zoning.observations.download.cache import Cache

CONNECTIONS = 4


@dataclass(frozen=True)
class Fetched:
    """What one part gave."""

    summary: str
    """A sentence for the user."""
    credit: Message
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Plan:
    """What one part still has to download, and the function that does it."""

    files: int
    size_bytes: float
    """An estimate, since no service lists the sizes."""
    get: Callable[[], Fetched]
    stations: pd.DataFrame | None = None


def get_all(
    cache: Cache, get: Callable[[Item], Result], items: Sequence[Item], stage: str, progress: Progress | None
) -> list[Result]:
    """Run downloads side by side."""
    pool = ThreadPoolExecutor(CONNECTIONS)
    workers = Workers(
        lambda work, item: pool.submit(copy_context().run, work, item), 4 * CONNECTIONS, progress
    )
    try:
        return list(workers.map(stage, get, items))
    finally:
        # After a failure or Ctrl-C, the other threads must not sit out their retries.
        cache.cancelled.set()
        pool.shutdown(cancel_futures=True)
