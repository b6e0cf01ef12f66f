"""The audit of a code in force: its figures in the manifest, its tables, and its cells."""

from dataclasses import asdict
from typing import Any

from zoning.core.jsonable import Json
from zoning.zones.official_audit import OfficialAudit


def audit_summary(audit: OfficialAudit) -> Json:
    """Return `official_audit` of a hazard in the manifest."""
    return {
        "return_period": audit.return_period,
        **{verdict: asdict(extent) for verdict, extent in audit.extents.items()},
        "real_return_period": audit.periods
        and dict(zip(("p5", "median", "p95"), audit.periods, strict=True)),
        "exceedances": audit.exceedances and asdict(audit.exceedances),
        "grid": asdict(audit.grid),
    }


def audit_files(audit: OfficialAudit) -> dict[str, Any]:
    """Return the files of a hazard's folder, by name."""
    tables = {name: table.listing().to_json() for name, table in audit.tables.items()}
    return {"official/audit.json": tables, "official/audit.npz": audit.cells}
