"""One model of detection, masking, noise and apparent contrast, in dim light and bright."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Degrees, Frequency, NonNegative, Positive, Unit, White
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.channels import (
    Channels,
    JudgesContrast,
    SensorBand,
    SensorGrid,
    frequency_weights,
    orientation_weights,
)
from vispsy.models.parts.contrast_model import background_of
from vispsy.models.sso import oblique_effect
from vispsy.numerics.gain_control import channel_energies, normalized
from vispsy.numerics.log_gabor import ANGLES, central_samples
from vispsy.stimulus import Array, Stimulus

Power = Annotated[float, Field(ge=0, le=3)]

FREQUENCIES = np.geomspace(0.125, 32, 13)
# In cycles of a channel's own frequency: between its sensors, and from the centre to the last.
SPACING, REACH = 2 / 3, 10.0
_OBLIQUE = oblique_effect(FREQUENCIES, ANGLES[:, None])
_USUAL_LUMINANCE = 30.0
_BYTES_PER_PIXEL = 24


@MODELS.register("unified-contrast")
@dataclass(frozen=True, kw_only=True)
class UnifiedContrast(JudgesContrast):
    """Divisive normalization with one parameter set for detection, masking, noise and matching.

        u = S(f, θ, L) a
        r = k (u / (1 + eccentricity_loss × e))^p / (1 + own_weight × u² + pool)

    a is a log-Gabor sensor's amplitude over the background L, and e its distance from the image's
    centre in cycles. The pool is the mean of u² under Gaussians in space, orientation and
    frequency. Each r has noise of variance 1. docs/contrast-models.md gives S and the fit.
    """

    fitted_on: ClassVar[tuple[str, ...]] = (
        *("modelfest", "foley1994", "baker2024"),
        *("edges-in-noise", "mantiuk2011", "georgeson-sullivan1975"),
    )

    gain: Positive = 588.7
    csf_high: Frequency = 3.303
    csf_high_power: Power = 0.7652
    csf_low: Frequency = 2.621
    csf_low_power: Power = 0.5258
    dim_luminance: White = 1.512
    dim_growth: Power = 1.429
    dim_power: Power = 0.5
    dim_steepening: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.1842
    bright_loss: Annotated[float, Field(ge=0, le=0.5)] = 0.03544
    k: Positive = 0.328
    p: Annotated[float, Field(ge=2, le=4)] = 2.376
    own_weight: NonNegative = 0.9501
    sigma_space: Annotated[float, Field(ge=SPACING / 2), Unit("cycles")] = 2.453
    sigma_orientation: Degrees = 41.29
    sigma_frequency: Annotated[Positive, Unit("octaves")] = 0.25
    eccentricity_loss: NonNegative = 0.03
    background: White | None = None

    @property
    def front_end(self) -> "ScaledChannels":
        return ScaledChannels(self.background)

    def sensitivity(self, luminance: float) -> Array:
        """S, for each orientation and frequency, on a background of this many cd/m²."""
        f = FREQUENCIES
        high = np.exp(-np.minimum((f / self.csf_high) ** self.csf_high_power, 40))
        low = (1 + (self.csf_low / f) ** 2) ** (-self.csf_low_power / 2)
        # Each channel goes from the square-root law to Weber's, and a finer one needs more light.
        turning = self.dim_luminance * f**self.dim_growth
        dim = (1 + turning / luminance) ** (-self.dim_power * f**self.dim_steepening)
        bright = (luminance / _USUAL_LUMINANCE) ** -self.bright_loss
        return self.gain * high * low * dim * bright * _OBLIQUE

    def normalize(self, channels: Channels) -> Array:
        values, starts = channels.values, channels.grid.starts
        gains = self.sensitivity(channels.background) / channels.background
        over_space, weights = _by_eccentricity(self, channels.grid)
        over_orientation, over_frequency = self._weights
        energies = gains**2 * channel_energies(values, starts, over_space)
        pools = 1 + over_orientation @ energies @ over_frequency
        return normalized(values, starts, gains, pools, self.own_weight, self.p, weights)

    def apparent_contrast(self, without: Channels) -> Callable[[Channels], float]:
        """The channels' peak amplitudes, shrunk as a Wiener estimate is: by d′² / (1 + d′²).

        So it is the true contrast well above threshold, at any frequency, and vanishes below it.
        """
        baseline = self.normalize(without)

        def judge(channels: Channels) -> float:
            amplitudes = np.abs(channels.values - without.values)
            peaks = np.maximum.reduceat(amplitudes, channels.grid.starts, axis=1).astype(float)
            # A norm of 4 evens out the gaps between channels.
            contrast = float(np.linalg.norm(peaks.ravel(), 4)) / channels.background
            visibility = self.compare(baseline, self.normalize(channels)) ** 2
            return contrast * visibility / (1 + visibility)

        return judge

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        return (
            orientation_weights(np.radians(self.sigma_orientation)),
            frequency_weights(FREQUENCIES, self.sigma_frequency),
        )


@lru_cache(maxsize=16)
def _by_eccentricity(model: UnifiedContrast, grid: SensorGrid) -> tuple[Array, Array]:
    """Each sensor's weight in the pool, and the factor on its response."""
    cycles, sigma = grid.eccentricities(), model.sigma_space
    gaussian = np.exp(-np.minimum((cycles / sigma) ** 2 / 2, 30))
    in_pool = gaussian * SPACING**2 / (2 * np.pi * sigma**2)
    factor = model.k * (1 + model.eccentricity_loss * cycles) ** -model.p
    return in_pool.astype(np.float32), factor.astype(np.float32)


@dataclass(frozen=True)
class ScaledChannels:
    """Channels that are scaled copies of one another, sensors and all."""

    given_background: float | None

    def background(self, stimulus: Stimulus) -> float:
        return self.given_background or background_of(stimulus.luminance)

    def __call__(self, stimulus: Stimulus) -> Channels:
        check_memory(stimulus.luminance.shape, _BYTES_PER_PIXEL)
        background = self.background(stimulus)
        image = (stimulus.luminance - background).astype(np.float32)
        planes = [central_samples(image, f / stimulus.ppd, SPACING, REACH) for f in FREQUENCIES]
        bands = [
            SensorBand(f, plane.shape[1], plane.shape[2], SPACING / f)
            for f, plane in zip(FREQUENCIES, planes, strict=True)
        ]
        return Channels.of(bands, planes, background)
