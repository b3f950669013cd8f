"""A Gabor patch or a grating: on a plain field, or on a grating, a pedestal or noise."""

import math
from dataclasses import dataclass
from functools import lru_cache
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
from vispsy.stimuli.checks import check_fits, check_nyquist, check_range, field_pixels, to_pixels
from vispsy.stimuli.drawing import across, offsets
from vispsy.stimuli.noise import band_noise
from vispsy.stimuli.quantities import GREY, WHITE, Angle, Contrast
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Array, Mask, Percept, Stimulus

Envelope = Literal["gaussian", "raised-cosine", "full-field"]
Ramp = Annotated[NonNegative, Unit("deg")]

_MASKED = Percept(
    "A strong masker of like frequency and orientation makes the test harder to see. "
    "A faint pedestal makes it easier."
)
_SIGMAS_IN_FIELD, _SMALLEST_FIELD = 6, 1.0
_ALONE = Percept("Faint stripes are easiest to see at 2 to 4 c/deg, and at less in dim light.")


@GENERATORS.register("gabor-masker")
def gabor_masker(
    *,
    test_contrast: Contrast = 0.2,
    test_frequency: Frequency = 2.0,
    test_orientation: Angle = 0.0,
    test_phase: Angle = 0.0,
    test_envelope: Envelope = "gaussian",
    test_sigma: Degrees = 0.5,
    test_diameter: Degrees = 3.0,
    test_ramp: Ramp = 0.3,
    masker: Literal["grating", "pedestal", "noise"] = "grating",
    masker_contrast: Contrast = 0.15,
    masker_frequency: Frequency = 2.0,
    masker_orientation: Angle = 0.0,
    masker_phase: Angle = 0.0,
    masker_envelope: Envelope = "full-field",
    masker_sigma: Degrees = 0.5,
    masker_diameter: Degrees = 3.0,
    masker_ramp: Ramp = 0.3,
    masker_bandwidth: Annotated[float, Field(gt=0, le=20), Unit("octaves")] = 1.0,
    masker_spread: Annotated[Degrees, Field(le=180)] | None = None,
    mean: Luminance = GREY,
    size: Degrees = 4.0,
    white: White = WHITE,
    ppd: Resolution = 32.0,
    seed: Seed = 0,
) -> Stimulus:
    """A Gabor test on a masker: a grating, a pedestal or band-limited noise.

    Luminance is mean × (1 + test + masker). A pedestal is the test's own pattern at
    `masker_contrast`. Contrast is Michelson's, and RMS for noise. A Gaussian envelope has a
    `sigma`; a raised cosine has an outer `diameter`, and falls to 0 over its last `ramp`.
    """
    side = field_pixels(size, ppd)
    window = Aperture("test_", test_envelope, test_sigma, test_diameter, test_ramp, side, ppd)
    test = grating(window, test_frequency, test_orientation, test_phase)
    around = Aperture(
        "masker_", masker_envelope, masker_sigma, masker_diameter, masker_ramp, side, ppd
    )
    if masker == "pedestal":
        pattern = test
    elif masker == "grating":
        pattern = grating(around, masker_frequency, masker_orientation, masker_phase)
    else:
        pattern = _noise(
            around, masker_frequency, masker_bandwidth, masker_orientation, masker_spread, seed
        )
    # Rounded so that contrasts which add up to 1 reach 0, and not a hair below it.
    luminance = mean * (1 + (test_contrast * test + masker_contrast * pattern).round(14))
    check_range(luminance, white, "mean, test_contrast or masker_contrast")
    targets, realised = {"test": half_height(window)}, {"size": side / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_MASKED, realised=realised)


@dataclass(frozen=True)
class Aperture:
    """The envelope of the test or of the masker, centred on a pixel. `prefix` is for errors."""

    prefix: str
    shape: Envelope
    sigma: float
    diameter: float
    ramp: float
    side: int
    ppd: float

    def heights(self) -> Array:
        if self.shape == "full-field":
            return np.ones((self.side, self.side))
        radius = np.hypot(*offsets(self.side, self.side // 2, self.side // 2)) / self.ppd
        if self.shape == "gaussian":
            self._check_width("sigma", 4 * self.sigma)
            return np.exp(-0.5 * (radius / self.sigma) ** 2)
        self._check_width("diameter", self.diameter)
        if self.ramp > self.diameter / 2:
            raise InputError(f"{self.prefix}ramp is over half of {self.prefix}diameter. Lower it.")
        inside = self.diameter / 2 - radius
        rise = np.clip(inside / self.ramp, 0, 1) if self.ramp else inside > 0
        return (1 - np.cos(np.pi * rise)) / 2

    def _check_width(self, name: str, degrees: float) -> None:
        name = f"{self.prefix}{name}"
        check_fits(to_pixels(name, degrees, self.ppd) <= self.side, name)


# A threshold search changes only the contrasts, so the patterns are kept.
@lru_cache(maxsize=2)
def grating(window: Aperture, frequency: float, orientation: float, phase: float) -> Array:
    name, ppd = f"{window.prefix}frequency", window.ppd
    check_nyquist(name, frequency, ppd)
    if math.isclose(frequency, ppd / 2):
        raise InputError(
            f"{name}={frequency:g} is at the Nyquist limit, where contrast depends on phase. "
            "Lower it, or raise ppd."
        )
    distance = across(*offsets(window.side, window.side // 2, window.side // 2), orientation)
    return window.heights() * np.cos(2 * np.pi * (frequency / ppd * distance + phase / 360))


@lru_cache(maxsize=1)
def _noise(
    window: Aperture,
    frequency: float,
    octaves: float,
    orientation: float,
    spread: float | None,
    seed: int,
) -> Array:
    highest = frequency * 2 ** (octaves / 2)
    check_nyquist("the band of masker_frequency and masker_bandwidth", highest, window.ppd)
    noise = band_noise(window.side, frequency / window.ppd, octaves, orientation, spread, seed)
    return window.heights() * noise


@lru_cache(maxsize=1)
def half_height(window: Aperture) -> Mask:
    return window.heights() >= 0.5


@GENERATORS.register("gabor")
def gabor(
    *,
    contrast: Contrast = 0.5,
    frequency: Frequency = 2.0,
    orientation: Angle = 0.0,
    phase: Angle = 0.0,
    envelope: Literal["gaussian", "full-field"] = "gaussian",
    sigma: Degrees = 0.5,
    mean: White = GREY,
    size: Degrees | None = None,
    white: White | None = None,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """A Gabor patch, or a grating that fills the field, at any mean luminance.

    Luminance is mean × (1 + contrast × cos(2π frequency x + phase) × envelope). Unless they are
    given, `size` is six times `sigma` but at least 1°, and `white` is twice the mean.
    """
    size = size or max(_SIGMAS_IN_FIELD * sigma, _SMALLEST_FIELD)
    side, white = field_pixels(size, ppd), white or 2 * mean
    window = Aperture("", envelope, sigma, 0, 0, side, ppd)
    luminance = mean * (1 + contrast * grating(window, frequency, orientation, phase))
    check_range(luminance, white, "mean or contrast")
    targets, realised = {"test": half_height(window)}, {"size": side / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_ALONE, realised=realised)
