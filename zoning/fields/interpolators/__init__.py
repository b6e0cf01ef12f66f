"""The interpolators beside our kriging. `methods` lists them all by name."""
