"""One patch on a surround, as in difference scaling (Aguilar & Maertens 2020)."""

from typing import Literal

import numpy as np

from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import (
    bar_pixels,
    check_fits,
    check_levels,
    check_range,
    field_pixels,
    to_pixels,
)
from vispsy.stimuli.drawing import box
from vispsy.stimuli.quantities import GREY, WHITE, Contrast
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_PERCEPT = Percept("The target looks lighter the darker its surround is.")


@GENERATORS.register("patch")
def patch(
    *,
    target: Luminance = 60.0,
    target_size: Degrees = 1.0,
    surround: Literal["uniform", "checkerboard"] = "uniform",
    mean: Luminance = GREY,
    contrast: Contrast = 0.5,
    check_size: Degrees = 1.0,
    size: Degrees = 9.0,
    white: White = WHITE,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """One square patch on a uniform or a checkerboard surround.

    The checks lie `contrast` above and below `mean`, and one starts at the patch's top left.
    """
    check_levels(white, target=target, mean=mean)
    side = field_pixels(size, ppd)
    width = to_pixels("target_size", target_size, ppd)
    check_fits(width + 2 <= side, "target_size")
    start = (side - width) // 2
    mask = box((side, side), start, start, width, width)
    luminance = np.full((side, side), mean)
    realised = {"size": side / ppd, "target_size": width / ppd}
    if surround == "checkerboard":
        pixels = bar_pixels("check_size", check_size, ppd)
        check = (np.arange(side) - start) // pixels
        luminance *= 1 + np.where((check[:, None] + check) % 2, contrast, -contrast)
        check_range(luminance, white, "mean or contrast")
        realised |= {"check_size": pixels / ppd, "mean": float(luminance[~mask].mean())}
    luminance[mask] = target
    targets = {"target": mask}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
