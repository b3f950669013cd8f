"""Chevreul's staircase on a ramp that rises with it, or against it."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Luminance, Resolution, Unit, White
from vispsy.stimuli.checks import check_fits, check_levels, check_range, field_pixels, to_pixels
from vispsy.stimuli.drawing import box
from vispsy.stimuli.illusions import compare
from vispsy.stimuli.quantities import DARK, ILLUSION_PPD, ILLUSION_SIZE, LIGHT, WHITE
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus


def _staircase(summary: str, *, with_the_ramp: bool) -> Callable[..., Stimulus]:
    def draw(
        *,
        null_ramp: Annotated[float, Unit("cd/m²")] = 0.0,
        darkest_band: Luminance = 36.0,
        lightest_band: Luminance = 64.0,
        dark: Luminance = DARK,
        light: Luminance = LIGHT,
        bands: Annotated[int, Field(ge=3)] = 5,
        band_width: Degrees = 0.625,
        band_height: Degrees = 3.125,
        swap_sides: bool = False,
        size: Degrees = ILLUSION_SIZE,
        white: White = WHITE,
        ppd: Resolution = ILLUSION_PPD,
    ) -> Stimulus:
        check_levels(white, dark=dark, light=light, lightest_band=lightest_band)
        if darkest_band >= lightest_band:
            raise InputError(f"darkest_band must be below lightest_band={lightest_band:g}.")
        side = field_pixels(size, ppd)
        width = to_pixels("band_width", band_width, ppd)
        height = to_pixels("band_height", band_height, ppd)
        if width < 2:
            raise InputError(f"band_width gives one pixel at ppd={ppd:g}. Raise either.")
        check_fits(max(bands * width, height) <= side, "bands, band_width or band_height")

        top, left = (side - height) // 2, (side - bands * width) // 2
        steps = np.linspace(darkest_band, lightest_band, bands)
        profile = (steps[:, None] + null_ramp * np.linspace(-0.5, 0.5, width)).ravel()
        check_range(profile, white, "null_ramp")
        luminance = np.tile(np.linspace(dark, light, side), (side, 1))
        direction = 1 if with_the_ramp else -1
        luminance[top : top + height, left : left + bands * width] = profile[::direction]

        band, within = np.divmod(np.arange(side) - left, width)
        if not with_the_ramp:
            band, within = bands - 1 - band, width - 1 - within
        rows = box((side, side), top, 0, height, side)
        inner, strip = rows & (band > 0) & (band < bands - 1), max(1, width // 4)
        targets = {
            "near_darker": inner & (within < strip),
            "near_lighter": inner & (within >= width - strip),
        }
        # Only a ramp can cancel the scallops: they show on a uniform ground too.
        scalloped = with_the_ramp or dark == light
        percept = compare(
            "lighter",
            "near_darker",
            "near_lighter",
            illusion=scalloped,
            excess=-null_ramp,
            shown=targets,
        )
        if swap_sides:
            luminance = luminance[:, ::-1]
            targets = {name: mask[:, ::-1] for name, mask in targets.items()}
        realised = {"size": side / ppd, "band_width": width / ppd, "band_height": height / ppd}
        return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)

    draw.__doc__ = f"""{summary}

    The targets are the two outer quarters of the inner bands. `null_ramp` is how much each band
    rises towards its lighter neighbour; a positive one opposes the illusion.
    """
    return draw


GENERATORS.register("chevreul")(
    _staircase("Chevreul's illusion: uniform bands look scalloped.", with_the_ramp=True)
)
GENERATORS.register("chevreul-cancellation")(
    _staircase("Chevreul's bands, cancelled by a ramp that runs against them.", with_the_ramp=False)
)
