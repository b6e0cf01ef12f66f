"""What the stages give. Every table is a copy, so changing one changes no later stage."""

from dataclasses import asdict, fields
from html import escape
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pyproj import CRS

from zoning.atlas.batch import STATUSES, site_arrays
from zoning.atlas.format.stored_rules import dump_prescription
from zoning.atlas.lookup import beyond_records, extrapolation, places_on
from zoning.atlas.query import checked
from zoning.atlas.raster import Raster, check_raster_name, raster_of
from zoning.atlas.summary import scores_row, stations_row, zone_rows
from zoning.core.errors import InputError, suggest
from zoning.core.hazards import DISCLAIMER, SYNTHETIC
from zoning.core.language import figures, tr, worded
from zoning.core.messages import Message, station_label
from zoning.core.text import labelled
from zoning.fields.covariates.rasters import elevation_cell_m
from zoning.rules.locator import TOLERANCE_KM
from zoning.rules.prescription import Sites
from zoning.rules.zones import LocalValue
from zoning.stages.chain import Chain
from zoning.zones.districts import District

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StageResult:
    """What the results of all stages have. They print as text, and display in a notebook."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain

    @property
    def hazard(self) -> str:
        """`"snow"` or `"wind"`."""
        return self._chain.hazard.name

    @property
    def unit(self) -> str:
        """That of every value: `"kPa"` or `"m/s"`."""
        return self._chain.hazard.unit

    @property
    def crs(self) -> CRS:
        """The plane of the grid, in which distances are measured. Points and polygons come in WGS 84."""
        return CRS(self._chain.sources.area.crs)

    @property
    def synthetic(self) -> bool:
        """Whether the records are marked as made up."""
        return self._chain.project.synthetic

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of this stage and of the stages before it."""
        chain = self._chain
        separated = [Message("run.separated_in_stages", count=chain.set_aside)] if chain.set_aside else []
        return (*chain.area_warnings, *chain.warnings, *separated)

    @property
    def stations(self) -> geopandas.GeoDataFrame:
        """The stations used, as points, with those columns of an atlas's `stations.csv` known so far."""
        table = self._chain.stations
        points = geopandas.points_from_xy(table["longitude"], table["latitude"])
        return self._marked(geopandas.GeoDataFrame(table, geometry=points, crs=4326))

    def _marked(self, table: Any) -> Any:
        table = table.assign(data="synthetic") if self.synthetic else table.copy()
        table.attrs = {"unit": self.unit}
        return table

    def _heading(self) -> str:
        return worded(self._chain.hazard.title)

    def _title(self) -> str:
        raise NotImplementedError

    def _summary(self) -> list[tuple[str, str]]:
        series = self._chain.series
        return [stations_row(len(series.stations), len(series.left_out))]

    def _span(self, values: Any) -> str:
        low, high = (
            figures(f"{end:.{self._chain.hazard.decimals}f}")
            for end in (np.nanmin(values), np.nanmax(values))
        )
        return tr("{low} to {high} {unit}", low=low, high=high, unit=self.unit)

    def __repr__(self) -> str:
        labels = [self.hazard, f"{len(self._chain.stations)} stations", self.unit]
        return f"<{type(self).__name__} ({', '.join([*labels, 'synthetic'] if self.synthetic else labels)})>"

    def __str__(self) -> str:
        notices = [tr("Warning: {warning}", warning=warning) for warning in self.warnings]
        notices += [SYNTHETIC, DISCLAIMER] if self.synthetic else [DISCLAIMER]
        return labelled(self._heading(), {self._title(): self._summary()}, notices)

    def _repr_html_(self) -> str:
        return f'<pre style="white-space:pre-wrap">{escape(str(self))}</pre>'


