"""From `Records` to `Series`: checked readings in the hazard's unit, and their seasonal maxima.

`stage` is the entry. `snow` and `wind` convert readings, `checks` flags or drops them, `seasons` takes the
maxima, and `journal` records every change.
"""
