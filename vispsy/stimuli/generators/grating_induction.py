"""Grating induction (McCourt 1982)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.parameters import Degrees, Frequency, Luminance, Resolution, White
from vispsy.stimuli.checks import (
    check_fits,
    check_levels,
    check_nyquist,
    check_range,
    field_pixels,
    to_pixels,
)
from vispsy.stimuli.drawing import across, blend, box, offsets, square_wave
from vispsy.stimuli.illusions import compare
from vispsy.stimuli.quantities import DARK, GREY, ILLUSION_PPD, ILLUSION_SIZE, LIGHT, WHITE, Angle
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Array, Mask, Percept, Stimulus


@GENERATORS.register("grating-induction")
def grating_induction(
    *,
    null_contrast: Annotated[float, Field(ge=-1, le=1)] = 0.0,
    bar: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    frequency: Frequency = ILLUSION_PPD / 28,
    orientation: Angle = 0.0,
    phase: Angle = 90.0,
    waveform: Literal["square", "sine"] = "square",
    bar_height: Degrees = 0.1875,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """Grating induction: a uniform bar across a grating seems to hold the opposite grating.

    `null_contrast` puts a real grating in the bar; a positive one is in phase with the inducer,
    and opposes the illusion. `phase` is that of a cosine at the bar's left end.
    """
    check_levels(white, bar=bar, dark=dark, light=light)
    check_nyquist("frequency", frequency, ppd)
    side = field_pixels(size, ppd)
    height = to_pixels("bar_height", bar_height, ppd)
    check_fits(height + 2 <= side, "bar_height")
    top = (side - height) // 2
    down, right = offsets(side, top + (height - 1) / 2, -0.5)

    def wave(below_midline: Array | float) -> Array:
        cycles = frequency / ppd * across(below_midline, right, orientation) + phase / 360
        if waveform == "sine":
            return np.cos(2 * np.pi * cycles)
        return square_wave(cycles, frequency / ppd)

    midline = wave(0)[0]
    luminance = blend(wave(down), dark, light)
    luminance[top : top + height] = bar * (1 + null_contrast * midline)
    check_range(luminance, white, "bar or null_contrast")

    in_bar = box((side, side), top, 0, height, side)
    targets = {"bar": in_bar}
    percept = Percept("The stripes run along the bar, so they induce no grating in it.")
    angle = np.radians(orientation)
    if frequency * abs(np.cos(angle)) * side / ppd >= 1:
        targets |= {name: in_bar & columns for name, columns in _halves(midline).items()}
        # Stripes that shift by half a cycle across the bar pull each part of it both ways.
        aligned = frequency * abs(np.sin(angle)) * height / ppd < 0.5
        illusion = dark < light if aligned else None
        percept = compare(
            "lighter",
            "on_dark",
            "on_light",
            illusion=illusion,
            excess=-null_contrast,
            shown=targets,
        )
    realised = {"size": side / ppd, "bar_height": height / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)


def _halves(wave: Array) -> dict[str, Mask]:
    """As many columns from the wave's troughs as from its peaks."""
    count = max(1, min(np.count_nonzero(wave < 0), np.count_nonzero(wave > 0)))
    rank = np.argsort(np.argsort(wave.round(9), kind="stable"))
    return {"on_dark": rank < count, "on_light": rank >= len(wave) - count}