class Maxima(StageResult):
    """The seasonal maxima of a network, from `seasonal_maxima`."""

    @property
    def maxima(self) -> pd.DataFrame:
        """A row for each usable season of each station: `station`, `season`, and `value` in kPa or m/s."""
        return self._marked(self._by_season.stack().dropna().rename("value").reset_index())

    @property
    def left_out(self) -> pd.DataFrame:
        """The stations that are not used: `station`, `name` and `reason`."""
        return self._marked(self._chain.series.left_out)

    @property
    def changes(self) -> pd.DataFrame:
        """Every reading that was dropped, flagged or altered, as in an atlas's `changes.csv`."""
        return self._marked(self._chain.series.changes)

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of every station's maxima by season, with the network's median."""
        from zoning.stages import plots

        return plots.maxima_figure(self._chain, self._by_season, self._heading())

    @property
    def _by_season(self) -> pd.DataFrame:
        assert self._chain.series.maxima is not None
        return self._chain.series.maxima

    def _title(self) -> str:
        return tr("Seasonal maxima")

    def _summary(self) -> list[tuple[str, str]]:
        if self._by_season.empty:
            return super()._summary()
        seasons = self._by_season.columns
        return [
            *super()._summary(),
            (tr("Seasons"), tr("{first} to {last}", first=str(seasons[0]), last=str(seasons[-1]))),
            (tr("Maxima"), self._span(self._by_season)),
        ]


class FittedResult(StageResult):
    """A result that holds characteristic values."""

    @property
    def return_period(self) -> float:
        """That of the characteristic value, in years."""
        return float(self._chain.settings.return_period)

    def _heading(self) -> str:
        return self._chain.hazard.heading(self.return_period)

    def _period(self, return_period: float | None) -> float:
        return self.return_period if return_period is None else checked("return_period", return_period)


class Fits(FittedResult):
    """A distribution for each station, from `fit_network`. `stations` has their values and parameters."""

    def return_level(self, return_period: float | None = None) -> pd.DataFrame:
        """Return the value that each station exceeds with a probability of 1/T in a year.

        Args:
            return_period: T in years. By default it is that of the fit.

        Returns:
            `station`, `estimate`, and the 90% bounds `lower` and `upper`, in kPa or m/s.
        """
        fits, period = self._chain.fits, self._period(return_period)
        assert fits
        lower, upper = fits.bounds(period)
        table = self._chain.stations[["station"]]
        return self._marked(table.assign(estimate=fits.curves.level(period), lower=lower, upper=upper))

    def plot(self, station: str | int | None = None) -> "Figure":
        """Return a Matplotlib figure: a map of the stations' values, or one station's fit.

        Args:
            station: The id of the station whose return-level and probability plots to draw.
        """
        from zoning.stages import plots

        if station is None:
            return plots.stations_figure(self._chain, self._heading())
        ids = self._chain.stations["station"].tolist()
        if str(station) not in ids:
            remedy = suggest(str(station), ids) if len(ids) <= 20 else tr("See the result's stations.")
            raise InputError(tr('There is no station "{name}". {remedy}', name=str(station), remedy=remedy))
        row = ids.index(str(station))
        label = f"{worded(self._chain.hazard.title)}: {station_label(self._chain.stations.iloc[row])}"
        return plots.fit_figure(self._chain, row, label)

    def _title(self) -> str:
        return tr("Station fits")

    def _summary(self) -> list[tuple[str, str]]:
        fit, estimates = self._chain.settings.fit, self._span(self._chain.stations["estimate"])
        method = f"{fit.distribution}, {fit.method}"
        return [*super()._summary(), (tr("Method"), method), (tr("Estimates"), estimates)]


class Field(FittedResult):
    """The characteristic value everywhere in the area, from `fit_field`."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(chain)
        assert chain.mapped and chain.rasters
        self._mapped, self._rasters = chain.mapped, chain.rasters

    def predict(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        altitude_m: ArrayLike | None = None,
        return_period: float | None = None,
    ) -> pd.DataFrame:
        """Evaluate the field at sites, as `Atlas.query_many` does.

        Args:
            latitude: In degrees north (WGS 84): a number, or a list of them.
            longitude: In degrees east.
            altitude_m: Above sea level. Where it is None or NaN, the elevation raster gives it.
            return_period: In years. By default it is the field's.

        Returns:
            A row for each site: its position, `status` (`ok`, `outside` or `invalid`), `estimate` with the
            90% bounds `lower` and `upper` in kPa or m/s, and `warnings`. Only `ok` sites have values.
        """
        model, area, period = self._mapped.model, self._chain.sources.area, self._period(return_period)
        if period != model.return_period and not model.growth:
            raise InputError(tr("A field of station_values has no other return period. Leave it out."))
        north, east, up, valid = site_arrays(latitude, longitude, altitude_m)
        inside = valid.copy()
        inside[valid] = area.distance_km(east[valid], north[valid]) <= TOLERANCE_KM
        levels, said = np.full((3, len(north)), np.nan), np.full(len(north), "", dtype=object)
        if inside.any():
            sites = Sites(east, north, up)[inside]
            cell_m = elevation_cell_m(self._chain.sources.available)
            places, steep = places_on(area, self._rasters.grid, self._rasters.covariates, cell_m, sites)
            levels[:, inside] = model.evaluate(places, growth=period != model.return_period).at(period)
            up[inside] = places.covariates["elevation"]
            for message, holds in (
                *extrapolation(model, places),
                (Message("query.steep_ground"), steep & ("elevation" in model.field.covariates)),
                *((message, np.ones_like(steep)) for message in beyond_records(model, period)),
            ):
                said[np.flatnonzero(inside)[holds]] += f" {worded(message)}"
        columns = {
            "latitude": north,
            "longitude": east,
            "altitude_m": up,
            "status": pd.Categorical.from_codes((~inside).astype(np.int8) + ~valid, STATUSES),
            **dict(zip(("estimate", "lower", "upper"), levels, strict=True)),
            "warnings": [text.lstrip() for text in said],
        }
        aligned = isinstance(latitude, pd.Series) and len(latitude) == len(north)
        return self._marked(pd.DataFrame(columns, getattr(latitude, "index", None) if aligned else None))

    def grid(self, name: str = "estimate") -> Raster:
        """Return the field on the area's grid, as `Atlas.raster` does. `area.resolution_m` sets the cells.

        Args:
            name: `"estimate"`, or its 90% bound `"lower"` or `"upper"`. A field that was fitted to records
                also has the `"mean"`, `"cv"` and `"shape"` of the seasonal maximum.
        """
        rasters, chain = self._rasters, self._chain
        check_raster_name(name, rasters.layers)
        crs = chain.sources.area.crs
        return raster_of(name, rasters.layers[name], rasters.grid, crs, chain.hazard, self.synthetic)

    def cross_validate(self) -> pd.DataFrame:
        """Return each station's value as the others predict it (leave-one-out).

        Returns:
            `station`, its own `estimate`, and `predicted` with its 90% bounds `predicted_lower` and
            `predicted_upper`, in kPa or m/s. `attrs["scores"]` holds `mae`, `rmse` and `bias` of predicted
            minus estimate, the `coverage` of the bounds, and `mean_mae`, the error of the plain mean.
        """
        columns = ["station", "estimate", "predicted", "predicted_lower", "predicted_upper"]
        table = self._marked(self._chain.stations[columns])
        table.attrs["scores"] = asdict(self._mapped.validation.scores)
        return table

    def plot(self, name: str = "estimate") -> "Figure":
        """Return a Matplotlib figure of one of the grids, with the stations.

        Args:
            name: As for `grid`.
        """
        from zoning.stages import plots

        return plots.field_figure(self._chain, self.grid(name), self._heading())

    def _title(self) -> str:
        return tr("Field")

    def _summary(self) -> list[tuple[str, str]]:
        return [
            *super()._summary(),
            (tr("Method"), self._chain.settings.field.method),
            (tr("Estimates"), self._span(self.grid().values)),
            scores_row(self._mapped.validation.scores, self._chain.hazard),
        ]


