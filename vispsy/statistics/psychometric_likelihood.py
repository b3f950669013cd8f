"""The binomial likelihood of a psychometric function: its maximum and its profiles."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special
from statsmodels.base.model import LikelihoodModel

from vispsy.stimulus import Array

Sigmoid = Literal["normal", "logistic", "gumbel"]
Guess = float | Literal["lapse", "free"]
MOST_LAPSE, _MOST_GUESS = 0.1, 0.4

# The log-likelihood falls by half of χ²(1)'s 95% point at each end of the interval.
_DROP = 3.841459 / 2
# Levels are mapped onto [0, 1]. These bound the threshold, and the log of the scale, on that axis.
_THRESHOLDS, _LOG_SCALES = (-2.0, 3.0), (math.log(1e-3), math.log(30))
# None is so steep that the likelihood is flat around it, which would strand a search.
_STARTING_LOG_SCALES = np.linspace(math.log(0.02), math.log(2), 7)
_Function = Callable[[Any], Any]
# Each sigmoid, its derivative and its inverse.
_SIGMOIDS: dict[Sigmoid, tuple[_Function, _Function, _Function]] = {
    "normal": (special.ndtr, lambda z: np.exp(-z * z / 2) / math.sqrt(math.tau), special.ndtri),
    "logistic": (special.expit, lambda z: special.expit(z) * special.expit(-z), special.logit),
    "gumbel": (
        lambda z: -np.expm1(-np.exp(np.minimum(z, 30))),
        lambda z: np.exp(np.minimum(z, 30) - np.exp(np.minimum(z, 30))),
        lambda p: np.log(-np.log1p(-p)),
    ),
}


@dataclass(frozen=True)
class Shape:
    """At `threshold` the sigmoid's argument is `offset`. The fields may be arrays."""

    sigmoid: Sigmoid
    threshold: Any
    scale: Any
    offset: Any
    guess: Any
    lapse: Any

    def __call__(self, x: Array) -> Array:
        return self.guess + (1 - self.guess - self.lapse) * _SIGMOIDS[self.sigmoid][0](self.z(x))

    def z(self, x: Array) -> Array:
        return (x - self.threshold) / self.scale + self.offset

    def density(self, x: Array) -> Array:
        """The derivative with respect to z."""
        return (1 - self.guess - self.lapse) * _SIGMOIDS[self.sigmoid][1](self.z(x))

    @property
    def width(self) -> float:
        inverse = _SIGMOIDS[self.sigmoid][2]
        return float(self.scale * (inverse(0.95) - inverse(0.05)))


