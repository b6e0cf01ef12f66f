"""Kriging with each station's own error and with covariates. `interpolator` is the entry."""
