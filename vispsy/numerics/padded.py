"""Linear filters in single precision, for an image that is 0 everywhere beyond its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from vispsy._shared.arrays import Array
from vispsy.numerics.gaussian import gaussian_weights

# In widths: beyond this a Gaussian, or its transform, is under a millionth of its peak.
_REACH = 5.3
# Beyond this many sinusoids along an axis, a banded product beats a low-rank one.
_MOST_SINUSOIDS = 96
_BLOCK = 64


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


def padded_blur(image: Array, sigma: float) -> Array:
    """Blur with a unit-sum Gaussian of `sigma` px."""
    if sigma < 3 or _REACH * max(image.shape) / (np.pi * sigma) > _MOST_SINUSOIDS:
        return _banded(_banded(image.T, sigma).T, sigma)
    down, across = (_sinusoids(length, sigma) for length in image.shape)
    return down @ (down.T @ image @ across) @ across.T


@lru_cache(maxsize=32)
def _sinusoids(length: int, sigma: float) -> Array:
    """The matrix S for which S Sᵀ is the blur: its Fourier series, over a period with room."""
    period = length + _REACH * sigma
    omega = np.arange(0, _REACH / sigma, 2 * np.pi / period)
    amplitude = np.sqrt(np.where(omega > 0, 2, 1) / period) * np.exp(-0.25 * (sigma * omega) ** 2)
    phase = np.outer(np.arange(length), omega)
    return np.hstack([amplitude * np.cos(phase), amplitude * np.sin(phase)]).astype(np.float32)


def _banded(image: Array, sigma: float) -> Array:
    """Blur down the columns, a block of rows at a time."""
    band = _band(sigma)
    reach = (band.shape[1] - _BLOCK) // 2
    result = np.empty(image.shape, np.float32)
    for start in range(0, len(image), _BLOCK):
        first = max(start - reach, 0)
        source, out = image[first : start + _BLOCK + reach], result[start : start + _BLOCK]
        np.matmul(band[: len(out), first - start + reach :][:, : len(source)], source, out=out)
    return result


@lru_cache(maxsize=32)
def _band(sigma: float) -> Array:
    reach = int(np.ceil(_REACH * sigma))
    weights = gaussian_weights(sigma, reach)
    return np.array([np.pad(weights, (row, _BLOCK - 1 - row)) for row in range(_BLOCK)], np.float32)
