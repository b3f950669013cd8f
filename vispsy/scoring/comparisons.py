"""Models' scores over resampled observers and conditions, and their differences."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.scoring.agreement import as_compared
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.link import fit_link
from vispsy.statistics.bootstrap import RESAMPLES, Resampled
from vispsy.statistics.observers import (
    FEWEST_CONDITIONS,
    FEWEST_OBSERVERS,
    correlations,
    weighted_means,
)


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
        if benchmark.measure.link == "offset":
            values[model] = _rmse_after_offset(observed - predicted[rows], weights[rows])
        else:
            line = fit_link(benchmark.measure.link, predicted, observed[0], weights)
            values[model] = correlations(as_compared(line, predicted)[rows], observed)
    return Resampled(units, count, "rmse" if benchmark.measure.link == "offset" else "r", values)


def _rmse_after_offset(errors: Array, weights: Array) -> Array:
    weights = weights * np.isfinite(errors)
    offsets = np.nansum(errors * weights, axis=1) / weights.sum(axis=1)
    return np.sqrt(np.nanmean((errors - offsets[:, None]) ** 2, axis=1))
