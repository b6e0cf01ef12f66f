"""What a run would read, change and leave out, found without fitting anything."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from zoning.core.hazards import SYNTHETIC, Hazard
from zoning.core.jsonable import Json
from zoning.core.messages import Message, messages_json
from zoning.core.work import SERIAL, Workers
from zoning.fields.covariates.available import Sources
from zoning.observations.tidy import InputFile
from zoning.pipeline.climate import load_climate
from zoning.pipeline.official import area_of, load_officials
from zoning.pipeline.records import load_series
from zoning.pipeline.target import target_of
from zoning.rules.prescription import Prescription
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

    def stations(self) -> pd.DataFrame:
        """Return the stations in use, with the span and the highest of their maxima where they have any."""
        stations, maxima = self.series.stations[["station", "name", "years"]], self.series.maxima
        if maxima is not None and len(maxima):
            observed = maxima.notna()
            stations = stations.assign(
                first_season=observed.idxmax(axis=1).to_numpy(),
                last_season=observed.iloc[:, ::-1].idxmax(axis=1).to_numpy(),
                highest=maxima.max(axis=1).round(self.hazard.decimals).to_numpy(),
            )
        return stations

    def to_json(self, folder: Path) -> Json:
        """Return the hazard's part of `zoning check --json`, with paths relative to a folder."""
        return {
            "unit": self.hazard.unit,
            "files": [
                {
                    "path": relative_name(file.path, folder),
                    "role": file.role,
                    "read_as": file.read_as,
                    "rows": int(file.rows),
                    "notes": file.notes,
                }
                for file in self.files
            ],
            "stations": _records(self.stations()),
            "left_out": _records(self.series.left_out),
            "changes": change_records(self.series.changes),
            "notes": self.series.notes,
            "tables": {name: table.listing().to_json() for name, table in self.series.tables.items()},
            "warnings": self.warnings,
            "messages": messages_json(self.warnings),
        }


@dataclass(frozen=True)
class Inspection:
    """What `zoning check` finds in a project."""

    project: Project
    hazards: tuple[HazardInspection, ...]
    warnings: tuple[str, ...]
    """Those that belong to no hazard's records."""
    officials: dict[str, Prescription]
    """The official maps, by the hazard's name."""

    def to_json(self) -> Json:
        """Return what `zoning check --json` prints."""
        document: Json = {
            "name": self.project.name,
            "synthetic": self.project.synthetic,
            "warnings": self.warnings,
            "messages": messages_json(self.warnings),
            **{part.hazard.name: part.to_json(self.project.path.parent) for part in self.hazards},
        }
        for name, official in self.officials.items():
            zones = [
                {"zone": zone.name, "formula": zone.formula, "area_km2": zone.area_km2}
                for zone in official.zones
            ]
            document.setdefault(name, {})["official"] = {"source": official.source, "zones": zones}
        return document


def inspect_project(path: str | Path, workers: Workers = SERIAL) -> Inspection:
    """Read and check a project's records as a run would. Nothing is written."""
    project = load_project(path)
    maps = load_officials(project)
    area, warnings = area_of(project, maps)
    hazards, officials = [], {}
    for hazard, settings in project.hazards:
        if settings.official:
            officials[hazard.name], repairs = maps[hazard.name].within(area, settings.return_period)
            warnings += tuple(map(hazard.says, repairs))
        target_of(settings)  # a faulty model is refused here as in a run
        climate = load_climate(settings, hazard, area)
        if settings.official_alone:
            warnings += tuple(map(hazard.says, climate.warnings))
            continue
        sources = Sources.of(area, project.area, settings.field, hazard)
        files, series = load_series(settings, hazard, sources, project.area.reach_km, workers)
        unusable = [Message("run.no_usable_station", hazard=hazard.word)] if series.stations.empty else []
        hazards.append(
            HazardInspection(hazard, files, series, (*series.warnings, *unusable, *climate.warnings))
        )
    return Inspection(
        project, tuple(hazards), (SYNTHETIC, *warnings) if project.synthetic else warnings, officials
    )


def _records(table: pd.DataFrame) -> list[Json]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))
