"""A model's free parameters as the unit cube, which is where the search runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.models.loading import fit_of, make, spec_of
from vispsy.models.parameters import values_of, with_parameters
from vispsy.models.registry import Model
from vispsy.scoring.fit_plan import Bounds, FitPlan


@dataclass(frozen=True)
class Space:
    """`code` names the model in a stored fit."""

    label: str
    code: str
    unfitted: Model
    free: Mapping[str, Bounds]
    fixed: Mapping[str, Any]

    @classmethod
    def of(cls, plan: FitPlan, model: Any = None) -> "Space":
        """Refuses a parameter that the model lacks, and bounds that it does not allow.

        `model` is given if the plan only labels it.
        """
        if both := sorted(plan.free.keys() & plan.fixed.keys()):
            raise InputError(f"{both[0]} is both free and fixed. Take it out of one.")
        unfitted = make(plan.model if model is None else model, **plan.fixed)
        code = plan.model if model is None and not fit_of(unfitted) else spec_of(unfitted)
        space = cls(plan.model, code, unfitted, plan.free, plan.fixed)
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
        own = [(values_of(self.unfitted).get(name), bounds) for name, bounds in self.free.items()]
        return np.array([0.5 if value is None else bounds.position(value) for value, bounds in own])

    def spread(self, count: int, seed: int) -> list[Array]:
        """The centre, and then points that cover the cube evenly."""
        scattered = qmc.Halton(len(self.free), seed=seed).random(count - 1)
        return [np.full(len(self.free), 0.5), *scattered]
