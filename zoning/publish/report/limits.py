"""The run's warnings, and what the map cannot tell, with the figures of this atlas."""

import numpy as np

from zoning.atlas.format.contents import Contents, Layer
from zoning.core.language import tr, tr_count
from zoning.fields.field_grid import FAR, HIGH_OR_LOW
from zoning.geography.towns import relabelled
from zoning.publish.document.parts import Caution
from zoning.publish.report.elements import Part, Points, amount, percent, sentences

ADVISED_YEARS = 20


def warnings(atlas: Contents) -> list[Part]:
    return [Caution(relabelled(text, atlas.area)) for text in atlas.warnings if text not in atlas.notices]


def margin(layer: Layer) -> str:
    """Return how far the 90% interval reaches above the estimate at a typical place."""
    grid = layer.overview
    return amount(layer, float(np.median((grid.upper - grid.estimate)[grid.inside])))


def of_hazard(layer: Layer) -> list[Part]:
    grid, model = layer.overview, layer.model
    flags = grid.flags[grid.inside]
    texts = [
        tr("At a typical place, the 90% interval reaches {margin} above the estimate.", margin=margin(layer))
    ]
    if layer.settings["zoning"]["basis"] == "estimate":
        uncovered = tr(
            "The zones cover the estimate and not this bound, so the true value may be above the zone's."
        )
        texts[0] = sentences(texts[0], uncovered)
    if far := (flags & FAR > 0).mean():
        texts.append(
            tr(
                "Over {share} of the area, the nearest station is more than {distance:g} km away.",
                share=percent(far),
                distance=model.far_km,
            )
        )
    altitudes = layer.stations["elevation_m"].dropna()
    if grid.elevation_m is None:
        texts.append(tr("There is no elevation raster, so the map does not follow the ground's altitude."))
    elif beyond := (flags & HIGH_OR_LOW > 0).mean():
        texts.append(
            tr(
                "The stations stand between {low:,.0f} and {high:,.0f} m. The ground lies well outside that "
                "range in {share} of the area, where the estimate may be far off.",
                low=altitudes.min(),
                high=altitudes.max(),
                share=percent(beyond),
            )
        )
    if model.growth is not None:
        return [Points([*texts, _records(layer), _climate(layer)])]
    given = tr(
        "The atlas answers only for {period:g} years, and its values are no better than the fits that it "
        "was given.",
        period=layer.return_period,
    )
    return [Points([*texts, given])]


def median_record(layer: Layer) -> str:
    return tr_count(
        "The median record has {count:g} year.",
        "The median record has {count:g} years.",
        count=layer.stations["years"].median(),
    )


def _records(layer: Layer) -> str:
    years = layer.stations["years"]
    short = int((years < ADVISED_YEARS).sum())
    few = tr(
        "Records of under {years} years: {short:,} of {total:,}.",
        years=ADVISED_YEARS,
        short=short,
        total=len(years),
    )
    return sentences(
        median_record(layer),
        few if short else "",
        tr("A value for a return period beyond the record depends on the assumed tail."),
    )


def _climate(layer: Layer) -> str:
    year, last = layer.settings["fit"]["trend_year"], layer.maxima["season"].max()
    return sentences(
        tr(
            "The values are those of {year} on a linear trend, and the records end in {last}.",
            year=year,
            last=last,
        )
        if year
        else tr("The climate is taken as steady, and the records end in {last}.", last=last),
        tr("The climate factor is the only allowance for future change.")
        if layer.prescription.climate
        else tr("No climate projection is used."),
    )


def in_general() -> list[Part]:
    texts = [
        tr(
            "The map shows the climate of sites like those of its stations. Drifts, shelter, hills and "
            "channelling at a site are matters for the design."
        ),
        tr(
            "The intervals cover the stations' sampling error and the interpolation. They do not cover an "
            "error that all stations share, such as a wrong conversion of the readings."
        ),
        tr(
            "A zone border is a line drawn through a smooth field. It moves with the data, the zone values "
            "and the return period."
        ),
    ]
    return [Points(texts)]
