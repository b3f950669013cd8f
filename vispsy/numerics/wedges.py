"""The spectrum cut into thin rings and four orientation wedges: power in each, a gain on each.

Wedge k is cos⁴(θ − k·45°) / 1.5, so the four sum to 1.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import compiled, fft
from vispsy.numerics.pieces import by_rows, staggered
from vispsy.stimulus import Array, Mask

_RINGS_PER_OCTAVE = 24


@dataclass(frozen=True)
class _Polar:
    """The ring, cos 2θ and sin 2θ of each frequency of a transform."""

    ring: NDArray[np.uint16]
    cos: NDArray[np.float32]
    sin: NDArray[np.float32]


def ring_frequencies(shape: tuple[int, ...]) -> Array:
    """Each ring's centre in cycles/px, from half a cycle per image to the spectrum's corner."""
    lowest = 0.5 / max(shape)
    count = int(np.ceil(_RINGS_PER_OCTAVE * np.log2(0.5**0.5 / lowest))) + 1
    return lowest * np.exp2(np.arange(count) / _RINGS_PER_OCTAVE)


def wedge_power(image: Array) -> Array:
    """Power by wedge and ring, under a sine window that hides the image's borders."""
    down, across = (np.sin(np.pi * (np.arange(n) + 0.5) / n, dtype=np.float32) for n in image.shape)
    spectrum = staggered((len(down), len(across) // 2 + 1), np.complex64)
    by_rows(
        lambda lines, gain: fft.rfft(lines * across * gain, norm="forward"),
        image,
        down[:, None],
        out=spectrum,
    )
    spectrum = fft.fft(spectrum, axis=0, norm="forward", overwrite_x=True)
    # At the Nyquist frequency the two obliques are the same pixels, so it has no orientation.
    rows, columns = image.shape
    spectrum[2 * np.arange(rows) == rows] = spectrum[:, (columns + 1) // 2 :] = 0
    polar = _polar(image.shape, cosine=False)
    power = np.zeros((ring_frequencies(image.shape).size, 4))
    _accumulate(power, spectrum, polar.ring, polar.cos, polar.sin)
    return power.T


def wedge_filter(image: Array, gains: Array) -> Array:
    """Scale each wedge and ring by its gain, with a mirror boundary. The mean is removed.

    The result takes the place of `image`.
    """
    spectrum = fft.dctn(image, norm="ortho", overwrite_x=True)
    spectrum[0, 0] = 0
    polar = _polar(image.shape, cosine=True)
    # A gain that differs between the two obliques turns cosines into sines.
    sines = staggered(image.shape)
    _apply(spectrum, sines, np.ascontiguousarray(gains.T), polar.ring, polar.cos, polar.sin)
    result = fft.idctn(spectrum, norm="ortho", overwrite_x=True)
    result -= fft.idstn(sines, norm="ortho", overwrite_x=True)
    return result


def wedge_means(image: Array, masks: Iterable[Mask]) -> Iterator[Array]:
    """For each mask, the mean within it of each wedge and ring of the image.

    The mean of `wedge_filter` there is the sum of these times the gains.
    """
    spectrum = fft.dctn(image, norm="ortho")
    spectrum[0, 0] = 0
    polar = _polar(image.shape, cosine=True)
    for mask in masks:
        inside = mask.astype(np.float32)
        cosines, sines = fft.dctn(inside, norm="ortho"), fft.dstn(inside, norm="ortho")
        sums = np.zeros((ring_frequencies(image.shape).size, 4))
        _project(sums, spectrum, cosines, sines, polar.ring, polar.cos, polar.sin)
        yield sums.T / np.count_nonzero(mask)


@lru_cache(maxsize=4)
def _polar(shape: tuple[int, ...], *, cosine: bool) -> _Polar:
    rows, columns = shape
    if cosine:
        down, across = np.arange(rows) / (2 * rows), np.arange(columns) / (2 * columns)
    else:
        down, across = fft.fftfreq(rows), fft.rfftfreq(columns)
    lowest = 0.5 / max(shape)
    squared = np.maximum(down[:, None] ** 2 + across**2, lowest**2)
    return _Polar(
        np.rint(_RINGS_PER_OCTAVE / 2 * np.log2(squared / lowest**2)).astype(np.uint16),
        ((across**2 - down[:, None] ** 2) / squared).astype(np.float32),
        (2 * across * down[:, None] / squared).astype(np.float32),
    )


@compiled
def _accumulate(
    power: Array, spectrum: NDArray[np.complex64], ring: NDArray[np.uint16], cos: Array, sin: Array
) -> None:
    for row in range(ring.shape[0]):
        for column in range(ring.shape[1]):
            value, index = spectrum[row, column], ring[row, column]
            # Every column but the first stands for its mirror image too.
            energy = (value.real**2 + value.imag**2) / (3 if column else 6)
            power[index, 0] += energy * (1 + cos[row, column]) ** 2
            power[index, 1] += energy * (1 + sin[row, column]) ** 2
            power[index, 2] += energy * (1 - cos[row, column]) ** 2
            power[index, 3] += energy * (1 - sin[row, column]) ** 2


@compiled
def _apply(
    spectrum: Array, sines: Array, gains: Array, ring: NDArray[np.uint16], cos: Array, sin: Array
) -> None:
    """Scale `spectrum` by the gain's even part, and put the odd part's coefficients in `sines`."""
    for row in range(ring.shape[0]):
        for column in range(ring.shape[1]):
            index, c, s = ring[row, column], cos[row, column], sin[row, column]
            value = spectrum[row, column] / 6
            spectrum[row, column] = value * (
                gains[index, 0] * (1 + c) ** 2
                + gains[index, 2] * (1 - c) ** 2
                + (gains[index, 1] + gains[index, 3]) * (1 + s * s)
            )
            if row and column:
                sines[row - 1, column - 1] = value * (gains[index, 1] - gains[index, 3]) * 2 * s


@compiled
def _project(
    sums: Array,
    spectrum: Array,
    cosines: Array,
    sines: Array,
    ring: NDArray[np.uint16],
    cos: Array,
    sin: Array,
) -> None:
    """The transpose of `_apply`, for a mask whose transforms are `cosines` and `sines`."""
    for row in range(ring.shape[0]):
        for column in range(ring.shape[1]):
            index, c, s = ring[row, column], cos[row, column], sin[row, column]
            value = spectrum[row, column] / 6
            even = value * cosines[row, column]
            odd = value * sines[row - 1, column - 1] * 2 * s if row and column else 0
            sums[index, 0] += even * (1 + c) ** 2
            sums[index, 1] += even * (1 + s * s) - odd
            sums[index, 2] += even * (1 - c) ** 2
            sums[index, 3] += even * (1 + s * s) + odd
