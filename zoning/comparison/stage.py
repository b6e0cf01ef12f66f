"""Which hazards and return periods two maps can be compared for, and the result as a whole."""

from dataclasses import asdict, dataclass
from html import escape
from itertools import starmap
from pathlib import Path
from typing import TYPE_CHECKING

from zoning.atlas.format.contents import Contents, Layer
from zoning.atlas.query import checked
from zoning.atlas.reader import Atlas
from zoning.comparison.changes import HazardComparison
from zoning.comparison.differences import Difference, differences
from zoning.comparison.listings import differences_listing, heading_of, listings_of
from zoning.comparison.measure import LEAST_OVERLAP, measure
from zoning.comparison.sides import AtlasSide, OfficialMap
from zoning.core.errors import InputError
from zoning.core.frames import Source, as_path, as_source, as_text
from zoning.core.hazards import DISCLAIMER, HAZARDS, SYNTHETIC
from zoning.core.jsonable import Json
from zoning.core.language import tr, worded
from zoning.core.messages import Message, messages_json
from zoning.core.outputs import MANIFEST
from zoning.core.text import listing_html, listing_text
from zoning.fields.field_grid import DOUBTFUL_SHARE

if TYPE_CHECKING:
    import geopandas

_TOWNS_SHOWN = 20
_SUSPECT_RATIO = 3
"""Two maps whose mean loads differ by more than this factor probably differ in their unit."""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """What changed from one map to another. `print` it, show it in a notebook, or take `to_dict()`."""

    old: str
    """The old map's name."""
    new: str
    """The new map's name."""
    synthetic: bool
    """Whether the records of either are made up."""
    warnings: tuple[Message, ...]
    """Sentences about what may mislead in the comparison."""
    hazards: dict[str, HazardComparison]
    """The changes by area, by zone and by town, for `"snow"`, `"wind"` or both."""
    differences: tuple[Difference, ...] | None = None
    """The settings and inputs that differ. None if the old map is a vector file."""
    sources: tuple[Message, ...] = ()
    """What is said of each official map that was compared, and the credits of downloaded data."""
    estimated: bool = True
    """Whether any map that was compared is drawn from records."""

    @property
    def notices(self) -> tuple[Message, ...]:
        """Sentences to show with the figures, such as the disclaimer."""
        return (
            *([SYNTHETIC] if self.synthetic else []),
            *self.sources,
            *([DISCLAIMER] if self.estimated else []),
        )

    def to_dict(self) -> Json:
        """Return what `zoning compare --json` prints. A hazard that was not compared has no key."""
        head = {"old": self.old, "new": self.new, "synthetic": self.synthetic}
        remarks = {
            "warnings": list(self.warnings),
            "messages": messages_json(self.warnings),
            "notices": list(self.notices),
            "differences": None if self.differences is None else list(map(asdict, self.differences)),
        }
        return head | remarks | {name: changes.to_dict() for name, changes in self.hazards.items()}

    def __repr__(self) -> str:
        return f"<Comparison of {self.old!r} and {self.new!r} ({', '.join(self.hazards)})>"

    def _sides(self) -> tuple[str, str]:
        return tr("Old: {name}", name=self.old), tr("New: {name}", name=self.new)

    def __str__(self) -> str:
        blocks = ["\n".join(self._sides())]
        if self.differences is not None:
            blocks.append(listing_text(differences_listing(self.differences), None))
        for name, changes in self.hazards.items():
            blocks.append("\n  ".join([heading_of(HAZARDS[name], changes), *map(worded, changes.notes)]))
            blocks += starmap(listing_text, listings_of(HAZARDS[name], changes, _TOWNS_SHOWN))
        return "\n\n".join([*blocks, "\n".join(map(worded, self.notices))])

    def _repr_html_(self) -> str:
        parts = [f"<p>{'<br>'.join(map(escape, self._sides()))}</p>"]
        warning = tr("Warning.")
        parts += [f"<p><b>{warning}</b> {escape(worded(text))}</p>" for text in self.warnings]
        if self.differences is not None:
            parts.append(listing_html(differences_listing(self.differences), None))
        for name, changes in self.hazards.items():
            notes = escape(" ".join(map(worded, changes.notes)))
            parts.append(f"<h4>{heading_of(HAZARDS[name], changes)}</h4><p>{notes}</p>")
            parts += starmap(listing_html, listings_of(HAZARDS[name], changes, _TOWNS_SHOWN))
        return f"{''.join(parts)}<small>{escape(' '.join(map(worded, self.notices)))}</small>"


