"""The Poggendorff illusion, as the grating of Bertalmío et al. (2020) or as one line."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vispsy._shared.parameters import Degrees, Frequency, Luminance, Resolution, Unit, White
from vispsy.stimuli.checks import check_fits, check_levels, check_nyquist, field_pixels, to_pixels
from vispsy.stimuli.drawing import across, blend, box, offsets, square_wave
from vispsy.stimuli.illusions import compare
from vispsy.stimuli.quantities import DARK, GREY, ILLUSION_PPD, ILLUSION_SIZE, LIGHT, WHITE, Angle
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus


@GENERATORS.register("poggendorff")
def poggendorff(
    *,
    offset: Annotated[float, Unit("deg")] = 0.0,
    single_line: bool = False,
    bar: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    frequency: Frequency = 2.9814,
    orientation: Annotated[Angle, Field(ge=-80, le=80)] = 63.435,
    phase: Annotated[Angle, Field(ge=-180, le=180)] = 105.0,
    bar_height: Degrees = 0.78125,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """The Poggendorff illusion: oblique lines look out of line on the two sides of a bar.

    `offset` moves the lines above the bar to the right, by fractions of a pixel too. `single_line`
    keeps only the light line nearest the centre, so that it is clear what to align.
    """
    check_levels(white, bar=bar, dark=dark, light=light)
    check_nyquist("frequency", frequency, ppd)
    side = field_pixels(size, ppd)
    height = to_pixels("bar_height", bar_height, ppd)
    check_fits(height + 2 <= side, "bar_height")
    top = (side - height) // 2
    down, right = offsets(side, top + (height - 1) / 2, (side - 1) / 2)
    shift = np.where(down < 0, offset * ppd, 0)
    cycles = frequency / ppd * across(down, right - shift, orientation) + phase / 360
    wave = square_wave(cycles, frequency / ppd)
    if single_line:
        wave[np.abs(cycles) > 0.5] = -1
    luminance = blend(wave, dark, light)
    luminance[top : top + height] = bar

    # Each line's target takes the same number of pixels from the same number of rows.
    cycles_per_column = frequency / ppd * np.cos(np.radians(orientation))
    width = max(1, int(0.5 / cycles_per_column))
    starts = np.rint(-cycles[:, :1] / cycles_per_column - (width - 1) / 2)
    line = (starts <= np.arange(side)) & (np.arange(side) < starts + width)
    whole = line.sum(axis=1) == width
    both_whole = whole[:top][::-1] & whole[top + height :][:top]
    rows = int(np.cumprod(both_whole).sum())
    check_fits(rows > 0, "offset, orientation, frequency or bar_height")
    targets = {
        "bar": box((side, side), top, 0, height, side),
        "upper_line": line & box((side, side), top - rows, 0, rows, side),
        "lower_line": line & box((side, side), top + height, 0, rows, side),
    }
    # A line seems to cross the bar more steeply than it does, and so to come out too far along.
    ahead, behind, excess = "upper_line", "lower_line", offset
    if orientation < 0:
        ahead, behind, excess = behind, ahead, -offset
    illusion = orientation != 0 if dark < light else None
    percept = compare(
        "further right", ahead, behind, illusion=illusion, excess=excess, shown=targets
    )
    realised = {"size": side / ppd, "bar_height": height / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)
