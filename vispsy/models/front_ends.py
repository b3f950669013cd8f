"""Pointwise stages that take luminance to a model's input (Bertalmío et al. 2020, Methods)."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.pieces import by_rows
from vispsy.stimulus import Stimulus

FrontEnd = Literal["naka-rushton", "lightness", "none"]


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
