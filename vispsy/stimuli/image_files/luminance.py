"""A user's image file as a `Stimulus`, with an account of how its values became luminance."""

from pathlib import Path

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.stimuli.image_files.formats import Samples, decode
from vispsy.stimuli.image_files.tone import REC_709, Tone, profile_tone, srgb_to_linear
from vispsy.stimulus import Stimulus

_DEFAULT_WHITE = 100.0
_CHANNELS = {1: "grey", 2: "grey with alpha", 3: "colour", 4: "colour with alpha"}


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
