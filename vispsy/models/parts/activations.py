"""The saturating functions f of the Wilson-Cowan equation (Malo et al. 2024, Appendix A).

They are in units of e*, so f(1) = 1. All are odd, and steepest at 0. "linear" is f(x) = x, the
approximation in Malo & Bertalmío's Eq. 7.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vispsy.stimulus import Array

ActivationName = Literal["gamma", "logistic", "linear"]
_GAMMA, _EPSILON = 0.6, 1e-3
_A = (2 - _GAMMA) * _EPSILON ** (_GAMMA - 1)
_B = (_GAMMA - 1) * _EPSILON ** (_GAMMA - 2)
_TANH_HALF = float(np.tanh(0.5))


@dataclass(frozen=True)
class Activation:
    name: ActivationName

    def __call__(self, x: Array) -> Array:
        """Eqs. 16 and 18. The logistic function less a half is half of tanh(x/2)."""
        if self.name == "linear":
            return x
        if self.name == "logistic":
            return np.tanh(x / 2) / _TANH_HALF
        size = np.abs(x)
        return np.copysign(np.where(size < _EPSILON, size * (_A + _B * size), size**_GAMMA), x)

    def slope(self, x: Array) -> Array:
        """Eqs. 17 and 19."""
        return next(self._slopes(x, [1]))

    def mean_slope(self, x: Array, terms: int) -> Array:
        """g_n: the mean slope at `terms` points from 0 towards x, so that f(x) ≈ g_n(x) x."""
        total = np.full_like(x, self.slope(np.zeros(1))[0])
        for slope in self._slopes(x, [point / terms for point in range(1, terms)]):
            total += slope
        return total / terms

    def _slopes(self, x: Array, shares: list[float]) -> Iterator[Array]:
        """The slope at each of these shares of x, none above 1."""
        if self.name == "linear":
            yield from (np.ones_like(x) for _ in shares)
            return
        if self.name == "logistic":
            yield from ((1 - np.tanh(x * (share / 2)) ** 2) / (2 * _TANH_HALF) for share in shares)
            return
        size = np.abs(x)
        # A power is slow, and one serves every share.
        power = _GAMMA * np.maximum(size, _EPSILON) ** (_GAMMA - 1)
        for share in shares:
            near_0 = _A + 2 * _B * share * size
            yield np.where(size < _EPSILON / share, near_0, power * share ** (_GAMMA - 1))
