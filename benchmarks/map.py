"""What `map.html` costs, and how near its panel comes to the query.

    python -m benchmarks.map ATLAS [ATLAS ...]

The sites are 300 in the area and 150 within a few kilometres of its outline, each at the shortest and the
longest return period that the map offers. Thirty are also given an altitude. The exit status is 1 if any gets
another zone than the query's.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from threadpoolctl import threadpool_limits

import zoning
from tests.publish.browser import Reader, launched, scattered
from zoning.atlas.format.contents import Contents
from zoning.publish.webmap.page import write_map
from zoning.publish.webmap.surfaces import periods_of


def measure(browser, path: Path, page: Path) -> bool:
    atlas, contents, start = zoning.open_atlas(path), Contents(path), time.process_time()
    with threadpool_limits(1, "blas"):
        write_map(contents, page)
    print(f"{atlas.name}: {page.stat().st_size / 1e6:.1f} MB in {time.process_time() - start:.1f} s of CPU")
    random, outline = np.random.default_rng(0), contents.area.outline
    edge = random.choice(shapely.get_coordinates(outline), 150)[:, ::-1] + random.normal(0, 0.015, (150, 2))
    sites = np.vstack([scattered(outline, 300), (edge + 180) % 360 - 180]).round(5)
    reader, wrong = Reader(browser, page.as_uri()), 0
    for name, layer in contents.layers.items():
        periods, errors, typed = periods_of(layer), [], [0.0]
        for period in sorted({periods[0], periods[-1]}):
            reader.go(f"hazard={name}&years={period:g}")
            cards = pd.DataFrame(
                card.get(name, {}) for card in reader.search_all(f"{y} {x}" for y, x in sites)
            )
            due = atlas.query_many(*sites.T, return_period=period)
            wrong += (cards["zone"].fillna("") != due[f"{name}_zone"].astype("str").fillna("")).sum()
            keys = ("zone_value", "estimate", "lower", "upper")
            errors.append(pd.DataFrame({key: cards[key] / due[f"{name}_{key}"] - 1 for key in keys}))
            for (y, x), metres in zip(sites[:300:10], random.uniform(0, 2500, 30).round(), strict=True):
                reader.go(f"hazard={name}&years={period:g}&site={y},{x}&altitude={metres:g}")
                card, asked = reader.answer().get(name), getattr(atlas.query(y, x, metres, period), name)
                typed += [abs(card[key] / getattr(asked, key) - 1) for key in keys[1:] if getattr(asked, key)]
        print(f"{name}: at typed altitudes, estimates and bounds differ by {100 * max(typed):.2f}% at most")
        table = 100 * pd.concat(errors).abs().quantile([0.5, 0.99, 1])
        print(f"{name}: difference in %, by quantile\n{table.round(2)}")
    print(f"Wrong zones: {wrong}\n")
    reader.context.close()
    return not wrong and not reader.problems


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.map", description=__doc__.splitlines()[0])
    parser.add_argument("atlases", nargs="+", type=Path)
    atlases = parser.parse_args().atlases
    with launched(shutil.which("chromium")) as browser, tempfile.TemporaryDirectory() as folder:
        results = [measure(browser, path, Path(folder, "map.html")) for path in atlases]
    sys.exit(not all(results))
