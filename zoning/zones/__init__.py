"""From a `FieldGrid` to zones: their values, altitude laws and polygons, and the audit of the result.

`stage` is the entry.
"""
