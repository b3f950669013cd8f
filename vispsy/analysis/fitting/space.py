"""A model's free parameters as the unit cube, which is where the search runs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.analysis.fitting.plan import Bounds, FitPlan
from vispsy.models.loading import load_model, with_parameters
from vispsy.models.registry import Model


@dataclass(frozen=True)
class Space:
    label: str
    unfitted: Model
    free: Mapping[str, Bounds]

    @classmethod
    def of(cls, plan: FitPlan) -> "Space":
        """Refuses a parameter that the model lacks, and bounds that it does not allow."""
        if both := sorted(plan.free.keys() & plan.fixed.keys()):
            raise InputError(f"{both[0]} is both free and fixed. Take it out of one.")
        space = cls(plan.model, load_model(plan.model, plan.fixed), plan.free)
        # The irrational point is there to refuse parameters that take whole numbers alone.
        for position in (0.0, 1.0, 0.5**0.5):
            for name, bounds in plan.free.items():
                with_parameters(space.unfitted, plan.model, {name: bounds.value(position)})
        return space

    def values(self, point: Array) -> dict[str, float]:
        pairs = zip(self.free.items(), point.tolist(), strict=True)
        return {name: bounds.value(position) for (name, bounds), position in pairs}

    def model(self, point: Array) -> Model:
        return with_parameters(self.unfitted, self.label, self.values(point))

    def unfitted_point(self) -> Array:
        """The model's own values, moved into the bounds."""
        own = [(getattr(self.unfitted, name), bounds) for name, bounds in self.free.items()]
        return np.array([0.5 if value is None else bounds.position(value) for value, bounds in own])

    def spread(self, count: int, seed: int) -> list[Array]:
        """The centre, and then points that cover the cube evenly."""
        scattered = qmc.Halton(len(self.free), seed=seed).random(count - 1)
        return [np.full(len(self.free), 0.5), *scattered]
