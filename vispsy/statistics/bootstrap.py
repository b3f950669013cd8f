"""Intervals on a model's score, and on the difference between two models', by resampling.

Each interval is the estimate ± t standard errors. Percentiles would be too narrow with a few
observers, and too low: taking some observers twice adds noise to the group's means.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vispsy._shared.arrays import Array

RESAMPLES = 2000
_MOST_R = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Resampled:
    """Each model's r or RMSE: first in the data, then in each resample of its `count` units."""

    units: str
    count: int
    statistic: str
    values: Mapping[str, Array]

    def interval(self, model: str) -> tuple[float, float]:
        values = self.values[model]
        if self.statistic == "r":
            low, high = np.tanh(self._around(np.arctanh(values.clip(-_MOST_R, _MOST_R))))
        else:
            low, high = np.maximum(self._around(values), 0)
        return float(low), float(high)

    def difference(self, model: str, other: str) -> tuple[float, float, float]:
        """Paired: both models meet the same resamples."""
        differences = self.values[model] - self.values[other]
        low, high = self._around(differences)
        return float(differences[0]), float(low), float(high)

    def _around(self, values: Array) -> Array:
        usable = values[1:][np.isfinite(values[1:])]
        if len(usable) < RESAMPLES / 2:
            return np.full(2, np.nan)
        error = usable.std() * math.sqrt(self.count / (self.count - 1))
        return values[0] + stats.t.ppf([0.025, 0.975], self.count - 1) * error
