"""The tables of a national annex: rules for other return periods, and combination and direction factors.

`stage` is the entry.
"""
