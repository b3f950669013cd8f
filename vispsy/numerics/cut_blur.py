"""Gaussian blurs as in the code of Bertalmío et al. (2020): cut at 2σ, with edges repeated."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from vispsy.numerics.blur import gaussian_weights
from vispsy.numerics.deferred import compiled
from vispsy.stimulus import Array


def cut_blur(stack: Array, pixels: float, slices: float = 1.0) -> Array:
    """Blur a stack of images by σ = `pixels` within each, and by `slices` across them."""
    depth, rows, columns = stack.shape
    within = _matrix(rows, pixels) @ np.asarray(stack, np.float32) @ _matrix(columns, pixels).T
    return (_matrix(depth, slices) @ within.reshape(depth, -1)).reshape(stack.shape)


def polynomial_interaction(
    stack: Array, coefficients: Sequence[float], pixels: float, slices: float = 1.0
) -> Array:
    """Σ_y ω(x−y) p(a(x) − a(y)), by Taylor's series in a(y). The highest power comes first."""
    # Only differences count, and powers about the mean lose the fewest digits.
    centred = np.ascontiguousarray(stack - stack.mean(), np.float32)
    total, power = np.polyval(np.array(coefficients, "f4"), centred), np.ones_like(centred)
    for order in range(1, len(coefficients)):
        power *= centred
        term = np.polyder(coefficients, order) * (-1) ** order / math.factorial(order)
        _add_term(total.ravel(), term, centred.ravel(), cut_blur(power, pixels, slices).ravel())
    return total


@compiled
def _add_term(total: Array, coefficients: Array, values: Array, factors: Array) -> None:
    for index in range(total.size):
        polynomial = 0.0
        for coefficient in coefficients:
            polynomial = polynomial * values[index] + coefficient
        total[index] += polynomial * factors[index]


@lru_cache(maxsize=6)
def _matrix(length: int, sigma: float) -> Array:
    # Rounded, as a width in degrees comes back to pixels a hair over a whole number.
    reach = 2 * math.ceil(round(sigma, 9))
    matrix, places = np.zeros((length, length), np.float32), np.arange(length)
    weights = gaussian_weights(sigma, reach)
    for place, row in zip(places, matrix, strict=True):
        sources = np.clip(np.arange(place - reach, place + reach + 1), 0, length - 1)
        row[:] = np.bincount(sources, weights, length)
    return matrix
