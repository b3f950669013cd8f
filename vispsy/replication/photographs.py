"""Natural images: the photographs that scikit-image installs, which need no download."""

from functools import cache

import numpy as np

from vispsy.stimulus import Stimulus

NAMES = ("astronaut", "brick", "camera", "chelsea", "coffee", "grass", "gravel", "rocket")
IN_COLOUR = ("astronaut", "chelsea", "coffee", "rocket")
_PPD = 64.0


@cache
def photograph(name: str) -> Stimulus:
    """One of `NAMES`, decoded as sRGB and taken to be at 64 px/deg. They are not calibrated."""
    from skimage import color, data

    image = getattr(data, name)()
    return Stimulus(
        color.rgb2xyz(image if image.ndim == 3 else color.gray2rgb(image))[..., 1], _PPD
    )


def colour_photograph(name: str) -> Stimulus:
    """One of `IN_COLOUR`, with its colour."""
    from skimage import color, data

    return Stimulus.from_xyz(color.rgb2xyz(getattr(data, name)()), _PPD)


def patches(count: int, side: int, *, seed: int = 0) -> list[Stimulus]:
    """Square patches from random places, taken from each photograph in turn."""
    random = np.random.default_rng(seed)
    result = []
    for index in range(count):
        luminance = photograph(NAMES[index % len(NAMES)]).luminance
        top, left = (random.integers(length - side + 1) for length in luminance.shape)
        result.append(Stimulus(luminance[top : top + side, left : left + side], _PPD))
    return result
