"""The clause that gives each town its zones and values."""

from zoning.atlas.format.contents import Contents
from zoning.publish.document.parts import Clause, Column, Table
from zoning.publish.document.towns import SOURCE, town_table
from zoning.rules.zones import SITE_STUDY


def towns_clause(atlas: Contents) -> Clause:
    """What a query prescribes at each town's centre."""
    title, towns = "Characteristic values by town", town_table(atlas)
    if towns.empty:
        return Clause(title, [f"The area has no town to list. {SOURCE}"])
    columns = {"name": Column("Town"), "latitude": Column("Latitude", 3), "longitude": Column("Longitude", 3)}
    if towns["altitude_m"].notna().any():
        columns["altitude_m"] = Column("Altitude, m", 0)
    for name, layer in atlas.layers.items():
        hazard, kind = layer.hazard, "subregion" if layer.annex["recalculation"] else "zone"
        study = towns[f"{name}_zone"] == SITE_STUDY
        towns[f"{name}_{kind}"] = towns[f"{name}_{kind}"].astype(object).mask(study, "Site study")
        columns[f"{name}_{kind}"] = Column(f"{name.title()} {kind}")
        columns[f"{name}_zone_value"] = Column(f"{hazard.symbol}, {hazard.unit}", hazard.decimals)
    rows = towns[list(columns)].to_numpy(object, na_value=None).tolist()
    note = f"The largest first. Values are for the centre, with any altitude law and local value. {SOURCE}"
    return Clause(title, [Table("and their values", "Towns", list(columns.values()), rows, note)])
