"""Record extension: how unusual the seasons were that each station saw, judged by its neighbours.

Each maximum becomes a score within its own record, so no station's level reaches another. The scores of one
season are correlated between stations, and generalised least squares gives each station's mean score over
all seasons, with its error. A station that missed no season keeps its own mean. So does one whose seasons
are unlike its neighbours'.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg import lapack

from zoning.core.arrays import Bools, Floats
from zoning.extremes.curves import Curves
from zoning.extremes.sampling_errors import record_overlap, year_correlation

_TRUST = 5
"""A station is presumed to follow its neighbours, as firmly as if so many seasons had shown it."""


class Anomalies(NamedTuple):
    """What the neighbours tell of the first two parts of each station's error, in its level and its spread.

    The unit is the standard error of the record alone.
    """

    known: Floats
    """Parts by stations: above zero where the recorded seasons were harder, or more varied, than all."""
    covariance: Floats
    """Parts by stations by stations: that of the error that is left."""
    zero_shift: Floats
    """What the log-odds of a season with nothing gain."""


@dataclass(frozen=True)
class Extension:
    """What the correction does to each station."""

    factor: Floats
    """On the mean of the maxima above zero."""
    error_ratio: Floats
    """The standard error of that mean, over the record's own."""
    zero_shift: Floats

    def __getitem__(self, stations: Bools) -> "Extension":
        return Extension(self.factor[stations], self.error_ratio[stations], self.zero_shift[stations])

    def zero_share(self, recorded: Floats) -> Floats:
        """Return the share of seasons with nothing among all seasons."""
        shifted = special.expit(special.logit(recorded) + self.zero_shift)
        return np.where(self.zero_shift == 0, recorded, shifted)

    def applied(self, curves: Curves, draws: Curves) -> tuple[Curves, Curves]:
        """Correct fits that were made to the records alone. They keep their own spread and shape."""
        mean = curves.mean * self.factor
        miss = np.divide(draws.mean, curves.mean, out=np.ones_like(draws.mean), where=curves.mean > 0)
        drawn = mean * (1 + (miss - 1) * self.error_ratio)
        return (
            replace(curves, mean=mean, zero_share=self.zero_share(curves.zero_share)),
            replace(draws, mean=drawn, zero_share=self.zero_share(draws.zero_share)),
        )


def find_anomalies(maxima: Floats, usable: Bools, distance_km: Floats) -> Anomalies | None:
    """Compare the records of some stations. Those that are not `usable` neither give nor take.

    The result is None if all usable stations have the same seasons.
    """
    seen = np.isfinite(maxima)
    if (seen[usable] == seen[usable][:1]).all():
        return None
    years, snowy = seen.sum(axis=1), maxima > 0
    level, spread = _scores(maxima, seen)
    usual = year_correlation(maxima, distance_km)
    likeness = _likeness(level, seen & usable[:, None], usual) * usable
    correlation = usual * np.outer(likeness, likeness)
    np.fill_diagonal(correlation, 1)

    # A hard run of seasons has both higher maxima and fewer empty seasons. Each takes its share of the
    # scores' variance: the part among the maxima above zero, and the part between those and the zeros.
    wet = np.maximum(snowy.sum(axis=1), 1)
    wet_score = (level * snowy).sum(axis=1) / wet
    among = (((level - wet_score[:, None]) * snowy) ** 2).sum(axis=1) / np.maximum(years - 1, 1)
    share = np.clip(among, 0, 1) * usable
    step = wet_score * years / np.maximum(years - wet, 1)

    overlap, known, covariance = record_overlap(seen), [], []
    for order, scores in enumerate((level, spread), 1):
        mean, error = _least_squares(scores, seen, correlation**order)
        told, untold = np.sqrt(years * share**order), np.sqrt(1 - share**order)
        known.append(-mean * told)
        covariance.append(error * np.outer(told, told) + overlap * usual**order * np.outer(untold, untold))
        if order == 1:
            zero_shift = np.where(usable & (wet < years), -mean * step, 0)
    return Anomalies(np.array(known), np.array(covariance), zero_shift)


def _scores(maxima: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """Return each season's influence on its record's mean, and what it adds to that on the second L-moment.

    Both have mean 0 and variance 1 within a record, and are 0 in its gaps.
    """
    years = seen.sum(axis=1, keepdims=True)
    freedom = np.maximum(years - 1, 1)

    def standard(values: Floats) -> Floats:
        centred = (values - (values * seen).sum(axis=1, keepdims=True) / years) * seen
        return np.asarray(centred / np.maximum(np.sqrt((centred**2).sum(axis=1) / freedom.T).T, 1e-9))

    level = standard(np.nan_to_num(maxima))
    apart = standard(np.einsum("its,is->it", np.abs(level[:, :, None] - level[:, None, :]), seen))
    return level, standard(apart - level * (apart * level).sum(axis=1, keepdims=True) / freedom)


def _likeness(scores: Floats, seen: Bools, usual: Floats) -> Floats:
    """Return how far each station follows its neighbours: from 0, not at all, to 1, as others do."""
    weights = (usual - np.eye(len(usual))) ** 4
    present = seen.astype(np.float64)
    squares = (scores * seen) ** 2 @ present.T
    found = ((scores * seen) @ (scores * seen).T) / np.maximum(np.sqrt(squares * squares.T), 1e-9)
    shared = present @ present.T
    weights = weights * np.maximum(shared - 2, 0)
    total = np.maximum(weights.sum(axis=1), 1e-300)
    found, expected, seasons = ((weights * each).sum(axis=1) / total for each in (found, usual, shared))
    evidence = seasons * expected**2
    return np.asarray(np.clip((seasons * expected * found + _TRUST) / (evidence + _TRUST), 0, 1))


def _least_squares(scores: Floats, seen: Bools, correlation: Floats) -> tuple[Floats, Floats]:
    """Return each station's mean score over all seasons, and the covariance of those means."""
    information, total = np.zeros_like(correlation), np.zeros(len(scores))
    patterns, which = np.unique(seen, axis=1, return_inverse=True)
    for index, pattern in enumerate(patterns.T):
        if pattern.any():
            present, alike = np.ix_(pattern, pattern), which.ravel() == index
            precision = _inverse(correlation[present])
            information[present] += alike.sum() * precision
            total[pattern] += precision @ scores[np.ix_(pattern, alike)].sum(axis=1)
    covariance = _inverse(information)
    return covariance @ total, covariance


def _inverse(covariance: Floats) -> Floats:
    """Invert a positive definite matrix, in a third of the time that a general one takes."""
    upper = lapack.dpotri(lapack.dpotrf(covariance)[0])[0]
    return np.asarray(upper + np.triu(upper, 1).T)
