"""What was fitted, in words and a table for the report."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from zoning.core.jsonable import plain
from zoning.core.messages import Message, in_catalogue
from zoning.core.tables import Column, Table
from zoning.fields.field import Field
from zoning.fields.kriging.interpolator import KrigingModel
from zoning.fields.observed import Parameters

_SHOWN = ("psill", "range", "nugget", "smoothing", "power")
"""The parameters of the other interpolators that the table lists."""


def method_title(method: str) -> Message:
    """Name an interpolator in words."""
    return Message(f"fields.method.{method}")


def _covariate(name: str, otherwise: str) -> str:
    return Message(code) if in_catalogue(code := f"fields.covariate.{name}") else otherwise


def describe(field: Field, chosen_by_data: bool) -> list[Message]:
    """Say which method, scale and covariates the field has."""
    count = len(field.patches)

    def listed(choices: Iterable[str]) -> list[str]:
        return [
            Message("fields.in_patches", choice=choice, used=used, count=count) if count > 1 else choice
            for choice, used in Counter(choices).most_common()
        ]

    fitted, stations = [patch.parameters for patch in field.patches], len(field.observed.values)
    scales = listed(Message(f"fields.scale.{patch['transform']['name']}") for patch in fitted)
    kept = [name for patch in fitted for name in patch["covariates"]]
    named = listed(_covariate(name, Message("fields.raster", name=name)) for name in kept)
    notes = [
        Message("fields.fitted_by", method=method_title(field.method), scales=scales, count=stations),
        Message("fields.covariates", covariates=named) if kept else Message("fields.no_covariates"),
    ]
    unused = [_covariate(name, name) for name in field.observed.places.covariates if name not in kept]
    if unused and chosen_by_data and field.method == "kriging":
        unsupported = Message("fields.unsupported", covariates=unused)
        notes[-1] = Message("common.sentences", sentences=[notes[-1], unsupported])
    if count > 1:
        notes.append(Message("fields.patches", count=count))
    return notes


def parameter_table(field: Field) -> Table:
    """Tabulate the fitted parameters, if the method has any; for patches, their median and range."""
    fitted = [_figures(patch.parameters) for patch in field.patches]
    columns = ["median", "lowest", "highest"] if len(fitted) > 1 else ["value"]
    rows = []
    for key in dict.fromkeys(key for patch in fitted for key in patch):
        figures = np.quantile([patch[key] for patch in fitted if key in patch], [0.5, 0, 1][: len(columns)])
        # The rows differ by orders of magnitude, so no number of decimals suits a whole column.
        rows.append([Message(f"fields.parameter.{key}"), *plain(figures, digits=3)])
    return Table("fields.parameters", [Column(key) for key in ("parameter", *columns)], rows)


def _figures(parameters: Parameters) -> dict[str, float]:
    if "covariance" not in parameters:
        return {key: value for key, value in parameters.get("variogram", parameters).items() if key in _SHOWN}
    model = KrigingModel.from_parameters(parameters)
    covariance = model.covariance
    figures = {
        "sill": covariance.sill,
        "range_km": covariance.range_km,
        "anisotropy": float(np.linalg.eigvalsh(covariance.metric)[1]),
        "nugget": covariance.nugget,
    }
    if covariance.rise_sill:
        figures["height_range_m"] = model.covariates["elevation"].scale / covariance.height_weight
        figures |= {"rise_sill": covariance.rise_sill, "rise_range_km": covariance.rise_range_km}
    if model.error_per_year:
        figures["error_per_year"] = model.error_per_year
    return figures
