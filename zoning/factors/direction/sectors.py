"""How strong the wind gets in each sector, from readings that may show only the strongest of them.

A monthly maximum tells the speed in one sector, and that the other sectors stayed below it. So each sector
has a Gumbel tail, fitted to its strongest storms by a likelihood in which those other months are censored.
A sector's scale leans on that of the same sector in the whole network, for its own storms may be few.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.rules.compass import sector_of
from zoning.series.track import run_lengths, run_starts

FEWEST_YEARS = 10
STORMS_A_YEAR = 1.5
"""A sector is fitted to its strongest storms, up to this many for each year of record."""
LOG_SCALES = np.linspace(-1.2, 1.0, 23)
"""The scales that are weighed for a sector, as ln of their ratio to the scale for all directions."""
_OWN_SPREAD = 0.2
"""The deviation of a sector's ln scale at one station from that in the network."""
_NETWORK_SPREAD = 0.4
"""And that of the network's from the scale for all directions."""
_PRIOR = np.exp(-(((LOG_SCALES[:, None] - LOG_SCALES) / _OWN_SPREAD) ** 2) / 2)
_PRIOR /= _PRIOR.sum(axis=0)
_UNSEEN = 0.3
"""Added to each count of storms, so that a sector without any is rare and not impossible."""
_LOGGING_STEPS = (45.0, 30.0, 22.5, 10.0)


def spread_directions(direction: Floats, season: Ints, rng: np.random.Generator) -> Floats:
    """Spread directions over their logging step. Eight compass points would leave 4 of 12 sectors empty."""
    starts = run_starts(season)
    known = np.add.reduceat(np.isfinite(direction), starts, dtype=np.intp)
    step = np.zeros(len(starts))
    for size in _LOGGING_STEPS[::-1]:
        on = np.add.reduceat(
            np.abs(direction - size * np.round(direction / size)) < 0.51, starts, dtype=np.intp
        )
        # A season with few readings cannot show its step, and takes that of the whole record.
        step[np.where(known >= 30, on >= 0.95 * known, on.sum() >= 0.95 * known.sum())] = size
    width = np.repeat(step, run_lengths(starts, len(season)))
    return np.asarray(direction + width * rng.uniform(-0.499, 0.499, len(direction)))


@dataclass(frozen=True)
class Storms:
    """A station's highest reading in each sector and block. A block is a month, or a season given whole."""

    speed: Floats
    """Blocks by sectors; NaN where the sector has no reading."""
    lowest: Floats
    """Each block's lowest reading, below which such a sector is taken to have stayed."""
    years: Floats
    """Each block's part of a year's storms: more than a twelfth for a month of the stormy season."""
    season: Ints
    scale: float
    """Of a Gumbel distribution for all directions."""


def storms_of(readings: dict[str, Any], direction: Floats, sectors: int) -> Storms | None:
    """Return the blocks whose highest reading has a direction, or None if they are too few."""
    speed, known, annual = readings["value"], np.isfinite(direction), readings["annual"]
    starts = run_starts(readings["season"] * 13 + np.where(annual, 0, readings["month"]))
    block = np.repeat(np.arange(len(starts)), run_lengths(starts, len(speed)))
    table = np.full(len(starts) * sectors, -1.0)
    np.maximum.at(table, block[known] * sectors + sector_of(direction[known], sectors), speed[known])
    highest = table.reshape(-1, sectors)
    usable = highest.max(axis=1) >= np.maximum.reduceat(speed, starts)
    years, season = np.where(annual[starts], 1, 1 / 12)[usable], readings["season"][starts][usable]
    if years.sum() < FEWEST_YEARS - 0.5:
        return None
    highest = np.where(highest < 0, np.nan, highest)[usable]
    peak, month = np.nanmax(highest, axis=1), readings["month"][starts][usable] - 1
    strongest = np.sort(peak)[-round(STORMS_A_YEAR * years.sum()) :]
    scale = float(strongest.mean() - strongest[0]) if not annual.all() else 0.78 * float(strongest.std())
    if scale <= 1e-3 * strongest[-1]:
        return None
    # A weak sector is hidden most in the stormy months, which is when its own storms come.
    monthly = years < 1
    stormy = np.bincount(month[monthly], peak[monthly] >= strongest[0], 12) + 0.5
    stormy /= np.bincount(month[monthly], minlength=12) + 1
    years = np.where(monthly, stormy[month] / stormy.sum(), 1)
    return Storms(highest, np.minimum.reduceat(speed, starts)[usable], years, season, scale)


