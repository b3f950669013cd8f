"""How well one model's readouts agree with the observers: a row of `scores.csv`."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.analysis.benchmark import Link
from vispsy.analysis.link import fit_constant, fit_line, fit_link, varies

FEWEST_CONDITIONS = 4


@dataclass(frozen=True)
class Agreement:
    """The fields are the columns that docs/scoring.md defines."""

    n: int
    r: float
    r_low: float
    r_high: float
    spearman: float
    direction: str
    slope: float
    intercept: float
    rmse: float
    rmse_cv: float
    rmse_constant: float
    delta_aic: float


def agreement(link: Link, predicted: Array, observed: Array, weights: Array) -> Agreement:
    count = len(observed)
    if count < FEWEST_CONDITIONS:
        raise InputError(
            f"{count} conditions are too few to score. Give {FEWEST_CONDITIONS} or more."
        )
    r = low = high = spearman = math.nan
    direction = "flat"
    if varies(predicted) and varies(observed):
        pearson = stats.pearsonr(predicted - predicted.mean(), observed)
        r, (low, high) = pearson.statistic, pearson.confidence_interval(0.95)
        spearman = stats.spearmanr(predicted, observed).statistic
        direction = "right" if fit_line(predicted, observed, weights).slope > 0 else "wrong"

    line, constant = fit_link(link, predicted, observed, weights), fit_constant(observed, weights)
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
        rmse_constant=rms(observed - constant.intercept),
        delta_aic=line.aic - constant.aic,
    )


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))
