"""Unit-sum filters with a mirror boundary (scipy's `reflect`), at any width.

Under a mirror boundary the cosines of the DCT are the eigenvectors of every symmetric kernel, so
a blur is a gain on each cosine, and a wide blur leaves only the first few.
"""

from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from vispsy._shared.arrays import Array

_NEGLIGIBLE_GAIN = 1e-12
# Beyond this many cosines the DCT beats a matrix product.
_MOST_COSINES = 128


def gaussian_blur(image: Array, sigma: float) -> Array:
    """Blur the last two axes with a Gaussian of `sigma` px. A `sigma` of 0 is a delta."""
    if sigma == 0:
        return image
    rows, columns = image.shape[-2:]
    down, across = gaussian_gains(rows, sigma), gaussian_gains(columns, sigma)
    if max(down.size, across.size) <= _MOST_COSINES:
        left, right = cosines(rows, down.size), cosines(columns, across.size)
        return left @ (left.T @ (image @ right) * np.outer(down, across)) @ right.T
    spectrum = fft.dctn(image, axes=(-2, -1))[..., : down.size, : across.size]
    return fft.idctn(spectrum * np.outer(down, across), s=(rows, columns), axes=(-2, -1))


def box_blur(image: Array, width: float) -> Array:
    """Average over a centred square of `width` px. Pixels that its edge cuts count in part."""
    reach = int(np.ceil((width - 1) / 2))
    weights = np.clip((width + 1) / 2 - np.abs(np.arange(-reach, reach + 1)), 0, 1)
    for axis in (0, 1):
        if image.shape[axis] > 1:
            image = ndimage.correlate1d(image, weights / weights.sum(), axis, mode="reflect")
    return image


def gaussian_weights(sigma: float, reach: int) -> Array:
    """A unit-sum Gaussian sampled from −`reach` to `reach`."""
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return weights / weights.sum()


@lru_cache(maxsize=64)
def gaussian_gains(length: int, sigma: float) -> Array:
    """The gain of a sampled Gaussian on each cosine, up to the last that is not negligible."""
    omega = np.pi * np.arange(length) / length
    if sigma < 3:
        # So narrow a kernel aliases, and the continuous transform would be wrong.
        reach = int(8 * sigma) + 1
        gains = np.cos(np.outer(omega, np.arange(-reach, reach + 1))) @ gaussian_weights(
            sigma, reach
        )
    else:
        gains = np.exp(-0.5 * (sigma * omega) ** 2)
    return gains[: np.count_nonzero(gains > _NEGLIGIBLE_GAIN)]


@lru_cache(maxsize=16)
def cosines(length: int, count: int) -> Array:
    """The first `count` orthonormal DCT-II vectors, as columns."""
    basis = np.cos(np.outer(np.arange(length) + 0.5, np.arange(count) * np.pi / length))
    return basis / np.linalg.norm(basis, axis=0)
