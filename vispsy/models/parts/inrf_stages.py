"""What INRF is built from: pointwise front ends (Bertalmío et al. 2020, Methods), and kernels.

A kernel is any function `(image, ppd) -> image` that filters linearly. Its width is in degrees.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vispsy._shared.parameters import Checked, Degrees
from vispsy.numerics.blur import box_blur, gaussian_blur
from vispsy.numerics.pieces import by_rows
from vispsy.stimulus import Array, Stimulus

FrontEnd = Literal["naka-rushton", "lightness", "none"]
Kernel = Callable[[Array, float], Array]


def _naka_rushton(relative: Array) -> Array:
    """Photoreceptor response, adapted to the image's mean. Its constants take white as 100."""
    exponent = 0.74
    semi_saturation = 0.5 * 18 + 0.5 * 10 * (100 * relative.mean()) ** 0.63
    half = (semi_saturation / 100) ** exponent
    return by_rows(lambda each: 1 - half / (each**exponent + half), relative, out=relative)


def lightness(relative: Array) -> Array:
    """CIELAB L*/100."""
    return np.where(
        relative > (6 / 29) ** 3, 1.16 * np.cbrt(relative) - 0.16, relative * 243.89 / 27
    )


_STAGES: dict[FrontEnd, Callable[[Array], Array]] = {
    "naka-rushton": _naka_rushton,
    "lightness": lambda relative: by_rows(lightness, relative, out=relative),
    "none": lambda relative: relative,
}


def apply_front_end(front_end: FrontEnd, stimulus: Stimulus) -> Array:
    return _STAGES[front_end](stimulus.luminance / stimulus.white)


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
