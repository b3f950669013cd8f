"""The Tilt pair of Bertalmío et al. (2020): a surround's orientation changes apparent contrast."""

from typing import Literal

import numpy as np

from vispsy._shared.parameters import Degrees, Frequency, Luminance, Resolution, White
from vispsy.stimuli.checks import check_fits, check_nyquist, check_range, field_pixels, to_pixels
from vispsy.stimuli.drawing import across, disc_diameter, offsets, side_by_side
from vispsy.stimuli.illusions import compare
from vispsy.stimuli.quantities import GREY, ILLUSION_PPD, ILLUSION_SIZE, WHITE, Angle, Contrast
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Array, Stimulus

_CENTRE_CONTRAST = 17.5 / 67.5


@GENERATORS.register("tilt")
def tilt(
    *,
    parallel_contrast: Contrast = _CENTRE_CONTRAST,
    orthogonal_contrast: Contrast = _CENTRE_CONTRAST,
    surround_contrast: Contrast = 0.7,
    centre_mean: Luminance = 67.5,
    mean: Luminance = GREY,
    frequency: Frequency = 2.881,
    orientation: Angle = -45.0,
    phase: Angle = 180.0,
    centre_diameter: Degrees = 1.875,
    panel: Literal["both", "parallel", "orthogonal"] = "both",
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """The Tilt pair: one grating in a parallel surround, and in an orthogonal one.

    Each panel is `size` wide. The published centres are lighter than their surrounds; set
    `centre_mean` to `mean` for the usual surround-suppression stimulus.
    """
    check_nyquist("frequency", frequency, ppd)
    side = field_pixels(size, ppd, panels=2 if panel == "both" else 1)
    diameter = to_pixels("centre_diameter", centre_diameter, ppd)
    down, right = offsets(side, (side - 1) / 2, (side - 1) / 2)
    radius = np.hypot(down, right)
    centre = radius <= centre_diameter * ppd / 2
    check_fits(bool(centre.any()) and diameter + 2 <= side, "centre_diameter")

    def grating(level: float, contrast: float, angle: float, culprits: str) -> Array:
        check_range(level * np.array([1 - contrast, 1 + contrast]), white, culprits)
        cycles = frequency / ppd * across(down, right, angle) + phase / 360
        return level * (1 + contrast * np.cos(2 * np.pi * cycles))

    def draw(name: str, contrast: float, turn: float) -> Array:
        inner = grating(centre_mean, contrast, orientation, f"centre_mean or {name}_contrast")
        outer = grating(mean, surround_contrast, orientation + turn, "mean or surround_contrast")
        return np.select([centre, radius <= side / 2], [inner, outer], mean)

    panels = {
        "parallel": (draw("parallel", parallel_contrast, 0), centre),
        "orthogonal": (draw("orthogonal", orthogonal_contrast, 90), centre),
    }
    luminance, targets = side_by_side(panels, panel, swap_sides)
    # A surround weaker than its centre may enhance it instead.
    suppresses = parallel_contrast <= surround_contrast or None
    percept = compare(
        "stronger",
        "orthogonal",
        "parallel",
        illusion=suppresses if surround_contrast and parallel_contrast else False,
        excess=orthogonal_contrast - parallel_contrast,
        shown=targets,
    )
    realised = {"size": side / ppd, "centre_diameter": disc_diameter(centre, ppd)}
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)
