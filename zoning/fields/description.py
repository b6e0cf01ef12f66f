"""What was fitted, in words and a table for the report."""

from collections import Counter
from typing import Any

import numpy as np

from zoning.core.tables import table
from zoning.fields.field import Field
from zoning.fields.kriging.interpolator import KrigingModel
from zoning.fields.observed import Parameters

TITLES = {
    "kriging": "Kriging by restricted likelihood",
    "pykrige_ordinary": "Ordinary kriging (PyKrige)",
    "pykrige_universal": "Universal kriging (PyKrige)",
    "spline": "Thin-plate spline",
    "triangulation": "Triangulation",
    "inverse_distance": "Inverse distance",
}
_SCALES = {"log": "logarithms", "cube_root": "cube roots", "none": "plain values"}
_COVARIATES = {
    "elevation": "altitude",
    "sea": "distance to the sea",
    "slope_east": "tilt of the land to the east",
    "slope_north": "tilt of the land to the north",
}


def describe(field: Field, chosen_by_data: bool) -> list[str]:
    """Say which method, scale and covariates the field has."""
    count = len(field.patches)

    def listed(names: list[str], words: dict[str, str]) -> str:
        return ", ".join(
            words.get(name, f'the raster "{name}"') + (f" (in {times} of {count} patches)" * (count > 1))
            for name, times in Counter(names).most_common()
        )

    scales = listed([patch.parameters["transform"]["name"] for patch in field.patches], _SCALES)
    kept = [name for patch in field.patches for name in patch.parameters["covariates"]]
    notes = [f"Method: {TITLES[field.method]}, on the {scales} of {len(field.observed.values):,} stations."]
    notes.append(f"Covariates: {listed(kept, _COVARIATES) or 'none'}.")
    unused = [_COVARIATES.get(name, name) for name in field.observed.places.covariates if name not in kept]
    if unused and chosen_by_data and field.method == "kriging":
        notes[-1] += f" The stations gave too little support for: {', '.join(unused)}."
    if count > 1:
        notes.append(f"The network is fitted in {count} overlapping patches, which are blended smoothly.")
    return notes


def parameter_table(field: Field) -> dict[str, Any] | None:
    """Tabulate the fitted parameters, if the method has any; for patches, their median and range."""
    fitted = [_figures(patch.parameters) for patch in field.patches]
    rows = []
    for label in dict.fromkeys(label for patch in fitted for label in patch):
        figures = np.quantile([patch[label] for patch in fitted if label in patch], [0.5, 0, 1])
        rows.append([label, *(float(f"{figure:.3g}") for figure in figures[: 3 if len(fitted) > 1 else 1])])
    columns = ["Median", "Lowest patch", "Highest patch"] if len(fitted) > 1 else ["Value"]
    note = "Variances are relative to that of the stations' transformed values."
    return table("Parameters of the field", ["Parameter", *columns], rows, note) if rows else None


def _figures(parameters: Parameters) -> dict[str, float]:
    if "covariance" in parameters:
        return _kriging_figures(KrigingModel.from_parameters(parameters))
    labels = {
        "psill": "Partial sill of the exponential variogram",
        "range": "Practical range, km",
        "nugget": "Nugget variance",
        "smoothing": "Smoothing",
        "power": "Power of the distance",
    }
    return {
        labels[key]: value for key, value in parameters.get("variogram", parameters).items() if key in labels
    }


def _kriging_figures(model: KrigingModel) -> dict[str, float]:
    covariance = model.covariance
    figures = {
        "Regional variance": covariance.sill,
        "Its range, km": covariance.range_km,
        "Longest range over shortest, by direction": float(np.linalg.eigvalsh(covariance.metric)[1]),
        "Nugget variance": covariance.nugget,
    }
    if covariance.rise_sill:
        figures |= {
            "Height that counts as one range, m": model.covariates["elevation"].scale
            / covariance.height_weight,
            "Variance of the rise with height": covariance.rise_sill,
            "Range of the rise with height, km": covariance.rise_range_km,
        }
    if model.error_per_year:
        figures["Error variance of a record of one year"] = model.error_per_year
    return figures
