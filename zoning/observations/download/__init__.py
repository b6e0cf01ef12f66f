"""What `zoning fetch` downloads.

`fetch` plans each `part` and then gets it: NOAA's `records` (from `sources`, with `ssod` after GSOD),
`districts`, and the `rasters`, which are cut from `tiles`. Every request goes through `cache`.
"""
