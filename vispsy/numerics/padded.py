"""Linear filters in single precision, for an image that is 0 everywhere beyond its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vispsy.numerics.deferred import fft
from vispsy.stimulus import Array

# In widths: beyond this a Gaussian is under a millionth of its peak.
_REACH = 5.3


@dataclass(frozen=True)
class Blob:
    """A Gaussian that sums to `weight`, `length` px wide at `angle` degrees and `width` across."""

    weight: float
    width: float
    length: float
    angle: float = 0.0

    def density(self, y: Array, x: Array) -> Array:
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        along, across = x * cos - y[:, None] * sin, x * sin + y[:, None] * cos
        return np.exp(-0.5 * ((along / self.length) ** 2 + (across / self.width) ** 2))

    @property
    def reach(self) -> int:
        return int(np.ceil(_REACH * self.length))

    def sampled(self, down: int, across: int) -> Array:
        """The kernel at offsets of up to `down` and `across` px. Its tails count in its sum."""
        total = 2 * np.pi * self.width * self.length
        if self.width < 1.5:  # So narrow a Gaussian does not sum to its integral.
            offsets = np.arange(-self.reach, self.reach + 1.0)
            total = self.density(offsets, offsets).sum()
        y, x = np.arange(-down, down + 1.0), np.arange(-across, across + 1.0)
        return self.weight / total * self.density(y, x)


Filter = tuple[Blob, ...]
"""A sum of Gaussians."""


def filter_bank(image: Array, filters: tuple[Filter, ...]) -> Iterator[Array]:
    """The image under each filter in turn, from one forward transform."""
    rows, columns = image.shape
    period, gains = _plan(image.shape, filters)
    # Each pass skips the lines that hold only padding, or that the filter has emptied.
    spectrum = fft.fft(fft.rfft(image.astype(np.float32), period[1]), period[0], axis=0)
    half = np.zeros((rows, spectrum.shape[1]), np.complex64)
    for gain in gains:
        band = gain.shape[1]
        half[:, :band] = fft.ifft(spectrum[:, :band] * gain, axis=0, overwrite_x=True)[:rows]
        half[:, band:] = 0
        yield fft.irfft(half, period[1])[:, :columns]


@lru_cache(maxsize=2)
def _plan(shape: tuple[int, int], filters: tuple[Filter, ...]) -> tuple[list[int], Sequence[Array]]:
    # What wraps round from 4 widths away is a thirty-thousandth of the kernel.
    margin = int(np.ceil(4 * max(blob.length for blobs in filters for blob in blobs)))
    period = [fft.next_fast_len(length + min(margin, length - 1), real=True) for length in shape]
    return period, [_gain(blobs, shape, period) for blobs in filters]


def _gain(blobs: Filter, shape: tuple[int, int], period: Sequence[int]) -> Array:
    kernel = np.zeros(period, np.float32)
    for blob in blobs:
        down, across = (
            min(blob.reach, length - 1, (cycle - 1) // 2)
            for length, cycle in zip(shape, period, strict=True)
        )
        offsets = np.ix_(np.arange(-down, down + 1), np.arange(-across, across + 1))
        kernel[offsets] += blob.sampled(down, across)
    gain = fft.rfft2(kernel).real
    strength = np.abs(gain).max(axis=0)
    band = np.flatnonzero(strength >= 1e-5 * strength.max())[-1] + 1
    return gain[:, :band].copy()