def compare(
    old: "Atlas | str | Path | geopandas.GeoDataFrame",
    new: Atlas | str | Path,
    *,
    hazard: str | None = None,
    return_period: float | None = None,
    value: str | None = None,
    unit: str | None = None,
) -> Comparison:
    """Say where loads and zones rose or fell, over the area that both maps cover.

    Args:
        old: An atlas or its folder; or polygons with a value each, as a vector file or a GeoDataFrame.
        new: An atlas or its folder.
        hazard: `"snow"` or `"wind"`. By default, every hazard that both map. Polygons need it if `new` has
            two.
        return_period: The period in years at which both are read. By default it is the new map's.
        value: The polygons' column of values, or of formulas in the altitude A. By default it is `value` or
            `zone_value`.
        unit: That column's unit, such as `"kg/m2"`. By default it is kPa or m/s.
    """
    for argument, text in (("hazard", hazard), ("value", value), ("unit", unit)):
        if text is not None:
            as_text(text, argument)
    after = _contents(new if isinstance(new, Atlas) else as_path(new, "new"))
    before = old if isinstance(old, Atlas) else as_source(old, "old")
    period = None if return_period is None else checked("return_period", return_period)
    if hazard is not None and hazard not in after.layers:
        raise InputError(
            tr('The new atlas has no "{hazard}". It maps {known}.', hazard=hazard, known=_words(after.layers))
        )
    layers = {name: layer for name, layer in after.layers.items() if hazard in (None, name)}
    if isinstance(before, Atlas) or (isinstance(before, Path) and _is_atlas(before)):
        if value is not None or unit is not None:
            raise InputError(
                tr("--value and --unit describe a vector file, but OLD is an atlas. Leave them out.")
            )
        return _with_atlas(_contents(before), after, layers, period, every=hazard is None)
    if len(layers) > 1:
        raise InputError(tr("{file}: which hazard does it map? Give --hazard snow or wind.", file=before))
    return _with_file(before, next(iter(layers.values())), period, value, unit)


def _contents(atlas: Atlas | str | Path) -> Contents:
    return atlas._contents if isinstance(atlas, Atlas) else Contents(atlas)


def _is_atlas(path: Path) -> bool:
    """Tell an atlas from a vector file, which may be a folder too (a file geodatabase)."""
    return (path / MANIFEST).exists() or not (path.is_file() or path.suffix)


def _title(atlas: Contents) -> Message:
    return Message("compare.atlas", name=atlas.name, folder=atlas.folder.path.name)


def _words(layers: dict[str, Layer]) -> str:
    first, *others = (layer.hazard.word for layer in layers.values())
    return tr("{first} and {second}", first=first, second=others[0]) if others else first


def _sources(*layers: Layer) -> tuple[Message, ...]:
    credits = (credit for layer in layers for credit in layer.atlas.credits)
    named = ((layer.hazard, layer.prescription.source) for layer in layers)
    return tuple(
        dict.fromkeys([*(hazard.transcribed(source) for hazard, source in named if source), *credits])
    )


def _require(layer: Layer, period: float | None, which: str) -> None:
    if layer.official_alone and not layer.answers_for(period):
        raise InputError(layer.period_refusal())
    if not layer.answers_for(period):
        raise InputError(
            tr(
                "The old {hazard} map is made from station_values for {period:g} years, and answers for no "
                "other return period. Leave --return-period out.",
                hazard=layer.hazard.word,
                period=layer.return_period,
            )
            if which == "old"
            else tr(
                "The new {hazard} map is made from station_values for {period:g} years, and answers for no "
                "other return period. Leave --return-period out.",
                hazard=layer.hazard.word,
                period=layer.return_period,
            )
        )


def _doubts(layer: Layer, which: str) -> list[Message]:
    """Say so if a map has a climate factor, or is much extrapolated: the largest changes may lie there."""
    if layer.prescription.source:
        return _climate(layer, which)
    share = layer.overview.extrapolated_share
    sentence = Message(f"compare.extrapolated.{which}", share=share, hazard=layer.hazard.word)
    return ([sentence] if share > DOUBTFUL_SHARE else []) + _climate(layer, which)


