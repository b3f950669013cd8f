"""An image's spectrum in cells of frequency and orientation: the energy in each, a gain on each."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import compiled, fft
from vispsy.stimulus import Array

_RINGS_PER_OCTAVE = 12
ANGLES = np.arange(16) * np.pi / 16
"""The cells' orientations, in radians."""
_LOWEST = 1 / 64  # c/deg


class PolarSpectrum:
    """Of an image that is 0 for `margin` degrees beyond its edges, and then repeats.

    Attributes:
        frequencies: each ring's centre, in c/deg.
    """

    def __init__(self, image: Array, ppd: float, margin: float) -> None:
        self._shape, self._ppd = image.shape, ppd
        self._period = period(image.shape, ppd, margin)
        self._cells = _cells(self._period, ppd)
        rows = fft.rfft(image.astype(np.float32, copy=False), self._period[1])
        self._spectrum = fft.fft(rows, self._period[0], axis=0, overwrite_x=True)
        self._spectrum[0, 0] = 0
        # The highest frequency is at the middle of the last column.
        rings = np.arange(int(self._cells[self._period[0] // 2, -1]) // ANGLES.size + 1)
        self.frequencies = _LOWEST * np.exp2(rings / _RINGS_PER_OCTAVE)

    def energy(self) -> Array:
        """By ring and orientation. Their sum is the integral of the squared image, in deg²."""
        energy = np.zeros(self.frequencies.size * ANGLES.size)
        _accumulate(energy, self._spectrum, self._cells, self._period[1])
        return energy.reshape(-1, ANGLES.size) / (np.prod(self._period) * self._ppd**2)

    def filtered(self, gains: Array) -> Array:
        """The image with each cell scaled by its gain, less its mean over the whole period."""
        scaled = _scaled(self._spectrum, self._cells, gains.astype(np.float32).ravel())
        rows = fft.ifft(scaled, axis=0, overwrite_x=True)[: self._shape[0]]
        return fft.irfft(rows, self._period[1])[:, : self._shape[1]]


def period(shape: tuple[int, ...], ppd: float, margin: float) -> tuple[int, int]:
    """The size in pixels of the image with its margin."""
    rows, columns = (fft.next_fast_len(int(side + margin * ppd), real=True) for side in shape)
    return rows, columns


@lru_cache(maxsize=6)
def _cells(shape: tuple[int, int], ppd: float) -> NDArray[np.uint16]:
    down, across = fft.fftfreq(shape[0], 1 / ppd)[:, None], fft.rfftfreq(shape[1], 1 / ppd)
    angle = np.rint(np.arctan2(down, across) / ANGLES[1]).astype(int) % ANGLES.size
    ring = np.rint(_RINGS_PER_OCTAVE * np.log2(np.maximum(np.hypot(down, across) / _LOWEST, 1)))
    return (ring * ANGLES.size + angle).astype(np.uint16)


@compiled
def _accumulate(
    energy: Array, spectrum: NDArray[np.complex64], cells: NDArray[np.uint16], width: int
) -> None:
    for row in range(cells.shape[0]):
        for column in range(cells.shape[1]):
            value = spectrum[row, column]
            # All but the first column and the Nyquist one stand for their mirror images too.
            copies = 2 if 0 < 2 * column < width else 1
            energy[cells[row, column]] += copies * (value.real**2 + value.imag**2)


@compiled
def _scaled(
    spectrum: NDArray[np.complex64], cells: NDArray[np.uint16], gains: NDArray[np.float32]
) -> NDArray[np.complex64]:
    scaled = np.empty_like(spectrum)
    for row in range(cells.shape[0]):
        for column in range(cells.shape[1]):
            scaled[row, column] = spectrum[row, column] * gains[cells[row, column]]
    return scaled
