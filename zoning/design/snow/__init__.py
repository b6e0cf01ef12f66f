"""Snow on structures: the load on the ground, on roofs and on domes."""
