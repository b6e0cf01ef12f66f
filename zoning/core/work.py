"""Long loops: where their items run, and who hears of their progress."""

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, TypeVar

from zoning.core.errors import NO_THREAD, InputError, ZoningError
from zoning.core.language import in_language, language, tr

CONNECT_SECONDS = 10
_TIGHT_BYTES = 4 << 30
_BLAS_BYTES = 80 << 20
"""Room for the work buffers of two copies of OpenBLAS, NumPy's and SciPy's."""

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps in all."""

Submit: TypeAlias = Callable[[Callable[[Any], Any], Any], Any]
"""Starts a function on an item, and returns a future."""


def _run_now(function: Callable[[Item], Result], item: Item) -> "Future[Result]":
    future: Future[Result] = Future()
    future.set_result(function(item))
    return future


@dataclass(frozen=True)
class Workers:
    """Runs a function over items. The default does so in the calling thread, in silence."""

    submit: Submit = _run_now
    ahead: int = 1
    progress: Progress | None = None

    def map(self, stage: str, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Yield the results in order. Only `ahead` are held at once, so memory does not grow with the items.

        The function and the items may be sent to another machine, so they must pickle.
        """
        pending = deque(self.submit(function, item) for item in items[: self.ahead])
        self.report(stage, 0, len(items))
        for index in range(len(items)):
            result = pending.popleft().result()
            self.report(stage, index + 1, len(items))
            yield result
            if index + self.ahead < len(items):
                pending.append(self.submit(function, items[index + self.ahead]))

    def aside(self, function: Callable[[Item], Result], item: Item) -> Callable[[], Result]:
        """Start one task beside the loops that follow, and return what waits for its result.

        Without other threads it runs only when waited for, so that errors come in the same order.
        """
        return partial(function, item) if self.submit is _run_now else self.submit(function, item).result

    def report(self, stage: str, done: int, total: int) -> None:
        """Tell the listener, if there is one."""
        if self.progress:
            self.progress(stage, done, total)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Report a stage that is one step."""
        self.report(name, 0, 1)
        yield
        self.report(name, 1, 1)


SERIAL = Workers()


@contextmanager
def threads(progress: Progress | None = None) -> Iterator[Workers]:
    """Work on one thread for each core. BLAS is held to one thread, or the two would fight for the cores.

    Under a tight limit on memory the calling thread does the work, since each thread needs its own buffers.
    """
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    if (memory_limit() or _TIGHT_BYTES) < _TIGHT_BYTES:
        with threadpool_limits(1, "blas"):
            _claim_blas_buffers()
            yield Workers(progress=progress)
        return
    count = core_count()
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(count) as pool:
        yield Workers(partial(_start, pool), count + 1, progress)


def core_count() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spare_collector() -> None:
    """Seldom search for cycles. This is for a process of our own that builds one atlas and ends."""
    gc.set_threshold(1_000_000)


def memory_limit() -> int | None:
    """Return the bytes to which this process is limited, if it is."""
    if sys.platform == "win32":
        return None
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def _claim_blas_buffers() -> None:
    """Have OpenBLAS take its buffers now, since it ends the process if it cannot get them later."""
    import numpy as np
    import scipy.linalg

    np.empty(_BLAS_BYTES, np.uint8)  # raises MemoryError if they would not fit
    np.linalg.cholesky(np.eye(200))
    scipy.linalg.cholesky(np.eye(200))


def _start(pool: ThreadPoolExecutor, function: Callable[[Item], Result], item: Item) -> "Future[Result]":
    try:
        return pool.submit(copy_context().run, function, item)
    except RuntimeError:
        raise ZoningError(tr(NO_THREAD)) from None


def _on_worker(spoken: str, function: Callable[[Item], Result], item: Item) -> Result:
    """Hold BLAS to one thread there too, since its sums otherwise differ in the last digit."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")
    with in_language(spoken):
        return function(item)


@contextmanager
def cluster(address: str, progress: Progress | None = None) -> Iterator[Workers]:
    """Work on a dask.distributed cluster, whose workers see the inputs under the same paths."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            tr('A scheduler needs dask.distributed. Install it: pip install "zoning[cluster]".')
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, TypeError, ValueError):
        raise InputError(
            tr("No dask scheduler answers at {address}. Check the address, or leave it out.", address=address)
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(
                tr(
                    "The scheduler at {address} has no workers. Start some with `dask worker`.",
                    address=address,
                )
            ) from None
        count = sum(client.nthreads().values())  # type: ignore[no-untyped-call]
        try:
            yield Workers(partial(client.submit, _on_worker, language(), pure=False), 2 * count + 1, progress)
        except (KilledWorker, CancelledError) as error:
            raise ZoningError(
                tr(
                    "The cluster at {address} failed: {error}. Mend it, or leave it out.",
                    address=address,
                    error=error,
                )
            ) from None