class Likelihood(LikelihoodModel):
    """`k` of `n` responses were positive at the sorted levels `x`.

    The parameters are the threshold, the log of the scale, the lapse rate and the guess rate.
    The responses are separated if no negative one lies above a positive one.
    """

    def __init__(
        self,
        x: Array,
        k: Array,
        n: Array,
        sigmoid: Sigmoid,
        guess: Guess,
        lapse: float | None,
        criterion: float | None,
    ) -> None:
        super().__init__(k / n)
        self.x, self.k, self.n = x, k, n
        self._sigmoid, self._tied, self._criterion = sigmoid, guess == "lapse", criterion
        guesses = (0, _MOST_GUESS) if isinstance(guess, str) else (guess, guess)
        lapses = (0, MOST_LAPSE) if lapse is None else (lapse, lapse)
        self._last_negative = int(np.flatnonzero(k < n)[-1])
        self.is_separated = not k[: self._last_negative].any()
        least, most = _LOG_SCALES
        if self.is_separated:  # The best function is a step, which must fit between close levels.
            least = min(least, math.log(np.diff(x).min() / np.ptp(x) / 100))
        self._tolerance = math.exp(least) / 10
        self._bounds = [_THRESHOLDS, (least, most), lapses, (0, 0) if self._tied else guesses]

    @staticmethod
    def most_guess(guess: Guess, most_lapse: float) -> float:
        if isinstance(guess, str):
            return most_lapse if guess == "lapse" else _MOST_GUESS
        return guess

    def curve(self, params: Array) -> Shape:
        place, log_scale, lapse, guess = params
        guess = lapse if self._tied else guess
        share = 0.5 if self._criterion is None else (self._criterion - guess) / (1 - guess - lapse)
        span, offset = self.x[-1] - self.x[0], _SIGMOIDS[self._sigmoid][2](share)
        threshold, scale = self.x[0] + span * place, span * np.exp(log_scale)
        return Shape(self._sigmoid, threshold, scale, offset, guess, lapse)

    def loglike(self, params: Array) -> Any:
        return self._of_chances(self.curve(params)(self.x))

    def loglike_constant(self) -> float:
        return float(self._of_chances(np.full(len(self.x), self.k.sum() / self.n.sum())))

    def score(self, params: Array) -> Array:
        curve = self.curve(params)
        sigmoid, derivative, _ = _SIGMOIDS[self._sigmoid]
        z, rise, chance = curve.z(self.x), curve.density(self.x), _inside(curve(self.x))
        by_lapse, by_guess = -sigmoid(z), 1 - sigmoid(z)
        if self._criterion is not None:  # The asymptotes then move the offset too.
            shift, share = derivative(z) / derivative(curve.offset), sigmoid(curve.offset)
            by_lapse, by_guess = by_lapse + shift * share, by_guess - shift * (1 - share)
        if self._tied:
            by_lapse, by_guess = by_lapse + by_guess, 0 * z
        slopes = [-rise / np.exp(params[1]), -rise * (z - curve.offset), by_lapse, by_guess]
        return np.array(slopes) @ ((self.k - self.n * chance) / (chance * (1 - chance)))

    def maximum(self) -> tuple[Array, bool]:
        """The best parameters, and whether the search converged."""
        fits = [
            self.fit(
                self._best_on_grid(self._bounds, [log_scale]),
                method="lbfgs",
                bounds=self._bounds,
                factr=1e3,
                pgtol=1e-7,
                maxiter=500,
                disp=False,
                skip_hessian=True,
                warn_convergence=False,
            )
            for log_scale in _STARTING_LOG_SCALES[::2]
        ]
        best = max(fits, key=lambda fit: fit.llf)
        # A search that starts at the peak can end on rounding error, and report a failure.
        peers = [fit for fit in fits if fit.llf > best.llf - 1e-4]
        params = self._step(best.params) if self.is_separated else best.params
        return params, any(fit.mle_retvals["converged"] for fit in peers)

    def threshold_interval(self, best: Array) -> tuple[float, float]:
        low, high = self.x[0] + (self.x[-1] - self.x[0]) * self._interval(best, 0)
        return float(low), float(high)

    def width_interval(self, best: Array) -> tuple[float, float]:
        low, high = self.curve(best).width * np.exp(self._interval(best, 1) - best[1])
        return float(low), float(high)

    def _step(self, best: Array) -> Array:
        """A step midway from the last negative response to the next level, if it fits as well.

        Its likelihood is flat across that gap, so a search may stop anywhere in it.
        """
        middle = self.x[self._last_negative :][:2].mean()
        step = np.array([(middle - self.x[0]) / np.ptp(self.x), self._bounds[1][0], *best[2:]])
        return step if self.loglike(step) > self.loglike(best) - 1e-6 else best

    def _of_chances(self, chances: Array) -> Any:
        chances = _inside(chances)
        return np.log(chances) @ self.k + np.log1p(-chances) @ (self.n - self.k)

    def _best_on_grid(self, bounds: list[tuple[float, float]], log_scales: ArrayLike) -> Array:
        """A start for the search: with lapses the likelihood can have several peaks."""
        places, scales, lapses, guesses = bounds
        axes = [
            np.clip([-2, -1, -0.4, *np.linspace(-0.1, 1.1, 25), 1.4, 2, 3], *places),
            np.clip(log_scales, *scales),
            np.clip([0.002, 0.03, 0.08], *lapses),
            np.clip([0.01, 0.1, 0.3], *guesses),
        ]
        grid = np.stack(np.meshgrid(*map(np.unique, axes))).reshape(4, -1)
        return grid[:, np.argmax(self.loglike(grid[..., None]))]

    def _interval(self, best: Array, index: int) -> Array:
        peak = self.loglike(best)

        @cache
        def excess(value: float) -> float:
            if value == best[index]:
                return math.sqrt(_DROP)
            bounds = [(value, value) if i == index else b for i, b in enumerate(self._bounds)]
            nearby = np.clip(best, *np.transpose(bounds))
            starts = nearby, self._best_on_grid(bounds, _STARTING_LOG_SCALES)
            fit = optimize.minimize(
                lambda params: -self.loglike(params),
                max(starts, key=self.loglike),
                jac=lambda params: -self.score(params),
                method="L-BFGS-B",
                bounds=bounds,
            )
            # The root of the fall is nearly linear in the parameter, so few steps find the end.
            return math.sqrt(_DROP) - math.sqrt(max(peak + fit.fun, 0))

        def end(limit: float, sign: int) -> float:
            if excess(limit) > 0:
                return sign * math.inf
            return optimize.brentq(excess, best[index], limit, xtol=self._tolerance)

        low, high = self._bounds[index]
        return np.array([end(low, -1), end(high, 1)])


def _inside(chances: Array) -> Array:
    return np.clip(chances, 1e-12, 1 - 1e-12)
