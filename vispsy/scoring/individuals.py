"""Each observer alone: their results, and how well each model and the others predict them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy.scoring.agreement import as_compared
from vispsy.scoring.baselines import OTHERS
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.link import fit_link
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlations, rms

STATISTICS = ["observed", "se", "weight", "scored"]


def condition_columns(benchmark: Benchmark) -> pd.DataFrame:
    return benchmark.conditions.drop(columns=STATISTICS).reset_index(drop=True)


def observer_results(benchmark: Benchmark) -> pd.DataFrame:
    """The rows of `observers.csv`: one for each observer in each condition that they saw."""
    if benchmark.observers is None:
        return pd.DataFrame()
    values = benchmark.observers.to_numpy(float)
    row, column = np.nonzero(np.isfinite(values))
    names = benchmark.observers.columns[column]
    return (
        condition_columns(benchmark).iloc[row].assign(observer=names, observed=values[row, column])
    )


def observer_scores(benchmark: Benchmark, readouts: Mapping[str, Array]) -> pd.DataFrame:
    """The rows of `observer_scores.csv`. Each observer gets a link of their own."""
    if benchmark.observers is None:
        return pd.DataFrame()
    values = benchmark.observers.to_numpy(float)
    scored = benchmark.conditions["scored"].to_numpy(bool)
    weights = benchmark.conditions["weight"].to_numpy(float)
    others = benchmark.means_of_the_rest
    rows = []
    for observer, own, rest in zip(benchmark.observers.columns, values.T, others, strict=True):
        for model, readout in {**readouts, OTHERS: rest}.items():
            seen = scored & np.isfinite(own) & np.isfinite(readout)
            if seen.sum() >= FEWEST_CONDITIONS:
                predicted, observed = readout[seen], own[seen]
                link = benchmark.measure.link
                link = "none" if (model, link) == (OTHERS, "probit") else link
                line = fit_link(link, predicted, observed, weights[seen])
                r = float(correlations(as_compared(line, predicted), observed))
                rows.append([observer, model, seen.sum(), r, rms(observed - line(predicted))])
    return pd.DataFrame(rows, columns=["observer", "model", "n", "r", "rmse"])
