"""A coarse space × level grid, on which a wide Gaussian and a nonlinearity are matrix products.

Pixels are shared among the corners of small cells, and those are blurred down to the Gaussian's
few nodes. Only one block of cells exists at a time, so the work stays in the cache.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.numerics.gaussian import gaussian_weights
from vispsy.numerics.nodes import Nodes, nodes_for, widths_to
from vispsy.numerics.trilinear import gather, scatter

_ERROR = 1e-5
_CELLS_PER_BLOCK = 32
# In px. Under this the Gaussian's nodes would outnumber the pixels.
_NARROW = 1.5


@dataclass(frozen=True)
class _Block:
    """A stretch of one axis, from pixel `start`.

    Its pixel i lies between corners `cell[i]` and `cell[i] + 1`, a `fraction[i]` of the way.
    `to_nodes` takes the corners to the `nodes` near them, and `to_corners` takes those back.
    """

    start: int
    cell: NDArray[np.intp]
    fraction: NDArray[np.float32]
    nodes: slice
    to_nodes: NDArray[np.float32]
    to_corners: NDArray[np.float32]


class Grid:
    """Σ_y w(x−y) coupling[source(y), centre(x)] is `read(shares(source) @ coupling, centre, out)`.

    `source` and `centre` are interpolated between the `levels`, which must be evenly spaced.
    """

    def __init__(
        self, shape: tuple[int, ...], levels: Array, sigma: float, cells_per_sigma: float
    ) -> None:
        self._axes = [_blocks(length, sigma, cells_per_sigma) for length in shape]
        self._shape = (*(blocks[-1].nodes.stop for blocks in self._axes), levels.size)
        self._ramp = np.float32(levels[0]), np.float32(1 / (levels[1] - levels[0]))
        self._room = np.empty((_CELLS_PER_BLOCK + 1) ** 2 * levels.size, np.float32)

    def shares(self, source: Array) -> Array:
        """The image's share at each level, by node down and node across."""
        shares = np.zeros(self._shape, np.float32)
        for down, across, corners, layout in self._each_block():
            corners.fill(0)
            scatter(corners, source, self._ramp, *layout)
            halfway = (across.to_nodes @ corners).reshape(len(corners), -1)
            near = shares[down.nodes, across.nodes]
            near += (down.to_nodes @ halfway).reshape(near.shape)
        return shares

    def read(self, shares: Array, centre: Array, out: Array) -> Array:
        """`out` may be `centre`."""
        for down, across, corners, layout in self._each_block():
            near = shares[down.nodes, across.nodes]
            halfway = down.to_corners @ near.reshape(len(near), -1)
            np.matmul(across.to_corners, halfway.reshape(-1, *near.shape[1:]), out=corners)
            gather(corners, out, centre, self._ramp, *layout)
        return out

    def _each_block(self) -> Iterator[tuple[_Block, _Block, Array, tuple[Any, ...]]]:
        for down, across in product(*self._axes):
            shape = len(down.to_corners), len(across.to_corners), self._shape[2]
            corners = self._room[: shape[0] * shape[1] * shape[2]].reshape(shape)
            pixels = down.cell, down.fraction, across.cell, across.fraction
            yield down, across, corners, ((down.start, across.start), *pixels)


@lru_cache(maxsize=32)
def _blocks(length: int, sigma: float, cells_per_sigma: float) -> list[_Block]:
    cells = max(1, min(length - 1, int(np.ceil(cells_per_sigma * length / sigma))))
    position = np.linspace(0, cells, length)
    cell = np.minimum(position.astype(np.intp), cells - 1)
    fraction, side = (position - cell).astype(np.float32), (length - 1) / cells
    # Linear interpolation is itself a blur, of this variance.
    sharpening = side**2 * float(np.mean(fraction * (1 - fraction)))
    nodes = nodes_for(length, sigma, _ERROR) if sigma >= _NARROW else _pixels(length, sigma)

    blocks = []
    ends = np.linspace(0, cells, -(-cells // _CELLS_PER_BLOCK) + 1).astype(int)
    for first, last in pairwise(ends):
        start, stop = np.searchsorted(cell, [first, last]).tolist()
        corners = side * np.arange(first, last + 1) + 0.5
        near, weights = nodes.weights(corners, sharpening)
        back = weights.T if sigma >= _NARROW else corners[:, None] == nodes.places[near]
        matrices = (np.ascontiguousarray(each, np.float32) for each in (weights, back))
        blocks.append(
            _Block(start, cell[start:stop] - first, fraction[start:stop], near, *matrices)
        )
    return blocks


def _pixels(length: int, sigma: float) -> Nodes:
    """A node at each pixel, which takes the whole blur on the way there."""
    reach = int(widths_to(_ERROR) * sigma)
    peak = float(gaussian_weights(sigma, reach)[reach])
    return Nodes(np.arange(length) + 0.5, sigma, reach + 0.5, peak, length)
