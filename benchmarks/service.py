"""The rate of `GET /v1/lookup` beside that of the health route, on one server over loopback.

    python -m benchmarks.service [ATLAS] [--requests N] [--clients N]

Without an atlas, the synthetic example is built. Every look-up is for another random site in the area. Each
client keeps its connection, and sends a request when it has read the last answer. The routes take turns, so
that a change in the machine's load falls on both. The exit status is 1 if a request fails, an answer is not
the library's, or the look-ups run at less than a third of the health route's rate.
"""

import argparse
import asyncio
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import shapely

import zoning
from benchmarks.tables import header, row
from zoning.example.folder import write_example

TARGET = 1 / 3
TURNS = 10


@contextmanager
def serving(atlas: Path) -> Iterator[tuple[int, psutil.Process]]:
    command = [sys.executable, "-m", "zoning", "serve", str(atlas), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(server.stdout.readline().rpartition(":")[2]), psutil.Process(server.pid)
        finally:
            server.terminate()


def random_sites(atlas: zoning.Atlas, count: int) -> np.ndarray:
    """Return rows of longitude and latitude."""
    area, random = atlas.zones(atlas.hazards[0]).union_all(), np.random.default_rng(1)
    sites = np.empty((0, 2))
    while len(sites) < count:
        drawn = random.uniform(area.bounds[:2], area.bounds[2:], (count, 2)).round(7)
        sites = np.concatenate([sites, drawn[shapely.contains_xy(area, *drawn.T)]])
    return sites[:count]


async def fetch(port: int, paths: list[str], clients: int) -> list[tuple[bytes | None, float]]:
    """Return each body, or None for a failure, with its seconds.

    This speaks HTTP by hand. A client library costs more than the health route, so it would cap both rates
    and flatter the ratio.
    """
    replies: list[tuple[bytes | None, float]] = [(None, np.nan)] * len(paths)
    queue = enumerate(paths)

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for number, path in queue:
            start = time.perf_counter()
            writer.write(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            body = await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
            replies[number] = (
                body if head.startswith(b"HTTP/1.1 200") else None,
                time.perf_counter() - start,
            )
        writer.close()

    await asyncio.gather(*(client() for _ in range(clients)), return_exceptions=True)
    return replies


def wrong_answers(atlas: zoning.Atlas, sites: np.ndarray, bodies: list[bytes | None]) -> int:
    expected = atlas.query_many(sites[:, 1], sites[:, 0])
    answers = [json.loads(body) if body else None for body in bodies]
    wrong = np.zeros(len(sites), dtype=bool)
    for name in atlas.hazards:
        for answer_key, blank in (("estimate", np.nan), ("zone", "")):
            given = np.array([answer[name][answer_key] if answer else blank for answer in answers])
            known = expected[f"{name}_{answer_key}"].to_numpy()
            wrong |= given != known if answer_key == "zone" else ~np.isclose(given, known, 0, 1e-8)
    return int(wrong.sum())


def measure(atlas: zoning.Atlas, requests: int, clients: int) -> int:
    sites = random_sites(atlas, requests)
    paths = {
        "/health": ["/health"] * requests,
        "/v1/lookup": [f"/v1/lookup?lat={lat}&lon={lon}" for lon, lat in sites],
    }
    replies = {route: [] for route in paths}
    seconds, cpu = dict.fromkeys(paths, 0.0), dict.fromkeys(paths, 0.0)
    with serving(atlas.path) as (port, server):
        asyncio.run(fetch(port, ["/health"] * clients, clients))
        for turn in range(TURNS):
            for route, urls in paths.items():
                part = urls[turn * requests // TURNS : (turn + 1) * requests // TURNS]
                start, used = time.perf_counter(), sum(server.cpu_times()[:2])
                replies[route] += asyncio.run(fetch(port, part, clients))
                seconds[route] += time.perf_counter() - start
                cpu[route] += sum(server.cpu_times()[:2]) - used
        megabytes = server.memory_info().rss / 1e6

    errors = {
        "/health": sum(body is None for body, _ in replies["/health"]),
        "/v1/lookup": wrong_answers(atlas, sites, [body for body, _ in replies["/v1/lookup"]]),
    }
    print(f"{atlas.name} ({', '.join(atlas.hazards)}), {clients} clients, server memory {megabytes:.0f} MB\n")
    header(
        "Route",
        "Requests",
        "Errors",
        "Per second",
        "Median, ms",
        "99th percentile, ms",
        "Server CPU, µs each",
    )
    for route in paths:
        median, slow = np.nanquantile([1000 * wait for _, wait in replies[route]], [0.5, 0.99])
        rate, each = requests / seconds[route], 1e6 * cpu[route] / requests
        row(
            route,
            f"{requests:,}",
            errors[route],
            f"{rate:,.0f}",
            f"{median:.1f}",
            f"{slow:.1f}",
            f"{each:.0f}",
        )
    ratio = seconds["/health"] / seconds["/v1/lookup"]
    print(f"\nLook-ups run at {ratio:.2f} of the health route's rate. The target is {TARGET:.2f}.")
    return int(ratio < TARGET or any(errors.values()))


def main(atlas: Path | None = None, requests: int = 100_000, clients: int = 32) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        opened = zoning.open_atlas(atlas) if atlas else zoning.run(write_example(folder), folder / "atlas")
        return measure(opened, requests, clients)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("atlas", nargs="?", type=Path, default=None)
    parser.add_argument("--requests", type=int)
    parser.add_argument("--clients", type=int)
    sys.exit(main(**vars(parser.parse_args())))
