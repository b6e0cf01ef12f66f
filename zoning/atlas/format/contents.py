"""What an atlas holds, each part read when it is first needed. Queries and publishers work from this."""

import io
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from zoning.atlas.format.folder import Folder
from zoning.atlas.format.stored_annex import load_annex
from zoning.atlas.format.stored_exposure import MapExposure, load_exposure
from zoning.atlas.format.stored_model import load_model
from zoning.atlas.format.stored_rules import load_prescription
from zoning.atlas.raster import RASTERS, Raster, check_raster_name, raster_of
from zoning.core.errors import InputError
from zoning.core.hazards import DISCLAIMER, HAZARDS, SYNTHETIC
from zoning.core.jsonable import Json
from zoning.core.language import ENGLISH, adopt_language, tr
from zoning.core.messages import Message
from zoning.core.outputs import MANIFEST
from zoning.core.tables import Listing
from zoning.extremes.reliability import Target
from zoning.factors.annex import Annex
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel, LocalModel, Scores
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.rules.prescription import Prescription

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = (
    "station",
    "name",
    "reason",
    "tail",
    "zone",
    "subregion",
    "source",
    "unit",
    "id",
    "other_zones",
    "note",
)


def covariate_file(number: int) -> str:
    return f"covariate-{number}.npy"


def disclaimers(summaries: Json) -> tuple[Message, ...]:
    """Say what the values are, from the hazards of a manifest: estimates, a code as transcribed, or both."""
    estimates = [DISCLAIMER] if any(summary["validation"] for summary in summaries.values()) else []
    sources = {name: summary.get("official_source") for name, summary in summaries.items()}
    return (*estimates, *(HAZARDS[name].transcribed(source) for name, source in sources.items() if source))


class InputRecord(NamedTuple):
    """A file that went into the atlas."""

    path: str
    role: str
    sha256: str
    read_as: str | None
    rows: int | None
    notes: list[str] | None


class StageDetails(NamedTuple):
    """What a stage of the run has for the report."""

    notes: list[str]
    tables: dict[str, Listing]


class StoredAudit(NamedTuple):
    """What the records say of the code in force."""

    figures: Json
    tables: dict[str, Listing]
    grid: Grid
    cells: dict[str, NDArray[np.float32]]


