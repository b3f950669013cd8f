"""Perceptual scales by maximum likelihood, as a probit model (Knoblauch & Maloney 2008).

An answer is positive when a weighted sum of the scale's values, plus Gaussian noise, is above 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vispsy._shared.arrays import Array
from vispsy.statistics.probit import fit_probit

TRIAD, PAIR = (1, -2, 1), (-1, 1)
"""The weights of difference scaling, (c − b) − (b − a), and of conjoint measurement, b − a."""
_CLEAR_SPAN = 2.0  # Standard errors.


@dataclass(frozen=True)
class FittedScale:
    """`noise` is the standard deviation of the weighted sum, in the scale's own unit."""

    values: Array
    errors: Array
    noise: float


def fit_scale(
    shown: ArrayLike, positive: ArrayLike, weights: Sequence[int], *, count: int, top: int
) -> FittedScale | None:
    """The scale of `count` stimuli: 0 at the first, and 1 or −1 at the one numbered `top`.

    `shown` has a row for each trial, with the numbers of its stimuli, from 0. The result is None
    if the trials leave a value open, or do not tell `top` from the first.
    """
    rows, which = np.unique(np.asarray(shown), axis=0, return_inverse=True)
    design = np.einsum("k,ikj->ij", np.array(weights, dtype=float), np.eye(count)[rows])
    answers = np.asarray(positive, dtype=float)
    counts = [np.bincount(which.ravel(), each).astype(float) for each in (answers, None)]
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
