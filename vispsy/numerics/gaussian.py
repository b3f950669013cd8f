"""A sampled Gaussian."""

import numpy as np

from vispsy._shared.arrays import Array


def gaussian_weights(sigma: float, reach: int) -> Array:
    """A unit-sum Gaussian sampled from −`reach` to `reach`."""
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return weights / weights.sum()
