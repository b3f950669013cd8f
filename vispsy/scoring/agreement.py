"""How well one model's readouts agree with the observers: a row of `scores.csv`."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vispsy._shared.arrays import Array
from vispsy.scoring.link import (
    SAME_UNIT,
    THROUGH_ZERO,
    Line,
    Link,
    fit_constant,
    fit_line,
    fit_link,
    held_out,
)
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlation, rms, varies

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
    if link in SAME_UNIT and np.ptp(predicted) < 1e-3 * np.ptp(observed):
        predicted = np.full(count, predicted.mean())  # Or r would score its rounding error.
    line, constant = (
        fit_link(link, predicted, observed, weights),
        fit_constant(link, observed, weights),
    )
    r, low, high = correlation(as_compared(line, predicted), observed)
    spearman, lean = math.nan, 0.0
    if varies(predicted) and varies(observed):
        spearman = stats.spearmanr(_with_ties(predicted), observed).statistic
        lean = fit_line(predicted, observed, weights).slope
    uncentred = signs = math.nan
    if is_signed or link in THROUGH_ZERO:
        effects = observed - 0.5 * (link == "probit")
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
        rmse_cv=rms(observed - held_out(link, predicted, observed, weights)),
        rmse_constant=rms(observed - constant(predicted)),
        delta_aic=line.aic - constant.aic,
        rmse_raw=rms(observed - predicted),
        r_uncentred=uncentred,
        signs=signs,
        unreached=unreached,
    )


def signed_agreement(predicted: Array, effects: Array) -> tuple[float, float]:
    """The uncentred r, and how many effects have the right sign."""
    size = float(np.linalg.norm(predicted) * np.linalg.norm(effects))
    return float(predicted @ effects) / size if size else math.nan, int(
        (predicted * effects > 0).sum()
    )


def as_compared(line: Line, predicted: Array) -> Array:
    """The readout as r takes it: centred, and through the link if proportions saturate it."""
    finite = np.isfinite(predicted)
    if line.probit and varies(line(predicted)[finite]):
        predicted = line(predicted)
    centre = predicted[finite].mean() if finite.any() else 0
    return np.where(finite, predicted - centre if varies(predicted[finite]) else 0, np.nan)


def _with_ties(predicted: Array) -> Array:
    """Readouts that differ only by rounding are made equal, or their ranks would be chance."""
    tied, first, span = np.empty(len(predicted)), -math.inf, np.ptp(predicted)
    for row in np.argsort(predicted):
        if predicted[row] - first > _TIE * min(abs(predicted[row]), span):
            first = predicted[row]
        tied[row] = first
    return tied
