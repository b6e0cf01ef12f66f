"""What a query gives for one site."""

from dataclasses import dataclass
from html import escape

from zoning.core.hazards import HAZARDS
from zoning.core.jsonable import Json
from zoning.core.messages import messages_json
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
    """English sentences. In Python each is a `Message`, which also has a `code` and `parameters`."""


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

    def to_dict(self) -> Json:
        """Return what `zoning query --json` prints. A hazard that is not mapped has no key."""
        document = {**vars(self), "notices": list(self.notices)}
        for name in HAZARDS:
            if found := document.pop(name):
                document[name] = vars(found) | {
                    "warnings": list(found.warnings),
                    "messages": messages_json(found.warnings),
                }
        return document

    def _hazards(self) -> dict[str, HazardAnswer]:
        return {name: found for name in HAZARDS if (found := getattr(self, name))}

    def _heading(self) -> str:
        parts = [f"Latitude {self.latitude:.6g}, longitude {self.longitude:.7g}"]
        parts += [f"altitude {self.altitude_m:.0f} m"] if self.altitude_m is not None else []
        parts += [f"wind from {self.direction:g}°"] if self.direction is not None else []
        return ", ".join(parts)

    def _blocks(self) -> dict[str, list[tuple[str, str]]]:
        blocks = {}
        for name, found in self._hazards().items():
            digits = f".{HAZARDS[name].decimals}f"
            value = (
                "none: a site study is needed"
                if found.zone_value is None
                else f"{found.zone_value:{digits}} {found.unit}"
            )
            interval = f"90% interval {found.lower:{digits}} to {found.upper:{digits}}"
            rows = [
                (
                    "Zone",
                    found.zone
                    + (f" (subregion {found.subregion}, {found.tail.title()} tail)" if found.tail else ""),
                ),
                ("Zone value", value),
                ("Estimate", f"{found.estimate:{digits}} {found.unit} ({interval})"),
            ]
            rows += [("Partial factor", f"{found.partial_factor:g}")] if found.partial_factor else []
            rows += [("Direction factor", f"{found.direction_factor:.2f}")] if found.direction_factor else []
            blocks[f"{HAZARDS[name].title}, {found.return_period:g} years"] = rows
        return blocks

    def __str__(self) -> str:
        return labelled(self._heading(), self._blocks(), self.notices)

    def _repr_html_(self) -> str:
        lines = []
        for (title, rows), found in zip(self._blocks().items(), self._hazards().values(), strict=True):
            lines.append(f'<tr><th colspan="2" style="text-align:left">{escape(title)}</th></tr>')
            for label, text in [*rows, *(("Warning", warning) for warning in found.warnings)]:
                lines.append(f'<tr><td>{label}</td><td style="text-align:left">{escape(text)}</td></tr>')
        notices = escape(" ".join(self.notices))
        return f"<table><caption>{self._heading()}</caption>{''.join(lines)}</table><small>{notices}</small>"
