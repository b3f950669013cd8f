"""Resampling with a mirror boundary."""

import math

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.deferred import fft
from vispsy.numerics.pieces import by_rows, staggered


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
