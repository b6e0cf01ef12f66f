"""What an atlas holds, each part read when it is first needed. Queries and publishers work from this."""

import io
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from zoning.atlas.format.folder import Folder
from zoning.atlas.format.stored_model import load_model
from zoning.atlas.format.stored_rules import load_prescription
from zoning.core.hazards import DISCLAIMER, HAZARDS, SYNTHETIC
from zoning.core.messages import Message
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel, LocalModel
from zoning.geography.area import Area
from zoning.geography.grid import Grid
from zoning.rules.prescription import Prescription

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = ("station", "name", "reason", "tail", "zone", "subregion", "source", "unit", "note")


class Contents:
    """A whole atlas."""

    def __init__(self, path: str | Path) -> None:
        self.folder = Folder(Path(path))
        self.manifest = self.folder.manifest
        self.name: str = self.manifest["name"]
        self.synthetic: bool = self.manifest["synthetic"]
        self.notices = (SYNTHETIC, DISCLAIMER) if self.synthetic else (DISCLAIMER,)
        """What every output says once."""
        self.grid = Grid(**self.manifest["grid"])
        self.layers = {name: Layer(self, name) for name in self.manifest["hazards"]}

    @cached_property
    def area(self) -> Area:
        return Area(shapely.from_wkb(self.folder.read("area.wkb")), self.manifest["crs"])

    def preload(self) -> None:
        """Read all that a query needs, so that queries go on whatever happens to the folder."""
        for layer in self.layers.values():
            for part in ("model", "prescription", "covariates"):
                getattr(layer, part)


class Layer:
    """One hazard of an atlas."""

    def __init__(self, atlas: Contents, name: str) -> None:
        self.atlas, self.hazard = atlas, HAZARDS[name]
        self.summary: dict[str, Any] = atlas.manifest["hazards"][name]
        """The hazard's part of the manifest."""
        self.return_period: float = self.summary["return_period"]
        self.only_noise: bool = self.summary.get("only_noise", False)
        """The run found that the stations differ by no more than chance."""

    def _name(self, file: str) -> str:
        return f"{self.hazard.name}/{file}"

    @property
    def settings(self) -> dict[str, Any]:
        """The hazard's table of the project file, defaults included."""
        return dict(self.atlas.manifest["settings"][self.hazard.name])

    def answers_for(self, return_period: float | None) -> bool:
        """A map of ready station values knows only its own return period."""
        return return_period in (None, self.return_period) or self.model.growth is not None

    def has(self, file: str) -> bool:
        return self._name(file) in self.atlas.folder

    def json(self, file: str) -> Any:
        return self.atlas.folder.json(self._name(file))

    def arrays(self, file: str) -> dict[str, Any]:
        return self.atlas.folder.arrays(self._name(file))

    def table(self, file: str) -> "pd.DataFrame":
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
        return load_model(self.json("model.json"), self.arrays("model.npz"))

    @cached_property
    def unit_warnings(self) -> list[Message]:
        """The doubt about the unit of the records, which holds for every site."""
        return self.hazard.unit_warnings(self.model.field.observed.values)

    @cached_property
    def covariates(self) -> dict[str, Any]:
        """Arrays on the atlas's grid, by name."""
        names = enumerate(self.summary["covariate_grids"])
        return {name: self.atlas.folder.grid(self._name(f"covariate-{n}.npy")) for n, name in names}

    @cached_property
    def prescription(self) -> Prescription:
        def read(file: str) -> Any:
            return (self.arrays if file.endswith(".npz") else self.json)(file) if self.has(file) else None

        return load_prescription(read, self.atlas.area)

    @cached_property
    def annex(self) -> dict[str, Any]:
        return dict(self.json("annex.json"))

    @cached_property
    def overview(self) -> FieldGrid:
        stored = self.arrays("overview.npz")
        wide = {
            name: own.astype(np.float64) if own.dtype.kind == "f" else own for name, own in stored.items()
        }
        return FieldGrid(Grid(**self.summary["overview_grid"]), **wide)

    @cached_property
    def cells(self) -> LocalModel:
        """The model on the overview's cells: `cells.at(100)` gives the 100-year field and its bounds."""
        view = self.overview
        return self.model.local(view.estimate, view.lower, view.upper, view.growth)

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """Do not change it: it is shared."""
        return self.table("stations.csv")

    @cached_property
    def maxima(self) -> "pd.DataFrame":
        """Shared, like `stations`."""
        return self.table("maxima.csv")

    @cached_property
    def return_levels(self) -> "pd.DataFrame":
        """Shared, like `stations`."""
        return self.table("return_levels.csv")

    @cached_property
    def details(self) -> dict[str, Any]:
        """By stage (`series`, `extremes`, `fields`, `zones`): `notes` and `tables` for the report."""
        return dict(self.json("details.json"))
