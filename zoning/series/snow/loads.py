"""From depths and weighings to one series of ground loads for each station."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.core.messages import Message
from zoning.core.tables import Column, Table
from zoning.core.units import KPA_PER_MM_WATER
from zoning.series.checks.overrides import Overrides
from zoning.series.journal import Journal
from zoning.series.seasons import Seasons, mark_annual
from zoning.series.snow.bare_ground import follows_the_cover, unlisted_zeros
from zoning.series.snow.calibration import CONSTANT, Calibration, calibrate, fifty_year_value
from zoning.series.snow.density import MODELS, constant, load_kpa, loads_by, winter_day
from zoning.series.snow.layers import LONGEST_STEP_DAYS, RESTART_MODEL, Layers
from zoning.series.track import Track, find, run_starts
from zoning.settings.series import SnowSeriesSettings

STRAY_ZEROS = 0.2
"""A list of the days with snow may still have this share of zeros, for traces and the first bare day."""
BRIDGED_DAYS = 11
"""Weighings up to this far apart describe the load between them better than a density model does."""
DEEP_CM = 150
"""From this 50-year depth on, a density that hardly grows with depth is warned of, if it is clearly low."""
CLEARLY_LOW = 1.2
THINLY_READ = 0.2
"""The layer model runs low where over this share of the days with snow have no reading."""
_MODEL_COLUMNS = [
    Column("density"),
    Column("load", "kPa", 2),
    *(Column(key, decimals=2) for key in ("ratio", "lowest", "highest")),
]


class SnowLoads:
    """Turns the checked tracks of a network into loads, and accounts for how."""

    def __init__(
        self,
        tracks: dict[str, dict[str, Track]],
        stations: pd.DataFrame,
        settings: SnowSeriesSettings,
        overrides: Overrides,
        journal: Journal,
    ) -> None:
        self._settings, self._overrides, self._journal = settings, overrides, journal
        self._depths = {
            s: variables["snow_depth"] for s, variables in tracks.items() if "snow_depth" in variables
        }
        self._weighed = {s: load for s, variables in tracks.items() if (load := _weighings(variables))}
        self._from_depth = np.zeros_like(journal.kept)
        self._layers = Layers(len(journal.kept))
        self._calibrated: Calibration | None = None
        self._filled: list[str] = []
        if settings.density in (None, "calibrated"):
            self._calibrated = calibrate(self._depths, self._weighed, stations, self._layers, journal)
        elif settings.density == "layers":
            self._layers.run(self._depths.values())
        self._model = self._calibrated.model if self._calibrated else settings.density

    def convert(self, station: str) -> Track | None:
        """Return a station's loads: weighed where they were, and from depth elsewhere."""
        load = self._load(station)
        return self._with_bare_ground(load) if load else None

    def account(self, used: dict[str, Seasons]) -> None:
        """Tell the journal where the loads of the stations in use came from."""
        journal = self._journal
        if filled := [station for station in self._filled if station in used]:
            if self._settings.unlisted_days == "no_snow":
                journal.notes.append(Message("series.snow.unlisted_bare", stations=journal.named(filled)))
            else:
                journal.warn("series.snow.unlisted_guessed", filled)
        if self._settings.density is not None and self._weighed and not self._depths:
            journal.warnings.append(Message("series.snow.density_unused"))
        if sparse := {
            station: float(seasons.step_days.mean())
            for station, seasons in used.items()
            if 2 * (seasons.step_days > BRIDGED_DAYS).sum() > len(seasons.peaks)
        }:
            journal.warn("series.snow.sparse", sparse)
        total = sum(len(seasons.peaks) for seasons in used.values())
        modelled = sum(int(self._from_depth[seasons.peaks.origin].sum()) for seasons in used.values())
        if modelled:
            journal.notes.append(
                Message("series.snow.from_depth", count=modelled, total=total, density=self._density_name())
            )
            if self._model == "layers":
                self._account_for_gaps(used)
            self._compare_models(used)
        elif total:
            journal.notes.append(Message("series.snow.all_measured"))

    def _load(self, station: str) -> Track | None:
        depth, weighed = self._depths.get(station), self._weighed.get(station)
        if depth is None:
            return weighed
        value = np.zeros(len(depth))
        if weighed:
            depth, value = _between_weighings(depth, weighed)
        else:
            value[depth.value > 0] = np.nan
        unknown = np.isnan(value)
        if snowy := depth[unknown]:
            value[unknown] = self._modelled(snowy)
            self._from_depth[snowy.origin] = True
        load = replace(depth, variable="snow_load", value=value)
        if not weighed:
            return load
        if annual := weighed[weighed.annual]:
            seasons, maxima = annual.season_maxima()
            at, capped = find(seasons, load.season)
            load = replace(load, value=np.where(capped, np.minimum(value, maxima[at]), value))
        return weighed.merged(load)

    def _with_bare_ground(self, load: Track) -> Track:
        """Add the zeros that a record of only the days with snow leaves out."""
        choice = self._settings.unlisted_days
        if choice == "missing" or np.mean(load.value == 0) > STRAY_ZEROS:
            return load
        if choice == "auto" and not follows_the_cover(load):
            return load
        zeros = unlisted_zeros(mark_annual(load), whole_winters=choice == "no_snow")
        zeros = zeros[~self._overrides.in_excluded_period(zeros)]
        self._journal.together(zeros, "bare_ground", "added", Message("series.detail.unlisted"))
        if zeros:
            self._filled.append(load.station)
        return load.merged(zeros)

    def _modelled(self, depth: Track) -> Floats:
        """Return the loads of depths that no weighing tells."""
        model, calibrated = self._model, self._calibrated
        if calibrated:
            plain = loads_by(constant(calibrated.densities[depth.station]))(depth)
            scale = calibrated.scales[depth.station]
            if model == "layers":
                return np.where(self._layers.followed(depth), scale * self._layers.load_kpa(depth), plain)
            return plain if model == CONSTANT else scale * loads_by(MODELS[calibrated.model])(depth)
        if model == "layers":
            return self._layers.load_kpa(depth)
        if isinstance(model, float | int):
            return loads_by(constant(model))(depth)
        if model in MODELS:
            return loads_by(MODELS[model])(depth)
        raise InputError(
            tr(
                "Snow depth needs a density to become a load, and no station has both depth and water "
                "equivalent in three winters to calibrate one. Set snow.density to a number in kg/m³, "
                "such as 250, or to one of {models}. `zoning check` then shows what each would give. "
                'Daily depths of deep snow may also take "layers".',
                models=list(MODELS),
            )
        )

    def _density_name(self) -> Message:
        model = self._model
        if self._calibrated:
            low, high = (limit(self._calibrated.scales.values()) for limit in (min, max))
            if model != CONSTANT:
                code = (
                    "series.density.scaled_range"
                    if round(high, 2) > round(low, 2)
                    else "series.density.scaled"
                )
                return Message(code, model=Message(f"series.density.{model}"), low=low, high=high)
            if round(high) > round(low):
                return Message(
                    "series.density.calibrated_range", low=round(low), high=round(high), unit="kg/m³"
                )
            return Message("series.density.calibrated", density=round(low), unit="kg/m³")
        if isinstance(model, str):
            return Message(f"series.density.{model}")
        return Message("series.density.constant", density=model, unit="kg/m³")

    def _account_for_gaps(self, used: dict[str, Seasons]) -> None:
        """Say where the layer model lacked the daily depths that it needs."""
        journal, restarted, thin, bridged = self._journal, {}, {}, 0
        for station, seasons in used.items():
            peaks = seasons.peaks[self._from_depth[seasons.peaks.origin]]
            if not peaks:
                continue
            if count := int(np.sum(~self._layers.followed(peaks))):
                restarted[station] = count
            depth, days = self._depths[station], self._layers.bridged_days[station]
            bridged += days
            if (share := days / (days + len(run_starts(depth.day[depth.value > 0])))) > THINLY_READ:
                thin[station] = share
        if bridged:
            journal.notes.append(Message("series.snow.layers_bridged", count=bridged, days=LONGEST_STEP_DAYS))
        if thin:
            journal.warn("series.snow.layers_thin", thin, share=THINLY_READ)
        if restarted:
            stand_in = Message(
                f"series.density.{'calibrated_constant' if self._calibrated else RESTART_MODEL}"
            )
            count = sum(restarted.values())
            journal.warn(
                "series.snow.layers_restarted",
                restarted,
                count=count,
                days=LONGEST_STEP_DAYS,
                density=stand_in,
            )

    def _compare_models(self, used: dict[str, Seasons]) -> None:
        models = MODELS | {Message("series.value", value=d, unit="kg/m³"): constant(d) for d in (200, 300)}
        loads, too_light = [], {}
        for station, seasons in used.items():
            if station not in self._depths:
                continue
            depth = self._depths[station]
            shared = np.intersect1d(seasons.peaks.season, depth.season[run_starts(depth.season)])
            snowy = depth[depth.value > 0]
            snowy = snowy[find(shared, snowy.season)[1]]
            in_use = seasons.peaks.value[np.isin(seasons.peaks.season, shared)]
            if len(shared) < 2 or not snowy or not in_use.any():
                continue
            starts, day = run_starts(snowy.season), winter_day(snowy)
            snowless = np.zeros(len(shared) - len(starts))
            maxima = (
                np.maximum.reduceat(load_kpa(snowy.value, day, model), starts) for model in models.values()
            )
            loads.append([fifty_year_value(m) for m in (in_use, *(np.append(m, snowless) for m in maxima))])
            deepest = np.append(np.maximum.reduceat(snowy.value, starts), snowless)
            if fifty_year_value(deepest) > DEEP_CM and self._from_depth[seasons.peaks.origin].mean() > 0.5:
                ratio = loads[-1][1 + list(models).index("alpine")] / loads[-1][0]
                if ratio > CLEARLY_LOW:
                    too_light[station] = ratio
        if too_light and (isinstance(self._model, float | int) or self._model in ("taiga", "iso4355")):
            facts = {"depth": DEEP_CM, "unit": "cm", "ratio": max(too_light.values())}
            self._journal.warn("series.snow.deep", too_light, density=self._density_name(), **facts)
        if not loads:
            return
        values = np.array(loads)
        ratios = values / values[:, :1]
        cells = np.column_stack([np.median(values, 0), np.median(ratios, 0), ratios.min(0), ratios.max(0)])
        names = [Message("series.snow.this_run"), *models]
        self._journal.tables["density_models"] = Table(
            "series.density_models",
            _MODEL_COLUMNS,
            [[name, *row] for name, row in zip(names, cells.tolist(), strict=True)],
            {"count": len(loads)},
        )
        others = np.median(ratios[:, 1:], 0)
        self._journal.notes.append(Message("series.snow.other_models", low=others.min(), high=others.max()))


