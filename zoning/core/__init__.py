"""What every package shares: errors, units, hazards, messages, tables, JSON, output files and long loops.

It imports nothing else from `zoning`.
"""
