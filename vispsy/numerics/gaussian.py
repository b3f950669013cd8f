"""A sampled Gaussian: its weights, and its gains on the cosines of the DCT.

Under a mirror boundary the cosines of the DCT are the eigenvectors of every symmetric kernel, so
a blur is a gain on each cosine, and a wide blur leaves only the first few.
"""

from functools import lru_cache

import numpy as np

from vispsy._shared.arrays import Array


def gaussian_weights(sigma: float, reach: int) -> Array:
    """A unit-sum Gaussian sampled from −`reach` to `reach`."""
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return weights / weights.sum()


@lru_cache(maxsize=64)
def gaussian_gains(length: int, sigma: float) -> Array:
    """The gain of a sampled Gaussian on each cosine."""
    omega = np.pi * np.arange(length) / length
    if sigma < 3:
        # So narrow a kernel aliases, and the continuous transform would be wrong.
        reach = int(8 * sigma) + 1
        return np.cos(np.outer(omega, np.arange(-reach, reach + 1))) @ gaussian_weights(
            sigma, reach
        )
    return np.exp(-0.5 * (sigma * omega) ** 2)


@lru_cache(maxsize=16)
def cosines(length: int, count: int) -> Array:
    """The first `count` orthonormal DCT-II vectors, as columns."""
    basis = np.cos(np.outer(np.arange(length) + 0.5, np.arange(count) * np.pi / length))
    return basis / np.linalg.norm(basis, axis=0)