class Contents:
    """A whole atlas."""

    def __init__(self, path: str | Path) -> None:
        self.folder = Folder(Path(path))
        self.manifest = self.folder.manifest
        self.name: str = self.manifest["name"]
        self.synthetic: bool = self.manifest["synthetic"]
        self.disclaimers = disclaimers(self.manifest["hazards"])
        self.notices = (SYNTHETIC, *self.disclaimers) if self.synthetic else self.disclaimers
        """What every output says once."""
        self.credits = tuple(map(Message.from_json, self.manifest.get("credits", ())))
        """The sources of what was downloaded, with their licences."""
        self.small_print = (*self.notices, *self.credits)
        """What an export says, since it has no footer."""
        self.id: str = self.manifest["sha256"]
        self.software_version: str = self.manifest["software_version"]
        self.settings: Json = self.manifest["settings"]
        """The project file, defaults included."""
        self.language: str = self.settings.get("language", ENGLISH)
        adopt_language(self.language)
        self.grid = Grid(**self.manifest["grid"])
        self.layers = {name: Layer(self, name) for name in self.manifest["hazards"]}
        self.estimated = {name: layer for name, layer in self.layers.items() if not layer.official_alone}
        """The layers that were drawn from records."""

    @cached_property
    def area(self) -> Area:
        return Area(shapely.from_wkb(self.folder.read("area.wkb")), self.manifest["crs"])

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Those of the run. An older atlas has them as English alone."""
        coded = self.manifest.get("messages")
        return tuple(self.manifest["warnings"] if coded is None else map(Message.from_json, coded))

    @cached_property
    def inputs(self) -> list[InputRecord]:
        rows = self.folder.worded(MANIFEST)["inputs"]
        return [InputRecord(*map(row.get, InputRecord._fields)) for row in rows]

    def preload(self) -> None:
        """Read all that a query needs, so that queries go on whatever happens to the folder."""
        for layer in self.layers.values():
            for part in ("prescription", "official", "covariates"):
                getattr(layer, part)
        for layer in self.estimated.values():
            _ = layer.model


class Layer:
    """One hazard of an atlas."""

    def __init__(self, atlas: Contents, name: str) -> None:
        self.atlas, self.hazard = atlas, HAZARDS[name]
        self._summary = summary = atlas.manifest["hazards"][name]
        self.return_period: float = summary["return_period"]
        self.stations_used: int = summary["stations_used"]
        self.stations_left_out: int = summary["stations_left_out"]
        self.official_alone: bool = summary["validation"] is None
        """The prescription is a code's. There are no stations, model, grid or annex."""
        self.settings: Json = atlas.settings[name]
        """The hazard's table of the project file, defaults included."""
        self.only_noise: bool = summary.get("only_noise", False)
        """The run found that the stations differ by no more than chance."""
        self.frozen_zones: str | None = summary.get("frozen_zones")
        """The keys of a project file that give these zones outright."""
        self.audit: Json = summary.get("audit", {})
        """The fields of `rules.zones.Audit`, as far as the atlas has them."""
        self.exceedances: list[Json] = summary.get("backtest", {}).get("exceedances", [])
        """What the backtest counted, for each return period."""

    @property
    def notices(self) -> tuple[Message, ...]:
        """Those of the atlas that concern this layer's own map, and what was not reduced to terrain II."""
        said = (
            self.hazard.transcribed(self._summary["official_source"]) if self.official_alone else DISCLAIMER
        )
        lacking = [self.exposure.statement] if self.exposure and not self.exposure.complete else []
        return (SYNTHETIC, said, *lacking) if self.atlas.synthetic else (said, *lacking)

    @cached_property
    def scores(self) -> Scores:
        return Scores(**self._summary["validation"])

    def _name(self, file: str) -> str:
        if self.official_alone and not self._has(file):
            raise InputError(
                tr(
                    'The {hazard} map of the atlas "{atlas}" is an official map alone, so it has no '
                    "stations, estimates or annex. Add records to its project, and run that again.",
                    hazard=self.hazard.word,
                    atlas=self.atlas.name,
                )
            )
        return f"{self.hazard.name}/{file}"

    def answers_for(self, return_period: float | None) -> bool:
        """A map of ready station values knows only its own return period. A code may have a rule."""
        if self.official_alone:
            return self.prescription.periods.code_covers(return_period or self.return_period)
        return return_period in (None, self.return_period) or self.model.growth is not None

    def period_refusal(self) -> Message:
        """Say why the layer does not answer for every return period."""
        rule = self.prescription.periods.code
        if rule:
            return Message(
                "official.periods.too_short", hazard=self.hazard.word, shortest=rule.shortest_period
            )
        code = "official.periods.only" if self.official_alone else "query.one_return_period"
        return Message(code, hazard=self.hazard.word, return_period=self.return_period)

    def _has(self, file: str) -> bool:
        return f"{self.hazard.name}/{file}" in self.atlas.folder

    def _json(self, file: str) -> Any:
        return self.atlas.folder.json(self._name(file))

    def _arrays(self, file: str) -> dict[str, Any]:
        return self.atlas.folder.arrays(self._name(file))

    def _table(self, file: str) -> "pd.DataFrame":
        """Read one of the CSV files, with its text as it was given."""
        import pandas as pd

        from zoning.core.spreadsheets import unguard

        content = io.BytesIO(self.atlas.folder.read(self._name(file)))
        table = pd.read_csv(
            content, dtype=dict.fromkeys(_TEXT_COLUMNS, "str"), keep_default_na=False, na_values=""
        )
        for column in table.columns[table.dtypes == "str"]:
            table[column] = table[column].map(unguard, na_action="ignore").astype("str")
        return table

    @cached_property
    def model(self) -> FieldModel:
        return load_model(self._json("model.json"), self._arrays("model.npz"))

    @property
    def target(self) -> Target | None:
        """The member and the reliability index of the reliability-targeted load, if the atlas has that."""
        return self.model.target if self.settings.get("target") else None

    @cached_property
    def unit_warnings(self) -> list[Message]:
        """The doubt about the unit of the records, which holds for every site."""
        return [] if self.official_alone else self.hazard.unit_warnings(self.model.field.observed.values)

    @cached_property
    def exposure(self) -> MapExposure | None:
        """What the speeds of a wind map stand for, if the atlas tells."""
        return load_exposure(self._summary, self.settings) if self.hazard.directional else None

    @cached_property
    def roughness(self) -> "pd.DataFrame | None":
        """The roughness by station, period and sector, where any is known."""
        return self._table("roughness.csv") if self._has("roughness.csv") else None

    @property
    def elevation_cell_m(self) -> float | None:
        """The side of the cells of the raster that the altitudes came from, if the atlas tells."""
        cell_m: float | None = self._summary.get("elevation_cell_m")
        return cell_m

    @cached_property
    def covariates(self) -> dict[str, NDArray[np.float32]]:
        """Arrays on the atlas's grid, by name."""
        names = enumerate(self._summary["covariate_grids"])
        return {name: self.atlas.folder.grid(self._name(covariate_file(n))) for n, name in names}

    @cached_property
    def prescription(self) -> Prescription:
        return self._prescription("")

    @cached_property
    def official(self) -> Prescription | None:
        """The code in force, where the atlas has it beside a map drawn from records. It has a `source`."""
        return self._prescription("official/") if self._has("official/zoning.json") else None

    @cached_property
    def official_audit(self) -> StoredAudit | None:
        if not (figures := self._summary.get("official_audit")):
            return None
        stored = self.atlas.folder.worded(self._name("official/audit.json"))
        tables = {name: Listing.from_json(table) for name, table in stored.items()}
        return StoredAudit(figures, tables, Grid(**figures["grid"]), self._arrays("official/audit.npz"))

    def _prescription(self, folder: str) -> Prescription:
        def read(name: str) -> Any:
            file = folder + name
            return (self._arrays if file.endswith(".npz") else self._json)(file) if self._has(file) else None

        return load_prescription(read, self.atlas.area)

    @cached_property
    def annex(self) -> Annex:
        return load_annex(self.annex_json)

    @cached_property
    def annex_json(self) -> Json:
        return dict(self.atlas.folder.worded(self._name("annex.json")))

    def raster(self, name: str) -> Raster:
        """Return one of the GeoTIFFs."""
        from rasterio import MemoryFile

        check_raster_name(name, [known for known in RASTERS if self._has(f"{known}.tif")])
        with MemoryFile(self.atlas.folder.read(self._name(f"{name}.tif"))) as file, file.open() as raster:
            cells = raster.read(1)
        return raster_of(name, cells, self.atlas.grid, self.atlas.area.crs, self.hazard, self.atlas.synthetic)

    def geojson(self, kind: str) -> bytes:
        """Return the polygons of the `zones` or the `subregions`."""
        return self.atlas.folder.read(self._name(f"{kind}.geojson"))

    @cached_property
    def overview(self) -> FieldGrid:
        stored = self._arrays("overview.npz")
        wide = {
            name: cells.astype(np.float64) if cells.dtype.kind == "f" else cells
            for name, cells in stored.items()
        }
        return FieldGrid(Grid(**self._summary["overview_grid"]), **wide)

    @cached_property
    def firmness(self) -> tuple[Grid, NDArray[np.float64]] | None:
        """A grid and, for each cell, the shares of the resamples in which its zone rises and falls."""
        if not self._has("firmness.npz"):
            return None
        stored = self._arrays("firmness.npz")
        west, north, resolution_m, width, height = stored["grid"].tolist()
        return Grid(west, north, resolution_m, int(width), int(height)), stored["percent"] / 100

    @cached_property
    def cells(self) -> LocalModel:
        """The model on the overview's cells: `cells.at(100)` gives the 100-year field and its bounds."""
        view = self.overview
        return self.model.local(view.estimate, view.lower, view.upper, view.growth)

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """Do not change it: it is shared."""
        return self._table("stations.csv")

    @cached_property
    def maxima(self) -> "pd.DataFrame":
        """Shared, like `stations`."""
        return self._table("maxima.csv")

    @cached_property
    def return_levels(self) -> "pd.DataFrame":
        """Shared, like `stations`."""
        return self._table("return_levels.csv")

    @cached_property
    def diagnostics(self) -> "pd.DataFrame":
        """Shared, like `stations`. Which columns it has depends on the fits."""
        return self._table("diagnostics.csv")

    @cached_property
    def left_out(self) -> "pd.DataFrame":
        """Shared, like `stations`. The reasons are messages, but an older atlas has only their English."""
        import pandas as pd

        table = self._table("left_out.csv")
        stored = self.atlas.folder.worded(self._name("details.json"))["series"].get("reasons", ())
        messages = {reason: reason for reason in stored}
        return table.assign(reason=pd.Series([messages.get(r, r) for r in table["reason"]], dtype=object))

    @cached_property
    def districts(self) -> "pd.DataFrame | None":
        """The administrative units with their zones, if the project names any."""
        return self._table("units.csv") if self._has("units.csv") else None

    @cached_property
    def district_shapes(self) -> list[shapely.Geometry]:
        """In the order of `districts`, in degrees as `Area.outline` counts them. An older atlas has none."""
        if not self._has("units.wkb"):
            return []
        return list(shapely.from_wkb(self.atlas.folder.read(self._name("units.wkb"))).geoms)

    @cached_property
    def details(self) -> dict[str, StageDetails]:
        """By stage: `series`, `extremes`, `backtest`, `fields` and `zones`."""
        return {
            stage: StageDetails(
                found["notes"], {key: Listing.from_json(t) for key, t in found["tables"].items()}
            )
            for stage, found in self.atlas.folder.worded(self._name("details.json")).items()
        }
