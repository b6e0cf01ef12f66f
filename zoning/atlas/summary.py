"""The labelled lines that an atlas and the stages' results print."""

from zoning.core.hazards import Hazard
from zoning.core.language import figures, tr, worded
from zoning.fields.model import Scores
from zoning.rules.prescription import Prescription


def stations_row(used: int, left_out: int) -> tuple[str, str]:
    return tr("Stations"), tr("{used:,} used, {left_out:,} left out", used=used, left_out=left_out)


def scores_row(scores: Scores, hazard: Hazard) -> tuple[str, str]:
    error, floor = (figures(f"{mean:.{hazard.decimals}f}") for mean in (scores.mae, scores.mean_mae))
    return tr("Cross-validation"), tr(
        "mean error {error} {unit} (plain mean: {floor}); the 90% bounds hold {coverage:.0%}",
        error=error,
        unit=hazard.unit,
        floor=floor,
        coverage=scores.coverage,
    )


def zone_rows(prescription: Prescription, hazard: Hazard) -> list[tuple[str, str]]:
    rows = []
    for zone in prescription.zones:
        share = tr("{share:.1%} of the area", share=zone.area_km2 / prescription.area_km2)
        if zone.zone_value is None:
            rows.append((tr("Site study"), share))
        else:
            formula = worded(zone.shown_formula(prescription.laws, hazard.unit))
            rows.append((tr("Zone {zone}", zone=zone.name), f"{formula}, {share}"))
    return rows
