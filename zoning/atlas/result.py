"""All that a run finds for one hazard, in memory."""

from dataclasses import dataclass

import pandas as pd

from zoning.core.hazards import Hazard
from zoning.extremes.backtest import NO_RECORDS
from zoning.extremes.network import Backtest, StationFits
from zoning.factors.annex import Annex
from zoning.fields.field_grid import FieldGrid
from zoning.fields.model import FieldModel
from zoning.fields.validation import Validation
from zoning.observations.tidy import InputFile
from zoning.rules.prescription import Prescription
from zoning.series.stage import Series
from zoning.zones.official_audit import OfficialAudit
from zoning.zones.stage import Zoning


@dataclass(frozen=True, kw_only=True)
class HazardResult:
    """What the map prescribes, and each stage's result as the evidence for it."""

    hazard: Hazard
    prescription: Prescription
    warnings: tuple[str, ...]
    files: tuple[InputFile, ...]
    series: Series
    fits: StationFits | None
    """None for a map of ready station values."""
    model: FieldModel
    validation: Validation
    covariates: tuple[str, ...]
    """Those that went to the raster sink, in order."""
    elevation_cell_m: float | None
    grid: FieldGrid
    zoning: Zoning
    stations: pd.DataFrame
    """Each station's fit, its value as the others predict it, and its zone."""
    annex: Annex
    official: Prescription | None = None
    """The code in force, if the project gives it."""
    official_audit: OfficialAudit | None = None

    @property
    def backtest(self) -> Backtest:
        """The test of the station fits on later seasons, or why there is none."""
        return (self.fits and self.fits.backtest) or NO_RECORDS


@dataclass(frozen=True)
class OfficialResult:
    """A hazard that has the map of a code in force, and no records."""

    hazard: Hazard
    prescription: Prescription
    warnings: tuple[str, ...]
    covariates: tuple[str, ...]
    """The altitude, if it went to the raster sink."""
    elevation_cell_m: float | None
