"""The tables of a national annex: rules for other return periods, and combination and direction factors.

`stage` derives them, and `annex` holds their types.
"""
