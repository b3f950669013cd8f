"""Divisive normalization in a steerable pyramid."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, NonNegative, Positive, Unit
from vispsy.models.contract.model import MODELS
from vispsy.models.parts import dn_constants as constants
from vispsy.models.parts.dn_cascade import RATE, Cascade, Exponent, Sensors
from vispsy.numerics.band_pool import (
    BandPool,
    DivergentSeries,
    band_weights,
    neumann_sum,
    pooled_pieces,
)
from vispsy.numerics.pyramid import Layout
from vispsy.stimulus import Array, Stimulus

Slope = Annotated[float, Field(ge=-4, le=4)]
Power = Annotated[float, Field(ge=-2, le=2)]
Kappa = Positive | Literal["authors", "none"]


@MODELS.register("dn")
@dataclass(frozen=True, kw_only=True)
class DN(Cascade):
    """Four layers of divisive normalization (Malo et al. 2024, Eqs. 2 and 10).

        x = sign(y) k e / (b + H e),    e = |y|^0.6,    H = D_l H^ws D_r

    `kernel` has the form of Model A ("intraband"), Model B naive ("watson-solomon") or Model B
    tuned ("reweighted") of Malo & Bertalmío; the other constants are always Model B tuned's.
    `kappa` sets k, the range of each band's response, and "none" makes it 1. For fitting, `p` and
    `q` free the exponents above and below the line, a slope tilts a constant by 2**slope for each
    octave down, and a power raises a published profile over the bands, so that 0 flattens it.
    """

    kernel: Literal["reweighted", "watson-solomon", "intraband"] = "reweighted"
    p: Exponent = constants.GAMMA
    q: Exponent = constants.GAMMA
    b_scale: Positive = 1.0
    b_slope: Slope = 0.0
    b_power: Power = 1.0
    gain_slope: Slope = 0.0
    pool_gain: NonNegative = 1.0
    weight_slope: Slope = 0.0
    weight_power: Power = 1.0
    sigma_space: Degrees = 0.02
    sigma_space_slope: Power = 0.0
    sigma_frequency: Annotated[Positive, Unit("octaves")] = 1.1
    sigma_orientation: Degrees = 30.0
    kappa: Kappa = 1.0

    def _predict(self, stimulus: Stimulus) -> Sensors:
        y = self.linear_response(stimulus)
        if y.values.any():
            self._interact(self.energy(y), y)
        return y

    def energy(self, y: Sensors, exponent: float | None = None) -> Array:
        """e = |y|^0.6. Another exponent (by default `p`) turns the curve about a pivot."""
        exponent = exponent or self.p
        pivot, e = constants.pivot(y.layout).tolist(), np.empty_like(y.values)
        # The floor keeps later sums clear of denormal numbers, which are slow.
        floor = 1e-15 ** (1 / exponent)
        for band, (linear, out) in y.layout.pieces(y.values, e):
            relative = np.maximum(np.abs(linear) / pivot[band], floor)
            out[:] = pivot[band] ** constants.GAMMA * relative**exponent
        return e

    def invert(self, x: Sensors) -> Sensors:
        """The energies e that give the response `x`: e = (I − D_x/k H)⁻¹ b x/k (Eq. 4)."""
        if self.p != self.q:
            raise InputError("the inverse needs the exponents p and q to be equal.")
        layout, h = x.layout, self.interaction(x.layout)
        relative = np.abs(x.values) / layout.spread(self.dynamic_range(layout), float)
        b = layout.spread(self.semisaturation(layout), float)
        try:
            return Sensors(neumann_sum(lambda e: relative * h(e), b * relative), layout)
        except DivergentSeries as error:
            raise InputError(
                "the inverse does not exist: the largest eigenvalue of D_x/k H is "
                f"{error.radius:.4g}, and must be under 1. No image gives so large a response."
            ) from None

    def semisaturation(self, layout: Layout) -> Array:
        """b, for each band."""
        middle = constants.SEMISATURATION.middle
        profile = (constants.SEMISATURATION.per_band(layout) / middle) ** self.b_power
        return self.b_scale * middle * profile * constants.tilt(layout, self.b_slope)

    def dynamic_range(self, layout: Layout) -> Array:
        """k = κ (b + H e*)/e*, for each band.

        κ is `kappa` × e*. The authors take the natural size of |y|, which is e*^(1/γ). With "none"
        k is 1, as in Model A.
        """
        # Bands that the image lacks still count in the pool of a natural image.
        whole = replace(layout, skipped=0)
        natural, k = self.natural_energy(whole), constants.tilt(whole, self.gain_slope)
        if self.kappa != "none":
            k = k * (self.semisaturation(whole) + self.interaction(whole).weights @ natural)
            k *= natural ** (1 / constants.GAMMA - 1) if self.kappa == "authors" else self.kappa
        return k[-len(layout.bands) :]

    def natural_energy(self, layout: Layout) -> Array:
        """e*, for each band."""
        return constants.natural_energy(layout, self._channel)

    def interaction(self, layout: Layout) -> BandPool:
        """H, as an operator."""
        gaussian = self.gaussian_kernel(layout)
        weights = np.eye(len(layout.bands)) if self.kernel == "intraband" else gaussian.weights
        if self.kernel == "reweighted":
            left, right = (
                (each.per_band(layout) / max(each)) ** self.weight_power
                * constants.tilt(layout, self.weight_slope)
                for each in (constants.LEFT, constants.RIGHT)
            )
            weights = left[:, None] * weights * right
        return replace(gaussian, weights=self.pool_gain * weights)

    def gaussian_kernel(self, layout: Layout, width: float = 1.0) -> BandPool:
        """H^ws, with all its widths multiplied by `width`."""
        sigma = width * self.sigma_space * RATE / 2**layout.skipped
        octaves = range(layout.skipped, layout.scales + 1)
        return BandPool(
            layout,
            band_weights(layout, width * self.sigma_frequency, width * self.sigma_orientation),
            tuple(sigma * 2 ** (self.sigma_space_slope * octave) for octave in octaves),
        )

    def _interact(self, e: Array, y: Sensors) -> None:
        """Replace `y`, whose energy is `e`, with the response."""
        layout, masking = y.layout, e if self.q == self.p else self.energy(y, self.q)
        k, b = self.dynamic_range(layout).tolist(), self.semisaturation(layout).tolist()
        pieces = pooled_pieces([self.interaction(layout)], masking, e, y.values)
        for band, (pooled, own, linear) in pieces:
            np.copysign(own * (k[band] / (b[band] + pooled)), linear, out=linear)
