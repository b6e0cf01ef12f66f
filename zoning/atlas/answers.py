"""What a query gives for one site."""

from dataclasses import dataclass, field
from functools import partial
from html import escape

from zoning.core.hazards import HAZARDS
from zoning.core.jsonable import Json
from zoning.core.language import figures, phrase, tr, unit_text, worded
from zoning.core.messages import Message, messages_json
from zoning.core.text import labelled


@dataclass(frozen=True, kw_only=True)
class HazardAnswer:
    """One hazard at a site."""

    unit: str
    """That of the values: `kPa` or `m/s`."""
    return_period: float
    """That of the values, in years."""
    estimate: float | None
    """The model's value at this very site, altitude, return period and direction. None, like its bounds,
    for an official map alone."""
    lower: float | None
    """The lower end of the 90% interval of the true value, local variation included."""
    upper: float | None
    """The upper end of that interval."""
    zone: str
    """The published polygon that holds the site."""
    zone_value: float | None
    """What the zoning prescribes, with its rules applied. None where the site needs a study, or a
    formula needs an altitude that is not known: the warnings say which."""
    tail: str | None
    """`gumbel`, `frechet` or `weibull`. None in a map of ready station values."""
    subregion: str
    """The zone crossed with the tail type, such as `II-G`."""
    partial_factor: float | None
    """The factor on the load that the subregion's rule for other return periods assumes."""
    direction_factor: float | None
    """Already applied to the values. None unless a direction was asked for and the hazard has one."""
    climate_factor: float | None = None
    """Already applied to `zone_value`, and not to the estimate or its bounds. None if the map has none."""
    accidental_load: float | None = None
    """The ground snow load of the accidental design situation, s_Ad. None where the zone has none."""
    warnings: tuple[str, ...]
    """English sentences. In Python each is a `Message`, which also has a `code` and `parameters`."""
    target_load: float | None = None
    """The reliability-targeted ground load, if the atlas has one. A notice says which factor goes on it."""
    official_zone: str | None = None
    """The zone of the code in force, where the atlas has that beside its own map."""
    official_value: float | None = None
    """What that code prescribes at the site's altitude, for any direction."""
    beside_official: bool = field(default=False, repr=False, metadata={"internal": True})

    def _keys(self) -> Json:
        absent = () if self.beside_official else ("official_zone", "official_value")
        return {key: value for key, value in vars(self).items() if key not in ("beside_official", *absent)}

    def _why_no_value(self) -> str:
        asks = any(getattr(warning, "code", "") == "query.needs_altitude" for warning in self.warnings)
        return tr("none: give the site's altitude") if asks else tr("none: a site study is needed")


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A site, and each hazard that the atlas maps."""

    latitude: float
    """Degrees north, in WGS 84."""
    longitude: float
    """Degrees east, in WGS 84."""
    altitude_m: float | None
    """Metres above sea level, as given or from the atlas's elevation grid. None if there is neither."""
    return_period: float | None
    """In years. None only if none was asked for and the hazards' maps are drawn for different ones."""
    direction: float | None
    """Where the wind blows from, in degrees clockwise from north. None for all directions."""
    synthetic: bool
    """Whether the atlas's records are made up."""
    notices: tuple[str, ...]
    """Sentences to show with the values, such as the disclaimer."""
    snow: HazardAnswer | None = None
    """The ground snow load, if the atlas maps it."""
    wind: HazardAnswer | None = None
    """The basic wind speed, if the atlas maps it."""

    def to_dict(self) -> Json:
        """Return what `zoning query --json` prints. A hazard that is not mapped has no key."""
        document = {**vars(self), "notices": list(self.notices)}
        for name in HAZARDS:
            if answer := document.pop(name):
                document[name] = answer._keys() | {
                    "warnings": list(answer.warnings),
                    "messages": messages_json(answer.warnings),
                }
        return document

    def _hazards(self) -> dict[str, HazardAnswer]:
        return {name: answer for name in HAZARDS if (answer := getattr(self, name))}

    def _heading(self) -> str:
        parts = [
            tr(
                "Latitude {latitude:.6g}, longitude {longitude:.7g}",
                latitude=self.latitude,
                longitude=self.longitude,
            )
        ]
        parts += (
            [tr("altitude {altitude_m:.0f} m", altitude_m=self.altitude_m)]
            if self.altitude_m is not None
            else []
        )
        parts += (
            [tr("wind from {direction:g}°", direction=self.direction)] if self.direction is not None else []
        )
        return ", ".join(parts)

    def _blocks(self) -> dict[str, list[tuple[str, str]]]:
        blocks = {}
        for name, answer in self._hazards().items():
            amount = partial(_amount, decimals=HAZARDS[name].decimals, unit=answer.unit)
            value = answer._why_no_value() if answer.zone_value is None else amount(answer.zone_value)
            zone = answer.zone
            if answer.tail:
                tail = (
                    phrase("Frechet") if answer.tail == "frechet" else Message(f"extremes.tail.{answer.tail}")
                )
                zone = tr(
                    "{zone} (subregion {subregion}, {tail} tail)",
                    zone=zone,
                    subregion=answer.subregion,
                    tail=tail,
                )
            rows = [(tr("Zone"), zone), (tr("Zone value"), value)]
            if answer.estimate is not None:
                lower, upper = (
                    figures(f"{bound:.{HAZARDS[name].decimals}f}") for bound in (answer.lower, answer.upper)
                )
                estimate = tr(
                    "{value} (90% interval {lower} to {upper})",
                    value=amount(answer.estimate),
                    lower=lower,
                    upper=upper,
                )
                rows.append((tr("Estimate"), estimate))
            if answer.official_zone is not None:
                official = answer.official_value
                rows.append((tr("Official zone"), answer.official_zone))
                rows.append((tr("Official value"), tr("none") if official is None else amount(official)))
            rows += (
                [(tr("Partial factor"), figures(f"{answer.partial_factor:g}"))]
                if answer.partial_factor
                else []
            )
            rows += (
                [(tr("Direction factor"), figures(f"{answer.direction_factor:.2f}"))]
                if answer.direction_factor
                else []
            )
            if answer.climate_factor:
                rows.append(
                    (
                        tr("Climate factor"),
                        tr(
                            "{climate_factor:.4g} (applied to the zone value alone)",
                            climate_factor=answer.climate_factor,
                        ),
                    )
                )
            if answer.accidental_load:
                rows.append((tr("Accidental load"), amount(answer.accidental_load)))
            if (load := answer.target_load) is not None:
                rows.append((tr("Target load"), tr("{load} (see the note below)", load=amount(load))))
            blocks[HAZARDS[name].heading(answer.return_period)] = rows
        return blocks

    def __str__(self) -> str:
        return labelled(self._heading(), self._blocks(), self.notices)

    def _repr_html_(self) -> str:
        lines = []
        for (title, rows), answer in zip(self._blocks().items(), self._hazards().values(), strict=True):
            lines.append(f'<tr><th colspan="2" style="text-align:left">{escape(title)}</th></tr>')
            for label, text in [*rows, *((tr("Warning"), worded(warning)) for warning in answer.warnings)]:
                lines.append(
                    f'<tr><td>{escape(label)}</td><td style="text-align:left">{escape(text)}</td></tr>'
                )
        notices = escape(" ".join(map(worded, self.notices)))
        return f"<table><caption>{self._heading()}</caption>{''.join(lines)}</table><small>{notices}</small>"


def _amount(value: float, decimals: int, unit: str) -> str:
    return f"{figures(f'{value:.{decimals}f}')} {unit_text(unit)}"
