"""Ten-minute mean speeds at 10 m over terrain II, from logged speeds. `speeds` is the entry."""
