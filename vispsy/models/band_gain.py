"""vispsy's own brightness model: orientations compete, and a band near 3 c/deg decides."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Frequency, Positive, Unit
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.numerics.deferred import special
from vispsy.numerics.pieces import staggered
from vispsy.numerics.wedges import ring_frequencies, wedge_filter, wedge_means, wedge_power
from vispsy.stimulus import Array, Stimulus, once_each

# In c/deg. It only says where `frequency` is quoted: another value gives the same models.
_REFERENCE = 0.5


@MODELS.register("band-gain")
@dataclass(frozen=True, kw_only=True)
class BandGain(BuiltInModel):
    """Orientation gain control from a band near 3 c/deg (vispsy's own; fitted to white-noise).

        B = Σ_θ Σ_f (f/f₀)^slope · (1 − E(θ, f)^exponent / Σ_θ' E(θ', f)^exponent) · I(θ, f)

    I(θ, f) is the image's part at orientation θ and frequency f, and f₀ is 0.5 c/deg. E is the
    RMS contrast at θ in a log-Gaussian band centred on frequency · (f/f₀)^tracking, of standard
    deviation `bandwidth`. `slope` is ODOG's (Blakeslee & McCourt 1999), and is not fitted.
    """

    # The controlling band must lie well below the Nyquist frequency.
    holds: ClassVar[Range] = Range(ppd=(10, math.inf), field=(2, 40))
    fitted_on: ClassVar[tuple[str, ...]] = ("white-noise",)

    frequency: Frequency = 2.61
    bandwidth: Annotated[Positive, Unit("octaves")] = 0.376
    tracking: float = 0.438
    exponent: Positive = 10.0
    slope: float = 0.1

    def _predict(self, stimulus: Stimulus) -> Array:
        image = _contrast(stimulus)
        return wedge_filter(image, self._gains(wedge_power(image), stimulus)).astype(np.float64)

    def target_means(self, stimulus: Stimulus) -> dict[str, float]:
        self.warn_outside_range(stimulus)
        power, means = _by_wedge_and_ring(stimulus)
        gains = self._gains(power, stimulus)
        return {name: float((gains * each).sum()) for name, each in means.items()}

    def _gains(self, power: Array, stimulus: Stimulus) -> Array:
        frequencies = ring_frequencies(stimulus.luminance.shape) * stimulus.ppd
        relative = frequencies / _REFERENCE
        octaves = np.log2(frequencies)[:, None] - np.log2(self.frequency * relative**self.tracking)
        energy = power @ np.exp(-((octaves / self.bandwidth) ** 2))
        share = special.softmax(self.exponent / 2 * np.log(energy + np.finfo(float).tiny), axis=0)
        return relative**self.slope * (1 - share)


def _contrast(stimulus: Stimulus) -> Array:
    luminance = stimulus.luminance
    check_memory(luminance.shape, bytes_per_pixel=64)
    image = np.subtract(luminance, luminance.mean(), out=staggered(luminance.shape))
    image /= stimulus.white
    return image


@once_each
def _by_wedge_and_ring(stimulus: Stimulus) -> tuple[Array, dict[str, Array]]:
    """The power, and each target's means. They depend on no parameter, so serve a whole fit."""
    image, targets = _contrast(stimulus), stimulus.targets
    return wedge_power(image), dict(zip(targets, wedge_means(image, targets.values()), strict=True))
