"""What a query gives for one site."""

from dataclasses import dataclass
from html import escape
from typing import Any

from zoning.core.hazards import HAZARDS
from zoning.core.text import labelled


@dataclass(frozen=True, kw_only=True)
class HazardAnswer:
    """One hazard at a site."""

    unit: str
    return_period: float
    estimate: float
    """The model's value at this very site, altitude, return period and direction."""
    lower: float
    upper: float
    """With `lower`, the bounds of the true value with 90% confidence, local variation included."""
    zone: str
    """The published polygon that holds the site."""
    zone_value: float | None
    """What the zoning prescribes, with its rules applied. None above the top zone."""
    tail: str | None
    """`gumbel`, `frechet` or `weibull`. None in a map of ready station values."""
    subregion: str
    partial_factor: float | None
    """The factor on the load that the subregion's rule for other return periods assumes."""
    direction_factor: float | None
    """Already applied to the values. None unless a direction was asked for and the hazard has one."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A site, and each hazard that the atlas maps."""

    latitude: float
    longitude: float
    altitude_m: float | None
    """As given, or from the atlas's elevation grid. None if there is neither."""
    return_period: float | None
    """None only if none was asked for and the hazards' own differ."""
    direction: float | None
    synthetic: bool
    notices: tuple[str, ...]
    snow: HazardAnswer | None = None
    wind: HazardAnswer | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return what `zoning query --json` prints. A hazard that is not mapped has no key."""
        document = {**vars(self), "notices": list(self.notices)}
        for name in HAZARDS:
            if own := document.pop(name):
                document[name] = vars(own) | {"warnings": list(own.warnings)}
        return document

    def _hazards(self) -> dict[str, HazardAnswer]:
        return {name: own for name in HAZARDS if (own := getattr(self, name))}

    def _heading(self) -> str:
        parts = [f"Latitude {self.latitude:.6g}, longitude {self.longitude:.7g}"]
        parts += [f"altitude {self.altitude_m:.0f} m"] if self.altitude_m is not None else []
        parts += [f"wind from {self.direction:g}°"] if self.direction is not None else []
        return ", ".join(parts)

    def _blocks(self) -> dict[str, list[tuple[str, str]]]:
        blocks = {}
        for name, own in self._hazards().items():
            digits = f".{HAZARDS[name].decimals}f"
            value = (
                "none: a site study is needed"
                if own.zone_value is None
                else f"{own.zone_value:{digits}} {own.unit}"
            )
            interval = f"90% interval {own.lower:{digits}} to {own.upper:{digits}}"
            rows = [
                (
                    "Zone",
                    own.zone + (f" (subregion {own.subregion}, {own.tail.title()} tail)" if own.tail else ""),
                ),
                ("Zone value", value),
                ("Estimate", f"{own.estimate:{digits}} {own.unit} ({interval})"),
            ]
            rows += [("Partial factor", f"{own.partial_factor:g}")] if own.partial_factor else []
            rows += [("Direction factor", f"{own.direction_factor:.2f}")] if own.direction_factor else []
            blocks[f"{HAZARDS[name].title}, {own.return_period:g} years"] = rows
        return blocks

    def __str__(self) -> str:
        return labelled(self._heading(), self._blocks(), self.notices)

    def _repr_html_(self) -> str:
        lines = []
        for (title, rows), own in zip(self._blocks().items(), self._hazards().values(), strict=True):
            lines.append(f'<tr><th colspan="2" style="text-align:left">{escape(title)}</th></tr>')
            for label, text in [*rows, *(("Warning", warning) for warning in own.warnings)]:
                lines.append(f'<tr><td>{label}</td><td style="text-align:left">{escape(text)}</td></tr>')
        notices = escape(" ".join(self.notices))
        return f"<table><caption>{self._heading()}</caption>{''.join(lines)}</table><small>{notices}</small>"
