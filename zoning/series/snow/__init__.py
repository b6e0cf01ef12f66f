"""Ground snow loads from depths and weighings.

`loads` is the entry. `density` and `layers` hold the models, and `calibration` chooses among them.
"""
