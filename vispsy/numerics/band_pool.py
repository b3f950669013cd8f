"""The Gaussian interaction between a pyramid's coefficients, as an operator.

The kernel is a product of Gaussians in row, column, octave and orientation, each of unit sum
(Watson & Solomon 1997). So it is a small matrix between bands and, for each pair of levels, a
banded matrix down the rows and another along the columns.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vispsy.numerics.pieces import staggered
from vispsy.numerics.pyramid import ORIENTATIONS, Layout
from vispsy.stimulus import Array

# In widths of the Gaussian. Beyond it a weight is under 1e-9 of the largest.
_REACH = 6.5
# The rows of a block of a banded matrix, and the values in a strip of one band.
_BLOCK, _STRIP = 32, 2**16
_NARROWEST = 1e-6

Blocks = list[tuple[slice, slice, Array]]
Operator = Callable[[Array], Array]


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
        result = np.empty_like(vector)
        for _, (pooled, out) in pooled_pieces([self], vector, result):
            out[:] = pooled
        return result

    def row(self, index: int) -> Array:
        """The kernel's row: the weight of each coefficient in the pool of this one."""
        layout = self.layout
        band = int(np.searchsorted(layout.starts, index, "right")) - 1
        level = layout.bands[band].level
        place = np.array(divmod(index - layout.starts[band], layout.grids[level][1])) * 2**level
        planes = []
        for weight, other in zip(self.weights[band], layout.bands, strict=True):
            down, across = (
                _unit_rows(at - np.arange(0, length, 2**other.level)[None], self.sigmas[level])
                for at, length in zip(place, layout.shape, strict=True)
            )
            planes.append(weight * np.outer(down, across).ravel())
        return np.concatenate(planes)


def pooled_pieces(
    pools: Sequence[BandPool], vector: Array, *others: Array
) -> Iterator[tuple[int, list[Array]]]:
    """As `Layout.pieces` of the sum of the `pools` of `vector`, and of `others`.

    Only a strip of that sum exists at a time, so `vector` must not change meanwhile.
    """
    layout = pools[0].layout
    blocks_per_strip = max(1, _STRIP // (_BLOCK * layout.shape[1]))
    for level, (bands, (rows, columns)) in enumerate(
        zip(layout.members, layout.grids, strict=True)
    ):
        routes = [route for pool in pools for route in _routes(pool, vector, level)]
        for top in range(0, rows, _BLOCK * blocks_per_strip):
            blocks = slice(top // _BLOCK, top // _BLOCK + blocks_per_strip)
            height = min(_BLOCK * blocks_per_strip, rows - top)
            strips = np.zeros((bands.stop - bands.start, height, columns), vector.dtype)
            for route in routes:
                strips += route.strip(blocks)
            for band in range(bands.start, bands.stop):
                strip, start = strips[band - bands.start], layout.starts[band] + top * columns
                yield band, [strip.ravel(), *(each[start : start + strip.size] for each in others)]


class _Route(NamedTuple):
    """What one level's `planes` add to the pools of another, which may be `finer`."""

    planes: Array
    mixing: Array
    down: Blocks
    across: Blocks
    finer: bool

    def strip(self, blocks: slice) -> Array:
        strip = _down(self.down[blocks], self.planes)
        # Bands are mixed where the strip is narrower.
        if self.finer:
            return _across(self.across, _mix(self.mixing, strip))
        return _mix(self.mixing, _across(self.across, strip))


def _routes(pool: BandPool, vector: Array, to: int) -> Iterator[_Route]:
    layout = pool.layout
    weights = pool.weights[layout.members[to]].astype(vector.dtype)
    # Denormal numbers are a hundred times slower to multiply.
    weights[np.abs(weights) < 1e-20] = 0
    for of, planes in enumerate(layout.levels(vector)):
        if (mixing := weights[:, layout.members[of]]).any():
            down, across = (
                _gaussian_blocks(length, to, of, pool.sigmas[to], vector.dtype)
                for length in layout.shape
            )
            yield _Route(planes, mixing, down, across, of > to)


def _mix(weights: Array, planes: Array) -> Array:
    return (weights @ planes.reshape(len(planes), -1)).reshape(-1, *planes.shape[1:])


def _down(blocks: Blocks, planes: Array) -> Array:
    return np.concatenate([block @ planes[:, sources] for _, sources, block in blocks], axis=1)


def _across(blocks: Blocks, planes: Array) -> Array:
    lines, columns = planes.reshape(-1, planes.shape[2]), blocks[-1][0].stop
    result = staggered((len(lines), columns), planes.dtype)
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


class DivergentSeries(ArithmeticError):
    """The operator's spectral `radius` is not under 1."""

    def __init__(self, radius: float) -> None:
        self.radius = radius


def neumann_sum(operator: Operator, vector: Array) -> Array:
    """Σ Aⁿ v, which is (I − A)⁻¹ v where it converges, for A and v with no negative entries."""
    # Such a series converges if and only if (I − A) z = 1 has a positive solution.
    witness = _solve(operator, np.ones_like(vector))
    if witness is None or witness.min() <= 0 or (total := _solve(operator, vector)) is None:
        raise DivergentSeries(float(rightmost_eigenvalues(operator, vector.size)[0]))
    return np.maximum(total, 0)


def rightmost_eigenvalues(operator: Operator, size: int, count: int = 1) -> Array:
    """The largest real parts among the eigenvalues, in falling order."""
    from scipy.sparse import linalg

    matrix = linalg.LinearOperator((size, size), operator, dtype=float)
    start = np.random.default_rng(0).random(size)
    values = linalg.eigs(matrix, count, which="LR", v0=start, tol=1e-4, return_eigenvectors=False)
    return np.sort(values.real)[::-1]


def _solve(operator: Operator, vector: Array) -> Array | None:
    from scipy.sparse import linalg

    matrix = linalg.LinearOperator(2 * vector.shape, lambda v: v - operator(v), dtype=float)
    solution, failed = linalg.gmres(matrix, vector, rtol=1e-10, restart=30, maxiter=30)
    return None if failed else solution
