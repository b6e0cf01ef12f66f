"""Failures that come from the computer and not from the input: too little memory, room or permission."""

import errno
import os
import re
import threading
import traceback
from collections.abc import Iterator
from pathlib import Path

from zoning.core.errors import NO_THREAD, ZoningError, cause_of, remedy_for
from zoning.core.language import phrase, tr, worded
from zoning.core.work import memory_limit

_NO_MEMORY = phrase(
    "There is not enough memory. Close other programs, raise the limit on memory, or give less work at once: "
    "fewer rows, or a larger area.resolution_m."
)
_LARGEST_MAPPING = 300 << 20
"""Loading a library can ask for this many bytes of address space at once."""


def spare_threads() -> None:
    """Keep OpenBLAS from starting threads where they may not fit, since it would end the process."""
    probe = threading.Thread()
    try:
        probe.start()
        probe.join()
        scarce = memory_limit() is not None
    except (RuntimeError, MemoryError):
        scarce = True
    if scarce:
        os.environ["OPENBLAS_NUM_THREADS"] = "1"


def explain(error: BaseException) -> str | None:
    """Return the line that tells the user of a failure, or None if it is a fault of the program."""
    for cause in _chain(error):
        if isinstance(cause, MemoryError) or (isinstance(cause, OSError) and cause.errno == errno.ENOMEM):
            return worded(_NO_MEMORY)
    if isinstance(error, ZoningError):
        return str(error)
    for cause in _chain(error):
        frames = [frame.f_code for frame, _ in traceback.walk_tb(cause.__traceback__)]
        if isinstance(cause, RuntimeError) and frames[-1:] == [threading.Thread.start.__code__]:
            return tr(NO_THREAD)
    if isinstance(error, OSError) and error.errno:
        if error.filename:
            return f"{error.filename}: {cause_of(error)}. {remedy_for(error)}"
        if error.errno in (errno.EPIPE, errno.EBADF):
            return tr("The standard output is closed, so the output is cut short. Send it to a file.")
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            reason = {
                errno.ENOSPC: tr("the disk is full"),
                errno.EDQUOT: tr("disk quota exceeded"),
                errno.EFBIG: tr("file too large"),
            }[error.errno]
            return tr("The output is cut short: {reason}. {remedy}", reason=reason, remedy=remedy_for(error))
        return f"{cause_of(error)}. {remedy_for(error)}"
    # Compiled libraries report a lack of memory with errors of every type.
    if _near_memory_limit():
        return tr(
            "{name} was raised close to the limit on memory. {remedy}",
            name=type(error).__name__,
            remedy=_NO_MEMORY,
        )
    return None


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _near_memory_limit() -> bool:
    if (limit := memory_limit()) is None:
        return False
    try:
        peak = re.search(rb"VmPeak:\s*(\d+)", Path("/proc/self/status").read_bytes())
    except OSError:
        return False
    return peak is not None and 1024 * int(peak[1]) > limit - _LARGEST_MAPPING
