"""Two maps, compared by area, by zone and by town. `stage` is the entry."""
