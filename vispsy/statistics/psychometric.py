"""Psychometric functions, fitted by maximum likelihood (Wichmann & Hill 2001).

    ψ(x) = guess + (1 − guess − lapse) F((x − threshold) / scale)

Intervals are by profile likelihood, which stays honest where the data bound only one side.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import rel_entr

from vispsy._shared.messages import InputError
from vispsy.statistics.psychometric_likelihood import MOST_LAPSE, Guess, Likelihood, Shape, Sigmoid
from vispsy.stimulus import Array

FEWEST_TRIALS, FEWEST_LEVELS = 10, 3
_MOST_BINS = 10
_SIMULATIONS = 2000


class NoFitError(InputError):
    """These trials cannot give a psychometric function. The message says why."""


@dataclass(frozen=True)
class Psychometric:
    """A fitted function. Call it with levels for the chance of a positive response.

    Attributes:
        threshold: the level at `criterion`, or else halfway between the asymptotes. Where
            guess and lapse are equal, that is the point of subjective equality.
        low, high: its 95% interval. An end that the data do not bound is infinite, or 0 on a
            logarithmic axis.
        width: from 5% to 95% of the rise, in log10 units on a logarithmic axis. It is NaN
            where the responses switch cleanly, as every steeper function then fits as well.
        deviance, p: goodness of fit. A small p says that the function does not describe the data.
        caution: why the figures may mislead, or "".
    """

    threshold: float
    low: float
    high: float
    width: float
    width_low: float
    width_high: float
    guess: float
    lapse: float
    trials: int
    deviance: float
    p: float
    caution: str
    log: bool
    curve: Shape

    @property
    def is_bounded(self) -> bool:
        """Whether the threshold's interval has two ends."""
        return math.isfinite(self.high - self.low) and not (self.log and self.low == 0)

    def __call__(self, levels: ArrayLike) -> Array:
        x = np.asarray(levels, dtype=float)
        return self.curve(np.log10(x) if self.log else x)


def fit_psychometric(
    levels: ArrayLike,
    positive: ArrayLike,
    trials: ArrayLike = 1,
    *,
    guess: Guess = "lapse",
    lapse: float | None = None,
    sigmoid: Sigmoid = "normal",
    log: bool = False,
    criterion: float | None = None,
) -> Psychometric:
    """Fit to single trials (`positive` is 0 or 1), or to counts out of `trials`.

    Args:
        guess: the lower asymptote: a number (0.5 with two alternatives), "lapse" to equal the
            lapse rate (a point of equality), or "free" (yes or no).
        lapse: a fixed lapse rate. By default it is fitted, between 0 and 0.1.
        log: fit on log10 of the levels. "gumbel" is then the Weibull function.
        criterion: the proportion of positive responses that defines the threshold.
    """
    x, k, n = _pooled(levels, positive, trials)
    if log and x[0] <= 0:
        raise NoFitError(f"a level of {x[0]:g} has no logarithm. Leave it out, or fit without log.")
    _check_informative(x, k, n, guess)
    _check_criterion(criterion, guess, lapse)
    likelihood = Likelihood(np.log10(x) if log else x, k, n, sigmoid, guess, lapse, criterion)
    best, converged = likelihood.maximum()
    if likelihood.loglike(best) - likelihood.loglike_constant() < 1e-3:
        raise NoFitError(
            f"the responses do not rise with the level: {k.sum() / n.sum():.0%} of "
            f"{n.sum():.0f} are positive. Check which response counts as positive, and the range "
            "of levels."
        )
    curve, is_separated = likelihood.curve(best), likelihood.is_separated
    thresholds = np.array([curve.threshold, *likelihood.threshold_interval(best)])
    threshold, low, high = map(float, 10**thresholds if log else thresholds)
    width_low, width_high = likelihood.width_interval(best)
    deviance, p = _goodness(likelihood, curve)
    cautions = {
        "the fit did not converge": not converged,
        "the threshold lies outside the levels tested": not x[0] <= threshold <= x[-1],
        "the data do not bound the threshold": np.isinf(thresholds).any(),
        "the width is not determined, as no negative response is above a positive": is_separated,
        "the data do not bound the slope": (
            not is_separated and (width_low == 0 or math.isinf(width_high))
        ),
        "the lapse rate is at its limit": lapse is None and curve.lapse > 0.999 * MOST_LAPSE,
        "the function fits poorly": p < 0.05,
    }
    return Psychometric(
        threshold=threshold,
        low=low,
        high=high,
        width=math.nan if is_separated else curve.width,
        width_low=0.0 if is_separated else width_low,
        width_high=width_high,
        guess=float(curve.guess),
        lapse=float(curve.lapse),
        trials=int(n.sum()),
        deviance=deviance,
        p=p,
        caution="; ".join(text for text, applies in cautions.items() if applies),
        log=log,
        curve=curve,
    )


