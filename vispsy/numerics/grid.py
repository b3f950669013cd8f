"""A coarse space × level grid, on which a wide Gaussian and a nonlinearity are matrix products.

Pixels are shared among the corners of small cells, and those are blurred down to the Gaussian's
few nodes. Only one block of cells exists at a time, so the work stays in the cache.

The loops take the pixels of `image` from `corner` on. Row i of them lies between nodes `top[i]` and
`top[i] + 1`, a share `dy[i]` of the way, and `left` and `dx` say the same of the columns. Their
indices are unsigned, which spares numba a test for negative ones at each access.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.blur import Nodes, gaussian_weights, nodes_for, widths_to
from vispsy.numerics.deferred import compiled
from vispsy.stimulus import Array

_ERROR = 1e-5
_CELLS_PER_BLOCK = 32
# In px. Under this the Gaussian's nodes would outnumber the pixels.
_NARROW = 1.5
_STRIDE = 8

Ramp = tuple[np.float32, np.float32]
"""The value at the first level, and the number of levels to a unit."""


@dataclass(frozen=True)
class _Stretch:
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

    def _each_block(self) -> Iterator[tuple[_Stretch, _Stretch, Array, tuple[Any, ...]]]:
        for down, across in product(*self._axes):
            shape = len(down.to_corners), len(across.to_corners), self._shape[2]
            corners = self._room[: shape[0] * shape[1] * shape[2]].reshape(shape)
            pixels = down.cell, down.fraction, across.cell, across.fraction
            yield down, across, corners, ((down.start, across.start), *pixels)


@lru_cache(maxsize=32)
def _blocks(length: int, sigma: float, cells_per_sigma: float) -> list[_Stretch]:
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
            _Stretch(start, cell[start:stop] - first, fraction[start:stop], near, *matrices)
        )
    return blocks


def _pixels(length: int, sigma: float) -> Nodes:
    """A node at each pixel, which takes the whole blur on the way there."""
    reach = int(widths_to(_ERROR) * sigma)
    peak = float(gaussian_weights(sigma, reach)[reach])
    return Nodes(np.arange(length) + 0.5, sigma, reach + 0.5, peak, length)


@compiled
def scatter(
    grid: Array,
    image: Array,
    ramp: Ramp,
    corner: tuple[int, int],
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> None:
    one, levels = np.float32(1), grid.shape[2]
    at, upper = np.empty(left.size, np.uint32), np.empty(left.size, np.float32)
    plane = np.zeros(grid[0].size, np.float32)
    for row in range(top.size):
        _locate(image[corner[0] + row, corner[1] :], ramp, left, levels, at, upper)
        above, below, down = grid[top[row]].ravel(), grid[top[row] + 1].ravel(), dy[row]
        if plane.size > 8 * at.size:
            _scatter_row(above, levels, one - down, at, upper, dx)
            _scatter_row(below, levels, down, at, upper, dx)
            continue
        # A small plane is quicker to fill once, and then share out.
        _scatter_row(plane, levels, one, at, upper, dx)
        for index in range(plane.size):
            above[index] += (one - down) * plane[index]
        for index in range(plane.size):
            below[index] += down * plane[index]
        plane[:] = 0


@compiled
def _scatter_row(
    plane: Array, levels: int, weight: np.float32, at: NDArray[np.uint32], upper: Array, dx: Array
) -> None:
    next_level, next_node = np.uint64(1), np.uint64(levels)
    # Neighbours often share a bin, and would wait for each other. In strides they seldom do.
    for start in range(_STRIDE):
        for column in range(np.uint64(start), np.uint64(at.size), np.uint64(_STRIDE)):
            near, to_far = np.uint64(at[column]), weight * dx[column]
            to_near, share = weight - to_far, upper[column]
            plane[near] += to_near - to_near * share
            plane[near + next_level] += to_near * share
            plane[near + next_node] += to_far - to_far * share
            plane[near + next_node + next_level] += to_far * share


@compiled
def gather(
    grid: Array,
    out: Array,
    image: Array,
    ramp: Ramp,
    corner: tuple[int, int],
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> None:
    """The grid's value at each pixel. `out` may be the image."""
    levels = grid.shape[2]
    at, upper = np.empty(left.size, np.uint32), np.empty(left.size, np.float32)
    plane = np.empty(grid[0].size, np.float32)
    for row in range(top.size):
        line = out[corner[0] + row, corner[1] :]
        _locate(image[corner[0] + row, corner[1] :], ramp, left, levels, at, upper)
        above, below, down = grid[top[row]].ravel(), grid[top[row] + 1].ravel(), dy[row]
        if plane.size > 16 * at.size:
            for column in range(at.size):
                high = _read(above, levels, at[column], upper[column], dx[column])
                low = _read(below, levels, at[column], upper[column], dx[column])
                line[column] = high + down * (low - high)
            continue
        for index in range(plane.size):
            plane[index] = above[index] + down * (below[index] - above[index])
        for column in range(at.size):
            line[column] = _read(plane, levels, at[column], upper[column], dx[column])


@compiled
def _read(plane: Array, levels: int, at: int, upper: np.float32, dx: np.float32) -> np.float32:
    first, next_level = np.uint64(at), np.uint64(1)
    second = first + np.uint64(levels)
    near = plane[first] + upper * (plane[first + next_level] - plane[first])
    far = plane[second] + upper * (plane[second + next_level] - plane[second])
    return near + dx * (far - near)


@compiled
def _locate(
    line: Array,
    ramp: Ramp,
    left: NDArray[np.intp],
    levels: int,
    at: NDArray[np.uint32],
    upper: Array,
) -> None:
    """Each pixel's flat index in a node × level plane, and its share of the level above."""
    low, scale = ramp
    for column in range(at.size):
        position = (line[column] - low) * scale
        level = min(np.int32(position), np.int32(levels - 2))
        upper[column] = position - np.float32(level)
        at[column] = left[column] * levels + level
