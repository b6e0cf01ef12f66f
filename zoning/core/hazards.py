"""The facts in which snow and wind differ. Stages after `series` use these and never ask which it is."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.language import phrase, tr_count
from zoning.core.messages import Message

DISCLAIMER = Message("common.disclaimer")
NOISE = Message("run.noise")
SYNTHETIC = Message("common.synthetic")


@dataclass(frozen=True)
class Hazard:
    """One climatic action."""

    name: str
    title: str
    """English, until `worded` shows it."""
    symbol: str
    unit: str
    decimals: int
    """Digits after the point that are worth showing."""
    variable: str
    """The variable whose seasonal maximum is mapped; a key of `units.UNIT_OF`."""
    core_months: tuple[int, ...]
    """Months that a northern season must have observed to count."""
    plausible: tuple[float, float]
    """A network whose median characteristic value is outside this range probably has a wrong unit."""
    covariates: tuple[str, ...]
    """Built-in covariates that a field may use."""
    partial_factor: float
    load_exponent: int
    """The load on a structure grows as this power of the mapped value."""
    directional: bool = False
    """Whether it comes from a direction, and so depends on the ground upwind."""

    @property
    def word(self) -> Message:
        """Its name within a sentence. As a key of the project file it is `name`."""
        return Message(f"common.hazard_word.{self.name}")

    def unit_warnings(self, values: Floats) -> list[Message]:
        """Warn if the stations' characteristic values are unlike those of any known climate."""
        median, (low, high) = float(np.median(values)), self.plausible
        if low <= median <= high:
            return []
        return [
            Message(
                "run.implausible_values", median=median, unit=self.unit, low=low, high=high, hazard=self.name
            )
        ]

    def heading(self, return_period: float) -> str:
        """Return its title with a return period, in the language in force."""
        return tr_count(
            "{title}, {count:g} year", "{title}, {count:g} years", count=return_period, title=self.title
        )

    def transcribed(self, source: str) -> Message:
        """Name the source of an official map, and say who answers for the copy."""
        return Message(f"official.transcribed.{self.name}", source=source)

    def says(self, message: str) -> Message:
        """Put the hazard's name before a warning."""
        return Message("common.of_hazard", hazard=Message(f"common.hazard.{self.name}"), message=message)


SNOW = Hazard(
    name="snow",
    title=phrase("Ground snow load"),
    symbol="s_k",
    unit="kPa",
    decimals=2,
    variable="snow_load",
    core_months=(12, 1, 2, 3),
    plausible=(0.3, 15.0),
    covariates=("elevation", "sea"),
    partial_factor=1.4,
    load_exponent=1,
)
WIND = Hazard(
    name="wind",
    title=phrase("Basic wind velocity"),
    symbol="v_b,0",
    unit="m/s",
    decimals=1,
    variable="wind_speed",
    core_months=tuple(range(1, 13)),
    plausible=(15.0, 42.0),
    covariates=("elevation", "sea"),
    partial_factor=1.5,
    load_exponent=2,
    directional=True,
)
HAZARDS = {hazard.name: hazard for hazard in (SNOW, WIND)}
