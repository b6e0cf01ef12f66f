"""A field: one surface for a small network, or overlapping ones blended without a seam for a large one."""

from dataclasses import dataclass
from dataclasses import field as attribute
from functools import partial

import numpy as np

from zoning.core.arrays import Floats, Ints
from zoning.core.blocks import distance_to_box, partition
from zoning.core.work import SERIAL, Workers
from zoning.fields.interpolators.methods import METHODS
from zoning.fields.observed import Choices, Observed, Parameters, Places, Surface

WHOLE = 700
"""The most stations that one surface takes."""


@dataclass(frozen=True)
class Patch:
    """A surface that holds inside a rectangle and fades out around it."""

    box: Floats
    fade_km: float
    members: Ints
    parameters: Parameters

    def weight(self, xy_km: Floats) -> Floats:
        nearness = np.maximum(1 - distance_to_box(xy_km, self.box) / self.fade_km, 0)
        return np.asarray(nearness**2 * (3 - 2 * nearness))


@dataclass(frozen=True)
class Field:
    """Station values, and the fitted method that carries them to any place."""

    method: str
    observed: Observed
    patches: tuple[Patch, ...]
    _surfaces: dict[int, Surface] = attribute(default_factory=dict, repr=False, compare=False, init=False)

    @property
    def covariates(self) -> list[str]:
        """The covariates that places must carry."""
        used = {name for patch in self.patches for name in patch.parameters["covariates"]}
        return [name for name in self.observed.places.covariates if name in used]

    def predict(self, places: Places) -> Floats:
        """Return the rows that the method gives, with a column for each place."""
        if len(self.patches) == 1:
            return self._surface(0).predict(places)
        total, weights = self._blank(len(places))
        low, high = places.xy_km.min(axis=0, initial=np.inf), places.xy_km.max(axis=0, initial=-np.inf)
        for number, patch in enumerate(self.patches):
            if (low > patch.box[1] + patch.fade_km).any() or (high < patch.box[0] - patch.fade_km).any():
                continue
            weight = patch.weight(places.xy_km)
            near = np.flatnonzero(weight)
            if len(near):
                total[:, near] += weight[near] * self._surface(number).predict(places[near])
                weights += weight
        return total / weights

    def held_out(self) -> Floats:
        """Return each station's value as the others predict it, with the parameters as fitted."""
        total, weights = self._blank(len(self.observed.places))
        for number, patch in enumerate(self.patches):
            weight = patch.weight(self.observed.places.xy_km[patch.members])
            total[:, patch.members] += weight * self._surface(number).held_out()
            weights[patch.members] += weight
        return total / weights

    def _blank(self, count: int) -> tuple[Floats, Floats]:
        values = self.observed.values
        return np.zeros((3 if values.ndim == 1 else len(values), count)), np.zeros(count)

    def _surface(self, number: int) -> Surface:
        """Factor a patch when it is first needed, so that one site costs one patch or a few."""
        if number not in self._surfaces:
            patch = self.patches[number]
            self._surfaces[number] = METHODS[self.method].build(
                self.observed[patch.members], patch.parameters
            )
        return self._surfaces[number]

    def __reduce__(self) -> tuple[type["Field"], tuple[str, Observed, tuple[Patch, ...]]]:
        """Send another machine the inputs alone: the factors are large, and quick to redo."""
        return Field, (self.method, self.observed, self.patches)


def fit_field(
    observed: Observed,
    method: str = "kriging",
    choices: Choices = Choices(),  # noqa: B008  (frozen)
    workers: Workers = SERIAL,
    stage: str = "Fitting the field",
) -> Field:
    """Fit a method to the stations. Each patch of a large network gets parameters of its own."""
    blocks = partition(observed.places.xy_km, whole=WHOLE, core=110, size=280)
    fit = partial(_fit_patch, method, choices)
    fitted = workers.map(stage, fit, [observed[block.members] for block in blocks])
    patches = tuple(
        Patch(block.box, float(np.clip(0.6 * block.margin, 1e-3, 1e5)), block.members, parameters)
        for block, parameters in zip(blocks, fitted, strict=True)
    )
    return Field(method, observed, patches)


def _fit_patch(method: str, choices: Choices, observed: Observed) -> Parameters:
    return METHODS[method].fit(observed, choices)
