"""Illusions in which a target's brightness moves away from its surround's."""

import numpy as np

from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import check_drawable, check_fits, field_pixels, to_pixels
from vispsy.stimuli.drawing import box, disc_diameter, offsets
from vispsy.stimuli.illusions import Patches
from vispsy.stimuli.quantities import DARK, GREY, ILLUSION_PPD, ILLUSION_SIZE, LIGHT, WHITE
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus


@GENERATORS.register("simultaneous-contrast")
def simultaneous_contrast(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    target_size: Degrees = 0.625,
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """Simultaneous contrast: a grey square on a dark half, and one on a light half."""
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    half = to_pixels("size", size, ppd, multiple=2) // 2
    check_drawable(2 * half, 2 * half)
    width = to_pixels("target_size", target_size, ppd)
    check_fits(width + 2 <= half, "target_size")
    shape = (2 * half, 2 * half)
    on_dark = box(shape, half - width // 2, (half - width) // 2, width, width)
    return patches.paint(
        patches.two_tone(np.arange(2 * half) >= half),
        {"on_dark": on_dark, "on_light": on_dark[:, ::-1]},
        ppd,
        lighter="on_dark",
        illusion=patches.induces,
        realised={"size": 2 * half / ppd, "target_size": width / ppd},
        mirror=swap_sides,
    )


@GENERATORS.register("luminance-gradient")
def luminance_gradient(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    diameter: Degrees = 0.4375,
    separation: Degrees = 4.15625,
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """Four grey dots on a ramp: two at its dark end, and two at its light end.

    The dots' centres are the corners of a square whose side is `separation`.
    """
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    side = field_pixels(size, ppd)
    to_pixels("diameter", diameter, ppd)
    radius = diameter * ppd / 2
    near = round((side - 1 - to_pixels("separation", separation, ppd)) / 2)
    apart = side - 1 - 2 * near
    check_fits(radius <= near and 2 * radius < apart, "diameter or separation")
    dot = np.hypot(*offsets(side, near, near)) <= radius
    on_dark = dot | dot[::-1]
    return patches.paint(
        np.linspace(dark, light, side),
        {"on_dark": on_dark, "on_light": on_dark[:, ::-1]},
        ppd,
        lighter="on_dark",
        illusion=patches.induces,
        realised={
            "size": side / ppd,
            "diameter": disc_diameter(dot, ppd),
            "separation": apart / ppd,
        },
        mirror=swap_sides,
    )