class Evidence(NamedTuple):
    """For each weighting of the seasons and each sector, and then for each of `LOG_SCALES`."""

    storms: Floats
    exposure: Floats
    """The years in which a storm would have been seen, discounted to the threshold."""
    likelihood: Floats
    threshold: Floats
    scales: Floats

    def posterior(self, centres: Floats) -> Floats:
        """Weigh the scales, given the weights of the network's scale in each sector."""
        weight = self.likelihood * (centres @ _PRIOR.T) + 1e-300
        return np.asarray(weight / weight.sum(axis=-1, keepdims=True))

    def level(self, posterior: Floats, rate: float) -> Floats:
        """Return each sector's speed that is exceeded at this rate a year."""
        reduced = np.log((self.storms + _UNSEEN) / (self.exposure * rate))
        return np.asarray(self.threshold + (posterior * self.scales * reduced).sum(axis=-1))

    def drawn_levels(self, posterior: Floats, rate: float, count: int, rng: np.random.Generator) -> Floats:
        """Draw what those speeds might truly be, for the first weighting."""
        sectors = len(self.threshold)
        chosen = (rng.random((count, sectors, 1)) > posterior[0].cumsum(axis=-1)[:, :-1]).sum(axis=-1)
        storms = rng.gamma(self.storms[0, :, 0] + _UNSEEN + 0.5, size=(count, sectors))
        exposure = self.exposure[0, np.arange(sectors), chosen]
        return np.asarray(self.threshold + self.scales[chosen] * np.log(storms / (exposure * rate)))

    def rates(self, posterior: Floats, speeds: Floats) -> Floats:
        """Return the expected exceedances a year, sectors by speeds, allowing for the error of the fit."""
        decay = np.exp(-(speeds[:, None] - self.threshold[:, None, None]) / self.scales)
        at_threshold = posterior[0] * (self.storms[0] + _UNSEEN + 0.5) / self.exposure[0]
        return np.asarray((decay * at_threshold[:, None]).sum(axis=-1))


def weigh(storms: Storms, weights: Floats) -> Evidence:
    """Sum a station's storms. `weights` has a row for each weighting, and a column for each season."""
    seen = np.isfinite(storms.speed)
    bound = np.where(seen, storms.speed, storms.lowest[:, None])
    wanted = min(round(STORMS_A_YEAR * storms.years.sum()), len(bound) - 1)
    ranked = np.sort(np.where(seen, storms.speed, -np.inf), axis=0)[-wanted - 1]
    # Quiet months hide a weak sector less than stormy ones do, but say little of its storms.
    floor = np.quantile(bound, 0 if storms.years.min() == 1 else 0.5, axis=0)
    # Rounded speeds tie, and those logged above a level begin halfway to the next one.
    logged = np.unique(bound)
    above = np.searchsorted(logged, np.maximum(ranked, floor), "right")
    threshold = (logged[above - 1] + logged[np.minimum(above, len(logged) - 1)]) / 2
    excess = np.maximum(bound - threshold, 0)
    storm = seen & (excess > 0)
    scales = storms.scale * np.exp(LOG_SCALES)

    seasons = np.unique(storms.season)[:, None] == storms.season

    def total(by_block: Floats, share: Floats | float = 1.0) -> Floats:
        by_season = (seasons * share).astype(np.float32) @ by_block.reshape(len(bound), -1)
        return np.asarray(weights @ by_season).reshape(len(weights), bound.shape[1], -1)

    count, summed = total(storm * 1.0), total(storm * excess)
    # Single precision is ample for a discount, and this is the stage's largest array.
    decay = np.exp(np.multiply.outer(excess.astype(np.float32), (-1 / scales).astype(np.float32)))
    exposure = total(decay, storms.years)
    log = -count * np.log(scales * exposure) - summed / scales
    return Evidence(count, exposure, np.exp(log - log.max(axis=-1, keepdims=True)), threshold, scales)


def support_for_centres(evidence: Evidence) -> Floats:
    """Return one station's log-likelihood of each candidate for the network's scale."""
    return np.asarray(np.log(evidence.likelihood @ _PRIOR + 1e-300))


def network_centres(support: Floats) -> Floats:
    """Turn the stations' summed support into weights."""
    log = support - (LOG_SCALES / _NETWORK_SPREAD) ** 2 / 2
    weight = np.exp(log - log.max(axis=-1, keepdims=True))
    return np.asarray(weight / weight.sum(axis=-1, keepdims=True))
