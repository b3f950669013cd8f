"""The intrinsically nonlinear receptive field."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Degrees, Positive
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.inrf_stages import FrontEnd, Gaussian, Kernel, apply_front_end
from vispsy.numerics.blur import blurred_rows
from vispsy.numerics.interaction import filtered_interaction, gaussian_interaction
from vispsy.numerics.pieces import by_rows
from vispsy.stimulus import Array, Stimulus


@MODELS.register("inrf")
@dataclass(frozen=True, kw_only=True)
class INRF(BuiltInModel):
    """Intrinsically nonlinear receptive field (Bertalmío et al. 2020, Eq. 3).

        INRF(x) = Σ_y m(x−y) I(y) − λ Σ_y w(x−y) σ(I(y) − (g∗I)(x))

    The defaults are the paper's (Table 5). `m` and `w` replace the Gaussians of `sigma_m` and
    `sigma_w`, `g` replaces the delta, and `nonlinearity` replaces the power law of `p` and `q`.
    """

    # In a field narrower than w, the surround is mostly the image's own mirror image.
    holds: ClassVar[Range] = Range(ppd=(4, math.inf), field=(2.77, math.inf))

    sigma_m: Degrees = 0.81
    sigma_w: Degrees = 2.77
    lam: float = 3.875
    p: Positive = 0.625
    q: Positive = 0.775
    front_end: FrontEnd = "naka-rushton"
    m: Kernel | None = None
    w: Kernel | None = None
    g: Kernel | None = None
    nonlinearity: Callable[[Array], Array] | None = None

    def _predict(self, stimulus: Stimulus) -> Array:
        check_memory(stimulus.luminance.shape, bytes_per_pixel=64)
        return self._respond(apply_front_end(self.front_end, stimulus), stimulus.ppd)

    def _respond(self, image: Array, ppd: float) -> Array:
        """The response, which takes the place of `image`."""
        w = self.w or Gaussian(sigma=self.sigma_w)
        sigma = self.nonlinearity or self._power_law
        centre = self.g(image, ppd) if self.g else image
        if isinstance(w, Gaussian):
            interaction = gaussian_interaction(image, centre, sigma, w.sigma * ppd)
        else:
            interaction = filtered_interaction(image, centre, sigma, lambda each: w(each, ppd))
        mean = self.m(image, ppd) if self.m else blurred_rows(image, self.sigma_m * ppd)
        return by_rows(lambda m, r: m - self.lam * r, mean, interaction, out=image)

    def _power_law(self, z: Array) -> Array:
        return np.sign(z) * np.abs(z) ** np.where(z >= 0, self.p, self.q)
