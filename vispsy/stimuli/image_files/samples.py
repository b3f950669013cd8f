"""What an image file holds, before any of it is taken to luminance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

ORIENTATION = 274
"""The tag's number, in TIFF and in Exif."""


@dataclass(frozen=True)
class Samples:
    """Rows × columns × channels: grey or RGB, with alpha last where there is one.

    `full_scale` is the value of white, or None where the samples are luminance already.
    `gamma` is the exponent that the file itself declares, and `icc` is its embedded profile.
    """

    values: NDArray[Any]
    full_scale: int | None
    gamma: float | None = None
    icc: bytes | None = None


def upright(values: NDArray[Any], orientation: int) -> NDArray[Any]:
    if 4 < orientation <= 8:
        values = values.swapaxes(0, 1)
    flips = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}
    return np.flip(values, flips.get(orientation, ()))
