"""A depth-to-load model, chosen and scaled on the stations that measure both depth and weight."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats, Ints
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.series.journal import Journal
from zoning.series.nearby import nearest, positions_km
from zoning.series.snow.density import MODELS, Loads, constant, loads_by
from zoning.series.snow.layers import Layers
from zoning.series.track import Track, find, run_starts
from zoning.settings.series import DENSITY_RANGE

FEWEST_PAIRS = 3
DONORS = 5
CONSTANT = "constant"
"""The model of one density. Its scale is that density, in kg/m³."""
_CLEAR_GAIN = 0.1
_NEGLIGIBLE = 0.01
_MOSTLY = 0.9
"""The layer model competes only if it could follow this share of the winters' peaks day by day."""


def fifty_year_value(maxima: Floats) -> float:
    """Return Gumbel's 50-year value by moments: the yardstick for densities, not the fit that is mapped."""
    return float(maxima.mean() + 2.5923 * maxima.std(ddof=1))


@dataclass(frozen=True)
class Calibration:
    """The model that predicts the weighings best, and what it is multiplied by at each station."""

    model: str
    scales: dict[str, float]
    densities: dict[str, float]
    """The best constant density of each station, in kg/m³."""


class _Pairs(NamedTuple):
    """A station's winters that were weighed near their peak."""

    depth: Track
    """Their readings with snow."""
    heaviest: Floats

    def modelled(self, loads: Loads) -> Floats:
        return np.maximum.reduceat(loads(self.depth), run_starts(self.depth.season))

    def scale(self, loads: Loads) -> float:
        """Return the factor that turns a model's 50-year load into the weighed one.

        The mean ratio of the weighings would fall short, since a cover is heaviest after it is deepest.
        """
        return fifty_year_value(self.heaviest) / fifty_year_value(self.modelled(loads))


def _pair(depth: Track, weighed: Track) -> _Pairs | None:
    seasons, deepest = depth.season_maxima()
    depth_day = depth.day
    at = np.minimum(np.searchsorted(depth_day, weighed.day - 1), len(depth) - 1)
    season, in_both = find(seasons, weighed.season)
    near_peak = (np.abs(depth_day[at] - weighed.day) <= 5) & (depth.value[at] >= 0.7 * deepest[season])
    undated = weighed.annual | np.isin(weighed.season, depth.season[depth.annual])
    paired = np.unique(weighed.season[in_both & (near_peak | undated) & (weighed.value > 0)])
    paired = paired[np.isin(paired, seasons[deepest > 0])]
    if len(paired) < FEWEST_PAIRS:
        return None
    weighed_seasons, heaviest = weighed.season_maxima()
    snowy = depth[(depth.value > 0) & np.isin(depth.season, paired)]
    return _Pairs(snowy, heaviest[np.isin(weighed_seasons, paired)])


def calibrate(
    depths: dict[str, Track],
    weighed: dict[str, Track],
    stations: pd.DataFrame,
    layers: Layers,
    journal: Journal,
) -> Calibration | None:
    """Choose a model, and scale it for each station by its own weighings and its neighbours'.

    The result is None if no station has both.
    """
    pairs = {s: found for s in sorted(depths) if s in weighed and (found := _pair(depths[s], weighed[s]))}
    models = {CONSTANT: loads_by(constant(1))}
    measured = {s: found.scale(models[CONSTANT]) for s, found in pairs.items()}
    donors = {s: pairs[s] for s in _plausible(measured, journal)}
    if not donors:
        return None
    models |= {
        name: loads_by(model) for name, model in MODELS.items() if name != "taiga"
    }  # that is a constant
    layers.run(depths[s] for s in donors)
    followed = [layers.followed(found.depth[found.depth.peaks()]) for found in donors.values()]
    if np.concatenate(followed).mean() >= _MOSTLY:
        models["layers"] = layers.load_kpa
    scales = {
        name: np.array([found.scale(loads) for found in donors.values()]) for name, loads in models.items()
    }

    points = positions_km(stations.set_index("station").loc[[*donors, *depths]])
    known, seasons = points[: len(donors)], np.array([len(found.heaviest) for found in donors.values()])
    if by_station := len(donors) >= DONORS:
        index, weight = _weights(known, known, seasons, DONORS + 1)
        weight[index == np.arange(len(donors))[:, None]] = 0
        errors = {name: np.average(s[index], axis=1, weights=weight) / s - 1 for name, s in scales.items()}
    else:
        errors = {
            name: np.concatenate([_season_errors(found, loads) for found in donors.values()])
            for name, loads in models.items()
        }
    model = _choose(errors)
    journal.tables["density_choice"] = _choice_table(errors, scales, model, by_station)

    index, weight = _weights(known, points[len(donors) :], seasons, DONORS)
    used, densities = (
        dict(zip(depths, np.average(scales[name][index], axis=1, weights=weight).tolist(), strict=True))
        for name in (model, CONSTANT)
    )
    if model == CONSTANT:
        usual = {s: track.season_maxima()[1].mean() for s, track in depths.items()}
        limits = dict(zip(depths, np.array([usual[s] for s in donors])[index].max(axis=1), strict=True))
        if deeper := {s: usual[s] / limit for s, limit in limits.items() if usual[s] > 2 * limit}:
            journal.warn("series.snow.deeper", deeper)
    elif model == "layers":
        layers.run(depths.values())
    rows = [
        [s, len(found.heaviest), measured[s], measured[s] * used[s] / found.scale(models[model])]
        for s, found in pairs.items()
    ]
    columns = [
        Column("station"),
        Column("seasons"),
        Column("measured", "kg/m³", 0),
        Column("used", "kg/m³", 0),
    ]
    journal.tables["calibration"] = Table("series.calibration", columns, rows, {"donors": DONORS})
    return Calibration(model, used, densities)


