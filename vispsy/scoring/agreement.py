"""How well one model's readouts agree with the observers: a row of `scores.csv`."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.scoring.link import Line, Link, fit_baseline, fit_line, fit_link
from vispsy.statistics.observers import FEWEST_CONDITIONS, varies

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
    delta_aic: float = math.nan


def agreement(link: Link, predicted: Array, observed: Array, weights: Array) -> Agreement:
    count = len(observed)
    if count < FEWEST_CONDITIONS:
        raise InputError(
            f"{count} conditions are too few to score. Give {FEWEST_CONDITIONS} or more."
        )
    line = fit_link(link, predicted, observed, weights)
    constant = fit_baseline(link, observed, weights)
    r = low = high = spearman = math.nan
    direction = "flat"
    if varies(predicted) and varies(observed):
        pearson = stats.pearsonr(as_compared(line, predicted), observed)
        r, (low, high) = pearson.statistic, pearson.confidence_interval(0.95)
        spearman = stats.spearmanr(_with_ties(predicted), observed).statistic
        slope = fit_line(predicted, observed, weights).slope if link == "offset" else line.slope
        direction = "right" if slope > 0 else "wrong"

    held_out = np.array(
        [
            fit_link(link, *(np.delete(v, row) for v in (predicted, observed, weights)))(each)
            for row, each in enumerate(predicted)
        ]
    )
    return Agreement(
        n=count,
        r=float(r),
        r_low=float(low),
        r_high=float(high),
        spearman=float(spearman),
        direction=direction,
        slope=line.slope,
        intercept=line.intercept,
        rmse=rms(observed - line(predicted)),
        rmse_cv=rms(observed - held_out),
        rmse_constant=rms(observed - constant(predicted)),
        delta_aic=line.aic - constant.aic,
    )


def as_compared(line: Line, predicted: Array) -> Array:
    """The readout as r takes it: centred, and through the link if proportions saturate it."""
    if line.probit and varies(line(predicted)):
        predicted = line(predicted)
    return predicted - predicted.mean() if varies(predicted) else np.zeros(len(predicted))


def _with_ties(predicted: Array) -> Array:
    """Readouts that differ only by rounding are made equal, or their ranks would be chance."""
    tied, first, span = np.empty(len(predicted)), -math.inf, np.ptp(predicted)
    for row in np.argsort(predicted):
        if predicted[row] - first > _TIE * min(abs(predicted[row]), span):
            first = predicted[row]
        tied[row] = first
    return tied


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))
