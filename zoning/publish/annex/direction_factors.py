"""The clause on direction factors."""

from functools import partial

from zoning.atlas.format.contents import Layer
from zoning.core.messages import Message
from zoning.core.tables import Heading
from zoning.factors.annex import DirectionCheck, StationDirections
from zoning.factors.direction.local import FACTORS
from zoning.publish.annex import figures
from zoning.publish.document.parts import Caution, Clause, Drawing, PlacedListing, not_derived, station_labels

_TRIALS = {
    "none": "No direction factors",
    "country": "The country's",
    "local": "Local, as in a query",
    "local_held_out": "Local, without the station itself",
}


def direction_clause(layer: Layer) -> Clause:
    """The country's factors, what they let through, and the local ones."""
    title, annex = "Direction factors", layer.annex
    direction, factors = annex.direction, annex.direction_factors
    if direction is None:
        return Clause(title, [*not_derived(layer, "direction_factors"), "Take c_dir = 1 for all directions."])
    sectors = [Heading(f"{centre:g}°", 2) for centre in direction.centres_deg]
    country = [["c_dir", *factors], ["90% from", *direction.lower], ["90% to", *direction.upper]]
    count = len(direction.rose)
    points = [Heading(f"{360 * point / count:g}°", 2) for point in range(count)]
    rose = [["Share of the readings", *direction.rose], ["Factor", *direction.rose_factors]]
    daily_means = layer.exposure and layer.exposure.daily_directions
    counted, stations = direction.exceedances[-1], direction.stations
    caption = (
        "Left: c_dir for the country, with its 90% interval, over the stations' own (grey). "
        "Right: the wind rose."
    )
    return Clause(
        title,
        [
            f"c_dir is the {layer.return_period:g}-year speed of the wind from a sector, over that of the "
            "strongest sector. Sectors are named by their centres, clockwise from north.",
            *([Caution(Message("exposure.daily_directions"))] if daily_means else []),
            PlacedListing(
                "Direction factors for the country",
                [Heading("Wind from"), *sectors],
                country,
                f"Stations: {len(stations):,}, weighted by their years of record. "
                "The intervals are for all sectors together.",
                sheet="directions",
            ),
            Drawing(caption, partial(figures.roses, factors, direction)),
            Caution(
                "The country's factors are not safe at every site, and sectors that each keep the return "
                f"period do not keep it together. With them, a station's {counted.return_period:g}-year "
                f"speed was exceeded in {counted.country:,} of {counted.station_years:,} "
                f"station-years, against {counted.none:,} without them."
            ),
            "A query with a direction therefore applies local factors. They come from the nearest stations, "
            "and are raised until all sectors together are exceeded no more often than the speed without "
            f"them. They lie between {FACTORS[0]:g} and {FACTORS[-1]:g}: the strongest sectors pay for the "
            "others. They are 1 where stations are few.",
            _exceedances(direction.exceedances),
            PlacedListing(
                "Factors weighted by the wind rose",
                [Heading("Wind from"), *points],
                rose,
                "This second way takes the direction to be independent of the speed. It is for comparison.",
                sheet="wind rose",
            ),
            *_by_station(stations, sectors, station_labels(layer)),
        ],
    )


def _exceedances(counts: list[DirectionCheck]) -> PlacedListing:
    columns = [Heading("Factors"), *(Heading(f"{row.return_period:g}-year speed", 0) for row in counts)]
    rows = [
        ["Expected: 1 in T", *(row.station_years / row.return_period for row in counts)],
        *([name, *(getattr(row, key) for row in counts)] for key, name in _TRIALS.items()),
    ]
    title = "Station-years in which some sector passed the station's own speed times its factor"
    return PlacedListing(
        title, columns, rows, f"Of {counts[0].station_years:,} station-years.", sheet="direction check"
    )


def _by_station(
    stations: list[StationDirections], sectors: list[Heading], labels: dict[str, str]
) -> list[PlacedListing]:
    titles = {
        "factors": ("c_dir by station", "Each station's own direction factors"),
        "lower": ("c_dir lower", "Lower end of the 90% interval of each station's factors"),
        "upper": ("c_dir upper", "Upper end of the 90% interval of each station's factors"),
        "local_factors": ("c_dir local", "The local factors that a query applies at each station"),
    }
    return [
        PlacedListing(
            title,
            [Heading("Station"), *sectors],
            [[labels[row.station], *getattr(row, key)] for row in stations],
            sheet=sheet,
            printed=key == "factors",
        )
        for key, (sheet, title) in titles.items()
    ]
