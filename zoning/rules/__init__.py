"""What a map prescribes at a site. Queries, the audit, the annex, comparisons and `design` all ask here.

`prescription` puts the parts together: `zones` and local values, altitude `laws` and `formulas`, rules for
other return `periods`, and the `compass` of direction factors. Nothing here needs a model, a file or pandas.
"""
