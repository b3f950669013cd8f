"""Stacks of images in single precision, whose first axis is orientation and wraps round."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft, linalg

from vispsy._shared.arrays import Array
from vispsy.numerics.blur import cosines, gaussian_gains, gaussian_weights
from vispsy.numerics.compiled import compiled

_NEGLIGIBLE_GAIN = 1e-7
# Beyond this many cosines the DCT beats a matrix product.
_MOST_COSINES = 128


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
    _, rows, columns = stack.shape
    down, across = (gaussian_gains(length, sigma) for length in (rows, columns))
    down, across = (gains[gains > _NEGLIGIBLE_GAIN].astype(np.float32) for gains in (down, across))
    # The slices go one at a time, which keeps them in the cache, and are mixed as small spectra.
    if max(down.size, across.size) <= _MOST_COSINES:
        left, right = cosines(rows, down.size), cosines(columns, across.size)
        left, right = left.astype(np.float32), right.astype(np.float32)
        spectra = np.array([left.T @ nonlinearity(image) @ right for image in stack])
        return left @ (blur_slices(spectra * np.outer(down, across), slices) @ right.T)
    spectra = np.array(
        [fft.dctn(nonlinearity(image))[: down.size, : across.size] for image in stack]
    )
    spectra *= np.outer(down, across)
    return fft.idctn(blur_slices(spectra, slices), s=(rows, columns), axes=(1, 2), overwrite_x=True)


@compiled
def euler_step(
    activity: Array, decay: float, interaction: Array, gain: float, drive: Array, dt: float
) -> None:
    """a += dt (−decay a + gain interaction + drive), in place and in one pass."""
    keep, couple, step = np.float32(1 - dt * decay), np.float32(dt * gain), np.float32(dt)
    a, r, h = activity.reshape(-1), interaction.ravel(), drive.ravel()
    for index in range(a.size):
        a[index] = keep * a[index] + couple * r[index] + step * h[index]
