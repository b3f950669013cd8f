"""A coarse space × level grid, on which a wide Gaussian and a nonlinearity are matrix products."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.numerics.compiled import compiled
from vispsy.numerics.gaussian import cosines, gaussian_gains

_NEGLIGIBLE_GAIN = 1e-5
_STRIDE = 8


@dataclass(frozen=True)
class Axis:
    """Evenly spaced nodes along one axis of the image.

    Pixel i lies between nodes `cell[i]` and `cell[i] + 1`, a `fraction[i]` of the way. The blur
    on the nodes is `modes @ modes.T`.
    """

    cell: NDArray[np.intp]
    fraction: NDArray[np.float32]
    modes: NDArray[np.float32]


@lru_cache(maxsize=32)
def _axis(length: int, sigma: float, nodes_per_sigma: float) -> Axis:
    cells = max(1, min(length - 1, int(np.ceil(nodes_per_sigma * length / sigma))))
    position = np.linspace(0, cells, length)
    cell = np.minimum(position.astype(np.intp), cells - 1)
    tents = np.maximum(0, 1 - np.abs(position[:, None] - np.arange(cells + 1)))
    gains = gaussian_gains(length, sigma)
    gains = gains[gains > _NEGLIGIBLE_GAIN]
    # Fitting the cosines to the tents undoes the extra blur that linear interpolation adds.
    modes = np.linalg.lstsq(tents, cosines(length, gains.size), rcond=None)[0] * np.sqrt(gains)
    return Axis(cell, (position - cell).astype(np.float32), modes.astype(np.float32))


class Grid:
    """Σ_y w(x−y) coupling[source(y), centre(x)] is `read(spectrum(source) @ coupling, centre)`.

    `source` and `centre` are fractional level indices, and are interpolated.
    """

    def __init__(
        self, shape: tuple[int, ...], levels: int, sigma: float, nodes_per_sigma: float
    ) -> None:
        down, across = (_axis(length, sigma, nodes_per_sigma) for length in shape)
        self._down, self._across = down.modes, across.modes
        self._layout = (down.cell, down.fraction, across.cell, across.fraction)
        self._nodes = np.empty((len(down.modes), len(across.modes), levels), np.float32)

    def spectrum(self, source: Array) -> Array:
        """The image's share at each level, by mode down and mode across."""
        rows, columns, levels = self._nodes.shape
        self._nodes.fill(0)
        _scatter(self._nodes, source, *self._layout)
        halfway = self._down.T @ self._nodes.reshape(rows, -1)
        return self._across.T @ halfway.reshape(-1, columns, levels)

    def read(self, spectrum: Array, centre: Array) -> Array:
        halfway = (self._across @ spectrum).reshape(len(spectrum), -1)
        np.matmul(self._down, halfway, out=self._nodes.reshape(len(self._nodes), -1))
        return _gather(self._nodes, centre, *self._layout)


# Indices in these loops are unsigned, which spares numba a test for negative ones at each access.
@compiled
def _scatter(
    grid: Array,
    position: Array,
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> None:
    one, levels = np.float32(1), grid.shape[2]
    at, upper = np.empty(position.shape[1], np.uint32), np.empty(position.shape[1], np.float32)
    plane = np.zeros(grid[0].size, np.float32)
    for row in range(position.shape[0]):
        _locate(position[row], left, levels, at, upper)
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
def _gather(
    grid: Array,
    position: Array,
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> Array:
    next_level, next_node = np.uint64(1), np.uint64(grid.shape[2])
    at, upper = np.empty(position.shape[1], np.uint32), np.empty(position.shape[1], np.float32)
    plane = np.empty(grid[0].size, np.float32)
    result = np.empty(position.shape, np.float32)
    for row in range(position.shape[0]):
        _locate(position[row], left, grid.shape[2], at, upper)
        above, below, down = grid[top[row]].ravel(), grid[top[row] + 1].ravel(), dy[row]
        for index in range(plane.size):
            plane[index] = above[index] + down * (below[index] - above[index])
        out = result[row]
        for column in range(at.size):
            first, share = np.uint64(at[column]), upper[column]
            second = first + next_node
            near = plane[first] + share * (plane[first + next_level] - plane[first])
            far = plane[second] + share * (plane[second + next_level] - plane[second])
            out[column] = near + dx[column] * (far - near)
    return result


@compiled
def _locate(
    position: Array, left: NDArray[np.intp], levels: int, at: NDArray[np.uint32], upper: Array
) -> None:
    """Each pixel's flat index in a node × level plane, and its share of the level above."""
    for column in range(position.size):
        level = min(np.int32(position[column]), np.int32(levels - 2))
        upper[column] = position[column] - np.float32(level)
        at[column] = left[column] * levels + level
