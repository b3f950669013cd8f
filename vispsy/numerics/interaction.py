"""The nonlinear interaction sum R(x) = Σ_y w(x−y) σ(I(y) − c(x)), with a mirror boundary.

As written it is quadratic in the number of pixels. For a Gaussian w this is linear.

It is taken directly for a Gaussian so narrow that a grid would save nothing. A stack is in single
precision, and its first axis is orientation, which wraps round.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise, product

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.numerics.blur import NARROWEST, gaussian_blur, gaussian_weights, grow, shrink
from vispsy.numerics.deferred import compiled, linalg
from vispsy.numerics.grid import Grid
from vispsy.numerics.levels import choose_levels, even_levels, positions
from vispsy.numerics.pieces import ImageRows
from vispsy.stimulus import Array

ArrayFunction = Callable[[Array], Array]

# A Gaussian under this many pixels wide is cheaper to sum directly.
_NARROW = 6.0
# In widths of the Gaussian: how far it reaches, and its equivalent square.
_REACH, _SQUARE = 4.5, 2.5
# Tiles bound the grid's memory, and each gets levels that suit its own pixels. They overlap, so
# the small ones cost twice as much, and are only for a tile that needs very many levels.
_TILE, _SMALL_TILE, _MANY_LEVELS = 128, 32, 1024
# Square widths × slices × levels. The grid takes 9 bytes for each, and is held three times over.
_STACK_TILE_VOLUME = 2**23
_CELLS_PER_SIGMA, _STACK_CELLS_PER_SIGMA = 8, 4
_MOST_EVEN_LEVELS = 512
_COUPLING_ROWS = 128

Tile = tuple[slice, slice]
_ENTRIES_PER_SIDE = 2048
_NEGLIGIBLE_WEIGHT = 1e-5


def gaussian_interaction(
    image: Array, centre: Array, nonlinearity: ArrayFunction, sigma: float
) -> Array:
    """R for a unit-sum Gaussian w of `sigma` px, where c is `centre`."""
    if sigma < _NARROW:
        return window_sum(image, centre, nonlinearity, sigma, int(np.ceil(_REACH * sigma)))
    return _in_tiles(image, centre, nonlinearity, sigma, _TILE)


def stack_interaction(
    stack: Array, nonlinearity: ArrayFunction, spacing: float, sigma: float, slices: float
) -> Iterable[Array]:
    """R with c = I, for a stack whose w also spans `slices` along the first axis, wrapping round.

    The nonlinearity must be close to straight between multiples of `spacing`. Each slice of R lasts
    until the next is asked for, and once it is given, that slice of the stack may be overwritten.
    """
    low, high = float(stack.min()), float(stack.max())
    if not high - low < _MOST_EVEN_LEVELS * spacing:
        raise InputError(
            f"the activity spans {high - low:.3g}, and the limit for so steep a sigmoid is "
            f"{_MOST_EVEN_LEVELS * spacing:.3g}. Keep luminance under white, or lower alpha."
        )
    levels = even_levels(low, high, spacing)
    widths = int(np.sqrt(_STACK_TILE_VOLUME / (len(stack) * levels.size)))
    tiles = _tiles(stack.shape[1:], sigma, max(widths, _SMALL_TILE))
    if len(tiles) == 1:
        return _stack_on_grid(stack, levels, nonlinearity, sigma, slices)
    result = np.empty(stack.shape, np.float32)
    for own, (rows, columns), inner in tiles:
        sums = _stack_on_grid(stack[:, rows, columns], levels, nonlinearity, sigma, slices)
        for whole, summed in zip(result, sums, strict=True):
            whole[own] = summed[inner]
    return result


def filtered_interaction(
    image: Array, centre: Array, nonlinearity: ArrayFunction, w: ArrayFunction
) -> Array:
    """R for any linear filter `w`, which is applied once per level."""
    levels = choose_levels(image, centre, nonlinearity, neighbourhood=max(image.shape) / 8)
    position = positions(centre, levels)
    result = np.zeros(image.shape)
    for index, level in enumerate(levels):
        share = 1 - np.abs(position - index)
        if (near := share > 0).any():
            result[near] += share[near] * w(nonlinearity(image - level))[near]
    return result


def _in_tiles(
    image: Array, centre: Array, nonlinearity: ArrayFunction, sigma: float, widths: int
) -> Array:
    tiles = _tiles(image.shape, sigma, widths)
    if len(tiles) == 1:
        return _on_grid(image, centre, nonlinearity, sigma)
    result = np.empty(image.shape, np.float32)
    for own, padded, inner in tiles:
        tile = np.ascontiguousarray(image[padded])
        tile_centre = tile if centre is image else np.ascontiguousarray(centre[padded])
        result[own] = _on_grid(tile, tile_centre, nonlinearity, sigma)[inner]
    return result


def _on_grid(image: Array, centre: Array, nonlinearity: ArrayFunction, sigma: float) -> Array:
    levels = choose_levels(image, centre, nonlinearity, neighbourhood=_SQUARE * sigma)
    if levels.size > _MANY_LEVELS and max(image.shape) > _SMALL_TILE * sigma:
        return _in_tiles(image, centre, nonlinearity, sigma, _SMALL_TILE)
    source = positions(image, levels)
    target = source if centre is image else positions(centre, levels)
    grid = Grid(image.shape, np.arange(levels.size, dtype=float), sigma, _CELLS_PER_SIGMA)
    return grid.read(_couple(grid.shares(source), levels, nonlinearity), target, out=target)


def _stack_on_grid(
    stack: Array, levels: Array, nonlinearity: ArrayFunction, sigma: float, slices: float
) -> Iterator[Array]:
    """Each slice's sum in turn, in one array that is overwritten."""
    room = np.empty(stack.shape[1:], np.float32)
    grid = Grid(room.shape, levels, sigma, _STACK_CELLS_PER_SIGMA)
    shares = blur_slices(np.array([grid.shares(image) for image in stack]), slices)
    for each, image in zip(_couple(shares, levels, nonlinearity), stack, strict=True):
        yield grid.read(each, image, out=room)