class Zones(FittedResult):
    """The zones, from `draw_zones`. For a site's value with every rule applied, query an atlas."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(chain)
        assert chain.zoning
        self._zoning = chain.zoning

    @property
    def zones(self) -> geopandas.GeoDataFrame:
        """The polygons, with `zone`, `zone_value` in kPa or m/s, its `formula` and `area_km2`."""
        return self._layer("zones")

    @property
    def subregions(self) -> geopandas.GeoDataFrame:
        """The zones divided by the type of the tail."""
        return self._layer("subregions")

    @property
    def local_values(self) -> pd.DataFrame:
        """The stations above their zones, whose `value` holds within `radius_km` of them."""
        columns = [field.name for field in fields(LocalValue)]
        return self._marked(
            pd.DataFrame(map(asdict, self._zoning.prescription.local_values), columns=columns)
        )

    @property
    def districts(self) -> pd.DataFrame:
        """The zone of each of `zoning.units`, as in an atlas's `units.csv`. Without those it is empty."""
        return self._marked(pd.DataFrame(self._zoning.districts, columns=District._fields))

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the zones, with the stations."""
        from zoning.stages import plots

        return plots.zones_figure(self._chain, self._zoning.prescription, self._heading())

    def _layer(self, kind: str) -> geopandas.GeoDataFrame:
        features = dump_prescription(self._zoning.prescription)[f"{kind}.geojson"]
        return self._marked(geopandas.GeoDataFrame.from_features(features, crs=4326))

    def _title(self) -> str:
        return tr("Zones")

    def _summary(self) -> list[tuple[str, str]]:
        prescription = self._zoning.prescription
        rows = [*super()._summary(), *zone_rows(prescription, self._chain.hazard)]
        if prescription.local_values:
            rows.append((tr("Local values"), str(len(prescription.local_values))))
        return rows
