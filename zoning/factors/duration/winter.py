"""Snow through the winter as a random process (Matyukh): a cubic mean, times a stationary ratio.

The ratio has a constant CV, skewness and effective frequency, and a polynomial-exponential density.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from zoning.core.arrays import Floats
from zoning.factors.annex import WinterCheck, WinterModel, WinterRecord
from zoning.factors.duration.combination import Winters

LEAST_MEAN = 0.25
"""The ratio is studied where the mean is at least this share of its peak: nearer zero it is all noise."""
_CHECKED_SHARES = (0.2, 0.1, 0.05, 0.02, 0.01)
AGREEMENT = 2.0
"""The model agrees with the record if no checked figure is off by more than this factor."""
_POINTS = 2001


@dataclass(frozen=True)
class Density:
    """exp(a0 + a1 x + a2 x² + a3 x³) on a bounded support, with mean 0 and deviation 1."""

    coefficients: Floats
    support: tuple[float, float]

    def __call__(self, x: Floats) -> Floats:
        inside = np.clip(x, *self.support)
        return np.where(x == inside, np.exp(Polynomial(self.coefficients)(inside)), 0)

    def above(self, x: Floats) -> Floats:
        """Return the chance of exceeding x."""
        grid = np.linspace(*self.support, _POINTS)
        below = np.append(0, np.cumsum(self((grid[1:] + grid[:-1]) / 2)))
        return np.asarray(1 - np.interp(x, grid, below / below[-1]))


def fit_density(skewness: float, support: tuple[float, float]) -> Density | None:
    """Solve for the coefficients by Newton's method. Return None if no such density has that skewness."""
    edges = np.linspace(*support, _POINTS)
    # Among all distributions on the support, two points, one of them at an end, are the most skewed.
    least, most = (end - 1 / end for end in support)
    if not least < skewness < most:
        return None
    powers = ((edges[1:] + edges[:-1]) / 2)[:, None] ** np.arange(1, 4) - [0, 1, skewness]
    a = np.array([0, -0.5, 0.0])
    for _ in range(200):
        # The log of the normalising sum is convex in the coefficients, and least where the moments match.
        total = special.logsumexp(powers @ a)
        weight = np.exp(powers @ a - total)
        miss = weight @ powers
        if np.abs(miss).max() < 1e-4:
            a0 = -total - a[1] - a[2] * skewness - np.log(edges[1] - edges[0])
            return Density(np.append(a0, a), support)
        step = np.linalg.lstsq((powers - miss).T * weight @ (powers - miss), miss, rcond=None)[0]
        tries = (a - step / 2**n for n in range(30))
        if (
            better := next((trial for trial in tries if special.logsumexp(powers @ trial) < total), None)
        ) is None:
            break
        a = better
    return None


def winter_model(station: str, winters: Winters) -> WinterModel | None:
    """Fit the model to the control months, and set it beside the record. None if there is too little snow."""
    process, day, length = winters.process[winters.core], winters.day[winters.core], winters.length_days
    if np.count_nonzero(process.end) < 30 or len(np.unique(np.round(day))) < 5:
        return None
    # Two Gauss points a piece give the moments of a broken line exactly, up to the third.
    along = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
    load = (process.start + along * (process.end - process.start)).ravel()
    time, weight = (day + (along - 0.5) * process.days).ravel(), np.tile(process.days, 2)
    cubic = Polynomial.fit(time, load, 3, w=np.sqrt(weight)).convert()
    mean = cubic(time)
    studied = mean >= LEAST_MEAN * mean.max()
    ratio = load[studied] / mean[studied]
    # Least squares on the load itself, so that the thin snow of autumn and spring does not set the spread.
    heed = (weight * mean**2)[studied]
    centre = np.average(ratio, weights=heed)
    ratio = ratio / centre - 1
    cv = float(np.sqrt(np.average(ratio**2, weights=heed)))
    if cv < 1e-3:
        return None
    skewness = float(np.average((ratio / cv) ** 3, weights=heed))
    density = fit_density(skewness, (-1 / cv, max(4.0, 1.25 * float(ratio.max()) / cv)))
    if density is None:
        return None
    cubic *= centre

    days = np.arange(0.5, length)
    means = np.maximum(cubic(days), 1e-9)
    levels = np.unique(process.level(_CHECKED_SHARES))
    levels = levels[levels > 0]
    x = (levels[:, None] / means - 1) / cv
    frequency = _frequency(winters, cubic, density)
    # Rice's formula, for a level that moves against the ratio as the mean rises and falls.
    speed = 2 * np.pi * frequency
    drift = levels[:, None] * cubic.deriv()(days) / (cv * means**2) / speed
    rise = speed * (np.exp(-(drift**2) / 2) / np.sqrt(2 * np.pi) + drift * special.ndtr(drift))

    part = np.clip((time / length * 15).astype(np.intp), 0, 14)
    parts = [chosen for chosen in (part == index for index in range(15)) if chosen.any()]
    observed = np.array(
        [np.average([time[chosen], load[chosen], load[chosen] ** 2], 1, weight[chosen]) for chosen in parts]
    )
    check = [
        WinterCheck(
            level=level,
            share=process.share_above(level),
            model_share=density.above(x[i]).mean(),
            upcrossings=float(process.upcrossings(level)) / winters.count,
            model_upcrossings=np.sum(density(x[i]) * rise[i]),
        )
        for i, level in enumerate(levels)
    ]
    pairs = [(row.model_share, row.share) for row in check]
    pairs += [(row.model_upcrossings, row.upcrossings) for row in check]
    return WinterModel(
        station=station,
        length_days=length,
        winters=winters.count,
        mean_coefficients=cubic.coef,
        cv=cv,
        skewness=skewness,
        frequency_per_day=frequency,
        density_coefficients=density.coefficients,
        support=density.support,
        record=WinterRecord(
            day=observed[:, 0],
            mean=observed[:, 1],
            deviation=np.sqrt(np.maximum(observed[:, 2] - observed[:, 1] ** 2, 0)),
        ),
        check=check,
        agrees=all(1 / AGREEMENT <= modelled / seen <= AGREEMENT for modelled, seen in pairs if seen),
    )


def _frequency(winters: Winters, cubic: Polynomial, density: Density) -> float:
    """Return n_e a day, from how often the load rises through its mean: √(2π) n_e f(0) times a day."""
    process, day = winters.process, winters.day
    studied = winters.core & (cubic(day) >= LEAST_MEAN * cubic(day[winters.core]).max())
    # A step jumps from the reading before it, and a line runs from one reading to the next.
    below = process.before <= cubic(day - process.days / 2)
    crossings = np.count_nonzero(studied & below & (process.end > cubic(day + process.days / 2)))
    return float(
        max(crossings, 1) / process.days[studied].sum() / (np.sqrt(2 * np.pi) * density(np.zeros(1))[0])
    )