def _plausible(densities: dict[str, float], journal: Journal) -> list[str]:
    """Return the stations whose density can be that of snow."""
    low, high = DENSITY_RANGE
    odd = {s: max(d / high, low / max(d, 1)) for s, d in densities.items() if not low <= d <= high}
    if 2 * len(odd) > len(densities):
        median = np.median(list(densities.values()))
        raise InputError(
            tr(
                "Depth and water equivalent give a snow density of {median:.0f} kg/m³, which cannot be. "
                "Check the unit of each, or set snow.density.",
                median=median,
            )
        )
    if odd:
        journal.warn("series.snow.odd_density", odd, low=low, high=high, unit="kg/m³")
    return [s for s in densities if s not in odd]


def _weights(donors: Floats, places: Floats, seasons: Ints, count: int) -> tuple[Ints, Floats]:
    """Return each place's nearest donors, and their weights."""
    distance, index = nearest(donors, places, count)
    return index, seasons[index] / (distance**2 + 10**2)


def _season_errors(pairs: _Pairs, loads: Loads) -> Floats:
    """Return each winter's error, with the scale from the other winters, as a share of the 50-year load."""
    modelled, weighed = pairs.modelled(loads), pairs.heaviest
    scales = [
        fifty_year_value(np.delete(weighed, season)) / fifty_year_value(np.delete(modelled, season))
        for season in range(len(weighed))
    ]
    return np.asarray((scales * modelled - weighed) / fifty_year_value(weighed))


def _choose(errors: Mapping[str, Floats]) -> str:
    """Return the best of the models that clearly beat the constant, or else the constant."""
    plain = errors[CONSTANT] ** 2
    better = {}
    for name, error in errors.items():
        gain = plain - error**2
        beyond_chance = gain.mean() > gain.std(ddof=1) / np.sqrt(len(gain))
        if beyond_chance and _rms(error) < (1 - _CLEAR_GAIN) * _rms(errors[CONSTANT]):
            better[name] = _rms(error)
    if not better or _rms(errors[CONSTANT]) < _NEGLIGIBLE:
        return CONSTANT
    return min(better, key=better.__getitem__)


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _choice_table(
    errors: Mapping[str, Floats], scales: Mapping[str, Floats], chosen: str, by_station: bool
) -> Table:
    rows = []
    for name, error in errors.items():
        label: str = name
        scale = None if name == CONSTANT else float(np.median(scales[name]))
        if name == CONSTANT:
            label = Message("series.value", value=round(float(np.median(scales[name]))), unit="kg/m³")
        if name == chosen:
            label = Message("series.density_choice.chosen", model=label)
        rows.append([label, scale, 100 * _rms(error)])
    notes = [Message("series.density_choice.by_station" if by_station else "series.density_choice.by_season")]
    if "layers" not in errors:
        notes.append(Message("series.density_choice.no_layers"))
    columns = [Column("density"), Column("scale", None, 2), Column("error", "%", 1)]
    return Table("series.density_choice", columns, rows, {"gain": _CLEAR_GAIN}, notes)
