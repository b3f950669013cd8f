"""The plain figures of how one model's readouts agree with the observers. None is a test."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.links import Line, Link
from vispsy.statistics import jackknife
from vispsy.statistics.observers import (
    FEWEST_CONDITIONS,
    FEWEST_OBSERVERS,
    MOST_R,
    correlation,
    correlations,
    rms,
    varies,
)
from vispsy.stimulus import Array

# Models work in single precision, and a readout is often a difference of their outputs.
_TIE = 1e-4


@dataclass(frozen=True)
class Agreement:
    """The fields are the columns that docs/scoring.md defines. The defaults are for no score."""

    n: int
    r: float = math.nan
    r_low: float = math.nan
    r_high: float = math.nan
    spearman: float = math.nan
    direction: str = "too few conditions"
    slope: float = math.nan
    intercept: float = math.nan
    rmse: float = math.nan
    rmse_cv: float = math.nan
    rmse_constant: float = math.nan
    rmse_raw: float = math.nan
    r_uncentred: float = math.nan
    signs: float = math.nan
    unreached: int = 0


def agreement(
    link: Link, predicted: Array, observed: Array, weights: Array, *, is_signed: bool = False
) -> Agreement:
    """Over the conditions that have a finite readout. `is_signed`: whether 0 means no effect."""
    finite = np.isfinite(predicted)
    predicted, observed, weights = predicted[finite], observed[finite], weights[finite]
    count, unreached = len(observed), int((~finite).sum())
    if count < FEWEST_CONDITIONS:
        return Agreement(count, unreached=unreached)
    if link.in_same_unit and np.ptp(predicted) < 1e-3 * np.ptp(observed):
        predicted = np.full(count, predicted.mean())  # Or r would score its rounding error.
    data = (predicted, observed, weights)
    line, constant = link.fit(*data), link.constant(observed, weights)
    r, low, high = correlation(line.compared(predicted), observed)
    spearman, lean = math.nan, 0.0
    if varies(predicted) and varies(observed):
        spearman = stats.spearmanr(_with_ties(predicted), observed).statistic
        lean = Line().regression(*data).slope
    uncentred = signs = math.nan
    if is_signed or link.no_effect is not None:
        effects = observed - (link.no_effect or 0)
        uncentred, signs = signed_agreement(predicted, effects)
        lean = float(weights @ (predicted * effects))
    return Agreement(
        n=count,
        r=r,
        r_low=low,
        r_high=high,
        spearman=float(spearman),
        direction="flat" if not lean else "right" if lean > 0 else "wrong",
        slope=line.slope,
        intercept=line.intercept,
        rmse=rms(observed - line(predicted)),
        rmse_cv=rms(observed - link.held_out(*data)),
        rmse_constant=rms(observed - constant(predicted)),
        rmse_raw=rms(observed - predicted) if link.in_same_unit else math.nan,
        r_uncentred=uncentred,
        signs=signs,
        unreached=unreached,
    )


def over_observers(benchmark: Benchmark, link: Link, readouts: Array) -> tuple[float, float]:
    """The interval of r or the RMSE that other groups would give, with the fitted `link` fixed."""
    rows = (benchmark.weights > 0) & np.isfinite(readouts)
    if len(benchmark.observer_names) < FEWEST_OBSERVERS or rows.sum() < FEWEST_CONDITIONS:
        return math.nan, math.nan
    means = np.vstack([benchmark.observed, benchmark.observer_rounds])[:, rows]
    if link.statistic == "r":
        r = np.nan_to_num(correlations(link.compared(readouts[rows]), means))
        low, high = np.tanh(jackknife.interval(np.arctanh(r.clip(-MOST_R, MOST_R))))
    else:
        squares = np.ma.masked_invalid(np.square(link(readouts[rows]) - means))
        low, high = np.maximum(jackknife.interval(squares.mean(axis=1).filled(np.nan) ** 0.5), 0)
    return float(low), float(high)


def signed_agreement(predicted: Array, effects: Array) -> tuple[float, float]:
    """The uncentred r, and how many effects have the right sign."""
    size = float(np.linalg.norm(predicted) * np.linalg.norm(effects))
    uncentred = float(predicted @ effects) / size if size else math.nan
    return uncentred, int((predicted * effects > 0).sum())


def _with_ties(predicted: Array) -> Array:
    """Readouts that differ only by rounding are made equal, or their ranks would be chance."""
    tied, first, span = np.empty(len(predicted)), -math.inf, np.ptp(predicted)
    for row in np.argsort(predicted):
        if predicted[row] - first > _TIE * min(abs(predicted[row]), span):
            first = predicted[row]
        tied[row] = first
    return tied
