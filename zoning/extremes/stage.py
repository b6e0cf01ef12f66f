"""The extremes stage: a network's seasonal maxima in, a curve for each station out."""

from dataclasses import replace

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.extremes import findings
from zoning.extremes.backtest import backtest, unsafe_counts
from zoning.extremes.estimators.at_site import fit_alone
from zoning.extremes.network import Network, StationFits
from zoning.extremes.pooling import fit_pooled
from zoning.settings.fit import FitSettings


def fit_stations(network: Network, settings: FitSettings, return_period: float) -> StationFits:
    """Fit every station by the project's method. `return_period` is that of the characteristic value."""
    if settings.method == "monthly" and network.monthly is None:
        raise InputError(
            tr(
                'fit.method = "monthly" needs wind records with a value in every month, and these are '
                'not such. Use "annual", or give monthly or denser records.'
            )
        )
    fits, pooled = fit_curves(network, settings, return_period)
    tested = backtest(network, settings, lambda earlier, keys: fit_curves(earlier, keys, return_period)[0])
    evidence = [
        findings.missed_seasons(network, fits),
        findings.compare_methods(network, settings, return_period, fits, pooled),
        findings.tail_evidence(network, fits),
        findings.paper_lines(network, settings, return_period),
        findings.weibull_pair(network, settings, return_period),
        findings.change_over_time(network, settings),
        findings.misfits(network, settings, fits.curves),
        findings.Finding(warnings=unsafe_counts(tested)),
    ]
    return replace(
        fits,
        backtest=tested,
        notes=fits.notes + tuple(note for finding in evidence for note in finding.notes),
        warnings=fits.warnings + tuple(warning for finding in evidence for warning in finding.warnings),
        tables={name: table for finding in evidence for name, table in finding.tables.items() if table.rows},
        columns={name: values for finding in evidence for name, values in finding.columns.items()},
    )


def fit_curves(
    network: Network, settings: FitSettings, return_period: float
) -> tuple[StationFits, StationFits]:
    """Return the bare fits by the project's method, and the pooled ones."""
    extend = settings.extend and settings.trend_year is None
    pooled = fit_pooled(network, np.random.default_rng(settings.seed), extend)
    if settings.method == "pooled":
        return pooled, pooled
    return fit_alone(network, settings, return_period, pooled), pooled
