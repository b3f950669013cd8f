"""Spatial kernels, with widths in degrees.

A kernel is any function `(image, ppd) -> image` that filters linearly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.parameters import Checked, Degrees
from vispsy.numerics.blur import box_blur, gaussian_blur

Kernel = Callable[[Array, float], Array]


@dataclass(frozen=True, kw_only=True)
class Gaussian(Checked):
    """A unit-sum Gaussian of standard deviation `sigma` degrees, with a mirror boundary.

    Call it to blur an image: `Gaussian(sigma=0.5)(image, ppd)`.
    """

    sigma: Degrees

    def __call__(self, image: Array, ppd: float) -> Array:
        return gaussian_blur(np.asarray(image, float), self.sigma * ppd)


@dataclass(frozen=True, kw_only=True)
class Box(Checked):
    """The mean over a centred square `width` degrees across, with a mirror boundary.

    Call it to blur an image: `Box(width=0.5)(image, ppd)`.
    """

    width: Degrees

    def __call__(self, image: Array, ppd: float) -> Array:
        return box_blur(np.asarray(image, float), self.width * ppd)
