"""A second Python process for the pages that have figures. Threads cannot draw beside each other.

It is started with a run, so that it loads its libraries while the run still needs only one core. It only
ever saves time: whatever it cannot do, the first process does, and meets the error itself.
"""

import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import IO, cast

from zoning.core.language import in_language, language
from zoning.core.work import core_count, memory_limit, spare_collector, threads

_START = "import sys; sys.path[:] = sys.argv[1:]; from zoning.publish.second_process import serve; serve()"
_DONE = b"+"


class SecondProcess:
    """Calls functions of `zoning.publish.products` in the other process, one after another."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self._process, self._queue = process, ThreadPoolExecutor(1)

    def start(self, function: str, *arguments: object) -> Callable[[], bool]:
        """Queue a call, and return what waits for it and says whether it succeeded."""
        try:
            return self._queue.submit(self._call, pickle.dumps((language(), function, arguments))).result
        except RuntimeError:  # no thread can be had
            self.stop()
            return lambda: False

    def stop(self) -> None:
        """End the process. It writes nothing after this returns."""
        self._process.kill()
        self._process.wait()
        self._queue.shutdown()

    def _call(self, request: bytes) -> bool:
        requests, replies = cast(tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout))
        with suppress(OSError):
            requests.write(request)
            requests.flush()
            if replies.read(1) == _DONE:
                return True
        self._process.kill()
        self._process.wait()
        return False


@contextmanager
def second_process() -> Iterator[SecondProcess | None]:
    """Yield the process, or None if there is no core or memory for it, or it cannot be started."""
    if (process := _started()) is None:
        yield None
        return
    second = SecondProcess(process)
    try:
        yield second
    finally:
        second.stop()
        with suppress(OSError), process:  # closes the pipes, in which a request may be left
            pass


def _started() -> subprocess.Popen[bytes] | None:
    if core_count() < 2 or memory_limit() or not sys.executable or getattr(sys, "frozen", False):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError:
        return None


def serve() -> None:
    """Be the second process. Any error ends it, and so does the end of the first one."""
    spare_collector()
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    products = importlib.import_module("zoning.publish.products")
    products.load_libraries()
    with threads():
        while True:
            spoken, function, arguments = pickle.load(sys.stdin.buffer)
            with in_language(spoken):
                getattr(products, function)(*arguments)
            replies.write(_DONE)
            replies.flush()
