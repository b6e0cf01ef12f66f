"""Whether the wind map shows the basic wind, and not the anemometers' surroundings.

    python -m benchmarks.wind DATA

DATA is a folder with the projects `ireland_wind` and `netherlands_wind` that docs/exposure.md describes. Each
is run as it stands, and again with each other way of treating the exposure.
"""

import argparse
import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy import stats

import zoning
from benchmarks.accuracy import one_fold
from benchmarks.tables import header, row
from zoning.atlas.format.contents import Contents
from zoning.fields.covariates.rasters import SeaCovariate
from zoning.settings.project import load_project

NETWORKS = {"Ireland": "ireland_wind", "Netherlands": "netherlands_wind"}
HIGHEST_ERROR = {"Ireland": 1.8, "Netherlands": 1.2}
WAYS = {"As measured": 'exposure = "none"', "Default": "", "Equilibrium": 'reduction = "equilibrium"'}
COAST_KM = 10
TOWNS = {
    29.5: {"Den Helder": (52.956, 4.760), "Den Burg": (53.055, 4.797), "Alkmaar": (52.632, 4.749)},
    27.0: {
        "Amsterdam": (52.373, 4.893), "The Hague": (52.078, 4.311), "Rotterdam": (51.922, 4.479),
        "Middelburg": (51.499, 3.611), "Leeuwarden": (53.201, 5.800), "Groningen": (53.219, 6.567),
    },
    24.5: {
        "Utrecht": (52.091, 5.122), "Eindhoven": (51.441, 5.478), "Enschede": (52.222, 6.894),
        "Maastricht": (50.851, 5.691),
    },
}  # fmt: skip
"""Dutch towns by the basic speed of their official wind area."""


def build(source: Path, setting: str, folder: Path) -> Path:
    """Run a project with one more key in its last table, which is `[wind]`."""
    folder.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)
    with (folder / "project.toml").open("a") as project:
        project.write(f"\n{setting}\n")
    zoning.run(folder / "project.toml", folder / "atlas", draft=True)
    return folder / "atlas"


def gust_factors(source: Path) -> pd.Series:
    """Return each station's median gust factor on its windiest days, straight from the file."""
    wind = load_project(source).wind
    assert wind
    days = pd.read_csv(wind.observations[0], dtype={"station": str}).dropna(subset=[wind.value, wind.gust])
    strength = days[wind.value] * days[wind.gust]
    days = days[strength >= strength.groupby(days["station"]).transform("quantile", 0.7)]
    return (days[wind.gust] / days[wind.value]).groupby(days["station"]).median()


def stations_of(atlas: Path) -> pd.DataFrame:
    """Return the stations with their distance to the sea, each predicted by a field fitted without it."""
    layer = Contents(atlas).layers["wind"]
    table, observed, area = layer.stations, layer.model.field.observed, layer.atlas.area
    sea = SeaCovariate.near(area, 100)
    assert sea
    heights, places = table["elevation_m"].to_numpy(), np.arange(len(table))
    held_out = np.hstack([one_fold(observed, heights, places == place)[:3] for place in places])
    return table.assign(
        sea=sea.at(area.to_plane(table["longitude"], table["latitude"])),
        held_out=held_out[0],
        within=(held_out[1] <= observed.values) & (observed.values <= held_out[2]),
    ).set_index("station")


def partial_correlation(table: pd.DataFrame, gust_factor: pd.Series) -> tuple[float, float]:
    """Return r of the values with the gust factor, given ln(1 + km to the sea), and its two-sided p."""
    residuals = [
        values - np.polyval(np.polyfit(table["sea"], values, 1), table["sea"])
        for values in (table["estimate"], gust_factor[table.index])
    ]
    r, freedom = float(np.corrcoef(residuals)[0, 1]), len(table) - 3
    return r, float(2 * stats.t.sf(abs(r) * np.sqrt(freedom / (1 - r**2)), freedom))