def bins_of(trials: NDArray[Any]) -> NDArray[np.intp]:
    """A bin for each of the sorted levels. Many levels, as a staircase leaves, share a few."""
    if len(trials) <= _MOST_BINS or trials.mean() >= 5:
        return np.arange(len(trials))
    count = np.clip(trials.sum() // 8, 4, _MOST_BINS)
    return np.unique((trials.cumsum() - trials / 2) * count // trials.sum(), return_inverse=True)[1]


def _pooled(levels: ArrayLike, positive: ArrayLike, trials: ArrayLike) -> tuple[Array, ...]:
    x, k, n = np.broadcast_arrays(*(np.asarray(v, float) for v in (levels, positive, trials)))
    if not (np.isfinite(x).all() and ((k >= 0) & (k <= n) & (n > 0)).all()):
        raise InputError("levels must be finite, and each count between 0 and its trials.")
    distinct, which = np.unique(x, return_inverse=True)
    return distinct, *(np.bincount(which, each).astype(float) for each in (k, n))


def _check_informative(x: Array, k: Array, n: Array, guess: Guess) -> None:
    if n.sum() < FEWEST_TRIALS or len(x) < FEWEST_LEVELS:
        raise NoFitError(
            f"too few trials for a psychometric function: {n.sum():.0f} at {len(x)} levels. It "
            f"takes {FEWEST_TRIALS} trials and {FEWEST_LEVELS} levels, and a good one many more."
        )
    negative, positive = x[k < n], x[k > 0]
    if not len(positive) and not isinstance(guess, str) and (1 - guess) ** n.sum() < 0.01:
        raise NoFitError(
            f"none of the {n.sum():.0f} responses is positive, though guessing alone would give "
            f"{guess:.0%}. Check how they were recorded, and the guess rate."
        )
    if not len(negative) or not len(positive):
        raise NoFitError(
            f"all {n.sum():.0f} responses are the same, so the threshold is "
            f"{'below' if len(positive) else 'above'} the levels tested. Widen their range."
        )


def _check_criterion(criterion: float | None, guess: Guess, lapse: float | None) -> None:
    most_lapse = MOST_LAPSE if lapse is None else lapse
    floor = Likelihood.most_guess(guess, most_lapse)
    if criterion is not None and not floor < criterion < 1 - most_lapse:
        raise InputError(
            f"a criterion of {criterion:g} may lie outside the asymptotes. Choose one between "
            f"{floor:g} and {1 - most_lapse:g}, or fix the lapse rate."
        )


def _goodness(likelihood: Likelihood, curve: Shape) -> tuple[float, float]:
    """The deviance, and its p among data sets simulated from the fit."""
    x, bins = likelihood.x, bins_of(likelihood.n)
    n = np.bincount(bins, likelihood.n)

    def pooled(values: Array) -> Array:
        return np.bincount(bins, likelihood.n * values) / n

    chance = pooled(curve(x)).clip(1e-9, 1 - 1e-9)
    simulated = np.random.default_rng(0).binomial(n.astype(int), chance, (_SIMULATIONS, len(n)))
    k = np.vstack([np.bincount(bins, likelihood.k), simulated])
    deviances = 2 * (rel_entr(k, n * chance) + rel_entr(n - k, n * (1 - chance))).sum(axis=1)
    # A refit would absorb, to first order, the residuals along a shift and a stretch of the curve.
    spread = np.sqrt(chance * (1 - chance) / n)
    rise = curve.density(x)
    directions = np.column_stack([pooled(rise), pooled(rise * (x - curve.threshold))])
    basis = np.linalg.qr(directions / spread[:, None])[0]
    absorbed = (((simulated / n - chance) / spread @ basis) ** 2).sum(axis=1)
    refitted = np.maximum(deviances[1:] - absorbed, 0)
    return float(deviances[0]), float(np.mean(refitted >= deviances[0] - 1e-6))
