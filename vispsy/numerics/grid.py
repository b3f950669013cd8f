"""A coarse space × level grid, on which a wide Gaussian and a nonlinearity are matrix products."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.numerics.blur import cosines, gaussian_gains
from vispsy.numerics.compiled import compiled

_NODES_PER_SIGMA = 8
_NEGLIGIBLE_GAIN = 1e-5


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
def _axis(length: int, sigma: float) -> Axis:
    cells = max(1, min(length - 1, int(np.ceil(_NODES_PER_SIGMA * length / sigma))))
    position = np.linspace(0, cells, length)
    cell = np.minimum(position.astype(np.intp), cells - 1)
    tents = np.maximum(0, 1 - np.abs(position[:, None] - np.arange(cells + 1)))
    gains = gaussian_gains(length, sigma)
    gains = gains[gains > _NEGLIGIBLE_GAIN]
    # Fitting the cosines to the tents undoes the extra blur that linear interpolation adds.
    modes = np.linalg.lstsq(tents, cosines(length, gains.size), rcond=None)[0] * np.sqrt(gains)
    return Axis(cell, (position - cell).astype(np.float32), modes.astype(np.float32))


def grid_sum(source: Array, centre: Array, coupling: Array, sigma: float) -> Array:
    """Σ_y w(x−y) coupling[source(y), centre(x)], with fractional level indices interpolated."""
    down, across = (_axis(length, sigma) for length in source.shape)
    layout = (down.cell, down.fraction, across.cell, across.fraction)
    rows, columns, levels = len(down.modes), len(across.modes), len(coupling)

    grid = np.zeros((rows, columns, levels), np.float32)
    _scatter(grid, source, *layout)
    spectrum = across.modes.T @ (down.modes.T @ grid.reshape(rows, -1)).reshape(-1, columns, levels)
    spectrum = (spectrum.reshape(-1, levels) @ coupling.astype(np.float32)).reshape(spectrum.shape)
    np.matmul(
        down.modes, (across.modes @ spectrum).reshape(len(spectrum), -1), out=grid.reshape(rows, -1)
    )
    return _gather(grid, centre, *layout)


@compiled
def _scatter(
    grid: Array,
    position: Array,
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> None:
    one = np.float32(1)
    for row in range(position.shape[0]):
        above, below = grid[top[row]], grid[top[row] + 1]
        for column in range(position.shape[1]):
            level = min(int(position[row, column]), grid.shape[2] - 2)
            upper = position[row, column] - np.float32(level)
            for node, weight in ((left[column], one - dx[column]), (left[column] + 1, dx[column])):
                to_below = weight * dy[row]
                to_above = weight - to_below
                above[node, level] += to_above * (one - upper)
                above[node, level + 1] += to_above * upper
                below[node, level] += to_below * (one - upper)
                below[node, level + 1] += to_below * upper


@compiled
def _gather(
    grid: Array,
    position: Array,
    top: NDArray[np.intp],
    dy: Array,
    left: NDArray[np.intp],
    dx: Array,
) -> Array:
    one = np.float32(1)
    result = np.empty(position.shape)
    for row in range(position.shape[0]):
        plane = grid[top[row]] + dy[row] * (grid[top[row] + 1] - grid[top[row]])
        for column in range(position.shape[1]):
            level = min(int(position[row, column]), grid.shape[2] - 2)
            upper = position[row, column] - np.float32(level)
            node = left[column]
            near = (one - upper) * plane[node, level] + upper * plane[node, level + 1]
            far = (one - upper) * plane[node + 1, level] + upper * plane[node + 1, level + 1]
            result[row, column] = near + dx[column] * (far - near)
    return result
