"""The nonlinear interaction sum R(x) = Σ_y w(x−y) σ(I(y) − c(x)), with a mirror boundary.

As written it is quadratic in the number of pixels. For a Gaussian w this is linear.
"""

from collections.abc import Callable, Iterator

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.numerics.grid import Grid
from vispsy.numerics.levels import choose_levels, positions
from vispsy.numerics.stacks import blur_slices
from vispsy.numerics.window import window_sum

ArrayFunction = Callable[[Array], Array]

# A Gaussian under this many pixels wide is cheaper to sum directly.
_NARROW = 6.0
# In widths of the Gaussian: how far it reaches, its equivalent square, and the side of a tile.
_REACH, _SQUARE, _TILE = 4.5, 2.5, 32
_SMALLEST_TILE = 64
_NODES_PER_SIGMA, _STACK_NODES_PER_SIGMA = 8, 4
_MOST_EVEN_LEVELS = 512
_COUPLING_ROWS = 128


def gaussian_interaction(
    image: Array, centre: Array, nonlinearity: ArrayFunction, sigma: float
) -> Array:
    """R for a unit-sum Gaussian w of `sigma` px, where c is `centre`."""
    if sigma < _NARROW:
        return window_sum(image, centre, nonlinearity, sigma, int(np.ceil(_REACH * sigma)))
    result = np.empty(image.shape)
    # Tiles bound the grid's memory, and each gets levels that suit its own pixels.
    for rows, padded_rows, inner_rows in _tiles(image.shape[0], sigma):
        for columns, padded_columns, inner_columns in _tiles(image.shape[1], sigma):
            tile = np.ascontiguousarray(image[padded_rows, padded_columns])
            tile_centre = tile if centre is image else centre[padded_rows, padded_columns].copy()
            summed = _on_grid(tile, tile_centre, nonlinearity, sigma)
            result[rows, columns] = summed[inner_rows, inner_columns]
    return result


def stack_interaction(
    stack: Array, nonlinearity: ArrayFunction, spacing: float, sigma: float, slices: float
) -> Array:
    """R with c = I, for a stack whose w also spans `slices` along the first axis, wrapping round.

    The nonlinearity must be close to straight between multiples of `spacing`.
    """
    low, high = float(stack.min()), float(stack.max())
    if not high - low < _MOST_EVEN_LEVELS * spacing:
        raise InputError(
            f"the activity spans {high - low:.3g}, and the limit for so steep a sigmoid is "
            f"{_MOST_EVEN_LEVELS * spacing:.3g}. Keep luminance under white, or lower alpha."
        )
    levels = spacing * np.arange(np.floor(low / spacing), np.floor(high / spacing) + 2)
    result = np.empty(stack.shape, np.float32)
    for rows, padded_rows, inner_rows in _tiles(stack.shape[1], sigma):
        for columns, padded_columns, inner_columns in _tiles(stack.shape[2], sigma):
            tile = stack[:, padded_rows, padded_columns]
            for index, summed in enumerate(
                _stack_on_grid(tile, levels, nonlinearity, sigma, slices)
            ):
                result[index, rows, columns] = summed[inner_rows, inner_columns]
    return result


def filtered_interaction(
    image: Array, centre: Array, nonlinearity: ArrayFunction, w: ArrayFunction
) -> Array:
    """R for any linear filter `w`, which is applied once per level."""
    levels = choose_levels(image, centre, neighbourhood=max(image.shape) / 8)
    position = positions(centre, levels)
    result = np.zeros(image.shape)
    for index, level in enumerate(levels):
        share = 1 - np.abs(position - index)
        if (near := share > 0).any():
            result[near] += share[near] * w(nonlinearity(image - level))[near]
    return result


def _on_grid(image: Array, centre: Array, nonlinearity: ArrayFunction, sigma: float) -> Array:
    levels = choose_levels(image, centre, neighbourhood=_SQUARE * sigma)
    source = positions(image, levels)
    target = source if centre is image else positions(centre, levels)
    grid = Grid(image.shape, levels.size, sigma, _NODES_PER_SIGMA)
    return grid.read(_couple(grid.spectrum(source), levels, nonlinearity), target)


def _stack_on_grid(
    stack: Array, levels: Array, nonlinearity: ArrayFunction, sigma: float, slices: float
) -> Iterator[Array]:
    def position(image: Array) -> Array:
        return (image - np.float32(levels[0])) * np.float32(1 / (levels[1] - levels[0]))

    grid = Grid(stack.shape[1:], levels.size, sigma, _STACK_NODES_PER_SIGMA)
    spectra = np.array([grid.spectrum(position(image)) for image in stack])
    spectra = _couple(blur_slices(spectra, slices), levels, nonlinearity)
    for spectrum, image in zip(spectra, stack, strict=True):
        yield grid.read(spectrum, position(image))


def _couple(spectrum: Array, levels: Array, nonlinearity: ArrayFunction) -> Array:
    # Some rows at a time: with thousands of levels, the temporaries would outweigh the image.
    coupling = np.empty((levels.size, levels.size), np.float32)
    for start in range(0, levels.size, _COUPLING_ROWS):
        rows = slice(start, start + _COUPLING_ROWS)
        coupling[rows] = nonlinearity(levels[rows, None] - levels)
    return (spectrum.reshape(-1, levels.size) @ coupling).reshape(spectrum.shape)


def _tiles(length: int, sigma: float) -> Iterator[tuple[slice, slice, slice]]:
    """Each tile's span, that span with its margins, and the first within the second."""
    margin = int(np.ceil(_REACH * sigma))
    side = max(_TILE * sigma, _SMALLEST_TILE)
    step = length if length <= side else int(side) - 2 * margin
    for start in range(0, length, step):
        stop, first = min(start + step, length), max(start - margin, 0)
        yield slice(start, stop), slice(first, stop + margin), slice(start - first, stop - first)
