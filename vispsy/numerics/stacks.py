"""Stacks of images in single precision, whose first axis is orientation and wraps round."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import linalg

from vispsy._shared.arrays import Array
from vispsy.numerics.blur import NARROWEST, gaussian_blur, grow, shrink
from vispsy.numerics.compiled import compiled
from vispsy.numerics.gaussian import gaussian_weights


def blur_slices(stack: Array, slices: float) -> Array:
    """Blur along the first axis with a Gaussian `slices` wide."""
    if len(stack) == 1:
        return stack
    return (_wrapped(len(stack), slices) @ stack.reshape(len(stack), -1)).reshape(stack.shape)


@lru_cache(maxsize=8)
def _wrapped(count: int, sigma: float) -> Array:
    sigma = min(sigma, count)  # By then the kernel is flat.
    reach = int(6 * sigma) + 1
    weights = np.bincount(
        np.arange(-reach, reach + 1) % count, gaussian_weights(sigma, reach), count
    )
    return linalg.circulant(np.round(weights, 12)).astype(np.float32)


def stack_blur(
    stack: Array, nonlinearity: Callable[[Array], Array], sigma: float, slices: float
) -> Array:
    """Blur `nonlinearity(stack)` by `sigma` px, with a mirror boundary, and by `slices`."""
    if sigma < NARROWEST:
        return blur_slices(
            np.array([gaussian_blur(nonlinearity(each), sigma) for each in stack]), slices
        )
    # The slices go one at a time, which keeps them in the cache, and are mixed while small.
    nodes = blur_slices(np.array([shrink(nonlinearity(each), sigma) for each in stack]), slices)
    result = np.empty(stack.shape, np.float32)
    for each, out in zip(nodes, result, strict=True):
        grow(each, out.shape, sigma, out)
    return result


@compiled
def euler_step(
    activity: Array, decay: float, interaction: Array, gain: float, drive: Array, dt: float
) -> None:
    """a += dt (−decay a + gain interaction + drive), in place and in one pass."""
    keep, couple, step = np.float32(1 - dt * decay), np.float32(dt * gain), np.float32(dt)
    a, r, h = activity.reshape(-1), interaction.ravel(), drive.ravel()
    for index in range(a.size):
        a[index] = keep * a[index] + couple * r[index] + step * h[index]
