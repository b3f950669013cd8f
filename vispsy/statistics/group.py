"""The group's result in each condition, from observers who may each have seen only some.

A plain mean would confound a condition with who saw it. So each is the condition's effect in
result ~ condition + observer, at the observers' mean level. In a full table the two are the same.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from statsmodels.regression.linear_model import WLS

from vispsy.statistics import jackknife
from vispsy.stimulus import Array, Mask

# Beyond this many cells, statsmodels' design matrix would take gigabytes.
_MOST_DESIGN = 10**7
# An observer's bias is taken as 0 with the weight of this many trials: a spread of 0.1 in a share.
_PRIOR_TRIALS = 25.0


@dataclass(frozen=True, eq=False)
class Results:
    """A row per condition and a column per observer, with NaN where one was not tested.

    Attributes:
        trials: the trials behind each value, if the values are shares. Trials are then pooled.
        between: whether observers were dealt to conditions at random, so that plain means serve.
    """

    values: Array
    trials: Array | None = None
    between: bool = False

    @property
    def weights(self) -> Array:
        tested = np.isfinite(self.values)
        return tested * 1.0 if self.trials is None else np.where(tested, self.trials, 0)

    @property
    def is_plain(self) -> bool:
        """Whether every condition has the same mix of observers."""
        weights = self.weights
        mix = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        return self.between or bool(np.allclose(mix, mix[:1]))

    def of(self, conditions: Mask) -> "Results":
        """In these conditions, without the observers who saw none of them."""
        place = np.ix_(conditions, np.isfinite(self.values[conditions]).any(axis=0))
        trials = None if self.trials is None else self.trials[place]
        return replace(self, values=self.values[place], trials=trials)

    def means(self) -> Array:
        weights = self.weights
        if self.is_plain or np.count_nonzero(weights) * weights.shape[1] > _MOST_DESIGN:
            return self.means_of(np.ones((1, weights.shape[1])))[0]
        return self._adjusted(weights, self._fitted_effects(weights))

    def means_of(self, chosen: ArrayLike) -> Array:
        """A row of means for each row of `chosen` observers. NaN where those cannot give one."""
        chosen, weights = np.asarray(chosen, dtype=float), self.weights
        if self.is_plain:
            with np.errstate(invalid="ignore"):
                return chosen @ (weights * np.nan_to_num(self.values)).T / (chosen @ weights.T)
        rows = np.full((len(chosen), len(weights)), np.nan)
        for row, each in zip(rows, chosen, strict=True):
            if len(parts(own := weights * each)) == 1:
                row[:] = self._adjusted(own, self._solved_effects(own))
        return rows

    def errors(self) -> Array:
        """Each mean's standard error over observers. NaN where it rests on one of them."""
        if self.is_plain and self.trials is None:
            values, count = np.ma.masked_invalid(self.values), self.weights.sum(axis=1)
            return (values.std(axis=1, ddof=1) / np.sqrt(count)).filled(np.nan)
        return jackknife.standard_error(self.means_of(jackknife.kept(self.values.shape[1])))

    def residuals(self) -> tuple[Array, Array]:
        """What neither the condition nor the observer explains, and each observer's level."""
        departures = self.values - self.means()[:, None]
        levels = np.nanmean(departures, axis=0)
        return departures - levels, levels

    def _adjusted(self, weights: Array, effects: Array) -> Array:
        totals = weights.sum(axis=0)
        level = np.average(effects, weights=totals > 0 if self.trials is None else totals)
        with np.errstate(invalid="ignore"):
            sums = (weights * np.nan_to_num(self.values - effects + level)).sum(axis=1)
            means = sums / weights.sum(axis=1)
        return means if self.trials is None else means.clip(0, 1)

    def _fitted_effects(self, weights: Array) -> Array:
        """With each condition's mean taken from both sides, only the observers' terms are left."""
        mix, count = weights / weights.sum(axis=1, keepdims=True), weights.shape[1]
        row, column = np.nonzero(weights)
        departures = self.values[row, column] - (mix * np.nan_to_num(self.values)).sum(axis=1)[row]
        design = np.eye(count)[column] - mix[row]
        # One more row fixes the effects' sum; or, for shares, one for each draws it towards 0.
        prior = np.ones((1, count)) if self.trials is None else np.eye(count)
        model = WLS(
            np.append(departures, np.zeros(len(prior))),
            np.vstack([design, prior]),
            np.append(weights[row, column], np.full(len(prior), _PRIOR_TRIALS)),
        )
        return model.fit().params

    def _solved_effects(self, weights: Array) -> Array:
        """The same by the normal equations, which is quick enough to repeat."""
        values, totals = np.nan_to_num(self.values), weights.sum(axis=0)
        mix = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
        system = np.diag(totals + (totals == 0)) - weights.T @ mix
        is_in = (totals > 0) * 1.0
        system += np.outer(is_in, is_in) if self.trials is None else _PRIOR_TRIALS * np.diag(is_in)
        departures = values - (mix * values).sum(axis=1, keepdims=True)
        return np.linalg.solve(system, (weights * departures).sum(axis=0))


def parts(weights: Array) -> list[NDArray[np.intp]]:
    """The sets of observers that share conditions, at first hand or through others."""
    seen = sparse.csr_array((weights > 0).astype(np.int32))
    _, labels = connected_components(seen.T @ seen, directed=False)
    return [np.flatnonzero(labels == each) for each in np.unique(labels[weights.any(axis=0)])]
