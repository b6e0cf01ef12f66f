"""The clauses on the zones' values, altitude laws, decisions and local values."""

from zoning.atlas.format.contents import Layer
from zoning.core.hazards import Hazard
from zoning.core.language import figures, tr, translatable, unit_text
from zoning.core.tables import Heading
from zoning.publish.annex.numbering import cite
from zoning.publish.annex.tables import in_unit, rule_table
from zoning.publish.document.parts import AnnexPart, Clause, Equation, exposure_parts
from zoning.rules.laws import Law
from zoning.rules.prescription import Prescription
from zoning.rules.zones import LocalValue, Zone


def symbol(hazard: Hazard, subscript: str) -> str:
    """Return the hazard's letter with another subscript."""
    return f"{hazard.symbol[0]}_{subscript}"


def _follows_laws(prescription: Prescription) -> bool:
    return not prescription.formulas and any(law.form != "none" for law in prescription.laws)


def zone_formula(layer: Layer, zone: Zone) -> str:
    """Return what a zone prescribes, with its unit, in the language in force."""
    prescription, unit = layer.prescription, unit_text(layer.hazard.unit)
    if zone.zone_value is None:
        return tr("site study needed")
    if formula := prescription.formulas.get(zone.name):
        return f"{figures(formula.printed())} {unit}"
    texts = [(law.name, figures(law.formula(zone.zone_value, unit))) for law in prescription.laws or [Law()]]
    return "; ".join(f"{name}: {text}" for name, text in texts) if texts[1:] else texts[0][1]


def zones_clause(layer: Layer) -> Clause:
    """The zones with their values, and how those follow altitude."""
    hazard, prescription = layer.hazard, layer.prescription
    by_law, base = _follows_laws(prescription), symbol(hazard, "z")
    by_altitude = by_law or any(formula.uses_altitude for formula in prescription.formulas.values())
    value = base if by_law else hazard.symbol
    if by_altitude and not by_law:
        value = tr("{symbol} at sea level", symbol=hazard.symbol)
    columns = [Heading(tr("Zone")), in_unit(value, hazard.unit)]
    if by_altitude:
        columns.append(Heading(tr("At the altitude A, in m")))
    columns.append(Heading(tr("Share of the area, %"), 1))
    rows = [
        [
            tr("Site study") if zone.zone_value is None else zone.name,
            zone.zone_value,
            *([zone_formula(layer, zone)] if by_altitude else []),
            100 * zone.area_km2 / prescription.area_km2,
        ]
        for zone in prescription.zones
    ]
    parts: list[AnnexPart] = [
        tr(
            "The characteristic value {symbol} has a return period of {years:g} years. Table {table} gives "
            "it for each zone.",
            symbol=hazard.symbol,
            years=layer.return_period,
            table=cite("table zones"),
        ),
        *exposure_parts(layer),
        rule_table(tr("Zones"), columns, rows, sheet=translatable("zones")),
        *(_laws(layer) if by_law else []),
    ]
    if any(zone.zone_value is None for zone in prescription.zones):
        parts.append(tr("Where the map asks for a site study, this annex gives no value."))
    if (limit := prescription.max_altitude_m) is not None:
        parts.append(tr("Above {altitude:g} m, a site needs a study of its own.", altitude=limit))
    return Clause(tr("Characteristic values"), parts, "zones")


def _laws(layer: Layer) -> list[AnnexPart]:
    hazard, laws, parts = layer.hazard, layer.prescription.laws, list[AnnexPart]()
    facts = {"symbol": hazard.symbol, "base": symbol(hazard, "z")}
    if laws[1:]:
        parts.append(
            tr("The altitude law differs between the parts of the area that dashed lines divide on the map.")
        )
    for number, law in enumerate(laws):
        if law.form == "none":
            text = tr("{symbol} = {base} at every altitude.", **facts)
        else:
            text = tr(
                "Up to an altitude of {height:g} m, {symbol} = {base}. Above it, use Formula ({formula}).",
                height=law.base_m,
                formula=cite(f"formula law {number}"),
                **facts,
            )
        parts.append(tr("Part “{name}”: {rule}", name=law.name, rule=text) if laws[1:] else text)
        if law.form != "none":
            formula = figures(law.formula(facts["base"], "").strip())
            parts.append(Equation(f"{hazard.symbol} = {formula}", f"law {number}"))
    return parts


def decision_clauses(layer: Layer) -> list[Clause]:
    """The places whose zone was decided, with the reasons."""
    if not (decisions := layer.prescription.decisions):
        return []
    columns = [Heading(tr("Place")), Heading(tr("Zone")), Heading(tr("Reason"))]
    rows = [[decision.place, decision.zone, decision.reason] for decision in decisions]
    text = tr(
        "The places in Table {table} have their zone by decision. The maps and lists show them in that zone.",
        table=cite("table decisions"),
    )
    table = rule_table(tr("Decisions"), columns, rows, sheet=translatable("decisions"))
    return [Clause(tr("Decisions"), [text, table])]


def marked_local_values(prescription: Prescription) -> dict[str, LocalValue]:
    """Return the local values from north to south, by the marks that the map gives them."""
    ordered = sorted(prescription.local_values, key=lambda local: -local.latitude)
    return {f"L{number}": local for number, local in enumerate(ordered, 1)}


def local_clauses(layer: Layer) -> list[Clause]:
    """The local values, with their positions and radii."""
    hazard, prescription = layer.hazard, layer.prescription
    if not prescription.local_values:
        return []
    facts = {"symbol": hazard.symbol, "local": symbol(hazard, "loc"), "table": cite("table local values")}
    columns = [Heading(tr("Around")), Heading(tr("Latitude"), 4), Heading(tr("Longitude"), 4)]
    columns += [in_unit(tr("Radius"), "km"), in_unit(facts["local"], hazard.unit), Heading(tr("On the map"))]
    rows = [
        [
            local.name or local.station,
            local.latitude,
            local.longitude,
            local.radius_km,
            figures(local.rule.printed()) if local.rule else round(local.base_value, 9),
            mark,
        ]
        for mark, local in marked_local_values(prescription).items()
    ]
    if _follows_laws(prescription):
        text = tr(
            "Within the radius of a point in Table {table}, {local} replaces {base} if it is higher. The "
            "altitude law of {clause} then applies to it.",
            base=symbol(hazard, "z"),
            clause=cite("clause zones"),
            **facts,
        )
    else:
        text = tr(
            "Within the radius of a point in Table {table}, {symbol} is the higher of {local} and the zone's "
            "value at the site.",
            **facts,
        )
    overlap = tr("This holds in any zone that has a value. Where circles overlap, the highest value holds.")
    table = rule_table(tr("Local values"), columns, rows, sheet=translatable("local values"))
    return [Clause(tr("Local values"), [text, overlap, table], "local")]
