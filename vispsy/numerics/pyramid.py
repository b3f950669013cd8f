"""The steerable pyramid of pyrtools, with four orientations, as one vector of coefficients.

pyrtools builds its filters anew on every call. Here they are read once for each size, from its
response to an impulse, and applied by real FFTs in single precision.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import fft
from vispsy.numerics.pieces import PIECE, by_rows, staggered
from vispsy.stimulus import Array

ORIENTATIONS = (0.0, 45.0, 90.0, 135.0)
"""The stripes that each band of a scale prefers, in degrees clockwise from vertical."""


@dataclass(frozen=True)
class Band:
    """`octave` counts down in frequency from the finest scale, 0. A residual has no orientation."""

    octave: int
    orientation: float | None
    level: int


@dataclass(frozen=True)
class Layout:
    """Where each band lies in the vector: high-pass, the scales from fine to coarse, low-pass.

    The image is of `shape`, and has been halved `skipped` times, so that it lacks that many of the
    finest of the `scales`. The bands of one level share a grid, with a step of 2**level px.
    """

    shape: tuple[int, int]
    scales: int
    skipped: int = 0

    @cached_property
    def bands(self) -> list[Band]:
        depth = self.scales - self.skipped
        return [
            Band(self.skipped - 1, None, 0),
            *(Band(self.skipped + n, angle, n) for n in range(depth) for angle in ORIENTATIONS),
            Band(self.scales, None, depth),
        ]

    @cached_property
    def grids(self) -> list[tuple[int, int]]:
        """The rows and columns of each level."""
        rows, columns = self.shape
        steps = [2**level for level in range(self.bands[-1].level + 1)]
        return [(math.ceil(rows / step), math.ceil(columns / step)) for step in steps]

    @cached_property
    def members(self) -> list[slice]:
        """The bands of each level."""
        levels = [band.level for band in self.bands]
        return [
            slice(levels.index(n), levels.index(n) + levels.count(n)) for n in sorted({*levels})
        ]

    @cached_property
    def starts(self) -> list[int]:
        """Where each band starts, and then the vector's length."""
        sizes = [math.prod(self.grids[band.level]) for band in self.bands]
        return [0, *np.cumsum(sizes).tolist()]

    def levels(self, vector: Array) -> list[Array]:
        """Views of `vector`, one for each level, indexed by band, row and column."""
        return [
            vector[self.starts[bands.start] : self.starts[bands.stop]].reshape(-1, *grid)
            for bands, grid in zip(self.members, self.grids, strict=True)
        ]

    def planes(self, vector: Array) -> list[Array]:
        """Views of `vector`, one for each band."""
        return [plane for level in self.levels(vector) for plane in level]

    def pieces(self, *vectors: Array) -> Iterator[tuple[int, list[Array]]]:
        """A band's index and like stretches of `vectors`, short enough to stay in the cache."""
        for band, (first, last) in enumerate(pairwise(self.starts)):
            for start in range(first, last, PIECE):
                yield band, [each[start : min(start + PIECE, last)] for each in vectors]

    def spread(self, per_band: Array, dtype: Any = np.float32) -> Array:
        """A vector that repeats each band's value for all of its coefficients."""
        return np.repeat(per_band.astype(dtype), np.diff(self.starts))


def steerable_pyramid(image: Array, layout: Layout) -> Array:
    """The coefficients, scaled as those of the image before it was halved.

    The pyramid wraps round and needs even sizes, so the image is mirrored outwards first, and the
    coefficients beyond its edges are dropped.
    """
    step = 2 ** layout.bands[-1].level
    sizes = [step * max(4, fft.next_fast_len(math.ceil(n / step) + 2)) for n in image.shape]
    margins = [(step, size - n - step) for size, n in zip(sizes, image.shape, strict=True)]
    padded = np.pad(image.astype(np.float32, copy=False), margins, mode="symmetric")
    spectrum = fft.rfft2(padded)
    spectrum *= 4**layout.skipped
    vector = np.empty(layout.starts[-1], np.float32)
    filters = _filters(*sizes, layout.bands[-1].level)
    for level, (bands, gains) in enumerate(zip(layout.levels(vector), filters, strict=True)):
        _filter_into(bands, spectrum, gains, step >> level)
    return vector


def _filter_into(
    bands: Array, spectrum: NDArray[np.complex64], gains: NDArray[np.complex64], margin: int
) -> None:
    """Fill one level's bands, without the `margin` at their top and left."""
    (_, rows, columns), (_, height, width) = gains.shape, bands.shape
    half, room = rows // 2, staggered((rows, columns), np.complex64)
    for band, gain in zip(bands, gains, strict=True):
        np.multiply(spectrum[:half, :columns], gain[:half], out=room[:half])
        np.multiply(spectrum[half - rows :, :columns], gain[half:], out=room[half:])
        down = fft.ifft(room, axis=0, overwrite_x=True)[margin : margin + height]
        by_rows(lambda lines: fft.irfft(lines)[:, margin : margin + width], down, out=band)


@lru_cache(maxsize=6)
def _filters(rows: int, columns: int, depth: int) -> list[NDArray[np.complex64]]:
    """For each level, its bands' gains on the frequencies that its grid holds."""
    from pyrtools.pyramids import SteerablePyramidFreq

    impulse = np.zeros((rows, columns))
    impulse[0, 0] = 1
    responses = SteerablePyramidFreq(impulse, height=depth, order=len(ORIENTATIONS) - 1).pyr_coeffs
    by_grid: dict[tuple[int, ...], list[NDArray[np.complex64]]] = {}
    for response in responses.values():
        by_grid.setdefault(response.shape, []).append(fft.rfft2(response).astype(np.complex64))
    return [np.stack(gains) for gains in by_grid.values()]


def resample(image: Array, shape: tuple[int, int]) -> Array:
    """The same field on a grid of `shape`. Frequencies that it cannot hold are dropped."""
    if image.shape == shape:
        return image
    rows, columns = map(min, image.shape, shape)
    kept, spectrum = staggered((len(image), columns), image.dtype), staggered(shape, image.dtype)
    by_rows(lambda lines: fft.dct(lines, norm="ortho")[:, :columns], image, out=kept)
    kept = fft.dct(kept, axis=0, norm="ortho", overwrite_x=True)[:rows]
    np.multiply(kept, math.sqrt(spectrum.size / image.size), out=spectrum[:rows, :columns])
    return fft.idctn(spectrum, norm="ortho", overwrite_x=True)
