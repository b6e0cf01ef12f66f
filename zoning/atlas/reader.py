"""An atlas as programs see it."""

import copy
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from zoning.atlas.answers import Answer
from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.query import query_site
from zoning.core.errors import InputError
from zoning.core.text import labelled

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
        """Those of the run that made it."""
        return tuple(self._contents.manifest["warnings"])

    @property
    def manifest(self) -> dict[str, Any]:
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
        """Answer for one site, or raise `OutsideAreaError`.

        The altitude defaults to the elevation grid's, and the return period to the map's own. `direction` is
        where the wind blows from, in degrees clockwise from north.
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

        `status` is `ok`, `outside` or `invalid`. An altitude of NaN is one not given. `zones_only` gives just
        the zone, subregion and tail, and is much quicker.
        """
        from zoning.atlas.batch import query_sites

        return query_sites(
            self._contents, latitude, longitude, altitude_m, return_period, direction, zones_only
        )

    def stations(self, hazard: str) -> "pd.DataFrame":
        """Return the stations used, with their fits and their values as the others predict them."""
        return self._layer(hazard).table("stations.csv")

    def maxima(self, hazard: str) -> "pd.DataFrame":
        """Return the seasonal maxima that were fitted: `station`, `season`, `value`."""
        return self._layer(hazard).table("maxima.csv")

    def zones(self, hazard: str) -> "geopandas.GeoDataFrame":
        """Return the zones as published."""
        return self._features(hazard, "zones.geojson")

    def subregions(self, hazard: str) -> "geopandas.GeoDataFrame":
        """Return the subregions as published."""
        return self._features(hazard, "subregions.geojson")

    def annex(self, hazard: str) -> dict[str, Any]:
        """Return the contents of `annex.json`."""
        return dict(self._layer(hazard).json("annex.json"))

    def _features(self, hazard: str, file: str) -> Any:
        import geopandas

        return geopandas.GeoDataFrame.from_features(self._layer(hazard).json(file), crs=4326)

    def _layer(self, hazard: str) -> Layer:
        if hazard not in self.hazards:
            raise InputError(
                f'The atlas "{self.name}" has no "{hazard}". It maps {" and ".join(self.hazards)}.'
            )
        return self._contents.layers[hazard]

    def __repr__(self) -> str:
        return f"<Atlas {self.name!r} ({', '.join(self.hazards + ('synthetic',) * self.synthetic)})>"

    def __str__(self) -> str:
        return labelled(self.name, summary_of(self._contents), self._contents.notices)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def open_atlas(path: str | Path) -> Atlas:
    """Open the folder that `run` made. A damaged one, or one of a newer format, raises `AtlasError`."""
    return Atlas(Contents(path))


def summary_of(atlas: Contents) -> dict[str, list[tuple[str, str]]]:
    """Return labelled lines under a title for each hazard."""
    blocks = {}
    for layer in atlas.layers.values():
        hazard, facts, check = layer.hazard, layer.summary, layer.summary["validation"]
        error, floor = (f"{check[key]:.{hazard.decimals}f}" for key in ("mae", "mean_mae"))
        rows = [
            ("Stations", f"{facts['stations_used']:,} used, {facts['stations_left_out']:,} left out"),
            (
                "Cross-validation",
                f"mean error {error} {hazard.unit} (plain mean: {floor}); "
                f"the 90% bounds hold {check['coverage']:.0%}",
            ),
        ]
        whole = sum(zone["area_km2"] for zone in facts["zones"])
        for zone in facts["zones"]:
            share = f"{zone['area_km2'] / whole:.1%} of the area"
            rows.append(
                ("Site study", share)
                if zone["zone_value"] is None
                else (f"Zone {zone['zone']}", f"{zone['formula']}, {share}")
            )
        blocks[f"{hazard.title}, {layer.return_period:g} years"] = rows
    return blocks