def _weighings(tracks: dict[str, Track]) -> Track | None:
    """Return the measured loads. Where a time has a load and a water equivalent, the load stands."""
    load, water = tracks.get("snow_load"), tracks.get("snow_water_equivalent")
    if water is None:
        return load
    water = replace(water, variable="snow_load", value=water.value * KPA_PER_MM_WATER)
    return load.merged(water[~find(load.time, water.time)[1]]) if load else water


def _between_weighings(depth: Track, weighed: Track) -> tuple[Track, Floats]:
    """Return the depths that no weighing replaces, and their loads as far as the weighings tell them.

    A load lies on the line between the weighings (or days of bare ground) around it. It is NaN, for a
    model to give, where those are far apart or the snow in between was much deeper.
    """
    dated, all_depths = weighed[~weighed.annual], depth[~depth.annual]
    # An undated greatest depth adds nothing to a winter that was weighed throughout.
    seasons, counts = np.unique(dated.season[dated.value > 0], return_counts=True)
    told = np.concatenate([seasons[counts >= 8], weighed.season[weighed.annual]])
    depth = depth[~np.where(depth.annual, np.isin(depth.season, told), find(dated.day, depth.day)[1])]
    value = np.where(depth.value > 0, np.nan, 0.0)
    known = dated.merged(depth[(depth.value == 0) & ~depth.annual])
    if len(known) < 2 or not all_depths:
        return depth, value
    after = np.clip(np.searchsorted(known.time, depth.time), 1, len(known) - 1)
    before, day = after - 1, known.day
    depth_then = np.interp(known.time, all_depths.time, all_depths.value)
    bridged = (
        np.isnan(value)
        & ~depth.annual
        & (known.time[before] <= depth.time)
        & (depth.time <= known.time[after])
        & (day[after] - day[before] <= BRIDGED_DAYS)
        & (np.maximum(known.value[before], known.value[after]) > 0)
        & (depth.value <= 1.25 * np.maximum(depth_then[before], depth_then[after]))
    )
    return depth, np.where(bridged, np.interp(depth.time, known.time, known.value), value)
