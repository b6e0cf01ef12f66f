"""Speed and memory, each beside its peer in the same run.

    python -m benchmarks DATA [CASE ...]

DATA is a folder with the real projects that docs/speed.md names. Run it on a machine that does nothing else.
"""

import argparse
import compileall
from pathlib import Path

import zoning
from benchmarks import kriging, reading, runs, scale, service, sites

CASES = {
    "kriging": lambda _: kriging.main(),
    "utah": runs.utah,
    "draft": runs.draft,
    "wind": lambda _: reading.wind_beside_snow(),
    "demo": lambda _: runs.demo(),
    "continent": runs.continent,
    "sites": sites.main,
    "service": lambda _: service.main(),
    "scale": lambda _: scale.main(),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(unknown)}")
    # An installed package has its bytecode, as the peers do. A checkout may not.
    compileall.compile_dir(Path(zoning.__file__).parent, quiet=1)
    for name in arguments.cases or CASES:
        print(f"\n## {name}\n", flush=True)
        CASES[name](arguments.data)
