"""Writing an atlas: a folder for each hazard's result, and then the manifest."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zoning.atlas.format.contents import disclaimers
from zoning.atlas.format.csv_files import csv_files
from zoning.atlas.format.folder import WORDING, find_messages, fingerprint, write_sealed
from zoning.atlas.format.inputs import describe_inputs
from zoning.atlas.format.raster_files import RasterFiles
from zoning.atlas.format.stored_annex import dump_annex
from zoning.atlas.format.stored_audit import audit_files, audit_summary
from zoning.atlas.format.stored_exposure import dump_exposure
from zoning.atlas.format.stored_model import dump_model
from zoning.atlas.format.stored_rules import dump_prescription
from zoning.atlas.result import HazardResult, OfficialResult
from zoning.core.hazards import SYNTHETIC, Hazard
from zoning.core.jsonable import Json, plain
from zoning.core.language import ENGLISH, in_language, language
from zoning.core.messages import Message, messages_json
from zoning.core.outputs import MANIFEST
from zoning.core.spreadsheets import write_csv
from zoning.core.tables import Table
from zoning.core.work import Workers
from zoning.extremes.backtest import describe
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.observations.tidy import InputFile
from zoning.rules.prescription import Prescription
from zoning.settings.project import KEYS_WITHOUT_RECORDS, Project
from zoning.version import __version__
from zoning.zones.freezing import frozen_block
from zoning.zones.stage import zones_in_force


class AtlasWriter:
    """Fills an empty folder. A result is written as soon as it is added, so only one is in memory."""

    def __init__(self, folder: Path, project: Project, area: Area, grid: Grid) -> None:
        self._folder, self._project, self._area, self._grid = folder, project, area, grid
        self._rasters: dict[str, RasterFiles] = {}
        self._summaries: dict[str, Json] = {}
        self._inputs: dict[str, tuple[InputFile, ...]] = {}
        self._wording: Json = {}
        self._format = 1

    def rasters(self, hazard: Hazard) -> RasterFiles:
        """Return the sink for a hazard's rasters."""
        return self._rasters.setdefault(hazard.name, RasterFiles(self._folder, hazard, self._grid))

    def add(self, result: HazardResult, workers: Workers) -> None:
        """Write a hazard's folder. The workers must be this machine's."""
        name, project = result.hazard.name, self._project
        with workers.stage("Writing the rasters"):
            finish = partial(
                self._rasters[name].finish, self._area.crs, project.name, result.model.return_period
            )
            finished = workers.aside(finish, project.synthetic)
            for file, content in (_documents(result) | csv_files(result, project.synthetic)).items():
                self._write(f"{name}/{file}", content)
            finished()
        self._summaries[name], self._inputs[name] = _summary(result), result.files
        self._summaries[name]["frozen_zones"] = frozen_block(
            name, result.zoning.scheme, getattr(project, name).zoning.altitude, project.path.parent
        )
        self._format = max(self._format, _format_of(result))

    def add_official(self, result: OfficialResult) -> None:
        """Write the folder of a hazard that has an official map alone. A reader of format 1 needs a model."""
        name, prescription = result.hazard.name, result.prescription
        for file, content in dump_prescription(prescription).items():
            self._write(f"{name}/{file}", content)
        self._summaries[name] = {
            "unit": result.hazard.unit,
            "return_period": prescription.periods.characteristic_period,
            "official_source": prescription.source,
            "stations_used": 0,
            "stations_left_out": 0,
            "validation": None,
            "zones": _zone_rows(prescription),
            "warnings": result.warnings,
            "messages": _stored(result.warnings),
            "covariate_grids": result.covariates,
            "elevation_cell_m": result.elevation_cell_m,
        }
        self._format = max(self._format, 2)

    def seal(self, area_warnings: Sequence[str], products: list[str]) -> None:
        """Write what concerns the whole atlas, and last the manifest."""
        project, settings = self._project, self._project.settings_in_force()
        settings["language"] = language()
        warnings = [SYNTHETIC, *area_warnings] if project.synthetic else [*area_warnings]
        for hazard, keys in project.hazards:
            summary = self._summaries[hazard.name]
            warnings += map(hazard.says, summary["warnings"])
            if keys.official_alone:
                settings[hazard.name] = {key: settings[hazard.name][key] for key in KEYS_WITHOUT_RECORDS}
            else:
                settings[hazard.name]["zones"] = zones_in_force(keys, summary["only_noise"])
        notices = disclaimers(self._summaries)
        manifest = plain(
            {
                "format_version": self._format,
                "name": project.name,
                "synthetic": project.synthetic,
                "notice": notices[0] if len(notices) == 1 else Message("common.sentences", sentences=notices),
                "warnings": warnings,
                "messages": _stored(warnings),
                "crs": self._area.crs,
                "grid": asdict(self._grid),
                "hazards": self._summaries,
                "settings": settings,
                "inputs": describe_inputs(project, self._inputs),
            }
            | ({"credits": _stored(credited)} if (credited := project.credits()) else {})
        )
        (self._folder / "area.wkb").write_bytes(self._area.outline.wkb)
        _write_json(self._folder / WORDING, self._wording | {MANIFEST: find_messages(manifest)}, indent=None)
        write_manifest(self._folder, manifest, products)

    def _write(self, name: str, content: Any) -> None:
        """Write a file in the format of its name."""
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            write_csv(content, path)
        elif path.suffix == ".wkb":
            path.write_bytes(content.wkb)
        elif path.suffix == ".npz":
            np.savez(path, **content)
        elif path.suffix == ".geojson":
            _write_json(path, content, indent=None)
        else:
            document = plain(content)
            self._wording[name] = find_messages(document)
            _write_json(path, document, indent=1)


