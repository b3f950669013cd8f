"""Wilson-Cowan dynamics among the sensors of a steerable pyramid."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from vispsy._shared.messages import ConvergenceWarning, InputError
from vispsy._shared.parameters import Count, Positive
from vispsy.models.contract.model import MODELS
from vispsy.models.dn import Kappa
from vispsy.models.dn_wc import DNWC
from vispsy.models.parts import dn_constants as constants
from vispsy.models.parts.activations import Activation
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.numerics.band_pool import Operator, pooled_pieces, rightmost_eigenvalues
from vispsy.numerics.pyramid import Layout
from vispsy.stimulus import Array

_Pieces = Iterator[tuple[int, list[Array]]]


@MODELS.register("wc-wavelet")
@dataclass(frozen=True, kw_only=True)
class WaveletWC(DNWC):
    """The steady state of Wilson-Cowan dynamics in a pyramid (Malo et al. 2024, Eq. 8).

        dx/dt = e − α x − W f(x),    α = b/k

    The paper does not give κ. With the default `kappa` the dynamics settle in its 500 steps.
    "authors" is the κ of their scripts: that of `dn`, times a factor for each band.
    """

    kappa: Kappa = 3e-4
    tol: Positive = 1e-5
    max_steps: Count = 2000

    def semisaturation(self, layout: Layout) -> Array:
        return super().semisaturation(layout) * constants.WC_SEMISATURATION_FACTOR.per_band(layout)

    def dynamic_range(self, layout: Layout) -> Array:
        factor = constants.WC_KAPPA_FACTOR.per_band(layout) if self.kappa == "authors" else 1
        return factor * super().dynamic_range(layout)

    def attenuation(self, layout: Layout) -> Array:
        """α, for each band (Eq. 13)."""
        return self.semisaturation(layout) / self.dynamic_range(layout)

    def invert(self, x: Sensors) -> Sensors:
        """The energies e whose steady state is `x`: e = α x + W f(x) (Eq. 9)."""
        return Sensors(self._decay(x)(np.abs(x.values)), x.layout)

    def evolve(self, e: Sensors, dt: float = 1e-5) -> Iterator[Array]:
        """x at every Euler step from x = e, without end (Eq. 14)."""
        longest = 2 / (self.attenuation(e.layout).max() + self._steepest)
        if not 0 < dt < longest:
            raise InputError(f"dt={dt:g} is not stable. Keep it between 0 and {longest:.3g}.")
        decay, x = self._decay(e), e.values
        while True:
            yield x
            x = x + (e.values - decay(x)) * dt

    def settle(self, e: Sensors) -> Array:
        """The steady state. Each band takes its own longest safe step, which spares most steps."""
        layout, decay_pieces = e.layout, self._decay_pieces(e)
        dt = (1 / (self.attenuation(layout) + self._steepest)).tolist()
        x, limit = np.empty_like(e.values), self.tol * e.values.max()
        for band, (drive, own) in layout.pieces(e.values, x):
            own[:] = drive * dt[band]
        for _ in range(self.max_steps):
            largest = 0.0
            for band, (loss, own, drive) in decay_pieces(x, e.values):
                change = drive - loss
                own += change * dt[band]
                largest = max(largest, np.abs(change).max())
            if largest <= limit:
                return x
        warnings.warn(
            f"wc-wavelet did not settle in {self.max_steps} steps. Raise max_steps or tol.",
            ConvergenceWarning,
            stacklevel=2,
        )
        return x

    def jacobian(self, x: Sensors) -> Operator:
        """J = −(D_α + W D_f′(x)) (Eq. 15)."""
        layout, w = x.layout, self.connections(x.layout)
        alpha = layout.spread(self.attenuation(layout), float)
        natural = layout.spread(self.natural_energy(layout), float)
        slope = Activation(self.activation).slope(x.values / natural)
        return lambda v: -(alpha * v + w(slope * v))

    def spectrum(self, x: Sensors, count: int = 1) -> Array:
        """The `count` largest real parts of J's eigenvalues. If they are negative, all are."""
        return rightmost_eigenvalues(self.jacobian(x), x.values.size, count)

    @property
    def _steepest(self) -> float:
        return float(Activation(self.activation).slope(np.zeros(1))[0])

    def _decay(self, like: Sensors) -> Operator:
        """α x + W f(x)."""
        decay_pieces = self._decay_pieces(like)

        def decay(x: Array) -> Array:
            total = np.empty_like(x)
            for _, (loss, _, out) in decay_pieces(x, total):
                out[:] = loss
            return total

        return decay

    def _decay_pieces(self, like: Sensors) -> Callable[[Array, Array], _Pieces]:
        """Gives pieces of the decay of `x`, of `x`, which may then change, and of `other`."""
        layout, activity = like.layout, np.empty_like(like.values)
        alpha, f = self.attenuation(layout).tolist(), Activation(self.activation)
        natural, pools = self.natural_energy(layout).tolist(), self._pools(layout)

        def pieces(x: Array, other: Array) -> _Pieces:
            for band, (own, active) in layout.pieces(x, activity):
                active[:] = natural[band] * f(own / natural[band])
            for band, (pooled, own, beside) in pooled_pieces(pools, activity, x, other):
                yield band, [alpha[band] * own + pooled, own, beside]

        return pieces

    def _interact(self, e: Array, y: Sensors) -> None:
        x = self.settle(Sensors(e, y.layout))
        for _, (rate, linear) in y.layout.pieces(x, y.values):
            # Inhibition can take a weak sensor below 0. As a rate, it is then silent.
            np.copysign(np.maximum(rate, 0), linear, out=linear)
