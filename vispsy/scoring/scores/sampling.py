"""Where a benchmark's noise comes from, and so a prediction's error against the true means.

docs/statistics.md gives the method of each kind, and how well it holds its level.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.links import SUREST, Link
from vispsy.scoring.scores.contenders import Contender
from vispsy.statistics import jackknife
from vispsy.statistics.estimate import LEVEL, Estimate, satterthwaite
from vispsy.statistics.observers import FEWEST_CONDITIONS, FEWEST_OBSERVERS
from vispsy.stimulus import Array, Mask

OBSERVERS, TRIALS, ERRORS, CONDITIONS = "observers", "trials", "standard errors", "conditions"
# The share of conditions that may rest on a unit that a round leaves out, or have no known error.
_MOST_UNSEEN, _MOST_UNKNOWN = 0.1, 0.5
# With this many of the rarer answer expected, a count's deviance is as good as chi-squared.
_MANY = 30


@dataclass(frozen=True, eq=False)
class Sampling:
    """`units` names what is sampled. A condition that is not scored has no weight."""

    knows_noise: ClassVar[bool] = True

    units: str
    link: Link
    observed: Array
    weights: Array

    def within(self, conditions: Mask) -> "Sampling":
        return replace(self, weights=self.weights * conditions)

    def linked(self, contender: Contender) -> Array:
        return contender(self.observed, self.weights)

    def loss(self, contender: Contender) -> float:
        """Against the measured means, noise and all."""
        return self._loss(contender, self.observed, self.weights)

    def error(self, contender: Contender) -> Estimate:
        """The loss against the true means. A perfect model has 0."""
        raise NotImplementedError

    def misses(self, contender: Contender, error: Estimate) -> bool:
        """Whether it is shown to miss by more than the noise."""
        return error.interval()[0] > 0

    def residuals(self, contender: Contender) -> tuple[Array, float | Array]:
        """Each in its own standard errors, and their degrees of freedom."""
        raise NotImplementedError

    def spread(self, slopes: Array, contender: Contender) -> Estimate:
        """The noise in a figure that follows each condition's mean with these `slopes`."""
        raise NotImplementedError

    def _loss(self, contender: Contender, observed: Array, weights: Array) -> float:
        rows = weights > 0
        losses = self.link.losses(contender(observed, weights)[rows], observed[rows])
        return float(weights[rows] @ losses / weights.sum())

    def _misses_by(self, contender: Contender) -> Array:
        return np.where(self.weights > 0, self.observed - self.linked(contender), 0)

    def _fitted_directions(self, contender: Contender) -> Array:
        """An orthonormal basis, whose rows' squares sum to each condition's leverage."""
        tangents = contender.tangents(self.observed, self.weights)
        root = np.sqrt(self.weights * self.link.precision(self.linked(contender)))
        columns = np.nan_to_num(np.reshape(tangents, (len(tangents), len(root))) * root).T
        sizes = np.linalg.norm(columns, axis=0)
        basis, strengths, _ = np.linalg.svd(columns[:, sizes > 0] / sizes[sizes > 0], False)
        return basis[:, strengths > 1e-6]


@dataclass(frozen=True, eq=False)
class Jackknife(Sampling):
    """`rounds` has the means without each unit in turn, and `kept` the share of weight in them."""

    rounds: Array
    kept: Array

    def error(self, contender: Contender) -> Estimate:
        count, values = len(self.rounds), []
        whole = self.loss(contender)
        for number, (means, kept) in enumerate(zip(self.rounds, self.kept, strict=True)):
            own = contender.in_round(number)
            with_all = whole if own is contender else self.loss(own)
            values.append(
                count * with_all - (count - 1) * self._loss(own, means, self.weights * kept)
            )
        return Estimate.of_sample(np.array(values))

    def residuals(self, contender: Contender) -> tuple[Array, float | Array]:
        pairs = zip(self.rounds, self.kept, strict=True)
        moved = np.array([means - contender(means, self.weights * kept) for means, kept in pairs])
        error = jackknife.standard_error(moved)
        if self.link.is_for_shares:  # Observers who all give one answer still leave some doubt.
            known = np.maximum(self.weights, 1) * self.link.precision(self.linked(contender))
            error = np.maximum(error, known**-0.5)
        return _ratio(self._misses_by(contender), error), len(moved) - 1

    def spread(self, slopes: Array, contender: Contender) -> Estimate:
        return Estimate.of_sample((len(self.rounds) - 1) * self.rounds @ slopes)


