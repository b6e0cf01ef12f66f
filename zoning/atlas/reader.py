"""An atlas as programs see it."""

import copy
import json
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from zoning.atlas.answers import Answer
from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.query import query_site
from zoning.atlas.raster import Raster
from zoning.atlas.summary import scores_row, stations_row, zone_rows
from zoning.core.errors import InputError
from zoning.core.frames import as_path
from zoning.core.jsonable import Json
from zoning.core.language import tr
from zoning.core.text import labelled, one_and_other

if TYPE_CHECKING:
    import geopandas
    import pandas as pd


class Atlas:
    """A stored zoning. Get one from `open_atlas` or `run`. Threads may share it."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @property
    def path(self) -> Path:
        """Its folder."""
        return self._contents.folder.path

    @property
    def name(self) -> str:
        """The project's title."""
        return self._contents.name

    @property
    def synthetic(self) -> bool:
        """Whether its records are made up."""
        return self._contents.synthetic

    @property
    def hazards(self) -> tuple[str, ...]:
        """`"snow"`, `"wind"` or both."""
        return tuple(self._contents.layers)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the run that made it."""
        return self._contents.warnings

    @property
    def manifest(self) -> Json:
        """The contents of `manifest.json`."""
        return copy.deepcopy(self._contents.manifest)

    def query(
        self,
        latitude: float,
        longitude: float,
        altitude_m: float | None = None,
        return_period: float | None = None,
        direction: float | None = None,
    ) -> Answer:
        """Return the zone, its value and the model's estimate at one site.

        Args:
            latitude: Degrees north, in WGS 84.
            longitude: Degrees east, in WGS 84.
            altitude_m: Metres above sea level. By default it is read from the atlas's elevation grid.
            return_period: In years, over 1 and up to 10,000. By default it is the map's own.
            direction: Where the wind blows from, in degrees clockwise from north. By default no direction
                factor is applied.

        Raises:
            OutsideAreaError: The site is outside the area.
        """
        return query_site(self._contents, latitude, longitude, altitude_m, return_period, direction)[0]

    def query_many(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        altitude_m: ArrayLike | None = None,
        return_period: float | None = None,
        direction: float | None = None,
        *,
        zones_only: bool = False,
    ) -> "pd.DataFrame":
        """Answer for many sites: a row for each, in order, with `snow_estimate`, `snow_zone` and so on.

        The column `status` is `ok`, `outside` or `invalid`.

        Args:
            latitude: Each site's degrees north, in WGS 84.
            longitude: Each site's degrees east.
            altitude_m: Each site's metres above sea level. For NaN, the elevation grid's altitude is used.
            return_period: In years, over 1 and up to 10,000. By default it is the map's own.
            direction: Where the wind blows from, in degrees clockwise from north. By default no direction
                factor is applied.
            zones_only: Gives just the zone, the subregion and the tail, and is much quicker.
        """
        from zoning.atlas.batch import query_sites

        return query_sites(
            self._contents, latitude, longitude, altitude_m, return_period, direction, zones_only
        )

    def stations(self, hazard: str) -> "pd.DataFrame":
        """Return the stations used, with their fits and their values as the others predict them.

        Args:
            hazard: `"snow"` or `"wind"`.
        """
        return self._layer(hazard).stations.copy()

    def maxima(self, hazard: str) -> "pd.DataFrame":
        """Return the seasonal maxima that were fitted: `station`, `season`, and `value` in kPa or m/s.

        Args:
            hazard: `"snow"` or `"wind"`.
        """
        return self._layer(hazard).maxima.copy()

    def zones(self, hazard: str) -> "geopandas.GeoDataFrame":
        """Return the zones as published, in WGS 84.

        Args:
            hazard: `"snow"` or `"wind"`.
        """
        return _frame(self._layer(hazard).geojson("zones"))

    def subregions(self, hazard: str) -> "geopandas.GeoDataFrame":
        """Return the subregions as published, in WGS 84.

        Args:
            hazard: `"snow"` or `"wind"`.
        """
        return _frame(self._layer(hazard).geojson("subregions"))

    def raster(self, hazard: str, name: str = "estimate") -> Raster:
        """Return one of a hazard's rasters as an array, with its transform, CRS and unit.

        Args:
            hazard: `"snow"` or `"wind"`.
            name: `"estimate"`, or its 90% bound `"lower"` or `"upper"`. A map of records also has the
                `"mean"`, `"cv"` and `"shape"` of the seasonal maximum, and with a target `"target_load"`.
        """
        return self._layer(hazard).raster(name)

    def annex(self, hazard: str) -> Json:
        """Return the contents of `annex.json`.

        Args:
            hazard: `"snow"` or `"wind"`.
        """
        return copy.deepcopy(self._layer(hazard).annex_json)

    def _layer(self, hazard: str) -> Layer:
        if hazard not in self.hazards:
            raise InputError(
                tr(
                    'The atlas "{name}" has no "{hazard}". It maps {hazards}.',
                    name=self.name,
                    hazard=hazard,
                    hazards=one_and_other(self.hazards),
                )
            )
        return self._contents.layers[hazard]

    def __repr__(self) -> str:
        labels = [*self.hazards, "synthetic"] if self.synthetic else self.hazards
        return f"<Atlas {self.name!r} ({', '.join(labels)})>"

    def __str__(self) -> str:
        return labelled(self.name, _summary(self._contents), self._contents.notices)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def open_atlas(path: str | Path) -> Atlas:
    """Open a stored atlas.

    Args:
        path: The folder that `run` made.

    Raises:
        AtlasError: It is missing, damaged or of a newer format.
    """
    return Atlas(Contents(as_path(path, "path")))


def _frame(geojson: bytes) -> Any:
    import geopandas

    return geopandas.GeoDataFrame.from_features(json.loads(geojson), crs=4326)


def _summary(atlas: Contents) -> dict[str, list[tuple[str, str]]]:
    """Return labelled lines under a title for each hazard."""
    blocks = {}
    for layer in atlas.layers.values():
        hazard, prescription = layer.hazard, layer.prescription
        rows = []
        if not layer.official_alone:
            rows += [
                stations_row(layer.stations_used, layer.stations_left_out),
                scores_row(layer.scores, hazard),
            ]
        rows += zone_rows(prescription, hazard)
        if prescription.climate:
            rows.append((tr("Climate factor"), prescription.climate.instruction(hazard)))
        for name, rule in prescription.accidental.items():
            rows.append(
                (
                    tr("Accidental load"),
                    tr("{rule} in zone {zone}", rule=rule.printed(hazard.unit), zone=name),
                )
            )
        blocks[hazard.heading(layer.return_period)] = rows
    return blocks
