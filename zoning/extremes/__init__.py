"""From seasonal maxima to `StationFits`: a return-level curve for each station, and draws of its error.

`stage` is the entry. `pooling` is the default regional estimator, `estimators` fit each series alone, and
`curves` evaluates the result.
"""
