"""Resampling with a mirror boundary."""

import math

from scipy import fft

from vispsy._shared.arrays import Array


def resample(image: Array, shape: tuple[int, int]) -> Array:
    """The same field on a grid of `shape`. Frequencies that it cannot hold are dropped."""
    if image.shape == shape:
        return image
    rows, columns = shape
    across = fft.dct(image, axis=1, norm="ortho")[:, :columns]
    spectrum = fft.dct(across, axis=0, norm="ortho")[:rows]
    return fft.idctn(spectrum * math.sqrt(rows * columns / image.size), s=shape, norm="ortho")
