"""GEV and Gumbel by maximum likelihood, for many series at once.

Each series is standardised by its L-moments, so the unit does not matter. Newton's method with exact
derivatives then runs on all of them together. A row of `theta` is ln σ, ξ, and the location's coefficients.
"""

import numpy as np

from zoning.core.arrays import Bools, Floats
from zoning.extremes.estimators.classical import SHAPE_RANGE, gev_by_l_moments, gumbel_by_l_moments
from zoning.extremes.estimators.distributions import Distributions

_CHUNK_VALUES = 20_000
_MOST_STEPS = 40
_MOST_HALVINGS = 12
_TOLERANCE = 1e-11


def maximise_likelihood(
    samples: Floats, *, gumbel: bool = False, years: Floats | None = None
) -> tuple[Distributions, Bools]:
    """Return the fit of each row, and which rows have no maximum within `SHAPE_RANGE`.

    Those are fitted by L-moments, about their least-squares line if there is a trend. With `years`, one for
    each column, the location is linear in time and is given for year 0. NaN is a gap.
    """
    seen = np.isfinite(samples)
    slope, centre, span = np.zeros(len(samples)), np.zeros(len(samples)), 1.0
    design = np.ones((1, samples.shape[1]))
    if years is not None:
        centre += years.mean()
        span = float(years.std())
        design = np.vstack([design, (years - years.mean()) / span])
        time = np.where(seen, years, np.nan)
        time -= np.nanmean(time, axis=1, keepdims=True)
        slope = np.nansum(time * samples, axis=1) / np.nansum(time**2, axis=1)
        samples = samples - slope[:, None] * (years - years.mean())
    start = (gumbel_by_l_moments if gumbel else gev_by_l_moments)(samples)
    values = np.where(seen, (samples - start.location[:, None]) / start.scale[:, None], 0)

    theta, converged = np.zeros((len(values), 2 + len(design))), np.zeros(len(values), dtype=np.bool_)
    size = max(_CHUNK_VALUES // values.shape[1], 1)
    # A search that runs to the edge from the L-moments' shape may still find a maximum from elsewhere.
    for shape in [start.shape] if gumbel else [np.clip(start.shape, -0.5, 0.5), 0 * start.shape]:
        pending = np.flatnonzero(~converged)
        for rows in (pending[i : i + size] for i in range(0, len(pending), size)):
            theta[rows], converged[rows] = _newton(values[rows], seen[rows], design, shape[rows], gumbel)
    theta[~converged] = 0
    slope = slope + (0 if years is None else start.scale * theta[:, -1] / span)
    fitted = Distributions(
        "gev",
        start.location + start.scale * theta[:, 2] - slope * centre,
        start.scale * np.exp(theta[:, 0]),
        np.where(converged, theta[:, 1], start.shape),
        None if years is None else slope,
    )
    return fitted, ~converged


def _newton(values: Floats, seen: Bools, design: Floats, shape: Floats, gumbel: bool) -> tuple[Floats, Bools]:
    theta = np.zeros((len(values), 2 + len(design)))
    # The start must have every value inside its support.
    theta[:, 1] = shape * 0.9 / np.maximum((-shape[:, None] * values).max(axis=1), 0.9)
    converged, active = np.zeros(len(values), dtype=np.bool_), np.arange(len(values))
    with np.errstate(all="ignore"):
        cost = _cost(theta, values, seen, design)
        active = active[np.isfinite(cost)]
        for _ in range(_MOST_STEPS):
            gradient, hessian = _derivatives(theta[active], values[active], seen[active], design)
            if gumbel:
                gradient[:, 1] = hessian[:, 1] = hessian[:, :, 1] = 0
                hessian[:, 1, 1] = 1
            curvature, axes = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
            along = np.einsum("nij,ni->nj", axes, gradient) / np.maximum(np.abs(curvature), 1e-6)
            step = -np.einsum("nij,nj->ni", axes, along)
            step[:, 1] *= not gumbel
            done = (-(step * gradient).sum(axis=1) < _TOLERANCE) & (curvature[:, 0] > 0)
            converged[active[done]] = True
            theta[active[done]] += step[done]
            active, step = active[~done], step[~done]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)

            trying = active
            for _ in range(_MOST_HALVINGS):
                if not len(trying):
                    break
                trial = _cost(theta[trying] + step, values[trying], seen[trying], design)
                better = trial <= cost[trying]
                theta[trying[better]] += step[better]
                cost[trying[better]] = trial[better]
                trying, step = trying[~better], step[~better] / 2
            active = np.setdiff1d(active, trying, assume_unique=True)
            if not len(active):
                break
    return theta, converged


def _reduce(theta: Floats, values: Floats, seen: Bools, design: Floats) -> tuple[Floats, Floats, Floats]:
    """Return ξ, z = (x − μ)/σ, and the reduced variate y = ln(1 + ξz)/ξ."""
    xi = np.where(theta[:, 1:2] == 0, 1e-30, theta[:, 1:2])
    z = (values - theta[:, 2:] @ design) * np.exp(-theta[:, :1]) * seen
    return xi, z, np.log1p(xi * z) / xi


def _cost(theta: Floats, values: Floats, seen: Bools, design: Floats) -> Floats:
    """Return the negative log-likelihood; NaN outside the support."""
    xi, _, y = _reduce(theta, values, seen, design)
    cost = ((theta[:, :1] + (1 + xi) * y + np.exp(-y)) * seen).sum(axis=1)
    return np.where((theta[:, 1] > SHAPE_RANGE[0]) & (theta[:, 1] < SHAPE_RANGE[1]), cost, np.inf)


def _derivatives(theta: Floats, values: Floats, seen: Bools, design: Floats) -> tuple[Floats, Floats]:
    """Return the gradient and Hessian of the cost, from those of f = (1 + ξ) y + exp(−y) in z and ξ."""
    xi, z, y = _reduce(theta, values, seen, design)
    y_z, tail = seen / (1 + xi * z), np.exp(-y)
    y_x = (z * y_z - y) / xi
    y_xx = -((z * y_z) ** 2 + 2 * y_x) / xi
    if (small := np.abs(xi[:, 0]) < 1e-5).any():  # the differences above cancel, so take their series
        near = z[small]
        y_x[small], y_xx[small] = near**2 * (2 * xi[small] * near / 3 - 0.5), 2 * near**2 * near / 3
    f_y = 1 + xi - tail
    f_z, f_zz = f_y * y_z, (tail - f_y * xi) * y_z**2
    f_zx = (1 + tail * y_x - f_z * z) * y_z
    mixed, inverse = f_zz * z + f_z, np.exp(-theta[:, :1])

    gradient = np.column_stack(
        [(seen - f_z * z).sum(axis=1), (y + f_y * y_x).sum(axis=1), -inverse * (f_z @ design.T)]
    )
    hessian = np.empty((len(theta), theta.shape[1], theta.shape[1]))
    hessian[:, 0, 0] = (mixed * z).sum(axis=1)
    hessian[:, 0, 1] = hessian[:, 1, 0] = -(f_zx * z).sum(axis=1)
    hessian[:, 1, 1] = (y_x * (2 + tail * y_x) + f_y * y_xx).sum(axis=1)
    hessian[:, 0, 2:] = hessian[:, 2:, 0] = inverse * (mixed @ design.T)
    hessian[:, 1, 2:] = hessian[:, 2:, 1] = -inverse * (f_zx @ design.T)
    hessian[:, 2:, 2:] = inverse[:, :, None] ** 2 * np.tensordot(
        f_zz, design.T[:, None] * design.T[:, :, None], 1
    )
    return gradient, hessian
