"""Ground snow loads from depths and weighings. `loads` is the entry, and `density` holds the models."""
