"""The bars with which Bertalmío et al. (2020) turn a model OFF cell into an ON cell."""

import numpy as np

from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import bar_pixels, check_fits, check_levels, field_pixels, to_pixels
from vispsy.stimuli.drawing import box
from vispsy.stimuli.quantities import GREY, WHITE, Dimensions
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_PERCEPT = Percept("A uniform centre between bars. It probes a cell, and no illusion is claimed.")


@GENERATORS.register("on-off")
def on_off(
    *,
    centre: Luminance = GREY,
    bar_width: Degrees = 0.5,
    centre_width: Degrees = 2.0,
    dark: Luminance = 0.0,
    light: Luminance = WHITE,
    dimensions: Dimensions = 1,
    size: Degrees = 16.0,
    white: White = WHITE,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """The ON/OFF stimulus: a uniform centre on dark and light bars.

    The bars start with a dark one at the left. The defaults are the paper's 512 points with a
    centre of 64.
    """
    check_levels(white, centre=centre, dark=dark, light=light)
    side = field_pixels(size, ppd, one_row=dimensions == 1)
    bar = bar_pixels("bar_width", bar_width, ppd)
    width = to_pixels("centre_width", centre_width, ppd)
    check_fits(width + 2 <= side, "centre_width")
    rows = 1 if dimensions == 1 else side
    mask = box((rows, side), 0, (side - width) // 2, rows, width)
    luminance = np.where(mask, centre, np.where(np.arange(side) // bar % 2, light, dark))
    realised = {"size": side / ppd, "bar_width": bar / ppd, "centre_width": width / ppd}
    targets = {"centre": mask}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
