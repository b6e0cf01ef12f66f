"""The four public functions."""

from typing import Any

from zoning.core.errors import InputError
from zoning.core.frames import wrong_type
from zoning.core.hazards import HAZARDS
from zoning.core.language import tr
from zoning.stages.chain import Chain, Step, advance
from zoning.stages.results import Field, Fits, Maxima, StageResult, Zones


def seasonal_maxima(source: str, **keys: Any) -> Maxima:
    """Read and check a network's records, and take each station's maximum of each season.

    A season runs from July to June (January to December in the south), and is named by the year in which it
    ends. A water equivalent w in mm becomes the load w g / 1000 in kPa, and a depth h in m the load
    ρ g h / 1000. A wind speed becomes the 10-minute mean at 10 m over terrain II, the conditions of the basic
    wind velocity (EN 1991-1-4, 4.2), by the logarithmic profile of its clause 4.3.2.

    Args:
        source: `"snow"` or `"wind"`.
        **keys: Those below, and any other key of the hazard's table that says how records are read and
            checked.

    Keyword Args:
        area (dict): The `[area]` table, such as `{"country": "BY"}` or `{"boundary": polygons}`. It may add
            `elevation`, the path of a raster in m, and `resolution_m`. Required.
        observations (DataFrame | path | list): `station`, `date` (or `year`) and a value. A date or a named
            index counts as a column.
        stations (DataFrame | GeoDataFrame | path): `station`, `latitude` and `longitude` in degrees (or
            points), and optionally `name` and `elevation_m`. Optional if the observations give positions.
        value (str): The column of values, if several would fit.
        unit (str): Their unit, such as `"mm"` or `"m/s"`, unless the heading states it.
        quantity (str): For snow: `"water_equivalent"`, `"depth"` or `"load"`.
        density (float | str): For snow depths: ρ in kg/m³, or the name of a model.
        history (DataFrame | path): For wind: each station's mast and terrain, by period.
        years (tuple[int, int]): The first and the last season to use. By default all are used.
        min_years (int): The fewest usable seasons that a station needs. The default is 10.
        completeness (float): The share of a season's core months that must be observed. The default is 0.8.
        exclude (list): Stations, periods or readings to leave out.
        synthetic (bool): Marks the records as made up, in every summary and plot.

    Returns:
        The maxima, in kPa or m/s.

    Raises:
        InputError: A key or a table cannot be used.
    """
    return Maxima(_advanced(source, Step.seasonal_maxima, keys))


def fit_network(source: Maxima | str, **keys: Any) -> Fits:
    """Fit a distribution to every station's maxima, by default pooled over its neighbours.

    The default is the generalised extreme-value distribution (GEV), with the value for T years

        x_T = μ + σ ((−ln(1 − 1/T))^(−ξ) − 1) / ξ.

    It is fitted by L-moments. Each station keeps its own mean, while its L-CV and L-skewness are drawn
    towards its neighbours' by their best linear estimate. That is a smooth form of regional frequency
    analysis (Hosking and Wallis, 1997). Snowless winters are a point mass p0: F = p0 + (1 − p0) G.

    Args:
        source: The maxima, or `"snow"` or `"wind"` with the keys of `seasonal_maxima`.
        **keys: Those below.

    Keyword Args:
        return_period (float): T of the characteristic value, in years. The default is 50, as in EN 1991-1-3
            and EN 1991-1-4. The field and the zones take it over.
        fit (dict): The `fit` table, such as `{"distribution": "gumbel", "method": "moments"}`:
            `distribution`, `method`, `tail_share`, `trend_year`, `extend` and `seed`.
        exceptional (str): For snow, `"separate"` leaves exceptional maxima out of the fits. The default is
            `"keep"`.

    Returns:
        Each station's characteristic value with its 90% bounds, in kPa or m/s.

    Raises:
        InputError: A key cannot be used, or there are fewer than three stations.
    """
    return Fits(_advanced(source, Step.fit_network, keys))


def fit_field(source: Fits | Maxima | str, **keys: Any) -> Field:
    """Interpolate the stations' characteristic values over the area, and cross-validate the result.

    The default is universal kriging of the logarithm or the cube root g of the value:

        g(x_T) = β · covariates + regional variation + nugget + the station's error of fit.

    The regional variation has the correlation 1 − (u / (1 + u))² at a distance of u ranges. The parameters
    maximise the restricted likelihood (REML) under weak priors. The estimate is the median.

    A station at which a covariate has no value is left out, and the earlier stages are then repeated without
    it, as `zoning.run` would have it.

    Args:
        source: The fits or the maxima, or `"snow"` or `"wind"` with the keys of the earlier stages.
        **keys: Those below.

    Keyword Args:
        field (dict): The `field` table, such as `{"method": "spline"}`: `method`, `transform`, `covariates`
            and `rasters`.
        station_values (DataFrame | GeoDataFrame | path): With a hazard's name, values that were fitted
            elsewhere, in place of `stations` and `observations`: a position and a value for each station.

    Returns:
        The field, in kPa or m/s.

    Raises:
        InputError: A key or a raster cannot be used.
    """
    return Field(_advanced(source, Step.fit_field, keys))


def draw_zones(source: Field | Fits | Maxima | str, **keys: Any) -> Zones:
    """Divide the area into zones whose values cover the field.

    A place takes the lowest zone value z that is not below its estimate. Given a count, the values are the
    round ones with the least mean excess over the estimate. Where the stations show a link with the altitude
    A in m, the value follows z + slope (A − base_m) or z [1 + ((A − base_m) / scale_m)²], the forms of
    EN 1991-1-3, Annex C. Borders are simplified, and move only into the lower zone.

    Args:
        source: Any earlier result, or `"snow"` or `"wind"`, with the keys of the stages between.
        **keys: Those below.

    Keyword Args:
        zones (int | list[float] | dict): A count, the values in rising order in kPa or m/s, or formulas in A
            by name. The default is 4, or one zone if the field is only noise.
        zoning (dict): The `zoning` table, such as `{"basis": "upper", "min_area_km2": 500}`. Its `units` and
            the `boundary` of an altitude law or a decision may be GeoDataFrames.

    Returns:
        The zones.

    Raises:
        InputError: A key or a layer cannot be used.
    """
    return Zones(_advanced(source, Step.draw_zones, keys))


def _advanced(source: object, goal: Step, keys: dict[str, Any]) -> Chain:
    if isinstance(source, StageResult) and source._chain.step < goal:
        return advance(source._chain, goal, keys)
    if isinstance(source, str) and source in HAZARDS:
        return advance(source, goal, keys)
    if isinstance(source, str):
        raise InputError(tr('There is no hazard "{name}". Give "snow" or "wind".', name=source))
    remedy = tr('Give the result of an earlier stage, or "snow" or "wind" with tables as keys.')
    raise wrong_type(source, "source", remedy)