def _climate(layer: Layer, which: str) -> list[Message]:
    if not layer.prescription.climate:
        return []
    low, high = layer.prescription.climate.span
    factor = Message("climate.one" if low == high else "climate.range", low=low, high=high)
    return [Message(f"climate.compared.{which}", hazard=layer.hazard.word, factor=factor)]


def _lacking_altitude(changes: HazardComparison, *layers: Layer) -> list[Message]:
    """Say so if formulas went unapplied because no atlas has an elevation grid."""
    share = changes.zone_value.area_km2["unknown"] / changes.common_km2
    lacking = share > LEAST_OVERLAP and not any("elevation" in layer.covariates for layer in layers)
    return [Message("compare.no_altitudes", share=share)] if lacking else []


def _with_atlas(
    before: Contents, after: Contents, layers: dict[str, Layer], period: float | None, every: bool
) -> Comparison:
    shared = [name for name in layers if name in before.layers]
    if not shared:
        raise InputError(
            tr(
                "The old atlas maps {old}, so it cannot be compared for {new}. Give two maps of the "
                "same hazard.",
                old=_words(before.layers),
                new=_words(layers),
            )
        )
    warnings = [
        Message(f"compare.only_in.{which}", hazard=HAZARDS[name].word)
        for which, atlas in (("old", before), ("new", after))
        for name in atlas.layers
        if every and name not in shared
    ]
    hazards = {}
    for name in shared:
        old, new = before.layers[name], after.layers[name]
        _require(old, period, "old")
        _require(new, period, "new")
        choices = (period,) if period else (new.return_period, old.return_period)
        both = next((years for years in choices if old.answers_for(years) and new.answers_for(years)), None)
        if both is None:
            periods = {"old": old.return_period, "new": new.return_period}
            warnings.append(Message("compare.different_periods", hazard=HAZARDS[name].word, **periods))
        warnings += _doubts(old, "old") + _doubts(new, "new")
        notes = [
            Message(f"compare.converted.{which}", drawn=layer.return_period, read=both)
            for which, layer in (("old", old), ("new", new))
            if both and both != layer.return_period
        ]
        hazards[name] = measure(
            AtlasSide(old, both or old.return_period), new, both or new.return_period, notes
        )
        warnings += _lacking_altitude(hazards[name], old, new)
    synthetic = before.synthetic or after.synthetic
    return Comparison(
        old=_title(before),
        new=_title(after),
        synthetic=synthetic,
        warnings=tuple(warnings),
        hazards=hazards,
        differences=tuple(differences(before, after, shared)),
        sources=_sources(*(atlas.layers[name] for atlas in (before, after) for name in shared)),
        estimated=any(name in atlas.estimated for atlas in (before, after) for name in shared),
    )


def _with_file(
    path: Source, new: Layer, period: float | None, column: str | None, unit: str | None
) -> Comparison:
    _require(new, period, "new")
    period, hazard = period or new.return_period, new.hazard
    official = OfficialMap(path, column, unit, hazard, new.atlas.area)
    notes = [Message("compare.old_column", column=official.column, unit=official.unit, return_period=period)]
    changes = measure(official, new, period, notes)
    warnings = _doubts(new, "new")
    if official.empty:
        warnings.append(Message("compare.empty_features", file=path.name, count=official.empty))
    if AtlasSide(new, period).follows_altitude and not official.follows_altitude:
        warnings.append(Message("compare.altitude_law", file=path.name))
    warnings += _lacking_altitude(changes, new)
    low, high = sorted(mean or 0 for mean in (changes.zone_value.old_mean, changes.zone_value.new_mean))
    if high**hazard.load_exponent > _SUSPECT_RATIO * low**hazard.load_exponent:
        warnings.append(Message("compare.far_apart", low=low, high=high, unit=hazard.unit))
    return Comparison(
        old=path.name,
        new=_title(new.atlas),
        synthetic=new.atlas.synthetic,
        warnings=tuple(warnings),
        hazards={hazard.name: changes},
        sources=_sources(new),
        estimated=not new.official_alone,
    )
