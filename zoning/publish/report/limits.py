"""What the map cannot tell, with the figures of this atlas."""

import numpy as np

from zoning.atlas.format.contents import Layer
from zoning.fields.field_grid import FAR, HIGH_OR_LOW
from zoning.publish.report.elements import Part, Points, amount, percent

ADVISED_YEARS = 20


def of_hazard(layer: Layer) -> list[Part]:
    grid, model, stations = layer.overview, layer.model, layer.stations
    estimate, upper, flags = grid.estimate[grid.inside], grid.upper[grid.inside], grid.flags[grid.inside]
    texts = [
        f"At a typical place, the 90% interval reaches {amount(layer, float(np.median(upper - estimate)))} "
        "above the estimate."
    ]
    if layer.settings["zoning"]["basis"] == "estimate":
        texts[0] += (
            " The zones cover the estimate and not this bound, so the true value may be above the zone's."
        )
    if far := (flags & FAR > 0).mean():
        texts.append(
            f"Over {percent(far)} of the area, the nearest station is more than {model.far_km:g} km away."
        )
    altitudes = stations["elevation_m"].dropna()
    if grid.elevation_m is None:
        texts.append("There is no elevation raster, so the map does not follow the ground's altitude.")
    elif beyond := (flags & HIGH_OR_LOW > 0).mean():
        texts.append(
            f"The stations stand between {altitudes.min():,.0f} and {altitudes.max():,.0f} m. The ground "
            f"lies well outside that range in {percent(beyond)} of the area, where the estimate may be far "
            "off."
        )
    if model.growth is None:
        texts.append(
            f"The atlas answers only for {layer.return_period:g} years, and its values are no better than "
            "the fits that it was given."
        )
        return [Points(texts)]
    short, last = int((stations["years"] < ADVISED_YEARS).sum()), layer.maxima["season"].max()
    record = f"The median record has {stations['years'].median():g} years"
    if short:
        record += f", and {short:,} of {len(stations):,} have fewer than {ADVISED_YEARS}"
    texts.append(f"{record}. A value for a return period beyond the record depends on the assumed tail.")
    year = layer.settings["fit"]["trend_year"]
    climate = (
        f"The values are those of {year} on a linear trend" if year else "The climate is taken as steady"
    )
    future = (
        "The climate factor is the only allowance for future change."
        if layer.prescription.climate
        else "No climate projection is used."
    )
    return [Points([*texts, f"{climate}, and the records end in {last}. {future}"])]


def in_general() -> list[Part]:
    texts = [
        "The map shows the climate of sites like those of its stations. Drifts, shelter, hills and "
        "channelling at a site are matters for the design.",
        "The intervals cover the stations' sampling error and the interpolation. They do not cover an "
        "error that all stations share, such as a wrong conversion of the readings.",
        "A zone border is a line drawn through a smooth field. It moves with the data, the zone values and "
        "the return period.",
    ]
    return [Points(texts)]