def _couple(shares: Array, levels: Array, nonlinearity: ArrayFunction) -> Array:
    # Some rows at a time: with thousands of levels, the temporaries would outweigh the image.
    coupling = np.empty((levels.size, levels.size), np.float32)
    for start in range(0, levels.size, _COUPLING_ROWS):
        rows = slice(start, start + _COUPLING_ROWS)
        coupling[rows] = nonlinearity(levels[rows, None] - levels)
    return (shares.reshape(-1, levels.size) @ coupling).reshape(shares.shape)


@lru_cache(maxsize=8)
def _tiles(shape: tuple[int, ...], sigma: float, widths: int) -> list[tuple[Tile, Tile, Tile]]:
    """Each tile, that tile with its margins, and the first within the second."""
    margin, side = int(np.ceil(_REACH * sigma)), int(widths * max(sigma, 1))

    def spans(length: int) -> Iterator[tuple[slice, slice, slice]]:
        count = 1 if length <= side else -(-length // (side - 2 * margin))
        for start, stop in pairwise(length * n // count for n in range(count + 1)):
            first = max(start - margin, 0)
            yield (
                slice(start, stop),
                slice(first, stop + margin),
                slice(start - first, stop - first),
            )

    return [
        ((down[0], across[0]), (down[1], across[1]), (down[2], across[2]))
        for down, across in product(*map(spans, shape))
    ]


def window_sum(
    image: Array, centre: Array, nonlinearity: Callable[[Array], Array], sigma: float, reach: int
) -> Array:
    """Σ_y w(x−y) σ(I(y) − c(x)) out to `reach` px, with a mirror boundary."""
    down, across = (reach if length > 1 else 0 for length in image.shape)
    padded = np.pad(image, ((down, down), (across, across)), mode="symmetric")
    weights = np.outer(gaussian_weights(sigma, down), gaussian_weights(sigma, across))
    weights[weights < _NEGLIGIBLE_WEIGHT * weights.max()] = 0
    # The table is even in the square root of the difference, which rounds off a cusp at 0.
    span = max(image.max() - centre.min(), centre.max() - image.min()) or 1.0
    roots = np.arange(-_ENTRIES_PER_SIDE - 1, _ENTRIES_PER_SIDE + 2) / _ENTRIES_PER_SIDE
    table = np.asarray(nonlinearity(span * roots * np.abs(roots)), float)
    scale = _ENTRIES_PER_SIDE**2 / span
    return _sum(padded, np.ascontiguousarray(centre), weights / weights.sum(), table, scale)


@compiled
def _sum(padded: Array, centre: Array, weights: Array, table: Array, scale: float) -> Array:
    result, place = np.zeros(centre.shape), np.empty(centre.shape[1])
    middle, slope = table.size // 2, table[1:] - table[:-1]
    last = np.uint32(slope.size - 1)
    for row in range(centre.shape[0]):
        own, out = centre[row], result[row]
        for (y, x), weight in np.ndenumerate(weights):
            if weight == 0:
                continue
            neighbours = padded[row + y, x:]
            for column in range(place.size):
                z = neighbours[column] - own[column]
                place[column] = middle + np.copysign(np.sqrt(np.abs(z) * scale), z)
            for column in range(place.size):
                entry = min(np.uint32(place[column]), last)  # Even for a user's NaN.
                out[column] += weight * (table[entry] + (place[column] - entry) * slope[entry])
    return result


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
) -> Iterable[ImageRows]:
    """Blur `nonlinearity(stack)` by `sigma` px, with a mirror boundary, and by `slices`."""
    if sigma < NARROWEST:
        blurred = np.array([gaussian_blur(nonlinearity(each), sigma) for each in stack])
        return blur_slices(blurred, slices)
    # The slices go one at a time, which keeps them in the cache, and are mixed while small.
    nodes = blur_slices(np.array([shrink(each, sigma, of=nonlinearity) for each in stack]), slices)
    return (grow(each, stack.shape[1:], sigma) for each in nodes)
