"""What zones waste, what they leave uncovered, and how still they hold.

    python -m benchmarks.zoning_quality PROJECT [UNITS]

PROJECT has one hazard, and is run with the default zoning. With UNITS, a layer of districts, it is also zoned
by those, with a formula for each zone. The exit status is 1 if a figure is above its limit.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from benchmarks.tables import header, row
from zoning.atlas.result import HazardResult
from zoning.core.arrays import Floats
from zoning.fields.covariates.available import Sources
from zoning.fields.observed import Places
from zoning.geography.grid import Grid
from zoning.geography.outline import load_area
from zoning.geography.towns import towns_in
from zoning.pipeline.hazard import map_hazard
from zoning.rules.prescription import Sites
from zoning.settings.project import load_project
from zoning.settings.series import Selection
from zoning.settings.zones import ZoningSettings

SITES = 100_000
SHIFT_M = 100
MOVED = 0.05
FAR_KM = 150
LEFT_OUT = 10


class Trial:
    """A project, mapped in memory with one thing changed at a time."""

    def __init__(self, path: Path) -> None:
        self.project = load_project(path)
        ((self.hazard, self.settings),) = self.project.hazards
        self.area = load_area(self.project.area)[0]
        self.sources = Sources.of(self.area, self.project.area, self.settings.field, self.hazard)

    def mapped(self, resolution_m: float = 2000, **changes: object) -> HazardResult:
        settings = self.settings.model_copy(update={"zoning": ZoningSettings(), **changes})
        grid = Grid.over(self.area.projected.bounds, resolution_m)
        return map_hazard(self.hazard, settings, self.project.area, self.area, grid)

    def places(self, result: HazardResult, xy: Floats) -> Places:
        """Return places with the covariates that a query would read for them."""
        grid, inside = result.grid.grid, result.grid.inside
        stored = self.sources.to_store(result.model.covariates).items()
        return Places(xy / 1000, {name: grid.sample(source.on(grid, inside), xy) for name, source in stored})

    def sites(self, places: Places) -> Sites:
        return Sites.of(
            *self.area.to_degrees(1000 * places.xy_km).T, places.covariates.get("elevation", np.nan)
        )

    def shares_below(self, result: HazardResult) -> tuple[float, float]:
        """Return the share of random sites below their estimate: on the ground, and at worst off it."""
        bounds, outline = self.area.projected.bounds, self.area.projected
        xy = np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (3 * SITES, 2))
        shapely.prepare(outline)
        tried = [ground := self.places(result, xy[shapely.contains_xy(outline, *xy.T)][:SITES])]
        for shift_m in (-SHIFT_M, SHIFT_M) if "elevation" in ground.covariates else ():
            altitude_m = np.maximum(ground.covariates["elevation"] + shift_m, 0)
            tried.append(replace(ground, covariates=ground.covariates | {"elevation": altitude_m}))
        shares = [
            np.mean(
                result.prescription.at(self.sites(places)).value
                < result.model.field.predict(places)[0] - 1e-9
            )
            for places in tried
        ]
        return shares[0], max(shares[1:], default=np.nan)


def share_moved(before: Floats, after: Floats) -> float:
    """Count a town that gains or loses its value as moved."""
    return float(np.mean((np.abs(after / before - 1) > MOVED) | (np.isnan(before) != np.isnan(after))))


def measure(trial: Trial, units: Path | None) -> bool:
    passed = []

    def report(title: str, share: float, limit: float) -> None:
        row(title, "–" if np.isnan(share) else f"{share:.3%}", f"{limit:.1%}")
        passed.append(not share > limit)

    results = {"default": (usual := trial.mapped())}
    if units:
        zoning = ZoningSettings(units=units, follow_units=True, altitude={"per_zone": True})
        results["districts"] = trial.mapped(zoning=zoning)
    for name, result in results.items():
        row(f"Mean excess, {name}", f"{result.zoning.audit.mean_excess:.3f} {trial.hazard.unit}", "")
        on_ground, off_ground = trial.shares_below(result)
        report(f"Sites below their estimate, {name}", on_ground, 0.003)
        report(f"The same {SHIFT_M} m higher or lower", off_ground, 0.01)

    # A town keeps its altitude, whatever the grid.
    towns = towns_in(trial.area)
    xy = trial.area.to_plane(towns["longitude"], towns["latitude"])
    sites = trial.sites(trial.places(usual, xy))
    before = usual.prescription.at(sites).value
    coarse = trial.mapped(4000).prescription.at(sites).value
    report(f"Of {len(towns)} towns, moved by a grid of 4 km", share_moved(before, coarse), 0.05)
    ranked, shares = usual.stations.dropna(subset="estimate").sort_values("estimate"), []
    for station in ranked.iloc[np.linspace(0, len(ranked) - 1, LEFT_OUT).round().astype(int)].itertuples():
        exclude = (*trial.settings.exclude, Selection(station=station.station))
        after = trial.mapped(exclude=exclude).prescription.at(sites).value
        far = np.hypot(*(xy - trial.area.to_plane(station.longitude, station.latitude)).T) > 1000 * FAR_KM
        shares += [share_moved(before[far], after[far])] if far.any() else []
    report("Far towns moved by leaving out a station", float(np.mean(shares)), 0.05)
    row("The same, station by station", " ".join(f"{share:.1%}" for share in shares), "")
    return all(passed)


if __name__ == "__main__":
    project, *layers = map(Path, sys.argv[1:3])
    header("Figure", "Measured", "Limit")
    sys.exit(0 if measure(Trial(project), layers[0].absolute() if layers else None) else 1)