@dataclass(frozen=True, eq=False)
class Independent(Sampling):
    """Each mean has normal noise of its own, whose `variance` has so many degrees of `freedom`."""

    variance: Array
    freedom: Array

    def error(self, contender: Contender) -> Estimate:
        share = self.weights / self.weights.sum()
        noise = share * self.variance * (1 - _leverage(self._fitted_directions(contender)))
        of_means = 2 * share * self._misses_by(contender) * np.sqrt(self.variance)
        of_variances = noise * np.sqrt(2 / self.freedom)
        influence = np.concatenate([of_means, of_variances])
        return Estimate(self.loss(contender) - noise.sum(), influence, np.tile(self.freedom, 2))

    def misses(self, contender: Contender, error: Estimate) -> bool:
        """An F test of the loss against the noise, with Satterthwaite's degrees of freedom."""
        basis = self._fitted_directions(contender)
        each, leverage = self.weights * self.variance / self.weights.sum(), _leverage(basis)
        noise = each * (1 - leverage)
        if noise.sum() <= 1e-9 * each.sum():
            return error.value > 0
        squares = each**2 @ (1 - 2 * leverage) + np.square((basis.T * each) @ basis).sum()
        degrees = noise.sum() ** 2 / squares, min(satterthwaite(noise, self.freedom), 1e6)
        return bool(special.fdtrc(*degrees, self.loss(contender) / noise.sum()) < LEVEL)

    def residuals(self, contender: Contender) -> tuple[Array, float | Array]:
        basis, each = self._fitted_directions(contender), self.weights * self.variance
        through_fit = np.einsum("ij,jk,ik->i", basis, (basis.T * each) @ basis, basis)
        left = np.maximum(each * (1 - 2 * _leverage(basis)) + through_fit, 0)
        misses = np.sqrt(self.weights) * self._misses_by(contender)
        return _ratio(misses, np.sqrt(left)), self.freedom

    def spread(self, slopes: Array, contender: Contender) -> Estimate:
        return Estimate(0, slopes * np.sqrt(self.variance), self.freedom)


class Counts(Sampling):
    """Shares of pooled trials, with binomial noise."""

    def error(self, contender: Contender) -> Estimate:
        """The deviance less its degrees of freedom, for each trial."""
        trials, total = self.weights, self.weights.sum()
        freedom = np.count_nonzero(trials) - self._fitted_directions(contender).shape[1]
        odds = special.logit((self.observed * trials + 0.5) / (trials + 1))
        slopes = 2 * trials / total * (odds - special.logit(self._expected(contender)))
        return replace(self.spread(slopes, contender), value=self.loss(contender) - freedom / total)

    def misses(self, contender: Contender, error: Estimate) -> bool:
        """Against a chi-squared with the deviance's exact moments, as few trials need."""
        rows = self.weights > 0
        free = 1 - _leverage(self._fitted_directions(contender))[rows]
        mean, variance = self._moments(self.weights[rows], self._expected(contender)[rows]) @ free
        if not (mean > 0 and variance > 1e-12):
            return False
        scale, deviance = variance / mean / 2, self.loss(contender) * self.weights.sum()
        return bool(special.chdtrc(mean / scale, deviance / scale) < LEVEL)

    def residuals(self, contender: Contender) -> tuple[Array, float | Array]:
        deviances = self.weights * self.link.losses(self._expected(contender), self.observed)
        free = np.maximum(1 - _leverage(self._fitted_directions(contender)), 0)
        signed = np.sign(self._misses_by(contender)) * np.sqrt(deviances)
        return _ratio(signed, np.sqrt(free)), math.inf

    def spread(self, slopes: Array, contender: Contender) -> Estimate:
        # Drawn towards a half, or answers that are all alike would have no noise.
        share = (self.observed * self.weights + 1) / (self.weights + 2)
        variance = share * (1 - share) / np.maximum(self.weights, 1)
        return Estimate(0, slopes * np.sqrt(variance), math.inf)

    def _expected(self, contender: Contender) -> Array:
        return np.where(self.weights > 0, self.linked(contender), 0.5).clip(1 - SUREST, SUREST)

    def _moments(self, trials: Array, shares: Array) -> Array:
        """The mean and the variance of each count's deviance, if these shares are true."""
        count, rarer = np.ceil(trials)[:, None], np.minimum(shares, 1 - shares)[:, None]
        found = np.minimum(np.arange(3 * _MANY), count + 1)
        chances = stats.binom.pmf(found, count, rarer)
        deviances = count * self.link.losses(rarer, np.minimum(found / count, 1))
        mean = (chances * deviances).sum(axis=1)
        variance = (chances * deviances**2).sum(axis=1) - mean**2
        return np.where((count * rarer).T < _MANY, [mean, variance], [[1], [2]])


