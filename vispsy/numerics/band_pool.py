"""The Gaussian interaction between a pyramid's coefficients, as an operator.

The kernel is a product of Gaussians in row, column, octave and orientation, each of unit sum
(Watson & Solomon 1997). So it is a small matrix between bands and, for each pair of levels, a
banded matrix down the rows and another along the columns.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.pyramid import ORIENTATIONS, Layout

# In widths of the Gaussian. Beyond it a weight is under 1e-9 of the largest.
_REACH = 6.5
# The rows of a block of a banded matrix, and the blocks in a strip of the image.
_BLOCK, _STRIP = 32, 3
_NARROWEST = 1e-6

Blocks = list[tuple[slice, slice, Array]]


def band_weights(layout: Layout, sigma_octaves: float, sigma_degrees: float) -> Array:
    """The weight of each band (column) in the pool of each band (row)."""
    octaves = np.arange(-1, layout.scales + 1)
    by_octave = _unit_rows(octaves[:, None] - octaves, sigma_octaves)
    angles = np.array(ORIENTATIONS)
    by_angle = _unit_rows((angles[:, None] - angles + 90) % 180 - 90, sigma_degrees)
    rows = [band.octave + 1 for band in layout.bands]
    weights = by_octave[np.ix_(rows, rows)]
    # A residual holds every orientation: it weighs them alike, and counts as a whole scale.
    weights[1:-1, 1:-1] *= np.tile(by_angle, 2 * [layout.scales - layout.skipped])
    weights[[0, -1], 1:-1] /= len(angles)
    return weights


@dataclass(frozen=True, eq=False)
class BandPool:
    """`pool(v)` is the kernel times `v`, in the precision of `v`.

    Attributes:
        weights: between bands, as from `band_weights`.
        sigmas: the spatial width of each level's pools, in pixels of the image.
    """

    layout: Layout
    weights: Array
    sigmas: tuple[float, ...]

    def __call__(self, vector: Array) -> Array:
        return self.add_to(np.zeros_like(vector), vector)

    def add_to(self, total: Array, vector: Array) -> Array:
        """`total += pool(vector)`, with no array of that size in between."""
        layout, weights = self.layout, self.weights.astype(vector.dtype)
        # Denormal numbers are a hundred times slower to multiply.
        weights[np.abs(weights) < 1e-20] = 0
        sources = layout.levels(vector)
        for to, target in enumerate(layout.levels(total)):
            for of, source in enumerate(sources):
                mixing = weights[layout.members[to], layout.members[of]]
                if not mixing.any():
                    continue
                down, across = (
                    _gaussian_blocks(length, to, of, self.sigmas[to], vector.dtype)
                    for length in layout.shape
                )
                # In strips that stay in the cache. Bands are mixed where the strip is narrower.
                for start in range(0, len(down), _STRIP):
                    blocks = down[start : start + _STRIP]
                    strip = _down(blocks, source)
                    if of > to:
                        strip = _across(across, _mix(mixing, strip))
                    else:
                        strip = _mix(mixing, _across(across, strip))
                    target[:, blocks[0][0].start : blocks[-1][0].stop] += strip
        return total


def _mix(weights: Array, planes: Array) -> Array:
    return (weights @ planes.reshape(len(planes), -1)).reshape(-1, *planes.shape[1:])


def _down(blocks: Blocks, planes: Array) -> Array:
    return np.concatenate([block @ planes[:, sources] for _, sources, block in blocks], axis=1)


def _across(blocks: Blocks, planes: Array) -> Array:
    lines, columns = planes.reshape(-1, planes.shape[2]), blocks[-1][0].stop
    result = np.empty((len(lines), columns), planes.dtype)
    for targets, sources, block in blocks:
        np.matmul(lines[:, sources], block.T, out=result[:, targets])
    return result.reshape(len(planes), -1, columns)


@lru_cache(maxsize=1024)
def _gaussian_blocks(length: int, to: int, of: int, sigma: float, dtype: Any) -> Blocks:
    """The matrix from the samples of level `of` to those of level `to`, without its zeros."""
    targets, sources = np.arange(0, length, 2**to), np.arange(0, length, 2**of)
    reach = _REACH * sigma + 2**of
    blocks = []
    for start in range(0, len(targets), _BLOCK):
        own = targets[start : start + _BLOCK]
        near = slice(*np.searchsorted(sources, [own[0] - reach, own[-1] + reach]))
        block = _unit_rows(own[:, None] - sources[near], sigma)
        blocks.append((slice(start, start + len(own)), near, np.asfortranarray(block, dtype)))
    return blocks


def _unit_rows(offsets: Any, sigma: float) -> Array:
    squares = (offsets / max(sigma, _NARROWEST)) ** 2
    # Measured from the nearest sample, so that a narrow Gaussian between two does not vanish.
    squares -= squares.min(axis=1, keepdims=True)
    weights = np.exp(-0.5 * np.where(squares < _REACH**2, squares, np.inf))
    return weights / weights.sum(axis=1, keepdims=True)
