"""A user's image file as a `Stimulus`, with an account of how its values became light."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy.stimuli.colour_spaces import LINEAR_RGB_TO_XYZ, ColourSpace, find_space, with_gamma
from vispsy.stimuli.image_files.formats import Samples, decode
from vispsy.stimuli.image_files.tone import REC_709, Tone, profile_tone, srgb_to_linear
from vispsy.stimulus import GREY_XYZ, Array, Stimulus

_DEFAULT_WHITE = 100.0
_CHANNELS = {1: "grey", 2: "grey with alpha", 3: "colour", 4: "colour with alpha"}
_BYTES_PER_PIXEL = 160


def read_image(
    path: Path,
    ppd: float,
    *,
    white: float | None = None,
    gamma: float | None = None,
    behind: float = 0.5,
) -> tuple[Stimulus, str]:
    """The stimulus, and a sentence that says how pixel values were taken to luminance.

    Pixel levels are decoded by `gamma`, else by the file's profile or its own gamma, else as sRGB,
    and full scale is `white`. Floats, and any .npy array, are cd/m² as they stand. `behind` is the
    share of white that shows through transparent pixels.
    """
    for name, value in (("ppd", ppd), ("white", white), ("gamma", gamma)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name} must be a positive number, not {value!r}.")
    try:
        samples = decode(path)
        if samples.values.shape[2] not in _CHANNELS:
            raise InputError(f"it has {samples.values.shape[2]} channels. Save it as grey or RGB.")
        if samples.full_scale is None:
            return _from_luminance(samples, ppd, white, gamma)
        return _from_levels(
            samples, samples.full_scale, ppd, white or _DEFAULT_WHITE, gamma, behind
        )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_levels(
    samples: Samples, full_scale: int, ppd: float, white: float, gamma: float | None, behind: float
) -> tuple[Stimulus, str]:
    if full_scale >= 2**16:
        raise InputError("it has over 16 bits a sample. Save 16 bits, or floats in cd/m².")
    levels = np.arange(full_scale + 1) / full_scale
    planes = list(np.moveaxis(samples.values, 2, 0).astype(np.uint16))
    kind = _CHANNELS[len(planes)]
    alpha = levels[planes.pop()] if len(planes) in (2, 4) else None
    tone, curve = _tone(samples, levels, len(planes), gamma)
    linear = [each[plane] for each, plane in zip(tone.curves, planes, strict=True)]
    relative = _mixed(linear, tone.weights)

    steps = [f"levels were decoded by {curve}"]
    if len(planes) == 3:
        whose = "Rec. 709" if tone.weights == REC_709 else "the profile's"
        steps.append(f"channels were mixed with {whose} weights")
    if alpha is not None and alpha.min() < 1:
        relative = alpha * relative + (1 - alpha) * behind
        steps.append(f"transparent pixels were laid over {behind:.0%} of white")
    steps.append(f"level {full_scale} is a luminance of {white:g} cd/m²")
    account = f"{full_scale.bit_length()}-bit {kind}: {'; '.join(steps)}."
    return Stimulus(relative * white, ppd, white), account


def _tone(samples: Samples, levels: Array, channels: int, gamma: float | None) -> tuple[Tone, str]:
    if not gamma and samples.icc and (tone := profile_tone(samples.icc, levels, channels)):
        return tone, "the file's colour profile"
    if exponent := gamma or samples.gamma:
        declared = "" if gamma else ", as the file declares"
        return Tone([levels**exponent] * channels), f"gamma {exponent:.3g}{declared}"
    return Tone([srgb_to_linear(levels)] * channels), "the sRGB curve"


def _from_luminance(
    samples: Samples, ppd: float, white: float | None, gamma: float | None
) -> tuple[Stimulus, str]:
    if gamma not in (None, 1):
        raise InputError("its values are read as cd/m², so no gamma applies. Leave gamma out.")
    if samples.values.shape[2] not in (1, 3):
        raise InputError("luminance cannot have an alpha channel. Save a 2-D array in cd/m².")
    planes = [Stimulus(plane, ppd).luminance for plane in np.moveaxis(samples.values, 2, 0)]
    luminance = _mixed(planes)
    brightest = float(luminance.max())
    if white:
        reason = "as given"
    elif brightest <= 1:
        white, reason = 1.0, "as no value is above 1"
    else:
        white, reason = brightest, "the brightest pixel"
    mixing = ", with channels mixed by Rec. 709 weights" if len(planes) == 3 else ""
    account = f"Values were taken as luminance in cd/m²{mixing}; white is {white:g}, {reason}."
    return Stimulus(luminance, ppd, white), account


def _mixed(planes: list[Array], weights: tuple[float, ...] = REC_709) -> Array:
    if len(planes) == 1:
        return planes[0]
    red, green, blue = planes
    # Written as offsets from green, so that a grey pixel keeps its value exactly.
    return green + weights[0] * (red - green) + weights[2] * (blue - green)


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
