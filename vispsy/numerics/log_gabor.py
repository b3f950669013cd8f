"""Complex log-Gabor channels, each sampled no more densely than its envelope needs.

Taking every nth sample of a filtered image is the same as adding up the spectrum's aliases. So one
sparse matrix filters and folds the spectrum, and a small inverse FFT gives the exact samples.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import fft, sparse
from vispsy.stimulus import Array

ORIENTATIONS = 8
ANGLES = np.arange(ORIENTATIONS) * np.pi / ORIENTATIONS
# 1.4 octaves and 40° wide at half height (Schütt & Wichmann 2017).
SIGMA_OCTAVES, SIGMA_RADIANS = 0.5945, 0.2965
_NEGLIGIBLE_GAIN = 2e-3
_HIGHEST = 2 ** (SIGMA_OCTAVES * math.sqrt(2 * math.log(2 / _NEGLIGIBLE_GAIN)))
# Cycles: of the field beyond the image that has sensors, and of the gap before the field repeats.
_BEYOND, _GAP = 1.0, 4.0


def gain(down: Array, right: Array, angle: float) -> Array:
    """At frequencies in units of the channel's own. A matched grating gives its amplitude."""
    octaves = np.log2(np.maximum(np.hypot(down, right), 1e-30))
    turn = (np.arctan2(down, right) - angle + np.pi) % (2 * np.pi) - np.pi
    exponent = (octaves / SIGMA_OCTAVES) ** 2 + (turn / SIGMA_RADIANS) ** 2
    return 2 * np.exp(-np.minimum(exponent / 2, 80))


def periodic_samples(spectrum: Array, cycles: float, side: int) -> Array:
    """Each orientation's response, at `side` × `side` points of a periodic square image.

    `spectrum` has 0 at its middle, and is the mean over pixels. The channel has `cycles` per image.
    """
    return _samples(spectrum, (cycles, cycles), (side, side))


def central_samples(image: Array, cycles_per_pixel: float, spacing: float, reach: float) -> Array:
    """Each orientation's response to an image that has zeros all round it.

    The points are `spacing` cycles apart, around the middle pixel and up to `reach` cycles from it.
    """
    down, right = (_Axis(length, cycles_per_pixel, spacing, reach) for length in image.shape)
    part = image[down.pixels, right.pixels]
    # Two real products cost half of one complex one.
    waves = right.waves.T
    spectrum = down.waves @ (part @ waves.real.copy() + 1j * (part @ waves.imag.copy()))
    samples = _samples(spectrum, (down.period, right.period), (down.points, right.points))
    return samples[:, down.kept[:, None], right.kept]


class _Axis:
    def __init__(self, length: int, cycles_per_pixel: float, spacing: float, reach: float) -> None:
        half = math.ceil(min(length / 2 * cycles_per_pixel + _BEYOND, reach) / spacing - 1e-9)
        self.points = fft.next_fast_len(2 * half + math.ceil(_GAP / spacing))
        self.period = self.points * spacing
        self.kept = np.arange(-half, half + 1)
        farthest = math.ceil(self.period / 2 / cycles_per_pixel) - 1
        first, last = max(length // 2 - farthest, 0), min(length // 2 + farthest + 1, length)
        self.pixels = slice(first, last)
        most = math.floor(min(_HIGHEST, 0.5 / cycles_per_pixel) * self.period)
        self.waves = _waves(first - length // 2, last - first, cycles_per_pixel / self.period, most)


def _waves(first: int, count: int, periods_per_pixel: float, most: int) -> Array:
    """The Fourier series's rows, from the harmonic −`most` to `most`."""
    turns = np.outer(np.arange(-most, most + 1), periods_per_pixel * (first + np.arange(count)))
    angles = (-2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.float32(periods_per_pixel) * (np.cos(angles) + 1j * np.sin(angles))


def _samples(spectrum: NDArray[Any], cycles: tuple[float, float], shape: tuple[int, int]) -> Array:
    folded = _folding(spectrum.shape, cycles, shape) @ spectrum.ravel()
    return fft.ifft2(folded.reshape(ORIENTATIONS, *shape), norm="forward", overwrite_x=True)


@lru_cache(maxsize=128)
def _folding(given: tuple[int, int], cycles: tuple[float, float], shape: tuple[int, int]) -> Any:
    down, right = np.ix_(*(np.arange(length) - length // 2 for length in given))
    aliases = ((down % shape[0]) * shape[1] + right % shape[1]).ravel()
    blocks = []
    for angle in ANGLES:
        gains = gain(down / cycles[0], right / cycles[1], angle).ravel()
        (kept,) = np.nonzero(gains > _NEGLIGIBLE_GAIN)
        entries = gains[kept].astype(np.complex64), (aliases[kept], kept)
        blocks.append(sparse.csr_array(entries, shape=(math.prod(shape), gains.size)))
    return sparse.vstack(blocks, format="csr")