def blends(tables: dict[tuple[str, str], pd.DataFrame], gust_factor: pd.Series) -> None:
    """Show whether any reduction between the two would end the correlation and keep the coast windier."""
    header(
        "Netherlands: share of the way to equilibrium", "r with gust factor (p)", "Vlieland less Hupsel, m/s"
    )
    local, equilibrium = tables["Netherlands", "Default"], tables["Netherlands", "Equilibrium"]
    for share in (0.2, 0.3, 0.4, 0.5, 0.6):
        table = local.assign(estimate=local["estimate"] ** (1 - share) * equilibrium["estimate"] ** share)
        values = table.set_index("name")["estimate"]
        correlation = "{:.2f} ({:.3f})".format(*partial_correlation(table, gust_factor))
        row(f"{share:.0%}", correlation, f"{values['Vlieland'] - values['Hupsel']:.1f}")


def main(data: Path) -> int:
    """Print the tables. Return 1 if the default misses a figure that it must reach."""
    reached, tables = [], {}
    header(
        "Network", "Speeds", "Stations, m/s", "Held-out error, m/s", "As a run reports it",
        "Within 90% bounds", "r with gust factor (p)", "Round trip, coast", "Round trip, inland",
    )  # fmt: skip
    with TemporaryDirectory() as scratch:
        for network, name in NETWORKS.items():
            gust_factor = gust_factors(data / name)
            for way, setting in WAYS.items():
                atlas = build(data / name, setting, Path(scratch, f"{network} {way}"))
                table = tables[network, way] = stations_of(atlas)
                error = (table["held_out"] - table["estimate"]).abs().mean()
                r, p = partial_correlation(table, gust_factor)
                back = (
                    table["held_out"] / table["exposure_factor"] / tables[network, "As measured"]["estimate"]
                )
                coastal = table["sea"] <= np.log1p(COAST_KM)
                biases = [back[chosen].mean() - 1 for chosen in (coastal, ~coastal)]
                reported = json.loads((atlas / "manifest.json").read_text())["hazards"]["wind"]["validation"]
                row(
                    network, way, "{:.1f}–{:.1f}".format(*table["estimate"].quantile([0, 1])), f"{error:.2f}",
                    f"{reported['mae']:.2f}, {reported['coverage']:.0%}", f"{table['within'].mean():.0%}",
                    f"{r:.2f} ({p:.3f})", *(f"{bias:+.1%}" for bias in biases),
                )  # fmt: skip
                if way == "Default":
                    reached += [error <= HIGHEST_ERROR[network], p > 0.05, np.abs(biases).max() <= 0.03]
        print()
        header("Speeds", "Within 90% bounds, both networks", "Vlieland less Hupsel, m/s")
        for way in WAYS:
            within = pd.concat([tables[network, way]["within"] for network in NETWORKS]).mean()
            dutch = tables["Netherlands", way].set_index("name")["estimate"]
            contrast = dutch["Vlieland"] - dutch["Hupsel"]
            row(way, f"{within:.0%}", f"{contrast:.1f}")
            if way == "Default":
                reached += [0.85 <= within <= 0.95, contrast >= 3]
        print()
        blends(tables, gust_factors(data / NETWORKS["Netherlands"]))
        print()
        header("Town", "Official, m/s", "As measured", "Default (90% bounds)", "Zone value")
        before, after = (
            zoning.open_atlas(Path(scratch, f"Netherlands {way}", "atlas")) for way in list(WAYS)[:2]
        )
        for official, towns in TOWNS.items():
            for town, place in towns.items():
                old, new = before.query(*place).wind, after.query(*place).wind
                assert old
                assert new
                estimate = f"{new.estimate:.1f} ({new.lower:.1f}–{new.upper:.1f})"
                row(town, f"{official:.1f}", f"{old.estimate:.1f}", estimate, f"{new.zone_value:g}")
    return int(not all(reached))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.wind", description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    raise SystemExit(main(parser.parse_args().data))
