"""What the heading of a column of values says they are."""

import re
import unicodedata
from functools import lru_cache

# The first that fits is taken: "wind gust speed" is a gust, and "depth of water equivalent" is not a depth.
_VARIABLES = {
    "": r"\b(flags?|qc|quality|status|date|time|density|дата|плотность|признак|качеств\w*)\b",
    "wind_direction": r"\b(direction|dir|wdir|wd|направлени\w|румб\w*)\b",
    "wind_gust": r"\b(gusts?|порыв\w*)\b",
    "snow_water_equivalent": r"\b(swe|wesd|wteq|water equiv\w*|запас\w* воды|(влаго|снего|водо)запас\w*"
    r"|водный эквивалент)\b",
    "snow_load": r"\b(loads?|нагрузк\w|вес)\b",
    "snow_depth": r"\b(depth|snowdepth|snwd|hs|snow height|(высота|толщина) сне\w+)\b",
    "wind_speed": r"\b(speed|windspeed|wind|wspd|velocity|скорост\w|вет(ер|ра))\b",
}


def _plain(heading: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:300]))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("ё", "е")))


@lru_cache(maxsize=1 << 16)
def variable_of(heading: str) -> str | None:
    """Return the variable that a heading names, as a key of `units.UNIT_OF`."""
    text = _plain(heading)
    return next((name for name, pattern in _VARIABLES.items() if re.search(pattern, text)), None) or None
