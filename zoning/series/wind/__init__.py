"""Ten-minute mean speeds at 10 m over terrain II, from logged speeds. `speeds` is the entry.

`corrections` are for the instrument and the mast. `roughness` finds the ground upwind in the `history`, the
`gustiness` or the `land_cover`, and `exposure` says what came of it.
"""
