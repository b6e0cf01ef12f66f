"""From files to `Records`: tidy stations and readings, each with its file and row.

`stage` is the entry. `tables` reads people's own files, `formats` those of publishers, and `download` fetches
NOAA's. `samples` reads one series for `zoning fit`.
"""
