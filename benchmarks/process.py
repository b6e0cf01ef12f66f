"""The wall time and peak memory of a whole process. With several processes, the memory is the largest's."""

import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

# A child starts with its parent's peak memory, so a small process in between does the measuring.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.PIPE, text=True, check=True).stdout
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, output)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def python(*arguments: object, repeats: int = 1) -> Cost:
    """Run Python with these arguments, and return the run of median time."""
    costs = []
    for _ in range(repeats):
        command = [sys.executable, "-c", _WATCHER, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        seconds, peak, output = done.stdout.split(" ", 2)
        costs.append(
            Cost(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6, output)
        )
    return median(costs)


def median(costs: Sequence[Cost]) -> Cost:
    """Return the run of median time."""
    return sorted(costs)[len(costs) // 2]
