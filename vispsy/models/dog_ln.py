"""The linear-filter baseline of the INRF paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Degrees, Positive
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.inrf_stages import FrontEnd, apply_front_end
from vispsy.numerics.blur import blurred_rows
from vispsy.numerics.pieces import by_rows
from vispsy.stimulus import Array, Stimulus

_PPD = 64  # The paper gives its widths in pixels of this display.


@MODELS.register("dog-ln")
@dataclass(frozen=True, kw_only=True)
class DoGLN(BuiltInModel):
    """A difference of Gaussians and a pointwise nonlinearity (Bertalmío et al. 2020, Eq. 11).

        LN(x) = (m∗I)(x) − λ σ((DoG∗I)(x))

    DoG is the surround less the centre, and σ(z) is z^p above 0 and −|z|^q below. The defaults are
    the paper's for uniform surrounds.
    """

    holds: ClassVar[Range] = Range(ppd=(4, math.inf), field=(1, math.inf))

    sigma_m: Degrees = 52 / _PPD
    sigma_centre: Degrees = 30 / _PPD
    sigma_surround: Degrees = 60 / _PPD
    lam: float = 2.0
    p: Positive = 0.5
    q: Positive = 0.7
    front_end: FrontEnd = "naka-rushton"

    presets: ClassVar[Mapping[str, Mapping[str, float]]] = {
        "uniform": {},
        "salt-and-pepper": {
            "sigma_centre": 40 / _PPD,
            "sigma_surround": 50 / _PPD,
            "lam": 10.0,
            "p": 0.9,
            "q": 0.9,
        },
    }

    def _predict(self, stimulus: Stimulus) -> Array:
        check_memory(stimulus.luminance.shape, 80)
        image = apply_front_end(self.front_end, stimulus)
        sigmas = self.sigma_m, self.sigma_centre, self.sigma_surround
        blurs = [blurred_rows(image, sigma * stimulus.ppd) for sigma in sigmas]
        return by_rows(self._combine, *blurs, out=image)

    def _combine(self, mean: Array, centre: Array, surround: Array) -> Array:
        z = surround - centre
        return mean - self.lam * np.copysign(np.abs(z) ** np.where(z >= 0, self.p, self.q), z)
