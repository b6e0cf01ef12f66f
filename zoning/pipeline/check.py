"""What a run would read, change and leave out, found without fitting anything."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zoning.core.hazards import SYNTHETIC, Hazard
from zoning.core.messages import Message
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.available import Sources
from zoning.geography.outline import load_area
from zoning.observations.tidy import InputFile
from zoning.pipeline.records import load_series
from zoning.series.journal import change_records
from zoning.series.stage import Series
from zoning.settings.base import relative_name
from zoning.settings.project import Project, load_project


@dataclass(frozen=True)
class HazardInspection:
    """One hazard's inputs, and the series that they give."""

    hazard: Hazard
    files: tuple[InputFile, ...]
    series: Series
    warnings: tuple[str, ...]

    def stations(self) -> list[dict[str, Any]]:
        """Return the stations in use, with the span and the highest of their maxima where they have any."""
        stations, maxima = self.series.stations[["station", "name", "years"]], self.series.maxima
        if maxima is not None and len(maxima):
            observed = maxima.notna()
            stations = stations.assign(
                first_season=observed.idxmax(axis=1).to_numpy(),
                last_season=observed.iloc[:, ::-1].idxmax(axis=1).to_numpy(),
                highest=maxima.max(axis=1).round(self.hazard.decimals).to_numpy(),
            )
        return _records(stations)


@dataclass(frozen=True)
class Inspection:
    """A whole project's."""

    project: Project
    hazards: tuple[HazardInspection, ...]
    warnings: tuple[str, ...]
    """Those that belong to no hazard."""

    def to_json(self) -> dict[str, Any]:
        """Return what `zoning check --json` prints."""
        folder = self.project.path.parent
        document = {"name": self.project.name, "synthetic": self.project.synthetic, "warnings": self.warnings}
        for own in self.hazards:
            document[own.hazard.name] = {
                "unit": own.hazard.unit,
                "files": [
                    {
                        "path": relative_name(file.path, folder),
                        "role": file.role,
                        "read_as": file.read_as,
                        "rows": int(file.rows),
                        "notes": file.notes,
                    }
                    for file in own.files
                ],
                "stations": own.stations(),
                "left_out": _records(own.series.left_out),
                "changes": change_records(own.series.changes),
                "notes": own.series.notes,
                "tables": own.series.tables,
                "warnings": own.warnings,
            }
        return document


def inspect_project(path: str | Path, workers: Workers = SERIAL) -> Inspection:
    """Read and check a project's records as a run would. Nothing is written."""
    project = load_project(path)
    area, warnings = load_area(project.area)
    hazards = []
    for hazard, settings in project.hazards:
        sources = Sources.of(area, project.area, settings.field, hazard)
        files, series = load_series(settings, hazard, sources, project.area.reach_km, workers)
        unusable = [Message("run.no_usable_station", hazard=hazard.name)] if series.stations.empty else []
        hazards.append(HazardInspection(hazard, files, series, (*series.warnings, *unusable)))
    return Inspection(project, tuple(hazards), (SYNTHETIC, *warnings) if project.synthetic else warnings)


def _records(table: Any) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))
