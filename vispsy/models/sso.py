"""The Standard Spatial Observer (Watson & Ahumada 2005)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Degrees, Frequency, Positive, White
from vispsy.models.contract.built_in import CONTRAST_RANGE, BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.contrast_model import PoolingExponent, background_of
from vispsy.models.readouts.discrimination import minkowski_between
from vispsy.numerics.deferred import fft
from vispsy.stimulus import Array, Stimulus

_BYTES_PER_PIXEL = 64
_OBLIQUE_FROM, _OBLIQUE_SCALE = 3.48, 13.57


@MODELS.register("sso")
@dataclass(frozen=True, kw_only=True)
class StandardSpatialObserver(BuiltInModel):
    """The Standard Spatial Observer (Watson & Ahumada 2005): detection, with no masking.

        S = gain [sech((f/f0)^p) − a sech(f/f1)]
        R = (Σ |aperture × (S O ∗ contrast)|^β × a pixel's area)^(1/β)

    O is the oblique effect, and the aperture a Gaussian of `sigma` round the image's centre.
    Threshold is at R = 1. The defaults are Standard A. Contrast is against `background`: unless
    that is given, the image's border if it is plain, and else its mean.
    """

    kind: ClassVar[str] = "contrast"
    holds: ClassVar[Range] = CONTRAST_RANGE
    criterion: ClassVar[float] = 1.0
    fitted_on: ClassVar[tuple[str, ...]] = ("modelfest",)
    presets: ClassVar[dict[str, dict[str, Any]]] = {
        "standard-a": {},
        "standard-b": {
            **{"gain": 501.20, "f0": 4.3469, "f1": 1.4476, "a": 0.8514, "p": 0.7929},
            **{"beta": 2.0, "sigma": 0.3652},
        },
    }

    gain: Positive = 373.08
    f0: Frequency = 4.1726
    f1: Frequency = 1.3625
    a: Annotated[float, Field(ge=0, le=1)] = 0.8493
    p: Annotated[float, Field(gt=0, le=4)] = 0.7786
    beta: PoolingExponent = 2.4081
    sigma: Degrees = 0.6273
    background: White | None = None

    def _predict(self, stimulus: Stimulus) -> Array:
        shape, ppd = stimulus.luminance.shape, stimulus.ppd
        check_memory(shape, _BYTES_PER_PIXEL)
        contrast = stimulus.luminance / (self.background or background_of(stimulus.luminance)) - 1
        gains, aperture = _filter_and_aperture(self, shape, ppd)
        return aperture * fft.irfft2(gains * fft.rfft2(contrast.astype(np.float32)), s=shape)

    def compare(self, first: Array, second: Array) -> float:
        return minkowski_between(first, second, self.beta)

    def response_map(self, stimulus: Stimulus) -> Array:
        return np.abs(self.predict(stimulus))


def oblique_effect(frequency: Array, angle: Array) -> Array:
    """O: 1 for vertical and horizontal stripes, and less for fine oblique ones."""
    loss = 1 - np.exp(-np.maximum(frequency - _OBLIQUE_FROM, 0) / _OBLIQUE_SCALE)
    return 1 - loss * np.sin(2 * angle) ** 2


@lru_cache(maxsize=2)
def _filter_and_aperture(
    model: StandardSpatialObserver, shape: tuple[int, int], ppd: float
) -> tuple[Array, Array]:
    """The aperture also holds the root of a pixel's area."""
    down, right = fft.fftfreq(shape[0], 1 / ppd)[:, None], fft.rfftfreq(shape[1], 1 / ppd)
    f = np.hypot(down, right)
    radial = model.gain * (_sech((f / model.f0) ** model.p) - model.a * _sech(f / model.f1))
    gains = radial * oblique_effect(f, np.arctan2(down, right))
    y, x = np.ix_(*((np.arange(length) - length // 2) / ppd for length in shape))
    aperture = np.exp(-np.minimum((x**2 + y**2) / (2 * model.sigma**2), 40))
    return gains.astype(np.float32), (aperture * ppd ** (-2 / model.beta)).astype(np.float32)


def _sech(x: Array) -> Array:
    return 1 / np.cosh(np.minimum(x, 40))
