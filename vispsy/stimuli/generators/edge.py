"""A step or a Cornsweet edge, alone or in noise (Schmittwilken, Wichmann & Maertens 2024)."""

from typing import Annotated, Literal

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Frequency, Resolution, Seed, Unit, White
from vispsy.stimuli.checks import check_fits, check_range, field_pixels
from vispsy.stimuli.generators.in_noise import MOST_CLIPPED, Noise, Share, add_noise
from vispsy.stimuli.quantities import Contrast
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_PERCEPT = Percept(
    "One side of the edge looks lighter. Noise of about 3 c/deg hides it more than coarse noise."
)


@GENERATORS.register("edge")
def edge(
    *,
    contrast: Contrast = 0.05,
    contrast_is: Literal["rms", "peak"] = "rms",
    profile: Literal["cornsweet", "step"] = "cornsweet",
    width: Degrees = 0.95,
    position: Annotated[float, Unit("deg")] = 0.0,
    upper_side: Literal["light", "dark"] = "light",
    noise: Noise = "none",
    noise_contrast: Contrast = 0.2,
    noise_frequency: Frequency = 3.0,
    noise_limit: Frequency | None = None,
    most_clipped: Share = MOST_CLIPPED,
    mean: White = 100.0,
    size: Degrees = 4.0,
    white: White | None = None,
    ppd: Resolution = 44.0,
    seed: Seed = 0,
) -> Stimulus:
    """A horizontal step or Cornsweet edge, alone or in noise (Schmittwilken et al. 2024).

    Luminance is mean × (1 + edge + noise), and white is twice the mean unless given. The edge lies
    `position` above the centre. A Cornsweet edge falls to 0 along a straight ramp of `width` on
    each side. `contrast` is the edge's standard deviation over the whole image, or its peak. The
    noise and its clipping are those of `in-noise`.
    """
    side, white = field_pixels(size, ppd), white or 2 * mean
    check_fits(abs(position) < size / 2, "position")
    first_below = side // 2 - round(position * ppd)
    check_fits(0 < first_below < side, "position")
    rows = np.arange(side) - first_below
    is_above = rows < 0
    away = np.where(is_above, -1 - rows, rows)
    heights = np.maximum(1 - away / (width * ppd), 0) if profile == "cornsweet" else np.ones(side)
    if profile == "cornsweet" and width * ppd < 1:
        raise InputError(f"width={width:g} is under one pixel at ppd={ppd:g}. Raise either.")
    wave = np.where(is_above == (upper_side == "light"), heights, -heights)
    peak = contrast / float(wave.std()) if contrast_is == "rms" else contrast
    luminance = np.tile(mean * (1 + peak * wave)[:, None], (1, side))
    check_range(luminance, white, "contrast or mean")
    beside = np.tile((away == 0)[:, None], (1, side))
    realised = {"size": side / ppd, "position": (side // 2 - first_below) / ppd}
    realised |= {"peak_contrast": peak, "rms_contrast": peak * float(wave.std())}
    return add_noise(
        Stimulus(
            luminance, ppd, white, targets={"edge": beside}, percept=_PERCEPT, realised=realised
        ),
        noise,
        contrast=noise_contrast,
        mean=mean,
        frequency=noise_frequency,
        limit=noise_limit,
        most_clipped=most_clipped,
        seed=seed,
    )
