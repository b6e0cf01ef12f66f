"""What every legend adds to the zones' values. The interactive map reads it without loading Matplotlib."""

from zoning.atlas.format.contents import Layer
from zoning.core.language import figures, unit_text
from zoning.core.messages import Message


def allowance_notes(layer: Layer) -> list[Message]:
    """Say what a legend of the zones' own values leaves out: the climate factor and the accidental load."""
    prescription, hazard = layer.prescription, layer.hazard
    notes = [prescription.climate.instruction(hazard)] if prescription.climate else []
    rules = [
        Message("exceptional.legend_rule", zone=zone, rule=figures(rule.printed(unit_text(hazard.unit))))
        for zone, rule in prescription.accidental.items()
    ]
    return [*notes, Message("exceptional.legend", rules=rules)] if rules else notes
