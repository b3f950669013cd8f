"""Blurs with a mirror boundary, whose cost per pixel does not grow with the image.

A Gaussian is two narrower ones in turn. After the first, a few nodes for each width hold all that
is left, so the blur is Aᵀ A for a banded matrix A with a row for each node.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from vispsy._shared.arrays import Array

# In widths of the narrower Gaussian. Aliasing and the cut tails are then both about 1e-12.
_SPACING, _REACH = 0.6, 7.5
_SMALLEST_BLOCK = 32
NARROWEST = 2.0
"""In px. Under this the nodes outnumber the pixels, and `shrink` and `grow` do not apply."""

Block = tuple[slice, slice, Array]
"""A dense piece of A: its nodes, its pixels and its weights."""


def box_blur(image: Array, width: float) -> Array:
    """Average over a centred square of `width` px. Pixels that its edge cuts count in part."""
    reach = int(np.ceil((width - 1) / 2))
    weights = np.clip((width + 1) / 2 - np.abs(np.arange(-reach, reach + 1)), 0, 1)
    for axis in (0, 1):
        if image.shape[axis] > 1:
            image = ndimage.correlate1d(image, weights / weights.sum(), axis, mode="reflect")
    return image


def gaussian_blur(image: Array, sigma: float) -> Array:
    """Blur a 2-D image by a unit-sum Gaussian of `sigma` px, in the image's own precision."""
    if sigma < NARROWEST:
        return ndimage.gaussian_filter(image, sigma, truncate=_REACH)
    return grow(shrink(image, sigma), image.shape, sigma)


def shrink(image: Array, sigma: float) -> Array:
    """The first half of the blur: an image to its nodes, transposed."""
    return _to_nodes(_to_nodes(image, sigma).T, sigma)


def grow(nodes: Array, shape: tuple[int, ...], sigma: float, out: Array | None = None) -> Array:
    """The second half."""
    rows, columns = shape
    halfway = _to_pixels(nodes, np.empty((columns, nodes.shape[1]), nodes.dtype), sigma)
    return _to_pixels(
        halfway.T, np.empty((rows, columns), nodes.dtype) if out is None else out, sigma
    )


def _to_nodes(image: Array, sigma: float) -> Array:
    blocks = _blocks(len(image), sigma, image.dtype.name)
    result = np.zeros((blocks[-1][0].stop, image.shape[1]), image.dtype)
    for nodes, pixels, weights in blocks:
        result[nodes] += weights @ image[pixels]
    return result


def _to_pixels(values: Array, out: Array, sigma: float) -> Array:
    for nodes, pixels, weights in _blocks(len(out), sigma, out.dtype.name):
        np.matmul(weights.T, values[nodes], out=out[pixels])
    return out


@lru_cache(maxsize=32)
def _blocks(length: int, sigma: float, dtype: str) -> list[Block]:
    side = max(_SMALLEST_BLOCK, int(8 * sigma))
    width = min(sigma, 3 * length) / 2**0.5  # By then the kernel is flat.
    count = int(np.ceil(length / (_SPACING * width)))
    places, reach = (np.arange(count) + 0.5) * length / count, _REACH * width
    turns = int(reach / (2 * length)) + 1
    gain = np.sqrt(length / count / (2 * np.pi)) / width
    blocks = []
    for start in range(0, length, side):
        x = np.arange(start, min(start + side, length)) + 0.5
        nodes = slice(*np.searchsorted(places, [x[0] - reach, x[-1] + reach]))
        mirrors = np.array(
            [s * x + 2 * length * n for s in (1, -1) for n in range(-turns, turns + 1)]
        )
        weights = gain * np.exp(-0.5 * ((places[nodes, None, None] - mirrors) / width) ** 2).sum(
            axis=1
        )
        blocks.append((nodes, slice(start, start + side), np.round(weights, 16).astype(dtype)))
    return blocks
