"""Intervals by the jackknife: leave out each unit in turn, and see how far the figure moves."""

import math

import numpy as np

from vispsy.statistics.estimate import critical_t
from vispsy.stimulus import Array, Mask

_MOST_ROUNDS = 100


def kept(count: int) -> Mask:
    """A row for each round, of the units that stay in it. Many units go in interleaved groups."""
    rounds = min(count, _MOST_ROUNDS)
    return np.arange(count) % rounds != np.arange(rounds)[:, None]


def standard_error(rounds: Array) -> Array:
    """Along the first axis. NaN if any round gave no figure."""
    return np.sqrt((len(rounds) - 1) * rounds.var(axis=0))


def interval(values: Array) -> tuple[float, float]:
    """The 95% interval, from the figure in all the data and then in each round."""
    if len(values) < 3 or not np.isfinite(values).all():
        return math.nan, math.nan
    reach = critical_t(len(values) - 2) * standard_error(values[1:])
    return float(values[0] - reach), float(values[0] + reach)
