"""A Gabor patch along a direction of cone space."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Frequency, Resolution, Unit, White
from vispsy.stimuli.checks import check_fits, check_nyquist, check_range, field_pixels, to_pixels
from vispsy.stimuli.drawing import across, offsets
from vispsy.stimuli.quantities import GREY, Angle, Contrast, split_text
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import GREY_XYZ, Array, Percept, Stimulus

XYZ_TO_CONES = np.array(
    [
        [0.187596, 0.585169, -0.026384],
        [-0.133397, 0.405506, 0.034502],
        [0.000244379, -0.000542996, 0.019406849],
    ]
)
"""To the cones of CIE 2006, for the light of an LED-lit LCD (Ashraf et al. 2024)."""

# What a contrast of 1 in each cone (column) adds to the X, Y and Z of grey.
_GAINS = np.linalg.inv(XYZ_TO_CONES) * (XYZ_TO_CONES @ GREY_XYZ)
_L, _M, _S = _GAINS[1]
_DIRECTIONS = {
    "red-green": (_M, -_L, 0),
    "yellow-violet": (-_S, -_S, _L + _M),
    "achromatic": (1, 1, 1),
    "C2": (0.7621, -1.5215, -0.3229),
    "C3": (0.0315, 0.0348, 1.7314),
    "C6": (0.2885, 0.2486, 1.6897),
    "C7": (0.2411, 0.3207, 1.6849),
}
Direction = Literal["red-green", "yellow-violet", "achromatic", "C2", "C3", "C6", "C7"]
Cones = Annotated[tuple[float, float, float], BeforeValidator(split_text), Unit("L, M, S")]

_PERCEPT = Percept("Stripes of colour are seen best when they are broad, and fade when fine.")


@GENERATORS.register("chromatic-gabor")
def chromatic_gabor(
    *,
    direction: Direction = "red-green",
    cones: Cones | None = None,
    contrast: Contrast = 0.05,
    frequency: Frequency = 1.0,
    orientation: Angle = 0.0,
    phase: Angle = 0.0,
    sigma: Degrees = 0.75,
    mean: White = GREY,
    size: Degrees | None = None,
    white: White | None = None,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """A Gabor patch in colour, on D65 grey.

    Each cone's excitation is the background's × (1 + `contrast` × k × Gabor). The three k are in
    the proportions of `cones`, or else of `direction`, with an RMS of 1, so `contrast` is the RMS
    cone contrast. "red-green" and "yellow-violet" keep the luminance constant. C2 to C7 are the
    directions of Kim et al. (2013). The field is 6 `sigma` across, and `white` is twice
    `mean`, unless they are given.
    """
    side, white = field_pixels(size or 6 * sigma, ppd), white or 2 * mean
    check_memory((side, side), 160)
    check_fits(to_pixels("sigma", 4 * sigma, ppd) <= side, "sigma")
    check_nyquist("frequency", frequency, ppd)
    if frequency == ppd / 2:
        raise InputError(
            f"frequency={frequency:g} is at the Nyquist limit. Lower it, or raise ppd."
        )
    down, right = offsets(side, side // 2, side // 2)
    envelope = np.exp(-0.5 * (down**2 + right**2) / (sigma * ppd) ** 2)
    cycles = frequency / ppd * across(down, right, orientation) + phase / 360
    gabor = envelope * np.cos(2 * np.pi * cycles)

    k = _unit(np.array(cones or _DIRECTIONS[direction], dtype=float))
    # Rounded so that a luminance which should be constant is, to the last digit.
    xyz = mean * (GREY_XYZ + contrast * gabor[..., None] * (_GAINS @ k).round(12))
    if contrast * np.abs(k).max() > 1 or xyz.min() < 0:
        raise InputError(f"no light has contrast={contrast:g} in this direction. Lower it.")
    check_range(xyz[..., 1], white, "mean or contrast")
    realised = {"size": side / ppd} | {
        f"{cone}_contrast": float(contrast * each) for cone, each in zip("lms", k, strict=True)
    }
    targets = {"test": envelope >= 0.5}
    return Stimulus.from_xyz(xyz, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)


def _unit(cones: Array) -> Array:
    if not cones.any():
        raise InputError("cones are all 0, which is no direction. Give one that is not.")
    cones = cones / np.abs(cones).max()
    return cones / np.sqrt(np.mean(cones**2))
