"""The irradiation illusion, with the proportions of Bertalmío et al. (2020)."""

from typing import Literal

import numpy as np

from vispsy._shared.arrays import Mask
from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import check_fits, check_levels, field_pixels, to_pixels
from vispsy.stimuli.drawing import box, side_by_side
from vispsy.stimuli.percepts import compare
from vispsy.stimuli.quantities import WHITE, Dimensions
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus


@GENERATORS.register("irradiation")
def irradiation(
    *,
    light_size: Degrees = 3.125,
    dark_size: Degrees = 3.125,
    dark: Luminance = 0.0,
    light: Luminance = WHITE,
    dimensions: Dimensions = 2,
    panel: Literal["both", "light_square", "dark_square"] = "both",
    swap_sides: bool = False,
    size: Degrees = 8.0,
    white: White = WHITE,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """Irradiation: a light square on a dark ground looks larger than a dark one on light.

    Each panel is `size` wide. In one dimension at 128 px/deg, a panel is the paper's 1024 points
    with a step of 400.
    """
    check_levels(white, dark=dark, light=light)
    side = field_pixels(size, ppd, panels=2 if panel == "both" else 1, one_row=dimensions == 1)
    widths = {
        name: to_pixels(name, degrees, ppd)
        for name, degrees in (("light_size", light_size), ("dark_size", dark_size))
    }

    def square(name: str) -> Mask:
        width = widths[name]
        check_fits(width + 2 <= side, name)
        start = (side - width) // 2
        if dimensions == 1:
            return box((1, side), 0, start, 1, width)
        return box((side, side), start, start, width, width)

    light_square, dark_square = square("light_size"), square("dark_size")
    panels = {
        "light_square": (np.where(light_square, light, dark), light_square),
        "dark_square": (np.where(dark_square, dark, light), dark_square),
    }
    luminance, targets = side_by_side(panels, panel, swap_sides)
    percept = compare(
        "larger",
        "light_square",
        "dark_square",
        illusion=dark < light or None,
        excess=widths["light_size"] - widths["dark_size"],
        shown=targets,
    )
    realised = {"size": side / ppd} | {name: width / ppd for name, width in widths.items()}
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)
