"""Stacks of images in single precision, whose first axis is orientation and wraps round."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.blur import NARROWEST, gaussian_blur, grow, shrink
from vispsy.numerics.deferred import linalg
from vispsy.numerics.gaussian import gaussian_weights
from vispsy.numerics.pieces import Rows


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
) -> Iterable[Rows]:
    """Blur `nonlinearity(stack)` by `sigma` px, with a mirror boundary, and by `slices`."""
    if sigma < NARROWEST:
        blurred = np.array([gaussian_blur(nonlinearity(each), sigma) for each in stack])
        return blur_slices(blurred, slices)
    # The slices go one at a time, which keeps them in the cache, and are mixed while small.
    nodes = blur_slices(np.array([shrink(each, sigma, of=nonlinearity) for each in stack]), slices)
    return (grow(each, stack.shape[1:], sigma) for each in nodes)
