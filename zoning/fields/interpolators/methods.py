"""The interpolators, by the names that a project file and an atlas use."""

from functools import partial

from zoning.fields.interpolators.calibrated import Calibrated, Maker, fit_calibrated
from zoning.fields.interpolators.classic import Ordinary, Universal
from zoning.fields.interpolators.inverse_distance import InverseDistance
from zoning.fields.interpolators.smoother import Smoother, fit_smoother
from zoning.fields.interpolators.spline import Spline
from zoning.fields.interpolators.triangulation import Triangulation
from zoning.fields.kriging.interpolator import Kriging
from zoning.fields.observed import Choices, Method, Observed, Parameters


def _fit_kriging(observed: Observed, choices: Choices) -> Parameters:
    from zoning.fields.kriging.selection import (
        fit_kriging,  # a query never fits, so it need not load the optimiser
    )

    return fit_kriging(observed, choices)


def _calibrated(make: Maker) -> Method:
    return Method(partial(fit_calibrated, make), partial(Calibrated, make))


METHODS = {
    "kriging": Method(_fit_kriging, Kriging),
    "pykrige_ordinary": _calibrated(Ordinary),
    "pykrige_universal": _calibrated(Universal),
    "spline": _calibrated(Spline),
    "triangulation": _calibrated(Triangulation),
    "inverse_distance": _calibrated(InverseDistance),
    "smoother": Method(fit_smoother, Smoother),
}
SELECTABLE = tuple(name for name in METHODS if name != "smoother")
"""Those that map a characteristic value. The smoother serves the growth curves."""
