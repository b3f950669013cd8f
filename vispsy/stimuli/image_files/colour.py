"""A user's image file as a `Stimulus` with its colour."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.memory import check_memory
from vispsy.stimuli.colour_spaces import LINEAR_RGB_TO_XYZ, ColourSpace, find_space, with_gamma
from vispsy.stimuli.image_files.formats import Samples, decode
from vispsy.stimuli.image_files.luminance import read_image
from vispsy.stimulus import GREY_XYZ, Stimulus

_BYTES_PER_PIXEL = 160


def read_picture(
    path: Path,
    ppd: float,
    *,
    colour: bool,
    colour_space: str | None = None,
    white: float | None = None,
    gamma: float | None = None,
    behind: float = 0.5,
) -> tuple[Stimulus, str]:
    """`read_image`, with the file's colour if `colour` is set and it has any.

    Levels are in `colour_space`, else in the file's own profile, else in sRGB. Only a stated
    `colour_space` changes the luminance from that of `read_image`.
    """
    if colour_space and gamma:
        raise InputError("a colour space has its own curve. Give it or gamma, not both.")
    stated = find_space(colour_space) if colour_space else None
    # A stated display overrides the file's profile, which then need not even be readable.
    grey, account = read_image(path, ppd, white=white, gamma=1 if stated else gamma, behind=behind)
    if not (colour or stated):
        return grey, account
    samples = decode(path)
    is_grey = samples.values.shape[2] < 3 or not np.ptp(samples.values[..., :3], axis=2).any()
    if is_grey and not stated:
        return grey, account
    try:
        check_memory(grey.luminance.shape, _BYTES_PER_PIXEL)
        if stated and samples.full_scale is None:
            raise InputError("its values are read as cd/m², so no colour space applies to them.")
        space = stated or _own_space(samples, gamma)
        coloured = Stimulus.from_xyz(_xyz(samples, space, behind), ppd)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    kept = coloured.chromaticity if colour and not is_grey else None
    if not stated:
        return replace(grey, chromaticity=kept), f"{account} Colours were read by {space.name}."
    shown = Stimulus(coloured.luminance * grey.white, ppd, grey.white, chromaticity=kept)
    return shown, f"Levels were shown on {space.name}, with a white of {grey.white:g} cd/m²."


def _own_space(samples: Samples, gamma: float | None) -> ColourSpace:
    if samples.full_scale is None:
        return with_gamma(1)
    # A profile of another kind, such as CMYK, does not describe the levels that were decoded.
    if not gamma and samples.icc and samples.icc[16:20] == b"RGB ":
        return ColourSpace("the file's profile", samples.icc)
    return with_gamma(exponent) if (exponent := gamma or samples.gamma) else find_space("srgb")


def _xyz(samples: Samples, space: ColourSpace, behind: float) -> Array:
    if samples.full_scale is None:
        return samples.values @ LINEAR_RGB_TO_XYZ.T
    levels = samples.values / samples.full_scale
    channels = levels.shape[2]
    # A profile's rounding may take a primary a hair past what light can be.
    xyz = space.to_xyz(levels[..., [0, 1, 2] if channels > 2 else [0, 0, 0]]).clip(min=0)
    alpha = levels[..., -1:] if channels in (2, 4) else 1
    return alpha * xyz + (1 - alpha) * behind * GREY_XYZ
