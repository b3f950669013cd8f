"""The search: bounded least squares in the unit cube of a model's free parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from vispsy._shared.messages import InputError
from vispsy.models.contract.entrant import Entrant
from vispsy.models.contract.parameters import values_of
from vispsy.scoring.data_sets.recipe import Bounds, FitPlan
from vispsy.stimulus import Array

Residuals = Callable[[Sequence[Array]], Array]
"""A row of residuals for each point; NaN where the model has no answer."""

# Wide, because readouts come from searches and float32 sums, and so are a little rough.
DIFFERENCE = 0.01
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Space:
    unfitted: Entrant
    free: Mapping[str, Bounds]
    fixed: Mapping[str, Any]

    @classmethod
    def of(cls, plan: FitPlan, entrant: Entrant) -> "Space":
        """Refuses a parameter that the model lacks, and bounds that it does not allow."""
        if both := sorted(plan.free.keys() & plan.fixed.keys()):
            raise InputError(f"{both[0]} is both free and fixed. Take it out of one.")
        unfitted = entrant.with_parameters(plan.fixed)
        # The irrational point is there to refuse parameters that take whole numbers alone.
        for position in (0.0, 1.0, 0.5**0.5):
            for name, bounds in plan.free.items():
                unfitted.with_parameters({name: bounds.value(position)})
        return cls(unfitted, plan.free, plan.fixed)

    def values(self, point: Array) -> dict[str, float]:
        pairs = zip(self.free.items(), point.tolist(), strict=True)
        return {name: bounds.value(position) for (name, bounds), position in pairs}

    def entrant(self, point: Array) -> Entrant:
        return self.unfitted.with_parameters(self.values(point))

    def unfitted_point(self) -> Array:
        """The model's own values, moved into the bounds."""
        values = values_of(self.unfitted.model)
        own = [(values.get(name), bounds) for name, bounds in self.free.items()]
        return np.array([0.5 if value is None else bounds.position(value) for value, bounds in own])

    def spread(self, count: int, seed: int) -> list[Array]:
        """The centre, and then points that cover the cube evenly."""
        scattered = qmc.Halton(len(self.free), seed=seed).random(count - 1)
        return [np.full(len(self.free), 0.5), *scattered]


@dataclass(frozen=True)
class Optimum:
    point: Array
    converged: bool


def minimise(residuals: Residuals, starts: Sequence[Array], steps: int) -> Optimum | None:
    """Descend from the best of `starts`. None if the model has an answer at none of them."""
    # The method moves a start off the boundary, and must find the model's answer there.
    starts = [np.clip(start, 1e-6, 1 - 1e-6) for start in starts]
    losses = np.square(residuals(starts)).sum(axis=1)
    if np.isnan(losses).all():
        return None

    tried: list[Array] = []
    slopes: list[Array] = []

    def trial(point: Array) -> Array:
        tried.append(point)
        return residuals([point])[0]

    def jacobian(point: Array) -> Array:
        if len(tried) > steps:  # No step follows, and this is the costly part.
            return slopes[-1]
        shifts = np.where(point + DIFFERENCE <= 1, DIFFERENCE, -DIFFERENCE)
        here, *moved = residuals([point, *(point + np.diag(shifts))])
        slopes.append(np.nan_to_num((np.array(moved) - here).T / shifts))
        return slopes[-1]

    result = least_squares(
        trial,
        starts[int(np.nanargmin(losses))],
        jacobian,
        bounds=(0, 1),
        ftol=_TOLERANCE,
        xtol=_TOLERANCE,
        max_nfev=steps + 1,
    )
    return Optimum(result.x, converged=result.status > 0)
