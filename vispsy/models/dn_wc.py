"""Divisive normalization with the kernel that Wilson-Cowan dynamics imply."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy.models.contract.model import MODELS
from vispsy.models.dn import DN
from vispsy.models.parts.activations import Activation, ActivationName
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.numerics.band_pool import BandPool, Operator, pooled_pieces
from vispsy.numerics.pyramid import Layout
from vispsy.stimulus import Array

# The excitatory centre, against the inhibitory surround. The paper gives neither figure.
_CENTRE_WIDTH, _CENTRE_WEIGHT = 1 / 3, 0.5
_SILENT = 1e-20
Wiring = Literal["inhibitory", "excitatory-inhibitory"]


@MODELS.register("dn-wc")
@dataclass(frozen=True, kw_only=True)
class DNWC(DN):
    """Divisive normalization with a signal-dependent kernel (Malo et al. 2024, Eq. 13).

        H = D_(k/x) W D_(k g_n(x)/b)

    x is a first guess: the response of `dn` with the fixed `kernel` (section 4.3.3). W is the
    Gaussian kernel with its widths multiplied by `width`, and n is `terms`. Here `kappa`
    changes the response's shape as well as its size.
    """

    activation: ActivationName = "gamma"
    wiring: Wiring = "inhibitory"
    width: Annotated[float, Field(ge=0, le=100)] = 1.0
    terms: Annotated[int, Field(ge=1, le=1000)] = 10

    def connections(self, layout: Layout) -> Operator:
        """W. A positive weight inhibits."""
        first, *others = self._pools(layout)
        return lambda v: sum((pool(v) for pool in others), first(v))

    def kernel_weights(self, x: Sensors) -> tuple[Array, Array]:
        """The diagonals at the left and the right of W, for a response `x`."""
        k = x.layout.spread(self.dynamic_range(x.layout), x.values.dtype)
        return _left_weights(k, x.values), self._right_weights(x)

    def normalize(self, e: Sensors, guess: Sensors) -> Array:
        """k e / (b + H e), with the kernel that `guess` gives."""
        x = np.abs(guess.values)
        self._improve(e.values, Sensors(x, e.layout))
        return x

    def invert(self, x: Sensors) -> Sensors:
        raise InputError("dn-wc has no inverse in closed form, as its kernel depends on e. Use dn.")

    def _pools(self, layout: Layout) -> list[BandPool]:
        """The Gaussians whose sum is W."""
        surround = self.gaussian_kernel(layout, self.width)
        if self.wiring == "inhibitory":
            return [surround]
        centre = self.gaussian_kernel(layout, self.width * _CENTRE_WIDTH)
        return [
            replace(pool, weights=pool.weights * share / (1 + _CENTRE_WEIGHT))
            for pool, share in [(surround, 1), (centre, -_CENTRE_WEIGHT)]
        ]

    def _right_weights(self, x: Sensors) -> Array:
        layout, f = x.layout, Activation(self.activation)
        gain = (self.dynamic_range(layout) / self.semisaturation(layout)).tolist()
        natural, weights = self.natural_energy(layout).tolist(), np.empty_like(x.values)
        for band, (response, out) in layout.pieces(x.values, weights):
            out[:] = gain[band] * f.mean_slope(np.abs(response) / natural[band], self.terms)
        return weights

    def _improve(self, e: Array, x: Sensors) -> None:
        """Replace the guess `x` with the response that its kernel gives, and keep its signs."""
        layout = x.layout
        k, b = self.dynamic_range(layout).tolist(), self.semisaturation(layout).tolist()
        weighted = self._right_weights(x)
        weighted *= e
        for band, (pooled, own, guess) in pooled_pieces(self._pools(layout), weighted, e, x.values):
            # Excitation may outweigh inhibition, but a pool of energies cannot be negative.
            inhibition = _left_weights(k[band], guess) * np.maximum(pooled, 0)
            np.copysign(k[band] * own / (b[band] + inhibition), guess, out=guess)

    def _interact(self, e: Array, y: Sensors) -> None:
        super()._interact(e, y)
        self._improve(e, y)


def _left_weights(k: Array | float, x: Array) -> Array:
    return k / np.maximum(np.abs(x), _SILENT)