@dataclass(frozen=True, eq=False)
class Families(Sampling):
    """The conditions as a sample, by a jackknife over whole families. The noise stays in."""

    knows_noise: ClassVar[bool] = False

    families: NDArray[np.intp]

    @property
    def count(self) -> int:
        return len(np.unique(self.families[self.weights > 0]))

    def error(self, contender: Contender) -> Estimate:
        if self.count < FEWEST_CONDITIONS:
            return Estimate(self.loss(contender), np.full(1, np.nan), 1)
        names = np.unique(self.families[self.weights > 0])
        rounds = [np.isin(self.families, names[kept]) for kept in jackknife.kept(len(names))]
        losses = np.array([self.within(kept).loss(contender) for kept in rounds])
        return replace(Estimate.of_sample((1 - len(losses)) * losses), value=self.loss(contender))

    def misses(self, contender: Contender, error: Estimate) -> bool:
        return False

    def residuals(self, contender: Contender) -> tuple[Array, float | Array]:
        return np.full(len(self.observed), np.nan), math.inf

    def spread(self, slopes: Array, contender: Contender) -> Estimate:
        """The misses stand in for the noise."""
        count = np.count_nonzero(self.weights)
        freedom = max(count - self._fitted_directions(contender).shape[1] - 1, 1)
        variance = self.loss(contender) * self.weights.sum() / freedom
        known = self.weights * self.link.precision(self.linked(contender))
        return Estimate(0, np.nan_to_num(slopes * _ratio(variance**0.5, known**0.5)), freedom)


def sampling_of(benchmark: Benchmark) -> Sampling:
    """The observers; or with too few, their trials; or published errors; or else the conditions."""
    link, results = benchmark.measure.link, benchmark.results
    data = (link, benchmark.observed, benchmark.weights)
    if results and results.values.shape[1] >= FEWEST_OBSERVERS:
        kept = jackknife.kept(results.values.shape[1])
        trials = kept @ results.weights.T / results.weights.sum(axis=1)
        if (rounds := _filled(benchmark, benchmark.observer_rounds)) is not None:
            shares = trials if link.is_for_shares else np.ones(trials.shape)
            return Jackknife(OBSERVERS, *data, rounds, shares)
    if link.is_for_shares:
        has_counts = results or (benchmark.weights > 1).any()
        return Counts(TRIALS, *data) if has_counts else families_of(benchmark)
    if (rounds := _filled(benchmark, benchmark.trial_rounds)) is not None:
        return Jackknife(TRIALS, *data, rounds, np.ones(rounds.shape))
    variance, freedom = benchmark.noise_of_means
    scored = benchmark.weights > 0
    if np.isnan(variance[scored]).mean() > _MOST_UNKNOWN:
        return families_of(benchmark)
    # Repeats that happen to be equal, and errors that were rounded to 0, do not mean no noise.
    known = scored & (variance > 0)
    usual = variance[known].mean() if known.any() else 0
    variance, freedom = np.where(known, variance, usual), np.where(known, freedom, 1)
    return Independent(TRIALS if results else ERRORS, *data, variance, freedom)


def families_of(benchmark: Benchmark) -> Families:
    families = (
        np.arange(len(benchmark.observed)) if benchmark.families is None else benchmark.families
    )
    link = benchmark.measure.link
    return Families(CONDITIONS, link, benchmark.observed, benchmark.weights, families)


def _filled(benchmark: Benchmark, rounds: Array | None) -> Array | None:
    """None unless nearly every condition still has a mean in every round."""
    if rounds is None or np.isnan(rounds.sum(axis=0))[benchmark.weights > 0].mean() > _MOST_UNSEEN:
        return None
    return np.where(np.isnan(rounds), benchmark.observed, rounds)


def _leverage(basis: Array) -> Array:
    return np.square(basis).sum(axis=1)


def _ratio(top: Array | float, bottom: Array) -> Array:
    """NaN where there is no noise to divide by."""
    return top / np.where(bottom > 1e-9 * np.nanmax(bottom, initial=0), bottom, np.nan)
