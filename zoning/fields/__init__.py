"""From stations to a `FieldModel` that can be evaluated anywhere, and a `FieldGrid` of its values.

`stage` is the entry. `kriging` is the default interpolator and `interpolators` holds the others. `covariates`
reads altitude and other rasters, and `validation` predicts each station from the rest.
"""
