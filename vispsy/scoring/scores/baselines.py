"""What a model is set beside: predictions that take no theory of vision, and each observer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vispsy.models.contract.entrant import Entrant, entrant_of
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.scores.comparisons import Contender, Contest
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlations, rms
from vispsy.stimulus import Array, Stimulus

CONSTANT, LUMINANCE, ENERGY = "(constant)", "(plain luminance)", "(contrast energy)"
OTHERS, NEIGHBOURS = "(other observers)", "(other conditions)"
BASELINES = (CONSTANT, LUMINANCE, ENERGY, OTHERS, NEIGHBOURS)


@dataclass(frozen=True)
class PlainLuminance:
    def predict(self, stimulus: Stimulus) -> Array:
        return stimulus.luminance


def baseline_entrants(benchmark: Benchmark) -> list[Entrant]:
    """Those that look at the stimulus, and so are read out as any model is."""
    if "brightness" in benchmark.measure.kinds:
        return [replace(entrant_of(PlainLuminance()), label=LUMINANCE)]
    return [replace(entrant_of("contrast-energy"), label=ENERGY)]


def other_observers(benchmark: Benchmark) -> dict[str, Contender]:
    """Each observer against the mean of the rest, through a link of their own."""
    results, scored = benchmark.results, benchmark.conditions["scored"].to_numpy(bool)
    if results is None or results.values.shape[1] < 2:
        return {}
    own, rest = results.values[scored].T, benchmark.means_of_the_rest[:, scored]
    weights = benchmark.conditions["weight"].to_numpy(float)[scored]
    link = benchmark.measure.link.between_observers()
    compared, linked = np.full((2, *own.shape), np.nan)
    for row, (one, others) in enumerate(zip(own, rest, strict=True)):
        both = np.isfinite(one + others)
        if both.sum() >= FEWEST_CONDITIONS:
            line = link.fit(one[both], others[both], weights[both])
            compared[row, both], linked[row, both] = line.compared(one[both]), line(one[both])
    return {OTHERS: Contender(compared, linked, rest)} if np.isfinite(linked).any() else {}


def best_baseline(contest: Contest, names: Sequence[str]) -> str:
    sign = 1 if contest.statistic == "r" else -1
    return max(names, key=lambda name: sign * contest.score(name))


def gap_closed(benchmark: Benchmark, score: float, baseline: float) -> float:
    """How far a score has come from the baseline towards the ceiling. NaN if there is no gap."""
    best = benchmark.best_possible
    is_open = best > baseline if benchmark.measure.link.statistic == "r" else best < baseline
    return (score - baseline) / (best - baseline) if is_open else math.nan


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
                link = link.between_observers() if model == OTHERS else link
                line = link.fit(predicted, observed, weights[seen])
                r = float(correlations(line.compared(predicted), observed))
                rows.append([observer, model, seen.sum(), r, rms(observed - line(predicted))])
    return pd.DataFrame(rows, columns=["observer", "model", "n", "r", "rmse"])
