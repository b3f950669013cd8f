"""White's illusion in narrowband noise (Betz, Shapley, Wichmann & Maertens 2015)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import (
    Degrees,
    Frequency,
    Luminance,
    NonNegative,
    Resolution,
    Seed,
    Unit,
    White,
)
from vispsy.stimuli.checks import check_nyquist, check_range, to_pixels
from vispsy.stimuli.noise import octave_noise
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_PPD = 31.277
# The authors' frequencies are nominal: their "0.2 c/deg" has bars of 80 px, which is 0.195 c/deg.
_CYCLES_PER_BAR = 0.2 * 80 / _PPD
_PERCEPT = Percept(
    "The target looks lighter on a dark bar than on a light bar. Noise of about 2 to 5 c/deg "
    "weakens or reverses the difference."
)


@GENERATORS.register("white-noise")
def white_noise(
    *,
    grating_frequency: Frequency = 0.4,
    noise_frequency: Annotated[NonNegative, Unit("c/deg")] = 3.0,
    bar: Literal["dark", "light"] = "dark",
    bars: Annotated[int, Field(ge=2, multiple_of=2)] | None = None,
    mean: Luminance = 44.0,
    contrast: Annotated[float, Field(ge=0, le=1)] = 0.05,
    target: Luminance = 44.0,
    noise_sd: Luminance = 4.4,
    size: Degrees = 512 / _PPD,
    white: White = 88.0,
    ppd: Resolution = _PPD,
    seed: Seed = 0,
) -> Stimulus:
    """White's illusion in narrowband noise (Betz et al. 2015).

    One square target lies on the bar just below the middle of a square grating; `bar` is that
    bar's polarity. A `noise_frequency` of 0 means no noise. By default there are 4, 6 and 12
    `bars` at 0.2, 0.4 and 0.8 c/deg, and a grating of about 7.7° at other frequencies.
    """
    check_nyquist("grating_frequency", grating_frequency, ppd)
    side = to_pixels("size", size, ppd, multiple=2)
    width = to_pixels("grating_frequency", _CYCLES_PER_BAR / grating_frequency, ppd)
    bars = bars or max(4, 2 * round(7.5 * grating_frequency))
    if bars * width > side:
        raise InputError(
            f"{bars} bars at grating_frequency={grating_frequency:g} span "
            f"{bars * width / ppd:.3g}°, more than size={size:.3g}. Lower bars, or raise size."
        )

    middle, half = side // 2, bars * width // 2
    grating = slice(middle - half, middle + half)
    like_target_bar = np.arange(-half, half) // width % 2 == 0
    is_light = like_target_bar == (bar == "light")
    mask = np.zeros((side, side), dtype=bool)
    left = middle - width // 2
    mask[middle : middle + width, left : left + width] = True

    luminance = np.full((side, side), mean)
    luminance[grating, grating] += mean * np.where(is_light, contrast, -contrast)[:, None]
    luminance[mask] = target
    if noise_frequency:
        luminance += noise_sd * octave_noise(side, ppd, noise_frequency, seed)
    check_range(luminance, white, "mean, contrast, target or noise_sd")
    realised = {"size": side / ppd, "grating_frequency": ppd / (2 * width), "bars": bars}
    targets = {"target": mask}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
