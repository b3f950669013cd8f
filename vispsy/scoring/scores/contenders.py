"""Predictions that can be fitted again to other means, as each round of a jackknife needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.links import Line, Link
from vispsy.statistics import jackknife
from vispsy.stimulus import Array, Mask

_MOST_LEVERAGE = 0.75


class Contender:
    """Arrays have a value for every condition. One with no weight takes no part in the fit."""

    @property
    def inflation(self) -> float:
        """The factor by which noise moves its error more than the misses alone would say."""
        return 1.0

    def __call__(self, observed: Array, weights: Array) -> Array:
        """On the observers' scale, with NaN where there is no prediction."""
        raise NotImplementedError

    def tangents(self, observed: Array, weights: Array) -> list[Array]:
        """The directions in which its fit can follow the noise of the data that it predicts."""
        return []

    def in_round(self, number: int) -> "Contender":
        """As it is in one round of the jackknife over observers."""
        return self


@dataclass(frozen=True, eq=False)
class Linked(Contender):
    link: Link
    readouts: Array

    def __call__(self, observed: Array, weights: Array) -> Array:
        return self.fitted(observed, weights)(self.readouts)

    def fitted(self, observed: Array, weights: Array) -> Link:
        if not (rows := (weights > 0) & np.isfinite(self.readouts)).any():
            return self.link
        return self.link.fit(self.readouts[rows], observed[rows], weights[rows])

    def tangents(self, observed: Array, weights: Array) -> list[Array]:
        return self.fitted(observed, weights).tangents(self.readouts)


def constant(count: int) -> Linked:
    return Linked(Line(), np.zeros(count))


@dataclass(frozen=True, eq=False)
class BestPower(Contender):
    """The best power of luminance, between those whose `readouts` are known; or else a constant."""

    link: Link
    readouts: Mapping[float, Array]

    def __call__(self, observed: Array, weights: Array) -> Array:
        return self._at(self._gamma(observed, weights))(observed, weights)

    def tangents(self, observed: Array, weights: Array) -> list[Array]:
        gamma = self._gamma(observed, weights)
        here = self._at(gamma)
        found = here.tangents(observed, weights)
        if gamma is not None and gamma not in self.readouts:
            link = here.fitted(observed, weights)
            found.append(link(self._curve(gamma + 1e-4)) - link(here.readouts))
        return found

    @cached_property
    def _curve(self) -> CubicSpline:
        return CubicSpline(list(self.readouts), np.array(list(self.readouts.values())))

    def _at(self, gamma: float | None) -> Linked:
        if gamma is None:
            return constant(len(next(iter(self.readouts.values()))))
        known = self.readouts.get(gamma)
        return Linked(self.link, self._curve(gamma) if known is None else known)

    def _gamma(self, observed: Array, weights: Array) -> float | None:
        def loss(gamma: float | None) -> float:
            linked = self._at(gamma)(observed, weights)
            return float(weights @ self.link.losses(linked, observed))

        gammas = list(self.readouts)
        losses = list(map(loss, gammas))
        best, flat = int(np.argmin(losses)), loss(None)
        if np.ptp([flat, *losses]) <= 1e-9 * flat:  # Every target has the same luminance.
            return None
        span = gammas[max(best - 1, 0)], gammas[min(best + 1, len(gammas) - 1)]
        found = minimize_scalar(loss, bounds=span, method="bounded", options={"xatol": 1e-6})
        if flat <= min(found.fun, losses[best]) * (1 + 1e-9):
            return None
        return found.x if found.fun < losses[best] * (1 - 1e-9) else gammas[best]


@dataclass(frozen=True, eq=False)
class HeldOut(Contender):
    """Each condition from the contender of its `fold`, which is fitted to the other folds.

    `leverage` is the number of fitted values for each condition that they were fitted to.
    """

    fold: NDArray[np.str_]
    by_fold: Mapping[str, Contender]
    leverage: float = 0.0

    @property
    def inflation(self) -> float:
        """A condition's noise is in its own miss, and through the fits in the other folds' too."""
        return 1 / (1 - min(self.leverage, _MOST_LEVERAGE))

    def __call__(self, observed: Array, weights: Array) -> Array:
        result = np.full(len(observed), np.nan)
        for name, contender in self.by_fold.items():
            if (rows := self.fold == name).any():
                for out in self._left_out(rows, weights > 0):
                    result[out] = contender(observed, weights * ~out)[out]
        return result

    def _left_out(self, rows: Mask, counts: Mask) -> list[Mask]:
        """A data set that is one fold has only its own other conditions to fit a link to."""
        if (counts & ~rows).any():
            return [rows]
        place = np.cumsum(counts) - 1
        return [rows & ~counts, *(counts & ~kept[place] for kept in jackknife.kept(counts.sum()))]


@dataclass(frozen=True, eq=False)
class HeldOutObservers(Contender):
    """In each round of the jackknife, the model as fitted without that round's observers."""

    whole: Contender
    rounds: Sequence[Contender]

    def __call__(self, observed: Array, weights: Array) -> Array:
        return self.whole(observed, weights)

    def tangents(self, observed: Array, weights: Array) -> list[Array]:
        return self.whole.tangents(observed, weights)

    def in_round(self, number: int) -> Contender:
        return self.rounds[number]


def held_out(
    benchmark: Benchmark,
    fitted: Array,
    fold: Sequence[str],
    by_fold: Mapping[str, Array],
    leverage: float,
) -> Contender:
    """From a fit's readouts. With no `fold` for the conditions, the folds are observers.

    `leverage` is the number of the fit's parameters for each of its conditions.
    """
    link = benchmark.measure.link
    contenders = {name: Linked(link, readouts) for name, readouts in by_fold.items()}
    if len(fold):
        leverage += link.free_values / np.count_nonzero(benchmark.weights)
        return HeldOut(np.array(fold), contenders, leverage * len(by_fold) / (len(by_fold) - 1))
    rounds = [contenders[name] for name in benchmark.observer_names]
    return HeldOutObservers(Linked(link, fitted), rounds)


@dataclass(frozen=True)
class History:
    """What a model's own parameters owe to data. The defaults are for published ones.

    Attributes:
        parameters: how many were fitted to these data; None if that is not known.
        held_out: what its fit predicted of these data without them, if that was kept.
    """

    is_fitted: bool = False
    in_sample: bool = False
    parameters: int | None = 0
    held_out: Contender | None = None

    @property
    def is_fair(self) -> bool:
        return not self.in_sample or self.held_out is not None
