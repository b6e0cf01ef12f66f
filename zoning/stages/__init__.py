"""The stages of a run as four functions, which work in memory and write no file.

All are called alike. The first argument is an earlier stage's result, or `"snow"` or `"wind"` to start from
the records. The others are keys of that hazard's table in the project file, where any table or layer may be
a DataFrame or a GeoDataFrame. A function runs the earlier stages that are still missing, and takes their keys
too. With the same keys, the numbers are those of `zoning.run`.

`steps` holds the functions, `chain` runs the pipeline for them, and `results` and `plots` show what it finds.
"""

from zoning.stages.results import Field, Fits, Maxima, Zones
from zoning.stages.steps import draw_zones, fit_field, fit_network, seasonal_maxima

__all__ = ["Field", "Fits", "Maxima", "Zones", "draw_zones", "fit_field", "fit_network", "seasonal_maxima"]
