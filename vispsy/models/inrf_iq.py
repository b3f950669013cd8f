"""Image quality from INRF: the RMS difference between its responses to two images."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vispsy._shared.parameters import Degrees, Positive
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.models.inrf import INRF
from vispsy.models.parts.inrf_stages import FrontEnd
from vispsy.models.readouts.discrimination import minkowski_between
from vispsy.numerics.blur import gaussian_weights, separable_filter
from vispsy.stimulus import Array, Stimulus

# The papers give some widths in pixels, which are taken as these.
_PIXEL = 1 / 64


@dataclass(frozen=True, kw_only=True)
class _RmsMetric(BuiltInModel):
    kind: ClassVar[str] = "metric"

    def compare(self, first: Array, second: Array) -> float:
        return minkowski_between(first, second, 2) / first.size**0.5


@MODELS.register("inrf-iq")
@dataclass(frozen=True, kw_only=True)
class INRFIQ(_RmsMetric, INRF):
    """INRF-IQ: the RMS difference of INRF on lightness (Bertalmío et al. 2020, Methods)."""

    # Its kernels were fitted in pixels, on a display of 64 px/deg.
    holds: ClassVar[Range] = Range(ppd=(16, math.inf), field=(1, math.inf))

    front_end: FrontEnd = "lightness"


@MODELS.register("inrf-iq-stacked")
@dataclass(frozen=True, kw_only=True)
class StackedINRFIQ(INRFIQ):
    """INRF-IQ with a second INRF on the output of the first (Bertalmío et al. 2020).

    The paper fitted the two stages and does not give the result, so both default to Table 5.
    """

    sigma_m2: Degrees = INRF.sigma_m
    sigma_w2: Degrees = INRF.sigma_w
    lam2: float = INRF.lam
    p2: Positive = INRF.p
    q2: Positive = INRF.q

    def _predict(self, stimulus: Stimulus) -> Array:
        second = replace(
            self, sigma_m=self.sigma_m2, sigma_w=self.sigma_w2, lam=self.lam2, p=self.p2, q=self.q2
        )
        return second._respond(super()._predict(stimulus), stimulus.ppd)


@MODELS.register("inrf-iq-2023")
@dataclass(frozen=True, kw_only=True)
class INRFIQ2023(_RmsMetric):
    """INRF-IQ with the parameters of Luna, Zabaleta & Bertalmío (2023).

    At 64 px/deg m is cut to 3×3 px and g is a 2×2 box. σ(z) is atan(`steepness` z).
    """

    holds: ClassVar[Range] = Range(ppd=(32, math.inf), field=(1, math.inf))

    sigma_m: Degrees = 1.74 * _PIXEL
    sigma_w: Degrees = 25 * _PIXEL
    lam: float = 3.0
    steepness: Positive = 10.0

    def _predict(self, stimulus: Stimulus) -> Array:
        return INRF(
            sigma_w=self.sigma_w,
            lam=self.lam,
            front_end="lightness",
            m=self._cut_gaussian,
            g=_small_box,
            nonlinearity=lambda z: np.arctan(self.steepness * z),
        )._predict(stimulus)

    def _cut_gaussian(self, image: Array, ppd: float) -> Array:
        weights = gaussian_weights(self.sigma_m * ppd, round(_PIXEL * ppd))
        return separable_filter(image, weights)


def _small_box(image: Array, ppd: float) -> Array:
    side = max(1, round(2 * _PIXEL * ppd))
    # A box of even side has no middle pixel. It reaches further down and to the right.
    return separable_filter(image, np.full(side, 1 / side))
