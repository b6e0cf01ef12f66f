"""The scales on which values are interpolated, so that errors are even and no load is negative."""

from dataclasses import dataclass

import numpy as np

from zoning.core.arrays import Floats
from zoning.core.errors import InputError
from zoning.core.language import tr
from zoning.fields.observed import Z_90

POWERS = {"log": 0.0, "cube_root": 1 / 3, "none": 1.0}


@dataclass(frozen=True)
class Transform:
    """A power of the values, shifted and scaled so that the stations have mean 0 and deviation 1."""

    name: str
    centre: float = 0.0
    scale: float = 1.0

    @classmethod
    def fitted(cls, name: str, values: Floats) -> "Transform":
        plain = cls(name).forward(values)
        return cls(name, float(plain.mean()), max(float(plain.std()), 1e-6))

    def forward(self, values: Floats) -> Floats:
        power = POWERS[self.name]
        return np.asarray(((values**power if power else np.log(values)) - self.centre) / self.scale)

    def back(self, scores: Floats) -> Floats:
        plain, power = scores * self.scale + self.centre, POWERS[self.name]
        return np.asarray(np.maximum(plain, 0) ** round(1 / power) if power else np.exp(plain))

    def with_bounds(self, mean: Floats, variance: Floats) -> Floats:
        """Return three rows on the values' scale: the median of normal scores, and their 90% bounds."""
        return self.back(mean + np.outer([0, -Z_90, Z_90], np.sqrt(variance)))


def candidate_transforms(choice: str, values: Floats) -> list[Transform]:
    """Return the scales that a project's `field.transform` leaves open for these values."""
    positive = bool((values > 0).all())
    if choice == "log" and not positive:
        raise InputError(
            tr('field.transform: some stations have a value of zero, so "log" will not do. Use "auto".')
        )
    names = ["cube_root", "log"][: 1 + positive] if choice == "auto" else [choice]
    return [Transform.fitted(name, values) for name in names]


def best_scale(errors: list[Floats]) -> int:
    """Return which candidate to use, given each one's held-out errors.

    The second must beat the first by a standard error: logarithms magnify a miss at the highest loads.
    """
    gain = np.abs(errors[0]) - np.abs(errors[-1])
    return int(gain.mean() > gain.std() / np.sqrt(len(gain)))
