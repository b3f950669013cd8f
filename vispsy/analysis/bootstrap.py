"""Intervals on a model's score, and on the difference between two models', by resampling.

Each interval is the estimate ± t standard errors. Percentiles would be too narrow with a few
observers, and too low: taking some observers twice adds noise to the group's means.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from vispsy._shared.arrays import Array
from vispsy.analysis.agreement import FEWEST_CONDITIONS, as_compared
from vispsy.analysis.benchmark import Benchmark
from vispsy.analysis.link import fit_link
from vispsy.analysis.observers import correlations, weighted_means

RESAMPLES = 2000
FEWEST_OBSERVERS = 3
_MOST_R = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Resampled:
    """Each model's r or RMSE: first in the data, then in each resample of its `count` units."""

    units: str
    count: int
    statistic: str
    values: Mapping[str, Array]

    def interval(self, model: str) -> tuple[float, float]:
        values = self.values[model]
        if self.statistic == "r":
            low, high = np.tanh(self._around(np.arctanh(values.clip(-_MOST_R, _MOST_R))))
        else:
            low, high = np.maximum(self._around(values), 0)
        return float(low), float(high)

    def difference(self, model: str, other: str) -> tuple[float, float, float]:
        """Paired: both models meet the same resamples."""
        differences = self.values[model] - self.values[other]
        low, high = self._around(differences)
        return float(differences[0]), float(low), float(high)

    def _around(self, values: Array) -> Array:
        usable = values[1:][np.isfinite(values[1:])]
        if len(usable) < RESAMPLES / 2:
            return np.full(2, np.nan)
        error = usable.std() * math.sqrt(self.count / (self.count - 1))
        return values[0] + stats.t.ppf([0.025, 0.975], self.count - 1) * error


def over_observers(benchmark: Benchmark, readouts: Mapping[str, Array]) -> Resampled | None:
    """What another group would give in these conditions. None without enough observers."""
    scored = benchmark.conditions["scored"].to_numpy(bool)
    if benchmark.observers is None or scored.sum() < FEWEST_CONDITIONS:
        return None
    values = benchmark.observers[scored].dropna(axis=1, how="all").to_numpy(float)
    count = values.shape[1]
    if count < FEWEST_OBSERVERS:
        return None
    taken = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    observed = np.vstack([benchmark.conditions["observed"][scored], weighted_means(values, taken)])
    return _resampled("observers", count, benchmark, readouts, observed, np.arange(scored.sum()))


def over_conditions(benchmark: Benchmark, readouts: Mapping[str, Array]) -> Resampled | None:
    """What other conditions of the same kind would give."""
    observed = benchmark.conditions.query("scored")["observed"].to_numpy(float)
    count = len(observed)
    if count < FEWEST_CONDITIONS:
        return None
    taken = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    rows = np.vstack([np.arange(count), taken])
    return _resampled("conditions", count, benchmark, readouts, observed[rows], rows)


def compare_models(benchmark: Benchmark, readouts: Mapping[str, Array]) -> pd.DataFrame:
    """The rows of `comparisons.csv`: every pair of models, in the order of `readouts`."""
    rows = []
    for method in (over_observers, over_conditions) if len(readouts) > 1 else ():
        if resampled := method(benchmark, readouts):
            rows += [
                [*pair, resampled.units, resampled.statistic, *resampled.difference(*pair)]
                for pair in combinations(readouts, 2)
            ]
    columns = ["model", "other", "resampled", "statistic", "difference", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def _resampled(
    units: str,
    count: int,
    benchmark: Benchmark,
    readouts: Mapping[str, Array],
    observed: Array,
    rows: NDArray[np.int64],
) -> Resampled:
    """`observed` has a row per resample; `rows` says which scored condition each entry is."""
    scored = benchmark.conditions["scored"].to_numpy(bool)
    weights = benchmark.conditions["weight"].to_numpy(float)[scored]
    values = {}
    for model, readout in readouts.items():
        predicted = readout[scored]
        if benchmark.link == "offset":
            values[model] = _rmse_after_offset(observed - predicted[rows], weights[rows])
        else:
            line = fit_link(benchmark.link, predicted, observed[0], weights)
            values[model] = correlations(as_compared(line, predicted)[rows], observed)
    return Resampled(units, count, "rmse" if benchmark.link == "offset" else "r", values)


def _rmse_after_offset(errors: Array, weights: Array) -> Array:
    weights = weights * np.isfinite(errors)
    offsets = np.nansum(errors * weights, axis=1) / weights.sum(axis=1)
    return np.sqrt(np.nanmean((errors - offsets[:, None]) ** 2, axis=1))
