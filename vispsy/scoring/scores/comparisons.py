"""Whether one prediction is better than another, in other conditions and with other observers."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vispsy.scoring.benchmark import Benchmark
from vispsy.statistics import jackknife
from vispsy.statistics.observers import (
    FEWEST_OBSERVERS,
    MOST_R,
    correlation_difference,
    correlations,
)
from vispsy.stimulus import Array, Mask

COLUMNS = ["model", "other", "resampled", "statistic", "difference", "low", "high"]
_LEAST_LEAD, _ROUNDING = 0.01, 1e-9


@dataclass(frozen=True, eq=False)
class Contender:
    """A prediction of the scored conditions, with NaN where there is none.

    Attributes:
        compared, linked: as r takes it, and on the observers' scale.
        against: for observers as predictors, a row each: what that row predicts. Otherwise it is
            the group's means.
    """

    compared: Array
    linked: Array
    against: Array | None = None


class Contest:
    """Scores on one benchmark, by its `statistic`: r, which is 0 for a constant, or the RMSE."""

    def __init__(self, benchmark: Benchmark, contenders: dict[str, Contender]) -> None:
        self.contenders, self.statistic = contenders, benchmark.measure.link.statistic
        self._benchmark = benchmark
        self._observed = benchmark.conditions.query("scored")["observed"].to_numpy(float)
        self._rounds: Callable[[str, str, bytes], Array] = cache(self._scores)

    def score(self, name: str) -> float:
        return float(self._rounds(name, "conditions", self._shared(name).tobytes())[0])

    def over_observers(self, name: str) -> tuple[float, float]:
        """The interval that other groups of observers would give, in these conditions."""
        values = self._rounds(name, "observers", self._shared(name).tobytes())
        if self.statistic == "r":
            low, high = np.tanh(jackknife.interval(np.arctanh(values.clip(-MOST_R, MOST_R))))
        else:
            low, high = np.maximum(jackknife.interval(values), 0)
        return float(low), float(high)

    def differences(
        self, name: str, other: str, tries: int = 1
    ) -> dict[str, tuple[float, float, float]]:
        """One's score less the other's, with its interval, for each thing that can be resampled."""
        found, shared = {}, self._shared(name, other)
        a, b = self.contenders[name], self.contenders[other]
        for units, fitted in (("observers", 0), ("conditions", 1)):
            if fitted and self.statistic == "r" and a.against is None and b.against is None:
                # With few conditions, the jackknife is far from its level for a correlation.
                readouts = (each[shared] for each in (a.compared, b.compared, self._observed))
                found[units] = correlation_difference(*readouts, tries=tries)
            else:
                first, second = (self._rounds(k, units, shared.tobytes()) for k in (name, other))
                ends = jackknife.interval(first - second, fitted=fitted, tries=tries)
                found[units] = (float(first[0] - second[0]), *ends)
        return {units: figures for units, figures in found.items() if not math.isnan(figures[1])}

    def leads(self, name: str, other: str) -> bool:
        """Whether it takes away a share of the other's error that is worth a word."""
        shared = self._shared(name, other).tobytes()
        scores = (self._rounds(each, "conditions", shared)[0] for each in (name, other))
        mine, theirs = (1 - each if self.statistic == "r" else each for each in scores)
        scale = 1 if self.statistic == "r" else np.abs(self._observed).max()
        return bool(theirs - mine > max(_LEAST_LEAD * theirs, _ROUNDING * scale))

    def beats(self, name: str, other: str, tries: int = 1) -> bool:
        """Whether its lead would hold in other conditions and, if known, other observers.

        `tries` is the number of models that had a chance to lead.
        """
        found = self.differences(name, other, tries)
        least = (low if self.statistic == "r" else -high for _, low, high in found.values())
        return self.leads(name, other) and "conditions" in found and min(least) > 0

    def table(self, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
        """The rows of `comparisons.csv`."""
        rows = [
            [*pair, units, self.statistic, *figures]
            for pair in pairs
            for units, figures in self.differences(*pair).items()
        ]
        return pd.DataFrame(rows, columns=COLUMNS)

    def _shared(self, *names: str) -> Mask:
        known = (
            np.isfinite(np.atleast_2d(self.contenders[each].linked)).any(axis=0) for each in names
        )
        return np.all(list(known), axis=0)

    @cached_property
    def _without_observers(self) -> tuple[Mask, Array] | None:
        results = self._benchmark.results
        if results is None or (count := results.values.shape[1]) < FEWEST_OBSERVERS:
            return None
        means = results.means_of(kept := jackknife.kept(count))
        return kept, means[:, self._benchmark.conditions["scored"].to_numpy(bool)]

    def _scores(self, name: str, units: str, shared: bytes) -> Array:
        """In all the data, and then with each of the units left out. The link is not refitted."""
        contender, conditions = self.contenders[name], np.flatnonzero(np.frombuffer(shared, bool))
        whole = (self._observed, conditions, slice(None))
        if len(conditions) < 2:
            return np.full(1, np.nan)
        if units == "conditions":
            rounds = [
                (self._observed, conditions[kept], whole[2])
                for kept in jackknife.kept(len(conditions))
            ]
        else:
            pairs = zip(*self._without_observers or ((), ()), strict=True)
            rounds = [(means, conditions, kept) for kept, means in pairs]
        return np.array([self._score(contender, *each) for each in [whole, *rounds]])

    def _score(
        self,
        contender: Contender,
        observed: Array,
        conditions: NDArray[np.intp],
        observers: Mask | slice,
    ) -> float:
        predicted = contender.compared if self.statistic == "r" else contender.linked
        if contender.against is not None:
            predicted, observed = predicted[observers], contender.against[observers]
        predicted, observed = predicted[..., conditions], observed[..., conditions]
        if not (known := np.isfinite(predicted - observed)).any():
            return math.nan
        if self.statistic != "r":
            return math.sqrt(np.square(predicted - observed)[known].mean())
        each = np.atleast_1d(correlations(predicted, observed))
        return float(each[np.isfinite(each)].mean()) if np.isfinite(each).any() else 0.0
