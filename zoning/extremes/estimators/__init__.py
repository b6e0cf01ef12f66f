"""Estimators that fit each series alone. `catalogue` lists them behind one signature."""
