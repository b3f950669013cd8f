"""What a model has to beat: predictions that take no theory of vision."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.models.loading import make
from vispsy.models.registry import Model
from vispsy.scoring.agreement import as_compared
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.comparisons import Contender, Contest
from vispsy.scoring.link import fit_link
from vispsy.statistics.observers import FEWEST_CONDITIONS
from vispsy.stimulus import Stimulus

CONSTANT, LUMINANCE, ENERGY = "(constant)", "(plain luminance)", "(contrast energy)"
OTHERS, NEIGHBOURS = "(other observers)", "(other conditions)"
BASELINES = (CONSTANT, LUMINANCE, ENERGY, OTHERS, NEIGHBOURS)


@dataclass(frozen=True)
class Photometer:
    def predict(self, stimulus: Stimulus) -> Array:
        return stimulus.luminance


def baseline_models(benchmark: Benchmark) -> dict[str, Model]:
    """Those that look at the stimulus, and so are read out as any model is."""
    if "brightness" in benchmark.measure.kinds:
        return {LUMINANCE: Photometer()}
    return {ENERGY: make("contrast-energy")}


def other_observers(benchmark: Benchmark) -> dict[str, Contender]:
    """Each observer against the mean of the rest, through a link of their own."""
    results, scored = benchmark.results, benchmark.conditions["scored"].to_numpy(bool)
    if results is None or results.values.shape[1] < 2:
        return {}
    own, rest = results.values[scored].T, benchmark.means_of_the_rest[:, scored]
    weights = benchmark.conditions["weight"].to_numpy(float)[scored]
    # An observer's shares are shares already.
    link = "none" if benchmark.measure.link == "probit" else benchmark.measure.link
    compared, linked = np.full((2, *own.shape), np.nan)
    for row, (one, others) in enumerate(zip(own, rest, strict=True)):
        if (both := np.isfinite(one + others)).sum() >= FEWEST_CONDITIONS:
            line = fit_link(link, one[both], others[both], weights[both])
            compared[row, both], linked[row, both] = as_compared(line, one[both]), line(one[both])
    return {OTHERS: Contender(compared, linked, rest)} if np.isfinite(linked).any() else {}


def best_baseline(contest: Contest, names: Sequence[str]) -> str:
    sign = 1 if contest.statistic == "r" else -1
    return max(names, key=lambda name: sign * contest.score(name))


def gap_closed(benchmark: Benchmark, score: float, baseline: float) -> float:
    """How far a score has come from the baseline towards the ceiling. NaN if there is no gap."""
    best = benchmark.best_possible
    is_open = best > baseline if benchmark.measure.statistic == "r" else best < baseline
    return (score - baseline) / (best - baseline) if is_open else math.nan
