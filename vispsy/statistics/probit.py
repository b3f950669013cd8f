"""Probit models of two answers: d′ from yes and no, and perceptual scales from comparisons.

d′ assumes Gaussian noise of equal variance. In a scale (Knoblauch & Maloney 2008), an answer is
positive when a weighted sum of its values, plus Gaussian noise, is above 0.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from vispsy.stimulus import Array

_MOST_ROUNDS, _SETTLED = 50, 1e-4
TRIAD, PAIR = (1, -2, 1), (-1, 1)
"""The weights of difference scaling, (c − b) − (b − a), and of conjoint measurement, b − a."""
_CLEAR_SPAN = 2.0  # Standard errors.


def fit_probit(design: Array, positive: Array, trials: Array) -> tuple[Array, Array] | None:
    """The coefficients and their covariance, or None if the rows do not determine them.

    Each row gains a share of a trial, half of it positive, in proportion to its leverage. That is
    Firth's (1993) remedy for the logit. With a coefficient for each row, it adds half a trial to
    each count.
    """
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    if not len(design) or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    leverage, start = np.full(len(design), design.shape[1] / len(design)), None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a perfect fit, which a saturated design always has.
        for _ in range(_MOST_ROUNDS):
            counts = np.column_stack([positive, trials - positive]) + leverage[:, None] / 2
            fit = GLM(counts, design, family=Binomial(links.Probit())).fit(start_params=start)
            covariance, weights = np.asarray(fit.cov_params()), fit.model.weights
            before, start = leverage, fit.params
            leverage = weights * np.einsum("ij,jk,ik->i", design, covariance, design)
            if np.abs(leverage - before).max() < _SETTLED:
                break
    return fit.params, covariance


def detection_table(
    levels: ArrayLike, present: ArrayLike, yes: ArrayLike, trials: ArrayLike = 1
) -> pd.DataFrame:
    """A row for each level of the test, from counts of `yes`. It is empty without blank trials.

    All blank trials look alike, so the levels share their false alarms. The criterion is
    −(z(hits) + z(false alarms)) / 2: above 0, the observer leans to no. `ceiling` is the d′ of
    an observer who made no mistake in as many trials.
    """
    rows = pd.DataFrame({"level": levels, "present": present, "yes": yes, "trials": trials})
    hits = rows.query("present").groupby("level")[["yes", "trials"]].sum()
    false_alarms, blanks = rows.query("not present")[["yes", "trials"]].sum()
    if hits.empty or not blanks:
        return pd.DataFrame()
    design = np.eye(len(hits) + 1)
    design[:, 0] = 1
    counts = np.r_[blanks, hits["trials"]]
    fitted = fit_probit(design, np.r_[false_alarms, hits["yes"]], counts)
    assert fitted is not None
    (false_alarm, *d_prime), covariance = fitted
    best = special.ndtri((counts + 0.5) / (counts + 1))
    return pd.DataFrame(
        {
            "level": hits.index,
            "hits": hits["yes"].to_numpy(),
            "tests": counts[1:],
            "false_alarms": false_alarms,
            "blanks": blanks,
            "d_prime": d_prime,
            "se": np.sqrt(covariance.diagonal()[1:]),
            "criterion": -false_alarm - np.array(d_prime) / 2,
            "ceiling": best[0] + best[1:],
        }
    )


@dataclass(frozen=True)
class FittedScale:
    """`noise` is the standard deviation of the weighted sum, in the scale's own unit."""

    values: Array
    errors: Array
    noise: float


def fit_scale(
    shown: ArrayLike,
    positive: ArrayLike,
    weights: Sequence[int],
    *,
    count: int,
    top: int,
    trials: ArrayLike = 1,
) -> FittedScale | None:
    """The scale of `count` stimuli: 0 at the first, and 1 or −1 at the one numbered `top`.

    Each row of `shown` has the numbers of some stimuli, from 0, with a count of `positive` answers
    out of `trials`. The result is None if they leave a value open, or do not tell `top` from the
    first.
    """
    rows, which = np.unique(np.asarray(shown), axis=0, return_inverse=True)
    design = np.einsum("k,ikj->ij", np.array(weights, dtype=float), np.eye(count)[rows])
    given = np.broadcast_arrays(np.asarray(positive, dtype=float), trials)
    counts = [np.bincount(which.ravel(), each).astype(float) for each in given]
    if (fitted := fit_probit(design[:, 1:], *counts)) is None:
        return None
    values, covariance = np.r_[0, fitted[0]], np.pad(fitted[1], (1, 0))
    span = abs(values[top])
    if span < _CLEAR_SPAN * np.sqrt(covariance[top, top]):
        return None
    # The delta method, for the ratio of each value to the span.
    slopes = (np.eye(count) - np.outer(values / values[top], np.eye(count)[top])) / span
    errors = np.sqrt(np.einsum("ij,jk,ik->i", slopes, covariance, slopes).clip(0))
    return FittedScale(values / span, errors, float(1 / span))
