"""What a field may follow: altitude, slope, distance to the sea, and the user's rasters."""
