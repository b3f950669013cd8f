"""The group, from a table with a row per condition and a column per observer (NaN: not tested)."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vispsy._shared.arrays import Array

FEWEST_CONDITIONS, FEWEST_OBSERVERS = 4, 3
_SPLITS = 1000
# Values that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-10


def varies(values: Array) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def group_means(observers: pd.DataFrame) -> pd.DataFrame:
    """The columns `observed` and `se` of a benchmark's conditions. One observer has no `se`."""
    return pd.DataFrame({"observed": observers.mean(axis=1), "se": observers.sem(axis=1)})


def within_errors(observers: pd.DataFrame) -> pd.Series:
    """Each condition's standard error, once each observer's own mean is taken away."""
    return (observers - observers.mean()).sem(axis=1)


def noise_ceiling(observers: pd.DataFrame) -> float:
    """The r that the true means would reach against the group's. NaN without two observers.

    It is the root of the split-half reliability, stepped up to the whole group (Spearman-Brown).
    """
    values = observers.dropna(axis=1, how="all").to_numpy(float)
    conditions, count = values.shape
    if count < 2 or conditions < 3:
        return math.nan
    half, rest = count // 2, count - count // 2
    first = np.random.default_rng(0).permuted(
        np.tile(np.arange(count) < half, (_SPLITS, 1)), axis=1
    )
    splits = correlations(weighted_means(values, first), weighted_means(values, ~first))
    if np.isnan(splits).all():
        return math.nan
    r = float(np.nanmean(splits))
    if r <= 0:
        return 0.0
    # With v an observer's noise over the signal's variance, 1/r² = (1 + v/half)(1 + v/rest).
    v = (math.sqrt(count**2 + 4 * half * rest * (r**-2 - 1)) - count) / 2
    return min(1.0, 1 / math.sqrt(1 + v / count))


def weighted_means(values: Array, counts: ArrayLike) -> Array:
    """A row of condition means for each row of `counts`, the times that each observer is taken."""
    tested, weights = np.isfinite(values), np.asarray(counts, dtype=float)
    with np.errstate(invalid="ignore"):
        return weights @ np.where(tested, values, 0).T / (weights @ tested.T)


def correlations(a: Array, b: Array) -> Array:
    """Pearson's r along the last axis, over the places where both are known."""
    known = np.isfinite(a) & np.isfinite(b)
    count = known.sum(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        a, b = (
            np.where(known, v - np.where(known, v, 0).sum(axis=-1, keepdims=True) / count, 0)
            for v in (a, b)
        )
        r = (a * b).sum(axis=-1) / np.sqrt((a * a).sum(axis=-1) * (b * b).sum(axis=-1))
    return np.where(count[..., 0] >= 3, r.clip(-1, 1), np.nan)
