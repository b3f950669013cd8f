"""From luminance to the cortex's linear responses: the first layers of Malo et al. (2024, Fig. 1).

Every model of the cortical interaction (`dn`, `dn-wc`, `wc-wavelet`) starts from these.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Positive, Unit
from vispsy.models.parts.contrast_model import ContrastModel, PoolingExponent
from vispsy.models.parts.dn_constants import ACHROMATIC, Channel
from vispsy.models.readouts.discrimination import minkowski, minkowski_between
from vispsy.numerics.blur import blurred_rows
from vispsy.numerics.pieces import by_rows, staggered
from vispsy.numerics.pyramid import Layout, resample, steerable_pyramid
from vispsy.stimulus import Array, Stimulus

RATE = 64.0
"""Samples per degree. The finest scale peaks at a quarter of this."""
Exponent = Annotated[float, Field(gt=0, le=6)]
_LARGE_IMAGE = 2048**2
# The peak comes while pyrtools draws the filters for a new size.
_BYTES_PER_SAMPLE = 380


@dataclass(frozen=True, eq=False)
class Sensors:
    """A value for each cortical sensor. `numpy.asarray` gives them as one vector."""

    values: Array
    layout: Layout

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.values.astype(dtype or self.values.dtype, copy=bool(copy))

    def band(self, frequency: float, orientation: float) -> Array:
        """The sensors, by row and column, of the band nearest in c/deg and in degrees.

        `orientation` is that of the stripes, clockwise from vertical.
        """
        if not 0 < frequency < math.inf:
            raise InputError(f"frequency must be a positive number, not {frequency!r}.")
        octave = math.log2(RATE / 4 / frequency)
        misfits = [
            (
                abs(band.octave - octave),
                abs(((band.orientation or 0) - orientation + 90) % 180 - 90),
            )
            for band in self.layout.bands
        ]
        return self.layout.planes(self.values)[misfits.index(min(misfits))]


@dataclass(frozen=True, kw_only=True)
class Cascade(ContrastModel):
    """Brightness, contrast, spatial masking after the CSF, and then a steerable pyramid."""

    brightness_exponent: Exponent = 1.25
    contrast_sigma: Degrees = 0.066
    contrast_semisaturation: Positive = 30.0
    csf_gain: Positive = 1.0
    masking_exponent: Exponent = 1.5
    masking_sigma: Degrees = 0.02
    masking_semisaturation: Positive = 0.005
    scales: Annotated[int, Field(ge=3, le=6)] = 4
    headroom: Annotated[int, Field(ge=0, le=5), Unit("octaves")] = 5
    minkowski_bands: PoolingExponent = 2.0

    def linear_response(self, stimulus: Stimulus) -> Sensors:
        """y: the pyramid's coefficients, before the cortical interaction."""
        layout = self._layout(stimulus)
        rate = RATE / 2**layout.skipped
        per_pixel = _BYTES_PER_SAMPLE * (rate / stimulus.ppd) ** 2
        check_memory(stimulus.luminance.shape, per_pixel + 32)
        if not np.ptp(signal := self._signal(stimulus)):
            return Sensors(np.zeros(layout.starts[-1], np.float32), layout)
        contrast = self._contrast(self._brightness(signal), layout.shape, rate)
        return Sensors(steerable_pyramid(self._spatial_masking(contrast, rate), layout), layout)

    def layers(self, stimulus: Stimulus) -> list[Array]:
        """The images of the input, brightness, contrast, that after the CSF, and that masked."""
        layout, signal = self._layout(stimulus), self._signal(stimulus)
        rate, brightness = RATE / 2**layout.skipped, self._brightness(signal.copy())
        contrast = self._contrast(brightness, layout.shape, rate)
        filtered = self._filter_by_csf(contrast.copy(), rate)
        return [
            signal,
            brightness,
            contrast,
            filtered,
            self._spatial_masking(contrast.copy(), rate),
        ]

    def compare(self, first: Sensors, second: Sensors) -> float:
        """The distance between two responses: pooled within each band, then over the bands."""
        pairs = zip(*(each.layout.planes(each.values) for each in (first, second)), strict=True)
        within = np.array([minkowski_between(a, b, self.minkowski) for a, b in pairs])
        return minkowski(within, self.minkowski_bands)

    def response_map(self, stimulus: Stimulus) -> Array:
        """At each pixel, the root of the summed squares of the bands' responses."""
        response: Sensors = self.predict(stimulus)
        rows, columns = stimulus.luminance.shape
        total = np.zeros((rows, columns))
        for level in response.layout.levels(response.values):
            _, height, width = level.shape
            nearest = np.ix_(
                np.arange(rows) * height // rows, np.arange(columns) * width // columns
            )
            total += np.square(level).sum(axis=0)[nearest]
        return np.sqrt(total)

    @property
    def _channel(self) -> Channel:
        return ACHROMATIC

    def _signal(self, stimulus: Stimulus) -> Array:
        return stimulus.luminance / stimulus.white

    def _brightness(self, luminance: Array) -> Array:
        e = np.power(luminance, self.brightness_exponent, out=luminance)
        m = 0.01 + self._channel.adaptation * e.mean()
        return by_rows(lambda e: self._channel.scale * (m + 1) * e / (m + e), e, out=e)

    def _level(self, local: Array) -> Array:
        """What contrast is relative to. Only rounding takes a mean of brightness below 0."""
        return np.maximum(local, 0)

    def _contrast(self, brightness: Array, shape: tuple[int, int], rate: float) -> Array:
        # With the mean taken out, single precision keeps the faintest patterns.
        mean = float(brightness.mean())
        semisaturation = self.contrast_semisaturation * self._channel.contrast
        deviation = resample(np.subtract(brightness, mean, out=staggered(brightness.shape)), shape)

        def contrast(own: Array, local: Array) -> Array:
            return (own - local) / (semisaturation + self._level(mean + local))

        local = blurred_rows(deviation, self.contrast_sigma * rate)
        return by_rows(contrast, deviation, local, out=deviation)

    def _spatial_masking(self, contrast: Array, rate: float) -> Array:
        semisaturation = self.masking_semisaturation * self._channel.masking

        def energy(linear: Array) -> Array:
            return np.abs(self.csf_gain * linear) ** self.masking_exponent

        def normalized(linear: Array, own: Array, pool: Array) -> Array:
            return np.copysign(own, linear) / (semisaturation + pool)

        y = self._filter_by_csf(contrast, rate)
        e = by_rows(energy, y, out=np.empty(y.shape, y.dtype))
        return by_rows(normalized, y, e, blurred_rows(e, self.masking_sigma * rate), out=e)

    def _layout(self, stimulus: Stimulus) -> Layout:
        """The bands are fixed in c/deg. Above the image's own frequencies they hold only the
        harmonics of the earlier layers, and `headroom` octaves of those are kept, if they fit.
        """

        def shape(skipped: int) -> tuple[int, int]:
            zoom = RATE / 2**skipped / stimulus.ppd
            rows, columns = (max(1, round(n * zoom)) for n in stimulus.luminance.shape)
            return rows, columns

        spare = min(math.floor(math.log2(RATE / stimulus.ppd)), self.scales - 1)
        skipped = max(spare - self.headroom, 0)
        while skipped < spare and math.prod(shape(skipped)) > _LARGE_IMAGE:
            skipped += 1
        return Layout(shape(skipped), self.scales, skipped)
