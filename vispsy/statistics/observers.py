"""Correlations, and the noise ceiling on them."""

import math

import numpy as np
from scipy import stats

from vispsy.statistics.group import Results
from vispsy.stimulus import Array

FEWEST_CONDITIONS, FEWEST_OBSERVERS = 4, 3
MOST_R = 1 - 1e-12
_SPLITS, _MOST_WORK = 1000, 10**6
# Values that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-10


def varies(values: Array) -> bool:
    return bool(values.size and np.ptp(values) > _ROUNDING * np.abs(values).max())


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def correlation(a: Array, b: Array) -> tuple[float, float, float]:
    """Pearson's r with its 95% interval, by Fisher's z. NaN if either side is flat."""
    if len(a) < FEWEST_CONDITIONS or not (varies(a) and varies(b)):
        return math.nan, math.nan, math.nan
    pearson = stats.pearsonr(a - a.mean(), b - b.mean())
    low, high = pearson.confidence_interval(0.95)
    return float(pearson.statistic), float(low), float(high)


def noise_ceiling(results: Results) -> float:
    """The r that the true means would reach against the group's. NaN without two observers.

    It is the root of the split-half reliability, stepped up to the whole group (Spearman-Brown).
    """
    conditions, count = results.values.shape
    if count < 2 or conditions < 3:
        return math.nan
    half, rest = count // 2, count - count // 2
    cost = conditions * (1 if results.is_plain else count**2 / 100 + count)
    wanted = int(np.clip(_MOST_WORK / cost, 20, _SPLITS))
    halves = np.tile(np.arange(count) < half, (wanted, 1))
    first, times = np.unique(
        np.random.default_rng(0).permuted(halves, axis=1), axis=0, return_counts=True
    )
    splits = correlations(results.means_of(first), results.means_of(~first))
    if not (known := np.isfinite(splits)).any():
        return math.nan
    r = float(np.average(splits[known], weights=times[known]))
    if r <= 0:
        return 0.0
    # With v an observer's noise over the signal's variance, 1/r² = (1 + v/half)(1 + v/rest).
    v = (math.sqrt(count**2 + 4 * half * rest * (r**-2 - 1)) - count) / 2
    return min(1.0, 1 / math.sqrt(1 + v / count))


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
