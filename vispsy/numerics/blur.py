"""Blurs whose cost per pixel does not grow with the image. The default boundary is a mirror.

Along one axis, a wide Gaussian is two narrower ones. After the first, a few nodes for each width
hold all that is left. So the blur is Aᵀ A for a banded matrix A with a row for each node.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import compiled, ndimage
from vispsy.numerics.pieces import PIECE, ImageRows
from vispsy.stimulus import Array

_ERRORS = {"float32": 1e-8, "float64": 1e-12}
_SMALLEST_BLOCK = 32
NARROWEST = 2.0
"""In px. Under this the nodes outnumber the pixels, and `shrink` and `grow` do not apply."""


def gaussian_weights(sigma: float, reach: int) -> Array:
    """A unit-sum Gaussian sampled from −`reach` to `reach`."""
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return weights / weights.sum()


class _Block(NamedTuple):
    """A dense piece of the matrix from pixels to nodes."""

    nodes: slice
    pixels: slice
    weights: Array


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
    return blurred_rows(image, sigma)[:]


def blurred_rows(image: Array, sigma: float, *, mirror: bool = True) -> ImageRows:
    """`gaussian_blur`, for `by_rows`. The image may be overwritten as soon as this returns.

    Without a `mirror`, the image is 0 beyond its edges.
    """
    if sigma < NARROWEST:
        reach = int(widths_to(_ERRORS[image.dtype.name]) * sigma)
        return separable_filter(image, gaussian_weights(sigma, reach), mirror=mirror)
    return grow(shrink(image, sigma, mirror=mirror), image.shape, sigma, mirror=mirror)


def separable_filter(image: Array, weights: Array, *, mirror: bool = True) -> Array:
    """Correlate both axes with a short kernel, whose middle is `weights[(len - 1) // 2]`."""
    margins = (len(weights) - 1) // 2, len(weights) // 2
    rows, columns = (
        np.pad(np.arange(n), margins, "symmetric")
        if mirror
        else np.pad(np.arange(n), margins, constant_values=-1)
        for n in image.shape
    )
    result = np.zeros(image.shape, image.dtype)
    _correlate(np.ascontiguousarray(image), weights.astype(image.dtype), rows, columns, result)
    return result


def shrink(
    image: Array, sigma: float, *, mirror: bool = True, of: Callable[[Array], Array] = np.asarray
) -> Array:
    """The first half of the blur of `of(image)`, for a pointwise `of`: its nodes, transposed."""
    down, across = (_blocks(length, sigma, image.dtype.name, mirror) for length in image.shape)
    return _to_nodes(_to_nodes(image, down, of).T, across, np.asarray)


def grow(nodes: Array, shape: tuple[int, ...], sigma: float, *, mirror: bool = True) -> ImageRows:
    """The second half."""
    down, across = (_blocks(length, sigma, nodes.dtype.name, mirror) for length in shape)
    return _FromNodes(np.ascontiguousarray(_FromNodes(nodes, across)[:].T), down)


def _to_nodes(image: Array, blocks: list[_Block], of: Callable[[Array], Array]) -> Array:
    result = np.zeros((blocks[-1].nodes.stop, image.shape[1]), image.dtype)
    for nodes, pixels, weights in blocks:
        step = max(_SMALLEST_BLOCK, PIECE // weights.shape[1])
        for start in range(0, image.shape[1], step):
            columns = slice(start, start + step)
            result[nodes, columns] += weights @ of(image[pixels, columns])
    return result


@dataclass(frozen=True, eq=False)
class _FromNodes:
    values: Array
    blocks: list[_Block]

    def __getitem__(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self.blocks[-1].pixels.stop)
        side = self.blocks[0].pixels.stop
        result = np.empty((stop - start, self.values.shape[1]), self.values.dtype)
        for nodes, pixels, weights in self.blocks[start // side : -(-stop // side)]:
            first, last = max(start, pixels.start), min(stop, pixels.stop)
            own = weights[:, first - pixels.start : last - pixels.start]
            np.matmul(own.T, self.values[nodes], out=result[first - start : last - start])
        return result


@lru_cache(maxsize=32)
def _blocks(length: int, sigma: float, dtype: str, mirror: bool) -> list[_Block]:
    nodes = nodes_for(length, sigma, _ERRORS[dtype], mirror=mirror)
    side = max(_SMALLEST_BLOCK, int(4 * sigma))
    blocks = []
    for start in range(0, length, side):
        stop = min(start + side, length)
        near, weights = nodes.weights(np.arange(start, stop) + 0.5)
        blocks.append(_Block(near, slice(start, stop), weights.astype(dtype)))
    return blocks


@compiled
def _correlate(
    image: Array, weights: Array, rows: NDArray[np.intp], columns: NDArray[np.intp], out: Array
) -> None:
    """`rows` and `columns` index the padded image, and are −1 where it is 0."""
    line, padded = np.zeros(image.shape[1] + 1, out.dtype), np.empty(columns.size, out.dtype)
    for row in range(len(out)):
        line[:] = 0
        for tap, weight in enumerate(weights):
            if rows[row + tap] >= 0:
                _add_scaled(line, weight, image[rows[row + tap]], image.shape[1])
        for column in range(columns.size):
            padded[column] = line[columns[column]]
        for tap, weight in enumerate(weights):
            _add_scaled(out[row], weight, padded[tap:], image.shape[1])


@compiled
def _add_scaled(total: Array, weight: float, values: Array, count: int) -> None:
    for index in range(count):
        total[index] += weight * values[index]


@dataclass(frozen=True, eq=False)
class Nodes:
    """A Gaussian of `width` px and height `gain` at each of `places`, cut off at `reach` px.

    Pixel i is at i + ½. There are mirrors at 0 and at `mirror`, unless that is None.
    """

    places: Array
    width: float
    reach: float
    gain: float
    mirror: int | None

    def weights(self, x: Array, sharpening: float = 0.0) -> tuple[slice, Array]:
        """The nodes within reach of the ascending points `x`, and their rows of A there.

        `sharpening` is a variance, in px², that the caller will add by interpolating.
        """
        near = slice(*np.searchsorted(self.places, [x[0] - self.reach, x[-1] + self.reach]))
        images = x[None]
        if self.mirror:
            turns = int(self.reach / (2 * self.mirror)) + 1
            shifts = 2 * self.mirror * np.arange(-turns, turns + 1)[:, None]
            images = np.concatenate([shifts + x, shifts - x])
        offsets = np.abs(self.places[near, None, None] - images)
        width = np.sqrt(self.width**2 - sharpening)
        heights = np.exp(-0.5 * (offsets / width) ** 2) * (offsets <= self.reach)
        return near, self.gain * self.width / width * heights.sum(axis=1)


def widths_to(error: float) -> float:
    """How many widths from its middle a Gaussian has fallen to `error` of its peak."""
    return float(np.sqrt(-2 * np.log(error)))


def nodes_for(length: int, sigma: float, error: float, *, mirror: bool = True) -> Nodes:
    """For a blur of `sigma` px whose aliasing and cut tails are both about `error`.

    Without a `mirror`, the image is 0 beyond its ends.
    """
    # Between mirrors, a kernel three lengths wide is already flat.
    width = (min(sigma, 3 * length) if mirror else sigma) / 2**0.5
    reach = widths_to(error) * width
    margin = 0 if mirror else reach
    span = length + 2 * margin
    count = int(np.ceil(span / width * np.sqrt(np.log(2 / error)) / np.pi))
    places = (np.arange(count) + 0.5) * span / count - margin
    gain = float(np.sqrt(span / count / (2 * np.pi)) / width)
    return Nodes(places, width, reach, gain, length if mirror else None)