def write_manifest(folder: Path, facts: Json, products: list[str]) -> None:
    """List every file that is there now. `products` are still to be made from them, and are not checked."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    files = {path.relative_to(folder).as_posix(): fingerprint(path) for path in paths}
    head = {"format_version": 1, "software": "zoning", "software_version": __version__}
    write_sealed(folder, head | facts | {"files": files, "products": products})


def _format_of(result: HazardResult) -> int:
    """Return the oldest format whose readers would give this hazard's values rightly."""
    prescription = result.prescription
    if prescription.climate or prescription.accidental:
        return 2
    return 2 if prescription.formulas or prescription.max_altitude_m is not None else 1


def _write_json(path: Path, document: Json, indent: int | None) -> None:
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, indent=indent)
    path.write_bytes(text.encode() + b"\n")


def _documents(result: HazardResult) -> dict[str, Any]:
    """Return the JSON documents and the arrays of a hazard's folder, by file name."""
    series, fits, validation, zoning = result.series, result.fits, result.validation, result.zoning
    model, arrays = dump_model(result.model)
    details = {
        "series": _stage(series.notes, series.tables)
        | {"reasons": [*dict.fromkeys(series.left_out["reason"])]},
        "extremes": _stage(fits.notes, fits.tables) if fits else _stage((), {}),
        "backtest": _stage(*describe(result.backtest)),
        "fields": _stage(validation.notes, validation.tables),
        "zones": _stage((), zoning.tables),
    }
    rules = dump_prescription(result.prescription)
    if zoning.district_shapes:
        rules["units.wkb"] = shapely.geometrycollections(zoning.district_shapes)
    if firmness := zoning.firmness:
        details["firmness"] = _stage((), firmness.tables)
        percent = np.rint(100 * firmness.cells).astype(np.uint8)
        rules["firmness.npz"] = {"grid": np.array(astuple(firmness.grid)), "percent": percent}
    rules["zoning.json"] |= {
        "warnings": zoning.warnings,
        "audit": asdict(zoning.audit),
        "details": details["zones"]["tables"],
    }
    if result.official:
        rules |= {f"official/{file}": content for file, content in dump_prescription(result.official).items()}
    if result.official_audit:
        rules |= audit_files(result.official_audit)
    narrowed = {
        name: cells.astype(np.float32) if cells.dtype.kind == "f" else cells
        for name, cells in result.grid.arrays().items()
    }
    stored = {"model.json": model, "model.npz": arrays, "overview.npz": narrowed, "details.json": details}
    return stored | rules | {"annex.json": dump_annex(result.annex)}


@in_language(ENGLISH)
def _stored(warnings: Sequence[str]) -> list[Json]:
    return messages_json(warnings)


def _stage(notes: Sequence[str], tables: Mapping[str, Table]) -> Json:
    return {"notes": notes, "tables": {name: table.listing().to_json() for name, table in tables.items()}}


def _zone_rows(prescription: Prescription) -> list[Json]:
    return [
        {"zone": zone.name, "zone_value": zone.zone_value, "formula": zone.formula, "area_km2": zone.area_km2}
        for zone in prescription.zones
    ]


def _summary(result: HazardResult) -> Json:
    """Return a hazard's part of the manifest."""
    return {
        "unit": result.hazard.unit,
        "return_period": result.model.return_period,
        "stations_used": len(result.stations),
        "stations_left_out": len(result.series.left_out),
        "validation": asdict(result.validation.scores),
        "backtest": asdict(result.backtest),
        "only_noise": result.validation.noise,
        **({"exposure": dump_exposure(result.series.exposure)} if result.series.exposure else {}),
        "zones": _zone_rows(result.prescription),
        **({"official_source": result.official.source} if result.official else {}),
        "audit": asdict(result.zoning.audit),
        "warnings": result.warnings,
        "messages": _stored(result.warnings),
        "covariate_grids": result.covariates,
        "elevation_cell_m": result.elevation_cell_m,
        "overview_grid": asdict(result.grid.grid),
    } | ({"official_audit": audit_summary(result.official_audit)} if result.official_audit else {})
