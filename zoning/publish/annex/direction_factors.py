"""The clauses on direction factors."""

from functools import partial

from zoning.atlas.format.contents import Layer
from zoning.core.language import figures, tr, translatable
from zoning.core.messages import Message
from zoning.core.tables import Heading
from zoning.factors.annex import DirectionCheck, Directions, StationDirections
from zoning.factors.direction.local import FACTORS
from zoning.publish.annex import plots
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.tables import long_table, rule_table
from zoning.publish.document.parts import (
    Caution,
    Clause,
    Drawing,
    Part,
    PlacedListing,
    not_derived,
    station_labels,
)
from zoning.publish.document.towns import town_table
from zoning.rules.prescription import Sites

_TRIALS = {
    "none": translatable("No direction factors"),
    "country": translatable("The country's"),
    "local": translatable("Local, as in a query"),
    "local_held_out": translatable("Local, without the station itself"),
}


def _sectors(count: int) -> list[Heading]:
    return [Heading(figures(f"{360 * sector / count:g}°"), 2) for sector in range(count)]


def direction_clause(layer: Layer) -> Clause:
    """The local factors that a query applies, at the towns, and the country's."""
    title, direction = tr("Direction factors"), None if layer.official_alone else layer.annex.direction
    if direction is None:
        reason = [] if layer.official_alone else not_derived(layer, "direction_factors")
        return Clause(title, [tr("Take c_dir = 1 for all directions."), *reason], "directions")
    daily_means = layer.exposure and layer.exposure.daily_directions
    parts: list[Part] = [
        tr(
            "For wind from one sector, multiply the speed by c_dir. Sectors are named by their centres, "
            "clockwise from north, and on the border of two the larger factor holds. Where the direction is "
            "not considered, c_dir = 1."
        ),
        *([Caution(Message("exposure.daily_directions"))] if daily_means else []),
        *_at_towns(layer, len(direction.centres_deg)),
        tr(
            "Table {table} gives the mean factors of the country, for information. They are not safe at "
            "every site, and a query does not use them.",
            table=cite("table directions"),
        ),
        _country(layer, direction),
    ]
    return Clause(title, parts, "directions")


def _at_towns(layer: Layer, count: int) -> list[Part]:
    towns = town_table(layer.atlas)
    if towns.empty:
        return [tr("c_dir varies from place to place. Take a site's factors from a query of the atlas.")]
    sites = Sites.of(towns["longitude"], towns["latitude"])
    subregion = layer.prescription.locate(sites.longitude, sites.latitude)
    factors = [
        layer.prescription.at(sites, subregion, direction_deg=360 * sector / count).factors["direction"]
        for sector in range(count)
    ]
    text = tr(
        "c_dir varies from place to place. Table {table} gives it at the largest towns, and a query of the "
        "atlas at any site. Use a site's factors together, for all sectors.",
        table=cite("table c_dir by town"),
    )
    columns, rows = [Heading(tr("Town")), *_sectors(count)], list(zip(towns["label"], *factors, strict=True))
    return [
        text,
        long_table(tr("Direction factors by town"), columns, rows, sheet=translatable("c_dir by town")),
    ]


def _country(layer: Layer, direction: Directions) -> PlacedListing:
    factors = layer.annex.direction_factors
    return rule_table(
        tr("Direction factors for the country"),
        [Heading(tr("Wind from")), *_sectors(len(factors))],
        [["c_dir", *factors], [tr("90% from"), *direction.lower], [tr("90% to"), *direction.upper]],
        tr(
            "Stations: {count:,}, weighted by their years of record. The intervals are for all sectors "
            "together.",
            count=len(direction.stations),
        ),
        sheet=translatable("directions"),
    )


def evidence_clauses(layer: Layer) -> list[Clause]:
    """What the country's factors let through, and how the local ones are found."""
    if (direction := layer.annex.direction) is None:
        return []
    rose = [[tr("Share of the readings"), *direction.rose], [tr("Factor"), *direction.rose_factors]]
    counted = direction.exceedances[-1]
    daily_means = layer.exposure and layer.exposure.daily_directions
    caption = tr(
        "Left: c_dir for the country, with its 90% interval, over the stations' own (grey). Right: the wind "
        "rose."
    )
    parts: list[Part] = [
        tr(
            "c_dir is the {years:g}-year speed of the wind from a sector, over that of the strongest sector. "
            "Sectors are named by their centres, clockwise from north.",
            years=layer.return_period,
        ),
        *([Caution(Message("exposure.daily_directions"))] if daily_means else []),
        Drawing(caption, partial(plots.roses, layer.annex.direction_factors, direction)),
        Caution(
            tr(
                "The country's factors are not safe at every site, and sectors that each keep the return "
                "period do not keep it together. With them, a station's {years:g}-year speed was exceeded "
                "in {country:,} of {total:,} station-years, against {without:,} without them.",
                years=counted.return_period,
                country=counted.country,
                total=counted.station_years,
                without=counted.none,
            )
        ),
        tr(
            "A query with a direction therefore applies local factors. They come from the nearest stations, "
            "and are raised until all sectors together are exceeded no more often than the speed without "
            "them. They lie between {low:g} and {high:g}: the strongest sectors pay for the others. They are "
            "1 where stations are few.",
            low=FACTORS[0],
            high=FACTORS[-1],
        ),
        _exceedances(direction.exceedances),
        long_table(
            tr("Factors weighted by the wind rose"),
            [Heading(tr("Wind from")), *_sectors(len(direction.rose))],
            rose,
            tr("This second way takes the direction to be independent of the speed. It is for comparison."),
            sheet=translatable("wind rose"),
        ),
        *_by_station(direction.stations, _sectors(len(direction.centres_deg)), station_labels(layer)),
    ]
    return [Clause(tr("Direction factors"), parts)]


def _exceedances(counts: list[DirectionCheck]) -> PlacedListing:
    speeds = [Heading(tr("{years:g}-year speed", years=row.return_period), 0) for row in counts]
    rows = [
        [tr("Expected: 1 in T"), *(row.station_years / row.return_period for row in counts)],
        *([tr(name), *(getattr(row, key) for row in counts)] for key, name in _TRIALS.items()),
    ]
    title = tr("Station-years in which some sector passed the station's own speed times its factor")
    note = tr("Station-years in all: {count:,}.", count=counts[0].station_years)
    return long_table(
        title, [Heading(tr("Factors")), *speeds], rows, note, sheet=translatable("direction check")
    )


def _by_station(
    stations: list[StationDirections], sectors: list[Heading], labels: dict[str, str]
) -> list[PlacedListing]:
    titles = {
        "factors": (translatable("c_dir by station"), tr("Each station's own direction factors")),
        "lower": (translatable("c_dir lower"), tr("Lower end of the 90% interval of each station's factors")),
        "upper": (translatable("c_dir upper"), tr("Upper end of the 90% interval of each station's factors")),
        "local_factors": (
            translatable("c_dir local"),
            tr("The local factors that a query applies at each station"),
        ),
    }
    return [
        long_table(
            title,
            [Heading(tr("Station")), *sectors],
            [[labels[row.station], *getattr(row, key)] for row in stations],
            sheet=sheet,
            printed=key == "factors",
        )
        for key, (sheet, title) in titles.items()
    ]
