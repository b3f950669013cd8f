"""Intervals by the jackknife: leave out each unit in turn, and see how far the figure moves."""

import math

import numpy as np
from scipy import stats

from vispsy.stimulus import Array, Mask

_MOST_ROUNDS = 100


def kept(count: int) -> Mask:
    """A row for each round, of the units that stay in it. Many units go in interleaved groups."""
    rounds = min(count, _MOST_ROUNDS)
    return np.arange(count) % rounds != np.arange(rounds)[:, None]


def standard_error(rounds: Array) -> Array:
    """Along the first axis. NaN if any round gave no figure."""
    return np.sqrt((len(rounds) - 1) * rounds.var(axis=0))


def interval(values: Array, *, fitted: int = 0, tries: int = 1) -> tuple[float, float]:
    """The 95% interval, from the figure in all the data and then in each round.

    It allows for values that were `fitted` to the same units, and is widened to hold for all of so
    many `tries` at once (Bonferroni).
    """
    rounds = len(values) - 1
    if (freedom := rounds - 1 - fitted) < 1 or not np.isfinite(values).all():
        return math.nan, math.nan
    error = standard_error(values[1:]) * math.sqrt(rounds / (rounds - fitted))
    fewer = math.inf
    if fitted and rounds > 3 and error > 1e-9 * np.abs(values).max():
        # Satterthwaite: a spread that a few units decide is known less well than their number says.
        tails = stats.kurtosis((values[1:] - values[1:].mean()) / error, fisher=False, bias=False)
        fewer = max(2, 2 * rounds / max(tails - (rounds - 3) / (rounds - 1), 1e-9))
    reach = stats.t.ppf(1 - 0.025 / tries, min(freedom, fewer)) * error
    return float(values[0] - reach), float(values[0] + reach)
