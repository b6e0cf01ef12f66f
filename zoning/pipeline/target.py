"""The target reliability that a project asks for."""

from zoning.extremes.reliability import Target
from zoning.settings.project import HazardSettings, SnowSettings


def target_of(settings: HazardSettings) -> Target | None:
    """Read the member's model, if the hazard has a `target` table."""
    if not isinstance(settings, SnowSettings) or settings.target is None:
        return None
    from zoning.design.members.files import load_target

    return load_target(settings.target.model, settings.target.beta)
