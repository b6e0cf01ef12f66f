"""Units. Values are converted once, on the way in, to the unit of their variable."""

from zoning.core.errors import InputError, suggest
from zoning.core.language import tr
from zoning.core.messages import Message

GRAVITY = 9.80665
KPA_PER_MM_WATER = GRAVITY / 1000

UNIT_OF = {
    "snow_depth": "cm",
    "snow_water_equivalent": "mm",
    "snow_load": "kPa",
    "wind_speed": "m/s",
    "wind_gust": "m/s",
    "wind_direction": "deg",
}

_MILLIMETRES = {"mm": 1.0, "0.1mm": 0.1, "cm": 10.0, "m": 1000.0, "in": 25.4, "0.1in": 2.54, "ft": 304.8}
_SPEEDS = {"m/s": 1.0, "0.1m/s": 0.1, "km/h": 1 / 3.6, "kt": 1852 / 3600, "mph": 0.44704}
_LOADS = {"kPa": 1.0, "kN/m2": 1.0, "Pa": 1e-3, "kg/m2": KPA_PER_MM_WATER, "psf": 0.04788025898}
_FACTORS = {
    "snow_depth": {unit: size / 10 for unit, size in _MILLIMETRES.items()},
    "snow_water_equivalent": {**_MILLIMETRES, "kg/m2": 1.0},
    "snow_load": _LOADS,
    "wind_speed": _SPEEDS,
    "wind_gust": _SPEEDS,
    "wind_direction": {"deg": 1.0},
}
_SPELLINGS = {
    "inch": "in", "inches": "in", "feet": "ft", "knot": "kt", "knots": "kt", "kn": "kt", "kts": "kt",
    "kph": "km/h", "kmh": "km/h", "kgf/m2": "kg/m2", "мм": "mm", "см": "cm", "м": "m", "м/с": "m/s",
    "кпа": "kpa",
}  # fmt: skip


def conversion_factor(variable: str, unit: str) -> float:
    """Return what a value in `unit` is multiplied by to be in `UNIT_OF[variable]`.

    >>> conversion_factor("snow_water_equivalent", "inches")
    25.4
    """
    spelled = unit.lower().replace(" ", "").replace("²", "2").replace("^", "")
    spelled = _SPELLINGS.get(spelled, spelled)
    for name, factor in _FACTORS[variable].items():
        if name.lower() == spelled:
            return factor
    raise InputError(
        tr(
            '"{given}" is not a unit of {variable}. {suggestion}',
            given=unit,
            variable=Message(f"files.variable.{variable}"),
            suggestion=suggest(unit, _FACTORS[variable]),
        )
    )
