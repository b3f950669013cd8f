"""Bounded least squares in the unit cube, with every batch of trial points evaluated at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from vispsy._shared.arrays import Array

Residuals = Callable[[Sequence[Array]], Array]
"""A row of residuals for each point; NaN where the model has no answer."""

# Wide, because readouts come from searches and float32 sums, and so are a little rough.
_DIFFERENCE = 0.01
_TOLERANCE = 1e-3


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
        shifts = np.where(point + _DIFFERENCE <= 1, _DIFFERENCE, -_DIFFERENCE)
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
