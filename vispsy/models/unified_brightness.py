"""vispsy's own model of brightness: two pools of energy turn down each part of the image."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Frequency, NonNegative, Positive, Unit
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.numerics.polar import ANGLES, PolarSpectrum, period
from vispsy.stimulus import Array, Stimulus

# In c/deg. It only says where `edge_frequency` is quoted.
_REFERENCE = 0.5
# In c/deg. No pool is narrower, as a field of finite size resolves nothing finer.
_NARROWEST = 0.01
# In degrees. Beyond its edges, the image is taken to go on at its border's mean for this far.
_MARGIN = 8.0


@MODELS.register("unified-brightness")
@dataclass(frozen=True, kw_only=True)
class UnifiedBrightness(BuiltInModel):
    """Compressed luminance, plus its parts under divisive gain control (vispsy's own; fitted).

        B = direct · u + Σ_f Σ_θ u(f, θ) / [(1 + f²/cutoff²) · (semisaturation² + N(f, θ))^(n/2)]

        u = ((L / mean L)^gamma − 1) / gamma
        N(f, θ) = E(f · 2^shift, θ) + edge_weight · E(edge_frequency · (f/f₀)^tracking, θ)

    u(f, θ) is u's part at frequency f and orientation θ, n is `exponent` and f₀ is 0.5 c/deg.
    E(c, θ) is u's energy over the whole image, weighted by frequency to the power `tilt`, in a band
    of `bandwidth` around the frequency c and of concentration `tuning` around θ.

    The defaults are those of `vispsy fit unified-brightness`.
    """

    # It was fitted on fields of 9° to 33°, and its pools add energy over the whole of the field.
    holds: ClassVar[Range] = Range(ppd=(12, math.inf), field=(4, 40))
    fitted_on: ClassVar[tuple[str, ...]] = (
        *("allaham2022", "rhs2007", "white-noise", "white-sbc-mlcm", "betz2015-contour"),
        *("crispening-plain", "crispening-dark"),
    )

    gamma: Annotated[float, Field(gt=0, le=2)] = 0.184
    direct: NonNegative = 0.0488
    cutoff: Frequency = 5.31
    semisaturation: Positive = 0.0882
    exponent: Annotated[float, Field(ge=0, le=4)] = 0.3
    tilt: Annotated[float, Field(ge=-4, le=4)] = 0.314
    bandwidth: Annotated[float, Field(ge=0.1), Unit("octaves")] = 0.2
    tuning: NonNegative = 3.24
    shift: Annotated[float, Field(ge=-4, le=4), Unit("octaves")] = -0.603
    edge_weight: NonNegative = 0.113
    edge_frequency: Frequency = 4.03
    tracking: Annotated[float, Field(ge=-2, le=2)] = 0.264

    def _predict(self, stimulus: Stimulus) -> Array:
        check_memory(period(stimulus.luminance.shape, stimulus.ppd, _MARGIN), bytes_per_pixel=48)
        u = self._compressed(stimulus.luminance)
        border = np.concatenate([u[0], u[-1], u[:, 0], u[:, -1]]).mean()
        parts = PolarSpectrum(u - border, stimulus.ppd, _MARGIN)
        gains = self._gains(parts.frequencies, parts.energy())
        return (self.direct * u + parts.filtered(gains)).astype(float)

    def _compressed(self, luminance: Array) -> Array:
        relative = np.divide(luminance, luminance.mean() or 1, dtype=np.float32)
        with np.errstate(divide="ignore"):  # Several times quicker than the power itself.
            return (np.exp(self.gamma * np.log(relative)) - 1) / self.gamma

    def _gains(self, f: Array, energy: Array) -> Array:
        """By frequency and orientation."""
        own = self._bands(f, centres=f * 2**self.shift)
        edges = self._bands(f, centres=self.edge_frequency * (f / _REFERENCE) ** self.tracking)
        alike = np.exp(self.tuning * (np.cos(2 * (ANGLES[:, None] - ANGLES)) - 1))
        pool = (own + self.edge_weight * edges) * f**self.tilt @ energy @ (alike / alike.mean())
        divisor = (self.semisaturation**2 + pool) ** (self.exponent / 2)
        return 1 / ((1 + (f[:, None] / self.cutoff) ** 2) * divisor)

    def _bands(self, f: Array, centres: Array) -> Array:
        """A row of weights over `f` for each centre: log-Gaussians of equal area."""
        width = np.hypot(self.bandwidth, _NARROWEST / centres)[:, None]
        distance = np.abs(np.log2(f) - np.log2(centres)[:, None]) / width
        return self.bandwidth / width * np.exp(-0.5 * distance.clip(max=20) ** 2)
