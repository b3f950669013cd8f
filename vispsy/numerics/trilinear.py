"""Sharing pixels among the nodes of a row × column × level grid, and reading them back.

The pixels are those of `image` from `corner` on. Row i of them lies between nodes `top[i]` and
`top[i] + 1`, a share `dy[i]` of the way, and `left` and `dx` say the same of the columns.
Indices in these loops are unsigned, which spares numba a test for negative ones at each access.
"""

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.numerics.compiled import compiled

_STRIDE = 8

Ramp = tuple[np.float32, np.float32]
"""The value at the first level, and the number of levels to a unit."""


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
