"""The early vision model of Schütt & Wichmann (2017), with the values of the authors' release."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Positive, Unit, White
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.channels import (
    ChannelModel,
    Channels,
    SensorBand,
    frequency_weights,
    orientation_weights,
)
from vispsy.models.parts.contrast_model import background_of
from vispsy.numerics.deferred import fft, interpolate
from vispsy.numerics.log_gabor import periodic_samples
from vispsy.stimulus import Array, Stimulus

Duration = Literal["25ms", "100ms", "300ms", "550ms", "longer"]

FIELD, SIDE = 2.0, 256
FREQUENCIES = np.geomspace(0.5, 20, 12)
# Each channel's envelope is summed at about two points a cycle, in place of all 256 × 256.
_SIDES = (16, 16, 16, 16, 16, 32, 32, 32, 32, 64, 64, 64)
_PUPIL_MM = 4.0
_BYTES_PER_PIXEL = 48

# Frequencies and the neural gain at each, by the longest duration that they serve.
_NEURAL_CSF: dict[Duration, tuple[tuple[float, ...], tuple[float, ...]]] = {
    "25ms": (
        (0.25, 0.5, 1, 2, 3, 4, 8, 16, 32, 64),
        (1.4, 1.4, 1.4, 1.2, 0.9, 0.7, 0.4, 0.3, 0.3, 0.001),
    ),
    "100ms": (
        (0.25, 0.5, 1, 2, 3, 4, 8, 12, 16, 32, 64),
        (0.5, 1.3, 2, 1.9, 1.9, 1.8, 1.6, 1.3, 1.2, 0.8, 0.1),
    ),
    "300ms": (
        (0.125, 0.25, 0.5, 1, 2, 4, 6, 8, 16, 32, 64),
        (0.01, 0.05, 3, 5, 5, 6, 7, 8, 8, 2.5, 0.01),
    ),
    "550ms": (
        (0.25, 0.5, 1, 2, 4, 6, 8, 16, 32, 64),
        (1, 1.1, 1.2, 1.4, 2.4, 2.1, 1.9, 1, 0.7, 0.01),
    ),
    "longer": (
        (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64),
        (0.3, 0.55, 0.8, 1.4, 2.2, 1.65, 1.25, 1, 0.01),
    ),
}
_SETS = {
    "20ms": ("25ms", 1.43889, 0.0030562, 2.79963, 0.37673),
    "79ms": ("100ms", 0.64503, 0.0046017, 2.02529, 0.36761),
    "modelfest": ("550ms", 0.0070249, 0.0146567, 1.20897, 0.30316),
    "1497ms": ("longer", 0.47632, 0.0026893, 1.86667, 0.30316),
    "1497ms-oblique": ("longer", 0.46761, 0.0016348, 1.52175, 0.35013),
}


@MODELS.register("schuett2017")
@dataclass(frozen=True, kw_only=True)
class Schuett2017(ChannelModel):
    """Schütt & Wichmann (2017): optics, 96 channels and normalization, in the central 2°.

        r = a^(p+q) / (c^p + b)

    a is a channel's amplitude. b is the mean of a^p over the field, summed over channels with
    Gaussian weights. Each r has noise of variance `noise` × pixels per square degree, and the
    decoder is the best linear one. The defaults are for 79 ms. Mean luminance has no effect.
    `background` is as for `sso`.
    """

    presets: ClassVar[dict[str, dict[str, Any]]] = {
        name: dict(zip(("csf", "noise", "c", "p", "q"), values, strict=True))
        for name, values in _SETS.items()
    }

    csf: Duration = "100ms"
    noise: Positive = 0.64503
    c: Positive = 0.0046017
    p: Annotated[float, Field(gt=0, le=4)] = 2.02529
    q: Annotated[float, Field(ge=0, le=2)] = 0.36761
    sigma_orientation: Annotated[Positive, Unit("deg")] = 11.505
    sigma_frequency: Annotated[Positive, Unit("octaves")] = 1.0
    background: White | None = None

    @property
    def fitted_on(self) -> tuple[str, ...]:
        return ("modelfest",) if self.csf == "550ms" else ()

    @property
    def front_end(self) -> "Fovea":
        return Fovea(self.csf, self.background)

    def normalize(self, channels: Channels) -> Array:
        grid, log_a = channels.grid, channels.log_contrast()
        over_orientation, over_frequency = self._weights
        b = over_orientation @ (grid.sums(np.exp(self.p * log_a)) / grid.sizes) @ over_frequency
        # A sensor stands for its share of the field, and is given in units of its noise.
        scale = np.sqrt(FIELD**2 / grid.sizes / self.noise)
        return np.exp((self.p + self.q) * log_a) * grid.spread(scale / (self.c**self.p + b))

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        return (
            orientation_weights(np.radians(self.sigma_orientation)),
            frequency_weights(FREQUENCIES, self.sigma_frequency),
        )


@dataclass(frozen=True)
class Fovea:
    """The optics, the window, the neural CSF and the channels."""

    csf: Duration
    given_background: float | None

    def background(self, stimulus: Stimulus) -> float:
        return self.given_background or background_of(stimulus.luminance)

    def windowed(self, stimulus: Stimulus, background: float) -> Array:
        """The retinal image less the background, in the window."""
        check_memory(stimulus.luminance.shape, _BYTES_PER_PIXEL)
        image = (stimulus.luminance - background).astype(np.float32)
        retinal = fft.irfft2(fft.rfft2(image) * _optics(image.shape, stimulus.ppd), s=image.shape)
        return _centre(retinal, stimulus.ppd) * _window()

    def __call__(self, stimulus: Stimulus) -> Channels:
        background = self.background(stimulus)
        image = fft.ifftshift(self.windowed(stimulus, background))
        spectrum = fft.fftshift(fft.fft2(image, norm="forward")) * neural_gains(self.csf)
        bands = [SensorBand(f, n, n, FIELD / n) for f, n in zip(FREQUENCIES, _SIDES, strict=True)]
        planes = [
            fft.fftshift(periodic_samples(spectrum, FIELD * band.frequency, band.rows), axes=(1, 2))
            for band in bands
        ]
        return Channels.of(bands, planes, background)


@cache
def neural_gains(csf: Duration) -> Array:
    """At each frequency of the field's spectrum, with 0 in the middle."""
    frequencies, knots = _NEURAL_CSF[csf]
    steps = (np.arange(SIDE) - SIDE // 2) / FIELD
    radius = np.hypot(steps[:, None], steps)
    curve = interpolate.PchipInterpolator(np.log2([0.05, *frequencies, 100]), [0.01, *knots, 0])
    gains = curve(np.log2(np.maximum(radius, 0.05))).clip(0) * (radius > 0)
    return gains.astype(np.float32)


@lru_cache(maxsize=2)
def _optics(shape: tuple[int, int], ppd: float) -> Array:
    """The mean eye's modulation transfer function (Watson 2013)."""
    f = np.hypot(fft.fftfreq(shape[0], 1 / ppd)[:, None], fft.rfftfreq(shape[1], 1 / ppd))
    u = np.minimum(f / (_PUPIL_MM * np.pi * 1e6 / (555 * 180)), 1)
    diffraction = (2 / np.pi * (np.arccos(u) - u * np.sqrt(1 - u**2))).clip(0)
    corner = 21.95 - 5.512 * _PUPIL_MM + 0.3922 * _PUPIL_MM**2
    return ((1 + (f / corner) ** 2) ** -0.62 * np.sqrt(diffraction)).astype(np.float32)


@cache
def _window() -> Array:
    steps = (np.arange(SIDE) - SIDE // 2) * FIELD / SIDE
    radius = np.minimum(np.hypot(steps[:, None], steps), 1)
    return ((1 + np.cos(np.pi * radius)) / 2).astype(np.float32)


def _centre(image: Array, ppd: float) -> Array:
    """The field round the middle pixel, resampled. Beyond the image it is 0."""
    (rows, down), (columns, right) = (_bicubic(length, ppd) for length in image.shape)
    return down @ image[rows, columns] @ right.T


@lru_cache(maxsize=4)
def _bicubic(length: int, ppd: float) -> tuple[slice, Array]:
    """Keys's kernel, widened where it shrinks the image, and the pixels that it reaches."""
    step = ppd * FIELD / SIDE
    width, places = max(step, 1), length // 2 + step * (np.arange(SIDE) - SIDE // 2)
    pixels = slice(max(int(places[0] - 2 * width), 0), int(places[-1] + 2 * width) + 1)
    x = np.minimum(np.abs(places[:, None] - np.arange(length)[pixels]) / width, 2)
    kernel = np.where(x < 1, 1 - x**2 * (2.5 - 1.5 * x), -0.5 * (x - 1) * (x - 2) ** 2)
    return pixels, (kernel / width).astype(np.float32)
